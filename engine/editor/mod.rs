//! `sortal lsp`: the Language Server Protocol, over standard input and output.

mod document;
mod positions;

use std::collections::BTreeMap;

use document::Document;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{
    DidChangeTextDocument, DidCloseTextDocument, DidOpenTextDocument, DidSaveTextDocument, Exit,
    Notification as _, PublishDiagnostics,
};
use lsp_types::request::{DocumentSymbolRequest, GotoDefinition, HoverRequest, Request as _, Shutdown};
use lsp_types::{
    Diagnostic, DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    DocumentSymbolParams, OneOf, PublishDiagnosticsParams, ServerCapabilities, TextDocumentPositionParams,
    TextDocumentSyncKind, TextDocumentSyncOptions,
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::source::Verdict;
use crate::workbench::Settings;

/// Requests wait while a file is checked, so by default a check gives up within a second or two.
const STEPS: u64 = 100_000_000;
const MEGABYTES: usize = 600;

struct Server<'a> {
    connection: &'a Connection,
    settings: &'a Settings,
    /// By URI. `None` until the latest text has been checked.
    documents: BTreeMap<String, (String, Option<Document>)>,
}

pub fn default_settings() -> Settings {
    Settings::default().step_limit(STEPS).memory_limit(MEGABYTES).for_editing()
}

pub fn serve(settings: &Settings) -> Verdict {
    let (connection, threads) = Connection::stdio();
    let synchronising = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(true.into()),
        ..Default::default()
    };
    let capabilities = ServerCapabilities {
        text_document_sync: Some(synchronising.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        ..Default::default()
    };
    let is_orderly = connection.initialize(json!(capabilities)).is_ok()
        && Server { connection: &connection, settings, documents: BTreeMap::new() }.run();
    if !is_orderly {
        return Verdict::Rejected;
    }
    drop(connection);
    threads.join().map_or(Verdict::Rejected, |()| Verdict::Accepted)
}

impl Server<'_> {
    /// Whether the client asked to shut down before it left.
    fn run(&mut self) -> bool {
        for message in &self.connection.receiver {
            match message {
                Message::Request(request) if request.method == Shutdown::METHOD => {
                    return self.connection.handle_shutdown(&request).is_ok();
                }
                Message::Request(request) => {
                    let response = self.answer(request);
                    self.send(response);
                }
                Message::Notification(notification) if notification.method == Exit::METHOD => break,
                Message::Notification(notification) => drop(self.notice(notification)),
                Message::Response(_) => {}
            }
            // While the user types, only the latest text is worth checking.
            if self.connection.receiver.is_empty() {
                for uri in self.documents.keys().cloned().collect::<Vec<_>>() {
                    self.checked(&uri);
                }
            }
        }
        false
    }

    fn send(&self, message: impl Into<Message>) {
        drop(self.connection.sender.send(message.into()));
    }

    fn publish(&self, uri: &str, diagnostics: Vec<Diagnostic>) {
        if let Some(uri) = document::uri(uri) {
            let parameters = PublishDiagnosticsParams { uri, diagnostics, version: None };
            self.send(Notification::new(PublishDiagnostics::METHOD.into(), parameters));
        }
    }

    fn notice(&mut self, Notification { method, params }: Notification) -> Option<()> {
        match method.as_str() {
            DidOpenTextDocument::METHOD => {
                let opened = read::<DidOpenTextDocumentParams>(params)?.text_document;
                self.documents.insert(opened.uri.to_string(), (opened.text, None));
            }
            DidChangeTextDocument::METHOD => {
                let mut changed = read::<DidChangeTextDocumentParams>(params)?;
                self.documents.insert(
                    changed.text_document.uri.to_string(),
                    (changed.content_changes.pop()?.text, None),
                );
            }
            // Other files may import the saved one, or name it as their system.
            DidSaveTextDocument::METHOD => self.documents.values_mut().for_each(|document| document.1 = None),
            DidCloseTextDocument::METHOD => {
                let closed = read::<DidCloseTextDocumentParams>(params)?.text_document.uri;
                self.documents.remove(closed.as_str());
                self.publish(closed.as_str(), Vec::new());
            }
            _ => {}
        }
        Some(())
    }

    fn checked(&mut self, uri: &str) -> Option<&mut Document> {
        if let (text, None) = self.documents.get(uri)? {
            let (document, diagnostics) = Document::check(uri, text, self.settings);
            self.publish(uri, diagnostics);
            self.documents.get_mut(uri)?.1 = Some(document);
        }
        self.documents.get_mut(uri)?.1.as_mut()
    }

    fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        let place = read::<TextDocumentPositionParams>(params.clone()).map(|place| place.position);
        let asked = read::<DocumentSymbolParams>(params);
        let document = asked.and_then(|asked| self.checked(asked.text_document.uri.as_str()));
        match method.as_str() {
            HoverRequest::METHOD => {
                Response::new_ok(id, document.and_then(|document| document.hover(place?)))
            }
            GotoDefinition::METHOD => {
                Response::new_ok(id, document.and_then(|document| document.definition(place?)))
            }
            DocumentSymbolRequest::METHOD => {
                Response::new_ok(id, document.map(|document| document.outline()))
            }
            _ => Response::new_err(
                id,
                ErrorCode::MethodNotFound as i32,
                format!("`{method}` is not supported"),
            ),
        }
    }
}

/// Reads a message's parameters. A client may leave out the fields that are not used here, and a URI's escapes.
fn read<T: DeserializeOwned>(mut parameters: Value) -> Option<T> {
    let document = parameters.get_mut("textDocument")?.as_object_mut()?;
    document.insert("uri".into(), json!(document::uri(document.get("uri")?.as_str()?)?));
    document.extend([("version".into(), json!(0)), ("languageId".into(), json!(""))]);
    serde_json::from_value(parameters).ok()
}
