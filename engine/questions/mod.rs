//! What can be asked of a session: typed requests in, data out. Each question starts its own budget.

mod certificate;
pub mod datalog;
pub mod derivation;
pub mod derive;
pub mod drafts;
pub mod elaboration;
pub mod explain;
pub mod find;
mod matching;
pub mod navigation;
mod occurrences;
mod patterns;
mod problem;
pub mod query;
pub mod run;
pub mod sequent;
pub mod spec;
pub mod statements;
pub mod testing;
pub mod translate;
pub mod types;
pub mod verify;
pub mod which;

use std::path::Path;

pub use problem::Problem;
pub use statements::Outcome;

use crate::session::Session;
use crate::source::{Checked, Source};
use crate::syntax::{Sequent, Surface};

/// The answer to a question that may be answered no.
#[derive(Clone, Debug)]
pub enum Finding<Yes, No> {
    /// Derivable, or equal.
    Yes(Yes),
    /// Underivable, or different.
    No(No),
}

impl<Yes, No> Finding<Yes, No> {
    /// The answer, if it is yes.
    pub fn yes(self) -> Option<Yes> {
        if let Finding::Yes(answer) = self { Some(answer) } else { None }
    }

    pub(crate) fn map<T>(self, change: impl FnOnce(Yes) -> T) -> Finding<T, No> {
        match self {
            Finding::Yes(answer) => Finding::Yes(change(answer)),
            Finding::No(why) => Finding::No(why),
        }
    }

    pub(crate) fn or(self, otherwise: impl FnOnce(No) -> Yes) -> Yes {
        match self {
            Finding::Yes(answer) => answer,
            Finding::No(why) => otherwise(why),
        }
    }
}

/// `-` is standard input.
fn argument(session: &Session, text: &str) -> Checked<Source> {
    if text == "-" {
        session.options.files.read(Path::new(text))
    } else {
        Ok(Source::unsaved("<argument>", text))
    }
}

fn parse_argument(session: &mut Session, text: &str) -> Checked<Surface> {
    session.parse_source(argument(session, text)?, |parser| parser.judgment())
}

/// A term or a judgment, perhaps after a context.
fn parse_sequent(session: &mut Session, source: Source) -> Checked<Sequent> {
    session.parse_source(source, |parser| parser.sequent())
}
