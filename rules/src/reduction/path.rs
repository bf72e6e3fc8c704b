//! Paths: applications that no reduction or substitution can take apart, so that a pattern may.
//! They are the weak head normal forms of Weirich (2002), section 7.1.

use crate::reduction::Reducer;
use crate::system::Pattern;
use crate::{Context, Node, Outcome, Term};

impl Reducer<'_> {
    /// The function, its type and the argument, if `term` is a path and that type fits `wanted`.
    /// The type is reduced as far as `wanted` looks into it.
    pub(super) fn split_path(
        &mut self,
        wanted: &Pattern,
        term: Term,
        scope: &mut Vec<Context>,
    ) -> Outcome<Option<[Term; 3]>> {
        let Node::Apply(function, argument) = self.terms.node(term) else { return Ok(None) };
        let (head, earlier) = self.terms.spine(function);
        let is_bound = matches!(self.terms.node(head), Node::Local(variable) if scope.contains(&variable));
        if !is_bound && !self.terms.starts_path(head, earlier.len() + 1) {
            return Ok(None);
        }
        let Some(of) = self.type_of_call(head, &earlier)? else { return Ok(None) };
        Ok(self.untraced().expose_pattern(wanted, of, scope, &mut [])?.map(|of| [function, of, argument]))
    }
}
