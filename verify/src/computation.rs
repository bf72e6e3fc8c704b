//! The reason `computation`: too many steps to write down, so the verifier does them itself.
//!
//! It evaluates both sides lazily and compares the results. It may miss a step, which only makes it refuse.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use crate::declarations::Meaning;
use crate::equality::Needs;
use crate::format::Reason;
use crate::lazy::{Environment, Lazy, State, Value, bind, lazy, live, look_up};
use crate::overlaps::{ALWAYS, Guard};
use crate::terms::{NOTHING, Shape, Term};
use crate::{Check, Checker, deeper, limit, refuse};

/// For all the computations of one certificate.
const MOST_STEPS: u64 = 1_000_000_000;
const MOST_VALUES: usize = 30_000_000;
const DEEPEST: usize = 2_500_000;

struct Evaluator<'a, 'b> {
    checker: &'a mut Checker<'b>,
    needs: Needs,
    definitions: HashMap<Term, Lazy>,
    /// For each constant: the position, the patterns, the number of variables and the right side of its rewrites.
    rewrites: HashMap<Term, Rc<Vec<Rewrite>>>,
    /// Rewrites with conditions, and the values at which `needs` covers those.
    permitted: HashSet<(usize, Vec<Term>)>,
    depth: usize,
}

type Rewrite = (usize, Vec<Term>, usize, Term);

impl Checker<'_> {
    pub fn computation(&mut self, sides: [Term; 2]) -> Check<Needs> {
        let mut rewrites = HashMap::<Term, Rc<Vec<Rewrite>>>::new();
        for (number, rule) in self.system.rewrites.iter().enumerate() {
            let (head, patterns) = self.terms.spine(self.terms.row(rule.from)?)?;
            Rc::make_mut(rewrites.entry(head).or_default()).push((
                number,
                patterns,
                rule.variables.len(),
                self.terms.row(rule.to)?,
            ));
        }
        let mut evaluator = Evaluator {
            checker: self,
            needs: Needs::default(),
            definitions: HashMap::new(),
            rewrites,
            permitted: HashSet::new(),
            depth: 0,
        };
        let mut pending = vec![sides.map(|side| lazy(State::Delayed(side, None)))];
        while let Some([left, right]) = pending.pop() {
            if !Rc::ptr_eq(&left, &right) {
                let values = [evaluator.force(&left)?, evaluator.force(&right)?];
                pending.extend(evaluator.children(values)?.into_iter().flatten().rev());
            }
        }
        Ok(evaluator.needs)
    }
}

impl Evaluator<'_, '_> {
    fn spend(&mut self, steps: u64) -> Check {
        self.checker.computed += steps;
        limit(self.checker.computed <= MOST_STEPS && live() <= MOST_VALUES, "computation")
    }

    /// The pairs that are still to be compared, if the heads agree.
    fn children(&mut self, values: [Value; 2]) -> Check<Option<[[Lazy; 2]; 2]>> {
        self.spend(4)?;
        let terms = &self.checker.terms;
        Ok(match values {
            [Value::Atom(left), Value::Atom(right)] if left == right => None,
            [Value::Variable(left), Value::Variable(right)] if left == right => None,
            [Value::Closure(left, None), Value::Closure(right, None)] if left == right => None,
            [Value::Apply(first, second), Value::Apply(other_first, other_second)]
            | [Value::Case(first, second), Value::Case(other_first, other_second)] => {
                Some([[first, other_first], [second, other_second]])
            }
            [Value::Closure(left, outer), Value::Closure(right, other)]
                if terms[left].shape == terms[right].shape =>
            {
                // The count of steps never repeats, so the variable is fresh.
                let variable = terms[left]
                    .shape
                    .binds()
                    .then(|| lazy(State::Done(Value::Variable(self.checker.computed))));
                let [left, right] = [(left, outer), (right, other)].map(|(term, environment)| {
                    let [first, second] = terms[term].children;
                    let inner = variable
                        .clone()
                        .map_or(environment.clone(), |variable| bind(variable, environment.clone()));
                    (lazy(State::Delayed(first, environment)), lazy(State::Delayed(second, inner)))
                });
                Some([[left.0, right.0], [left.1, right.1]])
            }
            _ => return refuse("the sides compute to different terms"),
        })
    }

