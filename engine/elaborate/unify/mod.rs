//! Higher-order pattern unification with postponement (Miller 1991; Abel and Pientka 2011).
//!
//! It only looks for solutions. An equation with nothing to solve is left to the checker, and so
//! is one that it cannot settle.

mod definitions;
mod metas;
mod refinements;
mod solving;

use std::rc::Rc;

pub use definitions::body;
pub use metas::{Meta, Metas, Purpose, instantiate};
pub use refinements::Refinements;
use rustc_hash::{FxHashMap, FxHashSet};
use solving::Obstacle;
use sortal_rules::typing::Checker;
use sortal_rules::{Context, Entry, Halt, Meaning, Node, Outcome, Role, Term, Work};

use crate::syntax::{Surface, is_implicit};

/// A type that takes longer to show its head is left as it is.
const STEPS_TO_A_HEAD: u64 = 20_000_000;

/// What the term at a place has, and what it should have.
#[derive(Clone, Copy)]
pub struct Requirement {
    pub place: Surface,
    pub context: Context,
    pub found: Term,
    pub expected: Term,
}

/// A part of a requirement.
#[derive(Clone, Copy)]
struct Equation {
    context: Context,
    sides: [Term; 2],
    cause: Requirement,
}

/// All that has been found out, which can be copied to try a choice.
#[derive(Clone, Default)]
pub struct Findings {
    pub metas: Metas,
    postponed: Vec<Equation>,
    seen: FxHashSet<(Context, [Term; 2])>,
    /// The first that has no solution.
    pub failure: Option<Requirement>,
}

pub struct Unifier<'a> {
    pub checker: Checker<'a>,
    pub findings: Findings,
    /// By the last equation of a context.
    refinements: FxHashMap<Context, Rc<Refinements>>,
    /// The variables that a metavariable of each context may use.
    parameters: FxHashMap<Context, Rc<[Term]>>,
}

impl<'a> Unifier<'a> {
    pub fn new(checker: Checker<'a>) -> Self {
        let (findings, refinements, parameters) = Default::default();
        Unifier { checker, findings, refinements, parameters }
    }

    pub fn fill(&mut self, term: Term) -> Term {
        self.findings.metas.fill(self.checker.terms, term)
    }

    /// Whether something in `term` is still unknown.
    pub fn is_incomplete(&mut self, term: Term) -> bool {
        let filled = self.fill(term);
        self.findings.metas.occur_in(self.checker.terms, filled)
    }

    /// The metavariable at the head of a filled term.
    pub fn flexible(&self, term: Term) -> Option<Meta> {
        self.findings.metas.get(self.checker.terms.head(term)).copied()
    }

    /// A new metavariable, applied to the variables that it may use.
    pub fn unknown(&mut self, context: Context, of: Term, purpose: Purpose, place: Surface) -> Outcome<Term> {
        let parameters = match self.parameters.get(&context).filter(|_| purpose != Purpose::Later) {
            Some(parameters) => parameters.clone(),
            None => self.find_parameters(context, purpose)?,
        };
        self.checker.spend(20 + 4 * parameters.len() as u64)?;
        let of = if self.is_incomplete(of) { self.abstracted(&parameters, of) } else { Term::HOLE };
        let meta = Meta { context, arity: parameters.len(), of, purpose, place, solution: None };
        let head = self.findings.metas.add(self.checker.terms, meta);
        Ok(self.checker.terms.apply(head, &parameters))
    }

