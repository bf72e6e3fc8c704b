//! One open program or spec, and what an editor asks of it.

use std::path::PathBuf;
use std::sync::Arc;

use serde_json::{Value, json};
use sortal_rules::typing::Rule;
use sortal_rules::{Global, Meaning, Node, Term};
use url::Url;

use super::positions::Positions;
use crate::diagnostic::{Diagnostic, Verdict};
use crate::session::{Options, Session};
use crate::source::{FileId, Identity, Source, Sources, Span};
use crate::spec::Spec;
use crate::syntax::{Kind, Surface};

pub struct Document {
    text: Arc<String>,
    session: Option<Session>,
    pub diagnostics: Vec<Value>,
}

fn contains(span: Span, offset: u32) -> bool {
    span.file == FileId::FIRST && (span.start..=span.end).contains(&offset)
}

impl Document {
    pub fn check(uri: &str, text: &str, options: &Options) -> Document {
        let path = Url::parse(uri)
            .ok()
            .and_then(|url| url.to_file_path().ok())
            .unwrap_or_else(|| PathBuf::from(uri));
        let text = Arc::new(text.to_owned());
        let source = Source::at(&path, text.clone());
        let opened = if uri.ends_with(".ron") {
            let mut sources = Sources::default();
            Session::with_spec(Spec::load(source, &mut sources), sources, options)
        } else {
            Session::open(source, options)
        };
        let (problems, sources) = match &opened {
            Ok(session) => (&session.problems, &session.sources),
            Err(failure) => (&failure.problems, &failure.sources),
        };
        let positions = Positions::new(&text);
        let diagnostics = problems.iter().map(|problem| diagnostic(problem, sources, &positions)).collect();
        Document { text, session: opened.ok(), diagnostics }
    }

    /// The smallest checked term around a position: its span, itself, and its type.
    fn term_at(&mut self, offset: u32) -> Option<(Span, Term, Term)> {
        let session = self.session.as_mut()?;
        if let Some(&(global, span)) = session.places.iter().find(|place| contains(place.1, offset)) {
            let declaration = session.kernel.terms.declaration(global);
            return Some((span, declaration.term, *declaration.types.first()?));
        }
        let mut found: Option<(Span, Term, Term)> = None;
        // A stated type comes before the value that the declaration's span covers.
        let covers = |written| {
            [written]
                .into_iter()
                .chain(session.tree.children(written).into_iter().flatten())
                .any(|node| session.tree.span(node).is_some_and(|span| contains(span, offset)))
        };
        let item = session.items.iter().find(|item| item.terms.iter().any(|term| covers(term.1)))?.clone();
        let visited = session.visit_occurrences(&item, &mut |session, occurrence| {
            let conclusion = occurrence.derivation[occurrence.judgment];
            let span = session
                .tree
                .span(occurrence.written)
                .filter(|&span| contains(span, offset) && !occurrence.is_implied);
            if let (Some(span), None, false) = (span, found, conclusion.rule == Rule::Conversion) {
                found = Some((
                    span,
                    session.kernel.terms.close(conclusion.context, conclusion.term),
                    conclusion.of,
                ));
            }
            Ok(())
        });
        visited.ok().and(found)
    }

    pub fn hover(&mut self, position: &Value) -> Option<Value> {
        let text = self.text.clone();
        let positions = Positions::new(&text);
        let offset = positions.offset(position)?;
        let named = self.global_at(offset).and_then(|(span, global)| {
            let declaration = self.session.as_ref()?.kernel.terms.declaration(global);
            Some((span, declaration.term, *declaration.types.first()?))
        });
        let (span, term, of) =
            self.term_at(offset).filter(|found| named.is_none_or(|named| named.0 == found.0)).or(named)?;
        let session = self.session.as_mut()?;
        let of = session.tidy(of);
        let mut printer = session.printer();
        let value = format!("{} : {}", printer.brief(term), printer.brief(of));
        Some(
            json!({"contents": {"kind": "plaintext", "value": value}, "range": positions.range(span.start, span.end)}),
        )
    }

