//! An index of left sides, so that a rewrite is laid only over those that it may overlap.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::system::{Pattern, Rewrite};
use crate::{System, Term, Terms};

/// Rewrites by a constant in them, then by the first argument of it that starts with a constant, and by that one.
type Table = FxHashMap<Term, BTreeMap<Option<usize>, FxHashMap<Term, Vec<usize>>>>;

/// The whole left sides, and all of their parts.
pub struct Rivals([Table; 2]);

/// Each constant with its arguments, the whole first.
fn calls<'a>(terms: &Terms, rule: &'a Rewrite) -> Vec<(Term, &'a [Pattern])> {
    let (mut calls, mut pending) = (
        vec![(terms.declaration(rule.head).term, &rule.arguments[..])],
        Vec::from_iter(rule.arguments.iter()),
    );
    while let Some(part) = pending.pop() {
        calls.extend(constant(part).map(|head| (head, part.parts())));
        pending.extend(part.parts());
    }
    calls
}

fn constant(pattern: &Pattern) -> Option<Term> {
    if let Pattern::Rigid(head, _) = *pattern { Some(head) } else { None }
}

impl Rivals {
    pub fn of(terms: &Terms, system: &System) -> Rivals {
        let mut tables = [Table::default(), Table::default()];
        for (number, rule) in system.rewrites.iter().enumerate() {
            for (place, (head, arguments)) in calls(terms, rule).into_iter().enumerate() {
                let (position, first) = arguments
                    .iter()
                    .enumerate()
                    .find_map(|(position, part)| Some((position, constant(part)?)))
                    .unzip();
                for table in &mut tables[usize::from(place > 0)..] {
                    table
                        .entry(head)
                        .or_default()
                        .entry(position)
                        .or_default()
                        .entry(first.unwrap_or_default())
                        .or_default()
                        .push(number);
                }
            }
        }
        Rivals(tables)
    }

    /// The positions of those that may fit a part of `rule`, or have a part that it may fit.
    pub(super) fn to(&self, terms: &Terms, rule: &Rewrite) -> BTreeSet<usize> {
        let mut found = BTreeSet::new();
        for (place, (head, arguments)) in calls(terms, rule).into_iter().enumerate() {
            for (position, rules) in self.0[usize::from(place == 0)].get(&head).into_iter().flatten() {
                match position.and_then(|position| constant(arguments.get(position)?)) {
                    Some(own) => found.extend(rules.get(&own).into_iter().flatten()),
                    None => found.extend(rules.values().flatten()),
                }
            }
        }
        found
    }
}
