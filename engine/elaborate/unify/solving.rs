//! Solving `?m x y == t`, where that has one solution.

use rustc_hash::FxHashMap;
use sortal_rules::{Context, Entry, Node, Outcome, Term, Work, recurse};

use super::{Equation, Meta, Purpose, Refinements, Unifier};
use crate::syntax::{estimated_type, plain_name};

const STEPS_TO_NORMALISE: u64 = 1_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Obstacle {
    NotYet,
    Never,
}

type Solved<T> = Result<T, Obstacle>;

/// Putting a term into the words of one metavariable.
struct Translation<'a> {
    head: Term,
    parameters: &'a [Term],
    known: &'a Refinements,
    done: FxHashMap<Term, Term>,
}

impl Unifier<'_> {
    pub(super) fn solve_either(&mut self, equation: Equation) -> Outcome<Solved<()>> {
        let [first, second] = equation.sides;
        let [left, right] = equation.sides.map(|side| self.checker.terms.spine(side));
        if left.0 == right.0 {
            if left.1.len() != right.1.len() || !self.is_pattern(&left.1) || !self.is_pattern(&right.1) {
                return Ok(Err(Obstacle::NotYet));
            }
            let kept: Vec<_> = left.1.iter().zip(&right.1).map(|pair| pair.0 == pair.1).collect();
            return Ok(self.prune(left.0, &kept));
        }
        // The newer one has the larger context.
        let mut result = Err(Obstacle::Never);
        for (side, other) in if left.0 > right.0 {
            [(first, second), (second, first)]
        } else {
            [(second, first), (first, second)]
        } {
            if let Some(meta) = self.flexible(side).filter(|_| result.is_err()) {
                let other = self.fill(other);
                result =
                    self.solve(equation, meta, side, other)?.or_else(|obstacle| result.or(Err(obstacle)));
            }
        }
        Ok(result)
    }

    /// Distinct variables.
    fn is_pattern(&self, arguments: &[Term]) -> bool {
        let terms = &*self.checker.terms;
        let is_variable = |&argument: &Term| {
            matches!(terms.node(argument), Node::Local(variable) if matches!(terms.last_entry(variable), Entry::Variable(..)))
                && self.findings.metas.get(argument).is_none()
        };
        let is_distinct =
            || arguments.iter().enumerate().all(|(position, one)| !arguments[..position].contains(one));
        arguments.iter().all(is_variable) && (arguments.is_sorted_by(|one, next| one < next) || is_distinct())
    }

    fn solve(&mut self, equation: Equation, meta: Meta, side: Term, other: Term) -> Outcome<Solved<()>> {
        let ((head, arguments), known) =
            (self.checker.terms.spine(side), self.refinements(equation.context)?);
        if meta.purpose == Purpose::Later
            || meta.solution.is_some()
            || arguments.len() < meta.arity
            || !self.is_pattern(&arguments)
            || arguments[meta.arity..]
                .iter()
                .any(|&argument| known.value(self.checker.terms, argument).is_some())
        {
            return Ok(Err(Obstacle::NotYet));
        }
        let mut translation =
            Translation { head, parameters: &arguments, known: &known, done: FxHashMap::default() };
        let mut value = self.translate(&mut translation, other);
        if value == Err(Obstacle::Never) {
            // What may not occur may still be computed away.
            let normal =
                self.checker.turn(STEPS_TO_NORMALISE, |checker| checker.reducer().normal_form(other))?;
            let normal = self.fill(normal.unwrap_or(other));
            if self.checker.terms.identical(normal, side) {
                return Ok(Ok(()));
            }
            value = self.translate(&mut translation, normal);
        }

        for &variable in arguments[meta.arity..].iter().rev() {
            let (name, domain) = self.checker.terms.binding(self.checker.terms.scope(variable));
            let name = self.checker.terms.find_name(plain_name(self.checker.terms, name)).unwrap_or(name);
            value = value.and_then(|body| {
                let domain = self.fill(domain);
                let (domain, body) =
                    (self.translate(&mut translation, domain)?, self.abstracted(&[variable], body));
                let function = self.checker.terms.make(Node::Lambda(name, domain, body));
                Ok(self.checker.terms.eta_step(function))
            });
        }
        self.checker.spend(4 * translation.done.len() as u64)?;
        let value = match value {
            Ok(value) if known.could_stand_for(self.checker.terms, meta.context, value) => {
                return Ok(Err(Obstacle::NotYet));
            }
            Ok(value) => value,
            Err(obstacle) => return Ok(Err(obstacle)),
        };
        let solution = self.abstracted(&arguments[..meta.arity], value);
        self.findings.metas.solve(head, solution);
        let of = self.checker.terms.instantiate(meta.of, &arguments[..meta.arity]);
        if self.is_incomplete(of) {
            let found = match self.flexible(value) {
                Some(other) => {
                    let arguments = self.checker.terms.spine(value).1;
                    if arguments.len() == other.arity {
                        self.checker.terms.instantiate(other.of, &arguments)
                    } else {
                        Term::HOLE
                    }
                }
                None => estimated_type(&mut self.checker.reducer(), value)?,
            };
            self.unify(Equation { sides: [found, of], ..equation })?;
        }
        Ok(Ok(()))
    }

    /// A term that equals `term`, and has no variables but the parameters.
    fn translate(&mut self, translation: &mut Translation, term: Term) -> Solved<Term> {
        if self.checker.terms.scope(term) == Context::EMPTY {
            return Ok(term);
        }
        if let Some(&done) = translation.done.get(&term) {
            return Ok(done);
        }
        let translated = recurse(|| match (self.flexible(term), self.checker.terms.node(term).children()) {
            (Some(_), _) => self.translate_unknown(translation, term),
            (None, Some((left, right))) => {
                let (left, right) = (self.translate(translation, left)?, self.translate(translation, right)?);
                Ok(self.checker.terms.rebuild(term, left, right))
            }
            (None, None) => self.translate_variable(translation, term),
        })?;
        translation.done.insert(term, translated);
        Ok(translated)
    }

    fn translate_variable(&mut self, translation: &mut Translation, variable: Term) -> Solved<Term> {
        let terms = &*self.checker.terms;
        match (
            translation.parameters.contains(&variable),
            translation.known.value(terms, variable).or(terms.definition(variable)),
        ) {
            (true, None) => Ok(variable),
            // Only in this branch does it equal that value, so outside they are two solutions.
            (true, Some(_)) => Err(Obstacle::NotYet),
            (false, Some(value)) => {
                let value = self.fill(value);
                self.translate(translation, value)
            }
            (false, None) => Err(Obstacle::Never),
        }
    }

    /// Another metavariable loses the variables that this one may not use.
    fn translate_unknown(&mut self, translation: &mut Translation, term: Term) -> Solved<Term> {
        let (head, mut arguments) = self.checker.terms.spine(term);
        if head == translation.head {
            return Err(Obstacle::Never);
        }
        let mut kept = vec![true; arguments.len()];
        if self.flexible(term).is_some_and(|meta| meta.solution.is_none()) {
            for (argument, kept) in arguments
                .iter_mut()
                .zip(&mut kept)
                .filter(|pair| !translation.parameters.contains(pair.0))
                .collect::<Vec<_>>()
            {
                match self.translate(translation, *argument) {
                    Ok(translated) => *argument = translated,
                    Err(Obstacle::Never) if self.is_pattern(&[*argument]) => *kept = false,
                    Err(_) => return Err(Obstacle::NotYet),
                }
            }
            if !kept.contains(&false) {
                return Ok(self.checker.terms.apply(head, &arguments));
            }
            self.prune(head, &kept)?;
        }
        match self.fill(term) {
            pruned if pruned == term => Err(Obstacle::NotYet),
            pruned => self.translate(translation, pruned),
        }
    }

    fn prune(&mut self, head: Term, kept: &[bool]) -> Solved<()> {
        let meta =
            self.flexible(head).filter(|meta| meta.purpose != Purpose::Later && meta.arity <= kept.len());
        let meta = meta.filter(|meta| !kept[meta.arity..].contains(&false)).ok_or(Obstacle::NotYet)?;
        let terms = &mut *self.checker.terms;
        let positions = (0..meta.arity).filter(|&position| kept[position]);
        let arguments: Vec<_> =
            positions.map(|position| terms.make(Node::Bound((meta.arity - 1 - position) as u32))).collect();
        let smaller = self.findings.metas.add(terms, Meta { arity: arguments.len(), of: Term::HOLE, ..meta });
        self.findings.metas.solve(head, terms.apply(smaller, &arguments));
        Ok(())
    }
}
