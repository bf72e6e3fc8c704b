//! `data`.

use sortal_rules::admission::{BadConstructor, data_sort};
use sortal_rules::typing::Demand;
use sortal_rules::{Budget, Context, Global, Meaning, Term};

use super::Session;
use crate::source::{Checked, Diagnostic};
use crate::syntax::Named;

impl Session {
    pub(super) fn declare_data(&mut self, budget: &mut Budget, group: &[(Named, Vec<Named>)]) -> Checked<()> {
        group.iter().try_for_each(|(data, constructors)| self.declare_one(budget, data, constructors))
    }

    fn declare_one(&mut self, budget: &mut Budget, data: &Named, constructors: &[Named]) -> Checked<()> {
        let kind = self.data_kind(budget, data);
        // It is not data until its constructors are known, or a `case` on it would need no branches.
        let global = self.declare(data, kind.as_ref().ok().map(|kind| kind.0), Meaning::Rigid);
        let checked = kind.and_then(|(_, sort)| {
            self.check_distinct(constructors)?;
            constructors
                .iter()
                .map(|constructor| self.check_constructor(budget, global, sort, constructor))
                .collect::<Checked<Vec<_>>>()
        });
        for (position, constructor) in constructors.iter().enumerate() {
            let (of, arity) = checked.as_ref().ok().map(|checked| checked[position]).unzip();
            let constructor =
                self.declare(constructor, of, Meaning::Constructor { arity: arity.unwrap_or(0) });
            self.terms.declaration_mut(global).constructors.push(constructor);
        }
        checked.inspect_err(|_| self.give_up_on(global))?;
        self.terms.declaration_mut(global).meaning = Meaning::Data;
        Ok(())
    }

    fn data_kind(&mut self, budget: &mut Budget, data: &Named) -> Checked<(Term, sortal_rules::Sort)> {
        if !self.system.has_data() {
            return Err(Diagnostic::rejected(format!(
                "`{}` has no `data`, since its spec has no `cases`",
                self.spec.name
            ))
            .at(data.span));
        }
        let kind = self.classifier(budget, Context::EMPTY, data.term)?;
        let sort = self.attempt(budget, |checker| data_sort(checker, kind))?;
        Ok((
            kind,
            sort.ok_or_else(|| {
                Diagnostic::rejected("the kind of a data type must end in a sort")
                    .at(self.tree.span(data.term))
            })?,
        ))
    }

    fn check_constructor(
        &mut self,
        budget: &mut Budget,
        data: Global,
        sort: sortal_rules::Sort,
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
            Err(BadConstructor::NotPositive(field)) => Diagnostic::rejected(format!(
                "`{name}` is not strictly positive in the field `{}`",
                self.printer().brief(field)
            ))
            .note("above the lowest sort, a data type may be only the result of a field"),
        };
        Err(problem.at(span))
    }
}
