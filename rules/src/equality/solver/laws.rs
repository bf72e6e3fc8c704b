//! Laws: equations that hold for all values of their variables, each used from left to right.

use std::cmp::Ordering;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::matching::as_hole;
use super::{Orientation, Solver};
use crate::{Context, Doubt, Meaning, Node, Outcome, Role, Term};

/// Completion may go on for ever. These many laws are allowed beyond one for each hypothesis.
const MOST_LAWS: usize = 40;
const LARGEST_LAW: u16 = 2_000;

pub(super) struct Law {
    pub variables: Rc<[Context]>,
    pub left: Term,
    pub right: Term,
    /// What is matched: the left side, or its normal form.
    pub pattern: Term,
    /// The hypothesis, and whether this reads it from right to left. Other laws are proved in the graph.
    pub lemma: Option<(Context, bool)>,
    /// Its converse is a law too.
    pub is_reversible: bool,
}

#[derive(Default)]
pub(super) struct Laws {
    pub all: Vec<Rc<Law>>,
    /// Two of them would overlap at a term that is its own part, as `f x x` and `f x (S x)` do.
    pub overlap_at_fixed_point: bool,
    /// Some reversible law has an instance that computes.
    pub compute_both_ways: bool,
    pub used_lemma_at_variable: bool,
    pub changes: usize,
}

