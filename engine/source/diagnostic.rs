//! What is wrong, and where.

use std::fmt;

use super::Span;

pub type Checked<T> = Result<T, Diagnostic>;

/// How a question ended. Of several, the greatest is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// Accepted, derivable or equal.
    Accepted,
    /// Rejected, underivable or different.
    Rejected,
    /// A limit was reached, a computation loops, or a search was not complete.
    Unknown,
    /// The input is missing, is not well formed, or is too large.
    Unusable,
}

impl Verdict {
    /// The exit status that the `sortal` command gives for this verdict.
    pub fn exit_status(self) -> u8 {
        match self {
            Verdict::Accepted => 0,
            Verdict::Rejected => 1,
            Verdict::Unusable => 2,
            Verdict::Unknown => 3,
        }
    }

    pub(crate) fn word(self) -> &'static str {
        ["accepted", "rejected", "unknown", "unusable"][self as usize]
    }
}

#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug)]
pub struct Details {
    pub verdict: Verdict,
    pub message: String,
    pub span: Option<Span>,
    pub label: String,
    pub notes: Vec<String>,
    /// It only follows from a problem that is already reported.
    pub follows: bool,
    /// It says that a bundled library does not check under this system.
    pub blames_library: bool,
    /// The text leaves out a type that cannot be inferred.
    pub lacks_annotation: bool,
    /// Each goal's span with a term in source syntax, best first.
    pub fillings: Vec<(Span, String)>,
    /// Each goal's span with all that is said of it.
    pub goals: Vec<(Span, String)>,
    pub missing: Option<Missing>,
}

/// What an editor could add to mend a problem.
#[derive(Clone, Debug)]
pub enum Missing {
    /// For the `case` at the problem's place. Each has patterns for the first subjects, in source syntax.
    Branches(Vec<Vec<String>>),
    /// A pair of sorts, in the field of the spec that has this name.
    Entry(&'static str, [String; 2]),
}

impl std::ops::Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl std::ops::DerefMut for Diagnostic {
    fn deref_mut(&mut self) -> &mut Details {
        &mut self.0
    }
}

impl Diagnostic {
    pub fn new(verdict: Verdict, message: impl Into<String>) -> Diagnostic {
        Diagnostic(Box::new(Details {
            verdict,
            message: message.into(),
            span: None,
            label: String::new(),
            notes: Vec::new(),
            follows: false,
            blames_library: false,
            lacks_annotation: false,
            fillings: Vec::new(),
            goals: Vec::new(),
            missing: None,
        }))
    }

    pub fn rejected(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Verdict::Rejected, message)
    }

    pub fn unusable(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Verdict::Unusable, message)
    }

    /// Gives it a place, unless it has one.
    pub fn at(mut self, span: impl Into<Option<Span>>) -> Diagnostic {
        self.span = self.span.or(span.into());
        self
    }

    pub fn for_want_of_annotation(mut self) -> Diagnostic {
        self.lacks_annotation = true;
        self
    }

    pub fn for_want_of(mut self, missing: Missing) -> Diagnostic {
        self.missing = Some(missing);
        self
    }

    pub fn label(mut self, label: impl Into<String>) -> Diagnostic {
        self.label = label.into();
        self
    }

    pub fn note(self, note: impl Into<String>) -> Diagnostic {
        self.notes([note.into()])
    }

    pub fn notes(mut self, notes: impl IntoIterator<Item = String>) -> Diagnostic {
        self.notes.extend(notes);
        self
    }
}

/// All of its words, with no place.
impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)?;
        [&self.label]
            .into_iter()
            .chain(&self.notes)
            .filter(|line| !line.is_empty())
            .try_for_each(|line| write!(formatter, "\n{line}"))
    }
}

/// Users' text must not drive the terminal.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|character| if character.is_control() && character != '\n' { '\u{fffd}' } else { character })
        .collect()
}

/// "did you mean …", if some candidate is near.
pub fn suggestion<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let (wanted, length) = (name.to_lowercase(), name.chars().count());
    let near = candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= 4 && name.len() <= 200);
    let distances =
        near.map(|candidate| (strsim::osa_distance(&wanted, &candidate.to_lowercase()), candidate));
    let (_, nearest) = distances
        .filter(|&(distance, _)| distance <= length.div_ceil(3).min(length.saturating_sub(1)))
        .min()?;
    Some(format!("did you mean `{nearest}`?"))
}
