//! The causes behind RON's errors, for the slips that come from writing a spec as one writes a program.

use std::ops::Range;

use logos::Logos;

use super::Feature;
use crate::source::{Diagnostic, FileId, Sources, Span};

/// Just enough of RON to tell what is outside its strings and comments.
#[derive(Logos, Clone, Copy, PartialEq, Eq)]
enum Token {
    #[regex(r#""([^"\\]|\\[^\n])*""#)]
    Quoted,
    #[regex(r#"r#*""#, |lexer| skip_past(lexer, &format!("\"{}", &lexer.slice()[1..lexer.slice().len() - 1])))]
    #[token("//", |lexer| skip_past(lexer, "\n"))]
    #[token("/*", |lexer| skip_past(lexer, "*/"))]
    Verbatim,
    #[token("--")]
    #[token("{-")]
    ProgramComment,
}

fn skip_past(lexer: &mut logos::Lexer<Token>, closing: &str) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(closing).map_or(rest.len(), |start| start + closing.len()));
}

/// What led to `error` at `place`, if it is a known slip.
pub(super) fn cause(sources: &Sources, error: &ron::Error, place: Span) -> Option<Diagnostic> {
    let text = sources.get(place.file).text.as_str();
    // RON stops at a slip, or at the end of the token before it.
    let reached = text.len() - text[place.end as usize..].trim_start().len();
    let tokens = Token::lexer(text).spanned().take_while(|(_, range)| range.start <= reached);
    let mut last_string = None;
    for (token, range) in tokens {
        match token {
            Ok(Token::ProgramComment) => {
                let message =
                    format!("invalid spec: `{}` does not start a comment here", &text[range.clone()]);
                let advice =
                    "a spec is RON, whose comments are `// to the end of the line` and `/* enclosed */`";
                return Some(Diagnostic::unusable(message).at(span(place.file, range)).note(advice));
            }
            Ok(Token::Quoted) => last_string = Some(range),
            _ => {}
        }
    }
    match error {
        ron::Error::DuplicateStructField { field, .. } => {
            let message = format!("invalid spec: duplicate field: `{field}` is given twice");
            Some(Diagnostic::unusable(message).at(place).note("keep one, with all that it should hold"))
        }
        ron::Error::InvalidEscape(_) => {
            let start = last_string?.start;
            let backslash = start + last_escape(text.get(start..place.end as usize)?)?;
            Some(single_backslash(place.file, backslash))
        }
        ron::Error::ExpectedIdentifier => {
            let range = last_string.filter(|range| range.end > place.start as usize)?;
            let name = &text[range.start + 1..range.end - 1];
            let feature = ron::from_str::<Feature>(name).ok()?;
            let problem = Diagnostic::unusable("invalid spec: a feature is written without quotes");
            Some(problem.at(span(place.file, range)).note(format!("write `{feature:?}`")))
        }
        _ => None,
    }
}

/// The cause of a syntax error in the string at `token`, if it is a λ that RON took for an escape,
/// as in `"\t. t"`. The parser then stumbles over the `:` or the `.` of the binder.
pub(super) fn lost_lambda(sources: &Sources, token: Span, error: Span) -> Option<Diagnostic> {
    let (before, after) =
        sources.text(token).split_at_checked(error.start.checked_sub(token.start)? as usize)?;
    let backslash =
        last_escape(before).filter(|_| before.starts_with('"') && after.starts_with([':', '.']))?;
    let binder = &before[backslash + 1..];
    (binder.starts_with(char::is_alphabetic) && !binder.contains('.'))
        .then(|| single_backslash(token.file, token.start as usize + backslash))
}

/// Where the last backslash is that is not doubled.
fn last_escape(text: &str) -> Option<usize> {
    text.replace(r"\\", "  ").rfind('\\')
}

fn single_backslash(file: FileId, position: usize) -> Diagnostic {
    Diagnostic::unusable("invalid spec: a single backslash in a string starts an escape")
        .at(span(file, position..position + 1))
        .note(r#"for a function, write `λx. e`, `\\x. e`, or a raw string: `r"\x. e"`"#)
}

fn span(file: FileId, range: Range<usize>) -> Span {
    Span { file, start: range.start as u32, end: range.end as u32 }
}
