//! What can be told of a call of a definition without unfolding it.

use sortal_rules::{Meaning, Node, Term, Terms};

/// How many parts of a definition are looked at.
const MOST_PARTS: usize = 64;

/// The body of the definition at the head of `call`, if that has a λ for each argument.
pub fn body(terms: &Terms, call: Term) -> Option<Term> {
    let (head, count) = terms.head_and_count(call);
    let Some(Meaning::Defined(value)) = terms.meaning(head) else { return None };
    (0..count).try_fold(
        value,
        |value, _| if let Node::Lambda(.., body) = terms.node(value) { Some(body) } else { None },
    )
}

/// Whether each argument shows in the result under rigid heads alone, so that equal calls have equal arguments.
pub fn keeps_its_arguments(terms: &Terms, call: Term) -> bool {
    let count = terms.head_and_count(call).1 as u32;
    let Some(body) = body(terms, call).filter(|_| (1..u64::BITS).contains(&count)) else { return false };
    let (mut pending, mut missing) = (vec![(body, 0)], (1_u64 << count) - 1);
    for _ in 0..MOST_PARTS {
        let Some((part, depth)) = pending.pop().filter(|_| missing != 0) else { break };
        let (head, arguments) = terms.spine(part);
        let is_inner = |&argument: &Term| matches!(terms.node(argument), Node::Bound(index) if index < depth);
        match terms.node(head) {
            Node::Product(.., domain, inner) | Node::Lambda(_, domain, inner) if head == part => {
                pending.extend([(domain, depth), (inner, depth + 1)])
            }
            Node::Bound(index) if index >= depth => {
                let is_pattern =
                    arguments.iter().all(is_inner) && arguments.is_sorted_by(|one, next| one > next);
                missing &= !(u64::from(is_pattern) << (index - depth));
            }
            _ if is_inner(&head) || terms.is_rigid(part) => {
                pending.extend(arguments.into_iter().map(|argument| (argument, depth)))
            }
            _ => {}
        }
    }
    missing == 0
}
