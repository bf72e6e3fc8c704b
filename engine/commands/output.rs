//! Writing answers and problems.

use std::io::Write;

use serde_json::{Value, json};

use super::Format;
use crate::diagnostic::{Diagnostic, Verdict};
use crate::source::Sources;

/// The version of every JSON report and certificate.
pub const FORMAT_VERSION: u32 = 1;

/// What a command has to say, in the format that was asked for.
pub struct Answer {
    pub verdict: Verdict,
    /// It may hold terminal styles, which are stripped where they are not wanted.
    pub text: String,
    pub problems: Vec<Diagnostic>,
}

impl Answer {
    pub fn text(verdict: Verdict, text: String) -> Answer {
        Answer { verdict, text, problems: Vec::new() }
    }

    /// One object: `word` as the verdict, the format's version, and then `fields`.
    pub fn json(verdict: Verdict, word: &str, fields: Value) -> Answer {
        let mut object = json!({"verdict": word, "format_version": FORMAT_VERSION});
        if let (Value::Object(object), Value::Object(fields)) = (&mut object, fields) {
            object.extend(fields);
        }
        Answer::text(verdict, format!("{object:#}\n"))
    }
}

/// A reader that has gone away needs nothing more, so a closed pipe is no error.
pub fn print(text: &str) {
    let written = match text.contains('\u{1b}') {
        true => anstream::stdout().write_all(text.as_bytes()),
        false => std::io::stdout().write_all(text.as_bytes()),
    };
    if let Err(error) = written.and_then(|()| std::io::stdout().flush())
        && error.kind() != std::io::ErrorKind::BrokenPipe
    {
        warn(&format!("error: cannot write the output: {}\n", error.kind()));
        std::process::exit(Verdict::Unusable.exit_status().into());
    }
}

pub fn warn(text: &str) {
    let _ = anstream::stderr().write_all(text.as_bytes());
}

pub fn render_problems(problems: &[Diagnostic], sources: &Sources) -> String {
    problems.iter().map(|problem| problem.render(sources) + "\n\n").collect()
}

pub fn problems_to_json(problems: &[Diagnostic], sources: &Sources) -> Vec<Value> {
    problems.iter().map(|problem| problem.to_json(sources)).collect()
}

/// Writes an answer, or the problems that stood in its way.
pub fn deliver(answer: Result<Answer, Vec<Diagnostic>>, sources: &Sources, format: Format) -> Verdict {
    let answer = answer.unwrap_or_else(|problems| {
        let verdict = problems.iter().map(|problem| problem.verdict).max().unwrap_or(Verdict::Unusable);
        let report = match format {
            Format::Json => Answer::json(
                verdict,
                verdict.word(),
                json!({"diagnostics": problems_to_json(&problems, sources)}),
            ),
            _ => Answer::text(verdict, String::new()),
        };
        Answer { problems, ..report }
    });
    warn(&render_problems(&answer.problems, sources));
    print(&answer.text);
    answer.verdict
}
