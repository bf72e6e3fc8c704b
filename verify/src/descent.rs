//! When a field that is a function gives smaller values: only if no argument can bring the whole back in.
//!
//! A data type cannot contain a later one, unless they are of one group. So a group counts as one type, its leader.

use std::collections::HashSet;

use crate::declarations::Meaning;
use crate::format::{Entry, Global};
use crate::terms::{NOTHING, Shape, Term};
use crate::{Check, Checker};

/// One step on the way from a parameter to a part of it.
#[derive(Clone, Copy)]
pub enum Step {
    Field(Global, usize),
    Apply,
}

impl Checker<'_> {
    /// Whether these steps lead to a part of a parameter whose type is `stated`.
    pub fn descends(&mut self, stated: Term, steps: &[Step]) -> Check<bool> {
        self.with_probe(NOTHING, |checker, unknown| {
            let (mut of, mut opened, mut is_branching) = (NOTHING, Vec::new(), false);
            for &step in steps {
                of = checker.plain_head_form(of)?;
                match (step, checker.terms.view(of)) {
                    (Step::Field(constructor, position), _) => {
                        let Some([data, field]) = checker.field_type(constructor, position, of, unknown)?
                        else {
                            return Ok(false);
                        };
                        let Some(leader) = checker.leader(data) else { return Ok(false) };
                        opened.push(checker.terms.leaf(Shape::Global(leader))?);
                        let (_, end) = checker.reduced_telescope(field, unknown)?;
                        let (head, _) = checker.terms.spine(end)?;
                        (of, is_branching) = (field, checker.leader(head) == Some(leader));
                    }
                    (Step::Apply, (Shape::Product(_), [domain, codomain]))
                        if checker.is_plain(domain, &opened)?
                            || is_branching
                                && checker.are_positive([&opened[..], &[stated]].concat(), unknown)? =>
                    {
                        of = checker.terms.instantiate(codomain, &[unknown])?;
                    }
                    (Step::Apply, _) => return Ok(false),
                }
            }
            Ok(true)
        })
    }

    /// The constructor's data type, and the field's type at the arguments that the type `whole` gives it.
    fn field_type(
        &mut self,
        constructor: Global,
        position: usize,
        whole: Term,
        unknown: Term,
    ) -> Check<Option<[Term; 2]>> {
        let constructor = self.terms.leaf(Shape::Global(constructor))?;
        let Some(Meaning::Constructor(products)) = self.meaning(constructor) else { return Ok(None) };
        let (fields, result) = self.telescope(products)?;
        let Some(&field) = fields.get(position) else { return Ok(None) };
        let ((data, indices), (head, arguments)) = (self.terms.spine(result)?, self.terms.spine(whole)?);
        let mut values = vec![unknown; fields.len()];
        for (index, argument) in indices.into_iter().zip(arguments).filter(|_| head == data) {
            if let Shape::Bound(index) = self.terms[index].shape {
                values[fields.len() - 1 - index as usize] = argument;
            }
        }
        Ok(Some([data, self.terms.instantiate(field, &values[..position])?]))
    }

    /// Whether `domain` is made of arrows and of names that never compute, none of them `opened`.
    fn is_plain(&mut self, domain: Term, opened: &[Term]) -> Check<bool> {
        let (mut pending, mut seen) = (vec![domain], HashSet::new());
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            self.terms.spend(opened.len())?;
            let term = self.plain_head_form(term)?;
            let (head, arguments) = self.terms.spine(term)?;
            let head = self.leader(head).map_or(Ok(head), |leader| self.terms.leaf(Shape::Global(leader)))?;
            match (self.terms.view(head), self.meaning(head)) {
                ((Shape::Product(_), parts), _) if self.terms[parts[1]].loose == 0 => pending.extend(parts),
                ((Shape::Integer(_) | Shape::Text(_), _), _) => {}
                (
                    _,
                    Some(
                        Meaning::Assumed(_) | Meaning::Rigid | Meaning::Data { .. } | Meaning::Constructor(_),
                    ),
                ) if !opened.contains(&head) => {}
                _ => return Ok(false),
            }
            pending.extend(arguments);
        }
        Ok(true)
    }

    /// Whether each data type that these terms mention, through definitions too, is strictly positive.
    fn are_positive(&mut self, mut pending: Vec<Term>, unknown: Term) -> Check<bool> {
        let (mut seen, mut groups) = (HashSet::new(), HashSet::new());
        while let Some(term) = pending.pop() {
            self.terms.spend(1)?;
            if !seen.insert(term) {
                continue;
            }
            match (self.terms.view(term), self.meaning(term)) {
                (_, Some(Meaning::Defined(value))) => pending.push(self.terms.row(value)?),
                ((Shape::Local(variable), _), _) => {
                    if let Entry::Definition(.., value) = self.proof.contexts[variable as usize] {
                        pending.push(self.terms.row(value)?);
                    }
                }
                (_, Some(Meaning::Data { leader, .. })) => {
                    if groups.insert(leader) && !self.is_positive_group(leader, unknown)? {
                        return Ok(false);
                    }
                }
                ((_, children), _) => pending.extend(children),
            }
        }
        Ok(true)
    }

    fn is_positive_group(&mut self, group: Global, unknown: Term) -> Check<bool> {
        for member in group as usize..self.globals.len() {
            self.terms.spend(1)?;
            let (first, count) = match self.globals[member].meaning {
                Meaning::Data { leader, constructors, .. } if leader == group => {
                    constructors.unwrap_or_default()
                }
                _ => break,
            };
            for constructor in (first as usize..).take(count) {
                let Meaning::Constructor(of) = self.globals[constructor].meaning else { continue };
                for field in self.reduced_telescope(of, unknown)?.0 {
                    if !self.is_positive(field, group, unknown)? {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }

    /// Whether the normal form of `field` has a member of the group at most as its result. No newer name is in it.
    fn is_positive(&mut self, field: Term, leader: Global, unknown: Term) -> Check<bool> {
        if self.terms[field].globals <= leader {
            return Ok(true);
        }
        let (mut pending, result) = self.reduced_telescope(field, unknown)?;
        let (head, arguments) = self.terms.spine(result)?;
        pending.extend(if self.leader(head) == Some(leader) { arguments } else { vec![result] });
        let mut seen = HashSet::new();
        while let Some(part) = pending.pop() {
            if self.terms[part].globals <= leader || !seen.insert(part) {
                continue;
            }
            let part = self.plain_head_form(part)?;
            let (shape, [first, second]) = self.terms.view(part);
            // The branches of a stuck `case` may unfold without end.
            if self.leader(part) == Some(leader) || shape == Shape::Case && self.terms[part].globals > leader
            {
                return Ok(false);
            }
            pending.extend([first, self.terms.instantiate(second, &[unknown])?]);
        }
        Ok(true)
    }
}
