//! Whether equal types have equal sorts.
//!
//! That takes more than a functional system. A `case` with no branches is one term at each of its types,
//! and all headless recursions are equal, so each of those forms may be a type of one sort at most.

use std::collections::HashSet;

use crate::format::{Role, Sort};
use crate::terms::{NOTHING, Shape};
use crate::{Check, Checker};

impl Checker<'_> {
    pub fn keeps_sorts(&mut self) -> Check<bool> {
        if self.keeps_sorts.is_none() {
            let keeps = self.is_functional
                && self.system.subsorts.is_empty()
                && self.sorts_of_cases()? <= 1
                && self.sorts_of_recursions()? <= 1;
            self.keeps_sorts = Some(keeps);
        }
        Ok(self.keeps_sorts == Some(true))
    }

    /// How many sorts can be the type of a `case`, or of a `case` that is applied.
    fn sorts_of_cases(&mut self) -> Check<usize> {
        let system = self.system;
        let mut pending: Vec<_> =
            system.cases.iter().chain(&system.virtual_cases).map(|case| case[1]).collect();
        let mut reaching = HashSet::new();
        while let Some(sort) = pending.pop() {
            if reaching.insert(sort) {
                self.terms.spend(system.rules.len() / 32)?;
                pending.extend(system.rules.iter().filter(|rule| rule[2] == sort).map(|rule| rule[1]));
            }
        }
        Ok(system.axioms.iter().filter(|axiom| reaching.contains(&axiom[1])).count())
    }

    /// How many sorts can be the type of an equi-recursive constant with all of its arguments.
    fn sorts_of_recursions(&mut self) -> Check<usize> {
        let (system, mut sorts) = (self.system, HashSet::<Sort>::new());
        for constant in system.constants.iter().filter(|constant| constant.role == Role::Equirecursive) {
            let of = self.terms.row(constant.of)?;
            let (_, end) =
                self.with_probe(NOTHING, |checker, unknown| checker.reduced_telescope(of, unknown))?;
            match self.terms.view(end).0 {
                Shape::Sort(sort) => sorts.extend([sort]),
                Shape::Global(_) | Shape::Apply if self.as_rigid(end)?.is_some() => {}
                _ => sorts.extend(system.axioms.iter().map(|axiom| axiom[0])),
            }
        }
        Ok(sorts.len())
    }
}
