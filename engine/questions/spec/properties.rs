//! What can be told of a system from its sorts, axioms and rules alone. A family is taken at its low levels,
//! which its entries treat as they treat all.

use std::collections::BTreeMap;

use sortal_rules::{Sort, System};

/// Axioms (two sorts) or rules (three) that together deny a property.
pub type Counterexample = Vec<Vec<Sort>>;

const MOST_GUESSES: u32 = 200_000;

fn axioms(system: &System) -> Vec<Vec<Sort>> {
    system.axioms.iter().map(|axiom| vec![axiom.0, axiom.1]).collect()
}

fn rules(system: &System) -> Vec<Vec<Sort>> {
    system.rules.iter().map(|rule| vec![rule.0, rule.1, rule.2]).collect()
}

fn subsorts(system: &System) -> Vec<[Sort; 2]> {
    let pairs = system
        .all_sorts()
        .filter(|_| system.is_cumulative())
        .flat_map(|lower| system.all_sorts().map(move |upper| [lower, upper]));
    pairs.filter(|&[lower, upper]| lower != upper && system.is_subsort(lower, upper)).collect()
}

/// Two entries that differ only at `position`.
fn differing_at(entries: Vec<Vec<Sort>>, position: usize) -> Option<Counterexample> {
    let mut seen = rustc_hash::FxHashMap::default();
    entries.into_iter().find_map(|entry| {
        let rest = [&entry[..position], &entry[position + 1..]].concat();
        seen.insert(rest, entry.clone()).map(|earlier| vec![earlier, entry])
    })
}

pub fn not_functional(system: &System) -> Option<Counterexample> {
    differing_at(axioms(system), 1).or_else(|| differing_at(rules(system), 2))
}

/// In Barthe's sense: functional, and a sort above determines the sort below, or the codomain's.
pub fn not_injective(system: &System) -> Option<Counterexample> {
    not_functional(system)
        .or_else(|| differing_at(axioms(system), 0))
        .or_else(|| differing_at(rules(system), 1))
}

/// Two sorts that form no product.
pub fn not_full(system: &System) -> Option<[Sort; 2]> {
    let mut pairs =
        system.all_sorts().flat_map(|domain| system.all_sorts().map(move |codomain| [domain, codomain]));
    pairs.find(|&[domain, codomain]| system.least_rules(domain, codomain).is_empty())
}

/// Predicative means that sorts can be given levels which rise along each axiom, and with each
/// product at least as high as its parts. This gives the first axiom or rule that prevents it.
pub fn not_predicative(system: &System) -> Option<Vec<Sort>> {
    let entries = [axioms(system), rules(system)].concat();
    let lengths: Vec<_> = (1..=entries.len()).collect();
    entries.get(lengths.partition_point(|&length| has_levels(system, &entries[..length], false))).cloned()
}

/// Whether the system embeds in Luo's Extended Calculus of Constructions: predicative, except
/// for products into level 0.
pub fn fits_extended_calculus(system: &System) -> bool {
    has_levels(system, &[axioms(system), rules(system)].concat(), true)
}

fn has_levels(system: &System, entries: &[Vec<Sort>], lowest_is_impredicative: bool) -> bool {
    let (mut levels, subsorts): (BTreeMap<_, _>, _) =
        (system.all_sorts().map(|sort| (sort, 0)).collect(), subsorts(system));
    loop {
        let before = levels.clone();
        for &[lower, upper] in &subsorts {
            levels.insert(upper, levels[&lower].max(levels[&upper]));
        }
        for entry in entries {
            let level = |position: usize| levels[&entry[position]];
            let least = match entry.len() {
                2 => level(0) + 1,
                _ if lowest_is_impredicative && level(1) == 0 => 0,
                _ => level(0).max(level(1)),
            };
            levels.insert(entry[entry.len() - 1], least.max(level(entry.len() - 1)));
        }
        if levels == before || levels.values().any(|&level| level > levels.len()) {
            return levels == before;
        }
    }
}

/// A map of the sorts of `from` that sends each axiom, rule and subsort to one of `to`, if one is found.
pub fn morphism(from: &System, to: &System) -> Option<Vec<Sort>> {
    let (needed, available) = ([axioms(from), rules(from)].concat(), [axioms(to), rules(to)].concat());
    let available: rustc_hash::FxHashSet<_> = available.into_iter().collect();
    let (sources, targets): (Vec<_>, Vec<_>) = (from.all_sorts().collect(), to.all_sorts().collect());
    let positions: BTreeMap<_, _> = sources.iter().zip(0..).collect();
    let (raised, may_raise) = (subsorts(from), subsorts(to));
    let (mut images, mut next) = (Vec::<usize>::new(), 0);
    for _ in 0..MOST_GUESSES {
        let image = |entry: &[Sort]| {
            entry
                .iter()
                .map(|sort| Some(targets[*images.get::<usize>(positions[sort])?]))
                .collect::<Option<Vec<_>>>()
        };
        let fits = next > 0
            || needed.iter().filter_map(|entry| image(entry)).all(|entry| available.contains(&entry))
                && raised
                    .iter()
                    .filter_map(|pair| image(pair))
                    .all(|pair| pair[0] == pair[1] || may_raise.contains(&[pair[0], pair[1]]));
        if fits && images.len() == sources.len() {
            return Some(images.into_iter().map(|image| targets[image]).collect());
        }
        if fits && next < targets.len() {
            images.push(std::mem::take(&mut next));
        } else {
            next = images.pop()? + 1;
        }
    }
    None
}

/// Whether the two are one system under other names.
pub fn isomorphic(first: &System, second: &System) -> bool {
    let counts = |system: &System| {
        (system.all_sorts().count(), system.axioms.len(), system.rules.len(), system.is_cumulative())
    };
    counts(first) == counts(second) && morphism(first, second).is_some() && morphism(second, first).is_some()
}
