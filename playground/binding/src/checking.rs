//! The two panes, as files of a draft.

use serde::Deserialize;
use serde_json::{Value, json};
use sortal::{Draft, Problem, Settings, Verdict, Workbench};

use crate::offsets::to_units;

const SPEC: &str = "spec.ron";
const PROGRAM: &str = "program.sortal";
/// A module never gives memory back, so growing tables can take four times this.
const MEGABYTES: usize = 400;

#[derive(Clone, Deserialize, PartialEq)]
pub struct Panes {
    pub spec: String,
    pub program: String,
    /// The bundled folder, such as `examples/`, whose programs lie beside this one.
    pub folder: String,
}

impl Panes {
    pub fn open(&self) -> Draft {
        self.open_under(SPEC)
    }

    pub fn open_under(&self, system: &str) -> Draft {
        let mut files = Settings::default();
        for name in Workbench::encodings() {
            let Some(path) = name.strip_prefix(&self.folder) else { continue };
            files =
                files.file(format!("{path}.sortal"), Workbench::encoding_source(&name).unwrap_or_default());
        }
        let settings = files.file(SPEC, &*self.spec).system(system).memory_limit(MEGABYTES);
        Draft::check(PROGRAM, &self.program, &settings)
    }

    pub fn report(&self, draft: &Draft) -> Value {
        let problems = draft.problems().iter().chain(draft.warnings());
        let shown = draft.shown().iter().map(|(value, types)| json!({"value": value, "types": types}));
        json!({
            "verdict": word(draft.verdict()),
            "system": draft.system(),
            "namedSystem": Draft::named_system(&self.program),
            "problems": problems.map(|problem| self.problem(problem)).collect::<Value>(),
            "shown": shown.collect::<Value>(),
        })
    }

    pub fn problem(&self, problem: &Problem) -> Value {
        let pane = match problem.file.as_deref() {
            Some(SPEC) => Some(("spec", &self.spec)),
            Some(PROGRAM) => Some(("program", &self.program)),
            _ => None,
        };
        let place = pane.zip(problem.bytes());
        let position = problem.file.as_ref().zip(problem.position);
        let details = [&problem.label].into_iter().chain(&problem.notes).filter(|line| !line.is_empty());
        json!({
            "verdict": word(problem.verdict),
            "message": problem.message,
            "details": details.collect::<Vec<_>>(),
            "position": position.map(|(file, (line, column))| format!("{file}:{line}:{column}")),
            "place": place.map(|((pane, text), bytes)| json!({"pane": pane, "range": to_units(text, bytes)})),
        })
    }
}

pub fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Accepted => "accepted",
        Verdict::Rejected => "rejected",
        Verdict::Unusable => "unusable",
        _ => "unknown",
    }
}
