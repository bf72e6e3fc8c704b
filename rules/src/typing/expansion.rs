//! The terms that `auto`, `[e]` and `<e>` stand for.

use super::ascriptions::keeping_case_types;
use super::deriver::Deriver;
use super::{Demand, Fault, Goal, Judgment, Place, Question};
use crate::equality::Lemma;
use crate::{Kernel, Node, Term};

impl Deriver<'_> {
    pub fn ask_proof(&mut self, goal: Goal) -> Option<Goal> {
        let (context, expected) = (self.context(goal), self.expected(goal));
        let Some(equation) = self.attempt(|kernel| kernel.as_leibniz(expected))? else {
            return self.fail(goal, Place::Whole, Fault::NotLeibniz(expected));
        };
        let (mut lemmas, mut rest) = (Vec::new(), self.term(goal));
        while let Node::With(proof, later) = self.kernel.node(rest) {
            let typing = self.attempt(|kernel| kernel.derive_one(context, proof, Demand::Typed))?;
            let mut found = None;
            for &answer in typing.answers(0) {
                let read = self.attempt(|kernel| Lemma::read(kernel, context, typing[answer].of))?;
                found = found.or(read.map(|(lemma, equality)| {
                    (typing.subject(&mut self.kernel.terms, answer), lemma, equality)
                }));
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
        match self.attempt(|kernel| kernel.prove(context, equation, &lemmas))? {
            Ok(proof) => Some(self.ask_derived(goal, proof, expected)),
            Err(failure) => self.fail(goal, Place::Whole, Fault::NoProof(Box::new(failure))),
        }
    }

    /// The goal for the quotation or normal form of a checked operand, and the type it must have.
    pub fn ask_expansion(&mut self, goal: Goal, operand: Judgment) -> Option<(Goal, Term)> {
        let (context, term) = (self.context(goal), self.closed_subject(operand));
        let (expanded, expected) = match self.node(goal) {
            Node::Quote(number, _) => {
                let quoter = self.kernel.quoters[number as usize].clone();
                match self.attempt(|kernel| kernel.nested(|kernel| quoter.quote(kernel, context, term)))? {
                    Ok(quotation) => (quotation, Term::HOLE),
                    Err(reason) => return self.fail(goal, Place::Whole, Fault::Unquotable(reason)),
                }
            }
            _ => {
                let of = self.type_of(operand);
                let question = Question { context, term, demand: Demand::Against(of) };
                (self.attempt(|kernel| keeping_case_types(kernel, question, Kernel::normal_form))?, of)
            }
        };
        Some((self.ask_derived(goal, expanded, expected), expected))
    }
}
