//! What an editor asks about a place in the file that was opened. Places are offsets in bytes.

use sortal_rules::typing::Rule;
use sortal_rules::{Global, Meaning, Node, Term};

use super::occurrences::visit_occurrences;
use crate::session::Session;
use crate::source::{FileId, Source, Span};
use crate::syntax::{Kind, Surface, plain_name};

pub struct Declared {
    pub name: String,
    pub kind: DeclaredKind,
    pub span: Span,
}

pub enum DeclaredKind {
    Definition,
    Data,
    Constructor,
    Constant,
}

/// The term at a place, with its type.
pub fn judgment_at(session: &mut Session, offset: u32) -> Option<(Span, String)> {
    let named = global_at(session, offset).and_then(|(span, global)| {
        let declaration = session.terms.declaration(global);
        Some((span, declaration.term, *declaration.types.first()?))
    });
    let (span, term, of) =
        term_at(session, offset).filter(|found| named.is_none_or(|named| named.0 == found.0)).or(named)?;
    let of = session.wording().tidy(of);
    let mut printer = session.printer();
    Some((span, format!("{} : {}", printer.brief(term), printer.brief(of))))
}

/// Where the name at a place is declared or bound.
pub fn definition(session: &mut Session, offset: u32) -> Option<(Source, Span)> {
    let derived = term_at(session, offset).and_then(|found| {
        if let Node::Global(global) = session.terms.node(found.1) { Some(global) } else { None }
    });
    let place = |global| session.places.iter().find(|place| place.0 == global).map(|place| place.1);
    let span = derived
        .or(global_at(session, offset).map(|found| found.1))
        .and_then(place)
        .or_else(|| name_at(session, offset)?.2)?;
    Some((session.sources.get(span.file).clone(), span))
}

pub fn outline(session: &Session) -> Vec<Declared> {
    let declared = |&(global, span): &(Global, Span)| {
        let kind = match session.terms.declaration(global).meaning {
            Meaning::Defined(_) | Meaning::Recursive { .. } => DeclaredKind::Definition,
            Meaning::Data => DeclaredKind::Data,
            Meaning::Constructor { .. } => DeclaredKind::Constructor,
            _ => DeclaredKind::Constant,
        };
        Declared { name: session.terms.global_name(global).to_owned(), kind, span }
    };
    session.places.iter().filter(|place| place.1.file == FileId::FIRST).map(declared).collect()
}

fn contains(span: Span, offset: u32) -> bool {
    span.file == FileId::FIRST && (span.start..=span.end).contains(&offset)
}

/// The smallest checked term around a position: its span, itself, and its type.
fn term_at(session: &mut Session, offset: u32) -> Option<(Span, Term, Term)> {
    if let Some(&(global, span)) = session.places.iter().find(|place| contains(place.1, offset)) {
        let declaration = session.terms.declaration(global);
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
    let visited = visit_occurrences(session, &item, &mut |session, occurrence| {
        let conclusion = occurrence.derivation[occurrence.judgment];
        let span = session
            .tree
            .span(occurrence.written)
            .filter(|&span| contains(span, offset) && !occurrence.is_implied);
        if let (Some(span), None, false) =
            (span, found, matches!(conclusion.rule, Rule::Conversion | Rule::Cumulativity))
        {
            found = Some((span, session.terms.close(conclusion.context, conclusion.term), conclusion.of));
        }
        Ok(())
    });
    visited.ok().and(found)
}

/// The name that is written at a position, and the binder of it if there is one.
fn name_at(session: &Session, offset: u32) -> Option<(Span, sortal_rules::Name, Option<Span>)> {
    let tree = &session.tree;
    let nodes = || tree.all().filter(|&node| tree.span(node).is_some_and(|span| contains(span, offset)));
    let (node, name) = nodes()
        .filter_map(|node| if let Kind::Name(name, _) = tree.kind(node) { Some((node, name)) } else { None })
        .last()?;
    let binds = |&binder: &Surface| match tree.kind(binder) {
        Kind::Lambda(bound, _, body)
        | Kind::Product(bound, _, body)
        | Kind::Let(bound, _, body)
        | Kind::Fix(bound, _, body)
        | Kind::Field(bound, body) => {
            plain_name(&session.terms, bound) == session.terms.text(name)
                && tree.span(body).is_some_and(|span| contains(span, offset))
        }
        _ => false,
    };
    let in_pattern = |arm| {
        let Kind::Arm(patterns, ..) = tree.kind(arm) else { return None };
        let (pattern, is_constructor) = (
            tree.span(patterns)?,
            session
                .scope
                .get(name)
                .is_some_and(|term| matches!(session.terms.meaning(term), Some(Meaning::Constructor { .. }))),
        );
        let is_inside =
            |span: &Span| span.file == pattern.file && pattern.start <= span.start && span.end <= pattern.end;
        tree.between(Surface::HOLE, patterns)
            .filter(|&part| tree.kind(part) == Kind::Name(name, 0) && !is_constructor)
            .filter_map(|part| tree.span(part))
            .find(is_inside)
    };
    Some((
        tree.span(node)?,
        name,
        nodes().find_map(|binder| if binds(&binder) { tree.span(binder) } else { in_pattern(binder) }),
    ))
}

/// The latest declaration of the name at a position, which serves where nothing was derived.
fn global_at(session: &Session, offset: u32) -> Option<(Span, Global)> {
    let (span, name, None) = name_at(session, offset)? else {
        return None;
    };
    let is_earlier = |global| {
        session
            .places
            .iter()
            .all(|place| place.0 != global || place.1.file != FileId::FIRST || place.1.start <= offset)
    };
    let globals = session.scope.history(name).filter_map(|term| {
        if let Node::Global(global) = session.terms.node(term) { Some(global) } else { None }
    });
    Some((span, globals.filter(|&global| is_earlier(global)).last()?))
}
