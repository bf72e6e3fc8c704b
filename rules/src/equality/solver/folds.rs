//! Folded calls. One equals its stuck body, whose branches hold more calls, so those are explored
//! only where a difference between two bodies could still go away.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Solver;
use super::exploring::Status;
use super::view::{Class, Member, View};
use crate::equality::graph::Graph;
use crate::equality::recurrence;
use crate::{Doubt, Node, Outcome, Term, Work};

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
        let (head, count) = self.judge.terms.head_and_count(call);
        if self.judge.terms.recursive_arity(head) != Some(count) {
            return Ok(());
        }
        let Some(mut body) = self.open_call(call)? else { return Ok(()) };
        while self.is_choice(body) {
            let is_new = !self.is_explored(body);
            let position = self.add_form(body, Status::Live);
            self.forms.all[position].call = Some(call).filter(|_| is_new);
            let is_case = matches!(self.judge.terms.node(body), Node::Case(..));
            body = self.forms.all[position].children.unwrap_or_default()[0];
            if is_case {
                break;
            }
        }
        self.unexplored.push_back(body);
        Ok(())
    }

    pub(super) fn is_choice(&self, term: Term) -> bool {
        let (head, count) = self.judge.terms.head_and_count(term);
        matches!(self.judge.terms.node(head), Node::Case(..))
            || self.judge.terms.computing_arity(head).is_some_and(|arity| count > arity)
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
        if self.open_for_laws(&choices) || !choices.iter().any(|member| self.is_closed_up(member)) {
            return Ok(());
        }
        let classes = self.classes_from(view, &self.roots);
        let asked: Vec<_> = choices.into_iter().filter(|member| classes.contains(&member.class)).collect();
        let (mut hoped, mut rivals) = (self.graph.supposing(), Vec::new());
        loop {
            self.judge.spend(8 * self.graph.size() as u64)?;
            let found = self.rivals(view, &asked, &hoped)?;
            if found.is_empty() {
                break;
            }
            found.iter().for_each(|rival| hoped.join(rival.0.class.into(), rival.1.class.into()));
            hoped.rebuild();
            rivals.extend(found);
        }
        let mut seen = FxHashSet::default();
        if classes.into_iter().all(|class| seen.insert(hoped.egraph.find(class.into()))) {
            return Ok(());
        }
        if !self.may_go_deeper() {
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

    /// The pairs of choices on one subject, not yet explored, that the equality of two `asked` ones may rest on.
    fn rivals(
        &mut self,
        view: &View,
        asked: &[Member],
        hoped: &Graph,
    ) -> Outcome<Vec<(Member, Member, Option<Term>)>> {
        let find = |class: Class| hoped.egraph.find(class.into());
        let subject = |member: &Member| member.children.map(|children| find(children[0]));
        let (mut groups, mut pending) = (FxHashMap::<_, Vec<Class>>::default(), Vec::new());
        for member in asked {
            let group = groups.entry(subject(member)).or_default();
            pending.extend(group.iter().map(|&other| (other, member.class)));
            group.push(member.class);
        }
        let (mut seen, mut rivals) = (FxHashSet::default(), Vec::new());
        while let Some((left, right)) = pending.pop() {
            self.judge.spend(20)?;
            if find(left) == find(right) || !seen.insert((left, right)) {
                continue;
            }
            for (one, other) in
                view.reduced_in(left).flat_map(|one| view.reduced_in(right).map(move |other| (one, other)))
            {
                let Some((first, second)) = one.children.zip(other.children) else { continue };
                if self.judge.terms.node(one.form.term).shape()
                    != self.judge.terms.node(other.form.term).shape()
                {
                    continue;
                }
                pending.extend([(first[0], second[0]), (first[1], second[1])]);
                if subject(&one) == subject(&other) && (self.is_closed_up(&one) || self.is_closed_up(&other))
                {
                    // A pair that only repeats an earlier one is equal no sooner than that is.
                    let key = self.key(one, other)?;
                    let earlier = key.and_then(|key| self.folds.opened.get(&key));
                    if earlier.is_none_or(|calls| hoped.same(self.judge.terms, calls[0], calls[1])) {
                        rivals.push((one, other, key));
                    }
                }
            }
        }
        Ok(rivals)
    }

    /// Only calls at bound variables can repeat, and only their last layer speaks for the whole call.
    fn key(&mut self, member: Member, other: Member) -> Outcome<Option<Term>> {
        let (Some(first), Some(second)) = (member.form.call, other.form.call) else { return Ok(None) };
        if !self.is_open(first) || !self.same(first, member.form.term) || !self.same(second, other.form.term)
        {
            return Ok(None);
        }
        recurrence::key(&mut self.judge, self.base, [first, second]).map(Some)
    }

    /// All that these terms lead to, short of the branches of folded calls.
    pub(super) fn classes_from(&self, view: &View, roots: &[Term]) -> FxHashSet<Class> {
        let mut pending: Vec<_> = roots.iter().filter_map(|&root| self.class(view, root)).collect();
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

    fn may_go_deeper(&mut self) -> bool {
        self.folds.depth += 1;
        if self.folds.depth > DEEPEST {
            self.doubt(Doubt::Recursion);
        }
        self.folds.depth <= DEEPEST
    }

    /// A law about a `case` must see the branches of a folded call. Tells whether that has added anything.
    fn open_for_laws(&mut self, choices: &[Member]) -> bool {
        let terms = &*self.judge.terms;
        let has_case = |pattern| {
            terms
                .subterms(pattern, |part| self.is_open(part))
                .any(|part| matches!(terms.node(part), Node::Case(..)))
        };
        let closed_up: Vec<_> = choices.iter().filter(|member| self.is_closed_up(member)).collect();
        let opens = !closed_up.is_empty()
            && self.laws.all.iter().any(|law| has_case(law.pattern))
            && self.may_go_deeper();
        if opens {
            self.unexplored
                .extend(closed_up.iter().map(|member| member.form.children.unwrap_or_default()[1]));
        }
        opens
    }
}
