//! Function patterns in a spec with η. Matching goes by shape, so no instance may be an η-redex.

use crate::system::{Pattern, Reading};
use crate::typing::Checker;
use crate::{Node, Outcome};

/// Whether η can shorten a function whose body fits a pattern.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shortening {
    Never,
    /// The body is a path `(f : T) (?a x)`, so only if this `?a` can be the identity.
    IfIdentity(usize),
    Possible,
}

/// The functions inside `body` are taken to be ones that η never shortens.
pub(super) fn shortening(body: &Pattern) -> Shortening {
    let last = match body {
        Pattern::Variable { .. } => return Shortening::Possible,
        Pattern::Product(..) | Pattern::Lambda(_) | Pattern::Bound(0, _) => return Shortening::Never,
        Pattern::Rigid(..) | Pattern::Bound(..) | Pattern::Path(_) => body.parts().last(),
    };
    match (body, last) {
        (Pattern::Path(_), Some(Pattern::Variable { number, bound })) if bound[..] == [0] => {
            Shortening::IfIdentity(*number)
        }
        (_, Some(Pattern::Variable { bound, .. })) if bound.contains(&0) => Shortening::Possible,
        (_, Some(Pattern::Bound(0, arguments))) if arguments.is_empty() => Shortening::Possible,
        _ => Shortening::Never,
    }
}

/// Whether only typing keeps the instances of one pattern from shortening to those of the other.
/// The terms in the middle of an equation are not typed, so two such patterns are not apart.
pub(super) fn may_meet_by_eta(first: &Pattern, second: &Pattern) -> bool {
    [(first, second), (second, first)].into_iter().any(|pair| match pair {
        (Pattern::Lambda(parts), Pattern::Rigid(..) | Pattern::Bound(..) | Pattern::Path(_)) => {
            shortening(&parts[1]) != Shortening::Never
        }
        _ => false,
    })
}

/// Whether the types of this reading rule out each η-redex that the shape of `pattern` allows.
pub(super) fn stays_long(checker: &mut Checker, reading: &Reading, pattern: &Pattern) -> Outcome<bool> {
    if let Pattern::Lambda(parts) = pattern
        && let Shortening::IfIdentity(number) = shortening(&parts[1])
        && !changes_sort(checker, reading, number)?
    {
        return Ok(false);
    }
    for part in pattern.parts() {
        if !stays_long(checker, reading, part)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether this variable is a function between types of different sorts, and so is not the identity.
fn changes_sort(checker: &mut Checker, reading: &Reading, number: usize) -> Outcome<bool> {
    let of = checker.terms.binding(reading.variables[number]).1;
    let Node::Product(_, _, domain, codomain) = checker.terms.node(of) else { return Ok(false) };
    if !checker.system.keeps_sorts || checker.terms.uses_binder(codomain) {
        return Ok(false);
    }
    let from = checker.sorts_of(reading.context, domain)?;
    let to = checker.sorts_of(reading.context, codomain)?;
    Ok(!from.is_empty() && !to.is_empty() && from != to)
}
