//! Using laws and lemmas wherever their left sides fit.

use std::rc::Rc;

use super::exploring::Status;
use super::laws::Law;
use super::matching::{Match, Matcher, Values};
use super::view::View;
use super::{Instances, Solver, Task};
use crate::equality::{Cause, Lemma};
use crate::{Context, Node, Outcome, Term, Terms, Work};

/// One round adds no more, so that the limit on uses is not overrun by far.
const MOST_IN_A_ROUND: usize = 3_000;

impl Solver<'_> {
    /// Tells whether the lemma is to be taken as an equation between functions instead.
    pub(super) fn add_lemma(&mut self, entry: Context) -> Outcome<bool> {
        if self.policy.instances == Instances::AsFunctions {
            return Ok(true);
        }
        let Some(lemma) = Lemma::open(self.judge.terms, entry, self.base) else { return Ok(false) };
        let variables: Rc<[Context]> = lemma.variables.into();
        let is_usable = |terms: &Terms, side| {
            !matches!(terms.node(side), Node::Local(hole) if variables.contains(&hole))
                && variables.iter().all(|&variable| terms.mentions(side, variable))
        };
        for (reversed, left, right) in [(false, lemma.left, lemma.right), (true, lemma.right, lemma.left)] {
            if !is_usable(self.judge.terms, left) {
                continue;
            }
            let normal = self
                .normal_form(left)?
                .filter(|&normal| normal != left && is_usable(self.judge.terms, normal));
            for pattern in [left].into_iter().chain(normal) {
                let (variables, lemma) = (variables.clone(), Some((entry, reversed)));
                self.laws.all.push(Rc::new(Law {
                    variables,
                    left,
                    right,
                    pattern,
                    lemma,
                    is_reversible: true,
                }));
                self.explore_fixed_parts(pattern);
            }
        }
        Ok(false)
    }

    fn explore_fixed_parts(&mut self, pattern: Term) {
        let terms = &*self.judge.terms;
        let is_fixed = |part| terms.loose(part) == 0 && !self.is_open(part);
        let parts =
            terms.subterms(pattern, |part| !is_fixed(part)).filter_map(|part| terms.node(part).children());
        let fixed: Vec<_> = parts.flat_map(<[Term; 2]>::from).filter(|&part| is_fixed(part)).collect();
        self.unexplored.extend(fixed);
    }

    pub(super) fn use_laws(&mut self, view: &mut View) -> Outcome<()> {
        let enough = self.uses + MOST_IN_A_ROUND;
        for (number, law) in self.laws.all.clone().into_iter().enumerate() {
            let is_bare = matches!(self.judge.terms.node(law.pattern), Node::Local(_));
            let unchecked = self.unchecked_variables(&law);
            self.judge.spend(2 * view.members.len() as u64)?;
            for position in 0..view.members.len() {
                let member = view.members[position];
                if self.uses > enough {
                    break;
                }
                let mut matcher = Matcher::new(self, view, &law.variables);
                let matches = match is_bare {
                    true => matcher.anywhere(law.pattern, member.form.term, Match::default())?,
                    false => matcher.at(law.pattern, member, &Match::default())?,
                };
                for found in matches {
                    if self.is_new(Task::Instantiate(number), found.witness, Term::HOLE)
                        && self.may_use(&law, &unchecked, &found.values)?
                    {
                        self.add_witness(&found);
                        let [left, right] = self.use_law(&law, &found.values);
                        self.unexplored.extend([found.witness, left, right]);
                        if !law.is_reversible
                            && !is_bare
                            && member.form.status != Status::Written
                            && !self.judge.terms.identical(left, right)
                        {
                            self.forms.all[member.position].status = Status::Spent;
                        }
                    }
                }
            }
        }
        self.graph.pay(&mut self.judge)
    }

    /// Tells the graph of one instance, and gives its sides. A variable with no value stays as it is.
    pub(super) fn use_law(&mut self, law: &Law, values: &Values) -> [Term; 2] {
        let values = all_values(self.judge.terms, &law.variables, values);
        let sides =
            [law.left, law.right].map(|side| self.judge.terms.substitute(side, &law.variables, &values));
        if self.same(sides[0], sides[1]) {
            return sides;
        }
        self.uses += 1;
        match law.lemma {
            Some((entry, reversed)) => {
                self.laws.used_lemma_at_variable |= values.iter().any(|&value| self.is_open(value));
                let [left, right] = if reversed { [sides[1], sides[0]] } else { sides };
                self.graph.union(self.judge.terms, left, right, Cause::Lemma { entry, values });
            }
            None => drop(self.instantiate((law.left, law.right), law.variables.clone(), values)),
        }
        sides
    }
}

pub(super) fn all_values(terms: &Terms, variables: &[Context], values: &Values) -> Rc<[Term]> {
    let value = |&variable| {
        values.iter().find(|value| value.0 == variable).map_or(terms.variable(variable), |value| value.1)
    };
    variables.iter().map(value).collect()
}
