//! `sortal type`.

use serde_json::json;
use sortal_rules::typing::Demand;
use sortal_rules::{Context, Node, Term};

use super::{Answer, Format, parse_argument};
use crate::diagnostic::Verdict;
use crate::session::{Checked, Session};
use crate::spec::properties;

pub fn types(session: &mut Session, term: &str, format: Format) -> Checked<Answer> {
    let written = parse_argument(session, term)?;
    let types = session.check(Context::EMPTY, written, Demand::Typed)?.types;
    let class = if properties::not_injective(&session.spec.system).is_none() {
        class(session, types[0])?
    } else {
        None
    };
    let types = session.print_types(&types);
    if format == Format::Json {
        return Ok(Answer::json(Verdict::Accepted, "accepted", json!({"types": types, "class": class})));
    }
    let lines = types.into_iter().chain(class.map(|class| format!("{{- class: {class} -}}")));
    Ok(Answer::text(Verdict::Accepted, lines.map(|line| line + "\n").collect()))
}

/// Barthe's classification: in an injective system, the sort of a term's type tells what it is.
fn class(session: &mut Session, of: Term) -> Checked<Option<&'static str>> {
    let head = session.attempt(|kernel| kernel.head_form(of))?;
    let (sort, above) = match session.kernel.node(head) {
        Node::Sort(sort) => (Some(sort), 1),
        _ => (session.attempt(|kernel| kernel.sorts_of(Context::EMPTY, of))?.first().copied(), 0),
    };
    let axioms = &session.spec.system.axioms;
    let below =
        |&upper: &_| axioms.iter().find(|axiom| axiom.1 == upper && axiom.0 != upper).map(|axiom| axiom.0);
    let height = std::iter::successors(sort, below).take(4).count();
    Ok(sort.map(|_| ["term", "type", "kind", "superkind"][(height - 1 + above).min(3)]))
}
