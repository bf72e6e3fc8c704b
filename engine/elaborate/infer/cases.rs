//! Compiling patterns to flat `case`s, by splitting on what the first branch asks (Augustsson 1985).
//!
//! A body is elaborated once for each leaf that it serves, since each has its own equations.

use sortal_rules::{Context, Global, Node, Term, Work, recurse};

use super::patterns::{Arm, Pattern};
use super::{Environment, Inferred, Inferrer, Typed};
use crate::elaborate::unify::Purpose;
use crate::source::Diagnostic;
use crate::syntax::{Kind, Surface};

/// A `case` whose subjects are elaborated.
pub(super) struct Case {
    pub environment: Environment,
    pub node: Surface,
    pub subjects: Vec<Subject>,
    pub expected: Term,
}

#[derive(Clone, Copy)]
pub(super) struct Subject {
    pub term: Term,
    pub of: Term,
    pub place: Surface,
}

/// What is known of a subject on the way to a leaf.
#[derive(Clone)]
pub(super) enum Split {
    /// With its explicit fields.
    Is(Global, Vec<Term>),
    Equals(Term),
    Differs(Term),
}

/// A branch that may still match.
#[derive(Clone)]
pub(super) struct Row {
    pub number: usize,
    pub body: Surface,
    /// Only its names count.
    pub environment: Environment,
    /// None of these is a variable.
    pub tests: Vec<(Subject, Pattern)>,
}

pub(super) struct Search {
    pub case: Case,
    pub is_reached: Vec<bool>,
    pub splits: Vec<(Term, Split)>,
    /// The subjects and fields so far.
    pub in_sight: Vec<Subject>,
    /// What serves where no branch matches, while one that cannot be reached is checked by itself.
    pub fallback: Option<Term>,
    /// Some value has no branch. The search goes on only to find the others.
    pub gap: Option<Diagnostic>,
}

/// No text can have this name.
pub(super) const LIVE: &str = "(live)";

/// A term, and a node of the same shape that says where its parts are written.
pub(super) type Built = (Term, Surface);

