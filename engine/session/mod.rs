//! A system with what has been declared under it. Statements run here.
//!
//! `wording/` only puts into words what has gone wrong. The rest decides what is declared, and is trusted.

mod assertions;
mod batch;
mod checkpoint;
mod contexts;
mod data;
mod declarations;
mod dedukti;
mod dependencies;
mod imports;
mod install;
mod ledger;
mod operators;
mod programs;
mod terms;
pub mod wording;

use std::path::Path;
use std::sync::Arc;

use batch::Batch;
pub use contexts::Naming;
pub use ledger::{Ledger, Sharing};
use rustc_hash::{FxHashMap, FxHashSet};
use sortal_rules::equality::Memory;
use sortal_rules::{Budget, Context, Global, Limits, Name, System, Term, Terms};
pub use terms::Typed;
use wording::Wording;

use crate::elaborate::quote::Quoter;
use crate::elaborate::{Levels, Mentions};
use crate::source::{Checked, Diagnostic, FileId, Files, Identity, Source, Sources, Span};
use crate::spec::Spec;
use crate::syntax::{Implicits, Operator, Printer, Scope, Spelling, Statement, Surface, Tree, system_line};

/// The system of a question that names none.
pub const DEFAULT_SYSTEM: &str = "coc";
#[derive(Clone, Default)]
pub struct Options {
    /// Overrides a program's `system` line.
    pub system: Option<String>,
    /// For each statement or question.
    pub limits: Limits,
    pub files: Files,
    pub spelling: Spelling,
    pub implicits: Implicits,

    /// Skips `assert`, `fail` and `show`.
    pub only_declarations: bool,
    /// For an editor, where a file is seldom whole.
    pub checks_around_syntax_errors: bool,
    /// No question will be asked, so what only questions need may be forgotten.
    pub gives_only_verdicts: bool,
    pub sharing: Option<Sharing>,
    /// Hears the length of each statement.
    pub progress: Option<Arc<dyn Fn(u64) + Send + Sync>>,
    /// For Dedukti files: where else modules are looked for, and whether conversion has η.
    pub module_folders: Vec<std::path::PathBuf>,
    pub eta: bool,
}

impl Options {
    fn hear(&self, statement: Span) {
        self.progress.iter().for_each(|progress| progress((statement.end - statement.start).into()));
    }
}

/// Problems that left no session to hold their sources.
pub struct Failure {
    pub problems: Vec<Diagnostic>,
    pub sources: Sources,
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
    pub terms: Terms,
    /// The spec's system, with its rewrites.
    pub system: System,
    pub memory: Memory,
    pub spec: Arc<Spec>,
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
    /// They never change a verdict.
    pub warnings: Vec<Diagnostic>,
    /// The normal form and the types, for each `show`.
    pub shown: Vec<(String, Vec<String>)>,
    /// Where each global name is declared.
    pub places: Vec<(Global, Span)>,
    /// For an editor: each statement that was read, whatever came of it.
    pub statements: Vec<Statement>,
    /// For an editor: the variables of each rule of a Dedukti file, with the rule's span.
    pub rule_variables: Vec<(Span, Vec<crate::syntax::Named>)>,
    /// The file that each `import` led to.
    pub imports: FxHashMap<Span, Identity>,
    /// The number of the quoter that `[e]` uses.
    quoter: Option<u32>,
    quoters: Vec<Quoter>,
    leibniz_proofs: crate::elaborate::Proofs,
    /// The spec's own names, which are all that an imported file starts with.
    pub spec_scope: Scope,
    /// The spec's constants that are in force.
    pub constants: Vec<Global>,
    /// It reads Dedukti files if it has these.
    pub modules: Option<dedukti::Modules>,
    /// The value of each definition that is never unfolded.
    pub proofs: FxHashMap<Global, Term>,
    /// The statements that it has left to other sessions, which were not done with them yet.
    credits: Vec<ledger::Key>,
    /// Some problem is the memory limit.
    pub lacked_memory: bool,
    instances: crate::spec::Instances,
    /// Why a member of a family was refused. Nothing is checked after that.
    broken_family: Option<Diagnostic>,
    imported: Vec<imports::Library>,
    importing: Vec<(Identity, String)>,
    /// Some text could not be read, so an unknown name may have been declared there.
    names_are_missing: bool,
    /// Names whose declarations were rejected. What goes wrong because of them is not reported again.
    failed: FxHashSet<Term>,
    /// By the name and the meaning that the scope gives it.
    fixities: FxHashMap<(Name, Term), Operator>,
    batch: Batch,
    levels: Levels,
    mentions: Mentions,
}

