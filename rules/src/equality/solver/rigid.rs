//! Injectivity and distinctness: what follows when two rigid terms meet in one class.

use super::{Instances, Solver};
use crate::equality::{Cause, Clash, Judge};
use crate::reduction::Reducer;
use crate::{Context, Node, Outcome, Term};

/// Pairs of parts, and the variable at which bodies were opened.
type Parts = (Vec<(Term, Term)>, Option<Context>);

/// Limits a search to the uses of injectivity and distinctness that a proof term can express.
pub trait Injectivity {
    fn separates(&self, reducer: &mut Reducer, left: Term, right: Term) -> bool;
    fn projects(&self, reducer: &mut Reducer, left: Term, right: Term, part: usize) -> bool;
}

impl Solver<'_> {
    /// Closes the graph under congruence and injectivity, and tells whether the aim is met.
    pub(super) fn settle(&mut self) -> Outcome<bool> {
        loop {
            self.graph.rebuild_for(&mut self.judge)?;
            let is_done = self.is_done();
            if is_done || self.graph.egraph.analysis.0.is_empty() {
                return Ok(is_done);
            }
            while let Some((left, right)) = self.graph.egraph.analysis.0.pop() {
                self.meet(left, right)?;
                self.graph.pay(&mut self.judge)?;
            }
        }
    }

    fn meet(&mut self, left: Term, right: Term) -> Outcome<()> {
        if self.policy.instances == Instances::Untyped && may_differ_in_sort(&mut self.judge, left, right)? {
            self.graph.clash.get_or_insert(Clash { left, right, by_sorts: true });
        }
        let (parts, variable) = match decompose(&mut self.judge, left, right, self.base)? {
            Ok(parts) => parts,
            Err(clash) => {
                if self
                    .policy
                    .injectivity
                    .is_none_or(|allowed| allowed.separates(&mut self.judge.reducer(), left, right))
                {
                    self.graph.clash.get_or_insert(clash);
                }
                return Ok(());
            }
        };
        for (part, (first, second)) in parts.into_iter().enumerate() {
            if !self.same(first, second)
                && self
                    .policy
                    .injectivity
                    .is_none_or(|allowed| allowed.projects(&mut self.judge.reducer(), left, right, part))
            {
                let cause = Cause::Injectivity { whole: (left, right), part, variable };
                self.graph.union(self.judge.terms, first, second, cause);
                if variable.is_none()
                    && self.is_ground()
                    && [left, right].iter().all(|&whole| self.is_open(whole))
                {
                    self.unexplored.extend([first, second]);
                } else {
                    self.propose(first, second);
                }
            }
        }
        Ok(())
    }
}

/// The parts of two rigid terms: the arguments of a constant, or the two sides of a product.
pub fn decompose(
    judge: &mut Judge,
    left: Term,
    right: Term,
    after: Context,
) -> Outcome<Result<Parts, Clash>> {
    if judge.terms.is_product(left)
        && let Some(opened) = judge.terms.open_pair(left, right, after)
    {
        if differ_in_sort(judge, opened.pairs[0].0, opened.pairs[0].1)? {
            return Ok(Err(Clash { left, right, by_sorts: true }));
        }
        return Ok(Ok((opened.pairs.to_vec(), opened.variable)));
    }
    let ((head, arguments), (other_head, other_arguments)) =
        (judge.terms.spine(left), judge.terms.spine(right));
    Ok(if head == other_head && arguments.len() == other_arguments.len() {
        Ok((arguments.into_iter().zip(other_arguments).collect(), None))
    } else {
        Err(Clash { left, right, by_sorts: false })
    })
}

/// Whether these are products whose domains would clash, if both still had a sort.
pub(in crate::equality) fn may_differ_in_sort(judge: &mut Judge, left: Term, right: Term) -> Outcome<bool> {
    let (Node::Product(_, _, left, _), Node::Product(_, _, right, _)) =
        (judge.terms.node(left), judge.terms.node(right))
    else {
        return Ok(false);
    };
    Ok(judge.system.keeps_sorts
        && !judge.terms.identical(left, right)
        && (judge.sorts_outright(left)?.is_empty() || judge.sorts_outright(right)?.is_empty()))
}

fn differ_in_sort(judge: &mut Judge, left: Term, right: Term) -> Outcome<bool> {
    if !judge.system.keeps_sorts || judge.terms.identical(left, right) {
        return Ok(false);
    }
    let (left, right) = (judge.sorts_outright(left)?, judge.sorts_outright(right)?);
    Ok(!left.is_empty() && !right.is_empty() && left != right)
}
