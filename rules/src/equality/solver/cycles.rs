//! Equi-recursive types under hypotheses: classes that lie on cycles may be one infinite tree.

use rustc_hash::{FxHashMap, FxHashSet};

use super::exploring::Status;
use super::view::{Class, Member, View};
use super::{Solver, Task};
use crate::equality::coinduction::{Coinduction, Heads};
use crate::equality::graph::Graph;
use crate::equality::{Cause, Judge, Supposed};
use crate::{Context, Doubt, Node, Opened, Outcome, Role, Term, Work};

const STEPS_TO_COMPARE: u64 = 1_000_000;

/// The heads of a term are the members of its class.
struct Classes<'a>(&'a View);

impl Heads for Classes<'_> {
    const HAS_HYPOTHESES: bool = true;

    fn pairs(&mut self, judge: &mut Judge, graph: &Graph, sides: (Term, Term)) -> Outcome<Vec<Supposed>> {
        let members = |side| {
            self.0.class(graph.id(judge.terms, side)).into_iter().flat_map(|class| self.0.reduced_in(class))
        };
        let mut pairs = Vec::new();
        for (left, right) in
            members(sides.0).flat_map(|left| members(sides.1).map(move |right| (left.form, right.form)))
        {
            if let (Some(first), Some(second)) = (left.children, right.children)
                && (judge.terms.node(left.term).shape(), left.variable)
                    == (judge.terms.node(right.term).shape(), right.variable)
                && judge.terms.role(left.term) == judge.terms.role(right.term)
                && [left, right].iter().all(|form| form.status == Status::Live)
            {
                let opened =
                    Opened { variable: left.variable, pairs: [(first[0], second[0]), (first[1], second[1])] };
                pairs.push(Supposed { sides, heads: (left.term, right.term), opened: Some(opened) });
            }
        }
        Ok(pairs)
    }
}