impl Session {
    /// A session under a bundled system or a spec file, with nothing declared.
    pub fn under(system: &str, options: &Options) -> Result<Session, Failure> {
        let mut sources = Sources::default();
        let spec = Spec::find(system, Path::new(""), &options.files, &mut sources);
        Session::with_spec(spec, sources, options)
    }

    pub fn with_spec(spec: Checked<Spec>, sources: Sources, options: &Options) -> Result<Session, Failure> {
        let spec = match spec {
            Ok(spec) => Arc::new(spec),
            Err(problem) => return Err(Failure { problems: vec![problem], sources }),
        };
        let mut session = Session {
            terms: Terms::default(),
            system: spec.system.clone(),
            memory: Memory::default(),
            warnings: spec.warnings.clone(),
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
            statements: Vec::new(),
            rule_variables: Vec::new(),
            imports: FxHashMap::default(),
            quoter: None,
            quoters: Vec::new(),
            leibniz_proofs: Default::default(),
            spec_scope: Scope::default(),
            constants: Vec::new(),
            modules: None,
            proofs: FxHashMap::default(),
            credits: Vec::new(),
            lacked_memory: false,
            instances: Default::default(),
            broken_family: None,
            imported: Vec::new(),
            importing: Vec::new(),
            names_are_missing: false,
            failed: FxHashSet::default(),
            fixities: FxHashMap::default(),
            batch: Batch::default(),
            levels: Levels::default(),
            mentions: Mentions::default(),
        };
        match install::install(&mut session) {
            // What was admitted so far may rest on equal types having equal sorts.
            Ok(()) if session.system.keeps_sorts != session.spec.system.keeps_sorts => {
                let system = System { keeps_sorts: false, ..session.spec.system.clone() };
                let spec = Spec { system, ..Spec::clone(&session.spec) };
                return Session::with_spec(Ok(spec), session.sources, options);
            }
            Ok(()) => session.spec_scope = session.scope.clone(),
            Err(problem) => return Err(Failure { problems: vec![problem], sources: session.sources }),
        }
        Ok(session)
    }

    /// Checks a program under the system that it names. What is wrong with it is in `problems`.
    pub fn open(source: Source, options: &Options) -> Result<Session, Failure> {
        if source.is_dedukti() {
            return Session::open_module(source, options);
        }
        let mut sources = Sources::default();
        let (text, folder, file) = (source.text.clone(), source.folder.clone(), sources.add(source));
        let named = system_line(&text);
        let spec = match (&options.system, &named) {
            (None, Some((name, span))) => {
                Spec::find(name, &folder, &options.files, &mut sources).map_err(|problem| problem.at(*span))
            }
            (system, _) => Spec::find(
                system.as_deref().unwrap_or(DEFAULT_SYSTEM),
                Path::new(""),
                &options.files,
                &mut sources,
            ),
        };
        let mut session = Session::with_spec(spec, sources, options)?;
        session.main_file = Some(file);
        let first = session.parse_part(Span { file, start: 0, end: 0 });
        match first.statements.first().filter(|_| options.system.is_none() && named.is_none()) {
            Some(first) => {
                let advice = "start it with a line such as `system \"coc\";`, or pass `--system`";
                session.problems.push(
                    Diagnostic::unusable("this program does not name its system").at(first.span).note(advice),
                );
            }
            None => session.run_file(file, first),
        }
        Ok(session)
    }

    /// Runs more statements. A `system` line among them is ignored.
    pub fn extend(&mut self, source: Source) {
        let file = self.sources.add(source);
        if self.modules.is_some() {
            return self.run_entries(file);
        }
        let first = self.parse_part(Span { file, start: 0, end: 0 });
        self.run_file(file, first);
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

    /// A statement or a question starts here.
    pub fn budget(&self) -> Budget {
        Budget::new(self.options.limits.clone())
    }

    pub fn wording(&mut self) -> Wording<'_> {
        Wording { session: self }
    }

    pub fn printer(&mut self) -> Printer<'_> {
        let implicits = self.implicits();
        Printer::new(&mut self.terms, &self.scope, self.options.spelling)
            .with_implicits(&self.system, implicits)
    }

    /// For a term that has lost arguments, or that is to be read with nothing inferred.
    pub fn plain_printer(&mut self) -> Printer<'_> {
        Printer::new(&mut self.terms, &self.scope, self.options.spelling)
    }

    pub fn implicits(&self) -> Implicits {
        if self.tree.has_implicit_binders { self.options.implicits } else { Implicits::Plain }
    }
}
