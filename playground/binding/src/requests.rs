//! Each request carries the panes, so a module that is started afresh can answer any of them.

use std::ops::Range;

use serde::Deserialize;
use serde_json::{Value, json};
use sortal::{Draft, Settings, Verdict, Workbench};

use crate::checking::{Panes, word};
use crate::cube::cube;
use crate::offsets::{to_bytes, to_units};
use crate::questions::Question;

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Request {
    Library,
    System { name: String },
    Example { name: String },
    Check { panes: Panes },
    Hover { panes: Panes, at: usize },
    Judgment { panes: Panes, from: usize, to: usize },
    Cube { panes: Panes },
    Ask { panes: Panes, question: Question },
}

struct Refusal {
    verdict: Verdict,
    text: String,
}

impl Refusal {
    fn unusable(text: impl ToString) -> Refusal {
        Refusal { verdict: Verdict::Unusable, text: text.to_string() }
    }
}

impl From<sortal::Error> for Refusal {
    fn from(error: sortal::Error) -> Refusal {
        Refusal { verdict: error.verdict(), text: error.to_string() }
    }
}

#[derive(Default)]
pub struct Server {
    latest: Option<(Panes, Draft)>,
}

impl Server {
    pub fn reply(&mut self, request: &[u8]) -> Vec<u8> {
        let request = serde_json::from_slice(request).map_err(Refusal::unusable);
        let reply = match request.and_then(|request| self.answer(request)) {
            Ok(answer) => json!({"answer": answer}),
            Err(Refusal { verdict, text }) => {
                // A question that met a limit may have left no memory for the next.
                self.latest.take_if(|_| verdict == Verdict::Unknown);
                json!({"refusal": {"verdict": word(verdict), "text": text}})
            }
        };
        reply.to_string().into_bytes()
    }

    fn answer(&mut self, request: Request) -> Result<Value, Refusal> {
        Ok(match request {
            Request::Library => {
                let system = |(name, about)| json!({"name": name, "about": about});
                let systems: Value = Workbench::systems().into_iter().map(system).collect();
                json!({"systems": systems, "examples": Workbench::encodings()})
            }
            Request::System { name } => spec(&name)?.into(),
            Request::Example { name } => {
                let missing = || Refusal::unusable(format!("`{name}` is no bundled program"));
                let program = Workbench::encoding_source(&name).ok_or_else(missing)?;
                let spec = spec(&Draft::named_system(&program).ok_or_else(missing)?)?;
                let folder = name.trim_end_matches(|character| character != '/');
                json!({"spec": spec, "program": program, "folder": folder})
            }
            Request::Check { panes } => panes.report(self.draft(&panes)),
            Request::Hover { panes, at } => {
                placed(&panes, self.draft(&panes).type_at(to_bytes(&panes.program, at)))
            }
            Request::Judgment { panes, from, to } => {
                let bytes = to_bytes(&panes.program, from)..to_bytes(&panes.program, to);
                placed(&panes, self.draft(&panes).judgment_around(bytes))
            }
            Request::Cube { panes } => cube(&panes, self.draft(&panes)),
            Request::Ask { panes, question } => {
                let draft = self.draft(&panes);
                // A rejected definition has lost its value, and only a derivation takes that into account.
                let may_ask =
                    draft.verdict() == Verdict::Accepted || matches!(question, Question::Derive { .. });
                let refusal = || Refusal::unusable("this needs a spec and a program that are accepted");
                question.ask(draft.workbench().filter(|_| may_ask).ok_or_else(refusal)?)?
            }
        })
    }

    fn draft(&mut self, panes: &Panes) -> &mut Draft {
        self.latest.take_if(|latest| latest.0 != *panes);
        &mut self.latest.get_or_insert_with(|| (panes.clone(), panes.open())).1
    }
}

fn spec(name: &str) -> Result<String, sortal::Error> {
    Workbench::spec_source(name, &Settings::default())
}

fn placed(panes: &Panes, found: Option<(Range<usize>, String)>) -> Value {
    found.map_or(Value::Null, |(bytes, text)| json!({"range": to_units(&panes.program, bytes), "text": text}))
}
