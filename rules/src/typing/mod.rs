//! Typing. The rules are in `rules.rs`; the other files hold their side conditions and records.

mod ascriptions;
mod binders;
mod case;
mod derivation;
mod deriver;
mod expansion;
mod fault;
mod index;
mod rules;

pub use derivation::{Conclusion, Derivation, Judgment, Rule};
pub use fault::{Blame, Fault, Place};

use crate::{Context, Kernel, Node, Outcome, Sort, Term};
use derivation::Goal;
use deriver::Deriver;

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

impl Kernel {
    /// Runs the rules on a batch of questions, which share their common premises.
    pub fn derive(&mut self, questions: &[Question]) -> Outcome<Derivation> {
        self.recording(false, |kernel| {
            let mut deriver = Deriver::new(kernel, questions);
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
            if let Node::Sort(sort) = self.node(derivation[answer].of) { Some(sort) } else { None }
        };
        Ok(derivation.answers(0).iter().filter_map(sort).collect())
    }

    /// The sorts that `term` has with no help from hypotheses.
    pub(crate) fn sorts_outright(&mut self, term: Term) -> Outcome<Vec<Sort>> {
        if let Some(sorts) = self.known_sorts.get(&term) {
            return Ok(sorts.clone());
        }
        let sorts = self.without_hypotheses(|kernel| kernel.sorts_of(kernel.terms.scope(term), term))?;
        self.known_sorts.insert(term, sorts.clone());
        Ok(sorts)
    }

    /// The types that `term` has with no help from hypotheses.
    pub(crate) fn types_outright(&mut self, term: Term) -> Outcome<Vec<Term>> {
        self.without_hypotheses(|kernel| kernel.types_of(kernel.terms.scope(term), term))
    }

    pub fn without_hypotheses<T>(&mut self, work: impl FnOnce(&mut Kernel) -> T) -> T {
        let suspended = std::mem::replace(&mut self.hypotheses_suspended, true);
        let result = work(self);
        self.hypotheses_suspended = suspended;
        result
    }

    /// The types that a variable or a global name was introduced with.
    pub fn declared_types(&self, name: Term) -> smallvec::SmallVec<[Term; 1]> {
        match self.node(name) {
            Node::Global(global) => self.terms.declaration(global).types.clone(),
            Node::Local(variable) => {
                Some(self.terms.binding(variable).1).into_iter().filter(|&of| of != Term::HOLE).collect()
            }
            _ => smallvec::SmallVec::new(),
        }
    }
}
