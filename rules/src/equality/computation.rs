//! Comparison on the closure machine, which reaches the e-graph as one long step.

use super::{Cause, Fact};
use crate::equality::Judge;
use crate::reduction::machine::Machine;
use crate::{Node, Outcome, Term};

pub(super) struct Computation {
    wholes: (Term, Term),
    /// The machine at work, the pair that it compares, and the applications around that pair.
    running: Option<(Machine, (Term, Term), Vec<Fact>)>,
    /// A lone argument is given up when the budget is down to this, as it may have no normal form.
    reserve: u64,
}

impl Computation {
    pub fn new(judge: &Judge, left: Term, right: Term) -> Computation {
        Computation { wholes: (left, right), running: None, reserve: judge.budget.left() / 2 }
    }

    /// As [`Machine::compare`]. If just one argument differs it is tried alone first: the rest of
    /// the term would keep all of its computation in memory.
    pub fn compare(&mut self, judge: &mut Judge) -> Outcome<Option<bool>> {
        let start = |judge: &Judge, (pair, around): ((Term, Term), _)| {
            (Machine::comparing(judge.terms, pair.0, pair.1), pair, around)
        };
        loop {
            let (machine, pair, around) = self.running.get_or_insert_with(|| {
                start(judge, lone_argument(judge, self.wholes).unwrap_or((self.wholes, Vec::new())))
            });
            let is_whole = around.is_empty();
            let verdict = if is_whole || judge.budget.left() > self.reserve {
                match machine.compare(&mut judge.reducer()) {
                    Err(crate::Halt::Loop) if !is_whole => None,
                    verdict => verdict?,
                }
            } else {
                None
            };
            if verdict == Some(true) {
                judge.facts = std::mem::take(around);
                judge.facts.push(Fact::Equal(pair.0, pair.1, Cause::Computation));
            }
            if verdict == Some(true) || is_whole {
                return Ok(verdict);
            }
            self.running = Some(start(judge, (self.wholes, Vec::new())));
        }
    }
}

fn lone_argument(judge: &Judge, (mut left, mut right): (Term, Term)) -> Option<((Term, Term), Vec<Fact>)> {
    let mut around = Vec::new();
    while let (Node::Apply(function, argument), Node::Apply(other_function, other_argument)) =
        (judge.terms.node(left), judge.terms.node(right))
    {
        around.push(Fact::Alike(left, right, None));
        if judge.terms.identical(function, other_function) {
            return Some(((argument, other_argument), around));
        }
        (left, right) =
            judge.terms.identical(argument, other_argument).then_some((function, other_function))?;
    }
    None
}
