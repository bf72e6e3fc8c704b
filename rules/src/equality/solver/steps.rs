//! The single steps that the stages may ask for. Each is checked here, or worked out by reduction.

use std::rc::Rc;

use super::Solver;
use crate::equality::{Cause, Detail};
use crate::reduction::Reduction;
use crate::{Context, Doubt, Outcome, Term};

impl Solver<'_> {
    /// The result of this one of the spec's rewrites, if it fits `redex` as it stands.
    pub(super) fn rewrite(&mut self, number: usize, redex: Term) -> Outcome<Option<Term>> {
        let (rule, (head, arguments)) = (&self.judge.system.rewrites[number], self.judge.terms.spine(redex));
        let result = self.judge.reducer().rewrite(rule, &arguments)?;
        let result = result.filter(|_| head == self.judge.terms.declaration(rule.head).term);
        if let Some(result) = result {
            self.graph.union(self.judge.terms, redex, result, Cause::Step(Reduction::Rewrite(number)));
        }
        Ok(result)
    }

    pub(super) fn eta(&mut self, long: Term) {
        if let Some(short) = self.judge.terms.eta_contract(long).filter(|_| self.judge.system.eta) {
            self.graph.union(self.judge.terms, long, short, Cause::Step(Reduction::Eta));
        }
    }

    /// Gives values to variables that stand for any, in an equation that the graph has.
    pub(super) fn instantiate(
        &mut self,
        general: (Term, Term),
        variables: Rc<[Context]>,
        values: Rc<[Term]>,
    ) -> bool {
        let holds = self.same(general.0, general.1) && variables.iter().all(|&variable| variable > self.base);
        if holds {
            let [left, right] =
                [general.0, general.1].map(|side| self.judge.terms.substitute(side, &variables, &values));
            // As a second way between equal terms, it could come to explain its own premise.
            if !self.same(left, right) {
                self.graph.union(
                    self.judge.terms,
                    left,
                    right,
                    Cause::Instance { general, variables, values },
                );
            }
        } else {
            self.doubt(Doubt::Pattern);
        }
        holds
    }

    /// The head form of the body of a folded call, or of the λ that η makes of a partial one.
    pub(super) fn open_call(&mut self, call: Term) -> Outcome<Option<Term>> {
        let Some(opened) = self.judge.widen(call)? else { return Ok(None) };
        let head_form = self.judge.reducer().rolled_head_form(opened)?;
        self.judge.note_computation(opened, head_form);
        Ok(Some(head_form))
    }

    /// The normal form, unless it is long in coming.
    pub(super) fn normalise(&mut self, term: Term) -> Outcome<Option<Term>> {
        let normal = self.judge.reducer().early_normal_form(term)?;
        self.judge.note_computation(term, normal.unwrap_or(term));
        self.graph.hear_facts(&mut self.judge).map(|()| normal)
    }

    /// As [`normalise`](Self::normalise), but the graph hears nothing.
    pub(super) fn normal_form(&mut self, term: Term) -> Outcome<Option<Term>> {
        self.judge.apart(Detail::Results).into_reducer().early_normal_form(term)
    }
}
