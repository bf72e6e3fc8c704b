//! Checking that a rewrite keeps the type of every term that it fires on.
//!
//! The left side fixes the types of its variables, and needs some equations to hold. Under those
//! the typing rules must give the right side the same type. A product may be formed by several of
//! the spec's rules, so each choice is checked as a reading of its own.

use std::sync::Arc;

use super::reading::Reader;
use super::{Proposal, Refusal};
use crate::admission::forced::without_forced;
use crate::admission::read_left_side;
use crate::system::{Pattern, Reading, Rewrite};
use crate::typing::{Checker, Demand};
use crate::{Context, Entry, Node, Origin, Outcome, Term, Work};

/// The readings that mark the products of the left side alike, so that matching cannot tell them apart.
struct Instance {
    marks: u32,
    arguments: Arc<[Pattern]>,
    readings: Vec<Reading>,
}

/// The instances, those that ask most of the sorts first.
pub(super) fn typed_instances(
    checker: &mut Checker,
    proposal: &Proposal,
) -> Outcome<Result<Vec<Rewrite>, Refusal>> {
    let (head, arguments, repeated) = match read_left_side(checker, proposal) {
        Ok(read) => read,
        Err(refusal) => return Ok(Err(refusal)),
    };
    let mut instances: Vec<Instance> = Vec::new();
    let (mut choices, mut obstacle) = (Vec::new(), None);
    loop {
        checker.spend(1000)?;
        let (constant, mut arguments) = (checker.terms.declaration(head).term, arguments.clone());
        let mut reader = Reader::new(checker, proposal, &mut choices);
        let typed = reader.check_application(constant, &mut arguments, proposal.left)?;
        let Reader { mut reading, marks, made, needs_read_type, is_endless, .. } = reader;
        if is_endless {
            return Ok(Err(Refusal::EndlessReadings));
        }
        if typed.is_ok()
            && let Some(refusal) = add_statements(checker, proposal, &mut reading)?
        {
            return Ok(Err(refusal));
        }
        choices.truncate(made);
        let check = |(left, of)| {
            check_reading(checker, proposal, Reading { left, ..reading }, needs_read_type.then_some(of))
        };
        match typed.map(check) {
            Err(part) => drop(obstacle.get_or_insert(Refusal::NeverTyped(part))),
            Ok(checked) => match checked? {
                Err(refusal @ Refusal::Contradictory(..)) => obstacle = Some(refusal),
                Err(refusal) => return Ok(Err(refusal)),
                Ok(reading) => match instances.iter_mut().find(|other| other.arguments == arguments) {
                    Some(other) if same_marks(checker, other.readings[0].right, reading.right) => {
                        other.readings.push(reading)
                    }
                    Some(_) => return Ok(Err(Refusal::AmbiguousSorts)),
                    None => instances.push(Instance { marks, arguments, readings: vec![reading] }),
                },
            },
        }
        // Like an odometer: the last choice that has another option takes it.
        while choices.pop_if(|choice| choice.0 + 1 >= choice.1).is_some() {}
        let Some(last) = choices.last_mut() else { break };
        last.0 += 1;
    }
    instances.sort_by_key(|instance| std::cmp::Reverse(instance.marks));
    let promise = |&(variable, value): &(Context, Term)| {
        let number = proposal.variables.iter().position(|&other| other == variable)?;
        Some((number, checker.terms.abstract_over(&proposal.variables, value)))
    };
    let promises: Arc<[_]> = proposal.promises.iter().filter_map(promise).collect();
    let rule = |Instance { arguments, readings, .. }| {
        let Reading { variables, context, left, right, .. } = readings[0].clone();
        Rewrite {
            name: proposal.name,
            head,
            arguments,
            variables,
            context,
            left,
            right,
            readings: readings.into(),
            trusted: proposal.trusted,
            repeated,
            promises: promises.clone(),
        }
    };
    Ok(match obstacle.filter(|_| instances.is_empty()) {
        Some(refusal) => Err(refusal),
        None => Ok(instances.into_iter().map(rule).collect()),
    })
}

