//! Rewrites that overlap, and the conditions under which they may be used.
//!
//! Two rewrites that fit one term agree on it only if it meets the equations that typing their left sides
//! needs. The terms in the middle of an equation are not typed, so those equations are conditions on a step.

use crate::equality::Needs;
use crate::format::Sort;
use crate::terms::{NOTHING, Shape, Term};
use crate::{Check, Checker, deeper};

/// A condition is stored as a term of these shapes, so that it can be instantiated and shared.
pub const ALWAYS: Term = NOTHING;
pub const EQUAL: Shape = Shape::Ascribe;
pub const BOTH: Shape = Shape::Apply;
pub const EITHER: Shape = Shape::Case;
pub const FOR_ALL: Shape = Shape::Field;

#[derive(Clone, Copy, PartialEq)]
pub enum Guard {
    /// A condition under one binder for each of the rewrite's variables.
    Fixed(Term),
    /// The types in the left side show their form only once its variables have values.
    Varying,
}

/// A left side as it is being typed.
struct Reading {
    /// Those of the rewrite's variables, and then a probe for each binder above.
    values: Vec<Term>,
    variables: usize,
    needs: Needs,
}

impl Checker<'_> {
    pub fn guard(&mut self, rule: usize) -> Check<Guard> {
        if let Some(&guard) = self.guards.get(&rule) {
            return Ok(guard);
        }
        if !self.has_rival(rule)? {
            return Ok(*self.guards.entry(rule).or_insert(Guard::Fixed(ALWAYS)));
        }
        // Reading the rule may use it.
        self.guards.insert(rule, Guard::Varying);
        let (base, variables) = (self.probes.len(), self.system.rewrites[rule].variables.len());
        let levels = base as u32..(base + variables) as u32;
        let values =
            levels.clone().map(|level| self.terms.leaf(Shape::Probe(level))).collect::<Check<_>>()?;
        self.probes.resize(base + variables, NOTHING);
        let mut needs = Needs::default();
        let condition = self.condition(rule, values, &mut needs)?;
        self.probes.truncate(base);
        if let (Some(mut condition), None) = (condition, needs.debts) {
            for (index, level) in (0..).zip(levels.rev()) {
                condition = self.terms.bind_probe(condition, level, index)?;
            }
            self.guards.insert(rule, Guard::Fixed(condition));
        }
        Ok(self.guards[&rule])
    }

    /// Whether a rewrite that has matched with these values may be used. Its condition joins `needs`.
    pub fn permits(&mut self, rule: usize, values: &[Term], needs: &mut Needs) -> Check<bool> {
        let condition = match self.guard(rule)? {
            Guard::Fixed(condition) => Some(self.terms.instantiate(condition, values)?),
            Guard::Varying => self.condition(rule, values.to_vec(), needs)?,
        };
        condition.map(|condition| self.owe(rule, condition, needs)).transpose().map(|owed| owed.is_some())
    }

    fn has_rival(&mut self, rule: usize) -> Check<bool> {
        let rewrites = &self.system.rewrites;
        let own = self.terms.row(rewrites[rule].from)?;
        let Some(own_places) = self.places(own)? else { return Ok(false) };
        for other in rewrites.iter().filter(|other| !(other.trusted && rewrites[rule].trusted)) {
            let from = self.terms.row(other.from)?;
            let Some(places) = self.places(from)? else { continue };
            // Of the rewrites of one name, the first that fits is used.
            let skipped = usize::from(other.name == rewrites[rule].name);
            for (inner, places) in [(own, &places), (from, &own_places)] {
                for &place in places.iter().skip(skipped) {
                    if self.may_overlap([place, inner], 0)? {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    /// The parts of a left side that start with a name, the whole first.
    /// There are none if it has a path, since a spec is refused if such a rewrite overlaps another.
    fn places(&mut self, left: Term) -> Check<Option<Vec<Term>>> {
        let (mut pending, mut places) = (vec![left], Vec::new());
        while let Some(part) = pending.pop() {
            let (head, arguments) = self.terms.spine(part)?;
            pending.extend(arguments);
            match self.terms.view(head) {
                (Shape::Ascribe, _) => return Ok(None),
                (Shape::Global(_), _) => places.push(part),
                (shape, children) if shape.binds() => pending.extend(children),
                _ => {}
            }
        }
        Ok(Some(places))
    }

    /// Whether the shapes of two patterns let one term fit both. They share `depth` binders.
    fn may_overlap(&mut self, patterns: [Term; 2], depth: u32) -> Check<bool> {
        let [(head, arguments), (other, others)] =
            [self.terms.spine(patterns[0])?, self.terms.spine(patterns[1])?];
        let [(shape, parts), (other_shape, other_parts)] = [head, other].map(|head| self.terms.view(head));
        deeper(|| {
            match (shape, other_shape) {
                (Shape::Bound(index), _) | (_, Shape::Bound(index)) if index >= depth => return Ok(true),
                (Shape::Product(_), Shape::Product(_)) if !self.is_functional => {}
                _ if shape != other_shape => return Ok(false),
                _ => {}
            }
            let mut pairs: Vec<_> =
                arguments.into_iter().zip(others).map(|pair| (pair.into(), depth)).collect();
            if shape.binds() {
                pairs.extend([([parts[0], other_parts[0]], depth), ([parts[1], other_parts[1]], depth + 1)]);
            }
            for (pair, depth) in pairs {
                if !self.may_overlap(pair, depth)? {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }

    /// What typing a left side needs at these values, or `None` if nothing would give it a type.
    fn condition(&mut self, rule: usize, values: Vec<Term>, needs: &mut Needs) -> Check<Option<Term>> {
        let mut reading = Reading { variables: values.len(), values, needs: *needs };
        let condition = self.fits(self.terms.row(self.system.rewrites[rule].from)?, None, &mut reading)?;
        *needs = reading.needs;
        Ok(condition)
    }

    fn fits(&mut self, pattern: Term, expected: Option<Term>, reading: &mut Reading) -> Check<Option<Term>> {
        let (system, (head, arguments)) = (self.system, self.terms.spine(pattern)?);
        let (shape, parts) = self.terms.view(head);
        let mut options = Vec::new();
        self.nested(|checker| {
            let mut types = Vec::new();
            match shape {
                Shape::Bound(index) if index as usize >= reading.values.len() - reading.variables => {
                    options.push(Some(ALWAYS));
                }
                Shape::Bound(index) => types.push(checker.probes[checker.probes.len() - 1 - index as usize]),
                Shape::Global(global) => types.push(checker.terms.row(system.constants[global as usize].of)?),
                Shape::Integer(_) | Shape::Text(_) => {
                    if let Some(names) = system.literals {
                        let name = names[usize::from(matches!(shape, Shape::Text(_)))];
                        types.push(checker.terms.leaf(Shape::Global(name))?);
                    }
                }
                Shape::Sort(sort) => {
                    checker.terms.spend(system.axioms.len() / 32)?;
                    for axiom in system.axioms.iter().filter(|axiom| axiom[0] == sort) {
                        types.push(checker.terms.leaf(Shape::Sort(axiom[1]))?);
                    }
                }
                Shape::Product(marks) => {
                    for &[first, second, third] in &system.rules {
                        let [second, third] =
                            [second, third].map(|sort| checker.terms.leaf(Shape::Sort(sort)));
                        if !checker.is_functional || checker.mark(first) == marks {
                            let formed = checker.equal(third?, expected)?;
                            let inside = checker.binder_fits(parts, first, second?, reading)?;
                            options.push(checker.both(formed, inside)?);
                        }
                    }
                }
                Shape::Lambda => {
                    let product = checker.head_form(expected.unwrap_or(NOTHING), &mut reading.needs)?;
                    let (Shape::Product(_), [domain, codomain]) = checker.terms.view(product) else {
                        return Ok(());
                    };
                    let stated = checker.terms.instantiate(parts[0], &reading.values)?;
                    let agrees = checker.equal(stated, Some(domain))?;
                    for sort in 0..system.sorts.len() as Sort {
                        let inside = checker.binder_fits(parts, sort, codomain, reading)?;
                        options.push(checker.both(agrees, inside)?);
                    }
                }
                _ => {}
            }
            for of in types {
                options.push(checker.call_fits(of, &arguments, expected, reading)?);
            }
            Ok(())
        })?;
        if options.contains(&Some(ALWAYS)) {
            return Ok(Some(ALWAYS));
        }
        options.dedup();
        let mut options = options.into_iter().flatten();
        let Some(first) = options.next() else { return Ok(None) };
        options.try_fold(first, |rest, one| self.terms.make(EITHER, [rest, one])).map(Some)
    }

    /// A head of the type `of`, with these patterns as its arguments.
    fn call_fits(
        &mut self,
        mut of: Term,
        patterns: &[Term],
        expected: Option<Term>,
        reading: &mut Reading,
    ) -> Check<Option<Term>> {
        let mut condition = ALWAYS;
        for &pattern in patterns {
            let product = self.head_form(of, &mut reading.needs)?;
            let (Shape::Product(_), [domain, codomain]) = self.terms.view(product) else { return Ok(None) };
            let more = self.fits(pattern, Some(domain), reading)?;
            let Some(both) = self.both(condition, more)? else { return Ok(None) };
            let argument = self.terms.instantiate(pattern, &reading.values)?;
            (condition, of) = (both, self.terms.instantiate(codomain, &[argument])?);
        }
        let result = self.equal(of, expected)?;
        self.both(condition, Some(result))
    }

    /// A domain of this sort, and a body of the type `result`, which lies under the binder.
    fn binder_fits(
        &mut self,
        [domain, body]: [Term; 2],
        sort: Sort,
        result: Term,
        reading: &mut Reading,
    ) -> Check<Option<Term>> {
        let sort = self.terms.leaf(Shape::Sort(sort))?;
        let Some(outside) = self.fits(domain, Some(sort), reading)? else { return Ok(None) };
        let (domain, level) = (self.terms.instantiate(domain, &reading.values)?, self.probes.len() as u32);
        let inside = self.with_probe(domain, |checker, probe| {
            let result = checker.terms.instantiate(result, &[probe])?;
            reading.values.push(probe);
            let inside = checker.fits(body, Some(result), reading);
            reading.values.pop();
            inside
        })?;
        let inside = inside.map(|inside| self.for_all(inside, level)).transpose()?;
        self.both(outside, inside)
    }

    /// That `condition` holds whatever stands for the probes from `level` on.
    pub fn for_all(&mut self, mut condition: Term, level: u32) -> Check<Term> {
        while self.terms[condition].probes > level {
            let body = self.terms.bind_probe(condition, self.terms[condition].probes - 1, 0)?;
            condition = self.terms.make(FOR_ALL, [NOTHING, body])?;
        }
        Ok(condition)
    }

    fn equal(&mut self, found: Term, expected: Option<Term>) -> Check<Term> {
        match expected {
            Some(expected) if expected != found => self.terms.make(EQUAL, [found, expected]),
            _ => Ok(ALWAYS),
        }
    }

    fn both(&mut self, first: Term, second: Option<Term>) -> Check<Option<Term>> {
        Ok(match (first, second) {
            (ALWAYS, _) | (_, None) => second,
            (_, Some(ALWAYS)) => Some(first),
            (_, Some(second)) => Some(self.terms.make(BOTH, [first, second])?),
        })
    }
}
