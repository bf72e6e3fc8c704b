//! What stays true of a term whatever its pattern variables stand for.

use rustc_hash::FxHashSet;

use crate::{Context, Node, Term, Terms};

/// Whether every instance of the normal form `term` mentions one of the `bound` variables.
pub(super) fn always_mentions(terms: &Terms, term: Term, bound: &[Context]) -> bool {
    let (mut pending, mut seen) = (vec![term], FxHashSet::default());
    while let Some(term) = pending.pop() {
        if !seen.insert(term) {
            continue;
        }
        let (head, arguments) = terms.spine(term);
        match terms.node(head) {
            Node::Local(variable) if bound.contains(&variable) => return true,
            Node::Product(_, _, domain, codomain) => pending.extend([domain, codomain]),
            // η may drop the domain.
            Node::Lambda(_, _, body) => pending.push(body),
            node if matches!(node, Node::Bound(_)) || terms.is_rigid(head) => pending.extend(arguments),
            _ => {}
        }
    }
    false
}

/// Whether the normal form `term` is made of rigid parts alone.
pub(super) fn is_ground(terms: &Terms, term: Term) -> bool {
    terms
        .subterms(term, |_| true)
        .all(|part| terms.is_rigid(part) || matches!(terms.node(part), Node::Bound(_)))
}
