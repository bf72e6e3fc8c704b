//! One check of one text, on a thread of its own.

use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex};

use serde_json::Value;

use super::alignment::Alignment;
use super::diagnostics::diagnostic;
use super::snapshot::{Buffer, Snapshot};
use super::{Event, in_background};
use crate::questions::Problem;
use crate::source::{FileId, Span, Verdict};
use crate::workbench::{Canceller, Opened, Settings, Workbench};

/// A quick check gives up at the first statement that is slow.
const QUICK_STEPS: u64 = 1_000_000;

/// What a check left, if the file's system loaded.
pub struct State {
    pub workbench: Mutex<Workbench>,
    /// With the warnings.
    pub problems: Vec<Problem>,
    text: Arc<String>,
}

pub struct Checked {
    pub uri: String,
    /// That of the check that it came from, or came ahead of.
    pub number: u64,
    pub finding: Finding,
}

pub enum Finding {
    /// A state to answer from, while the first check goes on.
    Draft(Option<State>),
    /// The diagnostics of the statements that were edited, with the earlier ones of the others.
    Early(Vec<Value>),
    Whole(Option<State>, Vec<Value>),
}

pub struct Check {
    pub number: u64,
    pub buffer: Arc<Buffer>,
    pub snapshot: Snapshot,
}

impl Check {
    pub fn start(self, events: &Sender<Event>, last_good: Option<Arc<State>>) {
        let ahead = events.clone();
        in_background(events, move || {
            if let Some(diagnostics) = last_good.and_then(|state| self.early_diagnostics(&state)) {
                drop(ahead.send(self.report(Finding::Early(diagnostics))));
            }
            let (workbench, problems) = self.open(&self.snapshot.settings);
            let diagnostics = self.diagnostics(&problems);
            self.report(Finding::Whole(self.state(workbench, problems), diagnostics))
        });
    }

    pub fn start_draft(self, events: &Sender<Event>) {
        in_background(events, move || {
            let (workbench, problems) = self.open(&self.quick_settings());
            self.report(Finding::Draft(self.state(workbench, problems)))
        });
    }

    /// With a canceller of their own, as a question that ends withdraws the wish to cancel.
    fn quick_settings(&self) -> Settings {
        self.snapshot.settings.clone().step_limit(QUICK_STEPS).canceller(&Canceller::default())
    }

    fn open(&self, settings: &Settings) -> (Option<Workbench>, Vec<Problem>) {
        let Opened { workbench, outcome } =
            Opened::edited(&self.buffer.path, &self.buffer.text.plain, settings);
        (workbench, [outcome.problems, outcome.warnings].concat())
    }

    fn state(&self, workbench: Option<Workbench>, problems: Vec<Problem>) -> Option<State> {
        Some(State { workbench: Mutex::new(workbench?), problems, text: self.buffer.text.plain.clone() })
    }

    fn diagnostics(&self, problems: &[Problem]) -> Vec<Value> {
        problems.iter().map(|problem| diagnostic(problem, &self.buffer.text, &self.snapshot)).collect()
    }

    fn report(&self, finding: Finding) -> Event {
        Event::Checked(Box::new(Checked { uri: self.buffer.uri.clone(), number: self.number, finding }))
    }

    fn early_diagnostics(&self, last_good: &State) -> Option<Vec<Value>> {
        let text = Some(&self.buffer.text.plain).filter(|&text| *text != last_good.text)?;
        let alignment = Alignment::new(&last_good.text, text);
        let (outcome, kept) = Opened::excerpt(
            &self.buffer.path,
            text,
            |bytes| !alignment.keeps(bytes),
            &self.quick_settings(),
        )?;
        if outcome.problems.iter().any(|problem| problem.verdict == Verdict::Unknown) {
            return None;
        }
        let still_there = |problem: &Problem| {
            let (source, span) = problem.place.clone().filter(|place| place.1.file == FileId::FIRST)?;
            let (start, end) = alignment.edited(span.start, span.end)?;
            let is_checked_again =
                kept.iter().any(|bytes| (bytes.start..=bytes.end).contains(&(start as usize)));
            let place = Some((source, Span { start, end, ..span }));
            (!is_checked_again && start < end).then(|| Problem { place, ..problem.clone() })
        };
        let earlier = last_good.problems.iter().filter_map(still_there).collect();
        Some(self.diagnostics(&[outcome.problems, outcome.warnings, earlier].concat()))
    }
}
