//! `sortal lsp`: the Language Server Protocol, over standard input and output.
//!
//! One thread reads messages, and one keeps the state and writes. It never computes: each check and each
//! answer has a thread of its own, which works on a [`snapshot::Snapshot`] and reports by an [`Event`].

mod alignment;
mod answers;
mod checking;
mod client;
mod diagnostics;
mod documents;
mod edits;
mod requests;
mod server;
mod snapshot;
mod text;
mod transport;

use std::sync::mpsc::{Sender, channel};

use lsp_server::{ErrorCode, Message};
use serde_json::Value;

use crate::source::Verdict;
use crate::workbench::Settings;

/// By default a statement that loops gets its warning within a second or two.
const STEPS: u64 = 100_000_000;
const MEGABYTES: usize = 600;
/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

type Refusal = (ErrorCode, String);
type Reply = Result<Value, Refusal>;

enum Event {
    Received(Incoming),
    Checked(Box<checking::Checked>),
    /// With the number that the request was given.
    Answered(u64, Reply),
}

enum Incoming {
    Message(Message),
    /// With its id, if it has one.
    Malformed(Value, Refusal),
    End,
}

pub fn default_settings() -> Settings {
    Settings::default().step_limit(STEPS).memory_limit(MEGABYTES).for_editing()
}

pub fn serve(settings: &Settings) -> Verdict {
    let (sender, events) = channel();
    let reader = sender.clone();
    std::thread::spawn(move || {
        let mut input = std::io::stdin().lock();
        while let Some(incoming) = transport::read(&mut input) {
            drop(reader.send(Event::Received(incoming)));
        }
        drop(reader.send(Event::Received(Incoming::End)));
    });
    if server::serve(settings, sender, events) { Verdict::Accepted } else { Verdict::Rejected }
}

fn in_background(events: &Sender<Event>, work: impl FnOnce() -> Event + Send + 'static) {
    let events = events.clone();
    let started =
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || drop(events.send(work())));
    if let Err(error) = started {
        log::error!("cannot start a thread: {error}");
    }
}
