//! How soon `sortal lsp` answers after an edit in the middle of a program of 5,000 lines.

use std::io::BufReader;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

const URI: &str = "untitled:long";
const EDITS: i32 = 7;

/// Each definition uses the one before it.
fn explicit() -> String {
    let declare = |number| {
        format!(
            "decl f{number} : forall a:*. (a -> a) -> a -> a = \\a:*. \\g:a -> a. \\x:a. f{} a g (g x);\n",
            number - 1
        )
    };
    "system \"fomega\";\ndecl f0 = \\a:*. \\g:a -> a. g;\n".to_owned()
        + &(1..4999).map(declare).collect::<String>()
}

fn inferred() -> String {
    let declare = |number| {
        format!(
            "decl rec f{number} {{a b : *}} (g : a -> b) (xs : L a) : L b =\n  case xs of {{\n    Nil => Nil;\n    \
             Cons x r => Cons (g x) (f{number} g r) }};\nassert f{number} intShow (Cons 1 Nil) == Cons \"1\" Nil;\n"
        )
    };
    "system \"omega\";\ndata L (a : *) : * = { Nil : L a; Cons : a -> L a -> L a };\n".to_owned()
        + &(0..1000).map(declare).collect::<String>()
}

/// The median times from an edit to a hover's reply, to the error that the edit makes, and to all of the diagnostics.
fn measure(program: &str) -> [Duration; 3] {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sortal"));
    let mut server =
        command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("it starts");
    let (mut input, mut output) =
        (server.stdin.take().expect("a pipe"), BufReader::new(server.stdout.take().expect("a pipe")));
    let mut send = |message: Message| message.write(&mut input).expect("it reads");
    send(Request::new(0.into(), "initialize".into(), json!({"capabilities": {}})).into());
    Message::read(&mut output).expect("it replies");
    let middle = program.len() / 2 + program[program.len() / 2..].find("\ndecl").expect("a declaration");
    let mut times = [const { Vec::new() }; 3];
    for version in 0..=EDITS {
        let text = format!("{}\nshow f400 unknown{version};{}", &program[..middle], &program[middle..]);
        let (document, start) = (json!({"uri": URI, "version": version, "text": text}), Instant::now());
        let method = if version == 0 { "textDocument/didOpen" } else { "textDocument/didChange" };
        send(
            Notification::new(
                method.into(),
                json!({"textDocument": document, "contentChanges": [{"text": text}]}),
            )
            .into(),
        );
        let place = json!({"textDocument": {"uri": URI}, "position": {"line": 2002, "character": 10}});
        send(Request::new(1.into(), "textDocument/hover".into(), &place).into());
        // A code action waits for the check of the whole.
        let range = json!({"textDocument": {"uri": URI}, "range": {"start": place["position"], "end": place["position"]}});
        send(Request::new(2.into(), "textDocument/codeAction".into(), range).into());
        let mut seen = [None; 3];
        while seen.contains(&None) {
            let message: Value = json!(Message::read(&mut output).expect("a message").expect("it goes on"));
            let has_error = message["params"].to_string().contains(&format!("unknown{version}"));
            for (time, has_come) in seen.iter_mut().zip([message["id"] == 1, has_error, message["id"] == 2]) {
                *time = time.or(has_come.then(|| start.elapsed()));
            }
        }
        times.iter_mut().zip(seen).filter(|_| version > 0).for_each(|(times, time)| times.extend(time));
    }
    drop(input);
    server.wait().expect("it ends");
    times.map(|mut times| {
        times.sort();
        times[times.len() / 2]
    })
}

fn main() {
    println!("| program | hover | the edit's error | all diagnostics |\n|---|---|---|---|");
    for (name, program) in [("explicit", explicit()), ("inferred", inferred())] {
        let [hover, first, all] = measure(&program).map(|time| time.as_millis());
        println!("| {name} | {hover} ms | {first} ms | {all} ms |");
    }
}
