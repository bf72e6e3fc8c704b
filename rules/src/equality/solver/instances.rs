//! Using laws and lemmas wherever their left sides fit.

use std::rc::Rc;

use super::exploring::Status;
use super::laws::Law;
use super::matching::{Match, Matcher, Values};
use super::view::View;
use super::{Instances, Solver, Task};
use crate::equality::{Cause, Detail, Lemma};
use crate::{Context, Doubt, Meaning, Node, Outcome, Role, Term, Terms, Work};

/// One round adds no more, so that the limit on uses is not overrun by far.
const MOST_IN_A_ROUND: usize = 3_000;
const STEPS_TO_TYPE: u64 = 200_000;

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
                if self.uses > enough || member.form.status == Status::Written && law.lemma.is_none() {
                    continue;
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
                        if !law.is_reversible && !is_bare && !self.judge.terms.identical(left, right) {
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

    /// The variables that a match may give a value of another type. The pattern settles the type of an argument of a
    /// name, of the subject of a `case` on a data type with no indices, and of a branch beside one that is no variable.
    /// With cumulativity it settles none, as a place may take more than the variable does.
    pub(super) fn unchecked_variables(&self, law: &Law) -> Vec<Context> {
        if self.judge.system.is_cumulative() {
            return law.variables.to_vec();
        }
        let (terms, mut checked) = (&*self.judge.terms, Vec::new());
        let is_hole = |term| matches!(terms.node(term), Node::Local(hole) if law.variables.contains(&hole));
        let has_plain_data =
            |term| is_hole(term) && terms.meaning(terms.binding(terms.scope(term)).1) == Some(Meaning::Data);
        for part in terms.subterms(law.pattern, |part| self.is_open(part)) {
            let head = terms.head(part);
            match (terms.node(part), terms.node(head)) {
                (Node::Apply(_, argument), Node::Global(_) | Node::Local(_)) if !is_hole(head) => {
                    checked.push(argument)
                }
                (Node::Case(subject, branches), _) if branches != Term::HOLE => {
                    checked.extend(has_plain_data(subject).then_some(subject));
                    let bodies: Vec<_> =
                        terms.branches(branches).map(|branch| terms.fields(branch.1).1).collect();
                    let settles = |&body: &Term| !is_hole(body) && !terms.ends_in_case(body);
                    if bodies.iter().any(settles) {
                        checked.extend(bodies);
                    }
                }
                _ => {}
            }
        }
        law.variables
            .iter()
            .copied()
            .filter(|&variable| !checked.contains(&terms.variable(variable)))
            .collect()
    }

    pub(super) fn may_use(&mut self, law: &Law, unchecked: &[Context], values: &Values) -> Outcome<bool> {
        if law.lemma.is_some() {
            let is_allowed = self.policy.instances == Instances::Anywhere
                || values.iter().all(|value| !self.is_open(value.1));
            // A lemma needs a typed value, and the graph does not know the types of a branch's fields.
            let terms = &*self.judge.terms;
            let mut variables = values.iter().flat_map(|value| terms.variables_after(self.base, value.1));
            if !is_allowed
                || values.len() < law.variables.len()
                || variables.any(|variable| terms.binding(variable).1 == Term::HOLE)
            {
                return Ok(false);
            }
        }
        let all = all_values(self.judge.terms, &law.variables, values);
        for &(variable, value) in values.iter().filter(|value| unchecked.contains(&value.0)) {
            let of = self.judge.terms.binding(variable).1;
            let of = self.judge.terms.substitute(of, &law.variables, &all);
            if of != Term::HOLE && !self.has_type(value, of)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn has_type(&mut self, value: Term, wanted: Term) -> Outcome<bool> {
        if self.policy.instances == Instances::Untyped {
            return Ok(true);
        }
        let typing = self.judge.typing;
        let types = self.judge.within(STEPS_TO_TYPE, |judge| typing.types(judge, value))?.unwrap_or_default();
        let mut is_sure = !types.is_empty();
        for of in types {
            if self.same(of, wanted) || typing.lies_within(&mut self.judge, of, wanted)? {
                return Ok(true);
            }
            let heads = self.judge.inquire(Detail::Results, |judge| {
                Ok([judge.reducer().head_form(of)?, judge.reducer().head_form(wanted)?])
            })?;
            let [first, second] =
                heads.map(|head| self.judge.terms.node(self.judge.terms.head(head)).shape());
            is_sure &=
                first != second && heads.iter().all(|&head| self.judge.terms.role(head) == Role::Rigid);
        }
        if !is_sure {
            self.doubt(Doubt::Pattern);
        }
        Ok(false)
    }
}

pub(super) fn all_values(terms: &Terms, variables: &[Context], values: &Values) -> Rc<[Term]> {
    let value = |&variable| {
        values.iter().find(|value| value.0 == variable).map_or(terms.variable(variable), |value| value.1)
    };
    variables.iter().map(value).collect()
}
