//! A spec's rewrites, whose left sides are higher-order patterns (Miller, 1991).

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

    /// Whether it is a function with an instance that η shortens. Those inside it are taken to have none.
    pub fn may_shorten(&self) -> bool {
        let Pattern::Lambda(parts) = self else { return false };
        match (&parts[1], parts[1].parts().last()) {
            (Pattern::Variable { .. }, _) => true,
            (Pattern::Lambda(_), _) => parts[1].may_shorten(),
            (Pattern::Product(..) | Pattern::Bound(0, _), _) => false,
            (_, Some(Pattern::Variable { bound, .. })) => bound.contains(&0),
            (_, Some(Pattern::Bound(0, arguments))) => arguments.is_empty(),
            (_, last) => last.is_some_and(Pattern::may_shorten),
        }
    }

    /// Whether this or a part of it passes `test`.
    pub fn any(&self, test: &impl Fn(&Pattern) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.any(test))
    }

    /// Whether matching asks for the type of some subterm.
    pub fn has_path(&self) -> bool {
        self.any(&|part| matches!(part, Pattern::Path(_)))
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
    /// Its confluence is its author's claim.
    pub trusted: bool,
    /// A variable that it has twice, which matches terms that are equal.
    pub repeated: Option<Context>,
    /// Variables by number, each with what it is promised to equal, written as `right` is.
    pub promises: Arc<[(usize, Term)]>,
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
