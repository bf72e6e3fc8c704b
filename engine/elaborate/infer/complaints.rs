//! What inference has to say when it ends without a term.

use sortal_rules::{Context, Literal, Node, Term, recurse};

use super::cases::{Search, Split};
use super::patterns::Pattern;
use super::{Inferred, Inferrer};
use crate::elaborate::unify::{Meta, Purpose, Requirement};
use crate::source::{Diagnostic, Missing};
use crate::syntax::{Kind, Printer, Surface, is_implicit, plain_name};

const MOST_ENTRIES: usize = 40;
const MOST_GOALS: usize = 10;
const MOST_GAPS: usize = 100;

impl Inferrer<'_> {
    fn printer(&mut self) -> Printer<'_> {
        Printer::new(self.unifier.checker.terms, self.setting.scope, self.setting.spelling)
            .with_implicits(self.unifier.checker.system, self.setting.implicits)
    }

    /// Each unknown part is a `?`, with its name or a number.
    fn readable(&mut self, term: Term) -> Term {
        let term = self.unifier.fill(term);
        let (is_incomplete, meta, terms) =
            (self.unifier.is_incomplete(term), self.unifier.flexible(term), &mut *self.unifier.checker.terms);
        match (meta, terms.node(term).children()) {
            (Some(meta), _) if terms.head_and_count(term).1 <= meta.arity => {
                let head = terms.head(term);
                let number = self.shown.iter().position(|&shown| shown == head).unwrap_or_else(|| {
                    self.shown.push(head);
                    self.shown.len() - 1
                });
                let name = match meta.purpose {
                    Purpose::Argument { name, .. } => format!("?{}", plain_name(terms, name)),
                    _ => format!("?{}", number + 1),
                };
                let name = terms.intern(&name);
                let variable = terms.generic_variable_named(Context::EMPTY, name, Term::HOLE);
                terms.variable(variable)
            }
            (_, Some((first, second))) if is_incomplete && terms.size(term) < u16::MAX => {
                let (first, second) = recurse(|| (self.readable(first), self.readable(second)));
                self.unifier.checker.terms.rebuild(term, first, second)
            }
            _ => term,
        }
    }

    fn show(&mut self, term: Term) -> String {
        let term = self.readable(term);
        self.printer().brief(term)
    }

    pub(super) fn describe_goals(&mut self) -> Inferred<Option<Diagnostic>> {
        let mut goals = std::mem::take(&mut self.goals);
        goals.sort_by_key(|goal| goal.place);
        let mut problem: Option<Diagnostic> = None;
        for goal in goals.into_iter().take(MOST_GOALS) {
            let (heading, mut notes) = self.describe_goal(goal)?;
            let found: Vec<_> =
                self.suggestions(goal)?.into_iter().map(|term| self.printer().term(term)).collect();
            notes.extend((!found.is_empty()).then(|| format!("these would do:\n  {}", found.join("\n  "))));
            let words = [std::slice::from_ref(&heading), &notes].concat().join("\n");
            problem = Some(match problem {
                None => self.reject(goal.place, heading).notes(notes),
                Some(first) => first.note(format!("also, {heading}")).notes(notes),
            });
            if let (Some(problem), Some(span)) = (&mut problem, self.tree.span(goal.place)) {
                problem.goals.push((span, words));
                problem.fillings.extend(found.into_iter().map(|term| (span, term)));
            }
        }
        Ok(problem)
    }

    fn describe_goal(&mut self, goal: Requirement) -> Inferred<(String, Vec<String>)> {
        let mut entries: Vec<_> =
            self.unifier.checker.terms.ancestors(goal.context).take(MOST_ENTRIES).collect();
        entries.reverse();
        let (known, mut lines) = (self.unifier.refinements(goal.context)?, Vec::new());
        for entry in entries {
            let (terms, variable) =
                (&*self.unifier.checker.terms, self.unifier.checker.terms.variable(entry));
            let (name, of) = terms.binding(entry);
            // A field that nobody named, and that equals something else, would only be in the way.
            if variable != Term::HOLE
                && !(known.value(terms, variable).is_some()
                    && self.names.iter().all(|local| local.1 != variable)
                    && (name == terms.unnamed || is_implicit(terms, name)))
            {
                let of = self.readable(of);
                lines.push((variable, [self.unifier.refine(&known, of); 2]));
            }
        }
        for refinement in &known.all {
            let is_hidden = matches!(self.unifier.checker.terms.node(refinement.subject), Node::Local(_))
                && lines.iter().all(|line| line.0 != refinement.subject);
            let value = self.unifier.refine(&known, refinement.subject);
            lines.extend(
                (!is_hidden)
                    .then(|| (Term::HOLE, [refinement.subject, value].map(|side| self.readable(side)))),
            );
        }
        let expected = self.readable(goal.expected);
        let (refined, found) = (self.unifier.refine(&known, expected), self.unifier.fill(goal.found));
        let found = (!self.unifier.is_incomplete(found)).then_some(found);
        let Kind::Unknown(name) = self.tree.kind(goal.place) else {
            unreachable!("a goal is written as `?name`")
        };
        let mut printer = self.printer();
        let [mut variables, mut equations] = [String::new(), String::new()];
        for (variable, [first, second]) in lines {
            match variable {
                Term::HOLE => {
                    equations += &format!("\n  {} == {}", printer.brief(first), printer.brief(second))
                }
                _ => variables += &format!("\n  {} : {}", printer.brief(variable), printer.brief(first)),
            }
        }
        let heading = match expected {
            Term::HOLE => format!(
                "the goal `{}` stands for a term whose type is not known here",
                printer.terms.text(name)
            ),
            _ => format!(
                "the goal `{}` must have type `{}`",
                printer.terms.text(name).to_owned(),
                printer.brief(expected)
            ),
        };
        let notes = [
            (refined != expected).then(|| format!("by the equations, that is `{}`", printer.brief(refined))),
            found.map(|found| format!("it can only be `{}`", printer.brief(found))),
            (!variables.is_empty()).then(|| format!("the variables in scope are:{variables}")),
            (!equations.is_empty()).then(|| format!("the equations in force are:{equations}")),
        ];
        Ok((heading, notes.into_iter().flatten().collect()))
    }

    /// `term` has a metavariable. A mismatch is the likelier cause than too little to go on.
    pub(super) fn describe_unknown(&mut self, term: Term) -> Diagnostic {
        let mut problem = if let Some(Requirement { place, found, .. }) = self.not_a_function {
            let label = format!("this has type `{}`", self.show(found));
            self.reject(place, "this is applied to an argument, but it is not a function").label(label)
        } else if let Some(Requirement { place, found, expected, .. }) = self.unifier.findings.failure {
            let notes = [
                format!("expected: {}\n   found: {}", self.show(expected), self.show(found)),
                "no value for the parts marked `?` makes them equal".to_owned(),
            ];
            self.reject(place, "type mismatch").notes(notes)
        } else {
            let (terms, metas) = (&*self.unifier.checker.terms, &self.unifier.findings.metas);
            let unknown = terms
                .subterms(term, |part| terms.scope(part) > Context::EMPTY)
                .filter_map(|part| metas.get(part).copied());
            let first = unknown.min_by_key(|meta| {
                (meta.purpose == Purpose::Type, self.tree.span(meta.place).map(|span| span.start))
            });
            first.map_or(Diagnostic::rejected("cannot infer a part of this"), |meta| self.describe_meta(meta))
        };
        problem.follows = self.rests_on_failure;
        problem
    }

    fn describe_meta(&mut self, meta: Meta) -> Diagnostic {
        let terms = &*self.unifier.checker.terms;
        let (what, advice) = match meta.purpose {
            Purpose::Argument { function, name } => {
                let (name, is_name) =
                    (plain_name(terms, name).to_owned(), terms.node(function).children().is_none());
                let function = if is_name { self.printer().brief(function) } else { "f".to_owned() };
                let of = if is_name { format!(" of `{function}`") } else { String::new() };
                (
                    format!("the implicit argument `{name}`{of}"),
                    format!("pass it in braces, as in `{function} {{T}}`, or state a type, as in `(e : T)`"),
                )
            }
            Purpose::Binder(name) => {
                let name = plain_name(terms, name);
                (format!("the type of `{name}`"), format!("write it, as in `({name} : T)`"))
            }
            Purpose::Wildcard => ("what `_` stands for".to_owned(), "write it out".to_owned()),
            Purpose::Type | Purpose::Case | Purpose::Later => {
                ("all of the type of this".to_owned(), "state it, as in `(e : T)`".to_owned())
            }
        };
        self.reject(meta.place, format!("cannot infer {what}"))
            .label("nothing here determines it")
            .for_want_of_annotation()
            .note(advice)
    }

    pub(super) fn describe_misfit(&mut self, pattern: &Pattern, of: Term) -> Diagnostic {
        let (what, place) = match *pattern {
            Pattern::Constructor(constructor, _, place) => (
                format!("`{}` is not a constructor of", self.unifier.checker.terms.global_name(constructor)),
                place,
            ),
            Pattern::Literal(_, place) => ("this literal is not a value of".to_owned(), place),
            Pattern::Variable(_) => (String::new(), Surface::HOLE),
        };
        let message = format!("{what} `{}`", self.show(of));
        let is_variable = matches!(self.unifier.checker.terms.node(of), Node::Local(_));
        self.reject(place, message).notes(is_variable.then(|| {
            "subjects are matched from left to right, so put first one that reveals this type".to_owned()
        }))
    }

    /// No branch matches where the search stands. The message names the first such value, and carries them all.
    pub(super) fn note_gap(&mut self, search: &mut Search) -> Inferred<()> {
        let subjects = &search.in_sight[..search.case.subjects.len()];
        let mut examples = |splits: &[(Term, Split)]| -> Vec<_> {
            subjects.iter().map(|subject| self.example(subject.term, splits).0).collect()
        };
        // Only `_` matches all of the other literals.
        let mut positive = search.splits.clone();
        positive.retain(|split| !matches!(split.1, Split::Differs(_)));
        let (values, patterns) = (examples(&search.splits), examples(&positive));
        let gap = search.gap.get_or_insert_with(|| {
            self.reject(search.case.node, format!("this `case` has no branch for `{}`", values.join(", ")))
                .note("add one, or end with a branch for `_`")
                .for_want_of(Missing::Branches(Vec::new()))
        });
        match &mut gap.missing {
            Some(Missing::Branches(branches)) if branches.len() < MOST_GAPS => branches.push(patterns),
            _ => return Err(gap.clone().into()),
        }
        Ok(())
    }

    /// A value that comes by these splits, and whether it has fields.
    fn example(&mut self, subject: Term, splits: &[(Term, Split)]) -> (String, bool) {
        let literal = match splits.iter().rfind(|split| split.0 == subject).map(|split| &split.1) {
            None => return ("_".to_owned(), false),
            Some(Split::Is(constructor, fields)) => {
                let mut text = self.unifier.checker.terms.global_name(*constructor).to_owned();
                for &field in fields {
                    let (part, has_fields) = recurse(|| self.example(field, splits));
                    text += &if has_fields { format!(" ({part})") } else { format!(" {part}") };
                }
                return (text, !fields.is_empty());
            }
            Some(&Split::Equals(literal)) => literal,
            Some(&Split::Differs(other)) => {
                let terms = &mut *self.unifier.checker.terms;
                let is_text = matches!(terms.node(other), Node::Literal(index) if matches!(terms.literal(index), Literal::Text(_)));
                let literal = |count: usize| {
                    terms.make_literal(if is_text {
                        Literal::Text("a".repeat(count))
                    } else {
                        Literal::Integer(count.into())
                    })
                };
                let is_new = |&literal: &Term| {
                    !splits.iter().any(|split| {
                        split.0 == subject && matches!(split.1, Split::Differs(other) if other == literal)
                    })
                };
                (0..).map(literal).find(is_new).unwrap_or_default()
            }
        };
        (self.printer().brief(literal), false)
    }
}
