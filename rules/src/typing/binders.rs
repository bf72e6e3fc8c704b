//! The side conditions of the rules for products, functions, `let` and `rec`.

use super::deriver::{Deriver, Few};
use super::expansion::expose;
use super::{Fault, Goal, Judgment, Place, Rule, check_recursion};
use crate::{Context, Entry, Name, Node, Sort, Term, Terms, Work};

/// A smaller argument is cheaper to check again, and keeps its place in the context.
const SMALLEST_SHARED: u16 = 12;

/// A binder whose body is being checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Scope {
    pub goal: Goal,
    variable: Context,
    /// The first child of the binder, as checked.
    annotation: Term,
    /// The type that the body must have, or a hole.
    pub result: Term,
    /// For a λ that must have a certain type: that product.
    product: Term,
}

impl Deriver<'_> {
    fn extend(&mut self, goal: Goal, entry: impl FnOnce(Name) -> Entry) -> Context {
        let (context, name) =
            (self.context(goal), self.node(goal).binder().unwrap_or(self.checker.terms.unnamed));
        self.checker.terms.extend(context, entry(name))
    }

    pub fn sort_of(&self, formed: Judgment) -> Sort {
        let Node::Sort(sort) = self.checker.terms.node(self.type_of(formed)) else {
            unreachable!("`as_type` converts to a sort")
        };
        sort
    }

    /// An arrow binds nothing, so its codomain is shared with every other use of that type.
    pub fn ask_codomain(&mut self, goal: Goal, domain: Judgment) -> (Context, Goal) {
        let (codomain, domain) = (self.child(goal, Place::Second), self.subject(domain));
        let (product, context, terms) = (self.term(goal), self.context(goal), &*self.checker.terms);
        let is_own =
            |&variable: &Context| terms.parent(variable) == context && terms.binding(variable).1 == domain;
        let known = self.telescopes.get(&product).copied().filter(is_own);
        if known.is_none() && terms.loose(codomain) == 0 && !terms.has_auto(codomain) {
            return (Context::EMPTY, self.ask_child(goal, Place::Second, Term::HOLE));
        }
        let keeps_indices = terms.loose(product) > 0 || known.is_none() && terms.is_long(product);
        let variable = known.unwrap_or_else(|| self.extend(goal, |name| Entry::Variable(name, domain)));
        let codomain = if keeps_indices { codomain } else { self.checker.terms.open(codomain, variable) };
        (variable, self.ask(goal, Place::Second, variable, codomain, Term::HOLE))
    }

    /// The product as checked, marked with those sorts of its domain that rewrites ask about.
    pub fn product(
        &mut self,
        goal: Goal,
        domain: Judgment,
        variable: Context,
        codomain: Judgment,
    ) -> Option<Term> {
        let Node::Product(name, old_marks, ..) = self.node(goal) else { return None };
        let (context, first) = (self.context(goal), self.subject(domain));
        let mut marks = self.checker.system.mark(self.sort_of(domain));
        if !self.checker.system.functional && !self.checker.system.tested_sorts.is_empty() {
            let sorts = self.attempt(|checker| checker.sorts_of(context, first))?;
            marks = sorts.into_iter().fold(marks, |marks, sort| marks | self.checker.system.mark(sort));
        }
        if marks == old_marks && self.is_unchanged(domain) && self.is_unchanged(codomain) {
            return Some(self.term(goal));
        }
        let second = self.checked_body(goal, variable, codomain);
        Some(self.checker.terms.make(Node::Product(name, marks, first, second)))
    }

    fn checked_body(&mut self, goal: Goal, variable: Context, body: Judgment) -> Term {
        let checked = self.checked_child(goal, Place::Second, body);
        if variable == Context::EMPTY || self.is_unchanged(body) {
            checked
        } else {
            self.checker.terms.abstract_over(&[variable], checked)
        }
    }

    /// The product that a λ must have, or a hole.
    fn expected_product(&mut self, goal: Goal) -> Term {
        let (context, expected) = (self.context(goal), self.expected(goal));
        if expected == Term::HOLE || self.checker.terms.is_product(expected) {
            return self.typable(expected);
        }
        let product = self.attempt(|checker| expose(checker, context, expected, Terms::is_product)).flatten();
        self.typable(product.unwrap_or(Term::HOLE))
    }

    /// A type that is about to be checked, without what a rewrite may have left in it.
    #[inline]
    fn typable(&mut self, of: Term) -> Term {
        if self.checker.system.has_untypable_redexes {
            self.attempt(|checker| checker.reducer().without_redexes(of)).unwrap_or(of)
        } else {
            of
        }
    }

    /// The expected product, if the λ has no annotation or just repeats its domain.
    fn agreeing_product(&mut self, goal: Goal) -> Option<(Term, Term)> {
        let product = self.expected_product(goal);
        let (domain, _) = self.checker.terms.node(product).children()?;
        let written = self.closed_child(goal, Place::First);
        (written == Term::HOLE || self.checker.terms.identical(written, domain)).then_some((product, domain))
    }

    pub fn ask_body_as_expected(&mut self, goal: Goal) -> Option<(Scope, Goal)> {
        let (product, domain) = self.agreeing_product(goal)?;
        let written = self.child(goal, Place::First);
        let is_complete = written != Term::HOLE && self.checker.system.tested_sorts.is_empty();
        Some(self.enter_function(goal, domain, if is_complete { written } else { domain }, product))
    }

    pub fn ask_new_domain(&mut self, goal: Goal) -> Option<Goal> {
        match self.agreeing_product(goal) {
            Some(_) => None,
            None if self.child(goal, Place::First) == Term::HOLE => {
                self.fail(goal, Place::Whole, Fault::UnknownDomain(self.expected(goal)))
            }
            None => Some(self.ask_annotation(goal, Place::First)),
        }
    }

    pub fn ask_body(&mut self, goal: Goal, domain: Judgment) -> Option<(Scope, Goal)> {
        let (context, found, mut product) =
            (self.context(goal), self.subject(domain), self.expected_product(goal));
        if let Some((expected, codomain)) = self.checker.terms.node(product).children() {
            if !self.attempt(|checker| checker.equal(context, found, expected))? {
                return self.fail(goal, Place::First, Fault::WrongAnnotation { context, found, expected });
            }
            product = self.checker.terms.rebuild(product, found, codomain);
        }
        Some(self.enter_function(goal, found, self.checked_child(goal, Place::First, domain), product))
    }

    fn enter_function(&mut self, goal: Goal, domain: Term, annotation: Term, product: Term) -> (Scope, Goal) {
        let variable = self.extend(goal, |name| Entry::Variable(name, domain));
        let (_, codomain) = self.checker.terms.node(product).children().unwrap_or_default();
        let result = self.checker.terms.open(codomain, variable);
        self.enter(Scope { goal, variable, annotation, result, product })
    }

    fn enter(&mut self, scope: Scope) -> (Scope, Goal) {
        (
            scope,
            self.ask(
                scope.goal,
                Place::Second,
                scope.variable,
                self.child(scope.goal, Place::Second),
                scope.result,
            ),
        )
    }

    /// In a non-functional spec the normal form of the body's type may have more sorts than it has.
    pub fn ask_function_types(&mut self, scope: Scope, body: Judgment) -> Few<Goal> {
        let result = self.typable(self.type_of(body));
        let product = if scope.product == Term::HOLE {
            self.checker.terms.product(&[scope.variable], result)
        } else {
            scope.product
        };
        // One that mentions no variable is the same in every context.
        if self.checker.terms.is_long(product) && self.checker.terms.scope(result) != Context::EMPTY {
            self.telescopes.insert(product, scope.variable);
        }
        let mut goals = Few::from_buf([self.ask_derived(scope.goal, product, Term::HOLE)]);
        if !self.checker.system.functional
            && let Some(Some(normal)) = self
                .attempt(|checker| checker.within(1_000_000, |checker| checker.reducer().normal_form(result)))
            && normal != result
        {
            let product = self.checker.terms.product(&[scope.variable], normal);
            goals.push(self.ask_derived(scope.goal, product, Term::HOLE));
        }
        goals
    }

    /// The body at the codomain of `product`, which may be the normal form of its type.
    pub fn at_codomain(&mut self, scope: Scope, body: Judgment, product: Judgment) -> Option<Judgment> {
        if self.checker.system.functional
            && !self.checker.system.has_untypable_redexes
            && self.checker.terms.identical(self.subject(product), self.term(self.derivation[product].goal))
        {
            return Some(body);
        }
        let (_, codomain) = self.checker.terms.node(self.subject(product)).children()?;
        let codomain = self.checker.terms.open(codomain, scope.variable);
        self.convert(scope.goal, Place::Second, body, codomain)
    }

    /// The λ or `rec` as checked.
    pub fn function(&mut self, scope: Scope, body: Judgment) -> Term {
        let body = self.checked_body(scope.goal, scope.variable, body);
        self.rebuild(scope.goal, scope.annotation, body)
    }

    pub fn conclude_under(
        &mut self,
        scope: Scope,
        rule: Rule,
        typing: (Term, Term),
        premises: &[Judgment],
    ) -> Option<Judgment> {
        self.conclude_binding(scope.goal, rule, scope.variable, typing, premises)
    }

    /// A function may still lack parameters of its constant.
    #[inline]
    pub fn ask_function(&mut self, goal: Goal, function: Term) -> Goal {
        self.request(goal, Place::First, self.context(goal), function, Term::HOLE)
    }

    #[inline]
    pub fn as_function(&mut self, goal: Goal, judgment: Judgment) -> Option<Judgment> {
        self.convert_head((goal, Place::First), judgment, Terms::is_product, Fault::NotAFunction)
    }

    #[inline]
    pub fn domain(&self, function: Judgment) -> Term {
        self.checker.terms.node(self.type_of(function)).children().unwrap_or_default().0
    }

    /// A `case` that is to go into the result's type, which may be checked again, takes its own type along.
    #[inline]
    pub fn ask_argument(&mut self, goal: Goal, function: Judgment) -> Goal {
        let (domain, codomain) =
            self.checker.terms.node(self.type_of(function)).children().unwrap_or_default();
        let mut argument = self.child(goal, Place::Second);
        let operand =
            if let Node::Normal(operand) = self.checker.terms.node(argument) { operand } else { argument };
        if self.checker.terms.loose(codomain) > 0 && self.checker.terms.ends_in_case(operand) {
            argument = self.checker.terms.make(Node::Ascribe(argument, domain));
        }
        // It will have its variables named in the result's type. Naming them now lets both uses share one goal.
        if self.checker.terms.loose(codomain) > 0 && self.checker.terms.size(argument) >= SMALLEST_SHARED {
            let context = self.context(goal);
            argument = self.checker.terms.close(context, argument);
        }
        self.ask(goal, Place::Second, self.context(goal), argument, domain)
    }

    #[inline]
    pub fn codomain_at(&mut self, function: Judgment, argument: Judgment) -> Term {
        let (_, codomain) = self.checker.terms.node(self.type_of(function)).children().unwrap_or_default();
        if self.checker.terms.loose(codomain) == 0 {
            return codomain;
        }
        let argument = self.closed_subject(argument);
        self.checker.terms.instantiate(codomain, &[argument])
    }

    pub fn ask_under_definition(&mut self, goal: Goal, value: Judgment) -> (Scope, Goal) {
        let (of, closed) = (self.type_of(value), self.closed_subject(value));
        let closed = self.checker.terms.unascribed(closed);
        let variable = self.extend(goal, |name| Entry::Definition(name, of, closed));
        let annotation = self.checked_child(goal, Place::First, value);
        self.enter(Scope { goal, variable, annotation, result: self.expected(goal), product: Term::HOLE })
    }

    /// The `let` as checked, and its type.
    pub fn definition(&mut self, scope: Scope, body: Judgment) -> (Term, Term) {
        let (term, result) = (self.function(scope, body), self.type_of(body));
        let value =
            self.checker.terms.definition(self.checker.terms.variable(scope.variable)).unwrap_or_default();
        let result = self.checker.terms.abstract_over(&[scope.variable], result);
        (term, self.checker.terms.instantiate(result, &[value]))
    }

    pub fn ask_under_itself(&mut self, goal: Goal, formed: Judgment) -> (Scope, Goal) {
        let result = self.subject(formed);
        let variable = self.extend(goal, |name| Entry::Variable(name, result));
        let annotation = self.checked_child(goal, Place::First, formed);
        self.enter(Scope { goal, variable, annotation, result, product: Term::HOLE })
    }

    pub fn may_recurse(&mut self, scope: Scope, formed: Judgment, body: Judgment) -> bool {
        let sorts = [vec![self.sort_of(formed)]];
        let group = [(self.checker.terms.variable(scope.variable), self.closed_subject(body))];
        match self.attempt(|checker| check_recursion(checker, &group, &sorts)) {
            Some(Err(call)) => {
                self.fail::<()>(scope.goal, Place::Second, Fault::NotStructural(call)).is_some()
            }
            verdict => verdict.is_some(),
        }
    }
}
