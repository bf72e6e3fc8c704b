//! Erasing a spec's rewrites. An erased rule must fire on just the terms that the rule fired on.

use std::sync::Arc;

use sortal_rules::admission::{Proposal, read_left_side};
use sortal_rules::system::{Pattern, Reading, Rewrite};
use sortal_rules::typing::Demand;
use sortal_rules::{Context, Global, Node, Term, Terms, Work};

use super::{Eraser, Erasure, refusal};
use crate::session::Session;
use crate::source::{Checked, Diagnostic, Verdict};

pub(super) struct ErasedRule {
    pub rule: Arc<Rewrite>,
    pub is_on_programs: bool,
    /// The names in its right side, as in [`Eraser::mentioned`].
    pub mentioned: Vec<(Global, usize)>,
    /// Why a program that uses its head cannot be erased.
    obstacle: Option<Diagnostic>,
    /// How many arguments it took, if the last is erased. It no longer waits for that one.
    awaited: usize,
}

impl ErasedRule {
    /// Checks a place where the rule's head is given `supplied` arguments.
    pub fn check_use(&self, terms: &Terms, supplied: usize) -> Checked<()> {
        if let Some(obstacle) = &self.obstacle {
            return Err(obstacle.clone());
        }
        if supplied < self.awaited {
            return Err(refusal(format!(
                "the rewrite `{}` would no longer wait for its last argument, a type that a use of `{}` lacks",
                terms.text(self.rule.name),
                terms.global_name(self.rule.head)
            )));
        }
        Ok(())
    }
}

/// What is left of one reading.
struct Sides {
    arguments: Arc<[Pattern]>,
    right: Term,
    drops_last: bool,
}

impl Eraser<'_> {
    pub(super) fn rewrite(&mut self, rule: Arc<Rewrite>) -> Checked<ErasedRule> {
        let sides = self.sides(&rule, &rule.readings[0])?;
        let obstacle = match self.check_readings(&rule, sides.as_ref()) {
            Err(problem) if problem.verdict == Verdict::Unknown => return Err(problem),
            checked => checked.err(),
        };
        let mentioned = std::mem::take(&mut self.mentioned);
        let Some(Sides { arguments, right, drops_last }) = sides else {
            return Ok(ErasedRule { rule, is_on_programs: false, mentioned, obstacle, awaited: 0 });
        };
        let awaited = if drops_last { rule.arguments.len() } else { 0 };
        let rule = Arc::new(Rewrite { arguments, right, ..Rewrite::clone(&rule) });
        Ok(ErasedRule { rule, is_on_programs: true, mentioned, obstacle, awaited })
    }

    /// Checks that every reading erases as the first does, and matches nothing new.
    fn check_readings(&mut self, rule: &Rewrite, first: Option<&Sides>) -> Checked<()> {
        let name = self.session.terms.text(rule.name).to_owned();
        let nameless = |terms: &Terms, sides: &Sides| {
            (sides.arguments.clone(), terms.nameless(sides.right), sides.drops_last)
        };
        for reading in &rule.readings[1..] {
            let (sides, terms) = (self.sides(rule, reading)?, &self.session.terms);
            if sides.map(|sides| nameless(terms, &sides)) != first.map(|sides| nameless(terms, sides)) {
                return Err(refusal(format!(
                    "the rewrite `{name}` matches both types and programs in one place"
                )));
            }
        }
        for &(context, of) in
            rule.readings.iter().filter(|_| first.is_some()).flat_map(|reading| &reading.tested_types)
        {
            if self.may_take_types(context, of)? {
                let of = self.session.printer().brief(of);
                return Err(refusal(format!("the rewrite `{name}` would match more terms")).note(format!(
                    "it looks into a term of type `{of}`, and such terms may differ only in taking or being given a type"
                )));
            }
        }
        Ok(())
    }

    /// Whether `of` may be a product over types. Then `c`, `c A` and `λa. c a` may all erase to `c`.
    fn may_take_types(&mut self, context: Context, mut of: Term) -> Checked<bool> {
        loop {
            let rigid = self.session.attempt(&mut self.budget, |checker| {
                checker.spend(1000)?;
                checker.expose(context, of, Terms::is_rigid)
            })?;
            let Some(rigid) = rigid else { return Ok(true) };
            let terms = &mut self.session.terms;
            let (Node::Product(..), Some(opened)) =
                (terms.node(rigid), terms.open_pair(rigid, rigid, context))
            else {
                return Ok(false);
            };
            let [(domain, _), (codomain, _)] = opened.pairs;
            let scope = context.max(terms.scope(domain));
            self.classify(&[(scope, domain)])?;
            // With η, what a function does with its later arguments can make it equal a constant.
            if !self.programs[&domain] || !self.session.system.eta {
                return Ok(!self.programs[&domain]);
            }
            of = codomain;
        }
    }

    /// Whether the spec says that the rule `refines`, and its head has no other to choose from.
    fn only_refines(&self, rule: &Rewrite) -> bool {
        let Session { terms, spec, .. } = &*self.session;
        terms.declaration(rule.head).rewrites.len() == 1
            && spec
                .rewrites
                .iter()
                .any(|written| written.refines && written.name.value == terms.text(rule.name))
    }

    /// `None` if the rule is not about programs.
    fn sides(&mut self, rule: &Rewrite, reading: &Reading) -> Checked<Option<Sides>> {
        self.dropped.clear();
        let earlier = self.mentioned.len();
        let Some(left) = self.term(reading.context, reading.left, Demand::Typed)? else { return Ok(None) };
        // A pattern builds no term.
        self.mentioned.truncate(earlier);
        let inspected = rule.arguments.iter().any(Pattern::has_path)
            || !self.only_refines(rule)
                && self.dropped.iter().any(|&argument| {
                    !matches!(self.session.terms.node(self.session.terms.head(argument)), Node::Local(_))
                });
        let drops_last =
            self.session.terms.spine(reading.left).1.last().is_some_and(|last| self.dropped.contains(last));
        let proposal = Proposal {
            name: rule.name,
            left,
            right: left,
            variables: reading.variables.clone(),
            when: Vec::new(),
            trusted: rule.trusted,
            ..Proposal::default()
        };
        let arguments = match self.erasure {
            Erasure::Full => self
                .session
                .with_checker(&mut self.budget, |checker| read_left_side(checker, &proposal))
                .ok()
                .map(|read| read.1),
            // The variables for types match the dummies.
            Erasure::Delaying => Some(rule.arguments.clone()),
        };
        let Some(arguments) = arguments.filter(|_| !inspected) else {
            return Err(refusal(format!(
                "`{}` lets terms inspect types, by the rewrite `{}`",
                self.session.spec.name,
                self.session.terms.text(rule.name)
            )));
        };
        let values: Vec<_> =
            reading.variables.iter().map(|&variable| self.session.terms.variable(variable)).collect();
        let right = self.session.terms.instantiate(reading.right, &values);
        let of = self
            .session
            .attempt(&mut self.budget, |checker| checker.types_of(reading.context, reading.left))?[0];
        let right = self.value(reading.context, right, of, 0)?;
        let right = self.session.terms.abstract_over(&reading.variables, right);
        Ok(Some(Sides { arguments, right, drops_last }))
    }
}
