//! Applications, and the implicit arguments that go into them.

use sortal_rules::{Context, Name, Node, Term, Terms, Work};

use super::{Environment, Inferred, Inferrer, Typed};
use crate::elaborate::unify::{Purpose, Requirement};
use crate::syntax::{Kind, Surface, is_implicit};

/// An application so far.
struct Call {
    function: Term,
    of: Term,
    /// Each with how it is written, which is a hole if it is not, and the application that it is part of.
    arguments: Vec<(Term, Surface, Surface)>,
    /// The positions and types of those that no later type mentions. They wait for what the result tells.
    unchecked: Vec<(usize, Term)>,
}

impl Inferrer<'_> {
    /// Any term, as a head with arguments. With an `expected` type, which may be a hole, implicit arguments are added at the end too.
    pub(super) fn call(
        &mut self,
        environment: Environment,
        node: Surface,
        expected: Option<Term>,
    ) -> Inferred<Typed> {
        let (head, written) = self.tree.spine(node);
        let (function, of) = self.infer(environment, head)?;
        let (mut call, mut so_far) =
            (Call { function, of, arguments: Vec::new(), unchecked: Vec::new() }, head);
        for (application, argument) in written {
            self.unifier.checker.spend(40)?;
            self.add_argument(environment, &mut call, so_far, [application, argument])?;
            so_far = application;
        }
        if let Some(expected) = expected {
            // A function that is written over an implicit variable is meant to keep it.
            if !matches!(self.tree.kind(node), Kind::Lambda(..)) {
                self.add_implicit_arguments(environment, &mut call, node)?;
            }
            self.require(environment, node, call.of, expected)?;
        }
        self.check_arguments(environment, &mut call)?;
        if call.arguments.iter().any(|argument| argument.1 == Surface::HOLE) {
            let head = if head == node {
                self.tree.add_at(self.tree.kind(self.tree.explicit(head)), head)
            } else {
                head
            };
            let shape = call.arguments.iter().fold(head, |shape, &(_, argument, place)| {
                self.tree.add_at(Kind::Apply(shape, argument), place)
            });
            self.tree.set_explicit(node, shape);
        } else if head != node {
            self.tree.set_explicit(node, node);
        }
        let terms = &mut *self.unifier.checker.terms;
        Ok((
            call.arguments
                .iter()
                .fold(call.function, |function, argument| terms.apply(function, &[argument.0])),
            call.of,
        ))
    }

    fn add_implicit_arguments(
        &mut self,
        environment: Environment,
        call: &mut Call,
        place: Surface,
    ) -> Inferred<()> {
        while self.tree.has_implicit_binders
            && let Node::Product(name, _, domain, codomain) = self
                .unifier
                .force_if_implicit(environment.context, call.of)
                .map(|of| self.unifier.checker.terms.node(of))?
            && is_implicit(self.unifier.checker.terms, name)
        {
            let argument = self.unifier.unknown(
                environment.context,
                domain,
                Purpose::Argument { function: call.function, name },
                place,
            )?;
            call.arguments.push((argument, Surface::HOLE, place));
            call.of = self.unifier.checker.terms.instantiate(codomain, &[argument]);
        }
        Ok(())
    }

    fn add_argument(
        &mut self,
        environment: Environment,
        call: &mut Call,
        so_far: Surface,
        [application, written]: [Surface; 2],
    ) -> Inferred<()> {
        let of = self.unifier.force(environment.context, call.of)?;
        if !self.unifier.checker.terms.is_product(of) {
            self.check_arguments(environment, call)?;
        }
        let braced = if let Kind::Braced(inner) = self.tree.kind(written) { Some(inner) } else { None };
        if braced.is_none() {
            self.add_implicit_arguments(environment, call, so_far)?;
        }
        let (name, domain, codomain) = self.parameter(environment, call.of, so_far)?;
        let terms = &*self.unifier.checker.terms;
        if braced.is_some() && domain != Term::HOLE && !is_implicit(terms, name) {
            return Err(self
                .reject(written, "no implicit argument comes here")
                .note("an explicit one has no braces")
                .into());
        }
        let written = braced.unwrap_or(written);
        if terms.loose(codomain) == 0 {
            call.unchecked.push((call.arguments.len(), domain));
            call.arguments.push((Term::HOLE, written, application));
            call.of = codomain;
            return Ok(());
        }
        self.check_arguments(environment, call)?;
        let (argument, terms) = (self.check(environment, written, domain)?, &mut *self.unifier.checker.terms);
        call.arguments.push((argument, written, application));
        // It may come back as a part of an implicit argument, where no type is expected of it.
        let stated =
            if terms.ends_in_case(argument) { terms.make(Node::Ascribe(argument, domain)) } else { argument };
        call.of = terms.instantiate(codomain, &[stated]);
        Ok(())
    }

    /// The parts of a function's type. One that is wholly unknown is an arrow.
    fn parameter(
        &mut self,
        environment: Environment,
        of: Term,
        place: Surface,
    ) -> Inferred<(Name, Term, Term)> {
        let (context, mut product) = (environment.context, self.unifier.force(environment.context, of)?);
        if self.unifier.flexible(product).is_some() {
            let domain = self.unifier.unknown(context, Term::HOLE, Purpose::Type, place)?;
            let codomain = self.unifier.unknown(context, Term::HOLE, Purpose::Type, place)?;
            let arrow = self.unifier.checker.terms.arrow(domain, codomain);
            self.require(environment, place, std::mem::replace(&mut product, arrow), arrow)?;
        }
        product = self.expose_by_hypotheses(context, product, Terms::is_product)?;
        if let Node::Product(name, _, domain, codomain) = self.unifier.checker.terms.node(product) {
            return Ok((name, domain, codomain));
        }
        if of != Term::HOLE {
            self.not_a_function.get_or_insert(Requirement {
                place,
                context,
                found: of,
                expected: Term::HOLE,
            });
        }
        Ok((self.unifier.checker.terms.unnamed, Term::HOLE, Term::HOLE))
    }

    /// The e-graph may find a head that the refinements do not.
    pub(super) fn expose_by_hypotheses(
        &mut self,
        context: Context,
        of: Term,
        wanted: fn(&Terms, Term) -> bool,
    ) -> Inferred<Term> {
        let checker = &mut self.unifier.checker;
        if of == Term::HOLE
            || wanted(checker.terms, of)
            || checker.terms.last_equation(context) == Context::EMPTY
        {
            return Ok(of);
        }
        Ok(checker.expose(context, of, wanted)?.unwrap_or(of))
    }

    /// Functions and `case`s come last, as they gain the most from the others.
    fn check_arguments(&mut self, environment: Environment, call: &mut Call) -> Inferred<()> {
        call.unchecked.sort_by_key(|&(position, _)| {
            matches!(self.tree.kind(call.arguments[position].1), Kind::Lambda(..) | Kind::Case(..))
        });
        for (position, domain) in std::mem::take(&mut call.unchecked) {
            call.arguments[position].0 = self.check(environment, call.arguments[position].1, domain)?;
        }
        Ok(())
    }
}
