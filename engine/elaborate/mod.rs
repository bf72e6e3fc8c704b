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
use sortal_rules::{Context, Node, Outcome, Term, Work};

use crate::syntax::Scope;

/// Builds what `auto`, `[e]` and `<e>` stand for.
pub struct Elaborator<'a> {
    /// Where `auto` looks for proofs.
    pub scope: &'a Scope,
    pub quoters: &'a [Quoter],
    pub proofs: &'a Proofs,
}

/// The global names that may be Leibniz proofs, and how many names have been looked at.
#[derive(Default)]
pub struct Proofs(std::cell::RefCell<(Vec<Term>, usize)>);

impl Elaborator<'_> {
    fn proofs_in_scope(&self, checker: &mut Checker) -> Outcome<Vec<Term>> {
        let (mut names, seen) = self.proofs.0.borrow().clone();
        let mut new: Vec<_> =
            checker.terms.globals().rev().take_while(|global| global.index() >= seen).collect();
        let count = seen + new.len();
        while let Some(global) = new.pop() {
            let (name, of) = (
                checker.terms.declaration(global).term,
                checker.terms.declaration(global).types.first().copied(),
            );
            let read =
                of.map(|of| checker.within(100_000, |checker| checker.judge().as_leibniz(of))).transpose()?;
            names.extend((!matches!(read, Some(Some(None)))).then_some(name));
        }
        self.proofs.0.replace((names.clone(), count));
        let terms = &*checker.terms;
        let has_own_name = |name| matches!(terms.node(name), Node::Global(global) if self.scope.get(terms.declaration(global).name) == Some(name));
        if names.iter().any(|&name| !has_own_name(name)) {
            let visible: rustc_hash::FxHashSet<_> = self.scope.entries().map(|entry| entry.1).collect();
            names.retain(|name| visible.contains(name));
        }
        Ok(names)
    }
}

impl Expander for Elaborator<'_> {
    fn prove(
        &self,
        checker: &mut Checker,
        context: Context,
        goal: Leibniz,
        lemmas: &[(Term, Lemma, Equality)],
    ) -> Outcome<Result<Term, NoProof>> {
        let names = self.proofs_in_scope(checker)?;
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
