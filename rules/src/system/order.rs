//! How sorts lie above each other: by axioms, and by cumulativity.

use rustc_hash::FxHashSet;

use super::{Scheme, System};
use crate::Sort;

impl System {
    pub fn is_cumulative(&self) -> bool {
        !self.schemes.subsorts.is_empty()
    }

    /// All that `steps` lead to from `sort`, itself too, up to the levels near `level`.
    fn reached(&self, steps: &[Scheme], sort: Sort, level: u32) -> FxHashSet<Sort> {
        let near = self.schemes.levels_near(&[sort.level(), level]);
        let (mut pending, mut reached) = (vec![sort], FxHashSet::default());
        while let Some(sort) = pending.pop() {
            if near.last().is_some_and(|&highest| sort.level() <= highest) && reached.insert(sort) {
                pending.extend(
                    steps.iter().flat_map(|step| step.instances(&[Some(sort)], &near)).map(|step| step[1]),
                );
            }
        }
        reached
    }

    pub fn is_subsort(&self, lower: Sort, upper: Sort) -> bool {
        lower == upper
            || self.is_cumulative()
                && self.reached(&self.schemes.subsorts, lower, upper.level()).contains(&upper)
    }

    /// Whether one axiom or more lead from `lower` to another sort, `upper`.
    pub fn is_below(&self, lower: Sort, upper: Sort) -> bool {
        lower != upper && self.reached(&self.schemes.axioms, lower, upper.level()).contains(&upper)
    }

    /// The rules that give a product its least sorts, once its domain and codomain are raised to fit them.
    pub fn least_rules(&self, domain: Sort, codomain: Sort) -> Vec<[Sort; 3]> {
        let (highest, near) = (
            domain.level().max(codomain.level()),
            self.schemes.levels_near(&[domain.level(), codomain.level()]),
        );
        let [domains, codomains] = [domain, codomain].map(|sort| {
            let raised = self.reached(&self.schemes.subsorts, sort, highest).into_iter();
            raised.filter(|sort| near.binary_search(&sort.level()).is_ok()).collect::<Vec<_>>()
        });
        let mut rules = Vec::new();
        for (&first, &second) in
            domains.iter().flat_map(|first| codomains.iter().map(move |second| (first, second)))
        {
            rules.extend(self.product_sorts(first, second).map(|result| [first, second, result]));
        }
        // Of the rules with one result, that which raises least comes first.
        rules.sort_unstable_by_key(|&[first, second, result]| {
            (result.level(), result, u8::from(first != domain) + u8::from(second != codomain), first, second)
        });
        let (mut least, mut covered) = (Vec::<[Sort; 3]>::new(), FxHashSet::default());
        let top = rules.last().map_or(0, |rule| rule[2].level());
        for rule in rules {
            if !covered.contains(&rule[2]) {
                let above = self.reached(&self.schemes.subsorts, rule[2], top);
                least.retain(|earlier| !above.contains(&earlier[2]));
                covered.extend(above);
                least.push(rule);
            }
        }
        least
    }

    /// Whether a type of sort `data` can have a field of sort `field`: it is no larger, or `data` is impredicative.
    pub fn holds_field(&self, data: Sort, field: Sort) -> bool {
        self.least_rules(field, data).iter().any(|rule| self.is_subsort(rule[2], data))
    }
}
