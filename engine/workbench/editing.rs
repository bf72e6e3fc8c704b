//! What an editor asks about the file that a workbench was opened on. Places are offsets in bytes.

use std::ops::{Range, RangeInclusive};
use std::path::Path;

use super::{Opened, Settings, Workbench};
use crate::questions::navigation::{self, Completion, Declared, Index, Mention, Repair, Role};
use crate::questions::{Outcome, Problem};
use crate::session::Session;
use crate::source::{FileId, Files, Source, Span};

impl Settings {
    pub(crate) fn reading(mut self, files: Files) -> Settings {
        self.options.files = files;
        self
    }

    pub(crate) fn files(&self) -> &Files {
        &self.options.files
    }
}

impl Opened {
    /// What there is to say of the edited statements of a long program and those that they rest on, and their bytes.
    pub fn excerpt(
        path: &Path,
        text: &str,
        is_edited: impl Fn(&Range<usize>) -> bool,
        settings: &Settings,
    ) -> Option<(Outcome, Vec<Range<usize>>)> {
        if path.extension().is_some_and(|extension| extension == "ron" || extension == "dk") {
            return None;
        }
        let excerpt = navigation::excerpt(text, is_edited)?;
        Some((Opened::edited(path, &excerpt.text, settings).outcome, excerpt.kept))
    }
}

impl Workbench {
    pub(super) fn with_index<T>(&mut self, question: impl FnOnce(&mut Session, &Index) -> T) -> T {
        let index = self.index.get_or_insert_with(|| Index::of(&mut self.session));
        let answer = question(&mut self.session, index);
        self.canceller.withdraw();
        answer
    }

    pub(crate) fn source(&self, file: FileId) -> &Source {
        self.session.sources.get(file)
    }

    pub(crate) fn judgment_at(&mut self, offset: u32) -> Option<(Span, String)> {
        let found = navigation::judgment_at(&mut self.session, &mut self.index, offset);
        self.canceller.withdraw();
        found
    }

    pub(crate) fn mention_at(&mut self, offset: u32) -> Option<Mention> {
        self.with_index(|_, index| index.at(offset))
    }

    pub(crate) fn outline(&self) -> Vec<Declared> {
        navigation::outline(&self.session)
    }

    pub(crate) fn completions(&mut self, offset: u32, before: &str) -> (Vec<Completion>, bool) {
        self.with_index(|session, index| navigation::completions(session, index, offset, before))
    }

    pub(crate) fn highlights(&mut self) -> Vec<(Span, Role, bool)> {
        self.with_index(|session, index| navigation::highlights(session, index))
    }

    pub(crate) fn hints(&mut self, wanted: RangeInclusive<u32>) -> Vec<(u32, String)> {
        self.with_session(|session| navigation::hints(session, wanted))
    }

    pub(crate) fn repairs(&self, problem: &Problem, wanted: RangeInclusive<u32>) -> Vec<Repair> {
        navigation::repairs(&self.session, problem, wanted)
    }
}
