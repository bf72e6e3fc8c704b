//! What stays true of a term whatever its pattern variables stand for.

use rustc_hash::FxHashSet;

use crate::{Context, Kernel, Meaning, Node, Term};

/// Whether no substitution or reduction changes the head of `term`.
pub fn is_rigid(kernel: &Kernel, term: Term) -> bool {
    let head = kernel.terms.head(term);
    match kernel.node(head) {
        Node::Sort(_) | Node::Product(..) | Node::Integer(_) | Node::Literal(_) => true,
        _ => matches!(
            kernel.terms.meaning(head),
            Some(Meaning::Rigid | Meaning::Data | Meaning::Constructor { .. })
        ),
    }
}

/// Whether every instance of the normal form `term` mentions one of the `bound` variables.
pub(super) fn always_mentions(kernel: &Kernel, term: Term, bound: &[Context]) -> bool {
    let (mut pending, mut seen) = (vec![term], FxHashSet::default());
    while let Some(term) = pending.pop() {
        if !seen.insert(term) {
            continue;
        }
        let (head, arguments) = kernel.terms.spine(term);
        match kernel.node(head) {
            Node::Local(variable) if bound.contains(&variable) => return true,
            Node::Product(_, _, domain, codomain) => pending.extend([domain, codomain]),
            // η may drop the domain.
            Node::Lambda(_, _, body) => pending.push(body),
            node if matches!(node, Node::Bound(_)) || is_rigid(kernel, head) => pending.extend(arguments),
            _ => {}
        }
    }
    false
}

/// Whether the normal form `term` is made of rigid parts alone.
pub(super) fn is_ground(kernel: &Kernel, term: Term) -> bool {
    kernel
        .terms
        .subterms(term, |_| true)
        .all(|part| is_rigid(kernel, part) || matches!(kernel.node(part), Node::Bound(_)))
}
