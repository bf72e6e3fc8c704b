//! When a field that is a function gives smaller values: only if no argument can bring the whole back in.

use rustc_hash::FxHashSet;

use crate::{Context, Global, Kernel, Meaning, Node, Outcome, Term};

/// One step on the way from a parameter to a part of it.
#[derive(Clone, Copy)]
pub enum Step {
    Field(Global, usize),
    Apply,
}

/// Whether these steps lead to a part of a parameter whose type is `stated`.
pub fn descends(kernel: &mut Kernel, stated: Term, steps: &[Step]) -> Outcome<bool> {
    let (mut of, mut opened, mut is_branching) = (None, Vec::new(), false);
    for &step in steps {
        kernel.spend(1)?;
        of = Some(match (step, of) {
            (Step::Field(constructor, position), _) => {
                let Some((data, field)) = field_type(kernel, constructor, position, of)? else {
                    return Ok(false);
                };
                opened.push(data);
                let (_, end) = kernel.telescope(Context::EMPTY, field)?;
                is_branching = kernel.terms.head(end) == data;
                field
            }
            (Step::Apply, Some(function)) => {
                let function = kernel.head_form(function)?;
                let Node::Product(name, _, domain, codomain) = kernel.node(function) else {
                    return Ok(false);
                };
                let is_safe = is_plain(kernel, domain, &opened)?
                    || is_branching && are_positive(kernel, [&opened[..], &[stated]].concat())?;
                if !is_safe {
                    return Ok(false);
                }
                let argument = kernel.terms.fresh_variable(Context::EMPTY, name, domain);
                kernel.terms.open(codomain, argument)
            }
            (Step::Apply, None) => return Ok(false),
        });
    }
    Ok(true)
}

/// The constructor's data type, and the field's type at the arguments that the type `whole` gives it.
fn field_type(
    kernel: &mut Kernel,
    constructor: Global,
    position: usize,
    whole: Option<Term>,
) -> Outcome<Option<(Term, Term)>> {
    let Some(&of) = kernel.terms.declaration(constructor).types.first() else { return Ok(None) };
    let (fields, result) = kernel.telescope(Context::EMPTY, of)?;
    let Some(&field) = fields.get(position) else { return Ok(None) };
    let (data, indices) = kernel.terms.spine(result);
    let variables: Vec<_> = fields.iter().map(|&field| kernel.terms.variable(field)).collect();
    let mut values = variables.clone();
    if let Some(whole) = whole {
        let whole = kernel.head_form(whole)?;
        let (head, arguments) = kernel.terms.spine(whole);
        for (index, argument) in indices.into_iter().zip(arguments).filter(|_| head == data) {
            if let Some(place) = variables.iter().position(|&variable| variable == index) {
                values[place] = argument;
            }
        }
    }
    let field = kernel.terms.abstract_over(&fields, kernel.terms.binding(field).1);
    Ok(Some((data, kernel.terms.instantiate(field, &values))))
}

/// Whether `domain` is made of arrows and of names that never compute, none of them `opened`.
fn is_plain(kernel: &mut Kernel, domain: Term, opened: &[Term]) -> Outcome<bool> {
    let (mut pending, mut seen) = (vec![domain], FxHashSet::default());
    while let Some(term) = pending.pop() {
        kernel.spend(1)?;
        if !seen.insert(term) {
            continue;
        }
        let term = kernel.head_form(term)?;
        let (head, arguments) = kernel.terms.spine(term);
        match (kernel.node(head), kernel.terms.meaning(head)) {
            (Node::Product(_, _, domain, codomain), _) if kernel.terms.loose(codomain) == 0 => {
                pending.extend([domain, codomain]);
            }
            (Node::Integer(_) | Node::Literal(_), _) => {}
            (_, Some(Meaning::Assumed | Meaning::Rigid | Meaning::Data | Meaning::Constructor { .. }))
                if !opened.contains(&head) => {}
            _ => return Ok(false),
        }
        pending.extend(arguments);
    }
    Ok(true)
}

/// Whether each data type that these terms mention, through definitions too, is strictly positive.
fn are_positive(kernel: &mut Kernel, mut pending: Vec<Term>) -> Outcome<bool> {
    let mut seen = FxHashSet::default();
    while let Some(term) = pending.pop() {
        kernel.spend(1)?;
        if !seen.insert(term) {
            continue;
        }
        match (kernel.node(term), kernel.terms.meaning(term)) {
            (_, Some(Meaning::Defined(value))) => pending.push(value),
            (Node::Local(_), _) => pending.extend(kernel.definition(term)),
            (Node::Global(data), Some(Meaning::Data)) => {
                for constructor in kernel.terms.declaration(data).constructors.clone() {
                    let Some(&of) = kernel.terms.declaration(constructor).types.first() else { continue };
                    for field in kernel.telescope(Context::EMPTY, of)?.0 {
                        if !kernel.is_strictly_positive(term, kernel.terms.binding(field).1)? {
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
