//! Inference: from a short program to the explicit one, which the rules then judge.
//!
//! It is bidirectional. It goes on past a mismatch, as the checker has the last word and the better
//! message, and complains only if something stays unknown.

mod calls;
mod cases;
mod complaints;
mod equations;
mod local_data;
mod patterns;
mod splitting;
mod suggestions;
mod terms;

use std::collections::VecDeque;

pub use local_data::Lifted;
use rustc_hash::{FxHashMap, FxHashSet};
use sortal_rules::typing::{Checker, Demand};
use sortal_rules::{Context, Halt, Name, Node, Outcome, Term, Terms};

use super::names::Setting;
use super::unify::{Purpose, Requirement, Unifier};
use crate::source::Diagnostic;
use crate::syntax::{Kind, Surface, Tree, plain_name};

/// The ways to choose sorts that are tried, each by a run of the checker.
const MOST_CHOICES: usize = 256;

pub enum Stop {
    Halt(Halt),
    Problem(Diagnostic),
    /// It can go on only once this is declared.
    Declare(Box<Lifted>),
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Stop {
        Stop::Halt(halt)
    }
}

impl From<Diagnostic> for Stop {
    fn from(problem: Diagnostic) -> Stop {
        Stop::Problem(problem)
    }
}

type Inferred<T> = Result<T, Stop>;

/// A term and its type, which is a hole if it cannot be told.
type Typed = (Term, Term);

#[derive(Clone, Copy)]
struct Environment {
    context: Context,
    /// The innermost name, as a position in [`Inferrer::names`].
    name: Option<usize>,
}

pub struct Inferrer<'a> {
    unifier: Unifier<'a>,
    tree: &'a mut Tree,
    setting: Setting<'a>,
    warnings: &'a mut Vec<Diagnostic>,
    /// Each local name with its meaning, and the one outside it.
    names: Vec<(Name, Term, Option<usize>)>,
    ever_bound: FxHashSet<Name>,
    /// The latest binder's annotation and its type, which the next may share.
    annotation: Typed,
    /// The `case`s whose subjects' types are not known yet, each with what stands in its place.
    waiting: VecDeque<(Term, cases::Case)>,
    /// Types that must be sorts.
    sorts: Vec<Requirement>,
    goals: Vec<Requirement>,
    /// The first term that is applied though it is no function.
    not_a_function: Option<Requirement>,
    /// Each node that stands for a `case` with its dead branches, and the one without them.
    dead_code: Vec<(Surface, Surface)>,
    /// The metavariables that a message has numbered.
    shown: Vec<Term>,
    has_equations: bool,
    /// It mentions a name whose declaration was rejected.
    rests_on_failure: bool,
}

impl<'a> Inferrer<'a> {
    pub fn new(
        checker: Checker<'a>,
        tree: &'a mut Tree,
        setting: Setting<'a>,
        warnings: &'a mut Vec<Diagnostic>,
    ) -> Self {
        let (names, ever_bound, annotation, waiting, sorts, goals, dead_code, shown) = Default::default();
        let (unifier, not_a_function, has_equations, rests_on_failure) =
            (Unifier::new(checker), None, false, false);
        Inferrer {
            unifier,
            tree,
            setting,
            warnings,
            names,
            ever_bound,
            annotation,
            waiting,
            sorts,
            goals,
            dead_code,
            shown,
            not_a_function,
            has_equations,
            rests_on_failure,
        }
    }

    /// The explicit term, which is yet to be checked.
    pub fn elaborate(mut self, context: Context, written: Surface, demand: Demand) -> Inferred<Term> {
        let environment = Environment { context, name: None };
        let term = match demand {
            Demand::Typed => self.infer(environment, written)?.0,
            Demand::Type => self.as_type(environment, written, Purpose::Wildcard)?.0,
            Demand::Against(of) => self.check(environment, written, of)?,
        };
        while let Some((placeholder, case)) = self.waiting.pop_front() {
            let compiled = self.compile_case(case)?;
            self.unifier.supply(placeholder, compiled)?;
        }
        if let Some(goals) = self.describe_goals()? {
            return Err(goals.into());
        }
        self.choose_sorts(context, term, demand)?;
        let term = self.finished(term);
        if self.unifier.is_incomplete(term) {
            return Err(self.describe_unknown(term).into());
        }
        if self.has_equations {
            return self.solve_equations(term, written);
        }
        // If a dead branch is at fault, it stays for the checker to say so.
        let is_pair = matches!(self.tree.kind(written), Kind::Comma(..));
        if self.dead_code.is_empty()
            || !is_pair && self.unifier.checker.derive_one(context, term, demand)?.answers(0).is_empty()
        {
            return Ok(term);
        }
        for (whole, live) in std::mem::take(&mut self.dead_code) {
            self.tree.set_explicit(whole, self.tree.explicit(live));
        }
        Ok(without_dead_code(self.unifier.checker.terms, term, &mut FxHashMap::default()))
    }

