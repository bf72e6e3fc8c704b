//! Equations that hold for all values of some variables, and their instances.

use std::collections::HashMap;

use crate::contexts::EMPTY;
use crate::equality::Needs;
use crate::format::{Context, Earlier, Entry, Row};
use crate::terms::{NOTHING, Term};
use crate::{Check, Checker, ensure, refuse};

/// A hypothesis, with the variables that it has if it is a lemma.
pub struct Quantified {
    /// Each with its type, oldest first.
    pub variables: Vec<(Context, Row)>,
    /// The context of its sides.
    pub inner: Context,
    pub sides: [Term; 2],
}

impl Checker<'_> {
    pub fn quantified(&self, entry: Context) -> Check<Quantified> {
        let Some(&Entry::Lemma(parent, inner, left, right)) = self.proof.contexts.get(entry as usize) else {
            let sides = self.hypothesis(entry)?;
            return Ok(Quantified {
                variables: Vec::new(),
                inner: self.terms.contexts.place(entry)?.parent,
                sides,
            });
        };
        let (mut variables, mut context) = (Vec::new(), inner);
        while context != parent {
            match self.proof.contexts.get(context as usize) {
                Some(&Entry::Variable(outer, _, of)) if variables.len() <= usize::from(u8::MAX) => {
                    variables.push((std::mem::replace(&mut context, outer), of));
                }
                _ => return refuse("a lemma adds more than variables to its context"),
            }
        }
        variables.reverse();
        Ok(Quantified { variables, inner, sides: [self.terms.row(left)?, self.terms.row(right)?] })
    }

    /// A lemma holds only at values of the right types, as there may be none.
    pub fn lemma(&mut self, entry: Context, judgments: &[Earlier], needs: &mut Needs) -> Check<[Term; 2]> {
        let Quantified { variables, sides, .. } = self.quantified(entry)?;
        ensure(variables.len() == judgments.len(), "a lemma needs a value for each variable")?;
        let mut values = HashMap::new();
        self.add_needs(needs, Needs::of(entry, true))?;
        for ((variable, of), &judgment) in variables.into_iter().zip(judgments) {
            let context = self.typing(judgment)?.context;
            let (typing, of) = (self.premise(context, judgment)?, self.terms.closed_row(of)?);
            ensure(
                typing.of == self.terms.substitute_all(of, &values)?,
                "a lemma is used at a value of another type",
            )?;
            // No rule will bind this context, so all that it says beyond variables must hold already.
            let facts = self.terms.contexts.place(context)?.last_fact;
            self.add_needs(needs, Needs::of(facts, facts != EMPTY))?;
            values.insert(variable, self.terms.close(context, typing.term)?);
        }
        self.with_values(sides, &values)
    }

    /// This is congruence under a λ for each variable, and then β.
    pub fn instance(
        &mut self,
        premise: Earlier,
        rows: &[(Context, Row)],
        needs: &mut Needs,
    ) -> Check<[Term; 2]> {
        let (premise, mut values) = (self.equality(premise)?, HashMap::new());
        *needs = premise.needs;
        for &(variable, row) in rows {
            self.check_fresh(Some(variable), [NOTHING; 2], needs)?;
            values.insert(variable, self.terms.closed_row(row)?);
        }
        self.with_values(premise.sides, &values)
    }

    fn with_values(&mut self, [left, right]: [Term; 2], values: &HashMap<Context, Term>) -> Check<[Term; 2]> {
        Ok([self.terms.substitute_all(left, values)?, self.terms.substitute_all(right, values)?])
    }
}
