//! How many mistakes loading and `test` catch. Each rewrite of each bundled spec is dropped, and spoiled, in turn.
//!
//! `cargo bench --bench mutants` prints Markdown tables. With `-- WORD` it takes the specs whose names hold the word.

use std::collections::BTreeSet;
use std::ops::Range;
use std::time::{Duration, Instant};

use sortal::{Law, Settings, Trial, Workbench};

const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Caught {
    OnLoading,
    ByTest,
    Never,
}

/// The text between the quotes of the string that follows `field`, at or after `from`.
fn string(text: &str, from: usize, field: &str) -> Option<Range<usize>> {
    let after = from + text[from..].find(field)?;
    let start = after + text[after..].find('"')? + 1;
    Some(start..start + text[start..].find('"')?)
}

/// With its first two variables exchanged, or else the left side again.
fn spoiled(from: &str, to: &str) -> String {
    let is_part = |character: char| character.is_alphanumeric() || "?_'".contains(character);
    let words: Vec<_> = to
        .split_inclusive(|character| !is_part(character))
        .map(|piece| piece.split_at(piece.trim_end_matches(|character| !is_part(character)).len()))
        .collect();
    let mut variables = words.iter().map(|word| word.0).filter(|word| word.starts_with('?'));
    let Some((first, second)) =
        variables.next().and_then(|first| Some((first, variables.find(|&other| other != first)?)))
    else {
        return from.to_owned();
    };
    let exchanged = |word| {
        if word == first {
            second
        } else if word == second {
            first
        } else {
            word
        }
    };
    words.iter().flat_map(|&(word, gap)| [exchanged(word), gap]).collect()
}

/// For each rewrite: its name, its head, the spec without it, and the spec with it spoiled.
fn mutants(text: &str) -> Vec<(String, String, [String; 2])> {
    let mutate = |(position, _): (usize, &str)| {
        let (from, named) = (string(text, position, "from:")?, text[..position].rfind("name:")?);
        let (name, to) = (string(text, named, "name:")?, string(text, from.end, "to:")?);
        let entry = text[..named].rfind('(')?..to.end + text[to.end..].find(')')? + 1;
        let head = text[from.clone()].split([' ', '#']).next()?.to_owned();
        let dropped = [&text[..entry.start], text[entry.end..].trim_start_matches(',')].concat();
        let spoilt = [&text[..to.start], &spoiled(&text[from], &text[to.clone()]), &text[to.end..]].concat();
        // One that waits for a feature is not part of this spec.
        (!text[entry].contains(" with: [")).then(|| (text[name].to_owned(), head, [dropped, spoilt]))
    };
    text.match_indices("from:").filter_map(mutate).collect()
}

fn causes(workbench: &mut Workbench, count: usize) -> BTreeSet<(Law, String)> {
    let mut trial = Trial::default();
    trial.count = count;
    let properties = workbench.test(&trial, |_| {}).into_iter().flat_map(|tested| tested.properties);
    properties
        .flat_map(|tried| tried.counterexamples.into_iter().map(move |found| (tried.property, found.cause)))
        .collect()
}

/// A counterexample counts if the spec itself has none with that cause, and it is about this rewrite.
fn hunt(mutant: &str, names: [&str; 2], known: &BTreeSet<(Law, String)>) -> Caught {
    let start = Instant::now();
    let Ok(mut workbench) = Workbench::from_spec(mutant) else { return Caught::OnLoading };
    let is_new = |cause: &(Law, String)| {
        !known.contains(cause)
            && (cause.0 == Law::Confluence || names.iter().any(|name| cause.1.contains(&format!("`{name}"))))
    };
    // The terms of a short run are the first of the usual one.
    let is_caught = [200, Trial::default().count]
        .into_iter()
        .any(|count| causes(&mut workbench, count).iter().any(is_new));
    if is_caught && start.elapsed() < PATIENCE { Caught::ByTest } else { Caught::Never }
}

fn main() {
    let word = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let mut results = [Vec::new(), Vec::new()];
    for (system, _) in Workbench::systems().into_iter().filter(|system| system.0.contains(&word)) {
        let mutants = mutants(&Workbench::spec_source(&system, &Settings::default()).expect("it is bundled"));
        let known = mutants
            .first()
            .map(|_| causes(&mut Workbench::new(&system).expect("it loads"), Trial::default().count))
            .unwrap_or_default();
        for (name, head, texts) in mutants {
            for (kind, text) in texts.iter().enumerate() {
                results[kind].push(hunt(text, [&name, &head], &known));
                if results[kind].last() == Some(&Caught::Never) {
                    eprintln!("missed: `{name}` of {system}, {}", ["dropped", "spoiled"][kind]);
                }
            }
        }
    }
    println!("| rewrite | mutants | refused on loading | found by `test` | caught |\n|---|---|---|---|---|");
    for (kind, all) in
        [("dropped", results[0].clone()), ("spoiled", results[1].clone()), ("either", results.concat())]
    {
        let [loading, test] = [Caught::OnLoading, Caught::ByTest]
            .map(|way| all.iter().filter(|&&caught| caught == way).count());
        println!(
            "| {kind} | {} | {loading} | {test} | {:.0}% |",
            all.len(),
            100.0 * (loading + test) as f64 / all.len() as f64
        );
    }
}
