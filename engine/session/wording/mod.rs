//! Words for what has gone wrong. Nothing here bears on a verdict.

mod difference;
mod elision;
mod faults;
mod halts;
mod locate;
mod mismatch;
mod omission;
mod refusals;

pub(super) use faults::LEMMAS;
pub use locate::Cursor;
use sortal_rules::typing::Checker;
use sortal_rules::{Term, Work};

use super::Session;

pub struct Wording<'a> {
    pub(super) session: &'a mut Session,
}

impl Wording<'_> {
    /// A type with the β-redexes that substitution left in it reduced, and its names still folded.
    pub fn tidy(&mut self, of: Term) -> Term {
        let reduce =
            |checker: &mut Checker| checker.within(200_000, |checker| checker.reducer().without_redexes(of));
        self.session.with_checker(&mut self.session.budget(), reduce).ok().flatten().unwrap_or(of)
    }

    /// Each type tidied, and printed whole.
    pub fn print_types(&mut self, types: &[Term]) -> Vec<String> {
        let print = |&of: &Term| {
            let of = self.tidy(of);
            self.session.printer().term(of)
        };
        types.iter().map(print).collect()
    }
}
