//! Equations with variables, used as steps.

use crate::term::Head::Bound;
use crate::term::{Kind, Term};

#[derive(Clone, Debug)]
pub struct Rule {
    /// The kinds of the free variables of the sides, by index.
    pub variables: Vec<Kind>,
    pub from: Term,
    pub to: Term,
}

impl Rule {
    pub fn both_ways(variables: &[Kind], [left, right]: [Term; 2]) -> [Rule; 2] {
        let rule = |from, to| Rule { variables: variables.to_vec(), from, to };
        [rule(left.clone(), right.clone()), rule(right, left)]
    }

    /// The step at the root of a term. `invent` supplies the variables that matching leaves open.
    pub fn apply(&self, term: &Term, invent: &dyn Fn(&Kind) -> Term) -> Option<Term> {
        let mut values = vec![None; self.variables.len()];
        matches(&self.from, term, 0, &mut values).then(|| {
            self.to.substituted(&|index, kind| values[index].clone().unwrap_or_else(|| invent(kind)))
        })
    }
}

fn matches(pattern: &Term, term: &Term, depth: usize, values: &mut [Option<Term>]) -> bool {
    match &pattern.head {
        Bound(index, kind) if *index >= depth => {
            term.kind() == *kind
                && term
                    .lowered(depth)
                    .is_some_and(|value| *values[index - depth].get_or_insert_with(|| value.clone()) == value)
        }
        head => {
            let mut pairs = pattern.parts.iter().zip(&term.parts).enumerate();
            *head == term.head
                && pairs.all(|(place, (pattern, part))| {
                    matches(pattern, part, depth + head.binders(place), values)
                })
        }
    }
}
