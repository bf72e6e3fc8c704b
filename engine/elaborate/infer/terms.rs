//! The two directions: a term against a type, and the type of a term.

use sortal_rules::{Entry, Name, Node, Term, Terms, Work, recurse};

use super::{Environment, Inferred, Inferrer, Stop, Typed};
use crate::elaborate::names::{forgotten_rec, misread_arrow};
use crate::elaborate::unify::{Purpose, Requirement, body};
use crate::syntax::{Kind, Surface, estimated_type, is_implicit, product_sort};

impl Inferrer<'_> {
    pub(super) fn check(
        &mut self,
        environment: Environment,
        node: Surface,
        expected: Term,
    ) -> Inferred<Term> {
        self.unifier.checker.spend(40)?;
        self.tree.set_explicit(node, node);
        recurse(|| self.check_here(environment, node, expected))
    }

    fn check_here(&mut self, environment: Environment, node: Surface, expected: Term) -> Inferred<Term> {
        let kind = self.tree.kind(node);
        match kind {
            Kind::Unknown(name) => return self.unknown(environment, node, name, expected, Purpose::Wildcard),
            Kind::Auto | Kind::With(..) => return Ok(self.infer(environment, node)?.0),
            Kind::Data(number, body) => {
                let inner = self.with_data(environment, number)?;
                let term = self.check(inner, body, expected)?;
                self.tree.set_explicit(node, self.tree.explicit(body));
                return Ok(term);
            }
            _ => {}
        }
        let shape = match kind {
            Kind::Lambda(..) => self.unifier.force(environment.context, expected)?,
            _ if self.tree.has_implicit_binders => {
                self.unifier.force_if_implicit(environment.context, expected)?
            }
            _ => expected,
        };
        let terms = &*self.unifier.checker.terms;
        match (kind, terms.node(shape)) {
            (Kind::Name(..), _) if let Some(name) = self.fits_as_it_is(environment, node, shape)? => Ok(name),
            (kind, Node::Product(name, _, domain, codomain))
                if is_implicit(self.unifier.checker.terms, name)
                    && !matches!(kind, Kind::Lambda(written, ..) if is_implicit(self.unifier.checker.terms, written)) =>
            {
                self.insert_function(environment, node, name, [domain, codomain])
            }
            (Kind::Lambda(name, annotation, body), Node::Product(_, _, domain, codomain)) => {
                let mut written = domain;
                if annotation != Surface::HOLE {
                    written = self.annotation(environment, name, annotation)?.0;
                    self.require(environment, annotation, written, domain)?;
                }
                let inner = self.enter(environment, name, written);
                let result = self.unifier.checker.terms.open(codomain, inner.context);
                let body = self.check(inner, body, result)?;
                Ok(self.unifier.checker.terms.lambda(&[inner.context], body))
            }
            // The checker may know the type that could not be told here.
            (Kind::Lambda(name, Surface::HOLE, body), Node::Hole) => {
                let inner = self.enter(environment, name, Term::HOLE);
                let body = self.check(inner, body, Term::HOLE)?;
                Ok(self.unifier.checker.terms.lambda(&[inner.context], body))
            }
            (Kind::Let(name, value, body), _) => {
                let check = |this: &mut Self, inner| Ok((this.check(inner, body, expected)?, Term::HOLE));
                Ok(self.definition(environment, name, value, check)?.0)
            }
            (Kind::Case(..), _) if expected != Term::HOLE => self.case(environment, node, expected),
            (Kind::Normal(inner), _) => {
                let inner = self.check(environment, inner, expected)?;
                Ok(self.unifier.checker.terms.make(Node::Normal(inner)))
            }
            _ => Ok(self.call(environment, node, Some(expected))?.0),
        }
    }

    /// A name whose type is the expected one, whichever binders of either are implicit.
    fn fits_as_it_is(
        &mut self,
        environment: Environment,
        node: Surface,
        expected: Term,
    ) -> Inferred<Option<Term>> {
        let first_binder = |terms: &Terms, of| match terms.node(body(terms, of).unwrap_or(of)) {
            Node::Product(name, _, domain, _) => {
                Some((is_implicit(terms, name), terms.nameless(domain), terms.loose(domain) > 0))
            }
            _ => None,
        };
        let Some(wanted) = first_binder(self.unifier.checker.terms, expected) else { return Ok(None) };
        let (name, of) = self.infer(environment, node)?;
        let found = first_binder(self.unifier.checker.terms, of);
        if found.is_some_and(|found| !(found.0 || wanted.0) || found.1 != wanted.1 && !found.2 && !wanted.2) {
            return Ok(None);
        }
        let [of, expected] = [
            self.unifier.force(environment.context, of)?,
            self.unifier.force(environment.context, expected)?,
        ];
        Ok(self.unifier.checker.terms.identical(of, expected).then_some(name))
    }

    fn insert_function(
        &mut self,
        environment: Environment,
        node: Surface,
        name: Name,
        [domain, codomain]: [Term; 2],
    ) -> Inferred<Term> {
        let terms = &mut *self.unifier.checker.terms;
        let context = terms.fresh_variable(environment.context, name, domain);
        let result = terms.open(codomain, context);
        let body = self.check(Environment { context, ..environment }, node, result)?;
        let inner = self.tree.add_at(self.tree.kind(self.tree.explicit(node)), node);
        let shape = self.tree.add_at(Kind::Lambda(name, Surface::HOLE, inner), node);
        self.tree.set_explicit(node, shape);
        Ok(self.unifier.checker.terms.lambda(&[context], body))
    }

    /// With no implicit argument after the last that is written.
    pub(super) fn infer(&mut self, environment: Environment, node: Surface) -> Inferred<Typed> {
        self.unifier.checker.spend(40)?;
        self.tree.set_explicit(node, node);
        recurse(|| self.infer_here(environment, node))
    }

    fn infer_here(&mut self, environment: Environment, node: Surface) -> Inferred<Typed> {
        let (core, of) = match self.tree.kind(node) {
            kind @ (Kind::Name(..) | Kind::Text(_)) => return self.leaf(environment, node, kind),
            Kind::Apply(..) => return self.call(environment, node, None),
            Kind::Unknown(name) => {
                let of = self.unifier.unknown(environment.context, Term::HOLE, Purpose::Type, node)?;
                return Ok((self.unknown(environment, node, name, of, Purpose::Wildcard)?, of));
            }
            Kind::Lambda(name, annotation, body) => {
                let domain = match annotation {
                    Surface::HOLE => {
                        self.unifier.unknown(environment.context, Term::HOLE, Purpose::Binder(name), node)?
                    }
                    _ => self.annotation(environment, name, annotation)?.0,
                };
                let inner = self.enter(environment, name, domain);
                let ((body, result), terms) =
                    (self.call(inner, body, Some(Term::HOLE))?, &mut *self.unifier.checker.terms);
                let of = if result == Term::HOLE { result } else { terms.product(&[inner.context], result) };
                return Ok((terms.lambda(&[inner.context], body), of));
            }
            Kind::Product(name, domain, codomain) => {
                return self.product(environment, name, domain, codomain);
            }
            Kind::Let(name, value, body) => {
                return self.definition(environment, name, value, |this, inner| this.infer(inner, body));
            }
            Kind::Data(number, body) => {
                let inner = self.with_data(environment, number)?;
                let typed = self.infer(inner, body)?;
                self.tree.set_explicit(node, self.tree.explicit(body));
                return Ok(typed);
            }
            Kind::Fix(name, stated, body) => return self.recursion(environment, node, name, [stated, body]),
            Kind::Ascribe(term, stated) => {
                let stated = self.as_type(environment, stated, Purpose::Wildcard)?.0;
                (Node::Ascribe(self.check(environment, term, stated)?, stated), stated)
            }
            Kind::Case(..) => {
                let of = self.unifier.unknown(environment.context, Term::HOLE, Purpose::Case, node)?;
                (Node::Ascribe(self.case(environment, node, of)?, of), of)
            }
            Kind::Auto => (Node::Auto, Term::HOLE),
            Kind::With(lemma, rest) => {
                (Node::With(self.infer(environment, lemma)?.0, self.infer(environment, rest)?.0), Term::HOLE)
            }
            Kind::Normal(inner) => {
                self.infer(environment, inner).map(|(inner, of)| (Node::Normal(inner), of))?
            }
            Kind::Quote(inner) => return self.quotation(environment, node, inner),
            Kind::Comma(left, right) => (self.equation(environment, [left, right])?, Term::HOLE),
            Kind::Where(result, left, right) => return self.qualified(environment, result, [left, right]),
            _ => return Err(self.reject(node, "this cannot stand for a term").into()),
        };
        Ok((self.unifier.checker.terms.make(core), of))
    }

    fn leaf(&mut self, environment: Environment, node: Surface, kind: Kind) -> Inferred<Typed> {
        let term = match kind {
            Kind::Name(name, 0) if let Some(term) = self.look_up(environment, name) => term,
            _ => {
                let bound: Vec<_> = self.locals(environment).map(|local| local.0).collect();
                self.setting.leaf(self.unifier.checker.terms, self.tree, node, || bound)?
            }
        };
        let of = estimated_type(&mut self.unifier.checker.reducer(), term)?;
        self.rests_on_failure |= of == Term::HOLE && self.unifier.checker.terms.meaning(term).is_some();
        Ok((term, of))
    }

    fn unknown(
        &mut self,
        environment: Environment,
        place: Surface,
        name: Name,
        of: Term,
        purpose: Purpose,
    ) -> Inferred<Term> {
        let (context, is_goal) = (environment.context, name != self.unifier.checker.terms.unnamed);
        let unknown = self.unifier.unknown(context, of, purpose, place)?;
        self.goals.extend(is_goal.then_some(Requirement { place, context, found: unknown, expected: of }));
        Ok(unknown)
    }

    pub(super) fn as_type(
        &mut self,
        environment: Environment,
        node: Surface,
        purpose: Purpose,
    ) -> Inferred<Typed> {
        if let Kind::Unknown(name) = self.tree.kind(node) {
            return Ok((self.unknown(environment, node, name, Term::HOLE, purpose)?, Term::HOLE));
        }
        let (term, of) = self.call(environment, node, Some(Term::HOLE))?;
        let of = self.unifier.force(environment.context, of)?;
        let wish = Requirement { place: node, context: environment.context, found: of, expected: Term::HOLE };
        self.sorts.extend(self.unifier.flexible(of).map(|_| wish));
        Ok((term, of))
    }

    fn annotation(&mut self, environment: Environment, name: Name, node: Surface) -> Inferred<Typed> {
        self.annotation = match self.tree.kind(node) {
            Kind::Again(_) => self.annotation,
            _ => self.as_type(environment, node, Purpose::Binder(name))?,
        };
        Ok(self.annotation)
    }

    pub(super) fn enter(&mut self, environment: Environment, name: Name, domain: Term) -> Environment {
        let context = self.unifier.checker.terms.fresh_variable(environment.context, name, domain);
        self.bind(Environment { context, ..environment }, name, self.unifier.checker.terms.variable(context))
    }

    fn product(
        &mut self,
        environment: Environment,
        name: Name,
        first: Surface,
        second: Surface,
    ) -> Inferred<Typed> {
        let is_arrow = name == self.unifier.checker.terms.unnamed;
        let annotation = self.annotation(environment, name, first);
        let (domain, domain_sort) = match annotation {
            Err(Stop::Problem(problem)) if is_arrow => {
                return Err(misread_arrow(
                    self.tree,
                    &self.setting,
                    first,
                    Err::<(), _>(problem),
                    self.warnings,
                )
                .unwrap_err()
                .into());
            }
            Ok(annotation) if is_arrow => {
                misread_arrow(self.tree, &self.setting, first, Ok(annotation), self.warnings)?
            }
            annotation => annotation?,
        };
        let inner = if is_arrow { environment } else { self.enter(environment, name, domain) };
        let (codomain, codomain_sort) = self.as_type(inner, second, Purpose::Wildcard)?;
        let checker = &mut self.unifier.checker;
        let codomain =
            if is_arrow { codomain } else { checker.terms.abstract_over(&[inner.context], codomain) };
        let marks = if let Node::Sort(sort) = checker.terms.node(domain_sort) {
            checker.system.mark(sort)
        } else {
            0
        };
        let product = checker.terms.make(Node::Product(name, marks, domain, codomain));
        Ok((product, product_sort(checker.terms, checker.system, [domain_sort, codomain_sort])))
    }

    fn definition(
        &mut self,
        environment: Environment,
        name: Name,
        value: Surface,
        body: impl FnOnce(&mut Self, Environment) -> Inferred<Typed>,
    ) -> Inferred<Typed> {
        let value = self.infer(environment, value).map_err(|stop| match stop {
            Stop::Problem(problem) => forgotten_rec(problem, self.unifier.checker.terms, name, "let").into(),
            halt => halt,
        })?;
        self.under_definition(environment, name, value, |this, inner, variable| {
            let inner = this.bind(inner, name, variable);
            body(this, inner)
        })
    }

    /// `let name = value in …`, where `body` is given the variable.
    pub(super) fn under_definition(
        &mut self,
        environment: Environment,
        name: Name,
        (value, of): Typed,
        body: impl FnOnce(&mut Self, Environment, Term) -> Inferred<Typed>,
    ) -> Inferred<Typed> {
        let (value, of) = (self.unifier.fill(value), self.unifier.fill(of));
        let terms = &mut *self.unifier.checker.terms;
        let context = terms.extend(environment.context, Entry::Definition(name, of, terms.unascribed(value)));
        let variable = terms.variable(context);
        let ((body, result), terms) =
            (body(self, Environment { context, ..environment }, variable)?, &mut *self.unifier.checker.terms);
        let body = terms.abstract_over(&[context], body);
        Ok((terms.make(Node::Let(name, value, body)), terms.substitute(result, &[context], &[value])))
    }

    fn recursion(
        &mut self,
        environment: Environment,
        node: Surface,
        name: Name,
        [stated, body]: [Surface; 2],
    ) -> Inferred<Typed> {
        let stated = self.as_type(environment, stated, Purpose::Binder(name))?.0;
        let inner = self.enter(environment, name, stated);
        let body = self.check(inner, body, stated)?;
        let fix = self.unifier.checker.terms.find_name("fix").and_then(|fix| self.look_up(environment, fix));
        let terms = &mut *self.unifier.checker.terms;
        let body = terms.abstract_over(&[inner.context], body);
        Ok((
            self.setting
                .recursion(terms, fix, name, [stated, body])
                .map_err(|problem| problem.at(self.tree.span(node)))?,
            stated,
        ))
    }

    /// Only the checker knows the type of a quotation.
    fn quotation(&mut self, environment: Environment, node: Surface, inner: Surface) -> Inferred<Typed> {
        let scheme = self.setting.scheme().map_err(|problem| problem.at(self.tree.span(node)))?;
        let inner = self.infer(environment, inner)?.0;
        let inner = self.unifier.fill(inner);
        let quotation = self.unifier.checker.terms.make(Node::Quote(scheme, inner));
        let types = if self.unifier.is_incomplete(inner) {
            Vec::new()
        } else {
            self.unifier.checker.types_of(environment.context, quotation)?
        };
        Ok((quotation, types.first().copied().unwrap_or_default()))
    }
}
