//! `import`: each file is checked once, under the importer's system.

use super::{Checked, Session};
use crate::diagnostic::Diagnostic;
use crate::source::bundled::Shelf;
use crate::source::{Identity, Source, Span};

const DEEPEST_IMPORT: usize = 1000;

impl Session {
    pub(super) fn import(&mut self, name: &str, span: Span) -> Checked<()> {
        let source = self.find_import(name, span).inspect_err(|_| self.import_failed = true)?;
        if let Some(&(_, quoter)) = self.imported.iter().find(|known| known.0 == source.identity) {
            self.quoter = quoter.or(self.quoter);
            return Ok(());
        }
        let (identity, problems, outer_quoter) = (source.identity.clone(), self.problems.len(), self.quoter);
        sortal_rules::recurse(|| self.extend(source));
        if let Identity::Bundled(..) = identity
            && self.problems.len() > problems
        {
            // The first fault in a library says it all: it is not meant for this system.
            let mut cause =
                self.problems.drain(problems..).next().unwrap_or_else(|| Diagnostic::rejected(""));
            if let Some(inside) = cause.span.replace(span) {
                let place =
                    format!("at {}:{}", self.sources.get(inside.file).name, self.sources.position(inside).0);
                cause.notes.insert(0, place);
            }
            cause.label.clear();
            if !cause.message.starts_with("the library") {
                cause.message = format!(
                    "the library `{name}` does not check under `{}`: {}",
                    self.spec.name, cause.message
                );
            }
            self.problems.push(cause);
        }
        self.adopt_quoter(&identity);
        self.imported.push((identity, self.quoter.filter(|_| self.quoter != outer_quoter)));
        Ok(())
    }

    fn find_import(&self, name: &str, span: Span) -> Checked<Source> {
        let source = Source::find(Shelf::Encodings, name, &self.sources.get(span.file).folder)?;
        if let Some(start) = self.importing.iter().position(|open| open.0 == source.identity) {
            let cycle: Vec<_> = self.importing[start..]
                .iter()
                .map(|open| open.1.as_str())
                .chain([source.name.as_str()])
                .collect();
            return Err(Diagnostic::unusable(format!("import cycle: {}", cycle.join(" imports "))));
        }
        if self.importing.len() > DEEPEST_IMPORT {
            return Err(Diagnostic::unusable(format!(
                "imports are nested deeper than the limit of {DEEPEST_IMPORT}"
            )));
        }
        Ok(source)
    }

    /// A bundled library may define a scheme for `[e]`, which keeps the names that are in scope now.
    fn adopt_quoter(&mut self, library: &Identity) {
        let Identity::Bundled(_, name) = library else { return };
        let names = self
            .scope
            .entries()
            .map(|(name, term)| (self.kernel.terms.text(name).to_owned(), term))
            .collect();
        if let Some(quoter) = crate::quote::quoter(name, names) {
            self.quoter = Some(self.kernel.quoters.len() as u32);
            self.kernel.quoters.push(quoter);
        }
    }
}
