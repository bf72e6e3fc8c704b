//! From what is written to the terms that the rules check.
//!
//! `resolve.rs` and `names.rs` give names their meanings. All else here only proposes terms, so a fault in it can
//! cause a rejection, never an acceptance.

mod ascriptions;
pub mod auto;
mod infer;
mod mentions;
mod names;
pub mod quote;
mod resolve;
pub mod search;
pub mod steps;
mod unify;

pub use infer::{Inferrer, Lifted, Stop};
pub use mentions::Mentions;
pub use names::{Reading, Setting, flat_reading, forgotten_rec};
use quote::Quoter;
pub use resolve::{Levels, Resolver, Unknowns};
use sortal_rules::equality::{Equality, Leibniz, Lemma};
use sortal_rules::typing::{Checker, Expander, NoProof, Question};
use sortal_rules::{Context, Outcome, Term};

use crate::syntax::Scope;

/// Builds what `auto`, `[e]` and `<e>` stand for.
pub struct Elaborator<'a> {
    /// Where `auto` looks for proofs.
    pub scope: &'a Scope,
    pub quoters: &'a [Quoter],
}

impl Expander for Elaborator<'_> {
    fn prove(
        &self,
        checker: &mut Checker,
        context: Context,
        goal: Leibniz,
        lemmas: &[(Term, Lemma, Equality)],
    ) -> Outcome<Result<Term, NoProof>> {
        let mut names: Vec<_> = self.scope.entries().map(|entry| entry.1).collect();
        names.sort_unstable();
        names.dedup();
        auto::prove(checker, &names, context, goal, lemmas)
    }

    fn quote(
        &self,
        checker: &mut Checker,
        scheme: u32,
        context: Context,
        term: Term,
    ) -> Outcome<Result<Term, String>> {
        self.quoters[scheme as usize].quote(checker, context, term)
    }

    fn restate(
        &self,
        checker: &mut Checker,
        question: Question,
        reduced: Term,
        reduce: &dyn Fn(&mut Checker, Term) -> Outcome<Term>,
    ) -> Outcome<Term> {
        ascriptions::restate(checker, question, reduced, reduce)
    }
}
