//! The means by which a scheme builds terms. Variables are free until a binder is put around them.

use rustc_hash::FxHashMap;
use sortal_rules::{Context, Kernel, Node, Term, recurse};

use super::scheme::{Quantifier, Quoted, refuse};

/// The scope at the end of a scheme's library.
pub type Names = FxHashMap<String, Term>;

pub struct Builder<'a> {
    pub kernel: &'a mut Kernel,
    /// The sort of the types of terms.
    pub star: Term,
    names: &'a Names,
    inhabitants: FxHashMap<Term, Term>,
}

impl<'a> Builder<'a> {
    pub fn new(kernel: &'a mut Kernel, names: &'a Names) -> Quoted<Self> {
        // Every library is written with `*`, so it could not have been imported without it.
        let Some(star) = kernel.system.all_sorts().find(|&sort| kernel.system.sort_name(sort) == "*") else {
            return refuse("quotation needs a sort named `*`");
        };
        let star = kernel.terms.make(Node::Sort(star));
        Ok(Builder { kernel, star, names, inhabitants: FxHashMap::default() })
    }

    /// What `name` meant to the scheme's library.
    pub fn name(&self, name: &str) -> Quoted<Term> {
        match self.names.get(name) {
            Some(&term) => Ok(term),
            None => refuse(format!("the scheme's library does not define `{name}`")),
        }
    }

    pub fn variable(&mut self, name: &str, of: Term) -> Context {
        let name = self.kernel.terms.intern(name);
        let parent = self.kernel.terms.scope(of);
        self.kernel.terms.fresh_variable(parent, name, of)
    }

    pub fn term(&self, variable: Context) -> Term {
        self.kernel.terms.variable(variable)
    }

    pub fn apply(&mut self, function: Term, arguments: &[Term]) -> Term {
        self.kernel.terms.apply(function, arguments)
    }

    pub fn arrow(&mut self, domain: Term, codomain: Term) -> Term {
        self.kernel.terms.arrow(domain, codomain)
    }

    pub fn forall(&mut self, variables: &[Context], body: Term) -> Term {
        self.kernel.terms.product(variables, body)
    }

    /// `λvariables. body`, in one pass over `body`.
    pub fn lambda(&mut self, variables: &[Context], body: Term) -> Term {
        let terms = &mut self.kernel.terms;
        let body = terms.abstract_over(variables, body);
        (0..variables.len()).rev().fold(body, |body, position| {
            let (name, of) = terms.binding(variables[position]);
            let of = terms.abstract_over(&variables[..position], of);
            terms.make(Node::Lambda(name, of, body))
        })
    }

    /// The body of `quantifier`, with `argument` for its variable.
    pub fn substitute(&mut self, quantifier: &Quantifier, argument: Term) -> Term {
        let body = self.kernel.terms.abstract_over(&[quantifier.variable], quantifier.body);
        self.kernel.terms.instantiate(body, &[argument])
    }

    /// A closed type of an F-omega kind: `forall a:*. a`, under as many λs as the kind has arrows.
    pub fn inhabitant(&mut self, kind: Term) -> Quoted<Term> {
        if let Some(&known) = self.inhabitants.get(&kind) {
            return Ok(known);
        }
        let head_form = self.kernel.head_form(kind)?;
        let inhabitant = match self.kernel.node(head_form) {
            Node::Sort(_) if head_form == self.star => {
                let anything = self.variable("a", self.star);
                self.forall(&[anything], self.term(anything))
            }
            Node::Product(_, _, domain, codomain) if self.kernel.terms.loose(codomain) == 0 => {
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
