//! Checking that a rewrite keeps the type of every term that it fires on.
//!
//! The left side fixes the types of its variables, and needs some equations to hold. Under those
//! the typing rules must give the right side the same type. A product may be formed by several of
//! the spec's rules, so each choice is checked as an instance of its own.

use super::reading::Reading;
use super::{Proposal, Refusal};
use crate::reduction::Rewrite;
use crate::typing::Demand;
use crate::{Kernel, Node, Outcome, Term};

impl Kernel {
    /// The instances, those that ask most of the sorts first.
    pub(super) fn typed_instances(&mut self, proposal: &Proposal) -> Outcome<Result<Vec<Rewrite>, Refusal>> {
        let (head, arguments) = match self.read_left_side(proposal) {
            Ok(read) => read,
            Err(refusal) => return Ok(Err(refusal)),
        };
        let mut instances: Vec<(u32, Rewrite)> = Vec::new();
        let (mut choices, mut obstacle) = (Vec::new(), None);
        loop {
            self.spend(1000)?;
            let (constant, mut arguments) = (self.terms.declaration(head).term, arguments.clone());
            let mut reading = Reading::new(self, proposal, &mut choices);
            let typed = reading.check_application(constant, &mut arguments, proposal.left, Term::HOLE)?;
            let Reading { context, variables, marks, made, .. } = reading;
            choices.truncate(made);
            let (name, right) = (proposal.name, Term::HOLE);
            let rule = typed.map(|left| Rewrite { name, head, arguments, variables, context, left, right });
            match rule.map(|rule| self.check_instance(proposal, rule)) {
                Err(part) => drop(obstacle.get_or_insert(Refusal::NeverTyped(part))),
                Ok(checked) => match checked? {
                    Err(refusal @ Refusal::Contradictory(..)) => obstacle = Some(refusal),
                    Err(refusal) => return Ok(Err(refusal)),
                    Ok(rule) => match instances.iter().find(|other| other.1.arguments == rule.arguments) {
                        Some(other) if self.same_marks(other.1.right, rule.right) => {}
                        Some(_) => return Ok(Err(Refusal::AmbiguousSorts)),
                        None => instances.push((marks, rule)),
                    },
                },
            }
            // Like an odometer: the last choice that has another option takes it.
            while choices.pop_if(|choice| choice.0 + 1 >= choice.1).is_some() {}
            let Some(last) = choices.last_mut() else { break };
            last.0 += 1;
        }
        instances.sort_by_key(|instance| std::cmp::Reverse(instance.0));
        Ok(match obstacle.filter(|_| instances.is_empty()) {
            Some(refusal) => Err(refusal),
            None => Ok(instances.into_iter().map(|instance| instance.1).collect()),
        })
    }

    /// The rule with its right side.
    fn check_instance(&mut self, proposal: &Proposal, rule: Rewrite) -> Outcome<Result<Rewrite, Refusal>> {
        let known = self.consequences(rule.context)?;
        if let Some(clash) = known.clash() {
            return Ok(Err(Refusal::Contradictory(rule.context, clash)));
        }
        // A refusal must speak of the rule as it was written.
        if let Some(smaller) = self.without_forced(proposal, &rule, &known)
            && let Ok(right) = self.check_right_side(proposal, &smaller)?
        {
            return Ok(Ok(Rewrite { right, ..rule }));
        }
        Ok(self.check_right_side(proposal, &rule)?.map(|right| Rewrite { right, ..rule }))
    }

    fn check_right_side(&mut self, proposal: &Proposal, rule: &Rewrite) -> Outcome<Result<Term, Refusal>> {
        let derivation = self.derive_one(rule.context, rule.left, Demand::Typed)?;
        let Some(&typed) = derivation.answers(0).first() else {
            return Ok(Err(Refusal::NeverTyped(rule.left)));
        };
        let (left, of) = (derivation[typed].term, derivation[typed].of);
        let values: Vec<_> = rule.variables.iter().map(|&variable| self.terms.variable(variable)).collect();
        let right = self.terms.abstract_over(&proposal.variables, proposal.right);
        let right = self.terms.instantiate(right, &values);
        let derivation = self.derive_one(rule.context, right, Demand::Against(of))?;
        let Some(&checked) = derivation.answers(0).first() else {
            let blame = Box::new(derivation.blame(&self.terms, 0));
            return Ok(Err(Refusal::ChangesType { context: rule.context, left, of, blame }));
        };
        Ok(Ok(self.terms.abstract_over(&rule.variables, derivation[checked].term)))
    }

    /// Whether two elaborations of one right side mark their products alike.
    fn same_marks(&self, left: Term, right: Term) -> bool {
        let marks = |term| if let Node::Product(_, marks, ..) = self.node(term) { marks } else { 0 };
        let children = self.node(left).children().zip(self.node(right).children()).filter(|_| left != right);
        marks(left) == marks(right)
            && children.is_none_or(|(left, right)| {
                crate::recurse(|| self.same_marks(left.0, right.0) && self.same_marks(left.1, right.1))
            })
    }
}
