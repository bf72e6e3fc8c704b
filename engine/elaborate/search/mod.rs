//! Looking for terms of a type: all of them, smallest first, or one at random. The checker has the last word on each.

mod enumeration;
mod goals;
mod random;
mod simple;

pub use enumeration::{Ending, inhabitants};
pub use goals::replaced;
pub use random::Generator;
use sortal_rules::typing::{Checker, Demand};
use sortal_rules::{Context, Node, Outcome, Term};

/// `term` as the rules have it, with a type, if they accept it.
pub fn accepted(
    checker: &mut Checker,
    context: Context,
    term: Term,
    demand: Demand,
) -> Outcome<Option<(Term, Term)>> {
    let terms = &*checker.terms;
    // The rules take a free variable's word for its type.
    let is_stray = |part| matches!(terms.node(part), Node::Local(variable) if !terms.ancestors(context).any(|entry| entry == variable));
    if terms.subterms(term, |part| terms.scope(part) > Context::EMPTY).any(is_stray) {
        return Ok(None);
    }
    let derivation = checker.derive_one(context, term, demand)?;
    Ok(derivation.answers(0).first().map(|&answer| (derivation[answer].term, derivation[answer].of)))
}
