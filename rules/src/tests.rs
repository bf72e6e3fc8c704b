//! What the tests of the layers share: a system, and short ways to build terms under it.

use crate::equality::Memory;
use crate::system::Scheme;
use crate::typing::Checker;
use crate::{Budget, Context, Entry, Global, Limits, Meaning, Node, Origin, Sort, System, Term, Terms};

pub const STAR: Sort = Sort(0);
pub const BOX: Sort = Sort(1);

pub const SIMPLE: &[(Sort, Sort)] = &[(STAR, STAR)];
pub const POLYMORPHIC: &[(Sort, Sort)] = &[(STAR, STAR), (BOX, STAR)];
pub const HIGHER_ORDER: &[(Sort, Sort)] = &[(STAR, STAR), (BOX, STAR), (BOX, BOX)];

pub struct World {
    pub terms: Terms,
    pub system: System,
    pub budget: Budget,
    pub memory: Memory,
    pub star: Term,
}

impl World {
    /// The corner of the λ-cube that has these rules.
    pub fn new(rules: &[(Sort, Sort)]) -> World {
        let mut system = System { sorts: vec!["*".to_owned(), "□".to_owned()], ..System::default() };
        system.schemes.axioms.push(Scheme::of(&[STAR, BOX]));
        system
            .schemes
            .rules
            .extend(rules.iter().map(|&(domain, codomain)| Scheme::of(&[domain, codomain, codomain])));
        system.list_instances();
        let mut terms = Terms::default();
        let star = terms.make(Node::Sort(STAR));
        World { terms, system, budget: Budget::new(Limits::default()), memory: Memory::default(), star }
    }

    pub fn checker(&mut self) -> Checker<'_> {
        Checker::new(&mut self.terms, &self.system, &mut self.budget, &mut self.memory, None)
    }

    pub fn declare(&mut self, name: &str, of: Term, meaning: Meaning) -> Term {
        let name = self.terms.intern(name);
        let global = self.terms.declare(name, 0);
        self.terms.define(global, &[of], meaning);
        self.terms.declaration(global).term
    }

    pub fn global(&self, term: Term) -> Global {
        let Node::Global(global) = self.terms.node(term) else { panic!("it is no global name") };
        global
    }

    /// Names of sort `*`.
    pub fn types<const COUNT: usize>(&mut self, names: [&str; COUNT], meaning: Meaning) -> [Term; COUNT] {
        names.map(|name| self.declare(name, self.star, meaning))
    }

    /// A name of kind `* -> *`.
    pub fn operator(&mut self, name: &str, meaning: Meaning) -> Term {
        let kind = self.terms.arrow(self.star, self.star);
        self.declare(name, kind, meaning)
    }

    pub fn variable(&mut self, name: &str, of: Term) -> (Context, Term) {
        let name = self.terms.intern(name);
        let variable = self.terms.fresh_variable(self.terms.scope(of), name, of);
        (variable, self.terms.variable(variable))
    }

    pub fn lambda(&mut self, name: &str, of: Term, body: impl FnOnce(&mut World, Term) -> Term) -> Term {
        let (variable, term) = self.variable(name, of);
        let body = body(self, term);
        self.terms.lambda(&[variable], body)
    }

    pub fn identity(&mut self, of: Term) -> Term {
        self.lambda("x", of, |_, x| x)
    }

    pub fn apply(&mut self, function: Term, argument: Term) -> Term {
        self.terms.apply(function, &[argument])
    }

    pub fn given(&mut self, equations: &[(Term, Term)]) -> Context {
        equations.iter().fold(Context::EMPTY, |context, &(left, right)| {
            self.terms.extend(context, Entry::Equation(Origin::Given, left, right))
        })
    }
}
