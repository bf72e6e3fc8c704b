//! What a workbench is opened with.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::session::Options;
use crate::syntax::{Implicits, Spelling};

/// Limits, spelling and files for a [`Workbench`](super::Workbench). The default is that of the command line.
///
/// ```
/// let settings = sortal::Settings::default()
///     .file("main.sortal", r#"system "f"; import "lib/id"; assume A : *;"#)
///     .file("lib/id.sortal", r"decl id = \a:*. \x:a. x;")
///     .memory_limit(200)
///     .ascii();
/// assert_eq!(sortal::Workbench::open_with("main.sortal", &settings)?.types("id A")?, ["A -> A"]);
/// # Ok::<(), sortal::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Settings {
    pub(super) options: Options,
}

impl Settings {
    /// A bundled system or a spec file, in place of the one that a program names.
    pub fn system(mut self, system: &str) -> Settings {
        self.options.system = Some(system.to_owned());
        self
    }

    /// The steps that each statement or question may take.
    pub fn step_limit(mut self, steps: u64) -> Settings {
        self.options.limits.steps = steps;
        self
    }

    /// The memory, in MiB, that the workbench's terms and tables may take.
    pub fn memory_limit(mut self, megabytes: usize) -> Settings {
        self.options.limits.bytes = megabytes.saturating_mul(1 << 20);
        self
    }

    /// Terms are printed in their ASCII spellings.
    pub fn ascii(mut self) -> Settings {
        self.options.spelling = Spelling::Ascii;
        self
    }

    /// Terms are printed with all of their implicit arguments, in braces.
    pub fn explicit(mut self) -> Settings {
        self.options.implicits = Implicits::Shown;
        self
    }

    /// Adds a program, a spec or a certificate. With any such file, the disk and standard input are never read.
    pub fn file(mut self, path: impl AsRef<Path>, contents: impl Into<Vec<u8>>) -> Settings {
        self.options.files.add(path.as_ref(), contents.into());
        self
    }

    /// One more folder in which the modules that a Dedukti file names are looked for.
    pub fn module_folder(mut self, folder: impl AsRef<Path>) -> Settings {
        self.options.module_folders.push(folder.as_ref().to_owned());
        self
    }

    /// Conversion in a Dedukti file has η.
    pub fn eta(mut self) -> Settings {
        self.options.eta = true;
        self
    }

    /// `progress` hears the length of each statement, before it is checked.
    pub(crate) fn watching_text(mut self, progress: impl Fn(u64) + Send + Sync + 'static) -> Settings {
        self.options.progress = Some(Arc::new(progress));
        self
    }

    /// The workbench listens to this canceller, from the moment that it starts to load.
    pub fn canceller(mut self, canceller: &Canceller) -> Settings {
        self.options.limits.interrupt = Some(canceller.0.clone());
        self
    }

    /// The statements around a syntax error are still checked, as a file being edited is seldom whole.
    pub(crate) fn for_editing(mut self) -> Settings {
        self.options.checks_around_syntax_errors = true;
        self
    }

    pub(crate) fn memory_bytes(&self) -> usize {
        self.options.limits.bytes
    }

    pub(crate) fn names_a_system(&self) -> bool {
        self.options.system.is_some()
    }
}

/// Stops a workbench's question from another thread. Give each workbench its own.
#[derive(Clone, Debug, Default)]
pub struct Canceller(pub(super) Arc<AtomicBool>);

impl Canceller {
    /// The question under way, or else the next, ends as [`Verdict::Unknown`](crate::Verdict::Unknown),
    /// unless it is about to end anyway. Later questions run as usual.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// It has been asked to cancel, and no question has ended since.
    pub(crate) fn is_pending(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub(crate) fn withdraw(&self) {
        self.0.store(false, Ordering::Relaxed);
    }
}
