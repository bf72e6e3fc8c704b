//! The open files, each with its last good state and the check that is under way.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::Sender;

use serde_json::{Value, json};

use super::checking::{Check, Checked, Finding, State};
use super::client::{Client, path_of};
use super::snapshot::{Buffer, Snapshot};
use super::text::Text;
use super::{Event, transport};
use crate::source::{Files, canonical};
use crate::workbench::{Canceller, Settings};

enum Progress {
    Due,
    /// With the files that have changed since it started, which it may yet read as they were.
    Checking {
        number: u64,
        canceller: Canceller,
        changed: Vec<PathBuf>,
    },
    /// With whether it left a state.
    Checked(bool),
}

pub struct Document {
    pub buffer: Arc<Buffer>,
    pub state: Option<Arc<State>>,
    progress: Progress,
    /// What the latest check read through.
    files: Files,
    has_draft: bool,
    /// What the client shows may differ from what the next state gives, though it has no edit to tell by.
    pub needs_refresh: bool,
}

impl Document {
    pub fn is_checked(&self) -> bool {
        matches!(self.progress, Progress::Checked(_))
    }

    /// The state of the text as it is now.
    pub fn current_state(&self) -> Option<Arc<State>> {
        self.state.clone().filter(|_| matches!(self.progress, Progress::Checked(true)))
    }

    fn publish(&self, diagnostics: Vec<Value>) {
        let mut parameters = json!({"uri": self.buffer.uri});
        parameters["diagnostics"] = diagnostics.into();
        if let Some(version) = self.buffer.version {
            parameters["version"] = version.into();
        }
        transport::notify("textDocument/publishDiagnostics", parameters);
    }

    fn check_again(&mut self) {
        if let Progress::Checking { canceller, .. } = std::mem::replace(&mut self.progress, Progress::Due) {
            canceller.cancel();
        }
    }
}

pub struct Documents {
    client: Arc<Client>,
    settings: Settings,
    events: Sender<Event>,
    /// By URI.
    open: BTreeMap<String, Document>,
    checks: u64,
}

impl Documents {
    pub fn new(client: Arc<Client>, settings: Settings, events: Sender<Event>) -> Documents {
        Documents { client, settings, events, open: BTreeMap::new(), checks: 0 }
    }

    pub fn get(&mut self, uri: &str) -> Option<&mut Document> {
        self.open.get_mut(uri)
    }

    pub fn snapshot(&self) -> Snapshot {
        let buffers: Vec<_> = self.open.values().map(|document| document.buffer.clone()).collect();
        let texts = buffers.iter().map(|buffer| (buffer.canonical.clone(), buffer.text.plain.clone()));
        let settings = self.settings.clone().reading(Files::OnDisk.edited(texts));
        Snapshot { client: self.client.clone(), settings, buffers }
    }

    /// Opens it, or takes its new text.
    pub fn edit(&mut self, uri: &str, version: Option<i64>, text: String) {
        let path = path_of(uri).unwrap_or_else(|| uri.into());
        let text = Arc::new(Text::new(text, self.client.encoding));
        let buffer =
            Arc::new(Buffer { uri: uri.to_owned(), canonical: canonical(&path), path, version, text });
        self.check_dependants(&buffer.canonical);
        let document = self.open.entry(uri.to_owned()).or_insert_with(|| Document {
            buffer: buffer.clone(),
            state: None,
            progress: Progress::Due,
            files: Files::OnDisk,
            has_draft: false,
            needs_refresh: false,
        });
        document.buffer = buffer;
        document.check_again();
    }

    pub fn close(&mut self, uri: &str) {
        let Some(mut document) = self.open.remove(uri) else { return };
        document.check_again();
        transport::notify("textDocument/publishDiagnostics", json!({"uri": uri, "diagnostics": []}));
        self.check_dependants(&document.buffer.canonical);
    }

    /// The disk matters only for a file that is not open.
    pub fn changed_on_disk(&mut self, path: &Path) {
        let path = canonical(path);
        if self.open.values().all(|document| document.buffer.canonical != path) {
            self.check_dependants(&path);
        }
    }

    /// Where nothing tells of changes on the disk, this is how they are seen.
    pub fn check_all_again(&mut self) {
        for document in self.open.values_mut().filter(|document| document.is_checked()) {
            document.needs_refresh = true;
            document.check_again();
        }
    }

    fn check_dependants(&mut self, path: &Path) {
        for document in self.open.values_mut().filter(|document| document.buffer.canonical != path) {
            if document.files.has_sought(path) {
                document.needs_refresh = true;
                document.check_again();
            } else if let Progress::Checking { changed, .. } = &mut document.progress {
                changed.push(path.to_owned());
            }
        }
    }

    pub fn start_checks(&mut self) {
        let due = self.open.values().filter(|document| matches!(document.progress, Progress::Due));
        for buffer in due.map(|document| document.buffer.clone()).collect::<Vec<_>>() {
            let (mut snapshot, canceller) = (self.snapshot(), Canceller::default());
            snapshot.settings = snapshot.settings.canceller(&canceller);
            self.checks += 1;
            let Some(document) = self.open.get_mut(&buffer.uri) else { continue };
            document.progress = Progress::Checking { number: self.checks, canceller, changed: Vec::new() };
            document.files = snapshot.settings.files().clone();
            Check { number: self.checks, buffer, snapshot }.start(&self.events, document.state.clone());
        }
    }

    /// Gets a first state for a file whose first check is slow.
    pub fn start_draft(&mut self, uri: &str) {
        let Some(document) = self.open.get_mut(uri).filter(|document| !document.has_draft) else { return };
        document.has_draft = true;
        Check { number: self.checks, buffer: document.buffer.clone(), snapshot: self.snapshot() }
            .start_draft(&self.events);
    }

    /// Publishes what a check found, unless it is stale. It tells whether the client should ask again for what it shows.
    pub fn finish(&mut self, Checked { uri, number, finding }: Checked) -> bool {
        let Some(document) = self.open.get_mut(&uri) else { return false };
        let changed = match &document.progress {
            Progress::Checking { number: latest, changed, .. } if *latest == number => Some(changed),
            _ => None,
        };
        match (finding, changed) {
            (Finding::Draft(state), _) => document.state = document.state.take().or(state.map(Arc::new)),
            (_, None) => {}
            (_, Some(changed)) if changed.iter().any(|path| document.files.has_sought(path)) => {
                document.check_again()
            }
            (Finding::Early(diagnostics), _) => document.publish(diagnostics),
            (Finding::Whole(state, diagnostics), _) => {
                document.publish(diagnostics);
                document.progress = Progress::Checked(state.is_some());
                document.state = state.map(Arc::new).or(document.state.take());
                document.has_draft = false;
                return std::mem::take(&mut document.needs_refresh);
            }
        }
        false
    }

    pub fn close_all(&mut self) {
        std::mem::take(&mut self.open).values_mut().for_each(Document::check_again);
    }
}