    /// A variable that equals some other term is no parameter, or solutions would not be unique.
    fn find_parameters(&mut self, context: Context, purpose: Purpose) -> Outcome<Rc<[Term]>> {
        let (known, terms) = (self.refinements(context)?, &*self.checker.terms);
        let is_parameter = |&entry: &Context| match terms.last_entry(entry) {
            Entry::Equation(..) => false,
            _ if purpose == Purpose::Later => true,
            Entry::Variable(..) => known.value(terms, terms.variable(entry)).is_none(),
            Entry::Definition(..) => false,
        };
        let mut parameters: Vec<_> =
            terms.ancestors(context).filter(is_parameter).map(|entry| terms.variable(entry)).collect();
        parameters.reverse();
        let parameters: Rc<[Term]> = parameters.into();
        self.parameters.extend((purpose != Purpose::Later).then(|| (context, parameters.clone())));
        Ok(parameters)
    }

    fn abstracted(&mut self, parameters: &[Term], term: Term) -> Term {
        let variables: Vec<_> =
            parameters.iter().map(|&variable| self.checker.terms.scope(variable)).collect();
        self.checker.terms.abstract_over(&variables, term)
    }

    /// Supplies the term that was left for later.
    pub fn supply(&mut self, placeholder: Term, term: Term) -> Outcome<()> {
        let (head, parameters) = self.checker.terms.spine(placeholder);
        let solution = self.abstracted(&parameters, term);
        self.findings.metas.solve(head, solution);
        self.retry(self.findings.metas.solutions - 1)
    }

    /// The head form of `term`, by the solutions so far and the equations of `context`.
    pub fn force(&mut self, context: Context, term: Term) -> Outcome<Term> {
        let known = self.refinements(context)?;
        self.force_by(&known, term)
    }

    /// As [`force`](Self::force), but it may leave a type alone that is sure to start with no implicit binder.
    pub fn force_if_implicit(&mut self, context: Context, of: Term) -> Outcome<Term> {
        let (of, terms) = (self.fill(of), &*self.checker.terms);
        match definitions::body(terms, of).map(|body| terms.node(body)) {
            Some(Node::Product(name, ..)) if !is_implicit(terms, name) => Ok(of),
            _ => self.force(context, of),
        }
    }

    fn force_by(&mut self, known: &Refinements, term: Term) -> Outcome<Term> {
        let mut term = self.fill(term);
        loop {
            if self.checker.terms.is_product(term) || self.flexible(term).is_some() {
                return Ok(term);
            }
            let head_form =
                match self.checker.within(STEPS_TO_A_HEAD, |checker| checker.reducer().head_form(term)) {
                    Ok(None) | Err(Halt::Loop) => return Ok(term),
                    found => found?.unwrap_or(term),
                };
            // A `let` may have brought in solved metavariables.
            let filled = self.fill(head_form);
            let next = match self.checker.terms.node(self.checker.terms.head(filled)) {
                Node::Normal(inner) => {
                    let arguments = self.checker.terms.spine(filled).1;
                    self.checker.terms.apply(inner, &arguments)
                }
                _ if self.checker.terms.role(filled) != Role::Nothing => return Ok(filled),
                _ => self.refine(known, filled),
            };
            if next == head_form {
                return Ok(next);
            }
            self.checker.spend(20)?;
            term = self.fill(next);
        }
    }

    pub fn require(&mut self, cause: Requirement) -> Outcome<()> {
        let solutions = self.findings.metas.solutions;
        self.unify(Equation { context: cause.context, sides: [cause.found, cause.expected], cause })?;
        self.retry(solutions)
    }

    /// Tries the postponed equations for as long as solutions keep coming.
    fn retry(&mut self, mut solutions: usize) -> Outcome<()> {
        while std::mem::replace(&mut solutions, self.findings.metas.solutions) != solutions {
            for equation in std::mem::take(&mut self.findings.postponed) {
                match equation.sides.map(|side| self.fill(side)) == equation.sides {
                    true => self.postpone(equation)?,
                    false => self.unify(equation)?,
                }
            }
        }
        Ok(())
    }

    fn postpone(&mut self, equation: Equation) -> Outcome<()> {
        self.findings.postponed.push(equation);
        self.checker.spend(4)
    }

