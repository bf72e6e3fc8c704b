//! The types of a term.

use sortal_rules::typing::Demand;
use sortal_rules::{Budget, Context, Node, Term};

use super::spec::properties;
use super::{argument, parse_sequent};
use crate::session::{Naming, Session};
use crate::source::{Checked, Source};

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
    Ok(typing_of(session, Source::unsaved("<argument>", term), false)?.types)
}

pub fn typing(session: &mut Session, term: &str) -> Checked<Typing> {
    let is_injective = properties::not_injective(&session.spec.system).is_none();
    typing_of(session, argument(session, term)?, is_injective)
}

fn typing_of(session: &mut Session, source: Source, has_class: bool) -> Checked<Typing> {
    let (sequent, budget) = (parse_sequent(session, source)?, &mut session.budget());
    session.in_context(&sequent.context, Naming::Variables, |session, context| {
        let types = session.check(budget, context, sequent.subject, Demand::Typed)?.types;
        let class = if has_class { class(session, budget, context, types[0])? } else { None };
        Ok(Typing { types: session.wording().print_types(&types), class })
    })
}

/// Barthe's classification: in an injective system, the sort of a term's type tells what it is.
fn class(
    session: &mut Session,
    budget: &mut Budget,
    context: Context,
    of: Term,
) -> Checked<Option<&'static str>> {
    let head = session.attempt(budget, |checker| checker.reducer().head_form(of))?;
    let (sort, above) = match session.terms.node(head) {
        Node::Sort(sort) => (Some(sort), 1),
        _ => (session.attempt(budget, |checker| checker.sorts_of(context, of))?.first().copied(), 0),
    };
    let axioms = &session.spec.system.axioms;
    let below =
        |&upper: &_| axioms.iter().find(|axiom| axiom.1 == upper && axiom.0 != upper).map(|axiom| axiom.0);
    let height = std::iter::successors(sort, below).take(4).count();
    Ok(sort.map(|_| ["term", "type", "kind", "superkind"][(height - 1 + above).min(3)]))
}