    fn descend<T>(&mut self, work: impl FnOnce(&mut Self) -> Check<T>) -> Check<T> {
        limit(self.depth < DEEPEST, "depth")?;
        self.depth += 1;
        let result = deeper(|| work(self));
        self.depth -= 1;
        result
    }

    fn force(&mut self, value: &Lazy) -> Check<Value> {
        let result = match value.0.take() {
            State::Done(result) => result,
            State::Delayed(term, environment) => {
                self.descend(|evaluator| evaluator.evaluate(term, environment))?
            }
            State::Running | State::Link(..) => return refuse("a value depends on itself"),
        };
        value.0.replace(State::Done(result.clone()));
        Ok(result)
    }

    fn delay(&mut self, term: Term, environment: &Environment) -> Check<Lazy> {
        let record = &self.checker.terms[term];
        let Shape::Bound(index) = record.shape else {
            return Ok(lazy(State::Delayed(term, environment.clone().filter(|_| record.loose > 0))));
        };
        self.spend(u64::from(index / 4))?;
        look_up(environment, index).map_or_else(|| refuse("a term has a loose index"), Ok)
    }

    fn evaluate(&mut self, mut term: Term, mut environment: Environment) -> Check<Value> {
        let mut arguments = Vec::new();
        'reduce: loop {
            self.spend(1)?;
            let (shape, [first, second]) = self.checker.terms.view(term);
            let mut value = match shape {
                Shape::Apply | Shape::Ascribe => {
                    if shape == Shape::Apply {
                        limit(arguments.len() < MOST_VALUES, "computation")?;
                        arguments.push(self.delay(second, &environment)?);
                    }
                    term = first;
                    continue;
                }
                Shape::Let | Shape::Rec => {
                    let value = self.delay(if shape == Shape::Let { first } else { term }, &environment)?;
                    (term, environment) = (second, bind(value, environment));
                    continue;
                }
                Shape::Case => {
                    let scrutinee = self.delay(first, &environment)?;
                    match self.select(&scrutinee, second)? {
                        Some((body, fields)) => {
                            (term, environment) =
                                (body, fields.into_iter().fold(environment, |rest, field| bind(field, rest)));
                            continue;
                        }
                        None => Value::Case(scrutinee, self.delay(second, &environment)?),
                    }
                }
                Shape::Bound(_) => self.delay(term, &environment).and_then(|value| self.force(&value))?,
                Shape::Global(_) | Shape::Local(_) => self.name(term)?,
                _ if second == NOTHING && first == NOTHING => Value::Atom(term),
                _ => Value::Closure(term, environment.take().filter(|_| self.checker.terms[term].loose > 0)),
            };
            loop {
                if let Some(next) = self.contract(&value)? {
                    (term, environment) = next;
                    continue 'reduce;
                }
                let Some(argument) = arguments.pop() else { return Ok(value) };
                match value {
                    Value::Closure(function, outer)
                        if self.checker.terms[function].shape == Shape::Lambda =>
                    {
                        (term, environment) =
                            (self.checker.terms[function].children[1], bind(argument, outer));
                        continue 'reduce;
                    }
                    stuck => value = Value::Apply(lazy(State::Done(stuck)), argument),
                }
            }
        }
    }

    fn name(&mut self, name: Term) -> Check<Value> {
        if !self.definitions.contains_key(&name) {
            let value = self.checker.contract(name, &Reason::Definition, &mut self.needs)?;
            let state = value.map_or(State::Done(Value::Atom(name)), |value| State::Delayed(value, None));
            self.definitions.insert(name, lazy(state));
        }
        self.force(&self.definitions[&name].clone())
    }

    /// The name or literal at the head of a value, and its arguments.
    fn spine(&mut self, mut value: Value) -> Check<Option<(Term, Vec<Lazy>)>> {
        let mut arguments = Vec::new();
        while let Value::Apply(function, argument) = value {
            self.spend(1)?;
            arguments.push(argument);
            value = self.force(&function)?;
        }
        arguments.reverse();
        Ok(if let Value::Atom(head) = value { Some((head, arguments)) } else { None })
    }

    fn select(&mut self, scrutinee: &Lazy, mut branches: Term) -> Check<Option<(Term, Vec<Lazy>)>> {
        let Some((head, fields)) = self.force(scrutinee).and_then(|value| self.spine(value))? else {
            return Ok(None);
        };
        let terms = &self.checker.terms;
        while let (Shape::Branch(constructor), [body, rest]) = terms.view(branches) {
            self.checker.computed += 1;
            if terms[head].shape == Shape::Global(constructor)
                && matches!(self.checker.meaning(head), Some(Meaning::Constructor(_)))
            {
                let under =
                    |body| Some(terms[body].children[1]).filter(|_| terms[body].shape == Shape::Field);
                let body = fields.iter().try_fold(body, |body, _| under(body));
                return Ok(body.filter(|&body| under(body).is_none()).map(|body| (body, fields)));
            }
            branches = rest;
        }
        Ok(None)
    }

    /// What a primitive or a rewrite makes of a value.
    fn contract(&mut self, value: &Value) -> Check<Option<(Term, Environment)>> {
        if !matches!(value, Value::Atom(_) | Value::Apply(..)) {
            return Ok(None);
        }
        let Some((mut head, arguments)) = self.spine(value.clone())? else { return Ok(None) };
        if let Some(Meaning::Primitive(_)) = self.checker.meaning(head) {
            for argument in &arguments {
                let Value::Atom(operand) = self.force(argument)? else { return Ok(None) };
                head = self.checker.terms.make(Shape::Apply, [head, operand])?;
            }
            return Ok(self
                .checker
                .contract(head, &Reason::Primitive, &mut self.needs)?
                .map(|result| (result, None)));
        }
        let Some(rewrites) = self.rewrites.get(&head).cloned() else { return Ok(None) };
        for (rule, patterns, count, result) in rewrites.iter() {
            self.spend(1 + *count as u64 / 8)?;
            let mut values = vec![None; *count];
            if self.match_all(patterns, &arguments, &mut values)?
                && let Some(environment) =
                    values.into_iter().rev().try_fold(None, |rest, value| Some(bind(value?, rest)))
                && self.permits(*rule, *count, &environment)?
            {
                return Ok(Some((*result, environment)));
            }
        }
        Ok(None)
    }

    /// Hands the values that a rewrite's condition mentions to the checker, as terms.
    fn permits(&mut self, rule: usize, count: usize, environment: &Environment) -> Check<bool> {
        let uses = match self.checker.guard(rule)? {
            Guard::Fixed(ALWAYS) => return Ok(true),
            Guard::Fixed(condition) => self.checker.terms[condition].uses,
            Guard::Varying => u32::MAX,
        };
        let base = self.checker.probes.len();
        let key = (rule, self.quote_all(count as u32, uses, environment, &mut HashMap::new())?);
        let permits = self.permitted.contains(&key) || self.checker.permits(rule, &key.1, &mut self.needs)?;
        self.checker.probes.truncate(base);
        self.permitted.extend(permits.then_some(key));
        Ok(permits)
    }

    /// The values of the first `count` indices, last first, as far as `uses` has their bits.
    fn quote_all(
        &mut self,
        count: u32,
        uses: u32,
        environment: &Environment,
        probes: &mut HashMap<u64, Term>,
    ) -> Check<Vec<Term>> {
        let mut terms = Vec::new();
        for index in (0..count).rev() {
            self.spend(1)?;
            if uses >> index.min(31) & 1 == 0 {
                terms.push(NOTHING);
                continue;
            }
            self.spend(u64::from(index / 4))?;
            let Some(value) = look_up(environment, index) else { return refuse("a term has a loose index") };
            terms.push(self.descend(|evaluator| evaluator.quote(&value, probes))?);
        }
        Ok(terms)
    }

    /// A value as a term, with a probe for each variable of a binder that was entered.
    fn quote(&mut self, value: &Lazy, probes: &mut HashMap<u64, Term>) -> Check<Term> {
        let (shape, parts) = match self.force(value)? {
            Value::Atom(term) => return Ok(term),
            Value::Variable(variable) => {
                let level = self.checker.probes.len() as u32;
                let probe = self.checker.terms.leaf(Shape::Probe(level))?;
                self.checker.probes.push(NOTHING);
                return Ok(*probes.entry(variable).or_insert(probe));
            }
            Value::Closure(term, environment) => {
                let record = self.checker.terms[term];
                let values = self.quote_all(record.loose, record.uses, &environment, probes)?;
                return self.checker.terms.instantiate(term, &values);
            }
            Value::Apply(function, argument) => (Shape::Apply, [function, argument]),
            Value::Case(scrutinee, branches) => (Shape::Case, [scrutinee, branches]),
        };
        let parts = self.descend(|evaluator| {
            Ok([evaluator.quote(&parts[0], probes)?, evaluator.quote(&parts[1], probes)?])
        })?;
        self.checker.terms.make(shape, parts)
    }

    fn match_all(
        &mut self,
        patterns: &[Term],
        subjects: &[Lazy],
        values: &mut [Option<Lazy>],
    ) -> Check<bool> {
        let mut fits = patterns.len() == subjects.len();
        for (&pattern, subject) in patterns.iter().zip(subjects) {
            fits = fits && deeper(|| self.matches(pattern, subject, values))?;
        }
        Ok(fits)
    }

    /// Under a binder it knows only the patterns `?B` and `?T X`.
    fn matches(&mut self, pattern: Term, subject: &Lazy, values: &mut [Option<Lazy>]) -> Check<bool> {
        self.spend(1)?;
        let mut set = |index: u32, value| {
            values.get_mut(index as usize).is_some_and(|slot| slot.replace(value).is_none())
        };
        let (shape, [first, second]) = self.checker.terms.view(pattern);
        if let Shape::Bound(index) = shape {
            return Ok(set(index, subject.clone()));
        }
        let (subject, terms) = (self.force(subject)?, &mut self.checker.terms);
        if let (Shape::Product(_), Value::Closure(product, environment)) = (shape, &subject) {
            let ((found, [domain, body]), (kind, [function, argument])) =
                (terms.view(*product), terms.view(second));
            let (index, value) = match (kind, terms[function].shape, terms[argument].shape) {
                _ if found != shape => return Ok(false),
                (Shape::Bound(index @ 1..), ..) if terms[body].uses & 1 == 0 => {
                    (index, State::Delayed(body, bind(lazy(State::Running), environment.clone())))
                }
                (Shape::Apply, Shape::Bound(index @ 1..), Shape::Bound(0)) => {
                    (index, State::Delayed(terms.make(Shape::Lambda, [domain, body])?, environment.clone()))
                }
                _ => return Ok(false),
            };
            return Ok(set(index - 1, lazy(value))
                && self.match_all(
                    &[first],
                    &[lazy(State::Delayed(domain, environment.clone()))],
                    values,
                )?);
        }
        let (mut wanted, mut patterns) = (pattern, Vec::new());
        while let (Shape::Apply, [function, argument]) = terms.view(wanted) {
            patterns.insert(0, argument);
            wanted = function;
        }
        let Some((head, arguments)) = self.spine(subject)? else { return Ok(false) };
        Ok(head == wanted && self.match_all(&patterns, &arguments, values)?)
    }
}
