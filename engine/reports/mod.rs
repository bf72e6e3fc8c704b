//! Laying out the answers to questions, in each format.

pub mod answers;
pub mod checker;
pub mod derivations;
mod dot;
pub mod equations;
mod geometry;
mod html;
mod latex;
mod layout;
pub mod problems;
pub mod searches;
mod svg;
pub mod systems;
pub mod tables;
mod text;

use serde_json::{Value, json};

use crate::questions::Problem;
use crate::source::{Verdict, printable};

/// The version of every JSON report.
const FORMAT_VERSION: u32 = 1;

/// How a report is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(not(target_family = "wasm"), derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Format {
    /// For a terminal
    #[default]
    Text,
    /// One object; for `derive` and `explain`, a certificate
    Json,
    /// A document for pdflatex
    Latex,
    /// A Graphviz graph
    Dot,
    /// One self-contained page
    Html,
    /// A drawing
    Svg,
    /// For a spec: a checker of its own, in Rust
    Ascent,
}

/// An answer in the format that was asked for. Its texts may hold terminal styles.
pub struct Output {
    pub verdict: Verdict,
    /// The result.
    pub text: String,
    /// What is said beside it, on standard error.
    pub aside: String,
}

impl Output {
    pub fn text(verdict: Verdict, text: String) -> Output {
        Output { verdict, text: escape_high_controls(text), aside: String::new() }
    }

    pub fn accepted(text: String) -> Output {
        Output::text(Verdict::Accepted, text)
    }

    /// One object: `word` as the verdict, the format's version, and then `fields`.
    fn json(verdict: Verdict, word: &str, fields: Value) -> Output {
        let mut object = json!({"verdict": word, "format_version": FORMAT_VERSION});
        if let (Value::Object(object), Value::Object(fields)) = (&mut object, fields) {
            object.extend(fields);
        }
        Output::text(verdict, format!("{object:#}\n"))
    }

    fn accepted_json(fields: Value) -> Output {
        Output::json(Verdict::Accepted, "accepted", fields)
    }

    /// The problems that stood in the way of an answer.
    pub fn failure(problems: &[Problem], format: Format) -> Output {
        let verdict = Problem::gravest(problems).unwrap_or(Verdict::Unusable);
        let report = match format {
            Format::Json => {
                Output::json(verdict, verdict.word(), json!({"diagnostics": problems::json(problems)}))
            }
            _ => Output::text(verdict, String::new()),
        };
        Output { aside: problems::text(problems), ..report }
    }
}

/// A name from outside, which may neither drive the terminal nor start a line of its own.
pub fn printable_name(name: &str) -> String {
    printable(name).replace('\n', "\u{fffd}")
}

/// JSON allows the control characters from U+007F up as they are, and terminals obey them.
fn escape_high_controls(text: String) -> String {
    let is_high = |character: char| character.is_control() && character >= '\u{7f}';
    if !text.contains(is_high) {
        return text;
    }
    let escape = |character: char| match is_high(character) {
        true => format!("\\u{:04x}", u32::from(character)),
        false => character.to_string(),
    };
    text.chars().map(escape).collect()
}

pub fn unstyled(text: &str) -> String {
    anstream::adapter::strip_str(text).to_string()
}
