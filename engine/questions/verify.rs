//! Checking a certificate, which `sortal-verify` does without the engine.

use std::path::Path;
use std::sync::Arc;

use sortal_verify::format::{Certificate, Sides};
use sortal_verify::{Failure, LARGEST_CERTIFICATE};

use crate::source::{Checked, Diagnostic, Files};

/// What a certificate shows, and all that it takes on trust.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Certified {
    /// Each judgment, or the equation.
    pub claims: Vec<String>,
    /// The name of the system, which is only a label.
    pub system: String,
    /// The system's sorts, rules, constants and rewrites, in lines.
    pub trusted: Vec<String>,
    /// The assumed names, each with its type.
    pub assumptions: Vec<String>,
    /// The equations that were given.
    pub hypotheses: Vec<String>,
    /// The declarations that it rests on, which were all checked.
    pub declarations: Vec<String>,
    pub(crate) statement: Arc<serde_json::Value>,
}

/// The bytes are taken as they are: a program's text is normalised, which would change a certificate's strings.
pub fn verify_file(files: &Files, path: &Path) -> Checked<Certified> {
    let (name, json) = files.bytes(path, LARGEST_CERTIFICATE)?;
    verify(&name, &json)
}

pub fn verify(name: &str, json: &[u8]) -> Checked<Certified> {
    log::info!("verifying {name}: {} bytes", json.len());
    sortal_verify::verify(json).map(describe).map_err(|failure| match failure {
        Failure::Refused(reason) => Diagnostic::rejected(format!("`{name}` is refused: {reason}")),
        Failure::Unreadable(reason) => Diagnostic::unusable(format!("cannot read `{name}`: {reason}")),
    })
}

fn describe(certificate: Certificate) -> Certified {
    let equation = |sides: &Sides| match &sides.for_all[..] {
        [] => format!("{} == {}", sides.left, sides.right),
        variables => format!("{} == {}, for all {}", sides.left, sides.right, variables.join(", ")),
    };
    let judgments =
        certificate.judgments.iter().flatten().map(|stated| format!("{} : {}", stated.term, stated.of));
    let claims: Vec<_> = judgments.chain(certificate.equation.iter().map(equation)).collect();
    let hypotheses: Vec<_> = certificate.hypotheses.iter().map(equation).collect();
    let system = &certificate.system;
    let spec = [
        row("sorts", system.sorts.iter().cloned()),
        row("axioms", system.axioms.iter().map(|axiom| axiom.join(" : "))),
        row("rules", system.rules.iter().map(|rule| tuple(rule))),
        row("cases", system.cases.iter().map(|case| tuple(case))),
        row("virtual cases", system.virtual_cases.iter().map(|case| tuple(case))),
        row("subsorts", system.subsorts.iter().map(|pair| tuple(pair))),
        row("features", system.features.iter().cloned()),
    ];
    let constants = system.constants.iter().map(|constant| format!("constant {constant}"));
    let rewrites = system.rewrites.iter().map(|rewrite| format!("rewrite {rewrite}"));
    let spec: Vec<_> = spec.into_iter().flatten().chain(constants).chain(rewrites).collect();
    Certified {
        statement: Arc::new(serde_json::to_value(&certificate).unwrap_or_default()),
        claims,
        system: certificate.system.name,
        trusted: spec,
        assumptions: certificate.assumptions,
        hypotheses,
        declarations: certificate.declarations,
    }
}

fn tuple(sorts: &[String]) -> String {
    format!("({})", sorts.join(", "))
}

fn row(title: &str, items: impl Iterator<Item = String>) -> Option<String> {
    let items: Vec<_> = items.collect();
    (!items.is_empty()).then(|| format!("{title} {}", items.join(", ")))
}
