//! A type system as data: its sorts, axioms, rules and rewrites.

mod rewrite;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use rewrite::{Pattern, Reading, Rewrite};

use crate::{Global, Meaning, Sort, SortMarks, Term, Terms};

#[derive(Clone, Debug, Default)]
pub struct System {
    pub sorts: Vec<String>,
    pub axioms: Vec<(Sort, Sort)>,
    pub rules: Vec<(Sort, Sort, Sort)>,
    pub cases: Vec<(Sort, Sort)>,
    /// Where `case` is allowed only with one live branch at most, so that it need not run.
    pub virtual_cases: Vec<(Sort, Sort)>,
    pub eta: bool,
    pub recursion: bool,
    /// The sorts that some rewrite's `when` asks about. Products are marked with these.
    pub tested_sorts: Vec<Sort>,
    /// Whether equal types have equal sorts. Being functional is not enough: `case v of {}` is one
    /// term at every sort, and recursions that never reach a head are all equal.
    pub keeps_sorts: bool,
    /// Whether every term has at most one type, as [`has_no_choices`](Self::has_no_choices) found.
    pub functional: bool,
    pub rewrites: Vec<Arc<Rewrite>>,
    /// The types of integer and of string literals, in a spec that has them.
    pub literal_types: Option<(Term, Term)>,
    pub has_equirecursion: bool,
    /// Some rewrite puts in a function, for a `?T X`, that the system's rules cannot type.
    pub has_untypable_redexes: bool,
}

impl System {
    pub fn sort_name(&self, sort: Sort) -> &str {
        &self.sorts[sort.0 as usize]
    }

    pub fn all_sorts(&self) -> impl Iterator<Item = Sort> + use<> {
        (0..self.sorts.len() as u32).map(Sort)
    }

    pub fn sorts_above(&self, sort: Sort) -> impl Iterator<Item = Sort> {
        self.axioms.iter().filter(move |axiom| axiom.0 == sort).map(|axiom| axiom.1)
    }

    pub fn product_sorts(&self, domain: Sort, codomain: Sort) -> impl Iterator<Item = Sort> {
        self.rules.iter().filter(move |rule| (rule.0, rule.1) == (domain, codomain)).map(|rule| rule.2)
    }

    /// Whether `sort` is like `*`: no other sort lies below it, so it classifies the types of programs.
    pub fn is_lowest(&self, sort: Sort) -> bool {
        !self.axioms.iter().any(|&(lower, upper)| upper == sort && lower != sort)
    }

    pub fn has_data(&self) -> bool {
        !self.cases.is_empty() || !self.virtual_cases.is_empty()
    }

    /// Whether a sort has at most one axiom, and two sorts at most one rule.
    pub fn has_no_choices(&self) -> bool {
        self.axioms.iter().all(|axiom| self.sorts_above(axiom.0).count() == 1)
            && self.rules.iter().all(|rule| self.product_sorts(rule.0, rule.1).count() == 1)
    }

    /// The sorts that can be the type of a type with a `case` at its head.
    pub fn sorts_of_cases(&self) -> BTreeSet<Sort> {
        let mut pending: Vec<_> = self.cases.iter().chain(&self.virtual_cases).map(|case| case.1).collect();
        let mut results = BTreeSet::new();
        while let Some(sort) = pending.pop() {
            if results.insert(sort) {
                // A `case` that gives a function may be applied.
                pending.extend(self.rules.iter().filter(|rule| rule.2 == sort).map(|rule| rule.1));
            }
        }
        self.axioms.iter().filter(|axiom| results.contains(&axiom.1)).map(|axiom| axiom.0).collect()
    }

    /// Whether some function can undo a rigid head.
    pub fn can_take_apart(&self) -> bool {
        !self.rewrites.is_empty() || self.has_data()
    }

    /// Puts a rewrite in force. What was reduced without it must not be reused.
    pub fn add_rewrite(&mut self, terms: &mut Terms, rule: Rewrite) {
        let declaration = terms.declaration_mut(rule.head);
        let longest = if let Meaning::Computing { arity } = declaration.meaning { arity } else { 0 };
        declaration.meaning = Meaning::Computing { arity: longest.max(rule.arguments.len() as u32) };
        declaration.rewrites.push(self.rewrites.len());
        self.rewrites.push(Arc::new(rule));
    }

    pub fn make_equirecursive(&mut self, terms: &mut Terms, constant: Global) {
        terms.declaration_mut(constant).meaning = Meaning::Equirecursive;
        self.has_equirecursion = true;
    }

    /// The mark for `sort`, which is empty unless a rewrite tests it.
    pub fn mark(&self, sort: Sort) -> SortMarks {
        self.tested_sorts.iter().position(|&tested| tested == sort).map_or(0, |bit| 1 << bit)
    }
}
