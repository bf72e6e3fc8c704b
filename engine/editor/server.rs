//! The life of the server, from `initialize` to `exit`.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender};
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId};
use serde_json::{Value, json};

use super::client::{APPLY, Client, path_of};
use super::documents::Documents;
use super::requests::Requests;
use super::{Event, Incoming, transport};
use crate::workbench::Settings;

/// How long `shutdown` waits for the replies to earlier requests.
const LAST_REPLIES: Duration = Duration::from_secs(5);

struct Inbox {
    events: Receiver<Event>,
    /// What came while `shutdown` was waiting.
    postponed: VecDeque<Incoming>,
}

impl Inbox {
    fn before(&self, deadline: Option<Instant>) -> Option<Event> {
        match deadline {
            Some(deadline) => {
                self.events.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok()
            }
            None => self.events.recv().ok(),
        }
    }

    /// The next request that `is_wanted`, while the server is not running. `None` if the client leaves.
    fn refuse_until(
        &mut self,
        is_wanted: fn(&Request) -> bool,
        code: ErrorCode,
        why: &str,
    ) -> Option<Request> {
        loop {
            let Event::Received(incoming) =
                self.postponed.pop_front().map(Event::Received).or_else(|| self.before(None))?
            else {
                continue;
            };
            match incoming {
                Incoming::Message(Message::Request(request)) if is_wanted(&request) => return Some(request),
                Incoming::Message(Message::Request(request)) => {
                    transport::reply(request.id, Err((code, why.to_owned())))
                }
                Incoming::Message(Message::Notification(notification)) if notification.method == "exit" => {
                    return None;
                }
                Incoming::Message(_) => {}
                Incoming::Malformed(id, refusal) => transport::reply(id, Err(refusal)),
                Incoming::End => return None,
            }
        }
    }
}

struct Server {
    client: Arc<Client>,
    documents: Documents,
    requests: Requests,
    /// How many requests the client has been sent.
    asked: u64,
}

/// Whether the client asked to shut down before it left.
pub fn serve(settings: &Settings, sender: Sender<Event>, events: Receiver<Event>) -> bool {
    let mut inbox = Inbox { events, postponed: VecDeque::new() };
    let is_first = |request: &Request| request.method == "initialize";
    let Some(first) =
        inbox.refuse_until(is_first, ErrorCode::ServerNotInitialized, "`initialize` must come first")
    else {
        return false;
    };
    let client = Arc::new(Client::new(&first.params));
    transport::reply(first.id, Ok(client.offer()));
    let documents = Documents::new(client.clone(), settings.clone(), sender.clone());
    let mut server = Server { client, documents, requests: Requests::new(sender), asked: 0 };
    let Some(shutdown) = server.run(&inbox) else { return false };
    server.wind_down(&mut inbox);
    transport::reply(shutdown, Ok(Value::Null));
    inbox.refuse_until(|_| false, ErrorCode::InvalidRequest, "the server has been shut down");
    true
}

impl Server {
    /// Until `shutdown`, whose id it gives, or until the client leaves.
    fn run(&mut self, inbox: &Inbox) -> Option<RequestId> {
        loop {
            // All that has come is taken in before any work starts, so only the latest text is checked.
            for event in inbox.before(self.requests.deadline()).into_iter().chain(inbox.events.try_iter()) {
                match self.take_result(event) {
                    Some(Incoming::Message(Message::Request(request))) if request.method == "shutdown" => {
                        return Some(request.id);
                    }
                    Some(Incoming::Message(Message::Request(request))) => self.answer(request),
                    Some(Incoming::Message(Message::Notification(notification)))
                        if notification.method == "exit" =>
                    {
                        return None;
                    }
                    Some(Incoming::Message(Message::Notification(notification))) => {
                        self.notice(notification);
                    }
                    Some(Incoming::Malformed(id, refusal)) => transport::reply(id, Err(refusal)),
                    Some(Incoming::End) => return None,
                    Some(Incoming::Message(Message::Response(_))) | None => {}
                }
            }
            self.start_work();
        }
    }

