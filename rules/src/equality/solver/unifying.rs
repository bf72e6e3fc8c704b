//! Unifying two patterns, up to the closed equations of the graph.

use super::Solver;
use super::matching::{Match, Matcher, Values, have_one_shape, is_fixed};
use super::view::View;
use crate::{Context, Doubt, Node, Outcome, Term, Terms, Work};

#[derive(Clone, Default)]
pub(super) struct Unifier {
    /// No value mentions a hole that has one.
    pub values: Values,
    /// Some part of it holds only by the hypotheses.
    pub needs_hypotheses: bool,
    /// Some hole would have to be its own part, and has been given no value.
    pub is_circular: bool,
}

impl Unifier {
    pub fn apply(&self, terms: &mut Terms, term: Term) -> Term {
        let (holes, values): (Vec<_>, Vec<_>) = self.values.iter().copied().unzip();
        terms.substitute(term, &holes, &values)
    }

    pub fn bind(&mut self, terms: &mut Terms, hole: Context, value: Term) {
        self.values.iter_mut().for_each(|known| known.1 = terms.substitute(known.1, &[hole], &[value]));
        self.values.push((hole, value));
    }
}

pub(super) struct Unification<'a, 'b> {
    pub solver: &'a mut Solver<'b>,
    pub view: &'a mut View,
    pub holes: &'a [Context],
    /// A closed term from each class that has several forms.
    pub crowded: &'a [Term],
}

impl Unification<'_, '_> {
    /// The unifiers under which the top layers are one. Whole instances that are in the graph need none.
    pub fn by_shape(
        &mut self,
        left_whole: Term,
        right_whole: Term,
        so_far: Unifier,
    ) -> Outcome<Vec<Unifier>> {
        let nodes = [left_whole, right_whole].map(|side| self.solver.judge.terms.node(side));
        let mut found = Vec::new();
        if let Some((left, right)) = nodes[0].children().zip(nodes[1].children())
            && have_one_shape(&self.solver.judge, left_whole, right_whole)
        {
            for unifier in crate::recurse(|| self.unify(left.0, right.0, so_far))? {
                found.extend(crate::recurse(|| self.unify(left.1, right.1, unifier))?);
            }
        }
        Ok(found)
    }

    fn unify(&mut self, left: Term, right: Term, mut so_far: Unifier) -> Outcome<Vec<Unifier>> {
        self.solver.judge.spend(20)?;
        let terms = &mut self.solver.judge.terms;
        let [left, right] = [left, right].map(|side| so_far.apply(terms, side));
        if terms.identical(left, right) {
            return Ok(vec![so_far]);
        }
        let hole = |terms: &Terms, side| match terms.node(side) {
            Node::Local(hole) if self.holes.contains(&hole) => Some(hole),
            _ => None,
        };
        for (side, other) in [(left, right), (right, left)] {
            if let Some(hole) =
                hole(terms, side).filter(|&hole| terms.loose(other) == 0 && !terms.mentions(other, hole))
            {
                so_far.bind(terms, hole, other);
                return Ok(vec![so_far]);
            }
        }
        let is_own_part = |side, other| hole(terms, side).is_some_and(|hole| terms.mentions(other, hole));
        if is_own_part(left, right) || is_own_part(right, left) {
            let mut found = self.in_one_class(left, right, &so_far)?;
            found.push(Unifier { is_circular: true, ..so_far });
            return Ok(found);
        }
        if [left, right]
            .iter()
            .any(|&side| terms.head(side) != side && hole(terms, terms.head(side)).is_some())
        {
            self.solver.doubt(Doubt::Pattern);
            return Ok(Vec::new());
        }
        if is_fixed(terms, left, self.holes)
            && is_fixed(terms, right, self.holes)
            && self.solver.same(left, right)
        {
            return Ok(vec![Unifier { needs_hypotheses: true, ..so_far }]);
        }
        let mut found = self.in_one_class(left, right, &so_far)?;
        found.extend(self.by_shape(left, right, so_far)?);
        Ok(found)
    }

    fn in_one_class(&mut self, left: Term, right: Term, so_far: &Unifier) -> Outcome<Vec<Unifier>> {
        let mut found = Vec::new();
        if self.solver.judge.terms.loose(left) + self.solver.judge.terms.loose(right) > 0 {
            return Ok(found);
        }
        for &subject in self.crowded {
            let (mut matcher, mut matches) = (Matcher::new(self.solver, self.view, self.holes), Vec::new());
            for first in matcher.anywhere(left, subject, Match::default())? {
                matches.extend(matcher.anywhere(right, subject, first)?);
            }
            for both in matches {
                if both.values.iter().all(|value| !self.solver.is_open(value.1)) {
                    self.solver.add_witness(&both);
                    let mut unifier = Unifier { needs_hypotheses: true, ..so_far.clone() };
                    both.values
                        .iter()
                        .for_each(|&(hole, value)| unifier.bind(self.solver.judge.terms, hole, value));
                    found.push(unifier);
                }
            }
        }
        Ok(found)
    }
}
