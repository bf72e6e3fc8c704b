//! The short answers, which come as text or as JSON.

use serde_json::{Map, Value as Json, json};

use super::{Format, Output, printable_name, problems};
use crate::questions::Outcome;
use crate::questions::query::Match;
use crate::questions::run::Value;
use crate::questions::types::Typing;
use crate::questions::which::Needs;
use crate::source::Verdict;

/// What each file came to, by its name.
pub fn checked(files: &[(String, Outcome)], format: Format) -> Output {
    let verdict = files.iter().map(|file| file.1.verdict()).max().unwrap_or(Verdict::Accepted);
    let system =
        |outcome: &Outcome| outcome.system.clone().filter(|_| outcome.verdict() != Verdict::Unusable);

    let object = |(name, outcome): &(String, Outcome)| {
        let shown = outcome.shown.iter().map(|(value, types)| json!({"value": value, "types": types}));
        json!({
            "file": name,
            "system": system(outcome),
            "verdict": outcome.verdict().word(),
            "trusts_confluence": outcome.trusts_confluence,
            "shown": shown.collect::<Vec<_>>(),
            "diagnostics": problems::json(&outcome.problems),
            "warnings": problems::json(&outcome.warnings),
        })
    };
    let lines = |(name, outcome): &(String, Outcome)| {
        let under =
            system(outcome).map_or(String::new(), |system| format!(" under {}", printable_name(&system)));
        let trust = if outcome.trusts_confluence && outcome.verdict() == Verdict::Accepted {
            ", trusting that its rules are confluent"
        } else {
            ""
        };
        format!(
            "{}{}: {}{under}{trust}\n",
            statements(outcome).text,
            printable_name(name),
            outcome.verdict().word()
        )
    };
    let report = match format {
        Format::Json => Output::json(
            verdict,
            verdict.word(),
            json!({"files": files.iter().map(object).collect::<Vec<_>>()}),
        ),
        _ => Output::text(verdict, files.iter().map(lines).collect()),
    };
    // A problem in a module is one of each module that needs it.
    let mut said = std::collections::HashSet::new();
    let asides = files.iter().map(|file| (file.1.trusts_confluence, statements(&file.1).aside));
    Output {
        aside: asides
            .filter(|(is_module, aside)| !is_module || said.insert(aside.clone()))
            .map(|aside| aside.1)
            .collect(),
        ..report
    }
}

pub fn statements(outcome: &Outcome) -> Output {
    let shown = outcome.shown.iter();
    let lines = shown.flat_map(|(value, types)| {
        types
            .iter()
            .map(move |of| format!("{value} : {of}\n"))
            .chain(types.is_empty().then(|| format!("{}\n", crate::source::printable(value))))
    });
    Output {
        verdict: outcome.verdict(),
        text: lines.collect(),
        aside: problems::text(&outcome.warnings) + &problems::text(&outcome.problems),
    }
}

pub fn typing(Typing { types, class }: Typing, format: Format) -> Output {
    if format == Format::Json {
        return Output::accepted_json(json!({"types": types, "class": class}));
    }
    let lines = types.into_iter().chain(class.map(|class| format!("{{- class: {class} -}}")));
    Output::accepted(lines.map(|line| line + "\n").collect())
}

pub fn matches(matches: &[Match], format: Format) -> Output {
    let (verdict, word, aside) = match matches {
        [] => (Verdict::Rejected, "underivable", "no judgment matches\n"),
        _ => (Verdict::Accepted, "derivable", ""),
    };
    let object = |found: &Match| {
        let place = found.place.as_ref();
        let bindings = found.bindings.iter().map(|(name, value)| (name.clone(), Json::from(value.as_str())));
        json!({
            "file": place.map(|place| &place.0),
            "line": place.map(|place| place.1),
            "column": place.map(|place| place.2),
            "context": found.context,
            "term": found.term,
            "type": found.of,
            "rule": found.rule,
            "bindings": bindings.collect::<Map<_, _>>(),
        })
    };
    let line = |found: &Match| {
        let place = found
            .place
            .iter()
            .map(|(file, line, column)| format!("{}:{line}:{column}: ", printable_name(file)));
        let turnstile = found.spelling.choose("⊢", "|-");
        let judgment = format!("{} {turnstile} {} : {}", found.context.join(", "), found.term, found.of);
        let bindings: String =
            found.bindings.iter().map(|(name, value)| format!(", {name} = {value}")).collect();
        format!("{}{}   by {}{bindings}\n", place.collect::<String>(), judgment.trim_start(), found.rule)
    };
    match format {
        Format::Json => {
            Output::json(verdict, word, json!({"answers": matches.iter().map(object).collect::<Vec<_>>()}))
        }
        _ => Output { verdict, text: matches.iter().map(line).collect(), aside: aside.to_owned() },
    }
}

pub fn needs(needs: Needs, format: Format) -> Output {
    let Needs {
        system,
        axioms,
        rules,
        cases,
        subsorts,
        trusted,
        constants,
        assumptions,
        weakest,
        accepted_by,
        unknown,
    } = needs;
    if format == Format::Json {
        return Output::accepted_json(json!({
            "system": system, "axioms": axioms, "rules": rules, "cases": cases, "constants": constants,
            "subsorts": subsorts, "trusted": trusted,
            "assumptions": assumptions, "weakest": weakest, "accepted_by": accepted_by, "unknown": unknown,
        }));
    }
    let list = |items: &[String]| {
        if items.is_empty() { "none".to_owned() } else { printable_name(&items.join(", ")) }
    };
    let sometimes = [
        ("cases", cases),
        ("subsorts", subsorts),
        ("constants", constants),
        ("trusts", trusted),
        ("assumes", assumptions),
        ("gave up", unknown),
    ];
    let lines = [("axioms", axioms), ("rules", rules)]
        .into_iter()
        .chain(sometimes.into_iter().filter(|line| !line.1.is_empty()))
        .chain([("weakest", weakest)]);
    Output::accepted(
        lines.map(|(heading, items)| format!("{:<11}{}\n", format!("{heading}:"), list(&items))).collect(),
    )
}

pub fn traced_step(rule: &str, term: &str) -> String {
    format!("{:<12} {term}\n", format!("{}:", printable_name(rule)))
}

/// Text has had its trace already, step by step.
pub fn value(value: Value, trace: Option<Vec<[String; 2]>>, tells_steps: bool, format: Format) -> Output {
    if format != Format::Json {
        let aside = if tells_steps { format!("{} beta steps\n", value.steps) } else { String::new() };
        return Output { aside, ..Output::accepted(value.text + "\n") };
    }
    let mut fields = json!({"value": value.text, "steps": value.steps});
    if let Some(trace) = trace {
        fields["trace"] = trace.iter().map(|[rule, term]| json!({"rule": rule, "term": term})).collect();
    }
    Output::accepted_json(fields)
}

pub fn translation(system: &str, program: String, format: Format) -> Output {
    match format {
        Format::Json => Output::accepted_json(json!({"system": system, "program": program})),
        _ => Output::accepted(program),
    }
}