    /// Gives the unknown sorts their values, if only one choice fits.
    fn choose_sorts(&mut self, context: Context, term: Term, demand: Demand) -> Inferred<()> {
        let (mut open, mut heads) = (std::mem::take(&mut self.sorts), FxHashSet::default());
        open.retain(|wish| {
            let of = self.unifier.fill(wish.found);
            self.unifier.flexible(of).is_some() && heads.insert(self.unifier.checker.terms.head(of))
        });
        let Checker { terms, system, .. } = &mut self.unifier.checker;
        let typable = system.all_sorts().filter(|&sort| system.sorts_above(sort).next().is_some());
        let sorts: Vec<_> = typable.map(|sort| terms.make(Node::Sort(sort))).collect();
        let choices = u32::try_from(open.len()).ok().and_then(|count| sorts.len().checked_pow(count));
        let Some(choices) = choices.filter(|choices| (1..=MOST_CHOICES).contains(choices)) else {
            return Ok(());
        };
        let choose = |unifier: &mut Unifier, mut choice: usize| {
            open.iter().try_for_each(|&wish| {
                let expected = sorts[choice % sorts.len()];
                choice /= sorts.len();
                unifier.require(Requirement { expected, ..wish })
            })
        };
        let mut fitting = Vec::new();
        for choice in (0..choices).filter(|_| choices > 1) {
            let before = self.unifier.findings.clone();
            choose(&mut self.unifier, choice)?;
            fitting.extend(self.is_accepted(context, term, demand)?.then_some(choice));
            self.unifier.findings = before;
        }
        // If none fits, the checker says why the first does not.
        if fitting.len() <= 1 {
            choose(&mut self.unifier, fitting.pop().unwrap_or(0))?;
        }
        Ok(())
    }

    fn is_accepted(&mut self, context: Context, term: Term, demand: Demand) -> Inferred<bool> {
        let mut term = self.finished(term);
        if self.unifier.is_incomplete(term) {
            return Ok(false);
        }
        if self.has_equations {
            let Ok(solved) = self.solve_equations(term, Surface::HOLE) else { return Ok(false) };
            term = solved;
        }
        Ok(!self.unifier.checker.derive_one(context, term, demand)?.answers(0).is_empty())
    }

    /// With its solutions, and without the types of `case`s that were not found.
    fn finished(&mut self, term: Term) -> Term {
        let term = self.unifier.fill(term);
        if !self.unifier.is_incomplete(term) {
            return term;
        }
        let Some((first, second)) = self.unifier.checker.terms.node(term).children() else { return term };
        let is_unstated = matches!(self.unifier.checker.terms.node(term), Node::Ascribe(..))
            && self.unifier.flexible(second).is_some_and(|meta| meta.purpose == Purpose::Case);
        sortal_rules::recurse(|| match self.finished(first) {
            first if is_unstated => first,
            // One part that stays unknown is enough, and the rest may be large.
            first if self.unifier.is_incomplete(first) => {
                self.unifier.checker.terms.rebuild(term, first, second)
            }
            first => {
                let second = self.finished(second);
                self.unifier.checker.terms.rebuild(term, first, second)
            }
        })
    }

    fn bind(&mut self, environment: Environment, name: Name, meaning: Term) -> Environment {
        let terms = &*self.unifier.checker.terms;
        let name = terms.find_name(plain_name(terms, name)).unwrap_or(name);
        self.ever_bound.insert(name);
        self.names.push((name, meaning, environment.name));
        Environment { name: Some(self.names.len() - 1), ..environment }
    }

    /// Innermost first.
    fn locals(&self, environment: Environment) -> impl Iterator<Item = (Name, Term)> {
        let positions = std::iter::successors(environment.name, |&position| self.names[position].2);
        positions.map(|position| (self.names[position].0, self.names[position].1))
    }

    fn look_up(&self, environment: Environment, name: Name) -> Option<Term> {
        let local =
            self.ever_bound.contains(&name).then(|| self.locals(environment).find(|local| local.0 == name));
        local.flatten().map(|local| local.1).or(self.setting.scope.get(name))
    }

    fn require(
        &mut self,
        environment: Environment,
        place: Surface,
        found: Term,
        expected: Term,
    ) -> Outcome<()> {
        self.unifier.require(Requirement { place, context: environment.context, found, expected })
    }

    fn reject(&self, place: Surface, message: impl Into<String>) -> Diagnostic {
        Diagnostic::rejected(message).at(self.tree.span(place))
    }
}

fn without_dead_code(terms: &mut Terms, term: Term, done: &mut FxHashMap<Term, Term>) -> Term {
    let Some((first, second)) = terms.node(term).children() else { return term };
    if let Some(&pruned) = done.get(&term) {
        return pruned;
    }
    let pruned = sortal_rules::recurse(|| match terms.node(term) {
        Node::Let(name, ..) if terms.text(name) == cases::LIVE => {
            let live = if let Node::Ascribe(live, _) = terms.node(first) { live } else { first };
            without_dead_code(terms, live, done)
        }
        _ => {
            let (first, second) =
                (without_dead_code(terms, first, done), without_dead_code(terms, second, done));
            terms.rebuild(term, first, second)
        }
    });
    done.insert(term, pruned);
    pruned
}
