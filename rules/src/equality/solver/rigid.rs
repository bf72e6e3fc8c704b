//! Injectivity and distinctness: what follows when two rigid terms meet in one class.

use super::{Injectivity, Solver};
use crate::equality::{Cause, Clash};
use crate::{Context, Kernel, Outcome, Term};

/// Pairs of parts, and the variable at which bodies were opened.
type Parts = (Vec<(Term, Term)>, Option<Context>);

impl Solver<'_> {
    /// Closes the graph under congruence and injectivity, and tells whether the aim is met.
    pub(super) fn settle(&mut self) -> Outcome<bool> {
        loop {
            self.graph.rebuild_for(self.kernel)?;
            let is_done = self.is_done();
            if is_done || self.graph.egraph.analysis.0.is_empty() {
                return Ok(is_done);
            }
            while let Some((left, right)) = self.graph.egraph.analysis.0.pop() {
                self.meet(left, right)?;
                self.graph.pay(self.kernel)?;
            }
        }
    }

    fn meet(&mut self, left: Term, right: Term) -> Outcome<()> {
        let (parts, variable) = match decompose(self.kernel, left, right, self.base)? {
            Ok(parts) => parts,
            Err(clash) => {
                if self.allows(|kernel| kernel.can_discriminate(left, right)) {
                    self.graph.clash.get_or_insert(clash);
                }
                return Ok(());
            }
        };
        for (part, (first, second)) in parts.into_iter().enumerate() {
            let takes_body = part == 1 && self.policy.injectivity == Injectivity::OfBodiesToo;
            if !self.same(first, second)
                && self.allows(|kernel| {
                    kernel.can_project(left, right, part)
                        || takes_body && kernel.find_body_map(left).is_some()
                })
            {
                let cause = Cause::Injectivity { whole: (left, right), part, variable };
                self.graph.union(self.kernel, first, second, cause);
                self.propose(first, second);
            }
        }
        Ok(())
    }

    fn allows(&mut self, expressible: impl FnOnce(&mut Kernel) -> bool) -> bool {
        let injectivity = self.policy.injectivity;
        injectivity == Injectivity::All || injectivity != Injectivity::Never && expressible(self.kernel)
    }
}

/// The parts of two rigid terms: the arguments of a constant, or the two sides of a product.
pub(in crate::equality) fn decompose(
    kernel: &mut Kernel,
    left: Term,
    right: Term,
    after: Context,
) -> Outcome<Result<Parts, Clash>> {
    if kernel.is_product(left)
        && let Some(opened) = kernel.terms.open_pair(left, right, after)
    {
        if differ_in_sort(kernel, opened.pairs[0].0, opened.pairs[0].1)? {
            return Ok(Err(Clash { left, right, by_sorts: true }));
        }
        return Ok(Ok((opened.pairs.to_vec(), opened.variable)));
    }
    let ((head, arguments), (other_head, other_arguments)) =
        (kernel.terms.spine(left), kernel.terms.spine(right));
    Ok(if head == other_head && arguments.len() == other_arguments.len() {
        Ok((arguments.into_iter().zip(other_arguments).collect(), None))
    } else {
        Err(Clash { left, right, by_sorts: false })
    })
}

fn differ_in_sort(kernel: &mut Kernel, left: Term, right: Term) -> Outcome<bool> {
    if !kernel.system.keeps_sorts || kernel.terms.identical(left, right) {
        return Ok(false);
    }
    let (left, right) = (kernel.sorts_outright(left)?, kernel.sorts_outright(right)?);
    Ok(!left.is_empty() && !right.is_empty() && left != right)
}
