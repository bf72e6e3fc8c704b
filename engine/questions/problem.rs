//! A diagnostic that has left its session, and so carries its own text.

use std::fmt;

use crate::source::{Diagnostic, Lines, Missing, Source, Sources, Span, Verdict};

/// One thing that is wrong, or one reason why there is no verdict.
#[derive(Clone)]
#[non_exhaustive]
pub struct Problem {
    /// [`Verdict::Accepted`] only in a warning.
    pub verdict: Verdict,
    /// One line, whose wording may change between releases.
    pub message: String,
    /// A path, or a name in angle brackets for text that is in no file.
    pub file: Option<String>,
    /// The line and the column in characters, both from 1.
    pub position: Option<(usize, usize)>,
    /// What there is to say of the text at that position, if anything.
    pub label: String,
    /// Details and advice.
    pub notes: Vec<String>,
    pub(crate) place: Option<(Source, Span)>,
    /// Each goal's span with a term in source syntax, best first.
    pub(crate) fillings: Vec<(Span, String)>,
    /// Each goal's span with all that is said of it.
    pub(crate) goals: Vec<(Span, String)>,
    pub(crate) missing: Option<Missing>,
}

impl Problem {
    /// The bytes of its file that it is about.
    pub fn bytes(&self) -> Option<std::ops::Range<usize>> {
        self.place.as_ref().map(|(_, span)| span.start as usize..span.end as usize)
    }

    pub(crate) fn new(problem: &Diagnostic, sources: &Sources) -> Problem {
        Problem::placed(problem, sources, &mut Lines::default())
    }

    fn placed(problem: &Diagnostic, sources: &Sources, lines: &mut Lines) -> Problem {
        Problem {
            verdict: problem.verdict,
            message: problem.message.clone(),
            file: problem.span.map(|span| sources.get(span.file).name.clone()),
            position: problem.span.map(|span| lines.position(sources, span)),
            label: problem.label.clone(),
            notes: problem.notes.clone(),
            place: problem.span.map(|span| (sources.get(span.file).clone(), span)),
            fillings: problem.fillings.clone(),
            goals: problem.goals.clone(),
            missing: problem.missing.clone(),
        }
    }

    pub(crate) fn all(problems: &[Diagnostic], sources: &Sources) -> Vec<Problem> {
        let lines = &mut Lines::default();
        problems.iter().map(|problem| Problem::placed(problem, sources, lines)).collect()
    }

    pub(crate) fn gravest(problems: &[Problem]) -> Option<Verdict> {
        problems.iter().map(|problem| problem.verdict).max()
    }

    /// All of its words, with no place.
    pub(crate) fn words(&self) -> String {
        let lines =
            [&self.message, &self.label].into_iter().chain(&self.notes).filter(|line| !line.is_empty());
        lines.cloned().collect::<Vec<_>>().join("\n")
    }
}

/// The whole file that it carries is left out.
impl fmt::Debug for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = formatter.debug_struct("Problem");
        fields.field("verdict", &self.verdict).field("message", &self.message);
        fields.field("file", &self.file).field("position", &self.position).finish_non_exhaustive()
    }
}
