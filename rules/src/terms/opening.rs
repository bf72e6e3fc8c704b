//! Going down into a term, with each body opened at a variable, and back up.

use super::{Context, Node, Term, Terms};

/// The children of two terms, pair by pair.
#[derive(Clone, Copy, Debug)]
pub struct Opened {
    /// What the bound variable was replaced by, if it occurs.
    pub variable: Option<Context>,
    pub pairs: [(Term, Term); 2],
}

/// A move from `parent` to its first (0) or second (1) child.
#[derive(Clone, Copy, Debug)]
pub struct Descent {
    pub parent: Term,
    pub child: usize,
    /// What the second child is opened at.
    pub variable: Option<Context>,
}

impl Terms {
    /// The children of one node, or of two with the same shape, with any binder opened at one
    /// variable that is fresh for both and newer than `after`.
    pub fn open_pair(&mut self, left: Term, right: Term, after: Context) -> Option<Opened> {
        let (node, other) = (self.node(left), self.node(right));
        let ((first, second), (other_first, other_second)) = (node.children()?, other.children()?);
        if node.shape() != other.shape() {
            return None;
        }
        let mut opened = Opened { variable: None, pairs: [(first, other_first), (second, other_second)] };
        let user = if self.loose(second) > 0 { node } else { other };
        if let Some(name) = user.binder().filter(|_| self.loose(second) + self.loose(other_second) > 0) {
            let after = after.max(self.scope(left)).max(self.scope(right));
            let domain = if let Node::Let(..) = node { Term::HOLE } else { first };
            let variable = self.generic_variable(after, name, domain);
            opened.variable = Some(variable);
            opened.pairs[1] = (self.open(second, variable), self.open(other_second, variable));
        }
        Some(opened)
    }

    /// The children of a node, with the second opened at `variable`.
    pub fn children_at(&mut self, term: Term, variable: Option<Context>) -> [Term; 2] {
        let (first, second) = self.node(term).children().unwrap_or_default();
        [first, variable.map_or(second, |variable| self.open(second, variable))]
    }

    /// The inverse of [`open_pair`](Self::open_pair) for one term.
    pub fn reassemble(&mut self, term: Term, variable: Option<Context>, first: Term, second: Term) -> Term {
        let second = self.abstract_over(variable.as_slice(), second);
        self.rebuild(term, first, second)
    }

    /// The term at the top of `path`, with `term` at the bottom.
    pub fn plug(&mut self, path: &[Descent], term: Term) -> Term {
        path.iter().rev().fold(term, |term, descent| {
            let (first, second) = self.node(descent.parent).children().unwrap_or_default();
            match descent.child {
                0 => self.rebuild(descent.parent, term, second),
                _ => self.reassemble(descent.parent, descent.variable, first, term),
            }
        })
    }
}
