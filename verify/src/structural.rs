//! Structural recursion: each function has one parameter that every call makes smaller.

use crate::descent::Step;
use crate::terms::{Record, Shape, Term};
use crate::{Check, Checker, deeper, ensure};

/// One of the caller's parameters, or a part of it.
#[derive(Clone, Copy)]
struct Part {
    parameter: usize,
    stated: Term,
    /// The last of the steps that lead to it, as a position in [`Walk::steps`].
    last: Option<usize>,
}

struct Call {
    caller: usize,
    callee: usize,
    /// For each argument, the parameter that it is smaller than.
    arguments: Vec<Option<usize>>,
}

struct Walk<'a, 'b, Mentions> {
    checker: &'a mut Checker<'b>,
    group: &'a [(Term, Term)],
    mentions_group: Mentions,
    /// For each binder above, outermost first.
    parts: Vec<Option<Part>>,
    /// Each with the step before it.
    steps: Vec<(Option<usize>, Step)>,
    /// How many parameters each member has. The last is the one being walked.
    arities: Vec<usize>,
    calls: Vec<Call>,
}

impl Checker<'_> {
    /// Checks names, each with its body.
    pub fn check_structural(
        &mut self,
        group: &[(Term, Term)],
        mentions_group: impl Fn(&Record) -> bool,
    ) -> Check {
        let (parts, steps, arities, calls) = Default::default();
        let mut walk = Walk { checker: self, group, mentions_group, parts, steps, arities, calls };
        for (member, &(_, mut body)) in group.iter().enumerate() {
            walk.parts.clear();
            walk.arities.push(0);
            while let (Shape::Lambda, [domain, inner]) = walk.checker.terms.view(body) {
                walk.visit(domain)?;
                walk.parts.push(Some(Part { parameter: walk.parts.len(), stated: domain, last: None }));
                body = inner;
            }
            walk.arities[member] = walk.parts.len().max(1);
            walk.visit(body)?;
        }
        ensure(walk.choose(&mut Vec::new())?, "a recursion is not structural")
    }
}

impl<Mentions: Fn(&Record) -> bool> Walk<'_, '_, Mentions> {
    /// Records the calls in `term`.
    fn visit(&mut self, term: Term) -> Check {
        self.checker.terms.spend(1)?;
        if !(self.mentions_group)(&self.checker.terms[term]) {
            return Ok(());
        }
        let (head, arguments) = self.checker.terms.spine(term)?;
        self.checker.terms.spend(self.group.len())?;
        if let Some(callee) = self.group.iter().position(|member| member.0 == head) {
            self.checker.terms.spend(16 + 4 * arguments.len())?;
            let smaller_than = |&argument| {
                Ok(self.part(argument)?.filter(|part| part.last.is_some()).map(|part| part.parameter))
            };
            let arguments = arguments.iter().map(smaller_than).collect::<Check<_>>()?;
            self.calls.push(Call { caller: self.arities.len() - 1, callee, arguments });
        }
        let (shape, [first, second]) = self.checker.terms.view(head);
        deeper(|| {
            arguments.into_iter().try_for_each(|argument| self.visit(argument))?;
            self.visit(first)?;
            let part = if matches!(shape, Shape::Case | Shape::Let) { self.part(first)? } else { None };
            if shape == Shape::Case {
                return self.visit_branches(second, part);
            }
            let outer = self.parts.len();
            self.parts.extend(shape.binds().then_some(part));
            self.visit(second)?;
            self.parts.truncate(outer);
            Ok(())
        })
    }

    fn visit_branches(&mut self, mut branches: Term, scrutinee: Option<Part>) -> Check {
        let outer = self.parts.len();
        while let (Shape::Branch(constructor), [mut body, rest]) = self.checker.terms.view(branches) {
            while let (Shape::Field, [_, inner]) = self.checker.terms.view(body) {
                self.checker.terms.spend(1)?;
                let step = Step::Field(constructor, self.parts.len() - outer);
                let field = scrutinee.map(|whole| self.after(whole, step));
                self.parts.push(field);
                body = inner;
            }
            self.visit(body)?;
            self.parts.truncate(outer);
            branches = rest;
        }
        self.visit(branches)
    }

    fn after(&mut self, part: Part, step: Step) -> Part {
        self.steps.push((part.last, step));
        Part { last: Some(self.steps.len() - 1), ..part }
    }

    fn part(&mut self, term: Term) -> Check<Option<Part>> {
        let term = self.checker.terms.unascribed(term);
        let (head, arguments) = self.checker.terms.spine(term)?;
        let Shape::Bound(index) = self.checker.terms[head].shape else { return Ok(None) };
        let Some(&Some(function)) = self.parts.iter().rev().nth(index as usize) else { return Ok(None) };
        if arguments.is_empty() {
            return Ok(Some(function));
        }
        let part = arguments.iter().fold(function, |part, _| self.after(part, Step::Apply));
        let positions = std::iter::successors(part.last, |&position| self.steps[position].0);
        let mut steps: Vec<_> = positions.map(|position| self.steps[position].1).collect();
        steps.reverse();
        self.checker.terms.spend(4 * steps.len())?;
        Ok(self.checker.descends(part.stated, &steps)?.then_some(part))
    }

    /// Whether the parameters chosen for the first members can be completed for all.
    fn choose(&mut self, chosen: &mut Vec<usize>) -> Check<bool> {
        self.checker.terms.spend(4 + self.calls.len())?;
        let shrinks = |call: &Call| match (chosen.get(call.caller), chosen.get(call.callee)) {
            (Some(&parameter), Some(&argument)) => call.arguments.get(argument) == Some(&Some(parameter)),
            _ => true,
        };
        if !self.calls.iter().all(shrinks) {
            return Ok(false);
        }
        let Some(&arity) = self.arities.get(chosen.len()) else { return Ok(true) };
        for parameter in 0..arity {
            chosen.push(parameter);
            if deeper(|| self.choose(chosen))? {
                return Ok(true);
            }
            chosen.pop();
        }
        Ok(false)
    }
}
