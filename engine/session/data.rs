//! `data`.

use std::sync::Arc;

use sortal_rules::admission::{BadConstructor, data_sort, group_sort};
use sortal_rules::typing::Demand;
use sortal_rules::{Budget, Context, Global, Meaning, Sort, Term};

use super::Session;
use crate::source::{Checked, Diagnostic};
use crate::syntax::Named;

/// A data type with its constructors.
type Member = (Named, Vec<Named>);

impl Session {
    pub(super) fn declare_data(&mut self, budget: &mut Budget, group: &[Member]) -> Checked<()> {
        if group.is_empty() {
            return Ok(());
        }
        let kinds: Checked<Vec<_>> =
            group.iter().map(|(data, _)| self.data_kind(budget, data, group)).collect();
        // None is data until all constructors are known, or a `case` on it would need no branches.
        let declare = |(position, (data, _)): (usize, &Member)| {
            self.declare(data, kinds.as_ref().ok().map(|kinds| kinds[position]), Meaning::Rigid)
        };
        let members: Arc<[Global]> = group.iter().enumerate().map(declare).collect();
        members.iter().for_each(|&member| self.terms.declaration_mut(member).group = members.clone());

        let checked = kinds.and_then(|_| self.check_constructors(budget, group, &members));
        let mut accepted = checked.iter().flatten().copied();
        for (&member, (_, constructors)) in members.iter().zip(group) {
            for constructor in constructors {
                let (of, arity) = accepted.next().unzip();
                let constructor =
                    self.declare(constructor, of, Meaning::Constructor { arity: arity.unwrap_or(0) });
                self.terms.declaration_mut(member).constructors.push(constructor);
            }
        }
        checked.inspect_err(|_| members.iter().for_each(|&member| self.give_up_on(member)))?;
        members.iter().for_each(|&member| self.terms.declaration_mut(member).meaning = Meaning::Data);
        Ok(())
    }

    /// No member of the group is in scope yet.
    fn data_kind(&mut self, budget: &mut Budget, data: &Named, group: &[Member]) -> Checked<Term> {
        if !self.system.has_data() {
            return Err(Diagnostic::rejected(format!(
                "`{}` has no `data`, since its spec has no `cases`",
                self.spec.name
            ))
            .at(data.span));
        }
        let kind = self.classifier(budget, Context::EMPTY, data.term).map_err(|problem| {
            let is_member = |text| group.iter().any(|(member, _)| self.terms.text(member.name) == text);
            let blamed = problem.span.map(|span| self.sources.text(span));
            if group.len() > 1 && blamed.is_some_and(|text| is_member(text) && self.look_up(text).is_none()) {
                problem.note("the kind of a data type cannot mention a member of its group")
            } else {
                problem
            }
        })?;
        match self.attempt(budget, |checker| data_sort(checker, kind))? {
            Some(_) => Ok(kind),
            None => Err(no_sort().at(self.tree.span(data.term))),
        }
    }

    /// The type and the arity of each constructor of the group, in order.
    fn check_constructors(
        &mut self,
        budget: &mut Budget,
        group: &[Member],
        members: &[Global],
    ) -> Checked<Vec<(Term, u32)>> {
        let mut names = Vec::new();
        for (data, constructors) in group {
            // A data type on its own may be hidden by one of its constructors.
            names.extend((group.len() > 1).then_some(data).into_iter().chain(constructors).cloned());
        }
        self.check_distinct(&names)?;
        let mut checked = Vec::new();
        let sort = self.attempt(budget, |checker| group_sort(checker, members))?.ok_or_else(no_sort)?;
        for (&member, (_, constructors)) in members.iter().zip(group) {
            for constructor in constructors {
                checked.push(self.check_constructor(budget, member, sort, constructor)?);
            }
        }
        Ok(checked)
    }

    fn check_constructor(
        &mut self,
        budget: &mut Budget,
        data: Global,
        sort: Sort,
        constructor: &Named,
    ) -> Checked<(Term, u32)> {
        let of = self.check(budget, Context::EMPTY, constructor.term, Demand::Type)?.term;
        let (name, span) = (self.terms.global_name(data).to_owned(), self.tree.span(constructor.term));
        let problem = match self
            .attempt(budget, |checker| sortal_rules::admission::check_constructor(checker, data, sort, of))?
        {
            Ok(arity) => return Ok((of, arity)),
            Err(BadConstructor::WrongResult(result)) => Diagnostic::rejected(format!(
                "a constructor of `{name}` must give a `{name}`, and this gives `{}`",
                self.printer().brief(result)
            )),
            Err(BadConstructor::NotPositive(field)) if self.terms.declaration(data).group.len() > 1 => {
                Diagnostic::rejected(format!(
                    "the group of `{name}` is not strictly positive in the field `{}`",
                    self.printer().brief(field)
                ))
                .note("if one member of a group is above the lowest sort, each may be only the result of a field")
            }
            Err(BadConstructor::NotPositive(field)) => Diagnostic::rejected(format!(
                "`{name}` is not strictly positive in the field `{}`",
                self.printer().brief(field)
            ))
            .note("above the lowest sort, a data type may be only the result of a field"),
        };
        Err(problem.at(span))
    }
}

fn no_sort() -> Diagnostic {
    Diagnostic::rejected("the kind of a data type must end in a sort")
}
