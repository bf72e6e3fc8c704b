//! Evaluating a stratum, semi-naively. A query is known only at run time, so one ascent program runs them all,
//! with the plan as data. It joins on the relations of the stratum. All others are complete, and are looked up.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;
use smallvec::smallvec;
use sortal_rules::{Budget, Work};

use super::program::{Argument, Rule, Step, Test};
use super::table::{Index, Row, Table, Value, key};
use crate::session::Session;
use crate::source::{Checked, Diagnostic};
use crate::syntax::datalog::Comparison;

const STEPS_PER_TRY: u64 = 20;
/// ascent keeps a row in several indices.
const COPIES: usize = 8;
const TRIES_BETWEEN_PAYMENTS: u64 = 4096;

/// A rule, and how many of its steps have been taken.
type Place = (usize, usize);

pub struct Evaluation<'a> {
    session: &'a mut Session,
    budget: &'a mut Budget,
    rules: &'a [Rule],
    pub tables: Vec<Table>,
    indices: FxHashMap<(usize, &'a [usize]), std::rc::Rc<Index>>,
    /// For each relation of the stratum, the places that read it.
    readers: FxHashMap<usize, Vec<Place>>,
    /// How many bindings wait, and how many rows are offered, for each key.
    sides: FxHashMap<(Place, u64), [u64; 2]>,
    unpaid: u64,
    /// Once this is set nothing more is derived, so the run soon ends.
    problem: Option<Diagnostic>,
}

impl<'a> Evaluation<'a> {
    pub fn new(
        session: &'a mut Session,
        budget: &'a mut Budget,
        rules: &'a [Rule],
        tables: Vec<Table>,
    ) -> Self {
        let (indices, readers, sides) = Default::default();
        Evaluation { session, budget, rules, tables, indices, readers, sides, unpaid: 0, problem: None }
    }

    /// Fills the tables of `relations`, whose rules these are.
    #[allow(clippy::collapsible_if, clippy::clone_on_copy, clippy::unit_arg, clippy::let_unit_value)]
    pub fn stratum(&mut self, relations: &[usize], rules: &[usize]) -> Checked<()> {
        self.readers = relations.iter().map(|&relation| (relation, Vec::new())).collect();
        for &rule in rules {
            for (position, step) in self.rules[rule].steps.iter().enumerate() {
                let readers = step.relation().and_then(|relation| self.readers.get_mut(&relation));
                readers.into_iter().for_each(|readers| readers.push((rule, position)));
            }
        }
        let (plans, held, this) = (self.rules, self.budget.held, &mut *self);
        let derived = ascent::ascent_run! {
            relation fact(usize, Row);
            relation reached(Place, Row);
            relation waiting(Place, u64, Row);
            relation offered(Place, u64, Row);

            reached(place, bindings) <--
                for &rule in rules,
                for (place, bindings) in this.advance((rule, 0), smallvec![Value::Missing; plans[rule].variables.len()]);

            waiting(place, key, bindings) <-- reached(place, bindings), if let Some(key) = this.wait(*place, bindings);
            offered(place, key, row) <-- fact(relation, row), for (place, key) in this.offer(*relation, row);

            reached(next, more) <--
                waiting(place, key, bindings), offered(place, key, row),
                for (next, more) in this.resume(*place, bindings, row);

            fact(plans[place.0].relation, head) <--
                reached(place, head), if place.1 == plans[place.0].steps.len();
        };
        derived.fact.iter().for_each(|(relation, row)| self.tables[*relation].push(row));
        self.budget.held =
            held + relations.iter().map(|&relation| self.tables[relation].bytes()).sum::<usize>();
        self.sides.clear();
        self.problem.take().map_or(Ok(()), Err)
    }

    /// Tells whether the run may go on.
    fn pay(&mut self, tries: u64) -> bool {
        self.unpaid += tries;
        if self.unpaid >= TRIES_BETWEEN_PAYMENTS && self.problem.is_none() {
            let steps = STEPS_PER_TRY.saturating_mul(std::mem::take(&mut self.unpaid));
            self.problem = self.session.attempt(self.budget, |checker| checker.spend(steps)).err();
        }
        self.problem.is_none()
    }

    /// A join cannot be stopped halfway, so a row pays for all its pairs before it may enter.
    fn admit(&mut self, place: Place, key: u64, side: usize) -> bool {
        let counts = self.sides.entry((place, key)).or_default();
        counts[side] += 1;
        let pairs = counts[1 - side];
        self.pay(1 + pairs)
    }

    fn wait(&mut self, place: Place, bindings: &Row) -> Option<u64> {
        let key = wanted_key(self.rules[place.0].steps.get(place.1)?, bindings);
        self.admit(place, key, 0).then_some(key)
    }

    fn offer(&mut self, relation: usize, row: &Row) -> Vec<(Place, u64)> {
        let keyed = |&place: &Place| {
            (place, key(self.rules[place.0].steps[place.1].known.iter().map(|&column| row[column])))
        };
        let mut offers: Vec<_> = self.readers[&relation].iter().map(keyed).collect();
        offers.retain(|&(place, key)| self.admit(place, key, 1));
        offers
    }

    fn resume(&mut self, (rule, taken): Place, bindings: &Row, row: &[Value]) -> Vec<(Place, Row)> {
        let bindings = self.unify(&self.rules[rule].steps[taken].arguments, row, bindings);
        bindings.map_or(Vec::new(), |bindings| self.advance((rule, taken + 1), bindings))
    }

