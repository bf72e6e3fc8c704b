//! What recursion may do, in definitions and in types.

use super::is_rigid;
use crate::{Context, Global, Kernel, Node, Outcome, Sort, Term};

/// Checks names and bodies that are defined together. Each entry of `sorts` holds sorts of one
/// name's type. Programs may recurse in any way. The error is a call that is not on a part.
pub fn check_recursion(
    kernel: &mut Kernel,
    group: &[(Term, Term)],
    sorts: &[Vec<Sort>],
) -> Outcome<Result<(), Term>> {
    if sorts.iter().all(|sorts| sorts.iter().any(|&sort| kernel.system.is_lowest(sort))) {
        return Ok(Ok(()));
    }
    kernel.check_structural(group)
}

/// The sorts that can be the type of a recursion by this equi-recursive constant that has no head.
pub fn headless_sorts(kernel: &mut Kernel, constant: Global) -> Outcome<Vec<Sort>> {
    let (_, result) = kernel.telescope(Context::EMPTY, kernel.terms.declaration(constant).types[0])?;
    Ok(match kernel.node(result) {
        Node::Sort(sort) => vec![sort],
        _ if is_rigid(kernel, result) => Vec::new(),
        _ => kernel.system.axioms.iter().map(|axiom| axiom.0).collect(),
    })
}
