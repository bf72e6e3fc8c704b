//! A type system as data: its sorts, axioms, rules and rewrites.

mod order;
mod rewrite;
mod schemes;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use rewrite::{Pattern, Reading, Rewrite};
pub use schemes::{Level, Scheme, Schemes};

use crate::{Global, Meaning, Sort, SortMarks, Term, Terms};

#[derive(Clone, Debug, Default)]
pub struct System {
    /// The name of each, without a level.
    pub sorts: Vec<String>,
    /// Those that have levels.
    pub families: Vec<Sort>,
    pub schemes: Schemes,
    /// This and the next three list the instances of the schemes: with families, only those at low levels.
    pub axioms: Vec<(Sort, Sort)>,
    pub rules: Vec<(Sort, Sort, Sort)>,
    pub cases: Vec<(Sort, Sort)>,
    /// Where `case` is allowed only with one live branch at most, so that it need not run.
    pub virtual_cases: Vec<(Sort, Sort)>,
    pub eta: bool,
    pub recursion: bool,
    pub total: bool,
    /// The sorts that some rewrite's `when` asks about. Products are marked with these.
    pub tested_sorts: Vec<Sort>,
    /// Whether equal types have equal sorts. Being functional is not enough: `case v of {}` is one
    /// term at every sort, and recursions that never reach a head are all equal.
    pub keeps_sorts: bool,
    /// Whether every term has at most one type, or with cumulativity one least type.
    pub functional: bool,
    pub rewrites: Vec<Arc<Rewrite>>,
    /// The positions of those whose left sides have more than rigid constants and distinct variables.
    pub unusual_rewrites: Vec<usize>,
    /// The types of integer and of string literals, in a spec that has them.
    pub literal_types: Option<(Term, Term)>,
    pub has_equirecursion: bool,
    /// Some rewrite puts in a function, for a `?T X`, that the system's rules cannot type.
    pub has_untypable_redexes: bool,
}

impl System {
    pub fn sort_name(&self, sort: Sort) -> String {
        let name = &self.sorts[sort.family().0 as usize];
        if self.families.contains(&sort.family()) { format!("{name}{}", sort.level()) } else { name.clone() }
    }

    /// Fills in what follows from the schemes.
    pub fn list_instances(&mut self) {
        let levels = self.schemes.levels_near(&[]);
        let list = |schemes: &[Scheme]| {
            let mut seen = BTreeSet::new();
            let all = schemes.iter().flat_map(|scheme| scheme.instances(&[], &levels));
            let is_low = |sort: &Sort| levels.binary_search(&sort.level()).is_ok();
            all.filter(|sorts| sorts.iter().all(is_low) && seen.insert(sorts.clone())).collect::<Vec<_>>()
        };
        let pairs = |schemes| list(schemes).iter().map(|sorts| (sorts[0], sorts[1])).collect();
        let Schemes { axioms, rules, cases, virtual_cases, .. } = &self.schemes;
        (self.axioms, self.cases, self.virtual_cases) = (pairs(axioms), pairs(cases), pairs(virtual_cases));
        self.rules = list(rules).iter().map(|sorts| (sorts[0], sorts[1], sorts[2])).collect();
        self.functional = self.has_no_choices();
        self.keeps_sorts = self.functional && !self.is_cumulative() && self.sorts_of_cases().len() <= 1;
    }

    /// Of a family, those at low levels.
    pub fn all_sorts(&self) -> impl Iterator<Item = Sort> + use<> {
        let levels = if self.families.is_empty() { Vec::new() } else { self.schemes.levels_near(&[]) };
        let members = |sort: Sort| {
            let levels = if self.families.contains(&sort) { &levels[..] } else { &[0] };
            levels.iter().map(move |&level| sort.at(level))
        };
        (0..self.sorts.len() as u32).map(Sort).flat_map(members).collect::<Vec<_>>().into_iter()
    }

    pub fn sorts_above(&self, sort: Sort) -> impl Iterator<Item = Sort> {
        self.schemes.axioms.iter().flat_map(move |axiom| axiom.results(&[sort]))
    }

    pub fn sorts_below(&self, sort: Sort) -> impl Iterator<Item = Sort> {
        let axioms =
            self.schemes.axioms.iter().flat_map(move |axiom| axiom.instances(&[None, Some(sort)], &[0, 1]));
        axioms.map(|axiom| axiom[0]).filter(move |&lower| lower != sort)
    }

    pub fn product_sorts(&self, domain: Sort, codomain: Sort) -> impl Iterator<Item = Sort> {
        self.schemes.rules.iter().flat_map(move |rule| rule.results(&[domain, codomain]))
    }

    /// Whether `sort` is like `*`: no other sort lies below it, so it classifies the types of programs.
    pub fn is_lowest(&self, sort: Sort) -> bool {
        self.sorts_below(sort).next().is_none()
    }

    /// Whether the types of this sort may have any recursion, and data that is not positive.
    pub fn may_loop(&self, sort: Sort) -> bool {
        !self.total && self.is_lowest(sort)
    }

    pub fn has_data(&self) -> bool {
        !self.schemes.cases.is_empty() || !self.schemes.virtual_cases.is_empty()
    }

    /// Whether a sort has at most one axiom, and two sorts at most one rule.
    fn has_no_choices(&self) -> bool {
        let is_one = |sorts: &mut dyn Iterator<Item = Sort>| sorts.collect::<BTreeSet<_>>().len() <= 1;
        let has_one_least =
            |domain| self.all_sorts().all(|codomain| self.least_rules(domain, codomain).len() <= 1);
        self.axioms.iter().all(|axiom| is_one(&mut self.sorts_above(axiom.0)))
            && self.rules.iter().all(|rule| is_one(&mut self.product_sorts(rule.0, rule.1)))
            && (!self.is_cumulative() || self.all_sorts().all(has_one_least))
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
        let is_unusual = |part: &Pattern| match *part {
            Pattern::Rigid(head, _) => head == terms.declaration(rule.head).term || !terms.is_rigid(head),
            _ => part.may_shorten(),
        };
        if rule.repeated.is_some() || rule.arguments.iter().any(|argument| argument.any(&is_unusual)) {
            self.unusual_rewrites.push(self.rewrites.len());
        }
        let declaration = terms.declaration_mut(rule.head);
        let longest = if let Meaning::Computing { arity } = declaration.meaning { arity } else { 0 };
        declaration.meaning = Meaning::Computing { arity: longest.max(rule.arguments.len() as u32) };
        declaration.rewrites.push(self.rewrites.len());
        self.rewrites.push(Arc::new(rule));
    }

    /// Says that `constant` has all of its rewrites, so that it is rigid where none can match.
    pub fn seal(&self, terms: &mut Terms, constant: Global) {
        let declaration = terms.declaration_mut(constant);
        declaration.left_sides =
            Some(declaration.rewrites.iter().map(|&number| self.rewrites[number].left).collect());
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
