//! The shape of data types, their constructors, and recursive types.

use crate::typing::{Checker, is_strictly_positive};
use crate::{Context, Global, Node, Outcome, Sort, Term};

#[derive(Clone, Copy, Debug)]
pub enum BadConstructor {
    /// Its type ends in this, and not in its data type.
    WrongResult(Term),
    /// A member of the data type's group occurs in this field's type other than as its result.
    NotPositive(Term),
    /// Under `Total`: a field of this type has the first sort, and the data type the second.
    TooLarge(Term, [Sort; 2]),
}

/// The sort that the kind of a data type ends in.
pub fn data_sort(checker: &mut Checker, kind: Term) -> Outcome<Option<Sort>> {
    let (_, end) = checker.reducer().telescope(Context::EMPTY, kind)?;
    Ok(if let Node::Sort(sort) = checker.terms.node(end) { Some(sort) } else { None })
}

/// The sort that a group answers to. One member above the lowest sorts binds them all, as it may contain any.
pub fn group_sort(checker: &mut Checker, group: &[Global]) -> Outcome<Option<Sort>> {
    let mut sort = None;
    for &member in group {
        sort = data_sort(checker, checker.terms.declaration(member).types[0])?;
        if !sort.is_some_and(|sort| checker.system.may_loop(sort)) {
            break;
        }
    }
    Ok(sort)
}

/// The number of fields. Above the lowest sorts data must be strictly positive, or types could loop.
/// `sort` is the [`group_sort`].
pub fn check_constructor(
    checker: &mut Checker,
    data: Global,
    sort: Sort,
    of: Term,
) -> Outcome<Result<u32, BadConstructor>> {
    let (name, data) = (data, checker.terms.declaration(data).term);
    let (fields, result) = checker.reducer().telescope(Context::EMPTY, of)?;
    if checker.terms.head(result) != data {
        return Ok(Err(BadConstructor::WrongResult(result)));
    }
    if !checker.system.may_loop(sort) {
        for &field in &fields {
            let written = checker.terms.binding(field).1;
            if !is_strictly_positive(checker, data, written)? {
                return Ok(Err(BadConstructor::NotPositive(written)));
            }
        }
    }
    let own = data_sort(checker, checker.terms.declaration(name).types[0])?.unwrap_or(sort);
    for (of, sort) in stored_fields(checker, &fields, result)? {
        if !checker.system.holds_field(own, sort) {
            return Ok(Err(BadConstructor::TooLarge(of, [sort, own])));
        }
        checker.terms.declaration_mut(name).is_large |= checker.system.is_below(own, sort);
    }
    Ok(Ok(fields.len() as u32))
}

/// Under `Total`, the type and sort of each field but those that are arguments of the `result`, as parameters are.
fn stored_fields(checker: &mut Checker, fields: &[Context], result: Term) -> Outcome<Vec<(Term, Sort)>> {
    let (indices, mut stored) = (checker.terms.spine(result).1, Vec::new());
    for &field in fields.iter().filter(|_| checker.system.total) {
        if !indices.contains(&checker.terms.variable(field)) {
            let of = checker.terms.binding(field).1;
            stored.extend(checker.sorts_of(field, of)?.first().map(|&sort| (of, sort)));
        }
    }
    Ok(stored)
}

/// The sorts that can be the type of a recursion by this equi-recursive constant that has no head.
pub fn headless_sorts(checker: &mut Checker, constant: Global) -> Outcome<Vec<Sort>> {
    let of = checker.terms.declaration(constant).types[0];
    let (_, result) = checker.reducer().telescope(Context::EMPTY, of)?;
    Ok(match checker.terms.node(result) {
        Node::Sort(sort) => vec![sort],
        _ if checker.terms.is_rigid(result) => Vec::new(),
        _ => checker.system.axioms.iter().map(|axiom| axiom.0).collect(),
    })
}
