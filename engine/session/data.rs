//! `data`.

use std::sync::Arc;

use sortal_rules::admission::{BadConstructor, data_sort, group_sort};
use sortal_rules::typing::Demand;
use sortal_rules::{Budget, Context, Global, Meaning, Sort, Term};

use super::Session;
use crate::elaborate::Lifted;
use crate::source::{Checked, Diagnostic};
use crate::syntax::{LocalData, Named, Surface};

const UNDER_TOTAL: &str = "under `Total`, a data type may be only the result of a field";

/// A data type with its constructors.
type Member = (Named, Vec<Named>);

/// Gives the explicit term for a kind, or for the type of a constructor.
type Reader<'a> = &'a dyn Fn(&mut Session, &mut Budget, Surface) -> Checked<Term>;

impl Session {
    pub(super) fn declare_data(&mut self, budget: &mut Budget, group: &[Member]) -> Checked<()> {
        self.declare_group(budget, group, &|session, budget, written| {
            session.elaborate(budget, Context::EMPTY, written, Demand::Type)
        })
    }

    /// Declares a local data type under its keys, and leaves its own names as they were.
    pub(super) fn declare_lifted(&mut self, budget: &mut Budget, lifted: &Lifted) -> Checked<()> {
        let (LocalData { data, constructors, keys }, mark) = (lifted.written.clone(), self.scope.mark());
        let places: Vec<_> = [&data].into_iter().chain(&constructors).map(|named| named.term).collect();
        self.declare_group(budget, &[(data, constructors)], &|session, _, written| {
            let of = lifted.types[places.iter().position(|&place| place == written).unwrap_or(0)];
            Ok(session.terms.substitute(
                of,
                &[lifted.itself],
                &[session.scope.get(data.name).unwrap_or_default()],
            ))
        })?;
        let declared = self.scope.since(mark);
        self.scope.restore(mark);
        keys.into_iter().zip(declared).for_each(|(key, (_, term))| self.scope.bind(key, term));
        Ok(())
    }

    fn declare_group(&mut self, budget: &mut Budget, group: &[Member], read: Reader) -> Checked<()> {
        if group.is_empty() {
            return Ok(());
        }
        let kinds: Checked<Vec<_>> =
            group.iter().map(|(data, _)| self.data_kind(budget, data, group, read)).collect();
        // None is data until all constructors are known, or a `case` on it would need no branches.
        let declare = |(position, (data, _)): (usize, &Member)| {
            self.declare(data, kinds.as_ref().ok().map(|kinds| kinds[position]), Meaning::Rigid)
        };
        let members: Arc<[Global]> = group.iter().enumerate().map(declare).collect();
        members.iter().for_each(|&member| self.terms.declaration_mut(member).group = members.clone());

        let checked = kinds.and_then(|_| self.check_constructors(budget, group, &members, read));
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
    fn data_kind(
        &mut self,
        budget: &mut Budget,
        data: &Named,
        group: &[Member],
        read: Reader,
    ) -> Checked<Term> {
        if !self.system.has_data() {
            return Err(Diagnostic::rejected(format!(
                "`{}` has no `data`, since its spec has no `cases`",
                self.spec.name
            ))
            .at(data.span));
        }
        let kind = read(self, budget, data.term);
        let kind = kind.and_then(|kind| self.resolved_classifier(budget, Context::EMPTY, kind, data.term));
        let kind = kind.map_err(|problem| {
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
        read: Reader,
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
                let of = read(self, budget, constructor.term)?;
                checked.push(self.check_constructor(budget, member, sort, of, constructor.term)?);
            }
        }
        Ok(checked)
    }

    fn check_constructor(
        &mut self,
        budget: &mut Budget,
        data: Global,
        sort: Sort,
        of: Term,
        written: Surface,
    ) -> Checked<(Term, u32)> {
        let of = self.check_resolved(budget, Context::EMPTY, of, written, Demand::Type)?.term;
        let (name, span) = (self.terms.global_name(data).to_owned(), self.tree.span(written));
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
                .note(if self.system.total { UNDER_TOTAL } else { "if one member of a group is above the lowest sort, each may be only the result of a field" })
            }
            Err(BadConstructor::NotPositive(field)) => Diagnostic::rejected(format!(
                "`{name}` is not strictly positive in the field `{}`",
                self.printer().brief(field)
            ))
            .note(if self.system.total { UNDER_TOTAL } else { "above the lowest sort, a data type may be only the result of a field" }),
Err(BadConstructor::TooLarge(field, sorts)) => {
let [larger, own] = sorts.map(|sort| self.wording().sort_name(sort));
Diagnostic::rejected(format!("the field `{}` is too large for `{name}`", self.printer().brief(field)))
.note(format!("under `Total`, a type of sort {own} cannot hold a value of a type of sort {larger}")) }
        };
        Err(problem.at(span))
    }
}

fn no_sort() -> Diagnostic {
    Diagnostic::rejected("the kind of a data type must end in a sort")
}
