//! How sorts are ordered, and what a total system asks of the size of a constructor's fields.

use std::collections::{HashMap, HashSet};

use crate::contexts::EMPTY;
use crate::declarations::Meaning;
use crate::format::{Earlier, Line, Rule, Sort};
use crate::terms::{Shape, Term};
use crate::{Check, Checker, ensure, refuse};

const NO_SIZES: &str = "the sorts of a constructor's fields are not shown";

impl Checker<'_> {
    /// All that `steps` lead to from `start`, itself too.
    pub fn sorts_from(&mut self, steps: &[[Sort; 2]], start: Sort) -> Check<HashSet<Sort>> {
        self.terms.spend(steps.len())?;
        let mut next = HashMap::<Sort, Vec<Sort>>::new();
        steps.iter().for_each(|&[from, to]| next.entry(from).or_default().push(to));
        let (mut pending, mut reached) = (vec![start], HashSet::from([start]));
        while let Some(sort) = pending.pop() {
            pending.extend(next.remove(&sort).into_iter().flatten().filter(|&sort| reached.insert(sort)));
        }
        Ok(reached)
    }

    pub fn is_below(&mut self, lower: Sort, upper: Sort) -> Check<bool> {
        Ok(lower != upper && self.sorts_from(&self.system.axioms, lower)?.contains(&upper))
    }

    /// Whether the functions from a type of sort `field` into one of sort `data` can have that sort too.
    fn holds_field(&mut self, data: Sort, field: Sort) -> Check<bool> {
        let system = self.system;
        let (domains, codomains) =
            (self.sorts_from(&system.subsorts, field)?, self.sorts_from(&system.subsorts, data)?);
        let lowering: Vec<_> = system.subsorts.iter().map(|&[lower, upper]| [upper, lower]).collect();
        let results = self.sorts_from(&lowering, data)?;
        self.terms.spend(system.rules.len())?;
        Ok(system.rules.iter().any(|[first, second, third]| {
            domains.contains(first) && codomains.contains(second) && results.contains(third)
        }))
    }

    /// A field that is an argument of the result, as a parameter is, is not stored, and may have any size.
    pub fn check_sizes(&mut self, data: Term, products: Term, judgment: Option<Earlier>) -> Check {
        let (Some(mut line), Some(Meaning::Data { sort: own, .. })) = (judgment, self.meaning(data)) else {
            return refuse(NO_SIZES);
        };
        self.sort_of(EMPTY, line, products)?;
        let (fields, result) = self.telescope(products)?;
        let indices = self.terms.spine(result)?.1;
        for index in (0..fields.len() as u32).rev() {
            let Line::Judgment(.., Rule::Product(_, domain, codomain, _)) =
                self.proof.lines[self.unraised(line)? as usize]
            else {
                return refuse(NO_SIZES);
            };
            line = codomain;
            if !indices.contains(&self.terms.leaf(Shape::Bound(index))?) {
                let domain = self.unraised(domain)?;
                let sort = self.sort(self.typing(domain)?.of)?;
                ensure(self.holds_field(own, sort)?, "a field is too large for its data type")?;
                if self.is_below(own, sort)? {
                    self.large.insert(data);
                }
            }
        }
        Ok(())
    }

    fn unraised(&mut self, mut line: Earlier) -> Check<Earlier> {
        while let Line::Judgment(.., Rule::Cumulativity(premise)) = self.proof.lines[line as usize] {
            self.terms.spend(1)?;
            line = premise;
        }
        Ok(line)
    }
}