/// Checks what the rule says of its variables, and supposes what it promises.
fn add_statements(
    checker: &mut Checker,
    proposal: &Proposal,
    reading: &mut Reading,
) -> Outcome<Option<Refusal>> {
    let typed: Vec<_> = reading.variables.iter().map(|&variable| checker.terms.variable(variable)).collect();
    let statements = proposal.promises.iter().map(|promise| (promise, true));
    for (&(variable, stated), is_promise) in
        statements.chain(proposal.annotations.iter().map(|stated| (stated, false)))
    {
        let [own, term] = [checker.terms.variable(variable), stated]
            .map(|term| checker.terms.substitute(term, &proposal.variables, &typed));
        let of = checker.terms.binding(checker.terms.scope(own)).1;
        let derivation = checker.derive_one(
            reading.context,
            term,
            if is_promise { Demand::Against(of) } else { Demand::Type },
        )?;
        match derivation.answers(0).first().map(|&answer| derivation[answer].term) {
            Some(value) if is_promise => {
                reading.context =
                    checker.terms.extend(reading.context, Entry::Equation(Origin::Given, own, value));
            }
            Some(stated) if checker.equal(reading.context, stated, of)? => {}
            _ => return Ok(Some(Refusal::Misstated(variable, stated))),
        }
    }
    Ok(None)
}

/// The reading with its right side.
fn check_reading(
    checker: &mut Checker,
    proposal: &Proposal,
    reading: Reading,
    read_type: Option<Term>,
) -> Outcome<Result<Reading, Refusal>> {
    let known = checker.judge().consequences(reading.context)?;
    if let Some(clash) = known.clash() {
        return Ok(Err(Refusal::Contradictory(reading.context, clash)));
    }
    // A refusal must speak of the rule as it was written.
    if let Some(smaller) = without_forced(checker, proposal, &reading, &known)
        && let Ok(right) = check_right_side(checker, proposal, &smaller, None)?
    {
        return Ok(Ok(Reading { right, ..reading }));
    }
    Ok(check_right_side(checker, proposal, &reading, read_type)?.map(|right| Reading { right, ..reading }))
}

/// `read_type` is the type of every well-typed instance. It serves if the rules may fail to type the left side.
fn check_right_side(
    checker: &mut Checker,
    proposal: &Proposal,
    rule: &Reading,
    read_type: Option<Term>,
) -> Outcome<Result<Term, Refusal>> {
    let (left, of) = match read_type {
        Some(of) => (rule.left, of),
        None => {
            let derivation = checker.derive_one(rule.context, rule.left, Demand::Typed)?;
            let Some(&typed) = derivation.answers(0).first() else {
                return Ok(Err(Refusal::NeverTyped(rule.left)));
            };
            (derivation[typed].term, derivation[typed].of)
        }
    };
    let values: Vec<_> = rule.variables.iter().map(|&variable| checker.terms.variable(variable)).collect();
    let right = checker.terms.abstract_over(&proposal.variables, proposal.right);
    let right = checker.terms.instantiate(right, &values);
    let derivation = checker.derive_one(rule.context, right, Demand::Against(of))?;
    let Some(&checked) = derivation.answers(0).first() else {
        let blame = Box::new(derivation.blame(checker.terms, 0));
        return Ok(Err(Refusal::ChangesType { context: rule.context, left, of, blame }));
    };
    let right = checker.terms.abstract_over(&rule.variables, derivation[checked].term);
    Ok(if checker.terms.scope(right) == Context::EMPTY { Ok(right) } else { Err(Refusal::UnmatchedType) })
}

/// Whether two elaborations of one right side mark their products alike.
fn same_marks(checker: &Checker, left: Term, right: Term) -> bool {
    let marks = |term| if let Node::Product(_, marks, ..) = checker.terms.node(term) { marks } else { 0 };
    let children = checker
        .terms
        .node(left)
        .children()
        .zip(checker.terms.node(right).children())
        .filter(|_| left != right);
    marks(left) == marks(right)
        && children.is_none_or(|(left, right)| {
            crate::recurse(|| same_marks(checker, left.0, right.0) && same_marks(checker, left.1, right.1))
        })
}
