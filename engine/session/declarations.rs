//! `assume`, `decl`, `decl rec` and `data`.

use smallvec::smallvec;
use sortal_rules::admission::{BadConstructor, data_sort};
use sortal_rules::typing::{Demand, Fault, check_recursion};
use sortal_rules::{Budget, Context, Global, Meaning, Node, Term};

use super::{Item, ItemKind, Session, Typed};
use crate::source::{Checked, Diagnostic, Verdict};
use crate::syntax::{Named, Surface};

impl Session {
    /// Puts a new name in scope. It has no type yet, so nothing that mentions it can be accepted.
    pub(super) fn introduce(&mut self, named: &Named) -> Global {
        let global = self.terms.declare(named.name, 0);
        self.scope.bind(named.name, self.terms.declaration(global).term);
        self.places.push((global, named.span));
        global
    }

    fn give_up_on(&mut self, global: Global) {
        self.failed.insert(self.terms.declaration(global).term);
    }

    fn record(&mut self, kind: ItemKind, named: &Named, terms: smallvec::SmallVec<[(Term, Surface); 1]>) {
        self.items.push(Item { kind, span: named.span, context: Context::EMPTY, terms });
    }

    /// Introduces a name of this type, or one that has failed.
    fn declare(&mut self, named: &Named, of: Option<Term>, meaning: Meaning) -> Global {
        let global = self.introduce(named);
        match of {
            Some(of) => {
                self.terms.define(global, &[of], meaning);
                self.record(ItemKind::Declared(global), named, smallvec![(of, named.term)]);
            }
            None => self.give_up_on(global),
        }
        global
    }

    pub(super) fn assume(&mut self, budget: &mut Budget, names: &[Named]) -> Checked<()> {
        let of = self.check(budget, Context::EMPTY, names[0].term, Demand::Type);
        for named in names {
            self.declare(named, of.as_ref().ok().map(|typed| typed.term), Meaning::Assumed);
        }
        of.map(drop)
    }

    pub(super) fn define(&mut self, budget: &mut Budget, named: &Named) -> Checked<()> {
        let value = self.resolve(named.term);
        let typed = value
            .clone()
            .and_then(|value| self.check_resolved(budget, Context::EMPTY, value, named.term, Demand::Typed));
        let global = self.introduce(named);
        self.finish_definition(named, global, value.unwrap_or_default(), typed)
    }

    pub(super) fn finish_definition(
        &mut self,
        named: &Named,
        global: Global,
        value: Term,
        typed: Checked<Typed>,
    ) -> Checked<()> {
        let typed = typed.inspect_err(|problem| {
            self.give_up_on(global);
            let name = self.terms.declaration(global).term;
            self.rejected_values.extend((value != Term::HOLE).then_some((name, (value, named.term))));
            // Its stated type may still serve to check what comes later.
            if let (Node::Ascribe(_, stated), Verdict::Rejected) = (self.terms.node(value), problem.verdict)
                && let Ok(derivation) = self.derive(&mut self.budget(), Context::EMPTY, stated, Demand::Type)
                && let Some(stated) = Typed::of(&derivation, 0)
            {
                self.terms.define(global, &[stated.term], Meaning::Assumed);
            }
        })?;
        let value =
            if let Node::Ascribe(value, _) = self.terms.node(typed.term) { value } else { typed.term };
        self.terms.define(global, &typed.types, Meaning::Defined(value));
        self.record(ItemKind::Defined(global), named, smallvec![(typed.term, named.term)]);
        Ok(())
    }

    pub(super) fn define_recursive(&mut self, budget: &mut Budget, group: &[Named]) -> Checked<()> {
        if let ([named], false) = (group, self.system.recursion) {
            return self.define(budget, named);
        }
        let parts: Vec<_> = group.iter().filter_map(|named| self.tree.children(named.term)).collect();
        let types: Checked<Vec<_>> =
            parts.iter().map(|part| self.check(budget, Context::EMPTY, part[0], Demand::Type)).collect();
        let globals: Vec<_> = group.iter().map(|named| self.introduce(named)).collect();
        let result = types.and_then(|types| self.check_recursive(budget, group, &globals, &parts, &types));
        result.inspect_err(|_| globals.iter().for_each(|&global| self.give_up_on(global)))
    }

    fn check_recursive(
        &mut self,
        budget: &mut Budget,
        group: &[Named],
        globals: &[Global],
        parts: &[[Surface; 2]],
        types: &[Typed],
    ) -> Checked<()> {
        if !self.system.recursion {
            return Err(Diagnostic::rejected("mutual recursion needs the feature `Recursion`"));
        }
        self.check_distinct(group)?;
        // The names are opaque until all of their bodies are accepted.
        globals
            .iter()
            .zip(types)
            .for_each(|(&global, of)| self.terms.define(global, &[of.term], Meaning::Assumed));
        let mut members = Vec::new();
        for ((&global, part), of) in globals.iter().zip(parts).zip(types) {
            members.push((
                self.terms.declaration(global).term,
                self.check(budget, Context::EMPTY, part[1], Demand::Against(of.term))?.term,
            ));
        }
        let as_sort = |&of: &Term| if let Node::Sort(sort) = self.terms.node(of) { Some(sort) } else { None };
        let sorts: Vec<_> = types.iter().map(|of| of.types.iter().filter_map(as_sort).collect()).collect();
        if let Err(call) = self.attempt(budget, |checker| check_recursion(checker, &members, &sorts))? {
            return Err(self
                .wording()
                .describe_fault(&Fault::NotStructural(call), Term::HOLE)
                .at(group[0].span));
        }
        for (position, &(_, body)) in members.iter().enumerate() {
            let (global, part) = (globals[position], parts[position]);
            self.terms.declaration_mut(global).meaning =
                Meaning::Recursive { body, arity: self.terms.leading_lambdas(body) };
            self.record(
                ItemKind::Defined(global),
                &group[position],
                smallvec![(types[position].term, part[0]), (body, part[1])],
            );
        }
        self.memory.forget_reductions();
        Ok(())
    }

    fn check_distinct(&self, names: &[Named]) -> Checked<()> {
        let mut seen = rustc_hash::FxHashSet::default();
        let Some(repeated) = names.iter().find(|named| !seen.insert(named.name)) else { return Ok(()) };
        Err(Diagnostic::rejected(format!("`{}` is declared twice here", self.terms.text(repeated.name)))
            .at(repeated.span))
    }

    pub(super) fn declare_data(
        &mut self,
        budget: &mut Budget,
        data: &Named,
        constructors: &[Named],
    ) -> Checked<()> {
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
