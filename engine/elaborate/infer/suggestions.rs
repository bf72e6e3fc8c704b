//! What a moment's search finds for a goal.

use sortal_rules::{Context, Entry, Halt, Outcome, Term, Work};

use super::Inferrer;
use crate::elaborate::search::inhabitants;
use crate::elaborate::unify::Requirement;

const MOST_SUGGESTED: usize = 3;
const STEPS_FOR_A_GOAL: u64 = 2_000_000;
const LONGEST_CONTEXT: usize = 200;

impl Inferrer<'_> {
    /// Terms that the checker accepts at the goal, over the variables of its context.
    pub(super) fn suggestions(&mut self, goal: Requirement) -> Outcome<Vec<Term>> {
        let mut entries: Vec<_> = self.unifier.checker.terms.ancestors(goal.context).collect();
        if goal.expected == Term::HOLE
            || entries.len() > LONGEST_CONTEXT
            || self.unifier.is_incomplete(goal.expected)
        {
            return Ok(Vec::new());
        }
        // The context is copied, with what has been inferred put into it.
        let (mut context, mut originals, mut copies, mut names) =
            (Context::EMPTY, Vec::new(), Vec::new(), Vec::new());
        while let Some(entry) = entries.pop() {
            let written = self.unifier.checker.terms.last_entry(entry);
            let mut copy = |term| {
                let term = self.unifier.fill(term);
                self.unifier.checker.terms.substitute(term, &originals, &copies)
            };
            let copied = match written {
                Entry::Variable(name, of) => Entry::Variable(name, copy(of)),
                Entry::Definition(name, of, value) => Entry::Definition(name, copy(of), copy(value)),
                Entry::Equation(origin, left, right) => Entry::Equation(origin, copy(left), copy(right)),
            };
            let terms = &mut *self.unifier.checker.terms;
            context = terms.extend(context, copied);
            if !matches!(copied, Entry::Equation(..)) {
                names.extend(
                    self.names
                        .iter()
                        .any(|local| local.1 == terms.variable(entry))
                        .then(|| terms.variable(context)),
                );
                originals.push(entry);
                copies.push(terms.variable(context));
            }
        }
        let (of, checker) = (self.unifier.fill(goal.expected), &mut self.unifier.checker);
        let (of, mut found) = (checker.terms.substitute(of, &originals, &copies), Vec::new());
        names.reverse();
        names.extend(self.setting.scope.for_search(checker.terms));
        let steps = STEPS_FOR_A_GOAL.min(checker.budget.remaining() / 20);
        if checker.turn(steps, |checker| {
            inhabitants(checker, (context, of), (&names, None), MOST_SUGGESTED, &mut found)
        }) == Err(Halt::Interrupted)
        {
            return Err(Halt::Interrupted);
        }
        Ok(found)
    }
}
