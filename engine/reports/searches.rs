//! What `find` and `test` have found.

use serde_json::{Map, Value, json};

use super::{Format, Output, printable_name};
use crate::questions::testing::{Counterexample, Tested, Tried};
use crate::source::{Verdict, printable};

pub fn inhabitants(terms: &[String], format: Format) -> Output {
    let verdict = if terms.is_empty() { Verdict::Rejected } else { Verdict::Accepted };
    if format == Format::Json {
        return Output::json(verdict, verdict.word(), json!({"terms": terms}));
    }
    let aside = if terms.is_empty() { "there is no term of this type\n" } else { "" };
    Output {
        aside: aside.to_owned(),
        ..Output::text(verdict, terms.iter().map(|term| format!("{term}\n")).collect())
    }
}

pub fn tested(tested: &Tested, format: Format) -> Output {
    let fails = tested.properties.iter().any(|property| !property.counterexamples.is_empty());
    let verdict = if fails { Verdict::Rejected } else { Verdict::Accepted };
    if format == Format::Json {
        let properties: Vec<_> = tested.properties.iter().map(property_fields).collect();
        let rewrites: Map<_, _> =
            tested.rewrites.iter().map(|(name, count)| (name.clone(), json!(count))).collect();
        return Output::json(
            verdict,
            verdict.word(),
            json!({"properties": properties, "rewrites": rewrites, "unused": tested.unused}),
        );
    }
    let mut text: String = tested.properties.iter().map(property_text).collect();
    let width = tested.rewrites.iter().map(|rewrite| rewrite.1.to_string().len()).max().unwrap_or(0);
    text += if tested.rewrites.is_empty() { "" } else { "\nhow often each rewrite fired:\n" };
    text.extend(
        tested.rewrites.iter().map(|(name, count)| format!("  {count:>width$}  {}\n", printable_name(name))),
    );
    text.extend((!tested.unused.is_empty()).then(|| format!("\nin no term: {}\n", tested.unused.join(", "))));
    Output::text(verdict, printable(&text))
}

fn property_fields(Tried { property, tried, counterexamples }: &Tried) -> Value {
    let fields = |Counterexample { term, of, cause, traces }: &Counterexample| {
        let steps = |trace: &Vec<[String; 2]>| {
            trace.iter().map(|[rule, term]| json!({"rule": rule, "term": term})).collect()
        };
        json!({"term": term, "type": of, "cause": cause, "traces": traces.iter().map(steps).collect::<Vec<Vec<_>>>()})
    };
    let others: Vec<_> = counterexamples.iter().skip(1).map(fields).collect();
    json!({"name": property.name(), "tried": tried, "counterexample": counterexamples.first().map(fields), "others": others})
}

fn property_text(Tried { property, tried, counterexamples }: &Tried) -> String {
    let heading = format!("{:<14}", format!("{}:", property.name()));
    let Some((first, others)) = counterexamples.split_first() else {
        return format!("{heading}no counterexample in {tried} terms\n");
    };
    let mut text = format!("{heading}fails, as {}\n  {} : {}\n", first.cause, first.term, first.of);
    for (number, trace) in first.traces.iter().enumerate() {
        text += if number > 0 { "  but also:\n" } else { "" };
        text.extend(
            trace.iter().map(|[rule, term]| format!("    {}", super::answers::traced_step(rule, term))),
        );
    }
    text.extend(others.iter().map(|other| format!("  also, {}: {}\n", other.cause, other.term)));
    text
}
