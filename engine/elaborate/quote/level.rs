//! Tells terms, types and kinds apart, by the degree of an expression (Barendregt, "Lambda Calculi
//! with Types", section 5.1): that of its head, which is one less than that of the head's type.

use sortal_rules::typing::Checker;
use sortal_rules::{Node, Sort, System, Term};

use super::scheme::Level;

/// What `subject` is. It must be well typed, with its binders annotated. A sort counts as a kind.
pub fn level(checker: &Checker, subject: Term) -> Level {
    of_degree(degree(checker, subject))
}

/// What a variable of type `domain` ranges over.
pub fn level_within(checker: &Checker, domain: Term) -> Level {
    of_degree(degree(checker, domain) - 1)
}

fn of_degree(degree: i32) -> Level {
    match degree {
        ..=0 => Level::Term,
        1 => Level::Type,
        _ => Level::Kind,
    }
}

fn degree(checker: &Checker, mut subject: Term) -> i32 {
    // For each binder passed: its domain or its value, and how far above the variable that lies.
    let mut binders = Vec::new();
    let mut climbed = 0;
    loop {
        let (next, rise) = match checker.terms.node(subject) {
            Node::Sort(sort) => return sort_degree(checker.system, sort) - climbed,
            Node::Apply(head, _) | Node::Ascribe(head, _) => (head, 0),
            Node::Lambda(_, domain, body) | Node::Product(_, _, domain, body) => {
                binders.push((domain, 1));
                (body, 0)
            }
            Node::Let(_, value, body) => {
                binders.push((value, 0));
                (body, 0)
            }
            Node::Fix(_, of, _) => (of, 1),
            Node::Bound(index) => {
                binders.truncate(binders.len().saturating_sub(index as usize));
                binders.pop().unwrap_or((Term::HOLE, 0))
            }
            Node::Local(variable) => (checker.terms.binding(variable).1, 1),
            Node::Global(global) => {
                (checker.terms.declaration(global).types.first().copied().unwrap_or(Term::HOLE), 1)
            }
            // A literal or a `case`. No scheme represents these, at any level.
            _ => return 0,
        };
        (subject, climbed) = (next, climbed + rise);
    }
}

fn sort_degree(system: &System, sort: Sort) -> i32 {
    if system.is_lowest(sort) {
        2
    } else if system.axioms.iter().any(|&(lower, upper)| upper == sort && system.is_lowest(lower)) {
        3
    } else {
        4
    }
}
