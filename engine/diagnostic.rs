//! Problems, and how they are shown.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::{Value, json};

use crate::source::{Sources, Span};

/// How much of a long line is shown on each side of the place.
const CONTEXT_BYTES: usize = 300;

/// How a question ended. Of several, the greatest is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// Accepted, derivable or equal.
    Accepted,
    /// Rejected, underivable or different.
    Rejected,
    /// The step or memory limit was reached first.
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
pub struct Diagnostic(Box<Problem>);

#[derive(Clone, Debug)]
pub struct Problem {
    pub verdict: Verdict,
    pub message: String,
    pub span: Option<Span>,
    pub label: String,
    pub notes: Vec<String>,
    /// It only follows from a problem that is already reported.
    pub follows: bool,
    /// It says that a bundled library does not check under this system.
    pub blames_library: bool,
}

impl std::ops::Deref for Diagnostic {
    type Target = Problem;

    fn deref(&self) -> &Problem {
        &self.0
    }
}

impl std::ops::DerefMut for Diagnostic {
    fn deref_mut(&mut self) -> &mut Problem {
        &mut self.0
    }
}

impl Diagnostic {
    pub fn new(verdict: Verdict, message: impl Into<String>) -> Diagnostic {
        Diagnostic(Box::new(Problem {
            verdict,
            message: message.into(),
            span: None,
            label: String::new(),
            notes: Vec::new(),
            follows: false,
            blames_library: false,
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

    /// With terminal styles, which a stream strips where they are not wanted.
    pub fn render(&self, sources: &Sources) -> String {
        let level =
            if self.verdict == Verdict::Unknown { Level::ERROR.with_name("unknown") } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(&self.message));
        let mut remarks = Vec::new();
        if let Some(span) = self.span {
            let (source, (line, column)) = (sources.get(span.file), sources.position(span));
            let (text, start) = (source.text.as_str(), span.start as usize);
            let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
            let line_end = text[start..].find('\n').map_or(text.len(), |newline| start + newline);
            let first = text.floor_char_boundary(line_start.max(start.saturating_sub(CONTEXT_BYTES)));
            let last = text.floor_char_boundary(line_end.min(start + CONTEXT_BYTES));
            let mark =
                AnnotationKind::Primary.span(start - first..last.min(span.end as usize).max(start) - first);
            let snippet = Snippet::source(&text[first..last]).line_start(line).fold(false);
            let snippet = snippet.annotation(
                mark.label(Some(&self.label).filter(|label| !label.is_empty()).map(String::as_str)),
            );
            // The renderer counts columns from the start of what it is given.
            remarks.extend((first > line_start).then(|| format!("at {}:{line}:{column}", source.name)));
            if source.is_guessed && !text[first..last].is_ascii() {
                remarks.push(
                    "this file is not valid UTF-8, so it was read as Windows-1252: save it as UTF-8"
                        .to_owned(),
                );
            }
            group = group.element(if first > line_start { snippet } else { snippet.path(&source.name) });
        }
        let notes =
            remarks.iter().chain(&self.notes).map(|note| Level::NOTE.no_name().message(printable(note)));
        let rendered = Renderer::styled().render(&[group.elements(notes)]);
        // With no place to show, the renderer still draws the margin of one.
        let is_margin =
            |line: &&str| self.span.is_none() && anstream::adapter::strip_str(line).to_string().trim() == "|";
        rendered.lines().filter(|line| !is_margin(line)).collect::<Vec<_>>().join("\n")
    }

    pub fn to_json(&self, sources: &Sources) -> Value {
        let place = self.span.map(|span| (&sources.get(span.file).name, sources.position(span)));
        json!({
            "verdict": self.verdict.word(),
            "message": self.message,
            "file": place.map(|place| place.0),
            "line": place.map(|place| place.1.0),
            "column": place.map(|place| place.1.1),
            "label": self.label,
            "notes": self.notes,
        })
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
