//! Computation. This file and its neighbours reduce by substitution on shared terms, none of which has
//! loose indices. `machine/` is the other reducer.

mod budget;
mod cycle;
mod eta;
mod head;
mod joining;
pub mod machine;
mod normal;
mod path;
mod pattern;
mod primitive;
#[cfg(test)]
mod tests;

pub use budget::{Budget, Doubt, Halt, Limits, Outcome, Work};
pub(crate) use cycle::Trail;
pub use cycle::{Cycle, CycleKind, Laps};
pub(crate) use head::Unfold;
use rustc_hash::FxHashMap;

use crate::{Context, Global, Meaning, Node, System, Term, Terms};

/// What reduction keeps from one question to the next. It is stale once an opaque name starts to compute.
#[derive(Default)]
pub struct HeadForms {
    known: FxHashMap<Term, Term>,
    under_way: Trail,
}

/// Hears each single step, as an explanation must.
pub trait Trace {
    fn step(&mut self, redex: Term, result: Term, rule: Reduction);
    /// Two terms of one shape whose children, opened at `variable`, are equal by the steps so far.
    fn alike(&mut self, left: Term, right: Term, variable: Option<Context>);
}

pub struct Reducer<'a> {
    pub terms: &'a mut Terms,
    pub system: &'a System,
    pub budget: &'a mut Budget,
    head_forms: &'a mut HeadForms,
    trace: Option<&'a mut dyn Trace>,
}

impl Work for Reducer<'_> {
    #[inline]
    fn parts(&mut self) -> (&mut Terms, &mut Budget) {
        (self.terms, self.budget)
    }
}

impl<'a> Reducer<'a> {
    #[inline]
    pub fn new(
        terms: &'a mut Terms,
        system: &'a System,
        budget: &'a mut Budget,
        head_forms: &'a mut HeadForms,
        trace: Option<&'a mut dyn Trace>,
    ) -> Self {
        Reducer { terms, system, budget, head_forms, trace }
    }

    /// For work on what is no part of the term, such as its type.
    fn untraced(&mut self) -> Reducer<'_> {
        Reducer::new(self.terms, self.system, self.budget, self.head_forms, None)
    }
}

/// The rule behind one step of computation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reduction {
    Beta,
    Eta,
    Let,
    Ascription,
    /// Unfolds this global or `let`-bound name.
    Definition(Term),
    /// Unfolds a `let rec`.
    Fix,
    Case,
    /// A position in [`System::rewrites`].
    Rewrite(usize),
    Primitive(Global),
    /// `C F` becomes `F (C F)`.
    Unroll,
}

impl Reducer<'_> {
    /// One step at the very root of `term`, whose subterms are taken as they stand.
    /// Recursion and η are left to callers, as they do not always apply.
    pub fn contract(&mut self, term: Term) -> Outcome<Option<(Term, Reduction)>> {
        Ok(match self.terms.node(term) {
            Node::Apply(function, argument) => match self.terms.node(function) {
                Node::Lambda(_, _, body) => {
                    Some((self.terms.instantiate(body, &[argument]), Reduction::Beta))
                }
                _ => return self.contract_constant(term),
            },
            Node::Let(_, value, body) => {
                Some((self.terms.instantiate(body, &[self.terms.unascribed(value)]), Reduction::Let))
            }
            Node::Ascribe(inner, _) => Some((inner, Reduction::Ascription)),
            Node::Case(scrutinee, branches) => {
                self.select(scrutinee, branches).map(|body| (body, Reduction::Case))
            }
            _ => match self.terms.definition(term) {
                Some(value) => Some((value, Reduction::Definition(term))),
                None => return self.contract_constant(term),
            },
        })
    }

    fn contract_constant(&mut self, term: Term) -> Outcome<Option<(Term, Reduction)>> {
        let (head, arguments) = self.terms.spine(term);
        let Node::Global(global) = self.terms.node(head) else { return Ok(None) };
        if let Meaning::Primitive(primitive) = self.terms.declaration(global).meaning
            && arguments.len() == primitive.arity()
        {
            let values: Vec<_> = arguments.iter().map(|&argument| self.terms.node(argument)).collect();
            return Ok(self
                .compute(primitive, &values)?
                .map(|result| (result, Reduction::Primitive(global))));
        }
        for number in self.terms.declaration(global).rewrites.clone() {
            let rule = self.system.rewrites[number].clone();
            if let Some(result) = self.rewrite(&rule, &arguments)? {
                return Ok(Some((result, Reduction::Rewrite(number))));
            }
        }
        Ok(None)
    }

    /// The body of a recursive `head`.
    pub(crate) fn unfold_recursive(&mut self, head: Term) -> Option<(Term, Reduction)> {
        match (self.terms.node(head), self.terms.meaning(head)) {
            (Node::Fix(_, _, body), _) => Some((self.terms.instantiate(body, &[head]), Reduction::Fix)),
            (_, Some(Meaning::Recursive { body, .. })) => Some((body, Reduction::Definition(head))),
            _ => None,
        }
    }

    fn select(&mut self, scrutinee: Term, branches: Term) -> Option<Term> {
        let (head, arguments) = self.terms.spine(scrutinee);
        let Node::Global(constructor) = self.terms.node(head) else { return None };
        let (_, branch) = self.terms.branches(branches).find(|branch| branch.0 == constructor)?;
        let (names, body) = self.terms.fields(branch);
        (names.len() == arguments.len()).then(|| self.terms.instantiate(body, &arguments))
    }
}