impl Solver<'_> {
    /// The variables of these terms that stand for any value, oldest first.
    pub(super) fn variables_of(&self, sides: &[Term]) -> Vec<Context> {
        let mut variables: Vec<_> =
            sides.iter().flat_map(|&side| self.judge.terms.variables_after(self.base, side)).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// New variables of the same types.
    pub(super) fn copy(&mut self, variables: &[Context]) -> Vec<Term> {
        let (terms, mut parent, mut copies) = (&mut *self.judge.terms, self.base, Vec::new());
        for (position, &variable) in variables.iter().enumerate() {
            let (name, of) = terms.binding(variable);
            let of = terms.substitute(of, &variables[..position], &copies);
            let name = terms
                .text(name)
                .strip_prefix('?')
                .map(str::to_owned)
                .map_or(name, |plain| terms.intern(&plain));
            parent = terms.fresh_variable(parent, name, of);
            copies.push(terms.variable(parent));
        }
        copies
    }

    pub(super) fn add_law(&mut self, left: Term, right: Term) -> Outcome<()> {
        let variables: Rc<[Context]> = self.variables_of(&[left, right]).into();
        let terms = &*self.judge.terms;
        if terms.size(left).max(terms.size(right)) > LARGEST_LAW
            || self.laws.all.len() > MOST_LAWS + 2 * terms.equations(self.hypotheses).len()
        {
            self.uses = usize::MAX / 2;
            return Ok(());
        }
        let [forward, backward] = self.directions(left, right);
        // Injectivity will not make up for it.
        if !forward && !backward && [left, right].iter().any(|&side| terms.is_under_field(self.base, side)) {
            self.doubt(Doubt::Pattern);
        }
        let is_reversible = forward && backward && self.variables_of(&[left]) == self.variables_of(&[right]);
        for (left, right, _) in
            [(left, right, forward), (right, left, backward)].into_iter().filter(|law| law.2)
        {
            // A closed side is in the graph, where the other side has joined it.
            if self.is_open(left) && !self.judge.terms.identical(left, right) {
                self.check_pattern(left, &variables);
                if let Node::Local(variable) = self.judge.terms.node(left) {
                    self.add_examples(variable)?;
                }
                // A result with a variable of its own is not the simplest of its class, so a binder around it may stay apart.
                let (own, result) = (self.variables_of(&[left]), self.variables_of(&[right]));
                if result.iter().any(|variable| own.contains(variable))
                    && result.iter().any(|variable| !own.contains(variable))
                {
                    self.doubt(Doubt::Pattern);
                }
                let variables = variables.clone();
                self.laws.all.push(Rc::new(Law {
                    variables,
                    left,
                    right,
                    pattern: left,
                    lemma: None,
                    is_reversible,
                }));
                self.laws.changes += 1;
            }
        }
        Ok(())
    }

    /// Whether to use the equation from left to right, and from right to left.
    fn directions(&self, left: Term, right: Term) -> [bool; 2] {
        let terms = &*self.judge.terms;
        let is_bare = |side| self.is_open(side) && matches!(terms.node(side), Node::Local(_));
        let is_value =
            |side| self.judge.terms.role(side) == Role::Rigid || matches!(terms.node(side), Node::Lambda(..));
        let (first, second) = (self.variables_of(&[left]), self.variables_of(&[right]));
        let covers = [(&first, &second), (&second, &first)]
            .map(|(all, some)| some.iter().all(|one| all.contains(one)));
        let both = self.policy.orientation == Orientation::Both;
        match ([is_bare(left), is_bare(right)], [is_value(left), is_value(right)]) {
            ([false, true], [false, _]) if covers[0] => [true, false],
            ([true, false], [_, false]) if covers[1] => [false, true],
            ([false, false], [true, true]) => [false, false],
            ([false, false], [true, false]) => [both && covers[0], true],
            ([false, false], [false, true]) => [true, both && covers[1]],
            ([false, false], _) if covers[0] != covers[1] => covers,
            ([false, false], _) if both || !covers[0] => [true, true],
            ([false, false], _) => {
                let order = match terms.size(left).cmp(&terms.size(right)) {
                    Ordering::Equal if self.policy.orientation == Orientation::ByOrder => {
                        self.order(left, right)
                    }
                    order => order,
                };
                [order.is_ge(), order.is_le()]
            }
            (bare, _) => bare,
        }
    }

    /// Orders two terms of one size by the first place at which they differ, unless a variable stands there.
    fn order(&self, mut left: Term, mut right: Term) -> Ordering {
        let terms = &*self.judge.terms;
        loop {
            match (
                terms.size(left).cmp(&terms.size(right)),
                terms.node(left).children().zip(terms.node(right).children()),
            ) {
                (Ordering::Equal, Some((one, other))) if terms.identical(one.0, other.0) => {
                    (left, right) = (one.1, other.1)
                }
                (Ordering::Equal, Some((one, other))) => (left, right) = (one.0, other.0),
                (Ordering::Equal, None) if self.is_open(left) || self.is_open(right) => {
                    return Ordering::Equal;
                }
                (Ordering::Equal, None) => return left.cmp(&right),
                (order, _) => return order,
            }
        }
    }

    /// Doubts the search if matching may miss an instance of this left side.
    fn check_pattern(&mut self, pattern: Term, holes: &[Context]) {
        let terms = &*self.judge.terms;
        let (mut functions, mut doubt) = (FxHashSet::default(), None);
        let mut pending = vec![pattern];
        while let Some(part) = pending.pop() {
            let head = terms.head(part);
            match (as_hole(terms, part, holes), terms.node(head)) {
                (Some(_), _) if part == pattern => doubt = Some(Doubt::EveryTerm),
                (Some((hole, bound)), _) if !bound.is_empty() && !functions.insert(hole) => {
                    doubt = Some(Doubt::Pattern)
                }
                (Some(_), _) => {}
                (None, Node::Local(hole)) if holes.contains(&hole) => doubt = Some(Doubt::Pattern),
                _ if !self.is_open(part) => {}
                _ if terms.meaning(head) == Some(Meaning::Equirecursive) => doubt = Some(Doubt::Pattern),
                // Read backwards, the law may unfold a term to an infinite tree.
                _ if self.judge.system.has_equirecursion && terms.is_rigid(part) => {
                    doubt = Some(Doubt::Cycle)
                }
                _ => pending.extend(terms.node(part).children().into_iter().flat_map(<[Term; 2]>::from)),
            }
        }
        self.doubt = self.doubt.or(doubt);
    }
}
