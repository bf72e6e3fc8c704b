//! Laws that repeat a variable, where a term may be its own part. Their critical pairs do not show all
//! that they give: they may overlap only at such a term, and with an infinite term they need not be
//! confluent even if they never overlap (Klop, 1980).

use rustc_hash::FxHashSet;

use super::cycles::on_cycles;
use super::exploring::Status;
use super::view::View;
use super::{Instances, Solver};
use crate::equality::{Detail, Judge};
use crate::{Context, Node, Outcome, Term, Terms, Work};

/// Whether a law about `variable` may meet a solution of `x == e`, where `e` mentions `x`.
pub(in crate::equality) fn may_reach_fixed_points(
    judge: &mut Judge,
    base: Context,
    variable: Context,
) -> Outcome<bool> {
    let (system, of) = (judge.system, judge.terms.binding(variable).1);
    let sorts = judge.sorts_outright(of)?;
    // A type that is computed from a program can follow it round a loop.
    let may_loop = sorts.is_empty()
        || sorts.iter().any(|&sort| system.may_loop(sort))
        || system.rules.iter().any(|rule| system.may_loop(rule.0) && !system.may_loop(rule.1));
    // A law can store a function in its own domain, and so give self-application.
    let of = judge.apart(Detail::Results).into_reducer().head_form(of)?;
    let may_hold_function = judge.terms.scope(of) > base
        || judge.terms.is_rigid(of) && !matches!(judge.terms.node(of), Node::Sort(_));
    Ok(may_hold_function
        || system.has_equirecursion
        || may_loop && (system.recursion || system.can_take_apart()))
}

impl Solver<'_> {
    pub(super) fn may_miss_fixed_points(&mut self, view: &View) -> Outcome<bool> {
        let terms = &*self.judge.terms;
        let laws = self.laws.all.iter().filter(|law| !terms.identical(law.left, law.right));
        let variables: Vec<_> =
            laws.flat_map(|law| law.variables.iter().map(|&variable| (law.left, variable))).collect();
        if !variables.iter().any(|&(left, variable)| repeats(terms, left, variable))
            || !self.laws.overlap_at_fixed_point && !self.sees_infinite_term(view)?
        {
            return Ok(false);
        }
        for (_, variable) in variables {
            let of = self.judge.terms.binding(variable).1;
            let is_refined = self.graph.rigid(self.judge.terms, of).is_some_and(|rigid| rigid != of);
            if is_refined || may_reach_fixed_points(&mut self.judge, self.base, variable)? {
                return Ok(true);
            }
        }
        // `D == D -> A` gives self-application too, and `n == S n` keeps a structural recursion going.
        let has_cycle =
            on_cycles(&view.reduced()).iter().any(|member| self.judge.terms.is_rigid(member.form.term));
        Ok(has_cycle || self.policy.instances == Instances::Untyped)
    }

    /// Whether some class has no term that is finite and has nothing left to compute.
    fn sees_infinite_term(&mut self, view: &View) -> Outcome<bool> {
        let mut members = view.reduced();
        members.retain(|member| member.form.status == Status::Live);
        let mut infinite: FxHashSet<_> = members.iter().map(|member| member.class).collect();
        loop {
            self.judge.spend(members.len() as u64)?;
            let before = infinite.len();
            for member in members.iter().rev() {
                if member.children.iter().flatten().all(|child| !infinite.contains(child)) {
                    infinite.remove(&member.class);
                }
            }
            if infinite.len() == before {
                return Ok(!infinite.is_empty());
            }
        }
    }
}

/// Whether two paths lead to `variable`.
fn repeats(terms: &Terms, term: Term, variable: Context) -> bool {
    let mut parts = terms.subterms(term, |part| terms.scope(part) >= variable).map(|part| terms.node(part));
    parts.any(|part| {
        Node::children(part).is_some_and(|(first, second)| {
            terms.mentions(first, variable) && terms.mentions(second, variable)
        })
    })
}
