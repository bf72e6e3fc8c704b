//! An editor that waits for the server's replies.

use std::io::{BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use lsp_server::Message;
use serde_json::{Value, json};

use crate::support::{BINARY, folder_with};

/// Only so that a server that hangs fails its test.
const LONGEST_SILENCE: Duration = Duration::from_secs(120);

pub struct Editor {
    server: Child,
    messages: Receiver<Value>,
    /// What has come, and has not been waited for.
    pub unread: Vec<Value>,
    pub folder: tempfile::TempDir,
    /// The server's capabilities.
    pub offer: Value,
    count: u64,
}

impl Drop for Editor {
    fn drop(&mut self) {
        drop(self.server.kill());
        drop(self.server.wait());
    }
}

/// The place of the `‸` in a text, in UTF-16, and the text without it.
pub fn cursor(marked: &str) -> (Value, String) {
    let (before, after) = marked.split_once('‸').expect("a cursor");
    let column = before.rsplit('\n').next().unwrap_or_default().encode_utf16().count();
    (json!({"line": before.matches('\n').count(), "character": column}), format!("{before}{after}"))
}

pub fn offset(text: &str, position: &Value) -> usize {
    let [line, column] =
        ["line", "character"].map(|part| position[part].as_u64().expect("a position") as usize);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    let units: Vec<_> = text[start..].encode_utf16().take(column).collect();
    start + String::from_utf16(&units).expect("whole characters").len()
}

pub fn applied(text: &str, edits: &Value) -> String {
    let place = |edit: &Value| offset(text, &edit["range"]["start"])..offset(text, &edit["range"]["end"]);
    let (mut edits, mut text) = (list(edits).to_vec(), text.to_owned());
    edits.sort_by_key(|edit| place(edit).start);
    edits
        .iter()
        .rev()
        .for_each(|edit| text.replace_range(place(edit), edit["newText"].as_str().expect("a text")));
    text
}

#[track_caller]
pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is no list"))
}

#[track_caller]
pub fn assert_says(value: &Value, text: &str) {
    assert!(value.as_str().is_some_and(|said| said.contains(text)), "no {text:?} in {value}");
}

impl Editor {
    /// The server has no limit on steps, so a loop ends only if it is cancelled.
    pub fn uninitialized(files: &[(&str, &[u8])]) -> Editor {
        let folder = folder_with(files);
        let mut command = Command::new(BINARY);
        command
            .args(["lsp", "--fuel", "1000000000000000"])
            .env("XDG_CACHE_HOME", folder.path().join(".cache"));
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("it starts");
        let (mut output, (sender, messages)) =
            (BufReader::new(server.stdout.take().expect("a pipe")), channel());
        std::thread::spawn(move || {
            loop {
                let message = match Message::read(&mut output) {
                    Ok(Some(message)) => json!(message),
                    Ok(None) => break,
                    // That crate has no type for a reply whose id is null, and quotes it in its error.
                    Err(error) => json!({"unidentified": error.to_string()}),
                };
                drop(sender.send(message));
            }
        });
        Editor { server, messages, unread: Vec::new(), folder, offer: Value::Null, count: 0 }
    }

    pub fn new(capabilities: Value, files: &[(&str, &[u8])]) -> Editor {
        let mut editor = Editor::uninitialized(files);
        let parameters = json!({"capabilities": capabilities, "rootUri": editor.uri("")});
        editor.offer = editor.ask("initialize", parameters)["result"]["capabilities"].take();
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn uri(&self, file: &str) -> String {
        let folder = self.folder.path().canonicalize().expect("a folder");
        url::Url::from_file_path(folder.join(file)).expect("an absolute path").into()
    }

    pub fn write(&mut self, bytes: &str) {
        self.server.stdin.as_mut().expect("a pipe").write_all(bytes.as_bytes()).expect("the server reads");
    }

    pub fn send(&mut self, body: &str) {
        self.write(&format!("Content-Length: {}\r\n\r\n{body}", body.len()));
    }

    pub fn notify(&mut self, method: &str, parameters: Value) {
        self.send(&json!({"jsonrpc": "2.0", "method": method, "params": parameters}).to_string());
    }

    /// Gives its id.
    pub fn request(&mut self, method: &str, parameters: Value) -> u64 {
        self.count += 1;
        self.send(
            &json!({"jsonrpc": "2.0", "id": self.count, "method": method, "params": parameters}).to_string(),
        );
        self.count
    }

    pub fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(position) = self.unread.iter().position(&is_wanted) {
                return self.unread.remove(position);
            }
            self.unread.push(self.messages.recv_timeout(LONGEST_SILENCE).expect("the server goes on"));
        }
    }

    pub fn reply(&mut self, id: u64) -> Value {
        self.wait_for(|message| message["id"] == id && message["method"].is_null())
    }

    pub fn ask(&mut self, method: &str, parameters: Value) -> Value {
        let id = self.request(method, parameters);
        self.reply(id)
    }

    pub fn request_about(&mut self, file: &str, method: &str, mut parameters: Value) -> u64 {
        parameters["textDocument"] = json!({"uri": self.uri(file)});
        self.request(&format!("textDocument/{method}"), parameters)
    }

    /// The whole reply.
    pub fn about(&mut self, file: &str, method: &str, parameters: Value) -> Value {
        let id = self.request_about(file, method, parameters);
        self.reply(id)
    }

    pub fn at(&mut self, file: &str, method: &str, position: &Value) -> Value {
        self.about(file, method, json!({"position": position}))["result"].take()
    }

    /// Version 1 opens the file.
    pub fn edit(&mut self, file: &str, version: u32, text: &str) {
        let mut parameters = json!({"textDocument": {"uri": self.uri(file), "version": version}});
        if version == 1 {
            parameters["textDocument"]["text"] = text.into();
            self.notify("textDocument/didOpen", parameters);
        } else {
            parameters["contentChanges"] = json!([{"text": text}]);
            self.notify("textDocument/didChange", parameters);
        }
    }

    pub fn diagnostics(&mut self, file: &str, version: u32) -> Value {
        let uri = self.uri(file);
        self.wait_for(|message| message["params"]["uri"] == uri && message["params"]["version"] == version)["params"]["diagnostics"].take()
    }

    pub fn check(&mut self, file: &str, version: u32, text: &str) -> Value {
        self.edit(file, version, text);
        self.diagnostics(file, version)
    }

    pub fn exit(mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().expect("it ends").code()
    }
}