    fn fail(&mut self, equation: Equation) -> Outcome<()> {
        self.findings.failure.get_or_insert(equation.cause);
        Ok(())
    }

    fn unify(&mut self, equation: Equation) -> Outcome<()> {
        self.checker.spend(20)?;
        let sides = equation.sides.map(|side| self.fill(side));
        let (terms, equation) = (&*self.checker.terms, Equation { sides, ..equation });
        // A hole is a type that could not be told.
        if sides.contains(&Term::HOLE)
            || terms.identical(sides[0], sides[1])
            || !sides.iter().any(|&side| self.findings.metas.occur_in(terms, side))
        {
            return Ok(());
        }
        if sides.iter().any(|&side| self.flexible(side).is_some()) {
            return match self.solve_either(equation)? {
                Ok(()) => Ok(()),
                Err(Obstacle::NotYet) => self.postpone(equation),
                Err(Obstacle::Never) => self.fail(equation),
            };
        }
        if !self.findings.seen.insert((terms.last_equation(equation.context), sides)) {
            return Ok(());
        }
        if terms.head_and_count(sides[0]) == terms.head_and_count(sides[1])
            && definitions::keeps_its_arguments(terms, sides[0])
        {
            return sortal_rules::recurse(|| self.unify_arguments(equation));
        }
        let forced = [self.force(equation.context, sides[0])?, self.force(equation.context, sides[1])?];
        let equation = Equation { sides: forced, ..equation };
        sortal_rules::recurse(
            || if forced == sides { self.decompose(equation) } else { self.unify(equation) },
        )
    }

    /// Both sides are head forms.
    fn decompose(&mut self, equation: Equation) -> Outcome<()> {
        let ([left, right], terms) = (equation.sides, &mut *self.checker.terms);
        match (terms.node(left), terms.node(right)) {
            (Node::Product(name, _, domain, first), Node::Product(_, _, other, second))
            | (Node::Lambda(name, domain, first), Node::Lambda(_, other, second)) => {
                let is_dependent = terms.loose(first) + terms.loose(second) > 0;
                let context = if is_dependent {
                    terms.fresh_variable(equation.context, name, domain)
                } else {
                    equation.context
                };
                let sides = [first, second].map(|body| terms.open(body, context));
                self.unify(Equation { sides: [domain, other], ..equation })?;
                self.unify(Equation { context, sides, ..equation })
            }
            (Node::Lambda(name, domain, _), _) | (_, Node::Lambda(name, domain, _))
                if self.checker.system.eta =>
            {
                let context = terms.fresh_variable(equation.context, name, domain);
                let sides = equation.sides.map(|side| terms.apply(side, &[terms.variable(context)]));
                self.unify(Equation { context, sides, ..equation })
            }
            _ if self.may_compute(left) || self.may_compute(right) => self.postpone(equation),
            _ if self.checker.terms.head_and_count(left) != self.checker.terms.head_and_count(right) => {
                self.fail(equation)
            }
            _ => self.unify_arguments(equation),
        }
    }

    fn unify_arguments(&mut self, equation: Equation) -> Outcome<()> {
        let [left, right] = equation.sides.map(|side| self.checker.terms.spine(side).1);
        left.into_iter()
            .zip(right)
            .try_for_each(|sides| self.unify(Equation { sides: sides.into(), ..equation }))
    }

    /// Such a head is not injective, so its arguments tell nothing.
    fn may_compute(&self, head_form: Term) -> bool {
        let (terms, head) = (&*self.checker.terms, self.checker.terms.head(head_form));
        match terms.meaning(head) {
            Some(Meaning::Recursive { .. } | Meaning::Computing { .. } | Meaning::Primitive(_)) => {
                !terms.is_partial(head_form)
            }
            Some(meaning) => matches!(meaning, Meaning::Defined(_)),
            None => matches!(terms.node(head), Node::Case(..) | Node::Fix(..) | Node::Quote(..) | Node::Auto),
        }
    }
}
