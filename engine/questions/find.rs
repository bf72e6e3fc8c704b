//! The terms of a type.

use sortal_rules::{Meaning, Term};

use super::{argument, parse_sequent, spec};
use crate::elaborate::search::{Ending, inhabitants};
use crate::session::{Naming, Session};
use crate::source::{Checked, Diagnostic, Verdict};

/// Up to `count` terms, smallest first. There are none only if the type provably has none.
pub fn find(session: &mut Session, of: &str, count: usize) -> Checked<Vec<String>> {
    let sequent = parse_sequent(session, argument(session, of)?)?;
    let (budget, assumed) = (&mut session.budget(), assumed(session));
    session.in_context(&sequent.context, Naming::Variables, |session, context| {
        let (of, mut found) = (session.classifier(budget, context, sequent.subject)?, Vec::new());
        let names = session.scope.for_search(&session.terms);
        let ending = session.attempt(budget, |checker| {
            inhabitants(checker, (context, of), (&names, assumed.as_deref()), count.max(1), &mut found)
        });
        match ending {
            Ok(Ending::Empty) => Ok(Vec::new()),
            _ if !found.is_empty() => {
                Ok(found.into_iter().map(|term| session.printer().term(term)).collect())
            }
            Ok(Ending::Done) => {
                Err(Diagnostic::new(Verdict::Unknown, "no term was found, but the search was not complete")
                    .note(ONLY_SIMPLE))
            }
            Err(mut problem) => {
                problem.message.insert_str(0, "no term was found: ");
                Err(problem.note(ONLY_SIMPLE))
            }
        }
    })
}

const ONLY_SIMPLE: &str =
    "that there is none is decided only for simple types, in a system that is known to normalise";

/// If every term has a normal form that is made of them: the names that stand for no other term.
fn assumed(session: &mut Session) -> Option<Vec<Term>> {
    let (terms, system) = (&session.terms, &session.system);
    // Even with no data declared, a term could declare its own, and loop by that.
    let is_plain = !system.has_data()
        && !system.recursion
        && !system.has_equirecursion
        && system.literal_types.is_none()
        && session.spec.rewrites.is_empty()
        && system.rewrites.is_empty()
        && !session.spec.constants.iter().any(|constant| constant.name.value.contains('#'));
    let mut assumed = Vec::new();
    let writable: Vec<_> = session.scope.entries().flat_map(|entry| session.scope.history(entry.0)).collect();
    for declaration in session.dependencies(&writable).into_iter().map(|global| terms.declaration(global)) {
        match declaration.meaning {
            Meaning::Defined(_) => {}
            Meaning::Assumed | Meaning::Rigid => assumed.push(declaration.term),
            _ => return None,
        }
    }
    (is_plain && spec::normalisation(session).0 == Some(true)).then_some(assumed)
}