    fn wind_down(&mut self, inbox: &mut Inbox) {
        let deadline = Instant::now() + LAST_REPLIES;
        self.requests.be_patient_until(deadline);
        self.start_work();
        while !self.requests.is_empty()
            && let Some(event) = inbox.before(Some(deadline))
        {
            inbox.postponed.extend(self.take_result(event));
            self.start_work();
        }
        self.requests.cancel(|_| true);
        self.documents.close_all();
    }

    fn start_work(&mut self) {
        self.documents.start_checks();
        self.requests.start(&mut self.documents);
    }

    /// Deals with what another thread has finished, and gives back anything else.
    fn take_result(&mut self, event: Event) -> Option<Incoming> {
        match event {
            Event::Received(incoming) => return Some(incoming),
            Event::Answered(number, reply) => self.requests.finish(number, reply),
            Event::Checked(checked) => {
                let needs_refresh = self.documents.finish(*checked);
                for shown in ["semanticTokens", "inlayHint"] {
                    if needs_refresh && self.client.has(&format!("/workspace/{shown}/refreshSupport")) {
                        self.ask(&format!("workspace/{shown}/refresh"), None);
                    }
                }
            }
        }
        None
    }

    fn ask(&mut self, method: &str, parameters: Option<Value>) {
        self.asked += 1;
        transport::request(self.asked, method, parameters);
    }

    fn answer(&mut self, request: Request) {
        let reply = match request.method.as_str() {
            "initialize" => Err((ErrorCode::InvalidRequest, "the server is initialized already".into())),
            "workspace/executeCommand"
                if request.params["command"] == APPLY && request.params["arguments"][0].is_object() =>
            {
                self.ask("workspace/applyEdit", Some(json!({"edit": request.params["arguments"][0]})));
                Ok(Value::Null)
            }
            "workspace/executeCommand" => {
                Err((ErrorCode::InvalidParams, format!("the only command is `{APPLY}`, with an edit")))
            }
            _ => return self.requests.add(request, &mut self.documents),
        };
        transport::reply(request.id, reply);
    }

    /// One that lacks what it needs is dropped, as a notification has no reply.
    fn notice(&mut self, Notification { method, params }: Notification) -> Option<()> {
        let document = &params["textDocument"];
        let (uri, version) = (document["uri"].as_str(), document["version"].as_i64());
        match method.as_str() {
            "initialized" if self.watches_files() => {
                let options = json!({"watchers": [{"globPattern": "**/*.{sortal,ron,dk}"}]});
                let watch = json!({"id": "files", "method": "workspace/didChangeWatchedFiles", "registerOptions": options});
                self.ask("client/registerCapability", Some(json!({"registrations": [watch]})));
            }
            "textDocument/didOpen" => {
                self.documents.edit(uri?, version, document["text"].as_str()?.to_owned())
            }
            "textDocument/didChange" => {
                let text = params["contentChanges"].as_array()?.last()?["text"].as_str()?;
                self.documents.edit(uri?, version, text.to_owned());
            }
            "textDocument/didSave" => self.documents.check_all_again(),
            "textDocument/didClose" => self.documents.close(uri?),
            "workspace/didChangeWatchedFiles" => {
                let paths = params["changes"]
                    .as_array()?
                    .iter()
                    .filter_map(|change| path_of(change["uri"].as_str()?));
                paths.for_each(|path| self.documents.changed_on_disk(&path));
            }
            "$/cancelRequest" => {
                let cancelled: RequestId = serde_json::from_value(params["id"].clone()).ok()?;
                self.requests.cancel(|id| *id == cancelled);
            }
            _ => {}
        }
        Some(())
    }

    fn watches_files(&self) -> bool {
        self.client.has("/workspace/didChangeWatchedFiles/dynamicRegistration")
    }
}
