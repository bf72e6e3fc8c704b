//! Equality under hypotheses, by saturating an e-graph.
//!
//! Each file is one way to learn more, and the graph hears only single rules and congruence. Each says
//! when it may have missed something, and the search is complete only if all have come to rest and
//! none has said so.

mod attempts;
mod binders;
mod calls;
mod completion;
mod computing;
mod cycles;
mod exploring;
mod fixed_points;
mod folds;
mod instances;
mod laws;
mod matching;
mod narrowing;
mod overlaps;
mod rigid;
mod steps;
mod unifying;
mod values;
mod view;

use std::collections::VecDeque;

pub(super) use attempts::solve;
use exploring::Forms;
pub(super) use fixed_points::may_reach_fixed_points;
use laws::Laws;
pub(super) use rigid::may_differ_in_sort;
pub use rigid::{Injectivity, decompose};
use rustc_hash::{FxHashMap, FxHashSet};
use view::View;

use super::Cause;
use super::graph::Graph;
use crate::equality::{Detail, Judge};
use crate::system::Pattern;
use crate::{Context, Cycle, Doubt, Limits, Node, Origin, Outcome, Term, Terms};

/// How often an equation between functions, or a lemma, may be used at the default step limit.
const MOST_USES: usize = 2_000;
const MOST_ROUNDS_OF_USES: usize = 200;
/// What a search with laws may spend on all but computation. An explanation needs more, and is not held to it.
const MOST_STEPS_WITH_LAWS: u64 = 40_000_000;
/// The later stages wait for the earlier to come to rest, but no longer than this many rounds.
const PATIENCE: usize = 6;

/// What the solver is after.
#[derive(Clone, Copy)]
pub(super) enum Aim {
    Equal(Term, Term),
    /// A rigid term in the class of this one that passes the test.
    Head(Term, fn(&Terms, Term) -> bool),
    Contradiction,
}

/// Which way to use an equation that holds for all values of its variables.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Orientation {
    /// Towards the smaller side, and both ways between sides of one size.
    BySize,
    /// One way wherever an order on terms allows it.
    ByOrder,
    /// Both ways. This proves the most, and refutes nothing.
    Both,
}

/// Where laws and lemmas are used.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Instances {
    /// At terms of the question's context.
    Closed,
    /// At the variables of binders too, whose types may be empty.
    Anywhere,
    /// As equations between functions. Those say more than the lemmas do, so this can only refute.
    AsFunctions,
    /// Whatever the types, which a special case does not keep. This too can only refute.
    Untyped,
}

#[derive(Clone, Copy)]
pub(super) struct Policy<'a> {
    /// `None` allows all.
    injectivity: Option<&'a dyn Injectivity>,
    orientation: Orientation,
    instances: Instances,
}

impl Policy<'static> {
    pub const FIRST: Self =
        Policy { injectivity: None, orientation: Orientation::BySize, instances: Instances::Closed };
    pub const SPECIAL_CASE: Self = Policy { instances: Instances::Untyped, ..Policy::FIRST };
}

/// How a search ended.
#[derive(Clone, Debug)]
pub(super) enum Ending {
    Met,
    /// Nothing is left to learn, so the aim cannot be met.
    Saturated,
    Stopped(Doubt),
    Looped(Cycle),
}

pub(super) struct Solver<'a> {
    judge: Judge<'a>,
    pub graph: Graph,
    hypotheses: Context,
    /// As new as every variable of the question. Those made after it stand for any value.
    base: Context,
    aim: Aim,
    policy: Policy<'a>,
    /// The terms that the question and its equations are about.
    roots: Vec<Term>,
    unexplored: VecDeque<Term>,
    forms: Forms,
    laws: Laws,
    candidates: completion::Candidates,
    rules: overlaps::Rules,
    folds: folds::Folds,
    calls: calls::Calls,
    fields: values::Fields,
    /// Pairs that a stage has dealt with, so that it does not do so again.
    handled: FxHashSet<(Task, Term, Term)>,
    /// The left side of each of the spec's rewrites that has been needed, as a term.
    patterns: FxHashMap<usize, Term>,
    /// Uses of functions and laws, which may go on for ever.
    uses: usize,
    doubt: Option<Doubt>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Task {
    Compute,
    Meet,
    Expand,
    CompareOutright,
    /// By the law with this number.
    Instantiate(usize),
}

type Stage<'a> = fn(&mut Solver<'a>, &mut View) -> Outcome<()>;

