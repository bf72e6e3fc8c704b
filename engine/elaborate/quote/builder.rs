//! The means by which a scheme builds terms. Variables are free until a binder is put around them.

use rustc_hash::FxHashMap;
use sortal_rules::typing::Checker;
use sortal_rules::{Context, Node, Term, recurse};

use super::scheme::{Quantifier, Quoted, refuse};

/// The scope at the end of a scheme's library.
pub type Names = FxHashMap<String, Term>;

pub struct Builder<'a> {
    pub checker: Checker<'a>,
    /// The sort of the types of terms.
    pub star: Term,
    names: &'a Names,
    inhabitants: FxHashMap<Term, Term>,
}

impl<'a> Builder<'a> {
    pub fn new(checker: Checker<'a>, names: &'a Names) -> Quoted<Self> {
        // Every library is written with `*`, so it could not have been imported without it.
        let Some(star) = checker.system.all_sorts().find(|&sort| checker.system.sort_name(sort) == "*")
        else {
            return refuse("quotation needs a sort named `*`");
        };
        let star = checker.terms.make(Node::Sort(star));
        Ok(Builder { checker, star, names, inhabitants: FxHashMap::default() })
    }

    /// What `name` meant to the scheme's library.
    pub fn name(&self, name: &str) -> Quoted<Term> {
        match self.names.get(name) {
            Some(&term) => Ok(term),
            None => refuse(format!("the scheme's library does not define `{name}`")),
        }
    }

    pub fn variable(&mut self, name: &str, of: Term) -> Context {
        let name = self.checker.terms.intern(name);
        let parent = self.checker.terms.scope(of);
        self.checker.terms.fresh_variable(parent, name, of)
    }

    pub fn term(&self, variable: Context) -> Term {
        self.checker.terms.variable(variable)
    }

    pub fn apply(&mut self, function: Term, arguments: &[Term]) -> Term {
        self.checker.terms.apply(function, arguments)
    }

    pub fn arrow(&mut self, domain: Term, codomain: Term) -> Term {
        self.checker.terms.arrow(domain, codomain)
    }

    pub fn forall(&mut self, variables: &[Context], body: Term) -> Term {
        self.checker.terms.product(variables, body)
    }

    /// `λvariables. body`, in one pass over `body`.
    pub fn lambda(&mut self, variables: &[Context], body: Term) -> Term {
        let terms = &mut *self.checker.terms;
        let body = terms.abstract_over(variables, body);
        (0..variables.len()).rev().fold(body, |body, position| {
            let (name, of) = terms.binding(variables[position]);
            let of = terms.abstract_over(&variables[..position], of);
            terms.make(Node::Lambda(name, of, body))
        })
    }

    /// The body of `quantifier`, with `argument` for its variable.
    pub fn substitute(&mut self, quantifier: &Quantifier, argument: Term) -> Term {
        let body = self.checker.terms.abstract_over(&[quantifier.variable], quantifier.body);
        self.checker.terms.instantiate(body, &[argument])
    }

    /// A closed type of an F-omega kind: `forall a:*. a`, under as many λs as the kind has arrows.
    pub fn inhabitant(&mut self, kind: Term) -> Quoted<Term> {
        if let Some(&known) = self.inhabitants.get(&kind) {
            return Ok(known);
        }
        let head_form = self.checker.reducer().head_form(kind)?;
        let inhabitant = match self.checker.terms.node(head_form) {
            Node::Sort(_) if head_form == self.star => {
                let anything = self.variable("a", self.star);
                self.forall(&[anything], self.term(anything))
            }
            Node::Product(_, _, domain, codomain) if self.checker.terms.loose(codomain) == 0 => {
                let result = recurse(|| self.inhabitant(codomain))?;
                let ignored = self.variable("a", domain);
                self.lambda(&[ignored], result)
            }
            _ => return refuse("this scheme represents only kinds that are built from `*` and arrows"),
        };
        self.inhabitants.insert(kind, inhabitant);
        Ok(inhabitant)
    }
}
