//! Conversations with `sortal lsp`. Those here are sent whole, with no wait for a reply.

mod actions;
mod client;
mod names;
mod protocol;
mod reading;

use serde_json::{Value, json};

use crate::support::{folder_with, sortal_with};

/// The server's messages, after these and an orderly end.
fn converse(messages: Vec<Value>) -> Vec<Value> {
    let opening = [
        json!({"id": 0, "method": "initialize", "params": {"capabilities": {}}}),
        json!({"method": "initialized", "params": {}}),
    ];
    let closing = [json!({"id": 99, "method": "shutdown"}), json!({"method": "exit"})];
    let frame = |mut message: Value| {
        message["jsonrpc"] = "2.0".into();
        format!("Content-Length: {}\r\n\r\n{message}", message.to_string().len())
    };
    let input: String = opening.into_iter().chain(messages).chain(closing).map(frame).collect();
    let output = sortal_with(&["lsp", "--fuel", "1000000"], input).with_status(0).stdout;
    let bodies = output.split("Content-Length: ").filter_map(|frame| frame.split_once("\r\n\r\n"));
    bodies.map(|(_, body)| serde_json::from_str(body).expect("a JSON message")).collect()
}

fn open(uri: &str, text: &str) -> Value {
    json!({"method": "textDocument/didOpen", "params": {"textDocument": {"uri": uri, "text": text}}})
}

fn ask(id: u32, method: &str, uri: &str, [line, character]: [u32; 2]) -> Value {
    let params = json!({"textDocument": {"uri": uri}, "position": {"line": line, "character": character}});
    json!({"id": id, "method": format!("textDocument/{method}"), "params": params})
}

fn result(replies: &[Value], id: u32) -> &Value {
    &replies.iter().find(|reply| reply["id"] == id).expect("every request is answered")["result"]
}

fn diagnostics<'a>(replies: &'a [Value], uri: &str) -> &'a Value {
    &replies.iter().rfind(|reply| reply["params"]["uri"] == uri).expect("diagnostics are published")["params"]
        ["diagnostics"]
}

#[test]
fn hover_definition_outline_and_diagnostics() {
    let folder = folder_with(&[("my lib.sortal", b"assume A : *;\nassume f : A -> A;")]);
    let uri =
        url::Url::from_file_path(folder.path().join("main.sortal")).expect("an absolute path").to_string();
    let text = "system \"stlc\";\r\nimport \"my lib\";\r\ndecl g = 𝜆x:A. f x;\r\ndecl bad = f f;\r\ndecl unfinished = (";
    let replies = converse(vec![
        open(&uri, text),
        ask(1, "hover", &uri, [2, 18]),
        ask(2, "definition", &uri, [2, 16]),
        ask(3, "documentSymbol", &uri, [0, 0]),
    ]);
    assert_eq!(result(&replies, 1)["contents"]["value"], "x : A");
    assert!(result(&replies, 2)["uri"].as_str().is_some_and(|uri| uri.ends_with("my%20lib.sortal")));
    assert_eq!(result(&replies, 2)["range"]["start"], json!({"line": 1, "character": 7}));
    assert_eq!([&result(&replies, 3)[0]["name"], &result(&replies, 3)[1]["name"]], ["g", "bad"]);
    let found = diagnostics(&replies, &uri);
    assert_eq!([&found[0]["range"]["start"]["line"], &found[1]["range"]["start"]["character"]], [4, 13]);
}

#[test]
fn a_looping_program_and_a_bad_spec_get_diagnostics() {
    let replies = converse(vec![
        open("untitled:loop", "system \"henk\"; decl rec spin : Int = spin; assert spin == 0;"),
        open("untitled:spec.ron", "Spec(name: \"s\",\n extends: \"fomgea\")"),
        ask(1, "documentSymbol", "untitled:loop", [0, 0]),
        ask(2, "hover", "untitled:spec.ron", [9, 9]),
    ]);
    let says = |uri, text| {
        diagnostics(&replies, uri)[0]["message"].as_str().is_some_and(|message| message.contains(text))
    };
    assert!(says("untitled:loop", "gave up") && says("untitled:spec.ron", "did you mean `fomega`?"));
    assert_eq!(result(&replies, 2), &Value::Null);
}