impl Solver<'_> {
    pub(super) fn close_cycles(&mut self, view: &mut View) -> Outcome<()> {
        if !self.judge.system.has_equirecursion {
            return Ok(());
        }
        let (cyclic, before) = (on_cycles(&view.reduced()), self.progress());
        let rigid: Vec<_> = cyclic
            .iter()
            .map(|member| member.form.term)
            .filter(|&term| self.judge.terms.role(term) == Role::Rigid)
            .collect();
        let mut coinduction = Coinduction::new(&mut self.judge, &mut self.graph, Classes(view));
        for (position, &left) in rigid.iter().enumerate() {
            rigid[..position].iter().try_for_each(|&right| coinduction.compare(left, right).map(drop))?;
        }
        if self.progress() == before { self.compare_recursions(view, &cyclic) } else { Ok(()) }
    }

    /// A cycle through a variable proves nothing under hypotheses, but does without them. So each
    /// recursion is rewritten to its simplest form, and then compared outright.
    fn compare_recursions(&mut self, view: &mut View, cyclic: &[Member]) -> Outcome<()> {
        let mut others: Vec<_> = cyclic
            .iter()
            .filter(|member| member.form.status == Status::Live)
            .map(|member| member.form.term)
            .collect();
        let is_rigid = cyclic.iter().all(|member| {
            self.judge.terms.role(member.form.term) == Role::Rigid
                || self.judge.terms.unroll(member.form.term).is_some()
        });
        let known = others.len();
        let headless = view.reduced().into_iter().filter(|member| member.form.status == Status::Live);
        others.extend(
            headless.map(|member| member.form.term).filter(|&term| self.judge.terms.unroll(term).is_some()),
        );
        let is_enough = is_rigid && others.len() == known;
        if self.forms.recursions.is_empty()
            || is_enough && self.forms.recursions.iter().all(|&recursion| !self.is_open(recursion))
        {
            return Ok(());
        }
        let mut recursions = Vec::new();
        for recursion in self.forms.recursions.clone() {
            let Node::Apply(constant, function) = self.judge.terms.node(recursion) else { continue };
            if self.judge.terms.head(recursion) != constant {
                recursions.push(recursion);
            } else if !self.is_explored(function) {
                self.add_form(recursion, Status::Spent);
                self.unexplored.extend([constant, function]);
            } else {
                // A name is simpler than a λ that it equals, but only the λ shows the tree.
                let mut functions = vec![self.simplest(view, function)?];
                for member in self
                    .class(view, function)
                    .into_iter()
                    .flat_map(|class| view.reduced_in(class))
                    .collect::<Vec<_>>()
                {
                    if let Node::Lambda(..) = self.judge.terms.node(member.form.term)
                        && !self.is_open(member.form.term)
                    {
                        functions.push(member.form.term);
                    }
                }
                self.graph.mirror(self.judge.terms, recursion, None);
                recursions.push(recursion);
                for function in functions {
                    let variant = self.judge.terms.apply(constant, &[function]);
                    self.graph.mirror(self.judge.terms, variant, None);
                    self.unexplored.extend(Some(variant).filter(|&variant| !self.is_explored(variant)));
                    recursions.push(variant);
                }
            }
        }
        if is_enough || !self.unexplored.is_empty() {
            return Ok(());
        }
        let terms = &*self.judge.terms;
        let heads: FxHashSet<_> = others
            .iter()
            .filter(|&&term| self.judge.terms.role(term) != Role::Rigid)
            .map(|&term| terms.head(term))
            .collect();
        if self
            .laws
            .all
            .iter()
            .any(|law| terms.subterms(law.left, |_| true).any(|part| heads.contains(&part)))
        {
            self.doubt(Doubt::Cycle);
        }
        recursions.sort_unstable();
        recursions.dedup();
        for other in others {
            let mut forms = vec![other];
            forms.extend(
                self.graph.members(self.judge.terms, other).filter(|member| recursions.contains(member)),
            );
            for (&recursion, &other) in
                recursions.iter().flat_map(|recursion| forms.iter().map(move |other| (recursion, other)))
            {
                if !self.same(recursion, other) && self.is_new(Task::CompareOutright, recursion, other) {
                    match self
                        .judge
                        .within(STEPS_TO_COMPARE, |judge| judge.equal(Context::EMPTY, recursion, other))?
                    {
                        Some(true) => self.graph.union(self.judge.terms, recursion, other, Cause::Conversion),
                        Some(false) => {}
                        None => self.doubt(Doubt::Cycle),
                    }
                }
            }
        }
        Ok(())
    }
}

/// The members that lie on a cycle, or between two.
pub(super) fn on_cycles(members: &[Member]) -> Vec<Member> {
    let edges = members
        .iter()
        .flat_map(|member| member.children.into_iter().flatten().map(|child| (member.class, child)));
    let reversed = without_sources(edges.map(|(from, to)| (to, from)).collect());
    let edges: FxHashSet<_> =
        without_sources(reversed.into_iter().map(|(to, from)| (from, to)).collect()).into_iter().collect();
    let is_on_cycle = |member: &&Member| {
        member.children.into_iter().flatten().any(|child| edges.contains(&(member.class, child)))
    };
    members.iter().filter(is_on_cycle).copied().collect()
}

/// The edges that some cycle leads to.
fn without_sources(mut edges: Vec<(Class, Class)>) -> Vec<(Class, Class)> {
    edges.sort_unstable();
    let mut incoming = FxHashMap::<Class, usize>::default();
    for &(from, to) in &edges {
        incoming.entry(from).or_default();
        *incoming.entry(to).or_default() += 1;
    }
    let mut sources: Vec<_> = incoming.iter().filter(|entry| *entry.1 == 0).map(|entry| *entry.0).collect();
    while let Some(source) = sources.pop() {
        for &(_, to) in
            edges[edges.partition_point(|edge| edge.0 < source)..].iter().take_while(|edge| edge.0 == source)
        {
            let count = incoming.entry(to).or_default();
            *count -= 1;
            sources.extend((*count == 0).then_some(to));
        }
    }
    edges.retain(|edge| incoming[&edge.0] > 0);
    edges
}
