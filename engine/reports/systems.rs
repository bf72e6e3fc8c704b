//! Type systems: the bundled ones, what one is like, and what a certificate trusts.

use serde_json::{Map, Value, json};
use unicode_width::UnicodeWidthStr;

use super::{Format, Output, html, latex};
use crate::questions::spec::{Description, InferenceRule, Property};
use crate::questions::verify::Certified;
use crate::source::printable;

pub fn list(systems: &[(String, String)], encodings: &[String], format: Format) -> Output {
    if format == Format::Json {
        let systems: Vec<_> =
            systems.iter().map(|(name, about)| json!({"name": name, "about": about})).collect();
        return Output::accepted_json(json!({"systems": systems, "encodings": encodings}));
    }
    Output::accepted(systems.iter().map(|(name, about)| format!("{name:<14}{about}\n")).collect())
}

pub fn source(text: String, format: Format) -> Output {
    if format == Format::Json {
        Output::accepted_json(json!({"source": text}))
    } else {
        // In a string, which is where one can matter, the escape means the same.
        let escape = |character: char| match character.is_control() && !matches!(character, '\n' | '\t') {
            true => character.escape_unicode().to_string(),
            false => character.to_string(),
        };
        Output::accepted(text.chars().map(escape).collect())
    }
}

pub fn description(system: &Description, format: Format) -> Output {
    let normalises = system.normalises.map_or("unknown", |normalises| if normalises { "yes" } else { "no" });
    match format {
        Format::Json => Output::accepted_json(fields(system, normalises)),
        Format::Latex => Output::accepted(latex::system(&format!("The rules of {}", system.name), system)),
        Format::Html => Output::accepted(html::system(&format!("The rules of {}", system.name), system)),
        _ => Output::accepted(printable(&page(system, normalises))),
    }
}

fn fields(system: &Description, normalises: &str) -> Value {
    let rule = |rule: &InferenceRule| json!({"name": rule.name, "premises": rule.premises, "conclusion": rule.conclusion});
    let mut fields = json!({
        "name": system.name, "about": system.about, "sorts": system.sorts, "axioms": system.axioms,
        "rules": system.rules, "cases": system.cases, "virtual_cases": system.virtual_cases,
        "subsorts": system.subsorts, "trusted": system.trusted,
    "features": system.features, "constants": system.constants, "rewrites": system.rewrites,
        "inference_rules": system.inference_rules.iter().map(rule).collect::<Vec<_>>(),
        "cube": system.cube, "normalises": normalises, "normalisation": system.normalisation,
    });
    let mut counterexamples = Map::new();
    for Property { name, counterexample } in &system.properties {
        fields[name] = counterexample.is_none().into();
        counterexamples.extend(counterexample.as_deref().map(|why| (name.to_string(), why.into())));
    }
    fields["counterexamples"] = counterexamples.into();
    fields
}

fn page(system: &Description, normalises: &str) -> String {
    let colon = if system.about.is_empty() { "" } else { ": " };
    let mut text = format!("{}{colon}{}\n\nsorts: {}\n", system.name, system.about, system.sorts.join(", "));
    text.extend(system.features.iter().map(|feature| format!("feature: {feature}\n")));
    text.extend(
        system.inference_rules.iter().map(|rule| inference_rule(rule, system.spelling.choose("─", "-"))),
    );
    for (heading, lines) in [("constants", &system.constants), ("rewrites", &system.rewrites)] {
        text.extend((!lines.is_empty()).then(|| format!("\n{}", section(heading, lines))));
    }
    text.push('\n');
    text.extend(system.properties.iter().map(|Property { name, counterexample }| {
        let answer = counterexample.as_ref().map_or("yes".into(), |why| format!("no, {why}"));
        format!("{:<13}{answer}\n", format!("{name}:"))
    }));
    let corner = system.cube.map(|name| format!("its sorts, axioms and rules are the corner {name}"));
    text += &format!("cube:        {}\n", corner.as_deref().unwrap_or("not a corner"));
    text + &format!("normalises:  {normalises}, {}\n", system.normalisation)
}

fn inference_rule(InferenceRule { name, premises, conclusion }: &InferenceRule, dash: &str) -> String {
    let above = premises.join("    ");
    let width = above.width().max(conclusion.width());
    let centred = |line: &str| match line {
        "" => String::new(),
        _ => format!("  {}{line}\n", " ".repeat((width - line.width()) / 2)),
    };
    format!("\n{}  {} {name}\n{}", centred(&above), dash.repeat(width), centred(conclusion))
}

pub fn certified(certified: &Certified, format: Format) -> Output {
    if format == Format::Json {
        return Output::accepted_json(json!({"certifies": *certified.statement}));
    }
    let sections = [
        section("verified", &certified.claims),
        section(&format!("trusting the system {:?}", certified.system), &certified.trusted),
        section("assumptions", &certified.assumptions),
        section("hypotheses", &certified.hypotheses),
        section("declarations, all checked", &certified.declarations),
    ];
    Output::accepted(printable(&sections.concat()))
}

fn section(title: &str, lines: &[String]) -> String {
    if lines.is_empty() {
        format!("{title}: none\n")
    } else {
        format!("{title}:\n  {}\n", lines.join("\n  "))
    }
}
