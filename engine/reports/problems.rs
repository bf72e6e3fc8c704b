//! Problems, with the text that they point at.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::{Value, json};

use super::{printable_name, unstyled};
use crate::questions::Problem;
use crate::source::{Verdict, printable};

/// Of a long line, this much is shown on each side of a place.
const CONTEXT_BYTES: usize = 300;

pub fn text(problems: &[Problem]) -> String {
    problems.iter().map(|problem| render(problem) + "\n\n").collect()
}

/// With terminal styles, which a stream strips where they are not wanted.
pub fn render(problem: &Problem) -> String {
    let level = match problem.verdict {
        Verdict::Accepted => Level::WARNING,
        Verdict::Unknown => Level::ERROR.with_name("unknown"),
        _ => Level::ERROR,
    };
    let mut group = Group::with_title(level.primary_title(printable_name(&problem.message)));
    let mut remarks = Vec::new();
    if let (Some((source, span)), Some((line, column))) = (&problem.place, problem.position) {
        let (text, start) = (source.text.as_str(), span.start as usize);
        // A line may be the whole file, so its ends are looked for only nearby.
        let near = text.floor_char_boundary(start.saturating_sub(CONTEXT_BYTES + 8))
            ..text.floor_char_boundary(start + CONTEXT_BYTES);
        let line_start = near.start + text[near.start..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = text[start..near.end].find('\n').map_or(near.end, |newline| start + newline);
        let first = text.floor_char_boundary(line_start.max(start.saturating_sub(CONTEXT_BYTES)));
        let last = text.floor_char_boundary(line_end.min(start + CONTEXT_BYTES));
        let mark =
            AnnotationKind::Primary.span(start - first..last.min(span.end as usize).max(start) - first);
        let snippet = Snippet::source(&text[first..last]).line_start(line).fold(false);
        let snippet =
            snippet.annotation(mark.label(Some(printable(&problem.label)).filter(|label| !label.is_empty())));
        // The renderer counts columns from the start of what it is given.
        remarks.extend(
            (first > line_start).then(|| format!("at {}:{line}:{column}", printable_name(&source.name))),
        );
        if source.is_guessed && !text[first..last].is_ascii() {
            remarks.push(
                "this file is not valid UTF-8, so it was read as Windows-1252: save it as UTF-8".to_owned(),
            );
        }
        group = group.element(if first > line_start {
            snippet
        } else {
            snippet.path(printable_name(&source.name))
        });
    }
    let notes =
        remarks.iter().chain(&problem.notes).map(|note| Level::NOTE.no_name().message(printable(note)));
    let rendered = Renderer::styled().render(&[group.elements(notes)]);
    // In the text that it quotes, the renderer replaces only the control characters of ASCII.
    let rendered =
        rendered.replace(|character: char| character.is_control() && !character.is_ascii(), "\u{fffd}");
    // With no place to show, the renderer still draws the margin of one.
    let is_margin = |line: &&str| problem.place.is_none() && unstyled(line).trim() == "|";
    rendered.lines().filter(|line| !is_margin(line)).collect::<Vec<_>>().join("\n")
}

pub(super) fn json(problems: &[Problem]) -> Vec<Value> {
    let object = |problem: &Problem| {
        json!({
            "verdict": problem.verdict.word(),
            "message": problem.message,
            "file": problem.file,
            "line": problem.position.map(|position| position.0),
            "column": problem.position.map(|position| position.1),
            "label": problem.label,
            "notes": problem.notes,
        })
    };
    problems.iter().map(object).collect()
}
