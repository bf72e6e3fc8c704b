//! The judgments of a program, each at the text that it is about.

use sortal_rules::typing::{Demand, Derivation, Judgment, Place, Question, Rule};
use sortal_rules::{Context, recurse};

use crate::session::wording::Cursor;
use crate::session::{Item, ItemKind, Session};
use crate::source::Checked;
use crate::syntax::{Kind, Surface};

pub struct Occurrence<'a> {
    pub derivation: &'a Derivation,
    pub judgment: Judgment,
    pub written: Surface,
    /// The judgment is about the type of what is written, as a function's product is.
    pub is_implied: bool,
    /// The entries that are in scope there, oldest first.
    pub entries: &'a [Context],
}

type Visitor<'a> = dyn FnMut(&mut Session, &Occurrence) -> Checked<()> + 'a;

/// What was asked of each term of an accepted statement.
pub fn questions(item: &Item) -> impl Iterator<Item = Question> {
    let demand = |position| match item.kind {
        ItemKind::Defined(_) if position == 1 => Demand::Against(item.terms[0].0),
        _ => Demand::Typed,
    };
    let terms = item.terms.iter().enumerate();
    terms.map(move |(position, &(term, _))| Question {
        context: item.context,
        term,
        demand: demand(position),
    })
}

/// Derives each of them again.
pub fn derivations(session: &mut Session, item: &Item) -> Checked<Vec<(Derivation, Surface)>> {
    let budget = &mut session.budget();
    let derive = |(asked, &(_, written)): (Question, _)| {
        Ok((session.derive(budget, asked.context, asked.term, asked.demand)?, written))
    };
    questions(item).zip(&item.terms).map(derive).collect()
}

/// Visits the judgments of a statement, each after its premises.
pub fn visit_occurrences(session: &mut Session, item: &Item, visitor: &mut Visitor) -> Checked<()> {
    derivations(session, item)?.iter().try_for_each(|(derivation, written)| {
        visit_derivation(session, derivation, derivation.answers(0), (item.context, *written), visitor)
    })
}

/// The same for one of its terms, which was written in this context.
pub fn visit_derivation(
    session: &mut Session,
    derivation: &Derivation,
    roots: &[Judgment],
    (context, written): (Context, Surface),
    visitor: &mut Visitor,
) -> Checked<()> {
    let mut entries: Vec<_> = session.terms.ancestors(context).collect();
    entries.reverse();
    roots
        .iter()
        .try_for_each(|&root| visit(session, derivation, root, Cursor::At(written), &mut entries, visitor))
}

fn visit(
    session: &mut Session,
    derivation: &Derivation,
    judgment: Judgment,
    cursor: Cursor,
    entries: &mut Vec<Context>,
    visitor: &mut Visitor,
) -> Checked<()> {
    let (conclusion, premises, written) =
        (derivation[judgment], derivation.premises(judgment), cursor.surface());
    let binds: Vec<_> =
        Some(conclusion.binds).into_iter().filter(|&variable| variable != Context::EMPTY).collect();
    let parts = match conclusion.rule {
        Rule::Conversion | Rule::Cumulativity => vec![(premises[0], Place::Whole, Vec::new())],
        _ if matches!(
            session.tree.kind(written),
            Kind::Auto | Kind::With(..) | Kind::Quote(_) | Kind::Normal(_)
        ) =>
        {
            Vec::new()
        }
        Rule::Abstraction => {
            visitor(
                session,
                &Occurrence { derivation, judgment: premises[1], written, is_implied: true, entries },
            )?;
            vec![
                (derivation.premises(premises[1])[0], Place::First, Vec::new()),
                (premises[0], Place::Second, binds),
            ]
        }
        Rule::Case => {
            let terms = &session.terms;
            let branches = derivation.branches(terms, judgment).into_iter().zip(&premises[3..]).map(
                |((constructor, _), &branch)| {
                    let mut added: Vec<_> = terms
                        .ancestors(derivation[branch].context)
                        .take_while(|&entry| entry != conclusion.context)
                        .collect();
                    added.reverse();
                    (branch, Place::Branch(constructor), added)
                },
            );
            [(premises[0], Place::First, Vec::new())].into_iter().chain(branches).collect()
        }
        _ => premises
            .iter()
            .zip([(Place::First, Vec::new()), (Place::Second, binds)])
            .map(|(&premise, (place, added))| (premise, place, added))
            .collect(),
    };
    for (premise, place, added) in parts {
        let (Some(part), length) = (session.wording().follow(cursor, conclusion.term, place), entries.len())
        else {
            continue;
        };
        entries.extend(added);
        recurse(|| visit(session, derivation, premise, part, entries, visitor))?;
        entries.truncate(length);
    }
    // A stated type is an ascription that nobody wrote, at the place of the value.
    let is_implied = cursor != Cursor::At(written) || conclusion.rule == Rule::Ascription;
    visitor(session, &Occurrence { derivation, judgment, written, is_implied, entries })
}
