//! `sortal lsp`: the Language Server Protocol, over standard input and output.

mod document;
mod positions;

use std::collections::BTreeMap;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use crate::diagnostic::Verdict;
use crate::session::Options;
use document::Document;

/// Requests wait while a file is checked, so by default a check gives up within a second or two.
pub const STEPS: u64 = 100_000_000;
pub const MEGABYTES: usize = 600;

struct Server<'a> {
    connection: &'a Connection,
    options: &'a Options,
    /// By URI. `None` until the latest text has been checked.
    documents: BTreeMap<String, (String, Option<Document>)>,
}

pub fn serve(options: &Options) -> Verdict {
    let (connection, threads) = Connection::stdio();
    let capabilities = json!({
        "textDocumentSync": {"openClose": true, "change": 1, "save": true},
        "hoverProvider": true,
        "definitionProvider": true,
        "documentSymbolProvider": true,
    });
    let is_orderly = connection.initialize(capabilities).is_ok()
        && Server { connection: &connection, options, documents: BTreeMap::new() }.run();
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
                Message::Request(request) if request.method == "shutdown" => {
                    return self.connection.handle_shutdown(&request).is_ok();
                }
                Message::Request(request) => {
                    let response = self.answer(request);
                    self.send(response);
                }
                Message::Notification(notification) if notification.method == "exit" => break,
                Message::Notification(notification) => self.notice(&notification),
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

    fn publish(&self, uri: &str, diagnostics: &[Value]) {
        self.send(Notification::new(
            "textDocument/publishDiagnostics".into(),
            json!({"uri": uri, "diagnostics": diagnostics}),
        ));
    }

    fn notice(&mut self, Notification { method, params }: &Notification) {
        let Some(uri) = params["textDocument"]["uri"].as_str() else { return };
        let changed = params["contentChanges"].as_array().and_then(|changes| changes.last());
        match (method.as_str(), changed.unwrap_or(&params["textDocument"])["text"].as_str()) {
            ("textDocument/didOpen" | "textDocument/didChange", Some(text)) => {
                drop(self.documents.insert(uri.to_owned(), (text.to_owned(), None)))
            }
            // Other files may import the saved one, or name it as their system.
            ("textDocument/didSave", _) => self.documents.values_mut().for_each(|document| document.1 = None),
            ("textDocument/didClose", _) => {
                self.documents.remove(uri);
                self.publish(uri, &[]);
            }
            _ => {}
        }
    }

    fn checked(&mut self, uri: &str) -> Option<&mut Document> {
        if let (text, None) = self.documents.get(uri)? {
            let document = Document::check(uri, text, self.options);
            self.publish(uri, &document.diagnostics);
            self.documents.get_mut(uri)?.1 = Some(document);
        }
        self.documents.get_mut(uri)?.1.as_mut()
    }

    fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        let document = params["textDocument"]["uri"].as_str().and_then(|uri| self.checked(uri));
        let result = match method.as_str() {
            "textDocument/hover" => document.and_then(|document| document.hover(&params["position"])),
            "textDocument/definition" => {
                document.and_then(|document| document.definition(&params["position"]))
            }
            "textDocument/documentSymbol" => {
                document.map(|document| document.outline().unwrap_or_default().into())
            }
            _ => {
                return Response::new_err(
                    id,
                    ErrorCode::MethodNotFound as i32,
                    format!("`{method}` is not supported"),
                );
            }
        };
        Response::new_ok(id, result)
    }
}
