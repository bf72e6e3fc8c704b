//! Earning a no where the solver cannot come to rest.
//!
//! A proof stays a proof when unknown names are given values. So a question has none if some special
//! case of it has none, as the solver or a finite model shows. Values and tables are only guessed,
//! and the e-graph checks each guess.

mod algebra;
pub(super) mod arithmetic;
mod case;
mod guesses;
mod tables;
#[cfg(test)]
mod tests;

use case::Case;

use super::solver::Aim;
use crate::equality::Judge;
use crate::{Context, Outcome, Term, Work};

const MOST_CASES: usize = 150;
const STEPS_FOR_FIRST_CASE: u64 = 1_500_000;
const STEPS_PER_CASE: u64 = 300_000;
/// For each size of model, in the case that loses nothing of the question.
const STEPS_PER_MODEL: u64 = 20_000_000;

/// Whether some special case shows that the aim cannot be met.
pub(super) fn by_special_case(judge: &mut Judge, hypotheses: Context, aim: Aim) -> Outcome<bool> {
    let mut pending = Vec::from_iter(Case::new(judge, hypotheses, aim)?.map(|case| (case, Vec::new())));
    // The first case loses nothing of the question, so it gets more.
    for steps in std::iter::once(STEPS_FOR_FIRST_CASE).chain(std::iter::repeat_n(STEPS_PER_CASE, MOST_CASES))
    {
        let Some((case, mut tried)) = pending.pop() else { break };
        let mut case = with_solutions(judge, case)?;
        match judge.within(steps, |judge| case.is_met(judge))?.flatten() {
            Some(false) => return Ok(true),
            Some(true) => continue,
            None if has_model(judge, &case, STEPS_PER_CASE / 10)? => return Ok(true),
            None => {}
        }
        case.is_guessed = true;
        let mut narrower = Vec::new();
        for values in guesses::literals(judge, &case) {
            if let Some(case) = case.with(judge, &values)? {
                narrower.extend(case.without_identities(judge)?.map(|case| (case, tried.clone())));
            }
        }
        // An operator that has had its turn keeps its freedom below, so that no case comes twice.
        for operator in guesses::operators(judge, &case, &tried) {
            tried.push(operator);
            for value in guesses::simple_values(judge, operator)? {
                narrower.extend(case.with(judge, &[(operator, value)])?.map(|case| (case, tried.clone())));
            }
        }
        pending.extend(narrower.into_iter().rev());
    }
    Ok(false)
}

/// Whether the hypotheses hold in a finite algebra in which the aim fails.
pub(super) fn by_model(judge: &mut Judge, hypotheses: Context, aim: Aim) -> Outcome<bool> {
    let Some(case) = Case::new(judge, hypotheses, aim)? else { return Ok(false) };
    let case = with_solutions(judge, case)?;
    has_model(judge, &case, STEPS_PER_MODEL.min(judge.budget.remaining() / tables::LARGEST as u64))
}

fn has_model(judge: &mut Judge, case: &Case, steps_per_size: u64) -> Outcome<bool> {
    let Some(algebra) = algebra::Algebra::read(judge, case)? else { return Ok(false) };
    for size in algebra.smallest_size()..=tables::LARGEST {
        if let Some(Some(tables)) = judge.turn(steps_per_size, |judge| tables::find(judge, &algebra, size))? {
            return algebra.is_refuted_by(judge, size, &tables);
        }
    }
    Ok(false)
}

/// Gives each name the value that a hypothesis dictates.
fn with_solutions(judge: &mut Judge, mut case: Case) -> Outcome<Case> {
    while let Some(solution) = guesses::solution(judge, &case)?
        && let Some(solved) = case.with(judge, &[solution])?
    {
        case = solved;
    }
    Ok(case)
}

/// Unknown names, each with its value.
type Values = [(Term, Term)];
