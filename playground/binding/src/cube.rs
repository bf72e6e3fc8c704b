//! One program at each corner of the λ-cube.

use serde_json::{Value, json};
use sortal::{Declaration, Draft};

use crate::checking::{Panes, word};
use crate::offsets::to_units;

const CORNERS: [&str; 8] = ["stlc", "f", "weak-omega", "lf", "fomega", "p2", "weak-p-omega", "coc"];

pub fn cube(panes: &Panes, draft: &mut Draft) -> Value {
    let declaration = |declaration: Declaration| {
        json!({
            "name": declaration.name,
            "range": to_units(&panes.program, declaration.bytes),
            "stands": declaration.stands,
            "problem": declaration.problem.map(|problem| panes.problem(&problem)),
            "restsOn": declaration.rests_on,
        })
    };
    json!({
        "corners": CORNERS.map(|system| corner(panes, system)),
        "current": draft.workbench().and_then(|workbench| workbench.describe().cube),
        "declarations": draft.declarations().into_iter().map(declaration).collect::<Value>(),
    })
}

fn corner(panes: &Panes, system: &str) -> Value {
    let mut draft = panes.open_under(system);
    let rules = draft.workbench().map(|workbench| workbench.describe().rules).unwrap_or_default();
    let declarations = draft.declarations();
    json!({
        "system": system,
        "rules": rules.iter().map(|[domain, codomain, _]| format!("({domain}, {codomain})")).collect::<Value>(),
        "verdict": word(draft.verdict()),
        "standing": declarations.iter().filter(|declaration| declaration.stands).count(),
        "declared": declarations.len(),
    })
}
