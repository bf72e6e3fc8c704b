//! Reduction by substitution on shared terms. No term here has loose indices.

mod cycle;
mod eta;
mod head;
mod normal;
mod path;
mod pattern;
mod primitive;

pub(crate) use cycle::Trail;
pub use cycle::{Cycle, CycleKind, Laps};
pub(crate) use head::Unfold;
pub use pattern::{Pattern, Rewrite};
pub use primitive::Primitive;

use crate::{Entry, Global, Kernel, Meaning, Node, Outcome, Term};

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
    /// A position in [`Kernel::rewrites`].
    Rewrite(usize),
    Primitive(Global),
    /// `C F` becomes `F (C F)`.
    Unroll,
}

impl Kernel {
    /// One step at the very root of `term`, whose subterms are taken as they stand.
    /// Recursion and η are left to callers, as they do not always apply.
    pub fn contract(&mut self, term: Term) -> Outcome<Option<(Term, Reduction)>> {
        Ok(match self.node(term) {
            Node::Apply(function, argument) => match self.node(function) {
                Node::Lambda(_, _, body) => {
                    Some((self.terms.instantiate(body, &[argument]), Reduction::Beta))
                }
                _ => return self.contract_constant(term),
            },
            Node::Let(_, value, body) => {
                Some((self.terms.instantiate(body, &[self.unascribed(value)]), Reduction::Let))
            }
            Node::Ascribe(inner, _) => Some((inner, Reduction::Ascription)),
            Node::Case(scrutinee, branches) => {
                self.select(scrutinee, branches).map(|body| (body, Reduction::Case))
            }
            _ => match self.definition(term) {
                Some(value) => Some((value, Reduction::Definition(term))),
                None => return self.contract_constant(term),
            },
        })
    }

    fn contract_constant(&mut self, term: Term) -> Outcome<Option<(Term, Reduction)>> {
        let (head, arguments) = self.terms.spine(term);
        let Node::Global(global) = self.node(head) else { return Ok(None) };
        if let Meaning::Primitive(primitive) = self.terms.declaration(global).meaning
            && arguments.len() == primitive.arity()
        {
            let values: Vec<_> = arguments.iter().map(|&argument| self.node(argument)).collect();
            return Ok(self
                .compute(primitive, &values)?
                .map(|result| (result, Reduction::Primitive(global))));
        }
        for number in self.terms.declaration(global).rewrites.clone() {
            let rule = self.rewrites[number].clone();
            if let Some(result) = self.rewrite(&rule, &arguments)? {
                return Ok(Some((result, Reduction::Rewrite(number))));
            }
        }
        Ok(None)
    }

    /// The value of a name that is defined without recursion.
    #[inline]
    pub fn definition(&self, name: Term) -> Option<Term> {
        match self.node(name) {
            Node::Global(global) => match self.terms.declaration(global).meaning {
                Meaning::Defined(value) => Some(value),
                _ => None,
            },
            Node::Local(variable) => match self.terms.last_entry(variable) {
                Entry::Definition(_, _, value) => Some(value),
                _ => None,
            },
            _ => None,
        }
    }

    /// How many arguments a call of `head` needs, if `head` is recursive.
    pub fn recursive_arity(&self, head: Term) -> Option<usize> {
        match (self.node(head), self.terms.meaning(head)) {
            (Node::Fix(_, _, body), _) => Some(self.terms.leading_lambdas(body) as usize),
            (_, Some(Meaning::Recursive { arity, .. })) => Some(arity as usize),
            _ => None,
        }
    }

    /// The body of a recursive `head`.
    pub(crate) fn unfold_recursive(&mut self, head: Term) -> Option<(Term, Reduction)> {
        match (self.node(head), self.terms.meaning(head)) {
            (Node::Fix(_, _, body), _) => Some((self.terms.instantiate(body, &[head]), Reduction::Fix)),
            (_, Some(Meaning::Recursive { body, .. })) => Some((body, Reduction::Definition(head))),
            _ => None,
        }
    }

    /// `f`, if `term` is `λx. f x` and `f` does not mention `x`.
    pub(crate) fn eta_contract(&self, term: Term) -> Option<Term> {
        let Node::Lambda(_, _, body) = self.node(term) else { return None };
        let Node::Apply(function, argument) = self.node(body) else { return None };
        (self.node(argument) == Node::Bound(0) && self.terms.loose(function) == 0).then_some(function)
    }

    /// A value without its stated type, unless it may need that.
    pub(crate) fn unascribed(&self, term: Term) -> Term {
        match self.node(term) {
            Node::Ascribe(inner, _) if !self.ends_in_case(inner) => inner,
            _ => term,
        }
    }

    /// Such a term may be typable only against its type.
    pub(crate) fn ends_in_case(&self, mut term: Term) -> bool {
        while let Node::Lambda(_, _, body) | Node::Let(_, _, body) = self.node(term) {
            term = body;
        }
        matches!(self.node(term), Node::Case(..))
    }

    fn select(&mut self, scrutinee: Term, branches: Term) -> Option<Term> {
        let (head, arguments) = self.terms.spine(scrutinee);
        let Node::Global(constructor) = self.node(head) else { return None };
        let (_, branch) = self.terms.branches(branches).find(|branch| branch.0 == constructor)?;
        let (names, body) = self.terms.fields(branch);
        (names.len() == arguments.len()).then(|| self.terms.instantiate(body, &arguments))
    }
}
