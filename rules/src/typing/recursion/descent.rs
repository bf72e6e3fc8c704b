//! When a field that is a function gives smaller values: only if no argument can bring the whole back in.
//!
//! A data type cannot contain a later one, unless they are of one group. So a group counts as one type, its leader.

use rustc_hash::FxHashSet;

use crate::typing::Checker;
use crate::{Context, Global, Meaning, Node, Outcome, Term, Work};

/// One step on the way from a parameter to a part of it.
#[derive(Clone, Copy)]
pub enum Step {
    Field(Global, usize),
    Apply,
}

/// Whether these steps lead to a part of a parameter whose type is `stated`.
pub fn descends(checker: &mut Checker, stated: Term, steps: &[Step]) -> Outcome<bool> {
    let (mut of, mut opened, mut is_branching) = (None, Vec::new(), false);
    for &step in steps {
        checker.spend(1)?;
        of = Some(match (step, of) {
            (Step::Field(constructor, position), _) => {
                let Some((data, field)) = field_type(checker, constructor, position, of)? else {
                    return Ok(false);
                };
                let leader = checker.terms.leader(data);
                opened.push(leader);
                let (_, end) = checker.reducer().telescope(Context::EMPTY, field)?;
                is_branching = checker.terms.leader(checker.terms.head(end)) == leader;
                field
            }
            (Step::Apply, Some(function)) => {
                let function = checker.reducer().head_form(function)?;
                let Node::Product(name, _, domain, codomain) = checker.terms.node(function) else {
                    return Ok(false);
                };
                let is_safe = is_plain(checker, domain, &opened)?
                    || is_branching && are_positive(checker, [&opened[..], &[stated]].concat())?;
                if !is_safe {
                    return Ok(false);
                }
                let argument = checker.terms.fresh_variable(Context::EMPTY, name, domain);
                checker.terms.open(codomain, argument)
            }
            (Step::Apply, None) => return Ok(false),
        });
    }
    Ok(true)
}

/// The constructor's data type, and the field's type at the arguments that the type `whole` gives it.
fn field_type(
    checker: &mut Checker,
    constructor: Global,
    position: usize,
    whole: Option<Term>,
) -> Outcome<Option<(Term, Term)>> {
    let Some(&of) = checker.terms.declaration(constructor).types.first() else { return Ok(None) };
    let (fields, result) = checker.reducer().telescope(Context::EMPTY, of)?;
    let Some(&field) = fields.get(position) else { return Ok(None) };
    let (data, indices) = checker.terms.spine(result);
    let variables: Vec<_> = fields.iter().map(|&field| checker.terms.variable(field)).collect();
    let mut values = variables.clone();
    if let Some(whole) = whole {
        let whole = checker.reducer().head_form(whole)?;
        let (head, arguments) = checker.terms.spine(whole);
        for (index, argument) in indices.into_iter().zip(arguments).filter(|_| head == data) {
            if let Some(place) = variables.iter().position(|&variable| variable == index) {
                values[place] = argument;
            }
        }
    }
    let field = checker.terms.abstract_over(&fields, checker.terms.binding(field).1);
    Ok(Some((data, checker.terms.instantiate(field, &values))))
}

/// Whether `domain` is made of arrows and of names that never compute, none of them `opened`.
fn is_plain(checker: &mut Checker, domain: Term, opened: &[Term]) -> Outcome<bool> {
    let (mut pending, mut seen) = (vec![domain], FxHashSet::default());
    while let Some(term) = pending.pop() {
        checker.spend(1)?;
        if !seen.insert(term) {
            continue;
        }
        let term = checker.reducer().head_form(term)?;
        let (head, arguments) = checker.terms.spine(term);
        match (checker.terms.node(head), checker.terms.meaning(head)) {
            (Node::Product(_, _, domain, codomain), _) if checker.terms.loose(codomain) == 0 => {
                pending.extend([domain, codomain]);
            }
            (Node::Integer(_) | Node::Literal(_), _) => {}
            (_, Some(Meaning::Assumed | Meaning::Rigid | Meaning::Data | Meaning::Constructor { .. }))
                if !opened.contains(&checker.terms.leader(head)) => {}
            _ => return Ok(false),
        }
        pending.extend(arguments);
    }
    Ok(true)
}

/// Whether each data type that these terms mention, through definitions too, is strictly positive.
fn are_positive(checker: &mut Checker, mut pending: Vec<Term>) -> Outcome<bool> {
    let mut seen = FxHashSet::default();
    while let Some(term) = pending.pop() {
        checker.spend(1)?;
        if !seen.insert(checker.terms.leader(term)) {
            continue;
        }
        match (checker.terms.node(term), checker.terms.meaning(term)) {
            (_, Some(Meaning::Defined(value))) => pending.push(value),
            (Node::Local(_), _) => pending.extend(checker.terms.definition(term)),
            (Node::Global(data), Some(Meaning::Data)) => {
                let members = checker.terms.declaration(data).group.iter().filter(|&&member| member != data);
                let constructors: Vec<_> = members
                    .chain([&data])
                    .flat_map(|&member| checker.terms.declaration(member).constructors.clone())
                    .collect();
                for constructor in constructors {
                    let Some(&of) = checker.terms.declaration(constructor).types.first() else { continue };
                    for field in checker.reducer().telescope(Context::EMPTY, of)?.0 {
                        let of = checker.terms.binding(field).1;
                        if !is_strictly_positive(checker, term, of)? {
                            return Ok(false);
                        }
                    }
                }
            }
            (node, _) => pending.extend(node.children().into_iter().flat_map(<[Term; 2]>::from)),
        }
    }
    Ok(true)
}

/// Whether the members of `data`'s group occur in the type of this field only as its result.
pub fn is_strictly_positive(checker: &mut Checker, data: Term, field: Term) -> Outcome<bool> {
    if !checker.terms.mentions_group(field, data) {
        return Ok(true);
    }
    let normal = checker.reducer().normal_form(field)?;
    let (parameters, result) = checker.reducer().telescope(Context::EMPTY, normal)?;
    let (head, arguments) = checker.terms.spine(result);
    let domains = parameters.iter().map(|&parameter| checker.terms.binding(parameter).1);
    Ok(!domains
        .chain(arguments)
        .chain(Some(head).filter(|&head| checker.terms.leader(head) != checker.terms.leader(data)))
        .any(|part| checker.terms.mentions_group(part, data)))
}
