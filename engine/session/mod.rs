//! A system with what has been declared under it. Statements run here.

mod assertions;
mod batch;
mod checkpoint;
mod declarations;
mod faults;
mod halts;
mod imports;
mod locate;
mod mismatch;
mod occurrences;
mod resolve;
mod scope;

use std::path::Path;
use std::rc::Rc;
use std::sync::atomic::AtomicBool;

use rustc_hash::{FxHashMap, FxHashSet};
use sortal_rules::typing::{Demand, Derivation};
use sortal_rules::{Budget, Context, Global, Kernel, Node, Outcome, Term};

pub use occurrences::Occurrence;
pub use resolve::Unknowns;
pub use scope::Scope;

use crate::diagnostic::{Diagnostic, Verdict};
use crate::source::{FileId, Identity, Source, Sources, Span};
use crate::spec::Spec;
use crate::syntax::{Parser, Printer, Spelling, Statement, StatementKind, Surface, Tree, system_line};
use batch::Batch;

/// The system of a question that names none.
pub const DEFAULT_SYSTEM: &str = "coc";
/// A small `--fuel` is meant for the program, not for the checks on its spec.
const LEAST_SPEC_STEPS: u64 = 10_000_000;

pub type Checked<T> = Result<T, Diagnostic>;

#[derive(Clone, Debug)]
pub struct Options {
    /// Overrides a program's `system` line.
    pub system: Option<String>,
    pub steps: u64,
    pub megabytes: usize,
    pub spelling: Spelling,
    pub interrupt: Option<&'static AtomicBool>,
    /// Skips `assert`, `fail` and `show`.
    pub only_declarations: bool,
    /// For an editor, where a file is seldom whole.
    pub checks_around_syntax_errors: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            system: None,
            steps: Budget::DEFAULT_STEPS,
            megabytes: Budget::DEFAULT_MEGABYTES,
            spelling: Spelling::default(),
            interrupt: None,
            only_declarations: false,
            checks_around_syntax_errors: false,
        }
    }
}

/// Problems that left no session to hold their sources.
pub struct Failure {
    pub problems: Vec<Diagnostic>,
    pub sources: Sources,
}

/// A term as checked, with all of its types.
#[derive(Clone, Debug)]
pub struct Typed {
    pub term: Term,
    pub types: smallvec::SmallVec<[Term; 1]>,
}

/// An accepted statement, or one name of it.
#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
    /// The hypotheses that it is checked under.
    pub context: Context,
    /// Each term as checked, and as written.
    pub terms: smallvec::SmallVec<[(Term, Surface); 1]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemKind {
    /// An assumed name, a data type or a constructor. The term is its type.
    Declared(Global),
    /// The term is the value, under an ascription if the type is stated.
    /// For primitive `rec` there are two: the type and the body.
    Defined(Global),
    /// The term is an ascription.
    Typing,
    Equal,
    Different,
    Shown,
}

impl ItemKind {
    pub fn global(self) -> Option<Global> {
        if let ItemKind::Declared(global) | ItemKind::Defined(global) = self { Some(global) } else { None }
    }
}

pub struct Session {
    pub kernel: Kernel,
    pub spec: Rc<Spec>,
    pub scope: Scope,
    pub sources: Sources,
    pub tree: Tree,
    pub options: Options,
    /// The program that it was opened on.
    pub main_file: Option<FileId>,
    /// The statements that were accepted after it, as in the REPL.
    pub later_sources: Vec<Source>,
    /// The value of each definition that was rejected, for `derive` to say why.
    pub rejected_values: FxHashMap<Term, (Term, Surface)>,
    pub items: Vec<Item>,
    pub problems: Vec<Diagnostic>,
    /// The normal form and the types, for each `show`.
    pub shown: Vec<(String, Vec<String>)>,
    /// Where each global name is declared.
    pub places: Vec<(Global, Span)>,
    /// The number of the quoter that `[e]` uses.
    quoter: Option<u32>,
    /// The spec's own names, which are all that an imported file starts with.
    spec_scope: Scope,
    imported: Vec<imports::Library>,
    importing: Vec<(Identity, String)>,
    /// Some text could not be read, so an unknown name may have been declared there.
    names_are_missing: bool,
    /// Names whose declarations were rejected. What goes wrong because of them is not reported again.
    failed: FxHashSet<Term>,
    batch: Batch,
    /// While a term is resolved: for each name's number, the level of its binder, from 1.
    bound_levels: Vec<u32>,
}

impl Session {
    /// A session under a bundled system or a spec file, with nothing declared.
    pub fn under(system: &str, options: &Options) -> Result<Session, Failure> {
        let mut sources = Sources::default();
        let spec = Spec::find(system, Path::new(""), &mut sources);
        Session::with_spec(spec, sources, options)
    }

