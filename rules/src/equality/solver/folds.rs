//! Folded calls. One equals its stuck body, whose branches hold more calls, so those are explored
//! only where a difference between two bodies could still go away.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Solver;
use super::exploring::Status;
use super::view::{Class, Member, View};
use crate::equality::recurrence;
use crate::{Doubt, Node, Outcome, Term};

const DEEPEST: u32 = 40;

#[derive(Default)]
pub(super) struct Folds {
    depth: u32,
    /// The first pair of calls that was opened with each [`recurrence::key`].
    opened: FxHashMap<Term, [Term; 2]>,
}

impl Solver<'_> {
    /// If this head form is a folded call, adds its body, and explores what that is stuck on.
    pub(super) fn unfold(&mut self, call: Term) -> Outcome<()> {
        let (head, count) = self.kernel.terms.head_and_count(call);
        if self.kernel.recursive_arity(head) != Some(count) {
            return Ok(());
        }
        let unfolded = self.kernel.unfold_call(call);
        let mut body = self.kernel.rolled_head_form(unfolded)?;
        self.kernel.note_computation(call, body);
        while self.is_choice(body) {
            let is_new = !self.is_explored(body);
            let position = self.add_form(body, Status::Live);
            self.forms.all[position].call = Some(call).filter(|_| is_new);
            let is_case = matches!(self.kernel.node(body), Node::Case(..));
            body = self.forms.all[position].children.unwrap_or_default()[0];
            if is_case {
                break;
            }
        }
        self.unexplored.push_back(body);
        Ok(())
    }

    fn is_choice(&self, term: Term) -> bool {
        let (head, count) = self.kernel.terms.head_and_count(term);
        matches!(self.kernel.node(head), Node::Case(..))
            || self.kernel.computing_arity(head).is_some_and(|arity| count > arity)
    }

    fn is_closed_up(&self, member: &Member) -> bool {
        member.form.call.is_some()
            && member.form.children.is_some_and(|children| !self.is_explored(children[1]))
    }

    /// Supposes that all branches not yet explored agree. If that would join nothing of the question,
    /// they need no exploring.
    pub(super) fn open_folds(&mut self, view: &mut View) -> Outcome<()> {
        let choices: Vec<_> = view
            .reduced()
            .into_iter()
            .filter(|member| member.children.is_some() && self.is_choice(member.form.term))
            .collect();
        self.check_laws_on_calls(&choices);
        if !choices.iter().any(|member| self.is_closed_up(member)) {
            return Ok(());
        }
        let (mut hoped, mut rivals) = (self.graph.supposing(), Vec::new());
        loop {
            self.kernel.spend(8 * self.graph.size() as u64)?;
            let mut groups = FxHashMap::<_, Vec<Member>>::default();
            let (known, mut joined) = (rivals.len(), Vec::new());
            for &member in &choices {
                let subject = hoped.egraph.find(member.children.unwrap_or_default()[0].into());
                let group = groups.entry((self.kernel.node(member.form.term).shape(), subject)).or_default();
                for &other in group.iter() {
                    let is_apart =
                        hoped.egraph.find(member.class.into()) != hoped.egraph.find(other.class.into());
                    if is_apart && (self.is_closed_up(&member) || self.is_closed_up(&other)) {
                        // A pair that only repeats an earlier one is equal no sooner than that is.
                        let key = self.key(member, other)?;
                        let earlier = key.and_then(|key| self.folds.opened.get(&key));
                        if earlier.is_none_or(|calls| hoped.same(&self.kernel.terms, calls[0], calls[1])) {
                            rivals.push((member, other, key));
                            joined.push((member.class, other.class));
                        }
                    }
                }
                group.push(member);
            }
            if rivals.len() == known {
                break;
            }
            joined.into_iter().for_each(|(first, second)| hoped.join(first.into(), second.into()));
            hoped.rebuild();
        }
        let mut seen = FxHashSet::default();
        if self
            .classes_in_question(view)
            .into_iter()
            .all(|class| seen.insert(hoped.egraph.find(class.into())))
        {
            return Ok(());
        }
        self.folds.depth += 1;
        if self.folds.depth > DEEPEST {
            self.doubt(Doubt::Recursion);
            return Ok(());
        }
        for (member, other, key) in rivals {
            self.uses += 1;
            self.unexplored.extend([member, other].map(|member| member.form.children.unwrap_or_default()[1]));
            if let (Some(key), Some(first), Some(second)) = (key, member.form.call, other.form.call) {
                self.folds.opened.entry(key).or_insert([first, second]);
            }
        }
        Ok(())
    }

    /// Only calls at bound variables can repeat, and only their last layer speaks for the whole call.
    fn key(&mut self, member: Member, other: Member) -> Outcome<Option<Term>> {
        let (Some(first), Some(second)) = (member.form.call, other.form.call) else { return Ok(None) };
        if !self.is_open(first) || !self.same(first, member.form.term) || !self.same(second, other.form.term)
        {
            return Ok(None);
        }
        recurrence::key(self.kernel, self.base, [first, second]).map(Some)
    }

    /// All that the roots lead to, short of the branches of folded calls.
    fn classes_in_question(&self, view: &View) -> FxHashSet<Class> {
        let mut pending: Vec<_> = self.roots.iter().filter_map(|&root| self.class(view, root)).collect();
        let mut classes = FxHashSet::default();
        while let Some(class) = pending.pop() {
            if classes.insert(class) {
                for member in view.reduced_in(class) {
                    pending.extend(
                        member.children.into_iter().flatten().take(if member.form.call.is_some() {
                            1
                        } else {
                            2
                        }),
                    );
                }
            }
        }
        classes
    }

    /// A law about a call does not match that call's body written out, nor one about a `case` a folded call.
    fn check_laws_on_calls(&mut self, choices: &[Member]) {
        let terms = &self.kernel.terms;
        let parts =
            || self.laws.all.iter().flat_map(|law| terms.subterms(law.left, |part| self.is_open(part)));
        let has_call = parts().any(|part| self.kernel.recursive_arity(terms.head(part)).is_some());
        let has_case = parts().any(|part| matches!(terms.node(part), Node::Case(..)));
        let is_missed = |member: &Member| match member.form.call.map(|call| terms.head(call)) {
            Some(head) => {
                has_case || has_call && !terms.subterms(member.form.term, |_| true).any(|part| part == head)
            }
            None => has_call,
        };
        if choices
            .iter()
            .filter(|member| matches!(terms.node(member.form.term), Node::Case(..)))
            .any(is_missed)
        {
            self.doubt(Doubt::Pattern);
        }
    }
}
