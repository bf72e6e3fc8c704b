//! Opening folded calls in order to compare them, and knowing when to stop.
//!
//! A proof is finite, so a shortest one never comes back to its own goal under other names for the
//! variables. Nor does it come back with only an accumulator changed.

use rustc_hash::FxHashSet;

use crate::equality::Judge;
use crate::{Context, Meaning, Node, Outcome, Role, Term, Work};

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
    pub fn enter(&mut self, judge: &mut Judge, sides: [Term; 2]) -> Outcome<Option<[Term; 2]>> {
        let opened = [judge.widen(sides[0])?, judge.widen(sides[1])?];
        if opened == [None; 2] {
            return Ok(None);
        }
        if self.keys.is_empty() {
            self.base = judge.terms.scope(sides[0]).max(judge.terms.scope(sides[1]));
        }
        let key = key(judge, self.base, sides)?;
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
pub(super) fn key(judge: &mut Judge, base: Context, sides: [Term; 2]) -> Outcome<Term> {
    let [(head, mut arguments), (other, mut others)] = sides.map(|side| judge.terms.spine(side));
    if judge.terms.recursive_arity(head).is_some() && judge.terms.recursive_arity(other).is_some() {
        let passive = [accumulators(judge, head, &arguments)?, accumulators(judge, other, &others)?];
        if judge.terms.identical(head, other) {
            for &Accumulator { position, is_inspected, is_mixed } in
                passive[0].iter().filter(|one| passive[1].contains(one))
            {
                let pair = [arguments[position], others[position]];
                let matters = if judge.terms.identical(pair[0], pair[1]) { is_mixed } else { is_inspected };
                if !matters {
                    [arguments[position], others[position]] = innermost_difference(judge, pair);
                }
            }
        } else {
            passive[0].iter().for_each(|passive| arguments[passive.position] = Term::HOLE);
            passive[1].iter().for_each(|passive| others[passive.position] = Term::HOLE);
        }
    }
    let (left, right) = (judge.terms.apply(head, &arguments), judge.terms.apply(other, &others));
    let pair = judge.terms.apply(left, &[right]);
    Ok(judge.terms.up_to_renaming(base, pair))
}

/// Two terms that are equal just if these are: rigid layers around a single difference say nothing.
fn innermost_difference(judge: &Judge, mut sides: [Term; 2]) -> [Term; 2] {
    let terms = &*judge.terms;
    while let [Node::Apply(function, argument), Node::Apply(other_function, other_argument)] =
        sides.map(|side| terms.node(side))
        && sides.iter().all(|&side| judge.terms.role(side) == Role::Rigid)
    {
        sides = match (terms.identical(function, other_function), terms.identical(argument, other_argument)) {
            (true, false) => [argument, other_argument],
            (false, true) => [function, other_function],
            _ => break,
        };
    }
    if terms.identical(sides[0], sides[1]) { [Term::HOLE; 2] } else { sides }
}

/// An argument that has no say in which calls a function goes on to make.
#[derive(PartialEq)]
struct Accumulator {
    position: usize,
    /// In a later call it may stand under a head that is not rigid, which can undo a difference.
    is_inspected: bool,
    /// It may stand there with another accumulator, and undo a difference in that.
    is_mixed: bool,
}

fn accumulators(judge: &mut Judge, function: Term, arguments: &[Term]) -> Outcome<Vec<Accumulator>> {
    let Some((mut body, _)) = judge.reducer().unfold_recursive(function) else { return Ok(Vec::new()) };
    let mut parameters = Vec::new();
    while let Node::Lambda(name, domain, inner) = judge.terms.node(body) {
        parameters.push(judge.terms.generic_variable(
            judge.terms.scope(body).max(parameters.last().copied().unwrap_or_default()),
            name,
            domain,
        ));
        body = judge.terms.open(inner, parameters[parameters.len() - 1]);
    }
    let (mut deciding, mut calls, mut pending, mut seen) =
        (Vec::new(), Vec::new(), vec![body], FxHashSet::default());
    while let Some(part) = pending.pop() {
        judge.spend(10 + u64::from(judge.terms.size(part)))?;
        if !seen.insert(part) || !may_call(judge, function, part) {
            continue;
        }
        let (head, operands) = judge.terms.spine(part);
        match (judge.terms.node(part), judge.terms.node(part).children()) {
            _ if judge.terms.identical(head, function) && operands.len() >= parameters.len() => {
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
            (_, Some(children)) if judge.terms.role(part) == Role::Rigid => {
                pending.extend(<[Term; 2]>::from(children))
            }
            // A primitive that chooses, such as `intEq n 0 T yes no`, is a `case` on its operands.
            _ if let Some(Meaning::Primitive(primitive)) = judge.terms.meaning(head)
                && operands.len() > primitive.arity() =>
            {
                deciding.extend(&operands[..primitive.arity()]);
                pending.extend(&operands[primitive.arity()..]);
            }
            _ => deciding.push(part),
        }
    }
    if deciding.iter().any(|&part| may_call(judge, function, part)) {
        return Ok(Vec::new());
    }
    let terms = &*judge.terms;
    // The positions whose arguments can come to stand in these terms.
    let feeding = |mut parts: Vec<Term>| {
        let (mut others, mut found) = (Vec::from_iter(0..parameters.len()), Vec::new());
        while let Some(part) = parts.pop() {
            for position in others.extract_if(.., |position| terms.mentions(part, parameters[*position])) {
                parts.extend(calls.iter().map(|call| call[position]));
                found.push(position);
            }
        }
        found
    };
    let (deciding, mut passive) =
        (feeding(deciding), Vec::from_iter(0..parameters.len().min(arguments.len())));
    passive.retain(|position| !deciding.contains(position));
    let updates = calls.iter().flat_map(|call| passive.iter().map(|&position| call[position]));
    let parts = updates.flat_map(|update| terms.subterms(update, |_| true));
    let inspecting: Vec<_> =
        parts.filter(|&part| terms.node(part).children().is_some() && !terms.is_rigid(part)).collect();
    let mixes = |&part: &Term| {
        passive.iter().filter(|&&position| terms.mentions(part, parameters[position])).count() > 1
    };
    let (mixed, inspected) =
        (feeding(inspecting.iter().copied().filter(mixes).collect()), feeding(inspecting));
    passive.retain(|&position| !may_call(judge, function, arguments[position]));
    let accumulator = |position| Accumulator {
        position,
        is_inspected: inspected.contains(&position),
        is_mixed: mixed.contains(&position),
    };
    Ok(passive.into_iter().map(accumulator).collect())
}

/// Whether `term` mentions `function`, or a name whose value may.
fn may_call(judge: &Judge, function: Term, term: Term) -> bool {
    let terms = &*judge.terms;
    terms.subterms(term, |_| true).any(|part| {
        let value = judge.terms.definition(part).or_else(|| terms.meaning(part)?.value());
        terms.identical(part, function) || value.is_some_and(|value| value >= function)
    })
}
