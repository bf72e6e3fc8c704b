//! Opening folded calls in order to compare them, and knowing when to stop.
//!
//! A proof is finite, so a shortest one never comes back to its own goal under other names for the
//! variables. Nor does it come back with only an accumulator changed.

use rustc_hash::FxHashSet;

use super::Role;
use crate::{Context, Kernel, Meaning, Node, Outcome, Term};

const DEEPEST: usize = 300;

/// The pairs that are being compared by their bodies, one inside the other.
#[derive(Default)]
pub(super) struct Openings {
    keys: Vec<Term>,
    /// The variables of the outermost pair, which are not renamed.
    base: Context,
    /// How many pairs were left closed because of those around them.
    pub refusals: usize,
    /// One was left closed only for its depth, so it may be equal after all.
    pub gave_up: bool,
}

impl Openings {
    pub fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }

    /// The two head forms with any call in them opened, if that may help. [`leave`](Self::leave) must follow.
    pub fn enter(&mut self, kernel: &mut Kernel, sides: [Term; 2]) -> Outcome<Option<[Term; 2]>> {
        let opened = [kernel.widen(sides[0])?, kernel.widen(sides[1])?];
        if opened == [None; 2] {
            return Ok(None);
        }
        if self.keys.is_empty() {
            self.base = kernel.terms.scope(sides[0]).max(kernel.terms.scope(sides[1]));
        }
        let key = key(kernel, self.base, sides)?;
        let repeats = self.keys.contains(&key);
        if repeats || self.keys.len() == DEEPEST {
            self.gave_up |= !repeats;
            self.refusals += 1;
            return Ok(None);
        }
        self.keys.push(key);
        Ok(Some([0, 1].map(|side| opened[side].unwrap_or(sides[side]))))
    }

    pub fn leave(&mut self) {
        self.keys.pop();
    }
}

/// The same for two pairs if each needs a proof of the other's kind.
pub(super) fn key(kernel: &mut Kernel, base: Context, sides: [Term; 2]) -> Outcome<Term> {
    let [(head, mut arguments), (other, mut others)] = sides.map(|side| kernel.terms.spine(side));
    if kernel.recursive_arity(head).is_some() && kernel.recursive_arity(other).is_some() {
        let passive = [accumulators(kernel, head, &arguments)?, accumulators(kernel, other, &others)?];
        if kernel.terms.identical(head, other) {
            for &position in passive[0].iter().filter(|position| passive[1].contains(position)) {
                [arguments[position], others[position]] =
                    innermost_difference(kernel, [arguments[position], others[position]]);
            }
        } else {
            passive[0].iter().for_each(|&position| arguments[position] = Term::HOLE);
            passive[1].iter().for_each(|&position| others[position] = Term::HOLE);
        }
    }
    let (left, right) = (kernel.terms.apply(head, &arguments), kernel.terms.apply(other, &others));
    let pair = kernel.terms.apply(left, &[right]);
    Ok(kernel.terms.up_to_renaming(base, pair))
}

/// Two terms that are equal just if these are: rigid layers around a single difference say nothing.
fn innermost_difference(kernel: &Kernel, mut sides: [Term; 2]) -> [Term; 2] {
    let terms = &kernel.terms;
    while let [Node::Apply(function, argument), Node::Apply(other_function, other_argument)] =
        sides.map(|side| terms.node(side))
        && sides.iter().all(|&side| kernel.role(side) == Role::Rigid)
    {
        sides = match (terms.identical(function, other_function), terms.identical(argument, other_argument)) {
            (true, false) => [argument, other_argument],
            (false, true) => [function, other_function],
            _ => break,
        };
    }
    if terms.identical(sides[0], sides[1]) { [Term::HOLE; 2] } else { sides }
}

/// The positions of the arguments that have no say in which calls `function` goes on to make.
fn accumulators(kernel: &mut Kernel, function: Term, arguments: &[Term]) -> Outcome<Vec<usize>> {
    let Some((mut body, _)) = kernel.unfold_recursive(function) else { return Ok(Vec::new()) };
    let mut parameters = Vec::new();
    while let Node::Lambda(name, domain, inner) = kernel.node(body) {
        parameters.push(kernel.terms.generic_variable(
            kernel.terms.scope(body).max(parameters.last().copied().unwrap_or_default()),
            name,
            domain,
        ));
        body = kernel.terms.open(inner, parameters[parameters.len() - 1]);
    }
    let (mut deciding, mut calls, mut pending, mut seen) =
        (Vec::new(), Vec::new(), vec![body], FxHashSet::default());
    while let Some(part) = pending.pop() {
        kernel.spend(10 + u64::from(kernel.terms.size(part)))?;
        if !seen.insert(part) || !may_call(kernel, function, part) {
            continue;
        }
        let (head, operands) = kernel.terms.spine(part);
        match (kernel.node(part), kernel.node(part).children()) {
            _ if kernel.terms.identical(head, function) && operands.len() >= parameters.len() => {
                pending.extend(&operands);
                calls.push(operands);
            }
            (Node::Case(scrutinee, branches), _) => {
                deciding.push(scrutinee);
                pending.push(branches);
            }
            (Node::Branch(..) | Node::Field(..) | Node::Lambda(..), Some(children)) => {
                pending.extend(<[Term; 2]>::from(children))
            }
            (_, Some(children)) if kernel.role(part) == Role::Rigid => {
                pending.extend(<[Term; 2]>::from(children))
            }
            // A primitive that chooses, such as `intEq n 0 T yes no`, is a `case` on its operands.
            _ if let Some(Meaning::Primitive(primitive)) = kernel.terms.meaning(head)
                && operands.len() > primitive.arity() =>
            {
                deciding.extend(&operands[..primitive.arity()]);
                pending.extend(&operands[primitive.arity()..]);
            }
            _ => deciding.push(part),
        }
    }
    if deciding.iter().any(|&part| may_call(kernel, function, part)) {
        return Ok(Vec::new());
    }
    let mut passive: Vec<_> = (0..parameters.len().min(arguments.len())).collect();
    while let Some(part) = deciding.pop() {
        for position in passive.extract_if(.., |position| kernel.terms.mentions(part, parameters[*position]))
        {
            deciding.extend(calls.iter().map(|call| call[position]));
        }
    }
    passive.retain(|&position| !may_call(kernel, function, arguments[position]));
    Ok(passive)
}

/// Whether `term` mentions `function`, or a name whose value may.
fn may_call(kernel: &Kernel, function: Term, term: Term) -> bool {
    let terms = &kernel.terms;
    terms.subterms(term, |_| true).any(|part| {
        let value = kernel.definition(part).or_else(|| terms.meaning(part)?.value());
        terms.identical(part, function) || value.is_some_and(|value| value >= function)
    })
}