impl<'a> Solver<'a> {
    pub fn new(judge: Judge<'a>, hypotheses: Context, aim: Aim, policy: Policy<'a>) -> Self {
        let roots = aim.subjects();
        let base = roots.iter().fold(hypotheses, |base, &term| base.max(judge.terms.scope(term)));
        Solver {
            graph: Graph::new(judge.detail == Detail::Steps, Some(base)),
            judge,
            hypotheses,
            base,
            aim,
            policy,
            roots,
            unexplored: VecDeque::new(),
            forms: Forms::default(),
            laws: Laws::default(),
            candidates: completion::Candidates::default(),
            rules: overlaps::Rules::default(),
            folds: folds::Folds::default(),
            calls: calls::Calls::default(),
            fields: values::Fields::default(),
            handled: FxHashSet::default(),
            patterns: FxHashMap::default(),
            uses: 0,
            doubt: None,
        }
    }

    pub fn run(&mut self) -> Outcome<Ending> {
        let ending = match self.saturate()? {
            Ending::Met if self.may_confuse_fields() => Ending::Stopped(Doubt::Pattern),
            ending => ending,
        };
        let (nodes, classes, _) = self.progress();
        log::debug!("solver: {ending:?}, with an e-graph of {nodes} nodes in {classes} classes");
        if let (Aim::Equal(left, right), Some(clash)) = (self.aim, self.graph.clash)
            && !self.same(left, right)
        {
            self.graph.union(self.judge.terms, left, right, Cause::Contradiction(clash));
        }
        Ok(ending)
    }

    /// Cheap things come first, so that an answer rests on little and arrives even if some term
    /// in sight has no normal form.
    fn saturate(&mut self) -> Outcome<Ending> {
        let equations = self.suppose()?;
        // The aim may be a hypothesis as it stands. An explanation has use for more, to find a shorter way.
        if self.judge.detail == Detail::Results && self.is_done() {
            return Ok(Ending::Met);
        }
        self.add_as_written()?;
        let scale = (self.judge.budget.limits.steps / Limits::DEFAULT_STEPS).max(1) as usize;
        let most_uses = MOST_USES.saturating_mul(scale).saturating_add(4 * self.graph.size());
        let mut rounds_left =
            MOST_ROUNDS_OF_USES.saturating_mul(scale).saturating_add(self.graph.size() + equations);
        let most_steps = MOST_STEPS_WITH_LAWS.saturating_mul(scale as u64) + 4_000 * self.graph.size() as u64;
        let last_step = self.judge.budget.left().saturating_sub(most_steps);
        for round in 1_usize.. {
            let before = (self.progress(), self.uses);
            if self.settle()? || self.explore_queue()? {
                return Ok(Ending::Met);
            }
            let is_overdue = self.judge.budget.left() + self.forms.steps_computing < last_step
                && self.judge.detail == Detail::Results
                && !self.laws.all.is_empty();
            if self.uses > most_uses || rounds_left == 0 || is_overdue {
                break;
            }
            let mut view = self.view()?;
            self.compute(&mut view)?;
            self.use_laws(&mut view)?;
            rounds_left -= usize::from(self.uses > before.1);
            if self.is_at_rest(before.0) && !self.go_further(&mut view)? {
                return self.ending(&view);
            }
            self.candidates.waited += 1;
            // Closed equations seldom need it, and their searches may be long.
            if self.candidates.waited >= PATIENCE && (self.uses > 0 || round.is_power_of_two()) {
                self.go_further_anyway()?;
                // The graph may double in each round, so the next chance must come soon.
                self.candidates.waited = PATIENCE - 2;
            }
        }
        Ok(Ending::Stopped(Doubt::Growth))
    }

    /// Tells the graph the hypotheses, and gives their number.
    fn suppose(&mut self) -> Outcome<usize> {
        let equations = self.judge.terms.equations(self.hypotheses);
        for &(entry, origin, left, right) in &equations {
            if matches!(origin, Origin::Lemma { .. }) && !self.add_lemma(entry)? {
                continue;
            }
            self.graph.union(self.judge.terms, left, right, Cause::Hypothesis(entry));
            let is_program =
                origin == Origin::Scrutinee && !matches!(self.judge.terms.node(left), Node::Local(_));
            if is_program { &mut self.forms.postponed } else { &mut self.unexplored }.push_back(left);
            self.unexplored.push_back(right);
            self.roots.extend([left, right]);
        }
        self.aim.subjects().into_iter().rev().for_each(|subject| self.unexplored.push_front(subject));
        Ok(equations.len())
    }

