//! `where`, as in Omega. Each equation gives an implicit variable its value, which leaves a plain constructor:
//! `forall {a}. Int -> T a where a == Int` is `Int -> T Int`.

use sortal_rules::{Context, Entry, Node, Origin, Term};

use super::{Environment, Inferred, Inferrer, Typed};
use crate::elaborate::unify::Purpose;
use crate::syntax::{Kind, Surface, is_implicit};

impl Inferrer<'_> {
    /// Until all else is inferred, the equation is carried as a pair beside the result.
    pub(super) fn qualified(
        &mut self,
        environment: Environment,
        result: Surface,
        [left, right]: [Surface; 2],
    ) -> Inferred<Typed> {
        self.has_equations = true;
        let (result, sort) = self.as_type(environment, result, Purpose::Wildcard)?;
        let (equation, terms) =
            (self.equation(environment, [left, right])?, &mut *self.unifier.checker.terms);
        let equation = terms.make(equation);
        Ok((terms.make(Node::With(equation, result)), sort))
    }

    /// Two terms of one type, as a pair.
    pub(super) fn equation(
        &mut self,
        environment: Environment,
        [left, right]: [Surface; 2],
    ) -> Inferred<Node> {
        let (left, of) = self.call(environment, left, Some(Term::HOLE))?;
        Ok(Node::With(left, self.check(environment, right, of)?))
    }

    pub(super) fn solve_equations(&mut self, mut result: Term, written: Surface) -> Inferred<Term> {
        let (terms, mut context, mut binders) =
            (&mut *self.unifier.checker.terms, Context::EMPTY, Vec::new());
        while let Node::Product(name, _, domain, codomain) = terms.node(result) {
            context = terms.fresh_variable(context, name, domain);
            binders.push(context);
            result = terms.open(codomain, context);
        }
        let mut equations = Vec::new();
        while let Node::With(equation, rest) = terms.node(result) {
            let (left, right) = terms.node(equation).children().unwrap_or_default();
            (context, result) = (terms.extend(context, Entry::Equation(Origin::Given, left, right)), rest);
            equations.push([left, right]);
        }
        let known = self.unifier.refinements(context)?;
        if known.are_absurd {
            return Err(self
                .reject(written, "the equations of this constructor contradict each other")
                .into());
        }
        let terms = &*self.unifier.checker.terms;
        let is_implicit_variable = |term| matches!(terms.node(term), Node::Local(variable) if is_implicit(terms, terms.binding(variable).0));
        let mut is_solved = known.all.iter().all(|refinement| is_implicit_variable(refinement.subject));
        binders.retain(|&binder| known.value(terms, terms.variable(binder)).is_none());
        for sides in equations {
            let [left, right] = sides.map(|side| self.unifier.refine(&known, side));
            is_solved = is_solved && self.unifier.checker.equal(Context::EMPTY, left, right)?;
        }
        let mut waiting: Vec<_> = binders
            .into_iter()
            .map(|binder| (binder, self.unifier.refine(&known, self.unifier.checker.terms.binding(binder).1)))
            .collect();
        let result = self.unifier.refine(&known, result);
        // A value may mention a later variable, which then moves forward.
        let (terms, mut old, mut new) = (&mut *self.unifier.checker.terms, Vec::new(), Vec::new());
        while let Some(position) = waiting.iter().position(|binder| {
            terms.variables_after(Context::EMPTY, binder.1).all(|variable| old.contains(&variable))
        }) {
            let (binder, domain) = waiting.remove(position);
            let values: Vec<_> = new.iter().map(|&variable| terms.variable(variable)).collect();
            let domain = terms.substitute(domain, &old, &values);
            new.push(terms.fresh_variable(Context::EMPTY, terms.binding(binder).0, domain));
            old.push(binder);
        }
        if !is_solved || !waiting.is_empty() {
            let problem = self.reject(
                written,
                "the equations of this constructor cannot be solved for its implicit variables",
            );
            return Err(problem.note("write `a == T`, where `a` is a parameter or an implicit variable that `T` does not mention; any other equation can be a field that holds its proof").into());
        }
        let values: Vec<_> = new.iter().map(|&variable| terms.variable(variable)).collect();
        let result = terms.substitute(result, &old, &values);
        let whole = self.tree.add_at(Kind::Hole, written);
        self.tree.set_explicit(written, whole);
        Ok(terms.product(&new, result))
    }
}