    pub fn with_spec(spec: Checked<Spec>, sources: Sources, options: &Options) -> Result<Session, Failure> {
        let spec = match spec {
            Ok(spec) => Rc::new(spec),
            Err(problem) => return Err(Failure { problems: vec![problem], sources }),
        };
        let mut kernel = Kernel::new(spec.system.clone());
        kernel.budget.step_limit = options.steps.max(LEAST_SPEC_STEPS);
        (kernel.budget.memory_limit, kernel.budget.interrupt) =
            (options.megabytes.saturating_mul(1 << 20), options.interrupt);
        let mut session = Session {
            kernel,
            spec,
            scope: Scope::default(),
            sources,
            tree: Tree::default(),
            options: options.clone(),
            main_file: None,
            later_sources: Vec::new(),
            rejected_values: FxHashMap::default(),
            items: Vec::new(),
            problems: Vec::new(),
            shown: Vec::new(),
            places: Vec::new(),
            quoter: None,
            spec_scope: Scope::default(),
            imported: Vec::new(),
            importing: Vec::new(),
            names_are_missing: false,
            failed: FxHashSet::default(),
            batch: Batch::default(),
            bound_levels: Vec::new(),
        };
        match session.install_spec() {
            // What was admitted so far may rest on equal types having equal sorts.
            Ok(()) if session.kernel.system.keeps_sorts != session.spec.system.keeps_sorts => {
                let spec = Spec { system: session.kernel.system, ..Spec::clone(&session.spec) };
                return Session::with_spec(Ok(spec), session.sources, options);
            }
            Ok(()) => {
                (session.kernel.budget.step_limit, session.spec_scope) =
                    (options.steps, session.scope.clone())
            }
            Err(problem) => return Err(Failure { problems: vec![problem], sources: session.sources }),
        }
        Ok(session)
    }

    /// Checks a program under the system that it names. What is wrong with it is in `problems`.
    pub fn open(source: Source, options: &Options) -> Result<Session, Failure> {
        let mut sources = Sources::default();
        let (text, folder, file) = (source.text.clone(), source.folder.clone(), sources.add(source));
        let named = system_line(&text);
        let spec = match (&options.system, &named) {
            (None, Some((name, span))) => {
                Spec::find(name, &folder, &mut sources).map_err(|problem| problem.at(*span))
            }
            (system, _) => {
                Spec::find(system.as_deref().unwrap_or(DEFAULT_SYSTEM), Path::new(""), &mut sources)
            }
        };
        let mut session = Session::with_spec(spec, sources, options)?;
        session.main_file = Some(file);
        let statements = session.parse_program(file);
        match statements.first().filter(|_| options.system.is_none() && named.is_none()) {
            Some(first) => {
                let advice = "start it with a line such as `system \"coc\";`, or pass `--system`";
                session.problems.push(
                    Diagnostic::unusable("this program does not name its system").at(first.span).note(advice),
                );
            }
            None => session.run_file(file, &statements),
        }
        Ok(session)
    }

    /// Runs more statements. A `system` line among them is ignored.
    pub fn extend(&mut self, source: Source) {
        let file = self.sources.add(source);
        let statements = self.parse_program(file);
        self.run_file(file, &statements);
    }

    /// Runs more statements, and keeps what they declare only if all are accepted.
    pub fn extend_or_undo(&mut self, source: Source) {
        let (checkpoint, problems, shown) = (self.checkpoint(), self.problems.len(), self.shown.len());
        self.extend(source.clone());
        if self.problems.len() > problems {
            self.return_to(checkpoint);
        } else if self.items.len() - checkpoint.items > self.shown.len() - shown
            || self.imported.len() > checkpoint.imported
        {
            self.later_sources.push(source);
        }
    }

    pub fn is_imported(&self, file: FileId) -> bool {
        self.main_file != Some(file) && self.sources.get(file).identity != Identity::Unsaved
    }

    pub fn verdict(&self) -> Verdict {
        self.problems.iter().map(|problem| problem.verdict).max().unwrap_or(Verdict::Accepted)
    }

    fn parse_program(&mut self, file: FileId) -> Vec<Statement> {
        let text = self.sources.get(file).text.clone();
        let (statements, errors) = Parser::new(&text, file, &mut self.tree, &mut self.kernel.terms).program();
        let is_usable = errors.is_empty() || self.options.checks_around_syntax_errors;
        self.names_are_missing |= !errors.is_empty();
        self.problems.extend(errors);
        if is_usable { statements } else { Vec::new() }
    }

    fn run_file(&mut self, file: FileId, statements: &[Statement]) {
        let (source, earlier) = (self.sources.get(file), self.problems.len());
        self.importing.push((source.identity.clone(), source.name.clone()));
        for statement in statements {
            // Once the budget has run out, so might each later statement's.
            if self.problems[earlier..].last().is_some_and(|problem| problem.verdict == Verdict::Unknown) {
                break;
            }
            if !self.defer(statement) {
                self.run(statement);
            }
        }
        self.flush();
        self.importing.pop();
    }

