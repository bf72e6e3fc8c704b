//! One open program or spec, with its answers in the protocol's types.

use std::path::PathBuf;

use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DocumentSymbol, Hover, HoverContents,
    Location, MarkupContent, MarkupKind, Position, SymbolKind, Uri,
};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use url::Url;

use super::positions::Positions;
use crate::questions::Problem;
use crate::questions::navigation::{Declared, DeclaredKind};
use crate::source::{FileId, Identity, Source, Span, Verdict};
use crate::workbench::{Opened, Settings, Workbench};

/// What may not stand in a URI's path.
const ESCAPED: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b'\\')
    .add(b']')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

pub struct Document {
    text: String,
    workbench: Option<Workbench>,
}

pub fn uri(text: &str) -> Option<Uri> {
    text.parse().or_else(|_| utf8_percent_encode(text, ESCAPED).to_string().parse()).ok()
}

impl Document {
    pub fn check(uri: &str, text: &str, settings: &Settings) -> (Document, Vec<Diagnostic>) {
        let path = Url::parse(uri)
            .ok()
            .and_then(|url| url.to_file_path().ok())
            .unwrap_or_else(|| PathBuf::from(uri));
        let Opened { workbench, outcome } = Opened::edited(&path, text, settings);
        let positions = Positions::new(text);
        let diagnostics = outcome
            .problems
            .iter()
            .chain(&outcome.warnings)
            .map(|problem| diagnostic(problem, &positions))
            .collect();
        (Document { text: text.to_owned(), workbench }, diagnostics)
    }

    pub fn hover(&mut self, position: Position) -> Option<Hover> {
        let positions = Positions::new(&self.text);
        let (span, value) = self.workbench.as_mut()?.judgment_at(positions.offset(position)?)?;
        let contents = HoverContents::Markup(MarkupContent { kind: MarkupKind::PlainText, value });
        Some(Hover { contents, range: Some(positions.range(span.start, span.end)) })
    }

    pub fn definition(&mut self, position: Position) -> Option<Location> {
        let (source, span) =
            self.workbench.as_mut()?.definition_at(Positions::new(&self.text).offset(position)?)?;
        location(&source, span)
    }

    pub fn outline(&self) -> Vec<DocumentSymbol> {
        let positions = Positions::new(&self.text);
        let symbol = |Declared { name, kind, span }| {
            let kind = match kind {
                DeclaredKind::Definition => SymbolKind::FUNCTION,
                DeclaredKind::Data => SymbolKind::ENUM,
                DeclaredKind::Constructor => SymbolKind::ENUM_MEMBER,
                DeclaredKind::Constant => SymbolKind::CONSTANT,
            };
            let range = positions.range(span.start, span.end);
            #[expect(deprecated, reason = "the field cannot be left out")]
            DocumentSymbol {
                name,
                kind,
                range,
                selection_range: range,
                detail: None,
                tags: None,
                deprecated: None,
                children: None,
            }
        };
        self.workbench.iter().flat_map(Workbench::outline).map(symbol).collect()
    }
}

/// A problem in another file is shown on the first line, with its own place attached.
fn diagnostic(problem: &Problem, positions: &Positions) -> Diagnostic {
    let (mut range, mut message, mut related) = (positions.range(0, 0), problem.words(), Vec::new());
    match (&problem.place, problem.position) {
        (Some((_, span)), _) if span.file == FileId::FIRST => range = positions.range(span.start, span.end),
        (Some((source, span)), Some((line, _))) => {
            message = format!("in {}:{line}: {message}", source.name);
            let about =
                |location| DiagnosticRelatedInformation { location, message: problem.message.clone() };
            related.extend(location(source, *span).map(about));
        }
        _ => {}
    }
    let severity = if matches!(problem.verdict, Verdict::Unknown | Verdict::Accepted) {
        DiagnosticSeverity::WARNING
    } else {
        DiagnosticSeverity::ERROR
    };
    Diagnostic::new(range, Some(severity), None, Some("sortal".into()), message, Some(related), None)
}

/// A bundled file is copied to the user's cache, so that the editor has something to open.
fn location(source: &Source, span: Span) -> Option<Location> {
    let path = match &source.identity {
        Identity::Bundled(shelf, name) => {
            let cache = std::env::var_os("XDG_CACHE_HOME")
                .map(PathBuf::from)
                .or_else(|| Some(std::env::home_dir()?.join(".cache")))?;
            let path = cache.join("sortal").join(format!("{name}.{}", shelf.extension()));
            std::fs::create_dir_all(path.parent()?)
                .and_then(|()| std::fs::write(&path, source.text.as_bytes()))
                .ok()?;
            path
        }
        _ if span.file == FileId::FIRST => PathBuf::from(&source.name),
        Identity::Path(path) => path.clone(),
        Identity::Unsaved => return None,
    };
    let uri = uri(&Url::from_file_path(path).map_or(source.name.clone(), String::from))?;
    Some(Location { uri, range: Positions::new(&source.text).range(span.start, span.end) })
}
