//! The means by which a scheme builds terms. Variables are free until a binder is put around them.

use rustc_hash::{FxHashMap, FxHashSet};
use sortal_rules::typing::Checker;
use sortal_rules::{Context, Name, Node, Term, Terms, recurse};

use super::scheme::{Quantifier, Quoted, refuse};
use crate::syntax::Taken;

/// The scope at the end of a scheme's library.
pub type Names = FxHashMap<String, Term>;

pub struct Builder<'a> {
    pub checker: Checker<'a>,
    /// The sort of the types of terms.
    pub star: Term,
    names: &'a Names,
    inhabitants: FxHashMap<Term, Term>,
    /// The names that the user wrote.
    taken: Taken,
    /// What each invented binder is called, by the name that was wanted.
    binders: FxHashMap<&'static str, Name>,
}

impl<'a> Builder<'a> {
    pub fn new(checker: Checker<'a>, names: &'a Names, context: Context, subject: Term) -> Quoted<Self> {
        // Every library is written with `*`, so it could not have been imported without it.
        let Some(star) = checker.system.all_sorts().find(|&sort| checker.system.sort_name(sort) == "*")
        else {
            return refuse("quotation needs a sort named `*`");
        };
        let star = checker.terms.make(Node::Sort(star));
        let library = names.values().copied().collect();
        let written = with_definitions(checker.terms, subject, &library);
        let taken = Taken::new(checker.terms, context, written).except(library);
        Ok(Builder {
            checker,
            star,
            names,
            inhabitants: FxHashMap::default(),
            taken,
            binders: FxHashMap::default(),
        })
    }

    /// What `name` meant to the scheme's library.
    pub fn name(&self, name: &str) -> Quoted<Term> {
        match self.names.get(name) {
            Some(&term) => Ok(term),
            None => refuse(format!("the scheme's library does not define `{name}`")),
        }
    }

    /// The library's `name`, applied.
    pub fn call(&mut self, name: &str, arguments: &[Term]) -> Quoted<Term> {
        Ok(self.apply(self.name(name)?, arguments))
    }

    /// `wanted`, primed if the user wrote it.
    pub fn binder(&mut self, wanted: &'static str) -> Name {
        *self.binders.entry(wanted).or_insert_with(|| self.taken.name(self.checker.terms, wanted))
    }

    pub fn variable(&mut self, name: &'static str, of: Term) -> Context {
        let name = self.binder(name);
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

/// `subject`, and the values of the definitions that it reaches, those of the `library` aside.
fn with_definitions(terms: &Terms, subject: Term, library: &FxHashSet<Term>) -> Vec<Term> {
    let (mut found, mut seen, mut next) = (vec![subject], FxHashSet::default(), 0);
    while let Some(&term) = found.get(next) {
        let parts = terms.subterms(term, |_| true).filter(|part| !library.contains(part));
        found.extend(parts.filter_map(|name| terms.definition(name)).filter(|&value| seen.insert(value)));
        next += 1;
    }
    found
}
