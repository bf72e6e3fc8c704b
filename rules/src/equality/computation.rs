//! Comparison on the closure machine, which reaches the e-graph as one long step.

use super::{Cause, Fact};
use crate::machine::Machine;
use crate::{Kernel, Node, Outcome, Term};

pub(super) struct Computation {
    wholes: (Term, Term),
    /// The machine at work, the pair that it compares, and the applications around that pair.
    running: Option<(Machine, (Term, Term), Vec<Fact>)>,
    /// A lone argument is given up when the budget is down to this, as it may have no normal form.
    reserve: u64,
}

impl Computation {
    pub fn new(kernel: &Kernel, left: Term, right: Term) -> Computation {
        Computation { wholes: (left, right), running: None, reserve: kernel.budget.left() / 2 }
    }

    /// As [`Machine::compare`]. If just one argument differs it is tried alone first: the rest of
    /// the term would keep all of its computation in memory.
    pub fn compare(&mut self, kernel: &mut Kernel) -> Outcome<Option<bool>> {
        let start = |kernel: &Kernel, (pair, around): ((Term, Term), _)| {
            (Machine::comparing(kernel, pair.0, pair.1), pair, around)
        };
        loop {
            let (machine, pair, around) = self.running.get_or_insert_with(|| {
                start(kernel, lone_argument(kernel, self.wholes).unwrap_or((self.wholes, Vec::new())))
            });
            let is_whole = around.is_empty();
            let verdict = if is_whole || kernel.budget.left() > self.reserve {
                match machine.compare(kernel, kernel.system.eta) {
                    Err(crate::Halt::Loop) if !is_whole => None,
                    verdict => verdict?,
                }
            } else {
                None
            };
            if verdict == Some(true) {
                kernel.facts = std::mem::take(around);
                kernel.facts.push(Fact::Equal(pair.0, pair.1, Cause::Computation));
            }
            if verdict == Some(true) || is_whole {
                return Ok(verdict);
            }
            self.running = Some(start(kernel, (self.wholes, Vec::new())));
        }
    }
}

fn lone_argument(kernel: &Kernel, (mut left, mut right): (Term, Term)) -> Option<((Term, Term), Vec<Fact>)> {
    let mut around = Vec::new();
    while let (Node::Apply(function, argument), Node::Apply(other_function, other_argument)) =
        (kernel.node(left), kernel.node(right))
    {
        around.push(Fact::Alike(left, right, None));
        if kernel.terms.identical(function, other_function) {
            return Some(((argument, other_argument), around));
        }
        (left, right) =
            kernel.terms.identical(argument, other_argument).then_some((function, other_function))?;
    }
    None
}