    const EARLY_STAGES: [Stage<'a>; 4] =
        [Self::align_binders, Self::meet_functions, Self::close_cycles, Self::judge_candidates];

    /// Runs the dearer stages until one has something to add, and tells whether one had.
    fn go_further(&mut self, view: &mut View) -> Outcome<bool> {
        let late: [Stage<'a>; 5] =
            [Self::resume, Self::fold_bodies, Self::open_folds, Self::find_overlaps, Self::retry_slow];
        for stage in Self::EARLY_STAGES.into_iter().chain(late) {
            let before = self.progress();
            stage(self, view)?;
            if !self.is_at_rest(before) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// One endless unfolding, or one stage that always has more, must not hide what the other hypotheses give.
    fn go_further_anyway(&mut self) -> Outcome<()> {
        for stage in Self::EARLY_STAGES.into_iter().chain([Self::resume as Stage<'a>]) {
            if self.settle()? {
                break;
            }
            let mut view = self.view()?;
            stage(self, &mut view)?;
        }
        Ok(())
    }

    /// Whether a rewrite is in sight that may have uses which no stage looks for. One like η for pairs makes two terms
    /// equal if their projections are. With η, a function pattern deep in one may fit a term that is no λ.
    fn sees_hard_rewrite(&self) -> bool {
        let terms = &*self.judge.terms;
        let is_in_sight = |head| self.forms.all.iter().any(|form| terms.head(form.term) == head);
        self.judge.system.unusual_rewrites.iter().map(|&number| &self.judge.system.rewrites[number]).any(|rule| {
            let (head, has) = (terms.declaration(rule.head).term, |test: &dyn Fn(&Pattern) -> bool| {
                rule.arguments.iter().any(|argument| argument.any(&test))
            });
            let is_projection = |part: &Pattern| {
                matches!(*part, Pattern::Rigid(name, _) if terms.computing_arity(name).is_some() && (is_in_sight(name) || is_in_sight(head)))
            };
            let is_nested = |part: &Pattern| part.parts().iter().any(|inner| inner.may_shorten() && !inner.has_path());
            rule.repeated.is_some() && has(&is_projection) || self.judge.system.eta && has(&is_nested) && is_in_sight(head)
        })
    }

    fn ending(&mut self, view: &View) -> Outcome<Ending> {
        if self.sees_hard_rewrite() {
            self.doubt(Doubt::Pattern);
        }
        if self.may_miss_fixed_points(view)? {
            self.doubt(Doubt::FixedPoint);
        }
        Ok(match (self.forms.cycle.take(), self.doubt) {
            (Some(cycle), _) => Ending::Looped(cycle),
            (None, Some(doubt)) => Ending::Stopped(doubt),
            (None, None) => Ending::Saturated,
        })
    }

    fn progress(&self) -> (usize, usize, usize) {
        (self.graph.size(), self.graph.egraph.number_of_classes(), self.forms.changes + self.laws.changes)
    }

    fn is_at_rest(&self, before: (usize, usize, usize)) -> bool {
        self.progress() == before && self.unexplored.is_empty()
    }

    fn is_done(&self) -> bool {
        match self.aim {
            Aim::Equal(left, right) => self.graph.clash.is_some() || self.same(left, right),
            Aim::Head(term, wanted) => self
                .graph
                .find_in_class(self.judge.terms, term, |member| wanted(self.judge.terms, member))
                .is_some(),
            Aim::Contradiction => self.graph.clash.is_some(),
        }
    }

    fn same(&self, left: Term, right: Term) -> bool {
        self.graph.same(self.judge.terms, left, right)
    }

    /// Whether `term` mentions a variable that stands for any value.
    fn is_open(&self, term: Term) -> bool {
        self.judge.terms.scope(term) > self.base
    }

    fn is_new(&mut self, task: Task, first: Term, second: Term) -> bool {
        self.handled.insert((task, self.judge.terms.nameless(first), self.judge.terms.nameless(second)))
    }

    /// Notes that something may have been missed.
    fn doubt(&mut self, doubt: Doubt) {
        self.doubt.get_or_insert(doubt);
    }
}

impl Aim {
    pub fn subjects(self) -> Vec<Term> {
        match self {
            Aim::Equal(left, right) => vec![left, right],
            Aim::Head(term, _) => vec![term],
            Aim::Contradiction => Vec::new(),
        }
    }
}
