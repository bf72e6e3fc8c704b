//! Paths: applications that no reduction or substitution can take apart, so that a pattern may.
//! They are the weak head normal forms of Weirich (2002), section 7.1.

use super::Pattern;
use crate::{Context, Kernel, Meaning, Node, Outcome, Term};

impl Kernel {
    /// Whether the last of `count` arguments of the constant `head` may be split off.
    pub(crate) fn starts_path(&self, head: Term, count: usize) -> bool {
        matches!(self.terms.meaning(head), Some(Meaning::Rigid | Meaning::Data | Meaning::Constructor { .. }))
            && count > usize::from(self.terms.missing_parameters(head))
    }

    /// The function, its type and the argument, if `term` is a path and that type fits `wanted`.
    /// The type is reduced as far as `wanted` looks into it.
    pub(super) fn split_path(
        &mut self,
        wanted: &Pattern,
        term: Term,
        scope: &mut Vec<Context>,
    ) -> Outcome<Option<[Term; 3]>> {
        let Node::Apply(function, argument) = self.node(term) else { return Ok(None) };
        let (head, earlier) = self.terms.spine(function);
        let is_bound = matches!(self.node(head), Node::Local(variable) if scope.contains(&variable));
        if !is_bound && !self.starts_path(head, earlier.len() + 1) {
            return Ok(None);
        }
        let Some(of) = self.type_of_call(head, &earlier)? else { return Ok(None) };
        self.recording(false, |kernel| {
            let of = kernel.expose_pattern(wanted, of, scope)?;
            Ok(of.map(|of| [function, of, argument]))
        })
    }
}
