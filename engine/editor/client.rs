//! What the client says that it supports, and what the server offers it in return.

use std::path::PathBuf;

use serde_json::{Value, json};
use url::Url;

use super::text::Encoding;
use crate::questions::navigation::Role;

/// It applies the edit that is its argument, for a client whose code actions are only commands.
pub const APPLY: &str = "sortal.apply";

const TOKEN_TYPES: [(Role, &str); 12] = [
    (Role::Variable, "parameter"),
    (Role::Definition, "function"),
    (Role::Constant, "variable"),
    (Role::Type, "type"),
    (Role::Data, "enum"),
    (Role::Constructor, "enumMember"),
    (Role::Operator, "operator"),
    (Role::Keyword, "keyword"),
    (Role::Comment, "comment"),
    (Role::Text, "string"),
    (Role::Number, "number"),
    (Role::Goal, "macro"),
];

pub struct Client {
    capabilities: Value,
    pub encoding: Encoding,
    encoding_name: &'static str,
    /// The legend of semantic tokens.
    pub token_types: Vec<(Role, &'static str)>,
    pub folders: Vec<PathBuf>,
}

pub fn path_of(uri: &str) -> Option<PathBuf> {
    Url::parse(uri).ok()?.to_file_path().ok()
}

impl Client {
    /// From the parameters of `initialize`.
    pub fn new(parameters: &Value) -> Client {
        let capabilities = parameters["capabilities"].clone();
        let known = [("utf-16", Encoding::Utf16), ("utf-8", Encoding::Utf8), ("utf-32", Encoding::Utf32)];
        let mut offered = capabilities["general"]["positionEncodings"].as_array().into_iter().flatten();
        let (encoding_name, encoding) =
            offered.find_map(|offer| known.into_iter().find(|known| offer == known.0)).unwrap_or(known[0]);
        let folders = match parameters["workspaceFolders"].as_array() {
            Some(folders) => folders.iter().map(|folder| &folder["uri"]).collect(),
            None => vec![&parameters["rootUri"]],
        };
        let folders = folders.into_iter().filter_map(|uri| path_of(uri.as_str()?)).collect();
        let mut client = Client { capabilities, encoding, encoding_name, token_types: Vec::new(), folders };
        let is_known =
            |token: &(Role, &str)| client.lists("/textDocument/semanticTokens/tokenTypes", token.1);
        client.token_types = TOKEN_TYPES.into_iter().filter(is_known).collect();
        client
    }

    /// Whether the capability at a JSON pointer is there, and is not `false`.
    pub fn has(&self, capability: &str) -> bool {
        self.capabilities.pointer(capability).is_some_and(|value| !value.is_null() && value != false)
    }

    pub fn lists(&self, capability: &str, item: impl Into<Value>) -> bool {
        self.capabilities
            .pointer(capability)
            .and_then(Value::as_array)
            .is_some_and(|list| list.contains(&item.into()))
    }

    pub fn prefers_markdown(&self) -> bool {
        self.capabilities["textDocument"]["hover"]["contentFormat"][0] == "markdown"
    }

    pub fn marks_declarations(&self) -> bool {
        self.lists("/textDocument/semanticTokens/tokenModifiers", "declaration")
    }

    /// Operations on files can be written in no other way, so a client that has them has these.
    pub fn has_document_changes(&self) -> bool {
        self.has("/workspace/workspaceEdit/documentChanges")
            || self.has("/workspace/workspaceEdit/resourceOperations/0")
    }

    pub fn has_action_literals(&self) -> bool {
        self.has("/textDocument/codeAction/codeActionLiteralSupport")
    }

    /// The result of `initialize`. The protocol allows some options only where the client knows them.
    pub fn offer(&self) -> Value {
        let mut offer = json!({
            "positionEncoding": self.encoding_name,
            "textDocumentSync": {"openClose": true, "change": lsp_types::TextDocumentSyncKind::FULL, "save": true},
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentSymbolProvider": true,
            "completionProvider": {},
            "inlayHintProvider": true,
            "renameProvider": true,
        });
        if self.has("/textDocument/rename/prepareSupport") {
            offer["renameProvider"] = json!({"prepareProvider": true});
        }
        if self.has_action_literals() {
            offer["codeActionProvider"] = json!({"codeActionKinds": ["quickfix"]});
        } else if self.has("/workspace/applyEdit") {
            offer["codeActionProvider"] = true.into();
            offer["executeCommandProvider"] = json!({"commands": [APPLY]});
        }
        if !self.token_types.is_empty() {
            let types: Vec<_> = self.token_types.iter().map(|token| token.1).collect();
            let modifiers = Vec::from_iter(self.marks_declarations().then_some("declaration"));
            offer["semanticTokensProvider"] =
                json!({"legend": {"tokenTypes": types, "tokenModifiers": modifiers}, "full": true});
        }
        json!({"capabilities": offer, "serverInfo": {"name": "sortal", "version": env!("CARGO_PKG_VERSION")}})
    }
}
