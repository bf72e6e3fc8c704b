//! Putting terms in the graph: first as they are written, then reduced, one layer at a time.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Solver;
use super::view::View;
use crate::{Context, Cycle, Halt, Outcome, Term, Work};

const FIRST_SHARE: u64 = 50_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    /// It may not be a head form, and its children may not be explored.
    Written,
    /// A head form.
    Live,
    /// A head form that the hypotheses have let compute.
    Spent,
}

/// The top layer of a term that is in the graph.
#[derive(Clone, Copy, Debug)]
pub(super) struct Form {
    pub term: Term,
    /// What the second child is opened at.
    pub variable: Option<Context>,
    pub children: Option<[Term; 2]>,
    pub status: Status,
    /// The folded call that this is the body of. Its second child is explored only on demand.
    pub call: Option<Term>,
}

#[derive(Default)]
pub(super) struct Forms {
    pub all: Vec<Form>,
    /// By the nameless term.
    positions: FxHashMap<Term, usize>,
    /// With the head form of each, once it has one.
    explored: FxHashMap<Term, Option<Term>>,
    /// Scrutinees that are programs, which may run for long and seldom matter.
    pub postponed: VecDeque<Term>,
    /// Terms that took more than their share of steps to reach a head form, or that loop.
    pub slow: Vec<Term>,
    pub looping: Vec<Term>,
    pub cycle: Option<Cycle>,
    retries: u32,
    pub steps_computing: u64,
    /// The terms met that start with an equi-recursive constant.
    pub recursions: Vec<Term>,
    /// λs that only repeat another member of their class, so that applying them gives nothing new.
    pub echoes: FxHashSet<Term>,
    /// The echoes that are only the same λ with simpler children.
    pub twins: FxHashSet<Term>,
    pub changes: usize,
}

impl Solver<'_> {
    pub(super) fn is_explored(&self, term: Term) -> bool {
        self.forms.explored.contains_key(&self.judge.terms.nameless(term))
    }

    pub(super) fn head_form_of(&self, term: Term) -> Option<Form> {
        let head_form = (*self.forms.explored.get(&self.judge.terms.nameless(term))?)?;
        Some(self.forms.all[*self.forms.positions.get(&head_form)?])
    }

    pub(super) fn has_form(&self, term: Term) -> bool {
        self.forms.positions.contains_key(&self.judge.terms.nameless(term))
    }

    /// Mirrors the top layer of `term`, and gives its position.
    pub(super) fn add_form(&mut self, term: Term, status: Status) -> usize {
        let next = self.forms.all.len();
        let position = *self.forms.positions.entry(self.judge.terms.nameless(term)).or_insert(next);
        if position == next {
            self.graph.leaf(self.judge.terms, term);
            let opened = self.judge.terms.open_pair(term, term, self.base);
            let variable = opened.and_then(|opened| opened.variable);
            let children = opened.map(|opened| opened.pairs.map(|pair| pair.0));
            if children.is_some() {
                self.graph.mirror(self.judge.terms, term, variable);
            }
            self.forms.all.push(Form { term, variable, children, status, call: None });
            self.fields.note(self.judge.terms, self.forms.all[next]);
        }
        let form = &mut self.forms.all[position];
        self.forms.changes += usize::from(status > form.status);
        form.status = form.status.max(status);
        position
    }

    pub(super) fn add_as_written(&mut self) -> Outcome<()> {
        let mut pending = self.roots.clone();
        while let Some(term) = pending.pop() {
            if !self.has_form(term) {
                let position = self.add_form(term, Status::Written);
                pending.extend(self.forms.all[position].children.into_iter().flatten());
                self.graph.pay(&mut self.judge)?;
            }
        }
        Ok(())
    }

    /// Lets congruence reach every part of `term`, without offering any to be matched.
    pub(super) fn mirror_whole(&mut self, term: Term) -> Outcome<()> {
        self.graph.mirror_whole(&mut self.judge, term, self.base)
    }

    /// Tells whether the aim is met.
    pub(super) fn explore_queue(&mut self) -> Outcome<bool> {
        // Rebuilding walks the whole graph, so the rounds grow with it.
        for _ in 0..self.graph.size() {
            let Some(term) = self.unexplored.pop_front() else { break };
            self.explore(term)?;
        }
        self.settle()
    }

    /// Adds the head form of `term`, and queues its children.
    fn explore(&mut self, term: Term) -> Outcome<()> {
        if self.is_explored(term) {
            return Ok(());
        }
        self.forms.explored.insert(self.judge.terms.nameless(term), None);
        let share = FIRST_SHARE.saturating_mul(4_u64.saturating_pow(self.forms.retries));
        let before = self.judge.budget.left();
        let reduced = self.judge.turn(share, |judge| judge.reducer().head_form(term));
        self.forms.steps_computing += before - self.judge.budget.left();
        let head_form = match reduced {
            Ok(Some(head_form)) => head_form,
            Ok(None) => {
                self.forms.slow.push(term);
                return self.explore_unreduced(term);
            }
            Err(Halt::Loop) => {
                self.forms.cycle.get_or_insert(std::mem::take(&mut self.judge.budget.cycle));
                self.forms.looping.push(term);
                return self.explore_unreduced(term);
            }
            Err(halt) => return Err(halt),
        };
        self.judge.note_computation(term, head_form);
        if self.judge.system.has_equirecursion {
            self.find_recursion(term)?;
        }
        let key = self.judge.terms.nameless(head_form);
        self.forms.explored.insert(self.judge.terms.nameless(term), Some(key));
        if self.forms.explored.insert(key, Some(key)).is_none() || key == self.judge.terms.nameless(term) {
            let position = self.add_form(head_form, Status::Live);
            self.forms.all[position].call = None;
            self.unexplored.extend(self.forms.all[position].children.into_iter().flatten());
            self.unfold(head_form)?;
        }
        self.graph.hear_facts(&mut self.judge)?;
        self.graph.pay(&mut self.judge)
    }

    /// A recursion that is only unrolled on the way to a head form may equal another by its function.
    fn find_recursion(&mut self, term: Term) -> Outcome<()> {
        if let Some((_, unrolled)) = self.judge.terms.unroll(term) {
            self.forms.recursions.push(term);
            self.unexplored.push_back(unrolled);
            return Ok(());
        }
        let rolled = self.judge.reducer().rolled_head_form(term)?;
        if self.judge.terms.unroll(rolled).is_some() {
            self.judge.note_computation(term, rolled);
            self.unexplored.push_back(rolled);
        }
        Ok(())
    }

    fn explore_unreduced(&mut self, term: Term) -> Outcome<()> {
        self.judge.facts.clear();
        let position = self.add_form(term, Status::Written);
        self.unexplored.extend(self.forms.all[position].children.into_iter().flatten());
        self.graph.pay(&mut self.judge)
    }

    pub(super) fn resume(&mut self, _: &mut View) -> Outcome<()> {
        self.unexplored.append(&mut self.forms.postponed);
        Ok(())
    }

    pub(super) fn retry_slow(&mut self, _: &mut View) -> Outcome<()> {
        self.forms.retries += 1;
        for term in std::mem::take(&mut self.forms.slow) {
            self.forms.explored.remove(&self.judge.terms.nameless(term));
            self.unexplored.push_back(term);
        }
        Ok(())
    }
}
