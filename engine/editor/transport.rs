//! Messages as bytes. One that is malformed is refused, and the next is still read.

use std::io::{BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

use super::{Incoming, Reply};

const LONGEST_HEADER: u64 = 1 << 16;

/// `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> Option<Incoming> {
    let unreadable = |why: String| Some(Incoming::Malformed(Value::Null, (ErrorCode::ParseError, why)));
    let (mut length, mut has_header) = (None, false);
    loop {
        let mut line = Vec::new();
        input.take(LONGEST_HEADER).read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // What is left of a bad message may stand before the next one's header.
        match line.rsplit_once("content-length:") {
            Some((_, value)) => length = value.trim().parse::<u64>().ok(),
            None if line.trim().is_empty() && has_header => break,
            None => {}
        }
        has_header |= !line.trim().is_empty();
    }
    let Some(length) = length else { return unreadable("the message has no `Content-Length`".into()) };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().filter(|&count| count as u64 == length)?;
    let value: Value = match serde_json::from_slice(&body) {
        Ok(value) => value,
        Err(error) => return unreadable(format!("the message is not JSON: {error}")),
    };
    let (id, is_object) = (value.get("id").cloned(), value.is_object());
    Some(match serde_json::from_value(value) {
        Ok(message) if is_object && matches!(message, Message::Notification(_)) == id.is_none() => {
            Incoming::Message(message)
        }
        _ => {
            let why = "the message is no request, response or notification".to_owned();
            Incoming::Malformed(
                id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default(),
                (ErrorCode::InvalidRequest, why),
            )
        }
    })
}

pub fn reply(id: impl serde::Serialize, reply: Reply) {
    let mut message = json!({"jsonrpc": "2.0", "id": id});
    match reply {
        Ok(result) => message["result"] = result,
        Err((code, why)) => message["error"] = json!({"code": code as i32, "message": why}),
    }
    write(&message);
}

pub fn notify(method: &str, parameters: Value) {
    write(&json!({"jsonrpc": "2.0", "method": method, "params": parameters}));
}

/// Nothing waits for the client's reply.
pub fn request(id: u64, method: &str, parameters: Option<Value>) {
    let mut message = json!({"jsonrpc": "2.0", "id": id, "method": method});
    if let Some(parameters) = parameters {
        message["params"] = parameters;
    }
    write(&message);
}

/// If the client has gone, the end of the input will tell.
fn write(message: &Value) {
    let (body, mut output) = (message.to_string(), std::io::stdout().lock());
    drop(write!(output, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| output.flush()));
}
