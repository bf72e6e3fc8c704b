//! Equations that hold of all numbers and strings. Finitely many literals settle that: polynomials
//! that agree on a grid beyond their degree are equal, and so are words that agree at new letters.

use crate::equality::{Detail, Judge};
use crate::{Context, Literal, Meaning, Node, Outcome, Primitive, Term, Terms};

const MOST_POINTS: usize = 4_000;
const LARGEST_SIDE: u16 = 200;

/// Whether the sides, which are normal forms, compute to one term at all literals for the variables after `base`.
pub(in crate::equality) fn is_identity(judge: &mut Judge, base: Context, sides: [Term; 2]) -> Outcome<bool> {
    let pair = judge.terms.apply(sides[0], &[sides[1]]);
    let variables: Vec<_> = judge.terms.variables_after(base, pair).collect();
    let Some(grid) = grid(judge, &variables, sides) else { return Ok(false) };
    let points = grid.iter().fold(1, |points: usize, axis| points.saturating_mul(axis.len()));
    if points > MOST_POINTS {
        return Ok(false);
    }
    for mut point in 0..points {
        let mut next = |axis: &Vec<Term>| {
            let value = axis[point % axis.len()];
            point /= axis.len();
            value
        };
        let values: Vec<_> = grid.iter().map(&mut next).collect();
        let [left, right] = sides.map(|side| judge.terms.substitute(side, &variables, &values));
        let mut reducer = judge.apart(Detail::Results).into_reducer();
        match (reducer.early_normal_form(left)?, reducer.early_normal_form(right)?) {
            (Some(left), Some(right)) if judge.terms.identical(left, right) => {}
            _ => return Ok(false),
        }
    }
    Ok(true)
}

/// As [`is_identity`], for sides that are nothing but arithmetic and need the same variables. Such a
/// law also holds of a program that never ends, which `x - x == 0` does not.
pub(super) fn is_strict_identity(judge: &mut Judge, base: Context, sides: [Term; 2]) -> Outcome<bool> {
    let terms = &*judge.terms;
    let is_arithmetic = |part| match terms.node(terms.head(part)) {
        Node::Local(variable) => variable > base,
        Node::Integer(_) | Node::Literal(_) => true,
        _ => primitive(terms, part).is_some_and(|primitive| !is_comparison(primitive)),
    };
    let is_pure = sides.iter().all(|&side| terms.subterms(side, |_| true).all(is_arithmetic));
    let needs_all =
        |one, other| terms.variables_after(base, one).all(|variable| terms.mentions(other, variable));
    let is_strict = needs_all(sides[0], sides[1]) && needs_all(sides[1], sides[0]);
    Ok(is_pure && is_strict && is_identity(judge, base, sides)?)
}

/// The literals to try for each variable, unless no finite number of them would do.
fn grid(judge: &mut Judge, variables: &[Context], sides: [Term; 2]) -> Option<Vec<Vec<Term>>> {
    let (terms, (integer, string)) = (&mut *judge.terms, judge.system.literal_types?);
    let parts: Vec<_> = sides.iter().flat_map(|&side| terms.subterms(side, |_| true)).collect();
    let compares = parts.iter().any(|&part| primitive(terms, part).is_some_and(is_comparison));
    if sides.iter().any(|&side| terms.size(side) > LARGEST_SIDE)
        || !parts.iter().all(|&part| is_tame(terms, variables, part, compares))
    {
        return None;
    }
    let mut degrees = variables.iter().flat_map(|&variable| sides.map(|side| uses(terms, side, variable)));
    let degree = degrees.by_ref().max().unwrap_or(0);
    // Comparisons cut the space into regions, and each needs a grid of its own.
    let reach = if compares { variables.len() as i64 * (degree + 1) } else { degree };
    let (mut numbers, mut words) = (Vec::from_iter(0..=reach), Vec::new());
    for &part in parts.iter().filter(|_| compares) {
        match terms.node(part) {
            Node::Integer(value) => numbers.extend(value.checked_sub(reach)?..=value.checked_add(reach)?),
            Node::Literal(index) if matches!(terms.literal(index), Literal::Text(_)) => words.push(part),
            Node::Literal(_) => return None,
            _ => {}
        }
    }
    numbers.sort_unstable();
    numbers.dedup();
    let is_used = |letter: char, part: &Term| matches!(terms.node(*part), Node::Literal(index) if matches!(terms.literal(index), Literal::Text(text) if text.contains(letter)));
    let letters = ('a'..).filter(|&letter| !parts.iter().any(|part| is_used(letter, part)));
    let letters: Vec<_> = letters.take(variables.len()).collect();
    words.extend(letters.into_iter().map(|letter| terms.make_literal(Literal::Text(letter.into()))));
    let numbers: Vec<_> = numbers.into_iter().map(|number| terms.make(Node::Integer(number))).collect();
    let axis = |&variable| match terms.binding(variable).1 {
        of if of == integer => Some(numbers.clone()),
        of => (of == string).then(|| words.clone()),
    };
    variables.iter().map(axis).collect()
}

/// Whether all that this layer can do with a literal is arithmetic, or a comparison of variables and literals.
fn is_tame(terms: &Terms, variables: &[Context], part: Term, compares: bool) -> bool {
    let is_atom = |&operand: &Term| match terms.node(operand) {
        Node::Local(variable) => variables.contains(&variable),
        node => matches!(node, Node::Integer(_) | Node::Literal(_)),
    };
    let is_bare_comparison =
        |child| primitive(terms, child).is_some_and(is_comparison) && terms.head_and_count(child).1 < 2;
    match (terms.node(part), terms.meaning(terms.head(part))) {
        (Node::Fix(..), _) | (_, Some(Meaning::Recursive { .. } | Meaning::Computing { .. })) => false,
        (_, Some(Meaning::Primitive(Primitive::Show) | Meaning::Equirecursive)) => false,
        // A comparison that computes could hand a function or a `case` its subject.
        (Node::Lambda(..) | Node::Case(..), _) => !compares,
        (Node::Apply(_, argument), _) if is_bare_comparison(argument) => false,
        (_, Some(Meaning::Primitive(primitive))) if is_comparison(primitive) => {
            terms.spine(part).1.iter().take(2).all(is_atom)
        }
        _ => true,
    }
}

fn primitive(terms: &Terms, call: Term) -> Option<Primitive> {
    if let Meaning::Primitive(primitive) = terms.meaning(terms.head(call))? { Some(primitive) } else { None }
}

fn is_comparison(primitive: Primitive) -> bool {
    matches!(primitive, Primitive::Equal(..) | Primitive::Less(..))
}

/// How often the variable occurs, which bounds its degree.
fn uses(terms: &Terms, term: Term, variable: Context) -> i64 {
    match terms.node(term).children() {
        Some((first, second)) => uses(terms, first, variable) + uses(terms, second, variable),
        None => i64::from(term == terms.variable(variable)),
    }
}
