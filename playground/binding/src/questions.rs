//! The questions that go to a workbench.

use serde::Deserialize;
use serde_json::{Value, json};
use sortal::{Error, Evaluation, Format, Match, Report, View, Workbench};

use crate::checking::word;

const MOST_STEPS: usize = 1000;
const MOST_ROWS: usize = 500;

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Document {
    Text,
    Json,
    Latex,
    Dot,
    Svg,
}

impl From<Document> for Format {
    fn from(document: Document) -> Format {
        match document {
            Document::Text => Format::Text,
            Document::Json => Format::Json,
            Document::Latex => Format::Latex,
            Document::Dot => Format::Dot,
            Document::Svg => Format::Svg,
        }
    }
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase", rename_all_fields = "camelCase")]
pub enum Question {
    Derive { judgment: String, hides_kinding: bool, format: Document },
    Explain { left: String, right: String, given: Vec<String>, format: Document },
    Query { pattern: String },
    Datalog { rules: String, goals: String },
    Trace { term: String },
}

impl Question {
    pub fn ask(self, workbench: &mut Workbench) -> Result<Value, Error> {
        match self {
            Question::Derive { judgment, hides_kinding, format } => {
                let mut view = View::default();
                view.hides_kinding = hides_kinding;
                workbench.derive_with(&judgment, view, format.into()).map(report)
            }
            Question::Explain { left, right, given, format } => {
                let given: Vec<_> = given.iter().map(String::as_str).collect();
                workbench.explain(&left, &right, &given, format.into()).map(report)
            }
            Question::Query { pattern } => {
                let columns = ["place", "context", "term", "type", "rule", "bindings"].map(String::from);
                Ok(table(&columns, workbench.query(&pattern, None)?.into_iter().map(row)))
            }
            Question::Datalog { rules, goals } => {
                let answers = workbench.answers(&rules, &goals)?;
                let rows = answers.rows.iter().map(|row| row.iter().map(ToString::to_string).collect());
                Ok(table(&answers.variables, rows))
            }
            Question::Trace { term } => trace(workbench, &term),
        }
    }
}

fn report(report: Report) -> Value {
    json!({"verdict": word(report.verdict), "text": report.text})
}

fn row(found: Match) -> Vec<String> {
    let place = found.place.map(|(file, line, column)| format!("{file}:{line}:{column}")).unwrap_or_default();
    let bindings: Vec<_> = found.bindings.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    vec![place, found.context.join(", "), found.term, found.of, found.rule, bindings.join(", ")]
}

fn table(columns: &[String], rows: impl ExactSizeIterator<Item = Vec<String>>) -> Value {
    json!({"columns": columns, "count": rows.len(), "rows": rows.take(MOST_ROWS).collect::<Vec<_>>()})
}

/// The steps so far are worth showing even if the evaluation does not end.
fn trace(workbench: &mut Workbench, term: &str) -> Result<Value, Error> {
    let (canceller, mut steps, mut is_cut) = (workbench.canceller(), Vec::new(), false);
    let value = workbench.trace(term, &Evaluation::default(), |rule, term| {
        if steps.len() <= MOST_STEPS {
            steps.push(json!({"rule": rule, "term": term}));
        } else {
            is_cut = true;
            canceller.cancel();
        }
    });
    let stopped = match value {
        _ if is_cut => Some(format!("Only the first {MOST_STEPS} steps are shown.")),
        Err(error) if steps.is_empty() => return Err(error),
        Err(error) => Some(error.to_string()),
        Ok(_) => None,
    };
    Ok(json!({"steps": steps, "stopped": stopped}))
}
