//! The critical pairs between a law and computation: β, `case` and calls.

use super::Solver;
use super::matching::{Match, Matcher, as_hole};
use super::overlaps::Rule;
use super::unifying::Unifier;
use super::view::View;
use crate::equality::{Detail, Judge};
use crate::{Context, Doubt, Meaning, Node, Outcome, Role, Term, Terms, Work};

impl Solver<'_> {
    /// A part of a law's left side may compute, once a variable has a value or a hypothesis gives it one.
    pub(super) fn overlap_computation(
        &mut self,
        view: &mut View,
        rule: &Rule,
        part: Term,
        crowded: &[Term],
    ) -> Outcome<()> {
        let mut instances = Vec::new();
        match self.judge.inquire(Detail::Results, |judge| waits_for(judge, part))? {
            Some((subject, Some(branches)))
                if let Some((hole, _)) = as_hole(self.judge.terms, subject, &rule.holes) =>
            {
                match self
                    .constructor_patterns(hole, branches)?
                    .filter(|_| self.judge.terms.head(subject) == subject)
                {
                    Some(patterns) => {
                        instances.extend(patterns.into_iter().map(|pattern| (vec![(hole, pattern)], None)))
                    }
                    None => self.doubt(Doubt::Pattern),
                }
            }
            Some((subject, _)) if self.is_open(subject) && !self.never_computes(subject) => {
                self.doubt(Doubt::Pattern)
            }
            _ => {}
        }
        let children = self.judge.terms.node(part).children().into_iter().flat_map(<[Term; 2]>::from);
        for child in children.filter(|&child| self.judge.terms.loose(child) == 0).collect::<Vec<_>>() {
            for &subject in crowded
                .iter()
                .filter(|_| as_hole(self.judge.terms, child, &rule.holes).is_none())
                .collect::<Vec<_>>()
            {
                let members = self.class(view, subject).into_iter().flat_map(|class| view.reduced_in(class));
                let is_value =
                    |&term: &Term| self.judge.terms.role(term) != Role::Nothing && !self.is_open(term);
                let values: Vec<_> = members.map(|member| member.form.term).filter(is_value).collect();
                for found in
                    Matcher::new(self, view, &rule.holes).anywhere(child, subject, Match::default())?
                {
                    if found.values.iter().all(|value| !self.is_open(value.1)) {
                        self.add_witness(&found);
                        instances
                            .extend(values.iter().map(|&value| (found.values.clone(), Some((child, value)))));
                    }
                }
            }
        }
        for (values, replacement) in instances {
            let unifier = Unifier { values, needs_hypotheses: false };
            let Some(sides) = self.instance(rule, &unifier)? else { continue };
            let terms = &mut *self.judge.terms;
            let redex = replacement.map_or(sides[0], |(child, value)| {
                let old = unifier.apply(terms, child);
                exchange(terms, sides[0], old, value)
            });
            let computes = self.normal_form(redex)? != Some(redex);
            if (computes || replacement.is_none()) && self.is_novel(redex, sides[1]) {
                self.assert_instance(rule, &unifier, sides[0])?;
                [sides[0], redex].into_iter().try_for_each(|term| self.mirror_whole(term))?;
                self.add_candidate(redex, sides[1]);
            }
        }
        Ok(())
    }

    /// Whether `term` is a primitive with an operand that no value of a variable makes a literal.
    fn never_computes(&self, term: Term) -> bool {
        let (terms, (head, operands)) = (&*self.judge.terms, self.judge.terms.spine(term));
        let Some(Meaning::Primitive(primitive)) = terms.meaning(head) else { return false };
        let is_unknown = |&operand: &Term| {
            !self.is_open(operand) && self.is_explored(operand) && self.graph.rigid(terms, operand).is_none()
        };
        operands.len() < primitive.arity() || operands.iter().take(primitive.arity()).any(is_unknown)
    }

    /// Each constructor of the branches at new variables, unless its type may not be that of `hole`.
    fn constructor_patterns(&mut self, hole: Context, branches: Term) -> Outcome<Option<Vec<Term>>> {
        let (of, base) = (self.judge.terms.binding(hole).1, self.base);
        let constructors: Vec<_> = self.judge.terms.branches(branches).map(|branch| branch.0).collect();
        self.judge.inquire(Detail::Results, |judge| {
            let data = judge.reducer().head_form(of)?;
            let (indices, mut patterns) = (judge.terms.spine(data).1, Vec::new());
            for constructor in constructors {
                let declaration = judge.terms.declaration(constructor).clone();
                let (fields, result) = judge.reducer().telescope(base, declaration.types[0])?;
                let (mut values, wanted): (Vec<_>, _) = (
                    fields.iter().map(|&field| judge.terms.variable(field)).collect(),
                    judge.terms.spine(result).1,
                );
                if wanted.len() != indices.len() {
                    return Ok(None);
                }
                for (wanted, &index) in wanted.into_iter().zip(&indices) {
                    match values.iter().position(|&value| value == wanted) {
                        Some(position) => values[position] = index,
                        None if judge.terms.identical(wanted, index) => {}
                        None => return Ok(None),
                    }
                }
                patterns.push(judge.terms.apply(declaration.term, &values));
            }
            Ok(Some(patterns))
        })
    }
}

/// What a stuck `case`, call or primitive waits for, with the branches if it is a `case`.
/// A rewrite is left out, since unification finds what that waits for.
fn waits_for(judge: &mut Judge, mut term: Term) -> Outcome<Option<(Term, Option<Term>)>> {
    let (mut found, mut is_written) = (None, true);
    loop {
        judge.spend(100)?;
        let (head, arguments) = judge.terms.spine(term);
        if judge.terms.recursive_arity(head).is_some_and(|arity| arity <= arguments.len()) {
            if judge.terms.loose(term) > 0 {
                return Ok(Some((term, None)));
            }
            let body = judge.reducer().unfold_call(term);
            (term, is_written) = (judge.reducer().rolled_head_form(body)?, false);
        } else if let Node::Case(scrutinee, branches) = judge.terms.node(head) {
            (found, term) = (Some((scrutinee, Some(branches))), scrutinee);
        } else if matches!(judge.terms.meaning(head), Some(Meaning::Primitive(_)))
            || !is_written && judge.terms.computing_arity(head).is_some()
        {
            return Ok(Some((term, None)));
        } else {
            // What is written is a part of the left side, where the graph can reach it.
            let is_variable = matches!(judge.terms.node(term), Node::Local(_));
            return Ok(found.filter(|_| is_variable || !is_written));
        }
    }
}

fn exchange(terms: &mut Terms, whole: Term, old: Term, new: Term) -> Term {
    match terms.node(whole).children() {
        _ if terms.identical(whole, old) => new,
        Some((first, second)) if terms.size(whole) < u16::MAX => {
            let [first, second] =
                [first, second].map(|child| crate::recurse(|| exchange(terms, child, old, new)));
            terms.rebuild(whole, first, second)
        }
        _ => whole,
    }
}
