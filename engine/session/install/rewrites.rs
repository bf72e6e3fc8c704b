//! Putting a spec's rewrites in force.

use rustc_hash::FxHashMap;
use sortal_rules::admission::{Proposal, check_overlaps, check_rewrite};
use sortal_rules::{Name, Node, Term};

use super::{Installer, within};
use crate::elaborate::Unknowns;
use crate::session::Session;
use crate::source::{Checked, Diagnostic};
use crate::spec::{Members, Rewrite, Text};
use crate::syntax::{Kind, Surface, canonical_name};

/// Patterns are matched on the call stack.
const LARGEST_PATTERN: u16 = 2000;

pub fn check_pattern_size(terms: &sortal_rules::Terms, left: Term) -> Checked<()> {
    let too_large =
        || Diagnostic::unusable(format!("its left side is larger than the limit of {LARGEST_PATTERN} nodes"));
    if terms.size(left) > LARGEST_PATTERN { Err(too_large()) } else { Ok(()) }
}

pub(super) struct ParsedRewrite<'a> {
    written: &'a Rewrite,
    sides: [Surface; 2],
    /// The position among the new constants of the one that heads it.
    pub head: Option<usize>,
    /// How many of the new constants must exist first.
    needs: usize,
    /// No later one has its head.
    is_last: bool,
}

impl Installer<'_> {
    /// The one to admit first is the last.
    pub(super) fn parse_rewrites<'a>(&mut self, members: &'a Members) -> Checked<Vec<ParsedRewrite<'a>>> {
        let (mut parsed, positions) = (Vec::new(), self.constant_positions(members));
        for written in &members.rewrites {
            let first = self.session.tree.next();
            let mut side =
                |text| self.parse_embedded_term(text).map_err(|problem| self.in_rewrite(written, problem));
            let sides = [side(&written.from)?, side(&written.to)?];
            let constant_at = |node| match self.session.tree.kind(node) {
                Kind::Name(name, _) => positions.get(&name).copied(),
                _ => None,
            };
            let needs = self
                .session
                .tree
                .between(first, sides[1])
                .filter_map(constant_at)
                .max()
                .map_or(0, |last| last + 1);
            let mut head = sides[0];
            while let Kind::Apply(function, _) = self.session.tree.kind(head) {
                head = function;
            }
            parsed.push(ParsedRewrite { written, sides, head: constant_at(head), needs, is_last: false });
        }
        parsed.sort_by_key(|rewrite| rewrite.needs);
        parsed.reverse();
        let mut heads = rustc_hash::FxHashSet::default();
        parsed.iter_mut().for_each(|rewrite| rewrite.is_last = heads.insert(rewrite.head));
        Ok(parsed)
    }

    /// The position of the constant that each name or alias stands for.
    fn constant_positions(&mut self, members: &Members) -> FxHashMap<Name, usize> {
        let spec = self.session.spec.clone();
        let mut intern = |text: &Text| self.session.terms.intern(&canonical_name(&text.value));
        let mut positions = FxHashMap::default();
        for (position, constant) in members.constants.iter().enumerate() {
            positions.entry(intern(&constant.name)).or_insert(position);
        }
        for (alias, target) in &spec.aliases {
            if let Some(&position) = positions.get(&intern(target)) {
                positions.insert(intern(alias), position);
            }
        }
        positions
    }

    fn in_rewrite(&self, written: &Rewrite, problem: Diagnostic) -> Diagnostic {
        within(&format!("rewrite `{}`", written.name.value), problem)
            .at(written.name.span(&self.session.sources))
    }

    /// Admits those that mention only the first `constants` constants.
    pub(super) fn admit_rewrites(
        &mut self,
        waiting: &mut Vec<ParsedRewrite>,
        constants: usize,
    ) -> Checked<()> {
        while let Some(rewrite) = &waiting.pop_if(|rewrite| rewrite.needs <= constants) {
            let head =
                self.admit_rewrite(rewrite).map_err(|problem| self.in_rewrite(rewrite.written, problem))?;
            let Session { terms, system, spec, .. } = &mut *self.session;
            if let Node::Global(head) = terms.node(head)
                && rewrite.is_last
                && !spec.families.is_open(terms.global_name(head))
            {
                system.seal(terms, head);
            }
        }
        Ok(())
    }

    /// Gives its head.
    fn admit_rewrite(&mut self, rewrite: &ParsedRewrite) -> Checked<Term> {
        let mut unknowns = Unknowns::default();
        let left = self.session.resolve(rewrite.sides[0], Some(&mut unknowns))?;
        check_pattern_size(&self.session.terms, left)?;
        unknowns.is_closed = true;
        let right = self.session.resolve(rewrite.sides[1], Some(&mut unknowns))?;
        let mut when = Vec::new();
        for (name, sort) in &rewrite.written.when {
            let variable = unknowns.variables.iter().find(|&&variable| {
                self.session.terms.text(self.session.terms.binding(variable).0) == name.value
            });
            let missing = || {
                Diagnostic::unusable(format!(
                    "`when` names `{}`, which its left side does not have",
                    name.value
                ))
                .at(name.span(&self.session.sources))
            };
            when.push((*variable.ok_or_else(missing)?, self.session.spec.sort(sort, &self.session.sources)?));
        }
        let name = self.session.terms.intern(&rewrite.written.name.value);
        let proposal = Proposal {
            name,
            left,
            right,
            variables: unknowns.variables,
            when,
            trusted: rewrite.written.trusted,
            ..Proposal::default()
        };
        let budget = &mut self.budget();
        let verdict = self.session.attempt(budget, |checker| check_rewrite(checker, &proposal))?;
        let admitted = verdict.map_err(|refusal| {
            self.session
                .wording()
                .describe_refusal(refusal, rewrite.sides[1])
                .at(self.session.tree.span(rewrite.sides[0]))
        })?;
        admitted.put_in_force(&mut self.session.terms, &mut self.session.system, &mut self.session.memory);
        Ok(self.session.terms.head(left))
    }

    /// Last, since a later rewrite may be what joins the results of two earlier ones.
    pub(super) fn check_overlaps(&mut self, members: &Members, first: usize) -> Checked<()> {
        let rivals = sortal_rules::admission::Rivals::of(&self.session.terms, &self.session.system);
        for position in first..self.session.system.rewrites.len() {
            let budget = &mut self.budget();
            let verdict = self.session.attempt(budget, |checker| check_overlaps(checker, position, &rivals));
            let verdict = verdict.and_then(|verdict| {
                verdict.map_err(|refusal| self.session.wording().describe_refusal(refusal, Surface::HOLE))
            });
            let name = self.session.terms.text(self.session.system.rewrites[position].name);
            if let Err(problem) = verdict
                && let Some(written) = members.rewrites.iter().find(|written| written.name.value == name)
            {
                return Err(self.in_rewrite(written, problem));
            }
        }
        Ok(())
    }
}
