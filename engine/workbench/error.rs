//! Why a question has no answer.

use std::fmt;

use crate::questions::Problem;
use crate::reports::{problems, unstyled};
use crate::source::{Diagnostic, Sources, Verdict};

/// Why there is no answer. It displays as the command line's messages do.
#[derive(Clone, Debug)]
pub struct Error {
    pub(crate) problems: Vec<Problem>,
}

impl Error {
    /// A problem that has no place in a text.
    pub(crate) fn placeless(problem: Diagnostic) -> Error {
        Error::of(&problem, &Sources::default())
    }

    pub(super) fn of(problem: &Diagnostic, sources: &Sources) -> Error {
        Error { problems: vec![Problem::new(problem, sources)] }
    }

    /// The gravest verdict among the problems.
    pub fn verdict(&self) -> Verdict {
        Problem::gravest(&self.problems).unwrap_or(Verdict::Unusable)
    }

    /// At least one, in the order of the input.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let rendered: Vec<_> =
            self.problems.iter().map(|problem| unstyled(&problems::render(problem))).collect();
        formatter.write_str(&rendered.join("\n\n"))
    }
}

impl std::error::Error for Error {}
