//! The requests about a file that have no reply yet, and when each starts.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Request, RequestId};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::checking::State;
use super::documents::Documents;
use super::snapshot::{Buffer, Snapshot};
use super::{Event, Refusal, Reply, answers, edits, in_background, transport};
use crate::workbench::Canceller;

/// How long a request waits for the check of its text, before it makes do with the last good state.
const PATIENCE: Duration = Duration::from_millis(80);

/// A request, with the files as they were when it came.
pub struct Question {
    pub parameters: Value,
    pub buffer: Arc<Buffer>,
    pub snapshot: Snapshot,
    pub is_cancelled: Arc<AtomicBool>,
}

impl Question {
    pub fn parameter<T: DeserializeOwned>(&self, name: &str) -> Result<T, Refusal> {
        T::deserialize(&self.parameters[name])
            .map_err(|error| (ErrorCode::InvalidParams, format!("`{name}`: {error}")))
    }

    /// Of the cursor, in the buffer.
    pub fn offset(&self) -> Result<u32, Refusal> {
        Ok(self.buffer.text.offset(self.parameter("position")?))
    }
}

/// What answers a method, by the state that it needs.
#[derive(Clone, Copy)]
enum Handler {
    LastGood(fn(&Question, &State) -> Reply),
    /// It makes edits, so an older state will not do.
    Current(fn(&Question, &State) -> Reply),
    /// It checks the files itself.
    Stateless(fn(&Question) -> Reply),
}

fn handler(method: &str) -> Option<Handler> {
    Some(match method.strip_prefix("textDocument/")? {
        "hover" => Handler::LastGood(answers::hover),
        "definition" => Handler::LastGood(answers::definition),
        "documentSymbol" => Handler::LastGood(answers::outline),
        "completion" => Handler::LastGood(answers::completion),
        "semanticTokens/full" => Handler::LastGood(answers::semantic_tokens),
        "inlayHint" => Handler::LastGood(answers::inlay_hints),
        "prepareRename" => Handler::LastGood(edits::prepare_rename),
        "codeAction" => Handler::Current(edits::code_actions),
        "references" => Handler::Stateless(answers::references),
        "rename" => Handler::Stateless(edits::rename),
        _ => return None,
    })
}

pub fn cancelled() -> Refusal {
    (ErrorCode::RequestCanceled, "the request was cancelled".into())
}

struct Pending {
    id: RequestId,
    canceller: Canceller,
    is_cancelled: Arc<AtomicBool>,
    handler: Handler,
    /// Until it starts.
    question: Option<Question>,
    /// Until it has passed.
    deadline: Option<Instant>,
}

impl Pending {
    fn refuse(self, refusal: Refusal) {
        self.is_cancelled.store(true, Ordering::Relaxed);
        self.canceller.cancel();
        transport::reply(self.id, Err(refusal));
    }
}

pub struct Requests {
    events: Sender<Event>,
    /// By a number of the server's, since a client may use an id again once it has its reply.
    pending: BTreeMap<u64, Pending>,
    count: u64,
}

impl Requests {
    pub fn new(events: Sender<Event>) -> Requests {
        Requests { events, pending: BTreeMap::new(), count: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.pending.is_empty()
    }

    pub fn add(&mut self, Request { id, method, params }: Request, documents: &mut Documents) {
        let Some(handler) = handler(&method) else {
            return transport::reply(
                id,
                Err((ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
            );
        };
        let Some(uri) = params["textDocument"]["uri"].as_str() else {
            return transport::reply(
                id,
                Err((ErrorCode::InvalidParams, "`textDocument.uri` is missing".into())),
            );
        };
        let Some(buffer) = documents.get(uri).map(|document| document.buffer.clone()) else {
            return transport::reply(id, Ok(Value::Null));
        };
        let (mut snapshot, canceller, is_cancelled) =
            (documents.snapshot(), Canceller::default(), Arc::<AtomicBool>::default());
        snapshot.settings = snapshot.settings.canceller(&canceller);
        let question =
            Some(Question { parameters: params, buffer, snapshot, is_cancelled: is_cancelled.clone() });
        let deadline = Some(Instant::now() + PATIENCE);
        self.count += 1;
        self.pending.insert(self.count, Pending { id, canceller, is_cancelled, handler, question, deadline });
    }

    /// When the first of those that wait runs out of patience.
    pub fn deadline(&self) -> Option<Instant> {
        self.pending.values().filter_map(|pending| pending.deadline).min()
    }

    /// Those that still wait for their checks do so until then.
    pub fn be_patient_until(&mut self, deadline: Instant) {
        self.pending
            .values_mut()
            .filter_map(|pending| pending.deadline.as_mut())
            .for_each(|own| *own = deadline);
    }

    /// Starts each request that has the state that it needs.
    pub fn start(&mut self, documents: &mut Documents) {
        let mut overtaken = Vec::new();
        for (&number, pending) in &mut self.pending {
            pending.deadline.take_if(|deadline| *deadline <= Instant::now());
            let Some(buffer) = pending.question.as_ref().map(|question| question.buffer.clone()) else {
                continue;
            };
            let Some(document) = documents.get(&buffer.uri) else {
                overtaken.push(number);
                continue;
            };
            let is_latest = Arc::ptr_eq(&buffer, &document.buffer);
            let state = match pending.handler {
                Handler::Stateless(_) => None,
                Handler::Current(_) if !is_latest => {
                    overtaken.push(number);
                    continue;
                }
                Handler::Current(_) if document.is_checked() => document.current_state(),
                Handler::Current(_) => continue,
                Handler::LastGood(_) if document.is_checked() => document.state.clone(),
                Handler::LastGood(_) if is_latest && pending.deadline.is_some() => continue,
                Handler::LastGood(_) if document.state.is_none() => {
                    documents.start_draft(&buffer.uri);
                    continue;
                }
                Handler::LastGood(_) => {
                    document.needs_refresh = true;
                    document.state.clone()
                }
            };
            pending.deadline = None;
            let (Some(question), handler) = (pending.question.take(), pending.handler) else { continue };
            in_background(&self.events, move || {
                let reply = match (handler, state) {
                    (Handler::Stateless(answer), _) => answer(&question),
                    (Handler::LastGood(answer) | Handler::Current(answer), Some(state)) => {
                        answer(&question, &state)
                    }
                    (_, None) => Ok(Value::Null),
                };
                Event::Answered(number, reply)
            });
        }
        for pending in overtaken.into_iter().filter_map(|number| self.pending.remove(&number)) {
            pending.refuse((ErrorCode::ContentModified, "the file has changed".into()));
        }
    }

    pub fn finish(&mut self, number: u64, reply: Reply) {
        if let Some(pending) = self.pending.remove(&number) {
            transport::reply(pending.id, reply);
        }
    }

    pub fn cancel(&mut self, is_meant: impl Fn(&RequestId) -> bool) {
        for (_, pending) in self.pending.extract_if(.., |_, pending| is_meant(&pending.id)) {
            pending.refuse(cancelled());
        }
    }
}
