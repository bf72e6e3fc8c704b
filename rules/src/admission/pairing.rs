//! η for pairs: `pair ?s ?t (first ?a ?b ?p) (second ?c ?d ?p)` to `?p`.
//!
//! It is the one rewrite that may repeat a variable without being trusted. Such a rule is confluent only on terms that
//! normalise (Klop, 1980), and laying patterns over each other does not find its overlaps. So the rules
//! around it must be exactly those of a product.

use super::Proposal;
use crate::system::{Pattern, Rewrite};
use crate::typing::Checker;
use crate::{Context, Meaning, Node, Outcome, Term, Terms};

/// The variable on the right, if the left side applies its head to variables, and then to two or
/// more calls that have that one as their last argument.
pub(super) fn projected_variable(terms: &Terms, proposal: &Proposal) -> Option<Context> {
    let Node::Local(whole) = terms.node(proposal.right) else { return None };
    let is_parameter = |&term: &Term| matches!(terms.node(term), Node::Local(other) if other != whole);
    let is_projection = |&term: &Term| {
        let (head, arguments) = terms.spine(term);
        matches!(terms.meaning(head), Some(Meaning::Computing { .. }))
            && arguments
                .split_last()
                .is_some_and(|(&last, earlier)| last == proposal.right && earlier.iter().all(is_parameter))
    };
    let arguments = terms.spine(proposal.left).1;
    let parts = &arguments[arguments.iter().take_while(|term| is_parameter(term)).count()..];
    (parts.len() > 1 && parts.iter().all(is_projection)).then_some(whole)
}

/// Whether an η rule has only its own β rules around it, and is about terms that normalise.
pub(super) fn is_product(checker: &mut Checker, rule: &Rewrite) -> Outcome<bool> {
    let (system, pair) = (checker.system, checker.terms.declaration(rule.head).clone());
    let (mut heads, mut parameters) = (vec![pair.term], 0);
    for (position, part) in rule.arguments.iter().enumerate() {
        match part {
            Pattern::Rigid(head, arguments) if projects(checker, *head, arguments.len(), rule, position) => {
                heads.push(*head);
            }
            Pattern::Variable { .. } => parameters += 1,
            _ => return Ok(false),
        }
    }
    let terms = &*checker.terms;
    let mut others =
        system.rewrites.iter().filter(|other| !heads.contains(&terms.declaration(other.head).term));
    if pair.rewrites.len() > 1 || others.any(|other| mentions(&other.arguments, &heads)) {
        return Ok(false);
    }

    // The type of a pair fixes its parameters, so both ways to take one apart and rebuild it agree.
    let (variables, of) = checker.reducer().telescope(Context::EMPTY, pair.types[0])?;
    let stated = variables.iter().take(parameters).map(|&variable| checker.terms.variable(variable));
    if variables.len() != rule.arguments.len()
        || !checker.terms.is_rigid(of)
        || !checker.terms.spine(of).1.into_iter().eq(stated)
    {
        return Ok(false);
    }
    let sorts = checker.sorts_of(variables.last().copied().unwrap_or(Context::EMPTY), of)?;
    let may_recurse = system.has_data() || sorts.iter().any(|&sort| system.is_lowest(sort));
    Ok(!(system.has_equirecursion || system.recursion && may_recurse))
}

/// Whether the only rule of `head` takes the argument at `position` out of what `eta` is about.
fn projects(checker: &Checker, head: Term, arity: usize, eta: &Rewrite, position: usize) -> bool {
    let terms = &*checker.terms;
    let Node::Global(global) = terms.node(head) else { return false };
    let &[only] = &terms.declaration(global).rewrites[..] else { return false };
    let rule = &checker.system.rewrites[only];
    let Some((Pattern::Rigid(pair, fields), earlier)) = rule.arguments.split_last() else { return false };
    let Some(&Pattern::Variable { number, .. }) = fields.get(position) else { return false };
    (*pair, fields.len(), rule.arguments.len())
        == (terms.declaration(eta.head).term, eta.arguments.len(), arity)
        && earlier.iter().chain(&**fields).all(|pattern| matches!(pattern, Pattern::Variable { .. }))
        && terms.node(rule.right) == Node::Bound((rule.variables.len() - 1 - number) as u32)
}

fn mentions(patterns: &[Pattern], heads: &[Term]) -> bool {
    patterns.iter().any(|pattern| {
        matches!(pattern, Pattern::Rigid(head, _) if heads.contains(head)) || mentions(pattern.parts(), heads)
    })
}
