//! Refuting a question by a special case of it. A proof stays a proof when an unknown operator is
//! given a value, so if the special case has none, neither has the question.

use super::Aim;
use crate::equality::Judge;
use crate::{Context, Entry, Meaning, Node, Origin, Outcome, Term, Work};

const MOST_OPERATORS: usize = 4;
const MOST_CASES: usize = 48;
const STEPS_TO_NORMALISE: u64 = 200_000;

/// The question with some of its operators made constant functions or projections.
pub(super) fn special_cases(
    judge: &mut Judge,
    hypotheses: Context,
    aim: Aim,
) -> Outcome<Vec<(Context, Aim)>> {
    let equations = judge.terms.equations(hypotheses);
    let written = equations.iter().flat_map(|equation| [equation.2, equation.3]).chain(aim.subjects());
    // No definition may hide an operator.
    let mut sides = Vec::new();
    for side in written.collect::<Vec<_>>() {
        let Some(normal) = judge.within(STEPS_TO_NORMALISE, |judge| judge.reducer().normal_form(side))?
        else {
            return Ok(Vec::new());
        };
        sides.push(normal);
    }

    let mut choices: Vec<Vec<(Term, Term)>> = vec![Vec::new()];
    // This is newer than the question's variables, and has none of its equations.
    let mut context = judge.terms.fresh_variable(Context::EMPTY, judge.terms.unnamed, Term::HOLE);
    for operator in operators(judge, &sides[..2 * equations.len()], &sides) {
        let values = simple_values(judge, operator, &mut context)?;
        let more = choices
            .iter()
            .flat_map(|chosen| values.iter().map(|&value| [&chosen[..], &[(operator, value)]].concat()));
        choices.extend(more.collect::<Vec<_>>());
    }
    // The more operators have values, the sooner the search ends.
    choices.sort_by_key(|chosen| std::cmp::Reverse(chosen.len()));
    choices.pop();
    let spacing = choices.len().div_ceil(MOST_CASES).max(1);
    let special_case = |chosen: &Vec<(Term, Term)>| {
        let value = |leaf| chosen.iter().find(|choice| choice.0 == leaf).map_or(leaf, |choice| choice.1);
        let sides: Vec<_> = sides
            .iter()
            .map(|&side| judge.terms.replace(side, |_, _, _| false, |_, leaf, _| value(leaf)))
            .collect();
        let (given, asked) = sides.split_at(2 * equations.len());
        let suppose = |context, pair: &[Term]| {
            judge.terms.extend(context, Entry::Equation(Origin::Given, pair[0], pair[1]))
        };
        let aim = match aim {
            Aim::Equal(..) => Aim::Equal(asked[0], asked[1]),
            Aim::Head(_, wanted) => Aim::Head(asked[0], wanted),
            Aim::Contradiction => aim,
        };
        (given.chunks(2).fold(context, suppose), aim)
    };
    Ok(choices.iter().step_by(spacing).map(special_case).collect())
}

/// The unknown names that the hypotheses apply, and that no recursive function in `all` can mention.
fn operators(judge: &Judge, given: &[Term], all: &[Term]) -> Vec<Term> {
    let terms = &*judge.terms;
    let parts =
        |sides: &[Term]| sides.iter().flat_map(|&side| terms.subterms(side, |_| true)).collect::<Vec<_>>();
    let newest_recursive = parts(all)
        .into_iter()
        .filter(|&part| matches!(terms.meaning(part), Some(Meaning::Recursive { .. })))
        .max();
    let is_unknown = |&name: &Term| {
        matches!(terms.node(name), Node::Local(_))
            || terms.meaning(name) == Some(Meaning::Assumed) && Some(name) > newest_recursive
    };
    let mut operators: Vec<_> = parts(given)
        .into_iter()
        .filter(|&part| terms.head(part) != part)
        .map(|part| terms.head(part))
        .filter(is_unknown)
        .collect();
    operators.sort_unstable();
    operators.dedup();
    operators.truncate(MOST_OPERATORS);
    operators
}

/// A constant function, whose value is added to `context`, and each projection of the operator's type.
fn simple_values(judge: &mut Judge, operator: Term, context: &mut Context) -> Outcome<Vec<Term>> {
    let Some(&of) = judge.terms.declared_types(operator).first() else { return Ok(Vec::new()) };
    let (parameters, result) = judge.reducer().telescope(*context, of)?;
    let mut bodies = Vec::new();
    for &parameter in &parameters {
        let domain = judge.terms.binding(parameter).1;
        let domain = judge.reducer().head_form(domain)?;
        bodies.extend(judge.terms.identical(domain, result).then(|| judge.terms.variable(parameter)));
    }
    if judge.terms.scope(result) <= *context {
        *context = judge.terms.fresh_variable(*context, judge.terms.unnamed, result);
        bodies.insert(0, judge.terms.variable(*context));
    }
    Ok(bodies.into_iter().map(|body| judge.terms.lambda(&parameters, body)).collect())
}
