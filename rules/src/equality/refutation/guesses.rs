//! Values to try for unknown names. Any value gives a special case, so nothing here is trusted but
//! this: a value for a type has the sort of that type, or none.

use super::case::Case;
use crate::equality::Judge;
use crate::{Context, Literal, Meaning, Node, Outcome, Term, Terms};

/// Each is a first number, and the distance to the next.
const PROGRESSIONS: [(i64, i64); 4] = [(3, 4), (0, 1), (1, -1), (2, 0)];

/// A hypothesis of the form `F xs == e`, which gives `F` a value and loses nothing.
pub(super) fn solution(judge: &mut Judge, case: &Case) -> Outcome<Option<(Term, Term)>> {
    for &sides in &case.given {
        for [left, right] in case.differences(judge, sides)? {
            let terms = &mut *judge.terms;
            if let Some(found) = solve(terms, case, left, right).or_else(|| solve(terms, case, right, left)) {
                return Ok(Some(found));
            }
        }
    }
    Ok(None)
}

fn solve(terms: &mut Terms, case: &Case, pattern: Term, body: Term) -> Option<(Term, Term)> {
    let (name, arguments) = terms.spine(pattern);
    let mut variables = Vec::new();
    for argument in arguments {
        let Node::Local(variable) = terms.node(argument) else { return None };
        (variable > case.base && !variables.contains(&variable)).then(|| variables.push(variable))?;
    }
    let value = terms.lambda(&variables, body);
    let is_solved =
        terms.scope(value) <= case.base && terms.subterms(value, |_| true).all(|part| part != name);
    (is_solved && case.is_unknown(terms, name)).then_some((name, value))
}

/// The unknown names in these terms that pass the test, oldest first.
fn unknowns(terms: &Terms, case: &Case, sides: &[Term], is_wanted: impl Fn(Term) -> bool) -> Vec<Term> {
    let parts = sides.iter().flat_map(|&side| terms.subterms(side, |_| true)).filter(|&part| is_wanted(part));
    let mut names: Vec<_> =
        parts.map(|part| terms.head(part)).filter(|&name| case.is_unknown(terms, name)).collect();
    names.sort_unstable();
    names.dedup();
    names
}

/// The unknown names that the hypotheses apply.
pub(super) fn operators(judge: &Judge, case: &Case, tried: &[Term]) -> Vec<Term> {
    let terms = &*judge.terms;
    let is_call = |part| terms.head(part) != part && !tried.contains(&terms.head(part));
    unknowns(terms, case, case.given.as_flattened(), is_call)
}

/// A few ways to make every unknown number and string a literal, if the hypotheses speak of primitives.
pub(super) fn literals(judge: &mut Judge, case: &Case) -> Vec<Vec<(Term, Term)>> {
    let terms = &mut *judge.terms;
    let mut parts = case.given.iter().flatten().flat_map(|&side| terms.subterms(side, |_| true));
    let has_primitive = parts.any(|part| matches!(terms.meaning(part), Some(Meaning::Primitive(_))));
    drop(parts);
    let Some((integer, string)) = judge.system.literal_types.filter(|_| has_primitive) else {
        return Vec::new();
    };
    let names = unknowns(terms, case, &case.sides(), |_| true);
    let mut values = |(first, distance): (i64, i64)| {
        let value = |(&name, position)| {
            let number = first + distance * position;
            match terms.declared_types(name).first() {
                Some(&of) if of == integer => Some((name, terms.make(Node::Integer(number)))),
                Some(&of) if of == string => {
                    Some((name, terms.make_literal(Literal::Text(format!("<{number}>")))))
                }
                _ => None,
            }
        };
        names.iter().zip(0..).filter_map(value).collect()
    };
    let mut choices: Vec<_> = PROGRESSIONS.map(&mut values).into();
    choices.dedup();
    choices
}

/// A constant function, the projections, and new operators that ignore one parameter. Equality never asks for the type of a program, so among
/// programs a parameter of another type will do: `map` may be application.
pub(super) fn simple_values(judge: &mut Judge, operator: Term) -> Outcome<Vec<Term>> {
    let Some(&of) = judge.terms.declared_types(operator).first() else { return Ok(Vec::new()) };
    let root = judge.terms.new_root();
    let (parameters, result) = judge.reducer().telescope(root, of)?;
    let mut bodies = vec![constant(judge.terms, root, result)];
    let mut programs = Vec::new();
    for &parameter in &parameters {
        if has_programs(judge, judge.terms.binding(parameter).1)? {
            programs.push(judge.terms.variable(parameter));
        }
    }
    let is_program = has_programs(judge, result)?;
    for &parameter in parameters.iter().rev() {
        let (variable, domain) = (judge.terms.variable(parameter), judge.terms.binding(parameter).1);
        let after = judge.terms.new_root();
        let (own, gives) = judge.reducer().telescope(after, domain)?;
        if judge.terms.identical(gives, result) || is_program && programs.contains(&variable) {
            let others = programs.iter().filter(|&&other| own.len() == 1 && is_program && other != variable);
            bodies.extend(others.map(|&other| judge.terms.apply(variable, &[other])));
            let constants: Vec<_> =
                own.iter().map(|&own| constant(judge.terms, root, judge.terms.binding(own).1)).collect();
            bodies.push(judge.terms.apply(variable, &constants));
        }
    }
    if parameters.len() > 1 {
        for ignored in 0..parameters.len() {
            let rest = [&parameters[..ignored], &parameters[ignored + 1..]].concat();
            let terms = &mut *judge.terms;
            let of = terms.product(&rest, result);
            let arguments: Vec<_> = rest.iter().map(|&parameter| terms.variable(parameter)).collect();
            let narrower = (terms.scope(of) <= root).then(|| constant(terms, root, of));
            bodies.extend(narrower.map(|narrower| terms.apply(narrower, &arguments)));
        }
    }
    Ok(bodies.into_iter().map(|body| judge.terms.lambda(&parameters, body)).collect())
}

/// A new unknown, which has no type if that would mention a variable made after `root`.
fn constant(terms: &mut Terms, root: Context, of: Term) -> Term {
    let of = if terms.scope(of) <= root { of } else { Term::HOLE };
    let variable = terms.fresh_variable(root, terms.unnamed, of);
    terms.variable(variable)
}

/// Whether the terms of this type are programs, and so no types.
fn has_programs(judge: &mut Judge, of: Term) -> Outcome<bool> {
    let sorts = judge.sorts_outright(of)?;
    Ok(!sorts.is_empty() && sorts.iter().all(|&sort| judge.system.is_lowest(sort)))
}