    /// All that these bindings lead to, up to the next relation of the stratum. At the end that is the rule's head.
    fn advance(&mut self, place: Place, bindings: Row) -> Vec<(Place, Row)> {
        let (mut reached, mut seen) = (Vec::<(Place, Row)>::new(), rustc_hash::FxHashSet::default());
        self.descend(place, bindings, &mut |place, row| {
            // Most bindings lead to one row, which needs no table.
            seen.extend(reached.first().filter(|_| seen.is_empty()).map(|first| first.1.clone()));
            let is_new = reached.is_empty() || seen.insert(row.clone());
            reached.extend(is_new.then_some((place, row)));
            is_new
        });
        if self.problem.is_some() { Vec::new() } else { reached }
    }

    /// `keep` tells whether a row is new.
    fn descend(&mut self, (number, taken): Place, bindings: Row, keep: &mut dyn FnMut(Place, Row) -> bool) {
        let rule = &self.rules[number];
        let row = match rule.steps.get(taken) {
            None => rule.head.iter().map(|argument| value(argument, &bindings)).collect(),
            Some(step) if step.relation().is_some_and(|read| self.readers.contains_key(&read)) => bindings,
            Some(step) => {
                let mut go_on = |this: &mut Self| {
                    this.take(step, &bindings, |this, more| this.descend((number, taken + 1), more, keep))
                };
                return if taken % 16 == 15 { sortal_rules::recurse(|| go_on(self)) } else { go_on(self) };
            }
        };
        if keep((number, taken), row) {
            self.budget.held += COPIES
                * (size_of::<Row>() + rule.variables.len().max(rule.head.len()) * size_of::<Value>())
                / 2;
        }
    }

    /// Tells `found` of each way in which a step on complete relations holds.
    fn take(&mut self, step: &'a Step, bindings: &Row, mut found: impl FnMut(&mut Self, Row)) {
        let relation = match step.test {
            Test::Holds(relation) | Test::Fails(relation) => relation,
            Test::Compares(comparison) => {
                return self
                    .compare(comparison, step, bindings)
                    .into_iter()
                    .for_each(|more| found(self, more));
            }
        };
        let index = self.indices.entry((relation, &step.known));
        let index = index.or_insert_with(|| Index::of(&self.tables[relation], &step.known).into()).clone();
        for number in index.rows(wanted_key(step, bindings)) {
            let row = self.tables[relation].row(number).iter().copied().collect::<Row>();
            match (self.unify(&step.arguments, &row, bindings), step.test) {
                (Some(_), Test::Fails(_)) => return,
                (Some(more), _) if more == *bindings => return found(self, more),
                (Some(more), _) => found(self, more),
                (None, _) if self.problem.is_some() => return,
                (None, _) => {}
            }
        }
        if let Test::Fails(_) = step.test {
            found(self, bindings.clone());
        }
    }

    fn compare(&mut self, comparison: Comparison, step: &Step, bindings: &Row) -> Option<Row> {
        let [left, right] = [0, 1].map(|side| value(&step.arguments[side], bindings));
        let holds = match comparison {
            Comparison::Equal => return self.unify(&step.arguments[1..], &[left], bindings),
            Comparison::Different => self.unify(&step.arguments[1..], &[left], bindings).is_none(),
            Comparison::Less => self.order(left, right).is_lt(),
            Comparison::AtMost => self.order(left, right).is_le(),
            Comparison::Greater => self.order(left, right).is_gt(),
            Comparison::AtLeast => self.order(left, right).is_ge(),
        };
        holds.then(|| bindings.clone())
    }

    /// As answers are sorted.
    fn order(&mut self, left: Value, right: Value) -> Ordering {
        if let (Value::Number(left), Value::Number(right)) = (left, right) {
            return left.cmp(&right);
        }
        self.pay(10);
        super::cell(self.session, left).cmp(&super::cell(self.session, right))
    }

    fn unify(&mut self, arguments: &[Argument], row: &[Value], bindings: &Row) -> Option<Row> {
        let mut bindings = self.pay(1).then(|| bindings.iter().copied().collect::<Row>())?;
        for (argument, &value) in arguments.iter().zip(row) {
            match *argument {
                Argument::Variable(slot) if bindings[slot] == Value::Missing => bindings[slot] = value,
                Argument::Variable(slot) if bindings[slot] != value => return None,
                Argument::Constant(wanted) if wanted != value => return None,
                _ => {}
            }
        }
        // Patterns cost the most, so they come last.
        for (argument, &value) in arguments.iter().zip(row) {
            let Argument::Pattern(pattern) = argument else { continue };
            let Value::Term(subject) = value else { return None };
            let mut known = Vec::new();
            for &(unknown, slot) in &pattern.slots {
                match bindings[slot] {
                    Value::Term(value) => known.push((unknown, value.written)),
                    Value::Missing => {}
                    _ => return None,
                }
            }
            let found = self.session.attempt(self.budget, |checker| {
                pattern.matcher.term(checker, pattern.term, subject.written, subject.context, known)
            });
            for (unknown, value) in found.map_err(|problem| self.problem = Some(problem)).ok()?? {
                let mut slots = pattern
                    .slots
                    .iter()
                    .filter(|slot| slot.0 == unknown && bindings[slot.1] == Value::Missing);
                if let Some(&(_, slot)) = slots.next_back() {
                    bindings[slot] = Value::term(&self.session.terms, value, subject.context);
                }
            }
        }
        Some(bindings)
    }
}

fn value(argument: &Argument, bindings: &Row) -> Value {
    match *argument {
        Argument::Constant(value) => value,
        Argument::Variable(slot) => bindings[slot],
        _ => Value::Missing,
    }
}

fn wanted_key(step: &Step, bindings: &Row) -> u64 {
    key(step.known.iter().map(|&column| value(&step.arguments[column], bindings)))
}
