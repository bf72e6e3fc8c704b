//! A spec's rewrites, whose left sides are linear higher-order patterns (Miller, 1991).

use std::sync::Arc;

use crate::{Context, Global, Name, SortMarks, Term};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// `?T X Y`, with the de Bruijn indices of the bound variables that the match may mention.
    Variable {
        number: usize,
        bound: Vec<u32>,
    },
    /// A constant, sort or literal, with its arguments.
    Rigid(Term, Arc<[Pattern]>),
    /// A variable that the pattern binds, with its arguments.
    Bound(u32, Arc<[Pattern]>),
    /// A product, whose domain must have the marked sorts.
    Product(SortMarks, Box<[Pattern; 2]>),
    Lambda(Box<[Pattern; 2]>),
    /// `(f : T) a`, for an application whose head never computes or is bound by the pattern.
    Path(Box<[Pattern; 3]>),
}

impl Pattern {
    pub fn parts(&self) -> &[Pattern] {
        match self {
            Pattern::Variable { .. } => &[],
            Pattern::Rigid(_, parts) | Pattern::Bound(_, parts) => parts,
            Pattern::Product(_, parts) | Pattern::Lambda(parts) => &parts[..],
            Pattern::Path(parts) => &parts[..],
        }
    }

    /// The numbers of the variables for which matching builds a λ.
    pub fn find_functions(&self, found: &mut Vec<usize>) {
        match self {
            Pattern::Variable { number, bound } if !bound.is_empty() => found.push(*number),
            _ => self.parts().iter().for_each(|part| part.find_functions(found)),
        }
    }

    /// Whether matching asks for the type of some subterm.
    pub fn has_path(&self) -> bool {
        matches!(self, Pattern::Path(_)) || self.parts().iter().any(Pattern::has_path)
    }
}

#[derive(Clone, Debug)]
pub struct Rewrite {
    pub name: Name,
    pub head: Global,
    pub arguments: Arc<[Pattern]>,
    /// The pattern variables, in order of their numbers.
    pub variables: Vec<Context>,
    /// The variables' types, and the equations that make the left side well typed.
    pub context: Context,
    /// The left side over `variables`, as written.
    pub left: Term,
    /// The right side, with the last variable as index 0.
    pub right: Term,
    /// Every way to type the left side. The four fields above are those of the first.
    pub readings: Arc<[Reading]>,
}

impl Rewrite {
    /// The variable that ends the last two arguments, if this is η for pairs. No other rule repeats one.
    pub fn repeated_variable(&self) -> Option<Context> {
        let [.., Pattern::Rigid(_, first), Pattern::Rigid(_, second)] = &*self.arguments else { return None };
        match first.last()? {
            last @ Pattern::Variable { number, .. } if Some(last) == second.last() => {
                Some(self.variables[*number])
            }
            _ => None,
        }
    }
}

/// One way to type a rewrite.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    /// The pattern variables, in order of their numbers.
    pub variables: Vec<Context>,
    /// Those, the witnesses, and the equations that make the left side well typed.
    pub context: Context,
    /// The left side over `variables`.
    pub left: Term,
    /// The right side, with the last variable as index 0.
    pub right: Term,
    /// The types of the terms whose shapes matching tests, each with what is known before the test.
    pub tested_types: Vec<(Context, Term)>,
}
