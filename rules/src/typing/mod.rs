//! Typing. The rules are in `rules.rs`, and the order in which they ask for their premises in
//! `scheduling.rs`. The other files hold their side conditions and records.

mod binders;
mod case;
mod cumulativity;
mod derivation;
mod deriver;
mod expansion;
mod fault;
mod index;
mod recursion;
mod rules;
mod scheduling;
mod table;
#[cfg(test)]
mod tests;

use derivation::Goal;
pub use derivation::{Conclusion, Derivation, Judgment, Rule};
use deriver::Deriver;
pub use expansion::Expander;
pub use fault::{Blame, Fault, NoProof, Place};
pub use recursion::{check_recursion, is_strictly_positive};

use crate::equality::{Judge, Memory, Typing};
use crate::reduction::Reducer;
use crate::{Budget, Context, Node, Outcome, Sort, System, Term, Terms, Work};

/// What must hold of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand {
    /// It has some type.
    Typed,
    /// Its type is a sort.
    Type,
    /// It has this type, which is known to be well formed.
    Against(Term),
}

#[derive(Clone, Copy, Debug)]
pub struct Question {
    pub context: Context,
    pub term: Term,
    pub demand: Demand,
}

/// Whether conversion may use the equations of a context.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Hypotheses {
    Used,
    Ignored,
}

pub struct Checker<'a> {
    pub terms: &'a mut Terms,
    pub system: &'a System,
    pub budget: &'a mut Budget,
    pub memory: &'a mut Memory,
    /// Without one, `auto`, `[e]` and `<e>` have no type.
    pub expander: Option<&'a dyn Expander>,
    hypotheses: Hypotheses,
}

impl Work for Checker<'_> {
    #[inline]
    fn parts(&mut self) -> (&mut Terms, &mut Budget) {
        (self.terms, self.budget)
    }
}

/// Answers what equality asks.
struct Outright;

impl Outright {
    fn checker<'a>(judge: &'a mut Judge) -> Checker<'a> {
        let checker = Checker::new(judge.terms, judge.system, judge.budget, judge.memory, None);
        Checker { hypotheses: Hypotheses::Ignored, ..checker }
    }
}

impl Typing for Outright {
    fn types(&self, judge: &mut Judge, term: Term) -> Outcome<Vec<Term>> {
        let context = judge.terms.scope(term);
        Outright::checker(judge).types_of(context, term)
    }

    fn sorts(&self, judge: &mut Judge, term: Term) -> Outcome<Vec<Sort>> {
        let context = judge.terms.scope(term);
        Outright::checker(judge).sorts_of(context, term)
    }

    fn lies_within(&self, judge: &mut Judge, found: Term, wanted: Term) -> Outcome<bool> {
        let mut checker = Outright::checker(judge);
        Ok(checker.equal(Context::EMPTY, found, wanted)?
            || checker.system.is_cumulative() && checker.raising(Context::EMPTY, found, wanted)?.is_some())
    }
}

impl<'a> Checker<'a> {
    pub fn new(
        terms: &'a mut Terms,
        system: &'a System,
        budget: &'a mut Budget,
        memory: &'a mut Memory,
        expander: Option<&'a dyn Expander>,
    ) -> Self {
        Checker { terms, system, budget, memory, expander, hypotheses: Hypotheses::Used }
    }

    pub fn reborrow(&mut self) -> Checker<'_> {
        Checker {
            hypotheses: self.hypotheses,
            ..Checker::new(self.terms, self.system, self.budget, self.memory, self.expander)
        }
    }

    pub fn without_hypotheses(&mut self) -> Checker<'_> {
        Checker { hypotheses: Hypotheses::Ignored, ..self.reborrow() }
    }

    #[inline]
    pub fn judge(&mut self) -> Judge<'_> {
        Judge::new(self.terms, self.system, self.budget, self.memory, &Outright)
    }

    #[inline]
    pub fn reducer(&mut self) -> Reducer<'_> {
        self.judge().into_reducer()
    }

    /// The context whose equations conversion may use.
    #[inline]
    fn in_force(&self, context: Context) -> Context {
        if self.hypotheses == Hypotheses::Used { context } else { Context::EMPTY }
    }

    #[inline]
    pub fn equal(&mut self, context: Context, left: Term, right: Term) -> Outcome<bool> {
        let context = self.in_force(context);
        self.judge().equal(context, left, right)
    }

    /// A term that equals `term` in `context`, and has a head that is `wanted`.
    pub fn expose(
        &mut self,
        context: Context,
        term: Term,
        wanted: fn(&Terms, Term) -> bool,
    ) -> Outcome<Option<Term>> {
        let context = self.in_force(context);
        self.judge().expose(context, term, wanted)
    }

    fn is_contradictory(&mut self, context: Context) -> Outcome<bool> {
        let context = self.in_force(context);
        Ok(self.judge().contradiction(context)?.is_some())
    }

    /// Runs the rules on a batch of questions, which share their common premises.
    pub fn derive(&mut self, questions: &[Question]) -> Outcome<Derivation> {
        self.holding(|checker| {
            let mut deriver = Deriver::new(checker.reborrow(), questions);
            let asked: Vec<_> = questions.iter().map(|&question| deriver.ask_question(question)).collect();
            let mut roots: Vec<_> = asked.iter().map(|&(_, root)| root).collect();
            roots.sort_unstable();
            roots.dedup();
            rules::run(&mut deriver, &roots);
            for (question, (asker, root)) in questions.iter().zip(asked) {
                deriver.answer(asker, root, question.demand);
            }
            deriver.finish()
        })
    }

    pub fn derive_one(&mut self, context: Context, term: Term, demand: Demand) -> Outcome<Derivation> {
        self.derive(&[Question { context, term, demand }])
    }

    /// Every type of `term`. There is none if it is ill typed.
    pub fn types_of(&mut self, context: Context, term: Term) -> Outcome<Vec<Term>> {
        let derivation = self.derive_one(context, term, Demand::Typed)?;
        Ok(derivation.answers(0).iter().map(|&answer| derivation[answer].of).collect())
    }

    /// Every sort of the type `term`.
    pub fn sorts_of(&mut self, context: Context, term: Term) -> Outcome<Vec<Sort>> {
        let derivation = self.derive_one(context, term, Demand::Type)?;
        let sort = |&answer: &Judgment| {
            if let Node::Sort(sort) = self.terms.node(derivation[answer].of) { Some(sort) } else { None }
        };
        Ok(derivation.answers(0).iter().filter_map(sort).collect())
    }
}
