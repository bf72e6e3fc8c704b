//! Pattern variables whose values are forced by typing.
//!
//! A pattern is linear, so `head ?a (cons ?b ?x ?rest)` needs the equation `?b = ?a`. With `?a` put
//! for `?b` that equation is gone, and most rules can be checked with no hypotheses at all.

use rustc_hash::FxHashMap;

use super::Proposal;
use crate::equality::Consequences;
use crate::system::Reading;
use crate::typing::Checker;
use crate::{Context, Entry, Node, Term, Terms};

/// The rule over fewer variables, if its equations force some that its right side does not mention.
/// Whatever matches the rule equals an instance of the result.
pub(super) fn without_forced(
    checker: &mut Checker,
    proposal: &Proposal,
    rule: &Reading,
    known: &Consequences,
) -> Option<Reading> {
    // Only where equal types have equal sorts can a term stand in for any other that it equals.
    if !checker.system.keeps_sorts || checker.terms.last_equation(rule.context) == Context::EMPTY {
        return None;
    }
    let entries: Vec<_> = checker.terms.ancestors(rule.context).collect();
    let (mut values, mut context) = (FxHashMap::default(), Context::EMPTY);
    let mut variables = proposal.variables.clone();
    for entry in entries.into_iter().rev() {
        if let Entry::Equation(origin, left, right) = checker.terms.last_entry(entry) {
            let [left, right] = [left, right].map(|side| put(checker.terms, &values, side));
            if !checker.terms.identical(left, right) {
                context = checker.terms.extend(context, Entry::Equation(origin, left, right));
            }
            continue;
        }
        let number = rule.variables.iter().position(|&variable| variable == entry)?;
        let value = match forced_value(checker, known, entry, &values) {
            Some(value) if !checker.terms.mentions(proposal.right, proposal.variables[number]) => {
                put(checker.terms, &values, value)
            }
            _ => {
                let of = checker.terms.binding(entry).1;
                let of = put(checker.terms, &values, of);
                context = checker.terms.extend(context, Entry::Variable(checker.terms.unnamed, of));
                variables[number] = context;
                checker.terms.variable(context)
            }
        };
        values.insert(entry, value);
    }
    let is_smaller = variables.iter().zip(&proposal.variables).any(|(new, written)| new == written);
    is_smaller.then(|| Reading {
        variables,
        context,
        left: put(checker.terms, &values, rule.left),
        ..rule.clone()
    })
}

/// The smallest term that equals `variable` and mentions only the `earlier` ones.
fn forced_value(
    checker: &Checker,
    known: &Consequences,
    variable: Context,
    earlier: &FxHashMap<Context, Term>,
) -> Option<Term> {
    let terms = &*checker.terms;
    let is_earlier = |part| !matches!(terms.node(part), Node::Local(other) if !earlier.contains_key(&other));
    known
        .equals(terms, terms.variable(variable))
        .filter(|&term| terms.subterms(term, |part| terms.scope(part) != Context::EMPTY).all(is_earlier))
        .min_by_key(|&term| (terms.size(term), term))
}

/// `term` with these values for its free variables.
pub(super) fn put(terms: &mut Terms, values: &FxHashMap<Context, Term>, term: Term) -> Term {
    terms.replace(
        term,
        |terms, part, _| terms.scope(part) == Context::EMPTY,
        |terms, leaf, _| values.get(&terms.scope(leaf)).copied().unwrap_or(leaf),
    )
}
