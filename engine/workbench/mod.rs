//! The library's interface, which the front ends also use. What is `pub` here must keep working in every release.

mod checking;
mod drafts;
mod editing;
mod error;
mod front_ends;
mod project;
mod questions;
mod reports;
mod settings;

use std::path::Path;

pub use checking::check_files;
pub use drafts::Draft;
pub use error::Error;
pub use front_ends::Opened;
pub use project::Project;
pub use reports::Report;
pub use settings::{Canceller, Settings};

use crate::questions::navigation::Index;
use crate::questions::{Outcome, Problem, statements};
use crate::session::Session;
use crate::source::{Checked, Source};

/// A type system, and what has been declared under it so far.
///
/// Terms go in and come out as source text. Memory is given back when the workbench is dropped.
pub struct Workbench {
    session: Session,
    canceller: Canceller,
    /// Those of the texts that the public methods have checked.
    warnings: Vec<Problem>,
    /// Made when an editor first asks.
    index: Option<Index>,
}

impl Workbench {
    /// Loads a bundled system by its name, or a spec file by its path.
    pub fn new(system: &str) -> Result<Workbench, Error> {
        Workbench::new_with(system, &Settings::default())
    }

    /// As [`Workbench::new`], with settings.
    pub fn new_with(system: &str, settings: &Settings) -> Result<Workbench, Error> {
        Opened::program(None, &settings.clone().system(system)).accepted()
    }

    /// Loads a spec from the text of a RON file.
    ///
    /// ```
    /// let mut eta = sortal::Workbench::from_spec(r#"Spec(name: "eta", extends: "stlc", features: [Eta])"#)?;
    /// eta.check(r"assume A : *; assume f : A -> A; assert (\x:A. f x) == f;")?;
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn from_spec(ron: &str) -> Result<Workbench, Error> {
        Workbench::from_spec_with(ron, &Settings::default())
    }

    /// As [`Workbench::from_spec`], with settings.
    pub fn from_spec_with(ron: &str, settings: &Settings) -> Result<Workbench, Error> {
        Opened::spec(Source::unsaved("<spec>", ron), settings).accepted()
    }

    /// Checks a program file under the system that it names, and keeps its declarations.
    pub fn open(path: impl AsRef<Path>) -> Result<Workbench, Error> {
        Workbench::open_with(path, &Settings::default())
    }

    /// As [`Workbench::open`], with settings.
    pub fn open_with(path: impl AsRef<Path>, settings: &Settings) -> Result<Workbench, Error> {
        Opened::program(Some(path.as_ref()), settings).accepted()
    }

    /// Sets the steps that each later statement or question may take, as `--fuel` does.
    ///
    /// ```
    /// let mut henk = sortal::Workbench::new("henk")?;
    /// henk.set_step_limit(100_000);
    /// let error = henk.check("decl rec spin : Int = spin; assert spin != 0;").unwrap_err();
    /// assert_eq!(error.verdict(), sortal::Verdict::Unknown);
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn set_step_limit(&mut self, steps: u64) {
        self.configure(self.settings().step_limit(steps));
    }

    /// Sets the memory, in MiB, that it may take from now on, as `--memory` does.
    pub fn set_memory_limit(&mut self, megabytes: usize) {
        self.configure(self.settings().memory_limit(megabytes));
    }

    /// A handle that stops this workbench's questions from another thread.
    pub fn canceller(&self) -> Canceller {
        self.canceller.clone()
    }

    /// Checks statements. They are kept only if all are accepted. A `system` line is ignored.
    ///
    /// ```
    /// let mut stlc = sortal::Workbench::new("stlc")?;
    /// let error = stlc.check("assume A : *;\ndecl id = \\a:*. \\x:a. x;").unwrap_err();
    /// let problem = &error.problems()[0];
    /// assert_eq!(problem.message, "illegal product: `stlc` has no rule (□, *)");
    /// assert_eq!(problem.position, Some((2, 11)));
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn check(&mut self, statements: &str) -> Result<(), Error> {
        let Outcome { problems, warnings, .. } = self.enter(statements);
        self.warnings.extend(warnings);
        if problems.is_empty() { Ok(()) } else { Err(Error { problems }) }
    }

    /// The warnings since the last call. They change no verdict.
    pub fn take_warnings(&mut self) -> Vec<Problem> {
        [std::mem::take(&mut self.warnings), statements::warnings(&mut self.session)].concat()
    }

    pub(crate) fn enter(&mut self, text: &str) -> Outcome {
        self.with_session(|session| statements::statements(session, Source::unsaved("<input>", text)))
    }

    fn ask<T>(&mut self, question: impl FnOnce(&mut Session) -> Checked<T>) -> Result<T, Error> {
        self.with_session(|session| {
            question(session).map_err(|problem| Error::of(&problem, &session.sources))
        })
    }

    fn with_session<T>(&mut self, question: impl FnOnce(&mut Session) -> T) -> T {
        let answer = question(&mut self.session);
        self.canceller.withdraw();
        answer
    }
}