    /// The name that is written at a position, and the binder of it if there is one.
    fn name_at(&self, offset: u32) -> Option<(Span, sortal_rules::Name, Option<Span>)> {
        let tree = &self.session.as_ref()?.tree;
        let nodes = || tree.all().filter(|&node| tree.span(node).is_some_and(|span| contains(span, offset)));
        let (node, name) = nodes()
            .filter_map(
                |node| if let Kind::Name(name, _) = tree.kind(node) { Some((node, name)) } else { None },
            )
            .last()?;
        let binds = |&binder: &Surface| match tree.kind(binder) {
            Kind::Lambda(bound, _, body)
            | Kind::Product(bound, _, body)
            | Kind::Let(bound, _, body)
            | Kind::Fix(bound, _, body)
            | Kind::Field(bound, body) => {
                bound == name && tree.span(body).is_some_and(|span| contains(span, offset))
            }
            _ => false,
        };
        Some((tree.span(node)?, name, nodes().find(binds).and_then(|binder| tree.span(binder))))
    }

    /// The latest declaration of the name at a position, which serves where nothing was derived.
    fn global_at(&self, offset: u32) -> Option<(Span, Global)> {
        let (session, (span, name, None)) = (self.session.as_ref()?, self.name_at(offset)?) else {
            return None;
        };
        let is_earlier = |global| {
            session
                .places
                .iter()
                .all(|place| place.0 != global || place.1.file != FileId::FIRST || place.1.start <= offset)
        };
        let globals = session.scope.history(name).filter_map(|term| {
            if let Node::Global(global) = session.kernel.node(term) { Some(global) } else { None }
        });
        Some((span, globals.filter(|&global| is_earlier(global)).last()?))
    }

    pub fn definition(&mut self, position: &Value) -> Option<Value> {
        let offset = Positions::new(&self.text).offset(position)?;
        let derived = self.term_at(offset).and_then(|found| {
            if let Node::Global(global) = self.session.as_ref()?.kernel.node(found.1) {
                Some(global)
            } else {
                None
            }
        });
        let session = self.session.as_ref()?;
        let place = |global| session.places.iter().find(|place| place.0 == global).map(|place| place.1);
        let span = derived
            .or(self.global_at(offset).map(|found| found.1))
            .and_then(place)
            .or_else(|| self.name_at(offset)?.2)?;
        location(&session.sources, span)
    }

    pub fn outline(&self) -> Option<Vec<Value>> {
        let (session, positions) = (self.session.as_ref()?, Positions::new(&self.text));
        let symbol = |&(global, span): &(Global, Span)| {
            // The protocol's numbers for a function, an enumeration, one of its members, and a constant.
            let kind = match session.kernel.terms.declaration(global).meaning {
                Meaning::Defined(_) | Meaning::Recursive { .. } => 12,
                Meaning::Data => 10,
                Meaning::Constructor { .. } => 22,
                _ => 14,
            };
            let range = positions.range(span.start, span.end);
            json!({"name": session.kernel.terms.global_name(global), "kind": kind, "range": range, "selectionRange": range})
        };
        Some(session.places.iter().filter(|place| place.1.file == FileId::FIRST).map(symbol).collect())
    }
}

/// A problem in another file is shown on the first line, with its own place attached.
fn diagnostic(problem: &Diagnostic, sources: &Sources, positions: &Positions) -> Value {
    let elsewhere = problem.span.filter(|span| span.file != FileId::FIRST);
    let range = problem
        .span
        .filter(|_| elsewhere.is_none())
        .map_or(positions.range(0, 0), |span| positions.range(span.start, span.end));
    let place = elsewhere.map_or(String::new(), |span| {
        format!("in {}:{}: ", sources.get(span.file).name, sources.position(span).0)
    });
    let related: Vec<_> = elsewhere
        .and_then(|span| location(sources, span))
        .into_iter()
        .map(|location| json!({"location": location, "message": problem.message}))
        .collect();
    let severity = if problem.verdict == Verdict::Unknown { 2 } else { 1 };
    json!({"range": range, "severity": severity, "source": "sortal", "message": format!("{place}{problem}"), "relatedInformation": related})
}

/// A bundled file is copied to the user's cache, so that the editor has something to open.
fn location(sources: &Sources, span: Span) -> Option<Value> {
    let source = sources.get(span.file);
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
    let uri = Url::from_file_path(path).map_or(source.name.clone(), String::from);
    Some(json!({"uri": uri, "range": Positions::new(&source.text).range(span.start, span.end)}))
}
