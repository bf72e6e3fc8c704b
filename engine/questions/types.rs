//! The types of a term.

use sortal_rules::typing::Demand;
use sortal_rules::{Budget, Context, Node, Term};

use super::parse_argument;
use super::spec::properties;
use crate::session::Session;
use crate::source::Checked;

/// What the rules say of a term.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Typing {
    /// There is more than one only in a non-functional system.
    pub types: Vec<String>,
    /// In an injective system: `term`, `type`, `kind` or `superkind`.
    pub class: Option<&'static str>,
}

pub fn types(session: &mut Session, term: &str) -> Checked<Vec<String>> {
    let written = session.parse_term("<argument>", term)?;
    let types = session.check(&mut session.budget(), Context::EMPTY, written, Demand::Typed)?.types;
    Ok(session.wording().print_types(&types))
}

pub fn typing(session: &mut Session, term: &str) -> Checked<Typing> {
    let (written, budget) = (parse_argument(session, term)?, &mut session.budget());
    let types = session.check(budget, Context::EMPTY, written, Demand::Typed)?.types;
    let is_injective = properties::not_injective(&session.spec.system).is_none();
    let class = if is_injective { class(session, budget, types[0])? } else { None };
    Ok(Typing { types: session.wording().print_types(&types), class })
}

/// Barthe's classification: in an injective system, the sort of a term's type tells what it is.
fn class(session: &mut Session, budget: &mut Budget, of: Term) -> Checked<Option<&'static str>> {
    let head = session.attempt(budget, |checker| checker.reducer().head_form(of))?;
    let (sort, above) = match session.terms.node(head) {
        Node::Sort(sort) => (Some(sort), 1),
        _ => (session.attempt(budget, |checker| checker.sorts_of(Context::EMPTY, of))?.first().copied(), 0),
    };
    let axioms = &session.spec.system.axioms;
    let below =
        |&upper: &_| axioms.iter().find(|axiom| axiom.1 == upper && axiom.0 != upper).map(|axiom| axiom.0);
    let height = std::iter::successors(sort, below).take(4).count();
    Ok(sort.map(|_| ["term", "type", "kind", "superkind"][(height - 1 + above).min(3)]))
}
