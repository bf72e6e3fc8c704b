//! Full normal forms, at once or one step at a time.

use rustc_hash::FxHashMap;

use super::Reduction;
use crate::machine::{Machine, Strategy};
use crate::{Context, Kernel, Node, Outcome, Term};

impl Kernel {
    /// The normal form of `term`. Substitution and the closure machine take turns, since the
    /// first wins on shared results and the second on long computations.
    pub fn normal_form(&mut self, term: Term) -> Outcome<Term> {
        let mut done = FxHashMap::default();
        let mut machine = None;
        let result = self.take_turns(
            |kernel| kernel.normalise_by_substitution(term, &mut done),
            |kernel| {
                let machine =
                    machine.get_or_insert_with(|| Machine::normalising(kernel, term, Strategy::Need));
                machine.normal_form(kernel).map(Some)
            },
        );
        self.blame(&[term], result)
    }

    /// Alternates two ways to one answer, with growing budgets. `second` gives up by returning `None`.
    pub(crate) fn take_turns<T>(
        &mut self,
        mut first: impl FnMut(&mut Kernel) -> Outcome<T>,
        mut second: impl FnMut(&mut Kernel) -> Outcome<Option<T>>,
    ) -> Outcome<T> {
        let mut share = 40_000;
        loop {
            // Substitution keeps all that it builds, so it stops while the machine still has room.
            let has_room = self.memory() < self.budget.memory_limit / 2 || share == 40_000;
            if has_room && let Some(answer) = self.turn(share, &mut first)? {
                return Ok(answer);
            }
            match self.turn(share.saturating_mul(8), &mut second) {
                // Substitution can pass over a loop that both sides share.
                Err(crate::Halt::Loop) => {
                    let cycle = std::mem::take(&mut self.cycle);
                    return self.within(share.saturating_mul(4), first)?.ok_or_else(|| self.looped(cycle));
                }
                Err(halt) => return Err(halt),
                Ok(Some(Some(answer))) => return Ok(answer),
                Ok(Some(None)) => return first(self),
                Ok(None) => share = share.saturating_mul(2),
            }
        }
    }

    pub fn normalise_by_substitution(
        &mut self,
        term: Term,
        done: &mut FxHashMap<Term, Term>,
    ) -> Outcome<Term> {
        if let Some(&normal) = done.get(&term) {
            return Ok(normal);
        }
        let head_form = self.rolled_head_form(term)?;
        let normal = match self.node(head_form).children() {
            Some(_) => self.needing([term, term], |kernel| kernel.normalise_parts(head_form, done))?,
            None => head_form,
        };
        done.insert(term, normal);
        Ok(normal)
    }

    fn normalise_parts(&mut self, term: Term, done: &mut FxHashMap<Term, Term>) -> Outcome<Term> {
        let node = self.node(term);
        let Some(opened) = self.terms.open_pair(term, term, Context::EMPTY) else { return Ok(term) };
        let [(first, _), (second, _)] = opened.pairs;
        let (first, second) = self.nested(|kernel| {
            let first = match node {
                Node::Apply(..) => kernel.normalise_parts(first, done)?,
                _ => kernel.normalise_by_substitution(first, done)?,
            };
            Ok((first, kernel.normalise_by_substitution(second, done)?))
        })?;
        let normal = self.replace_children(term, opened.variable, first, second);
        Ok(match self.eta_contract(normal).filter(|_| self.system.eta) {
            Some(function) => {
                self.trace(normal, function, Reduction::Eta);
                function
            }
            None => normal,
        })
    }

    /// The leftmost-outermost step of `term`. With `weak`, only a step that its head needs.
    pub fn leftmost_step(&mut self, term: Term, weak: bool) -> Outcome<Option<(Term, Reduction)>> {
        let (head, arguments) = self.terms.spine(term);
        if let Some(arity) = self.recursive_arity(head).filter(|&arity| arity <= arguments.len()) {
            let call = self.terms.apply(head, &arguments[..arity]);
            // A call that runs for long is not one that stays folded.
            if self.within(100_000, |kernel| kernel.rolled_head_form(call))? != Some(call) {
                let step = self.unfold_recursive(head);
                return Ok(step.map(|(body, rule)| (self.terms.apply(body, &arguments), rule)));
            }
        }
        if weak && self.reduce_head(term, super::Unfold::Never)? == term && self.definition(head).is_none() {
            return Ok(None);
        }
        self.step_in_spine(term)
    }

    fn step_in_spine(&mut self, term: Term) -> Outcome<Option<(Term, Reduction)>> {
        if let Some(step) = self.contract(term)? {
            return Ok(Some(step));
        }
        if let Some(function) = self.eta_contract(term).filter(|_| self.system.eta) {
            return Ok(Some((function, Reduction::Eta)));
        }
        let Some(opened) = self.terms.open_pair(term, term, Context::EMPTY) else { return Ok(None) };
        let [(first, _), (second, _)] = opened.pairs;
        self.nested(|kernel| {
            let in_first = match kernel.node(term) {
                Node::Apply(..) => kernel.step_in_spine(first)?,
                _ => kernel.leftmost_step(first, false)?,
            };
            if let Some((first, rule)) = in_first {
                return Ok(Some((kernel.terms.reassemble(term, opened.variable, first, second), rule)));
            }
            let step = kernel.leftmost_step(second, false)?;
            Ok(step
                .map(|(second, rule)| (kernel.terms.reassemble(term, opened.variable, first, second), rule)))
        })
    }

    /// `term` with no β-redex left, and no name unfolded.
    pub fn without_redexes(&mut self, mut term: Term) -> Outcome<Term> {
        while let (head, arguments) = self.terms.spine(term)
            && let (Node::Lambda(_, _, body), Some(&argument)) = (self.node(head), arguments.first())
        {
            self.spend(8)?;
            let result = self.terms.instantiate(body, &[argument]);
            term = self.terms.apply(result, &arguments[1..]);
        }
        let Some(opened) = self.terms.open_pair(term, term, Context::EMPTY) else { return Ok(term) };
        let [(first, _), (second, _)] = opened.pairs;
        let (first, second) =
            self.nested(|kernel| Ok((kernel.without_redexes(first)?, kernel.without_redexes(second)?)))?;
        Ok(self.terms.reassemble(term, opened.variable, first, second))
    }
}
