//! Full normal forms, at once or one step at a time.

use rustc_hash::FxHashMap;

use super::Reduction;
use crate::reduction::Reducer;
use crate::reduction::machine::{Machine, Strategy};
use crate::{Context, Node, Outcome, Term, Work};

const STEPS_TO_NORMALISE: u64 = 200_000;

impl Reducer<'_> {
    /// The normal form of `term`. Substitution and the closure machine take turns, since the
    /// first wins on shared results and the second on long computations.
    pub fn normal_form(&mut self, term: Term) -> Outcome<Term> {
        let mut done = FxHashMap::default();
        let mut machine = None;
        let result = self.take_turns(
            |reducer| reducer.normalise_by_substitution(term, &mut done),
            |reducer| {
                let machine =
                    machine.get_or_insert_with(|| Machine::normalising(reducer.terms, term, Strategy::Need));
                machine.normal_form(reducer).map(Some)
            },
        );
        self.budget.blame(&[term], result)
    }

    /// The normal form, unless it is long in coming.
    pub(crate) fn early_normal_form(&mut self, term: Term) -> Outcome<Option<Term>> {
        self.within(STEPS_TO_NORMALISE, |reducer| {
            reducer.normalise_by_substitution(term, &mut FxHashMap::default())
        })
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
        let normal = match self.terms.node(head_form).children() {
            Some(_) => self.needing([term, term], |reducer| reducer.normalise_parts(head_form, done))?,
            None => head_form,
        };
        done.insert(term, normal);
        Ok(normal)
    }

    pub(super) fn normalise_parts(&mut self, term: Term, done: &mut FxHashMap<Term, Term>) -> Outcome<Term> {
        let node = self.terms.node(term);
        let Some(opened) = self.terms.open_pair(term, term, Context::EMPTY) else { return Ok(term) };
        let [(first, _), (second, _)] = opened.pairs;
        let (first, second) = self.nested(|reducer| {
            let first = match node {
                Node::Apply(..) => reducer.normalise_parts(first, done)?,
                _ => reducer.normalise_by_substitution(first, done)?,
            };
            Ok((first, reducer.normalise_by_substitution(second, done)?))
        })?;
        let normal = self.replace_children(term, opened.variable, first, second);
        Ok(match self.terms.eta_contract(normal).filter(|_| self.system.eta) {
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
        if let Some(arity) = self.terms.recursive_arity(head).filter(|&arity| arity <= arguments.len()) {
            let call = self.terms.apply(head, &arguments[..arity]);
            // A call that runs for long is not one that stays folded.
            if self.within(100_000, |reducer| reducer.rolled_head_form(call))? != Some(call) {
                let step = self.unfold_recursive(head);
                return Ok(step.map(|(body, rule)| (self.terms.apply(body, &arguments), rule)));
            }
        }
        if weak
            && self.reduce_head(term, super::Unfold::Never)? == term
            && self.terms.definition(head).is_none()
        {
            return Ok(None);
        }
        self.step_in_spine(term)
    }

    fn step_in_spine(&mut self, term: Term) -> Outcome<Option<(Term, Reduction)>> {
        if let Some(step) = self.contract(term)? {
            return Ok(Some(step));
        }
        if let Some(function) = self.terms.eta_contract(term).filter(|_| self.system.eta) {
            return Ok(Some((function, Reduction::Eta)));
        }
        let Some(opened) = self.terms.open_pair(term, term, Context::EMPTY) else { return Ok(None) };
        let [(first, _), (second, _)] = opened.pairs;
        self.nested(|reducer| {
            let in_first = match reducer.terms.node(term) {
                Node::Apply(..) => reducer.step_in_spine(first)?,
                _ => reducer.leftmost_step(first, false)?,
            };
            if let Some((first, rule)) = in_first {
                return Ok(Some((reducer.terms.reassemble(term, opened.variable, first, second), rule)));
            }
            let step = reducer.leftmost_step(second, false)?;
            Ok(step
                .map(|(second, rule)| (reducer.terms.reassemble(term, opened.variable, first, second), rule)))
        })
    }

    /// `term` with no β-redex left, and no name unfolded.
    pub fn without_redexes(&mut self, mut term: Term) -> Outcome<Term> {
        while let (head, arguments) = self.terms.spine(term)
            && let (Node::Lambda(_, _, body), Some(&argument)) = (self.terms.node(head), arguments.first())
        {
            self.spend(8)?;
            let result = self.terms.instantiate(body, &[argument]);
            term = self.terms.apply(result, &arguments[1..]);
        }
        let Some(opened) = self.terms.open_pair(term, term, Context::EMPTY) else { return Ok(term) };
        let [(first, _), (second, _)] = opened.pairs;
        let (first, second) =
            self.nested(|reducer| Ok((reducer.without_redexes(first)?, reducer.without_redexes(second)?)))?;
        Ok(self.terms.reassemble(term, opened.variable, first, second))
    }
}
