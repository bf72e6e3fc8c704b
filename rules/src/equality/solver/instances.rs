//! Using laws and lemmas wherever their left sides fit.

use std::rc::Rc;

use super::exploring::Status;
use super::laws::Law;
use super::matching::{Match, Matcher, Values};
use super::view::View;
use super::{LemmaUse, Solver, Task};
use crate::equality::{Cause, Role};
use crate::{Context, Doubt, Node, Outcome, Term, Terms};

/// One round adds no more, so that the limit on uses is not overrun by far.
const MOST_IN_A_ROUND: usize = 3_000;

impl Solver<'_> {
    pub(super) fn instantiate(&mut self, view: &mut View) -> Outcome<()> {
        let enough = self.uses + MOST_IN_A_ROUND;
        for (number, law) in self.laws.all.clone().into_iter().enumerate() {
            let is_bare = matches!(self.kernel.node(law.pattern), Node::Local(_));
            let unchecked = self.unchecked_variables(&law);
            self.kernel.spend(2 * view.members.len() as u64)?;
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
                        if !law.is_reversible && !is_bare && !self.kernel.terms.identical(left, right) {
                            self.forms.all[member.position].status = Status::Spent;
                        }
                    }
                }
            }
        }
        self.graph.pay(self.kernel)
    }

    /// Tells the graph of one instance, and gives its sides. A variable with no value stays as it is.
    pub(super) fn use_law(&mut self, law: &Law, values: &Values) -> [Term; 2] {
        let values = all_values(&self.kernel.terms, &law.variables, values);
        let sides =
            [law.left, law.right].map(|side| self.kernel.terms.substitute(side, &law.variables, &values));
        if self.same(sides[0], sides[1]) {
            return sides;
        }
        self.uses += 1;
        match law.lemma {
            Some((entry, reversed)) => {
                self.laws.used_lemma_at_variable |= values.iter().any(|&value| self.is_open(value));
                let [left, right] = if reversed { [sides[1], sides[0]] } else { sides };
                self.graph.union(self.kernel, left, right, Cause::Lemma { entry, values });
            }
            None if self.same(law.left, law.right) => {
                let cause = Cause::Instance {
                    general: (law.left, law.right),
                    variables: law.variables.clone(),
                    values,
                };
                self.graph.union(self.kernel, sides[0], sides[1], cause);
            }
            None => self.doubt(Doubt::Pattern),
        }
        sides
    }

    /// The variables that a match may give a value of another type: all but the arguments of a name.
    pub(super) fn unchecked_variables(&self, law: &Law) -> Vec<Context> {
        let (terms, mut unchecked) = (&self.kernel.terms, law.variables.to_vec());
        let is_hole = |term| matches!(terms.node(term), Node::Local(hole) if law.variables.contains(&hole));
        for part in terms.subterms(law.pattern, |part| self.is_open(part)) {
            let head = terms.head(part);
            if let Node::Apply(_, argument) = terms.node(part)
                && matches!(terms.node(head), Node::Global(_) | Node::Local(_))
                && !is_hole(head)
            {
                unchecked.retain(|&variable| terms.variable(variable) != argument);
            }
        }
        unchecked
    }

    pub(super) fn may_use(&mut self, law: &Law, unchecked: &[Context], values: &Values) -> Outcome<bool> {
        if law.lemma.is_some() {
            let is_allowed =
                self.policy.lemmas == LemmaUse::Anywhere || values.iter().all(|value| !self.is_open(value.1));
            // A lemma needs a typed value, and the graph does not know the types of a branch's fields.
            let terms = &self.kernel.terms;
            let mut variables = values.iter().flat_map(|value| terms.variables_after(self.base, value.1));
            if !is_allowed
                || values.len() < law.variables.len()
                || variables.any(|variable| terms.binding(variable).1 == Term::HOLE)
            {
                return Ok(false);
            }
        }
        let all = all_values(&self.kernel.terms, &law.variables, values);
        for &(variable, value) in values.iter().filter(|value| unchecked.contains(&value.0)) {
            let of = self.kernel.terms.binding(variable).1;
            let of = self.kernel.terms.substitute(of, &law.variables, &all);
            if of != Term::HOLE && !self.has_type(value, of)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn has_type(&mut self, value: Term, wanted: Term) -> Outcome<bool> {
        let types = self.kernel.types_outright(value)?;
        let mut is_sure = !types.is_empty();
        for of in types {
            if self.same(of, wanted) || self.kernel.equal(Context::EMPTY, of, wanted)? {
                return Ok(true);
            }
            let heads = self
                .kernel
                .recording(false, |kernel| Ok([kernel.head_form(of)?, kernel.head_form(wanted)?]))?;
            let [first, second] = heads.map(|head| self.kernel.node(self.kernel.terms.head(head)).shape());
            is_sure &= first != second && heads.iter().all(|&head| self.kernel.role(head) == Role::Rigid);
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