impl Inferrer<'_> {
    pub(super) fn case(&mut self, environment: Environment, node: Surface, expected: Term) -> Inferred<Term> {
        let mut subjects = Vec::new();
        for place in
            self.tree.items(self.tree.children(node).map_or(node, |parts| parts[0])).collect::<Vec<_>>()
        {
            let (term, of) = self.call(environment, place, Some(Term::HOLE))?;
            subjects.push(Subject { term, of, place });
        }
        let must_wait = subjects.iter().any(|subject| self.unifier.is_incomplete(subject.of));
        let case = Case { environment, node, subjects, expected };
        if !must_wait {
            return self.compile_case(case);
        }
        let placeholder = self.unifier.unknown(environment.context, Term::HOLE, Purpose::Later, node)?;
        self.waiting.push_back((placeholder, case));
        Ok(placeholder)
    }

    pub(super) fn compile_case(&mut self, case: Case) -> Inferred<Term> {
        let (node, environment) = (case.node, case.environment);
        let arms = self.arms(self.tree.children(node).map_or(node, |parts| parts[1]), case.subjects.len())?;
        let mut search = Search {
            case,
            is_reached: vec![false; arms.len()],
            splits: Vec::new(),
            in_sight: Vec::new(),
            fallback: None,
            gap: None,
        };
        let (term, shape) = self.name_subjects(environment, &mut search, &arms)?;
        let shape = self.tree.add_at(self.tree.kind(self.tree.explicit(shape)), shape);
        self.tree.set_explicit(node, shape);
        Ok(term)
    }

    /// A subject that may be needed twice, or not at all, is put in a `let`.
    fn name_subjects(
        &mut self,
        environment: Environment,
        search: &mut Search,
        arms: &[Arm],
    ) -> Inferred<Built> {
        let Some(&subject) = search.case.subjects.get(search.in_sight.len()) else {
            let mut rows = Vec::new();
            for (number, arm) in arms.iter().enumerate() {
                let mut row = Row { number, body: arm.body, environment, tests: Vec::new() };
                self.add_tests(&mut row, 0, &search.in_sight, &arm.patterns);
                rows.push(row);
            }
            let live = self.compile(environment.context, search, rows.clone());
            if let Some(gap) = search.gap.take() {
                return Err(gap.into());
            }
            let live = live?.map_or_else(|| self.no_branches(search), Ok)?;
            rows.retain(|row| !search.is_reached[row.number]);
            for row in &rows {
                let why = "the branches before it, or the types, leave it no value";
                self.warnings
                    .push(self.reject(arms[row.number].place, "this branch cannot be reached").note(why));
            }
            return if rows.is_empty() {
                Ok(live)
            } else {
                self.with_dead_branches(environment, search, live, rows)
            };
        };
        let terms = &mut *self.unifier.checker.terms;
        let is_split = |arm: &Arm| matches!(arm.patterns[..], [Pattern::Constructor(..)]);
        if terms.node(subject.term).children().is_none()
            || search.case.subjects.len() == 1 && arms.iter().all(is_split)
        {
            search.in_sight.push(subject);
            return recurse(|| self.name_subjects(environment, search, arms));
        }
        let (name, mut inside) = (terms.intern("subject"), Surface::HOLE);
        let (term, _): Typed =
            self.under_definition(environment, name, (subject.term, subject.of), |this, inner, term| {
                search.in_sight.push(Subject { term, place: Surface::HOLE, ..subject });
                let (body, shape) = recurse(|| this.name_subjects(inner, search, arms))?;
                inside = shape;
                Ok((body, Term::HOLE))
            })?;
        Ok((term, self.tree.add_at(Kind::Let(name, subject.place, inside), search.case.node)))
    }

    /// `let live = … in let _ = (case … of { DEAD; _ => live }) in live`, which is cut back to its first part once it checks.
    fn with_dead_branches(
        &mut self,
        environment: Environment,
        search: &mut Search,
        live: Built,
        rows: Vec<Row>,
    ) -> Inferred<Built> {
        let (terms, expected, node) =
            (&mut *self.unifier.checker.terms, search.case.expected, search.case.node);
        let (name, stated, mut inside) =
            (terms.intern(LIVE), terms.make(Node::Ascribe(live.0, expected)), Surface::HOLE);
        let (term, _) =
            self.under_definition(environment, name, (stated, expected), |this, inner, variable| {
                let mut body = variable;
                search.fallback = Some(variable);
                for row in rows.into_iter().rev() {
                    let (dead, shape) =
                        this.compile(inner.context, search, vec![row])?.unwrap_or((variable, Surface::HOLE));
                    let terms = &mut *this.unifier.checker.terms;
                    let dead = terms.make(Node::Ascribe(dead, expected));
                    body = terms.make(Node::Let(terms.unnamed, dead, body));
                    inside = this.tree.add_at(Kind::Let(terms.unnamed, shape, inside), node);
                }
                Ok((body, Term::HOLE))
            })?;
        let shape = self.tree.add_at(Kind::Let(name, live.1, inside), node);
        self.dead_code.extend(
            [shape, node]
                .into_iter()
                .take(1 + usize::from(search.in_sight.iter().all(|subject| subject.place != Surface::HOLE)))
                .map(|whole| (whole, live.1)),
        );
        Ok((term, shape))
    }

    /// The checker says whether none is needed.
    pub(super) fn no_branches(&mut self, search: &Search) -> Inferred<Built> {
        let subject = search.in_sight[0];
        let term = self.unifier.checker.terms.make(Node::Case(subject.term, Term::HOLE));
        Ok((term, self.tree.add_at(Kind::Case(subject.place, Surface::HOLE), search.case.node)))
    }

    pub(super) fn add_tests(
        &mut self,
        row: &mut Row,
        position: usize,
        subjects: &[Subject],
        patterns: &[Pattern],
    ) {
        let mut tests = Vec::new();
        for (&subject, pattern) in subjects.iter().zip(patterns) {
            match *pattern {
                Pattern::Variable(name) if name == self.unifier.checker.terms.unnamed => {}
                Pattern::Variable(name) => row.environment = self.bind(row.environment, name, subject.term),
                _ => tests.push((subject, pattern.clone())),
            }
        }
        row.tests.splice(position..position, tests);
    }

    /// `None` if the equations of `context` are contradictory.
    pub(super) fn compile(
        &mut self,
        context: Context,
        search: &mut Search,
        rows: Vec<Row>,
    ) -> Inferred<Option<Built>> {
        self.unifier.checker.spend(100 + 20 * rows.len() as u64)?;
        let Some(first) = rows.first() else {
            return search
                .fallback
                .map_or_else(|| self.refute(context, search), |live| Ok(Some((live, Surface::HOLE))));
        };
        let built = recurse(|| match first.tests.first() {
            None if search.gap.is_some() => Ok((Term::HOLE, first.body)),
            None => {
                search.is_reached[first.number] = true;
                Ok((
                    self.check(
                        Environment { context, ..first.environment },
                        first.body,
                        search.case.expected,
                    )?,
                    first.body,
                ))
            }
            Some(&(subject, Pattern::Constructor(constructor, _, place))) => {
                let of = self.data_type(context, subject, constructor, place)?;
                self.split(context, search, Subject { of, ..subject }, &rows)
            }
            Some(&(subject, Pattern::Literal(literal, place))) => {
                self.compare(context, search, subject, (literal, place), &rows)
            }
            Some((_, Pattern::Variable(_))) => unreachable!("a variable is bound, and is no test"),
        });
        built.map(Some)
    }
}
