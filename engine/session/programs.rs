//! Running a file, statement by statement.

use super::Session;
use crate::source::{Checked, FileId, Span, Verdict, printable};
use crate::syntax::{Parser, Statement, StatementKind};

/// The statements of a file up to an import, or to the end.
pub(super) struct Part {
    pub statements: Vec<Statement>,
    /// That import.
    import: Option<Span>,
}

impl Session {
    /// The part after `read`. It has no statements if it has syntax errors.
    pub(super) fn parse_part(&mut self, read: Span) -> Part {
        let (text, operators) = (self.sources.get(read.file).text.clone(), self.operators());
        let first = self.tree.next();
        let (mut statements, errors) = match read.end {
            0 => Parser::new(&text, read.file, &mut self.tree, &mut self.terms, operators),
            _ => Parser::resume(&text, read, &mut self.tree, &mut self.terms, operators),
        }
        .statements();
        let import = statements
            .last()
            .filter(|last| errors.is_empty() && matches!(last.kind, StatementKind::Import(_)))
            .map(|last| last.span);
        if !errors.is_empty() && !self.options.checks_around_syntax_errors {
            statements.clear();
        }
        if self.options.checks_around_syntax_errors {
            self.statements.extend_from_slice(&statements);
        }
        self.names_are_missing |= !errors.is_empty();
        self.problems.extend(errors);
        if let Err(problem) = self.install_members(first) {
            self.problems.push(problem.at(read));
            return Part { statements: Vec::new(), import: None };
        }
        Part { statements, import }
    }

    pub(super) fn run_file(&mut self, file: FileId, first: Part) {
        let (source, earlier) = (self.sources.get(file), self.problems.len());
        log::info!("checking {} under `{}`", source.name, self.spec.name);
        self.importing.push((source.identity.clone(), source.name.clone()));
        let (mut next, mut has_given_up) = (Some(first), false);
        while let Some(part) = next {
            for statement in &part.statements {
                // Once the budget has run out, so might each later statement's.
                has_given_up |= self.problems[earlier..]
                    .last()
                    .is_some_and(|problem| problem.verdict == Verdict::Unknown);
                // A helper's work is of no use after a problem, and what it shows is not seen.
                let is_idle = self.options.sharing.as_ref().is_some_and(|sharing| sharing.only_helps)
                    && (!self.problems.is_empty() || matches!(statement.kind, StatementKind::Show(_)));
                self.options.hear(statement.span);
                if is_idle {
                    self.flush();
                } else if !has_given_up && !self.defer(statement) {
                    self.run(statement);
                }
            }
            self.flush();
            next = part.import.map(|import| self.parse_part(import));
        }
        if let Some((_, name)) = self.importing.pop() {
            log::info!("checked {name}: {} problems", self.problems.len() - earlier);
        }
    }

    /// Runs one statement to its end, after all that came before it.
    pub(super) fn run(&mut self, statement: &Statement) {
        self.flush();
        let budget = &mut self.budget();
        log::info!(
            "{}: {}",
            self.sources.get(statement.span.file).name,
            first_words(self.sources.text(statement.span))
        );
        let result = match &statement.kind {
            StatementKind::System => Ok(()),
            StatementKind::Assert(..) | StatementKind::Fail(..) | StatementKind::Show(_)
                if self.options.only_declarations =>
            {
                Ok(())
            }
            StatementKind::Import(name) => self.import(name, statement.span),
            StatementKind::Assume(names) => self.assume(budget, names),
            StatementKind::Define(named) => self.define(budget, named),
            StatementKind::DefineRecursive(group) => self.define_recursive(budget, group),
            StatementKind::Data(group) => self.declare_data(budget, group),
            StatementKind::Infix(operator, meaning) => self.declare_operator(*operator, *meaning),
            StatementKind::Assert(claim, hypotheses) => self
                .share(statement.span, |session| session.assert(budget, *claim, hypotheses, statement.span)),
            StatementKind::Fail(reason, inner) => self.expect_rejection(reason.as_deref(), inner),
            StatementKind::Show(term) => self.show(budget, *term),
        };
        self.report(result, statement.span);
    }

    pub(super) fn report(&mut self, result: Checked<()>, span: Span) {
        self.problems.extend(
            result
                .err()
                .filter(|problem| !problem.follows || self.problems.is_empty())
                .map(|problem| problem.at(span)),
        );
    }
}

fn first_words(statement: &str) -> String {
    printable(&statement.lines().next().unwrap_or_default().chars().take(60).collect::<String>())
}
