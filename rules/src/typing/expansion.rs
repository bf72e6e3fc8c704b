//! `auto`, `[e]` and `<e>`. The terms that they stand for come from outside, and are checked like any other.

use super::deriver::Deriver;
use super::{Checker, Demand, Fault, Goal, Judgment, NoProof, Place, Question};
use crate::equality::{Equality, Leibniz, Lemma};
use crate::{Context, Node, Outcome, Term, Terms, Work};

const STEPS_TO_CONFIRM: u64 = 5_000_000;

/// Proposes terms. Nothing that it says is trusted.
pub trait Expander {
    /// A proof of `goal` from what is in scope, and from these lemmas, each with its proof.
    fn prove(
        &self,
        checker: &mut Checker,
        context: Context,
        goal: Leibniz,
        lemmas: &[(Term, Lemma, Equality)],
    ) -> Outcome<Result<Term, NoProof>>;

    /// The quotation of a well-typed term in the scheme with this number, or why there is none.
    fn quote(
        &self,
        checker: &mut Checker,
        scheme: u32,
        context: Context,
        term: Term,
    ) -> Outcome<Result<Term, String>>;

    /// `reduced`, which `reduce` made of the question's term, with the ascriptions that it needs to be checked again.
    fn restate(
        &self,
        checker: &mut Checker,
        question: Question,
        reduced: Term,
        reduce: &dyn Fn(&mut Checker, Term) -> Outcome<Term>,
    ) -> Outcome<Term>;
}

/// What `reduce` makes of a term, in a form that can be checked again: a stuck `case` may need its type.
fn reduce_for_checking(
    checker: &mut Checker,
    question: Question,
    reduce: &dyn Fn(&mut Checker, Term) -> Outcome<Term>,
) -> Outcome<Term> {
    let plain = reduce(checker, question.term)?;
    let Some(expander) = checker.expander.filter(|_| checker.system.has_data()) else { return Ok(plain) };
    let proposal = expander.restate(checker, question, plain, reduce)?;
    let is_equal =
        checker.within(STEPS_TO_CONFIRM, |checker| checker.equal(question.context, proposal, plain))?;
    Ok(if is_equal == Some(true) { proposal } else { plain })
}

/// As [`Checker::expose`], for a type that may be checked again.
pub(super) fn expose(
    checker: &mut Checker,
    context: Context,
    term: Term,
    wanted: fn(&Terms, Term) -> bool,
) -> Outcome<Option<Term>> {
    let reduce = |checker: &mut Checker, of| Ok(checker.expose(context, of, wanted)?.unwrap_or(Term::HOLE));
    let exposed = reduce_for_checking(checker, Question { context, term, demand: Demand::Type }, &reduce)?;
    Ok(Some(exposed).filter(|&exposed| wanted(checker.terms, exposed)))
}

impl Deriver<'_> {
    pub fn ask_proof(&mut self, goal: Goal) -> Option<Goal> {
        let (context, expected) = (self.context(goal), self.expected(goal));
        let Some(equation) = self.attempt(|checker| checker.judge().as_leibniz(expected))? else {
            return self.fail(goal, Place::Whole, Fault::NotLeibniz(expected));
        };
        let (mut lemmas, mut rest) = (Vec::new(), self.term(goal));
        while let Node::With(proof, later) = self.checker.terms.node(rest) {
            let typing = self.attempt(|checker| checker.derive_one(context, proof, Demand::Typed))?;
            let mut found = None;
            for &answer in typing.answers(0) {
                let read =
                    self.attempt(|checker| Lemma::read(&mut checker.judge(), context, typing[answer].of))?;
                found = found.or(read
                    .map(|(lemma, equality)| (typing.subject(self.checker.terms, answer), lemma, equality)));
            }
            match (found, typing.answers(0)) {
                (Some(lemma), _) => lemmas.push(lemma),
                // Asking about the part at fault leads the blame to it.
                _ if !lemmas.is_empty() => return Some(self.ask_child(goal, Place::Second, expected)),
                (None, []) => return Some(self.ask_child(goal, Place::First, Term::HOLE)),
                (None, &[answer, ..]) => {
                    return self.fail(goal, Place::First, Fault::NotLemma(typing[answer].of));
                }
            }
            rest = later;
        }
        let expander = self.checker.expander?;
        match self.attempt(|checker| expander.prove(checker, context, equation, &lemmas))? {
            Ok(proof) => Some(self.ask_derived(goal, proof, expected)),
            Err(failure) => self.fail(goal, Place::Whole, Fault::NoProof(Box::new(failure))),
        }
    }

    /// The goal for the quotation or normal form of a checked operand, and the type it must have.
    pub fn ask_expansion(&mut self, goal: Goal, operand: Judgment) -> Option<(Goal, Term)> {
        let (context, term) = (self.context(goal), self.closed_subject(operand));
        let (expanded, expected) = match self.node(goal) {
            Node::Quote(number, _) => {
                let expander = self.checker.expander?;
                match self.attempt(|checker| {
                    checker.nested(|checker| expander.quote(checker, number, context, term))
                })? {
                    Ok(quotation) => (quotation, Term::HOLE),
                    Err(reason) => return self.fail(goal, Place::Whole, Fault::Unquotable(reason)),
                }
            }
            _ => {
                let of = self.type_of(operand);
                let question = Question { context, term, demand: Demand::Against(of) };
                (
                    self.attempt(|checker| {
                        reduce_for_checking(checker, question, &|checker, term| {
                            checker.reducer().normal_form(term)
                        })
                    })?,
                    of,
                )
            }
        };
        Some((self.ask_derived(goal, expanded, expected), expected))
    }
}
