//! The term at a place, with its type.

use sortal_rules::Term;
use sortal_rules::typing::Rule;

use super::{Index, contains};
use crate::questions::occurrences::visit_occurrences;
use crate::session::Session;
use crate::source::Span;

/// The index is made only if it is needed, as it covers the whole file.
pub fn judgment_at(session: &mut Session, index: &mut Option<Index>, offset: u32) -> Option<(Span, String)> {
    let derived = term_at(session, offset);
    let is_leaf = derived.is_some_and(|found| session.terms.node(found.1).children().is_none());
    // A global name has a type even where nothing was derived.
    let mut named = || {
        let mention = index.get_or_insert_with(|| Index::of(session)).at(offset)?;
        let name = mention.global.filter(|&name| session.terms.meaning(name).is_some())?;
        Some((mention.span, name, *session.terms.declared_types(name).first()?))
    };
    let named = if is_leaf { None } else { named() };
    let (span, term, of) = derived.filter(|found| named.is_none_or(|named| named.0 == found.0)).or(named)?;
    let of = session.wording().tidy(of);
    let mut printer = session.printer();
    Some((span, format!("{} : {}", printer.brief(term), printer.brief(of))))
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
