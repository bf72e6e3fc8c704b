//! `assume`, `decl` and `decl rec`.

use smallvec::smallvec;
use sortal_rules::typing::{Demand, Fault, check_recursion};
use sortal_rules::{Budget, Context, Global, Meaning, Node, Term};

use super::{Item, ItemKind, Session, Typed};
use crate::elaborate::forgotten_rec;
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

    pub(super) fn give_up_on(&mut self, global: Global) {
        self.failed.insert(self.terms.declaration(global).term);
    }

    pub(super) fn record(
        &mut self,
        kind: ItemKind,
        named: &Named,
        terms: smallvec::SmallVec<[(Term, Surface); 1]>,
    ) {
        if !self.options.gives_only_verdicts {
            self.items.push(Item { kind, span: named.span, context: Context::EMPTY, terms });
        }
    }

    /// Introduces a name of this type, or one that has failed.
    pub(super) fn declare(&mut self, named: &Named, of: Option<Term>, meaning: Meaning) -> Global {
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
        let value = self
            .elaborate(budget, Context::EMPTY, named.term, Demand::Typed)
            .map_err(|problem| forgotten_rec(problem, &self.terms, named.name, "decl"));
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
        let is_kind = |typed: &Typed| matches!(self.terms.node(typed.types[0]), Node::Sort(sort) if !self.system.is_lowest(sort));
        let typed = match typed {
            Ok(typed) if self.modules.is_some() && is_kind(&typed) => {
                Err(Diagnostic::rejected("a definition cannot stand for a kind"))
            }
            typed => typed,
        };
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
        self.give_value(global, &typed);
        self.record(ItemKind::Defined(global), named, smallvec![(typed.term, named.term)]);
        Ok(())
    }

    pub(super) fn give_value(&mut self, global: Global, typed: &Typed) {
        let value =
            if let Node::Ascribe(value, _) = self.terms.node(typed.term) { value } else { typed.term };
        let proof = self.proofs.get_mut(&global).map(|proof| *proof = value);
        self.terms.define(global, &typed.types, proof.map_or(Meaning::Defined(value), |()| Meaning::Rigid));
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

    pub(super) fn check_distinct(&self, names: &[Named]) -> Checked<()> {
        let mut seen = rustc_hash::FxHashSet::default();
        let Some(repeated) = names.iter().find(|named| !seen.insert(named.name)) else { return Ok(()) };
        Err(Diagnostic::rejected(format!("`{}` is declared twice here", self.terms.text(repeated.name)))
            .at(repeated.span))
    }
}
