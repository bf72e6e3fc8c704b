//! Running statements, and what they have to say.

use super::Problem;
use crate::session::{Failure, Session};
use crate::source::{Source, Verdict};

const MOST_WARNINGS: usize = 100;

/// What a file, or some more statements, came to.
#[derive(Default)]
pub struct Outcome {
    /// Its name, unless it could not be loaded.
    pub system: Option<String>,
    /// It is a Dedukti module, whose rules are taken to be confluent.
    pub trusts_confluence: bool,
    pub problems: Vec<Problem>,
    pub warnings: Vec<Problem>,
    /// The normal form and the types, for each `show`.
    pub shown: Vec<(String, Vec<String>)>,
}

impl Outcome {
    /// What the session has to say. It keeps its problems, as the causes of later ones.
    pub fn of(session: &mut Session) -> Outcome {
        Outcome {
            system: Some(session.spec.name.clone()),
            trusts_confluence: session.modules.is_some(),
            problems: Problem::all(&session.problems, &session.sources),
            warnings: warnings(session),
            shown: std::mem::take(&mut session.shown),
        }
    }

    pub fn of_failure(failure: &Failure) -> Outcome {
        Outcome { problems: Problem::all(&failure.problems, &failure.sources), ..Outcome::default() }
    }

    pub fn verdict(&self) -> Verdict {
        Problem::gravest(&self.problems).unwrap_or(Verdict::Accepted)
    }
}

/// Those since the last call, each once, in the order of the input.
pub fn warnings(session: &mut Session) -> Vec<Problem> {
    let mut warnings = std::mem::take(&mut session.warnings);
    warnings.sort_by_key(|warning| warning.span.map(|span| (span.file, span.start, span.end)));
    warnings.dedup_by(|later, earlier| (later.span, &later.message) == (earlier.span, &earlier.message));
    warnings.truncate(MOST_WARNINGS);
    warnings
        .iter()
        .map(|warning| Problem { verdict: Verdict::Accepted, ..Problem::new(warning, &session.sources) })
        .collect()
}

/// What they declare is kept only if all are accepted.
pub fn statements(session: &mut Session, source: Source) -> Outcome {
    afresh(session, |session| session.extend_or_undo(source))
}

/// As `show TERM;`, but it leaves nothing for a query to find.
pub fn show(session: &mut Session, term: &str) -> Outcome {
    afresh(session, |session| {
        let (items, budget) = (session.items.len(), &mut session.budget());
        let shown = session.parse_term("<input>", term).and_then(|written| session.show(budget, written));
        session.problems.extend(shown.err());
        session.items.truncate(items);
    })
}

fn afresh(session: &mut Session, work: impl FnOnce(&mut Session)) -> Outcome {
    session.problems.clear();
    work(session);
    let outcome = Outcome::of(session);
    session.problems.clear();
    outcome
}
