//! Problems, in the protocol's terms.

use lsp_types::DiagnosticSeverity;
use serde_json::{Value, json};

use super::snapshot::Snapshot;
use super::text::Text;
use crate::questions::Problem;
use crate::source::{FileId, Verdict};

/// `text` is the one that was checked. A problem in another file is shown at its start, with its own place attached.
pub fn diagnostic(problem: &Problem, text: &Text, snapshot: &Snapshot) -> Value {
    let range = |start, end| json!({"start": text.position(start), "end": text.position(end)});
    let severity = match problem.verdict {
        Verdict::Unknown | Verdict::Accepted => DiagnosticSeverity::WARNING,
        _ => DiagnosticSeverity::ERROR,
    };
    let mut diagnostic =
        json!({"range": range(0, 0), "severity": severity, "source": "sortal", "message": problem.words()});
    match (&problem.place, problem.position) {
        (Some((_, span)), _) if span.file == FileId::FIRST => {
            diagnostic["range"] = range(span.start, span.end)
        }
        (Some((source, span)), Some((line, _))) => {
            diagnostic["message"] = format!("in {}:{line}: {}", source.name, problem.words()).into();
            if snapshot.client.has("/textDocument/publishDiagnostics/relatedInformation")
                && let Some(location) = snapshot.view(source).and_then(|view| view.location(*span))
            {
                diagnostic["relatedInformation"] =
                    json!([{"location": location, "message": problem.message}]);
            }
        }
        _ => {}
    }
    diagnostic
}