    /// Runs one statement to its end, after all that came before it.
    fn run(&mut self, statement: &Statement) {
        self.flush();
        self.kernel.budget.refill();
        let result = match &statement.kind {
            StatementKind::System => Ok(()),
            StatementKind::Assert(..) | StatementKind::Fail(..) | StatementKind::Show(_)
                if self.options.only_declarations =>
            {
                Ok(())
            }
            StatementKind::Import(name) => self.import(name, statement.span),
            StatementKind::Assume(names) => self.assume(names),
            StatementKind::Define(named) => self.define(named),
            StatementKind::DefineRecursive(group) => self.define_recursive(group),
            StatementKind::Data(data, constructors) => self.declare_data(data, constructors),
            StatementKind::Assert(claim, hypotheses) => self.assert(*claim, hypotheses, statement.span),
            StatementKind::Fail(reason, inner) => self.expect_rejection(reason.as_deref(), inner),
            StatementKind::Show(term) => self.show(*term),
        };
        self.report(result, statement.span);
    }

    fn report(&mut self, result: Checked<()>, span: Span) {
        self.problems.extend(
            result
                .err()
                .filter(|problem| !problem.follows || self.problems.is_empty())
                .map(|problem| problem.at(span)),
        );
    }

    pub fn printer(&mut self) -> Printer<'_> {
        Printer::new(&mut self.kernel.terms, &self.scope, self.options.spelling)
    }

    /// Each type tidied, and printed whole.
    pub fn print_types(&mut self, types: &[Term]) -> Vec<String> {
        let print = |&of: &Term| {
            let of = self.tidy(of);
            self.printer().term(of)
        };
        types.iter().map(print).collect()
    }

    /// Calls on the kernel. If the budget runs out, the problem says on what.
    pub fn attempt<T>(&mut self, work: impl FnOnce(&mut Kernel) -> Outcome<T>) -> Checked<T> {
        self.kernel.halted_on.clear();
        work(&mut self.kernel).map_err(|halt| self.describe_halt(halt))
    }

    /// Parses all of a text that is not a program, such as an argument.
    pub fn parse_source<T>(
        &mut self,
        source: Source,
        part: impl FnOnce(&mut Parser) -> Checked<T>,
    ) -> Checked<T> {
        let (text, file) = (source.text.clone(), self.sources.add(source));
        Parser::new(&text, file, &mut self.tree, &mut self.kernel.terms).whole(part)
    }

    /// `TERM` or `TERM : TYPE`.
    pub fn parse_term(&mut self, name: &str, text: &str) -> Checked<Surface> {
        self.parse_source(Source::unsaved(name, text), |parser| parser.judgment())
    }

    /// Runs the rules on one term, whether or not it has a type.
    pub fn derive(&mut self, context: Context, term: Term, demand: Demand) -> Checked<Derivation> {
        if self.kernel.terms.has_auto(term) {
            self.kernel.names_in_scope = self.scope.entries().map(|entry| entry.1).collect();
            self.kernel.names_in_scope.sort_unstable();
            self.kernel.names_in_scope.dedup();
        }
        self.attempt(|kernel| kernel.derive_one(context, term, demand))
    }

    pub fn check(&mut self, context: Context, written: Surface, demand: Demand) -> Checked<Typed> {
        let term = self.resolve(written)?;
        self.check_resolved(context, term, written, demand)
    }

    pub fn check_resolved(
        &mut self,
        context: Context,
        term: Term,
        written: Surface,
        demand: Demand,
    ) -> Checked<Typed> {
        let derivation =
            self.derive(context, term, demand).map_err(|problem| problem.at(self.tree.span(written)))?;
        Typed::of(&derivation, 0)
            .ok_or_else(|| self.describe_blame(&derivation.blame(&self.kernel.terms, 0), written))
    }

    /// Checks what a name is declared to have: a type, or a top sort.
    pub fn classifier(&mut self, context: Context, written: Surface) -> Checked<Term> {
        let term = self.resolve(written)?;
        self.resolved_classifier(context, term, written)
    }

    pub fn resolved_classifier(&mut self, context: Context, term: Term, written: Surface) -> Checked<Term> {
        match self.kernel.node(term) {
            Node::Sort(_) => Ok(term),
            _ => Ok(self.check_resolved(context, term, written, Demand::Type)?.term),
        }
    }
}

impl Typed {
    /// The answer to a question, if it has one.
    pub fn of(derivation: &Derivation, question: usize) -> Option<Typed> {
        let answers = derivation.answers(question);
        Some(Typed {
            term: derivation[*answers.first()?].term,
            types: answers.iter().map(|&answer| derivation[answer].of).collect(),
        })
    }
}
