//! `sortal verify`.

use std::io::Read;
use std::path::Path;

use serde_json::json;

use super::{Answer, Format, output};
use crate::diagnostic::{Diagnostic, Verdict};
use crate::session::Checked;
use crate::source::Sources;
use sortal_verify::format::{Certificate, Sides};
use sortal_verify::{Failure, LARGEST_CERTIFICATE, verify};

pub fn verify_file(path: &Path, format: Format) -> Verdict {
    output::deliver(answer(path, format).map_err(|problem| vec![problem]), &Sources::default(), format)
}

fn answer(path: &Path, format: Format) -> Checked<Answer> {
    let name = if path == Path::new("-") { "<stdin>".to_owned() } else { path.display().to_string() };
    let unreadable = |cause: String| Diagnostic::unusable(format!("cannot read `{name}`: {cause}"));
    let json = read(path).map_err(|error| unreadable(error.kind().to_string()))?;
    let certificate = verify(&json).map_err(|failure| match failure {
        Failure::Refused(reason) => Diagnostic::rejected(format!("`{name}` is refused: {reason}")),
        Failure::Unreadable(reason) => unreadable(reason),
    })?;
    Ok(match format {
        Format::Json => Answer::json(Verdict::Accepted, "accepted", json!({"certifies": certificate})),
        _ => Answer::text(Verdict::Accepted, describe(&certificate)),
    })
}

/// The bytes as they are: a program's text is normalised, which would change a certificate's strings.
fn read(path: &Path) -> std::io::Result<Vec<u8>> {
    let input: Box<dyn Read> = if path == Path::new("-") {
        Box::new(std::io::stdin())
    } else {
        Box::new(std::fs::File::open(path)?)
    };
    let mut bytes = Vec::new();
    input.take(LARGEST_CERTIFICATE as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn describe(certificate: &Certificate) -> String {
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
        row("features", system.features.iter().cloned()),
    ];
    let constants = system.constants.iter().map(|constant| format!("constant {constant}"));
    let rewrites = system.rewrites.iter().map(|rewrite| format!("rewrite {rewrite}"));
    let spec: Vec<_> = spec.into_iter().flatten().chain(constants).chain(rewrites).collect();
    [
        section("verified", &claims),
        section(&format!("trusting the system {:?}", system.name), &spec),
        section("assumptions", &certificate.assumptions),
        section("hypotheses", &hypotheses),
        section("declarations, all checked", &certificate.declarations),
    ]
    .concat()
}

fn tuple(sorts: &[String]) -> String {
    format!("({})", sorts.join(", "))
}

fn row(title: &str, items: impl Iterator<Item = String>) -> Option<String> {
    let items: Vec<_> = items.collect();
    (!items.is_empty()).then(|| format!("{title} {}", items.join(", ")))
}

fn section(title: &str, lines: &[String]) -> String {
    if lines.is_empty() {
        format!("{title}: none\n")
    } else {
        format!("{title}:\n  {}\n", lines.join("\n  "))
    }
}
