//! A call that no rewrite can ever match, which is then as rigid as a constant that has none.

use crate::declarations::Meaning;
use crate::terms::{Shape, Term};
use crate::{Check, Checker};

impl Checker<'_> {
    /// Whether each rewrite of `head` wants another rigid head in some place.
    pub fn never_matches(&mut self, head: Term, arguments: &[Term]) -> Check<bool> {
        for rule in &self.system.rewrites {
            let (constant, patterns) = self.terms.spine(self.terms.row(rule.from)?)?;
            if constant == head && !self.any_differs(&patterns, arguments)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn any_differs(&mut self, patterns: &[Term], terms: &[Term]) -> Check<bool> {
        for (&pattern, &term) in patterns.iter().zip(terms) {
            self.terms.spend(1)?;
            if self.nested(|checker| checker.differs(pattern, term))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn differs(&mut self, pattern: Term, term: Term) -> Check<bool> {
        let head = self.terms.spine(pattern)?.0;
        if matches!(self.meaning(head), Some(Meaning::Computing)) {
            return Ok(false);
        }
        let Some((wanted, patterns)) = self.as_rigid(pattern)? else { return Ok(false) };
        let Some((found, arguments)) = self.as_rigid(term)? else { return Ok(false) };
        match wanted {
            _ if (wanted, patterns.len()) != (found, arguments.len()) => Ok(true),
            Shape::Product(_) => self.any_differs(&self.terms.view(pattern).1, &self.terms.view(term).1),
            _ => self.any_differs(&patterns, &arguments),
        }
    }
}
