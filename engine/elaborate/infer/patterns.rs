//! Reading patterns.

use std::collections::VecDeque;
use std::rc::Rc;

use sortal_rules::{Context, Global, Meaning, Name, Node, Term, recurse};

use super::{Inferred, Inferrer};
use crate::elaborate::names::{Reading, flat_reading, is_misspelt};
use crate::syntax::{Kind, Surface, is_implicit, plain_name};

#[derive(Clone)]
pub(super) enum Pattern {
    /// `_` too.
    Variable(Name),
    /// With a pattern for each field, implicit ones too.
    Constructor(Global, Rc<[Pattern]>, Surface),
    Literal(Term, Surface),
}

pub(super) struct Arm {
    pub place: Surface,
    pub patterns: Vec<Pattern>,
    pub body: Surface,
}

impl Inferrer<'_> {
    pub(super) fn arms(&mut self, mut chain: Surface, subjects: usize) -> Inferred<Vec<Arm>> {
        let reading =
            flat_reading(self.tree, self.unifier.checker.terms, &self.setting, chain, self.warnings);
        let mut arms = Vec::new();
        while let Kind::Branch(first, mut body, rest) | Kind::Arm(first, mut body, rest) =
            self.tree.kind(chain)
        {
            let mut fields = Vec::new();
            while let Kind::Field(name, inner) = self.tree.kind(body) {
                let field = self.tree.add_at(Kind::Name(name, 0), body);
                fields.push((
                    false,
                    if reading == Reading::Flat { Pattern::Variable(name) } else { self.pattern(field)? },
                ));
                body = inner;
            }
            let patterns = match &fields[..] {
                [] => self
                    .tree
                    .items(first)
                    .collect::<Vec<_>>()
                    .into_iter()
                    .map(|item| self.pattern(item))
                    .collect::<Inferred<_>>()?,
                _ => vec![self.constructor_pattern(first, first, fields)?],
            };
            if let [Pattern::Variable(name)] = patterns[..]
                && is_misspelt(self.tree, self.unifier.checker.terms, first, body)
            {
                if reading == Reading::Flat {
                    self.constructor_pattern(first, first, Vec::new())?;
                }
                self.warn_of_variable(first, name);
            }
            if patterns.len() != subjects {
                let message = format!(
                    "this `case` has {subjects} subjects, and this branch has patterns for {}",
                    patterns.len()
                );
                return Err(self.reject(first, message.replace(" 1 subjects", " 1 subject")).into());
            }
            if let Some(name) = self.repeated_variable(&patterns).filter(|_| reading != Reading::Flat) {
                return Err(self
                    .reject(
                        first,
                        format!("this pattern binds `{}` twice", self.unifier.checker.terms.text(name)),
                    )
                    .into());
            }
            arms.push(Arm { place: first, patterns, body });
            chain = rest;
        }
        Ok(arms)
    }

    fn warn_of_variable(&mut self, place: Surface, name: Name) {
        let message = format!(
            "this `{}` is a new variable, which matches anything",
            self.unifier.checker.terms.text(name)
        );
        self.warnings.push(self.reject(place, message).note("no constructor of that name is in scope"));
    }

    fn repeated_variable(&self, patterns: &[Pattern]) -> Option<Name> {
        let (mut pending, mut seen): (Vec<_>, _) =
            (patterns.iter().collect(), rustc_hash::FxHashSet::default());
        while let Some(pattern) = pending.pop() {
            match *pattern {
                Pattern::Variable(name)
                    if name != self.unifier.checker.terms.unnamed && !seen.insert(name) =>
                {
                    return Some(name);
                }
                Pattern::Constructor(_, ref fields, _) => pending.extend(fields.iter()),
                _ => {}
            }
        }
        None
    }

    fn pattern(&mut self, node: Surface) -> Inferred<Pattern> {
        let ((head, arguments), terms) = (self.tree.spine(node), &mut *self.unifier.checker.terms);
        match self.tree.kind(node) {
            Kind::Unknown(name) => return Ok(Pattern::Variable(name)),
            Kind::Name(name, 0) if !self.setting.is_pattern(terms, name) => {
                if self
                    .setting
                    .scope
                    .history(name)
                    .any(|hidden| matches!(terms.meaning(hidden), Some(Meaning::Constructor { .. })))
                {
                    self.warn_of_variable(node, name);
                }
                return Ok(Pattern::Variable(name));
            }
            Kind::Name(..) | Kind::Text(_) => {
                let term = self.setting.leaf(terms, self.tree, node, Vec::new)?;
                if let Node::Integer(_) | Node::Literal(_) = terms.node(term) {
                    return Ok(Pattern::Literal(term, node));
                }
            }
            _ => {}
        }
        let field = |(_, field)| match self.tree.kind(field) {
            Kind::Braced(inner) => Ok((true, recurse(|| self.pattern(inner))?)),
            _ => Ok((false, recurse(|| self.pattern(field))?)),
        };
        let fields = arguments.into_iter().map(field).collect::<Inferred<_>>()?;
        self.constructor_pattern(node, head, fields)
    }

    /// Each field that is written says whether it is in braces.
    fn constructor_pattern(
        &mut self,
        place: Surface,
        head: Surface,
        written: Vec<(bool, Pattern)>,
    ) -> Inferred<Pattern> {
        let terms = &mut *self.unifier.checker.terms;
        let named = if let Kind::Name(..) = self.tree.kind(head) {
            self.setting.leaf(terms, self.tree, head, Vec::new)?
        } else {
            Term::HOLE
        };
        let (Node::Global(constructor), Some(Meaning::Constructor { .. })) =
            (terms.node(named), terms.meaning(named))
        else {
            let mut problem = self.reject(head, "a pattern must start with a constructor");
            problem.follows = self.unifier.checker.terms.meaning(named).is_some()
                && self.unifier.checker.terms.declared_types(named).is_empty();
            return Err(problem.into());
        };
        let of = terms.declaration(constructor).types[0];
        let (fields, terms) =
            (self.unifier.checker.reducer().telescope(Context::EMPTY, of)?.0, &*self.unifier.checker.terms);
        let implicit: Vec<_> =
            fields.iter().map(|&field| is_implicit(terms, terms.binding(field).0)).collect();
        let names: Vec<_> = fields.iter().map(|&field| plain_name(terms, terms.binding(field).0)).collect();
        let (found, mut written) = (written.iter().filter(|field| !field.0).count(), VecDeque::from(written));
        let skipped = (true, Pattern::Variable(terms.unnamed));
        let take = |position: usize| {
            // A variable that is named like a later implicit field waits for it, unless each of them is written.
            let run = implicit[position..].iter().take_while(|&&is_implicit| is_implicit).count();
            let waits = matches!(written.front(), Some(&(true, Pattern::Variable(name))) if names[position] != terms.text(name) && names[position..position + run].contains(&terms.text(name)))
                && written.iter().take_while(|field| field.0).count() < run;
            written
                .pop_front_if(|field| field.0 == implicit[position] && !waits)
                .or(implicit[position].then(|| skipped.clone()))
                .map(|field| field.1)
        };
        match (0..fields.len()).map(take).collect::<Option<Rc<[_]>>>().filter(|_| written.is_empty()) {
            Some(fields) => Ok(Pattern::Constructor(constructor, fields, place)),
            None => {
                let (name, wanted) = (
                    terms.global_name(constructor),
                    implicit.iter().filter(|&&is_implicit| !is_implicit).count(),
                );
                Err(self
                    .reject(
                        place,
                        if wanted == found {
                            format!("`{name}` has no implicit field there")
                        } else {
                            format!("`{name}` takes {wanted} fields, and this pattern has {found}")
                                .replace(" 1 fields", " 1 field")
                        },
                    )
                    .into())
            }
        }
    }
}
