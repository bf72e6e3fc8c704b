//! `import`: each file is checked once, under the importer's system.

use sortal_rules::{Name, Term};

use super::Session;
use crate::source::bundled::Shelf;
use crate::source::{Checked, Diagnostic, Identity, Source, Span};

const DEEPEST_IMPORT: usize = 1000;

/// A file that has been checked, and what it brings to each that imports it.
pub(super) struct Library {
    identity: Identity,
    names: Vec<(Name, Term)>,
    quoter: Option<u32>,
}

impl Session {
    pub(super) fn import(&mut self, name: &str, span: Span) -> Checked<()> {
        let source = self.find_import(name, span).inspect_err(|_| self.names_are_missing = true)?;
        self.imports.insert(span, source.identity.clone());
        let position =
            self.imported.iter().position(|known| known.identity == source.identity).unwrap_or_else(|| {
                let library = sortal_rules::recurse(|| self.check_library(source, span));
                self.imported.push(library);
                self.imported.len() - 1
            });
        self.imported[position].names.iter().for_each(|&(name, term)| self.scope.bind(name, term));
        self.quoter = self.imported[position].quoter.or(self.quoter);
        Ok(())
    }

    /// What importing this file puts in scope.
    pub fn exports(&self, identity: &Identity) -> impl Iterator<Item = (Name, Term)> {
        self.imported
            .iter()
            .filter(move |library| library.identity == *identity)
            .flat_map(|library| library.names.iter().copied())
    }

    /// The file sees nothing of its importer, so it means the same to all of them.
    fn check_library(&mut self, source: Source, span: Span) -> Library {
        let (identity, problems) = (source.identity.clone(), self.problems.len());
        let outer = (std::mem::replace(&mut self.scope, self.spec_scope.clone()), self.quoter.take());
        self.extend(source);
        if let Identity::Bundled(_, name) = &identity {
            self.adopt_quoter(name);
            // The first fault in a bundled library says it all: it is not meant for this system.
            let cause = self
                .problems
                .split_off(problems)
                .into_iter()
                .next()
                .map(|cause| self.unsuited(name, cause, span));
            self.problems.extend(cause);
        }
        let library =
            Library { identity, names: self.scope.since(self.spec_scope.mark()), quoter: self.quoter };
        (self.scope, self.quoter) = outer;
        library
    }

    fn unsuited(&self, name: &str, mut cause: Diagnostic, import: Span) -> Diagnostic {
        if let Some(inside) = cause.span.replace(import) {
            cause.notes.insert(
                0,
                format!("at {}:{}", self.sources.get(inside.file).name, self.sources.position(inside).0),
            );
        }
        cause.label.clear();
        if !std::mem::replace(&mut cause.blames_library, true) {
            cause.message =
                format!("the library `{name}` does not check under `{}`: {}", self.spec.name, cause.message);
        }
        cause
    }

    fn find_import(&self, name: &str, span: Span) -> Checked<Source> {
        let importer = self.sources.get(span.file);
        let source = match importer.bundled_neighbour(name) {
            Some(source) => source,
            None => self.options.files.find(Shelf::Encodings, name, &importer.folder)?,
        };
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
    fn adopt_quoter(&mut self, name: &str) {
        let names =
            self.scope.entries().map(|(name, term)| (self.terms.text(name).to_owned(), term)).collect();
        if let Some(quoter) = crate::elaborate::quote::quoter(name, names) {
            self.quoter = Some(self.quoters.len() as u32);
            self.quoters.push(quoter);
        }
    }
}
