//! What the command line, the REPL and the editor need beyond the public interface.

use std::path::Path;
use std::sync::Arc;

use super::{Canceller, Error, Settings, Workbench};
use crate::questions::datalog::{self, Answers, Relation};
use crate::questions::{Outcome, statements};
use crate::session::{DEFAULT_SYSTEM, Failure, Options, Session};
use crate::source::{Source, Sources};
use crate::spec::Spec;

/// What came of opening a file. One that is rejected still leaves a workbench, if its system loads.
pub struct Opened {
    pub workbench: Option<Workbench>,
    pub outcome: Outcome,
}

impl Opened {
    /// With no file, nothing is declared.
    pub fn program(file: Option<&Path>, settings: &Settings) -> Opened {
        Opened::by(settings, |options| match file.map(|file| options.files.read(file)) {
            Some(Ok(source)) => Session::open(source, options),
            Some(Err(problem)) => Err(Failure { problems: vec![problem], sources: Sources::default() }),
            None => Session::under(options.system.as_deref().unwrap_or(DEFAULT_SYSTEM), options),
        })
    }

    pub(super) fn spec(source: Source, settings: &Settings) -> Opened {
        Opened::by(settings, |options| {
            let mut sources = Sources::default();
            Session::with_spec(Spec::load(source, &options.files, &mut sources), sources, options)
        })
    }

    /// A program or a spec, with a text that may not have been saved.
    pub fn edited(path: &Path, text: &str, settings: &Settings) -> Opened {
        let source = settings.options.files.with_text(path, text.to_owned());
        match path.extension().is_some_and(|extension| extension == "ron") {
            true => Opened::spec(source, settings),
            false => Opened::by(settings, |options| Session::open(source, options)),
        }
    }

    fn by(settings: &Settings, open: impl FnOnce(&Options) -> Result<Session, Failure>) -> Opened {
        let canceller = Canceller(settings.options.limits.interrupt.clone().unwrap_or_default());
        let opened = open(&settings.clone().canceller(&canceller).options);
        canceller.withdraw();
        match opened {
            Ok(mut session) => Opened {
                outcome: Outcome::of(&mut session),
                workbench: Some(Workbench { session, canceller, warnings: Vec::new(), index: None }),
            },
            Err(failure) => Opened { outcome: Outcome::of_failure(&failure), workbench: None },
        }
    }

    pub(super) fn accepted(self) -> Result<Workbench, Error> {
        let Outcome { problems, warnings, .. } = self.outcome;
        self.workbench
            .filter(|_| problems.is_empty())
            .map(|workbench| Workbench { warnings, ..workbench })
            .ok_or(Error { problems })
    }
}

impl Workbench {
    pub(crate) fn settings(&self) -> Settings {
        Settings { options: self.session.options.clone() }
    }

    /// Takes the limits and the way to print, for later questions.
    pub(crate) fn configure(&mut self, Settings { options }: Settings) {
        self.canceller = options.limits.interrupt.clone().map_or(self.canceller(), Canceller);
        let Options { limits, spelling, implicits, .. } = options;
        self.session.options = Options { limits, spelling, implicits, ..self.session.options.clone() };
    }

    /// From now on `progress` hears the steps that a question has taken, many times a second.
    pub(crate) fn watch(&mut self, progress: impl Fn(u64) + Send + Sync + 'static) {
        self.session.options.limits.progress = Some(Arc::new(progress));
    }

    pub(crate) fn step_limit(&self) -> u64 {
        self.session.options.limits.steps
    }

    /// Earlier questions have left so many terms behind that later ones may lack room.
    pub(crate) fn is_crowded(&mut self) -> bool {
        self.session.terms.memory() > self.session.options.limits.bytes / 3
    }

    pub(crate) fn reads_dedukti(&self) -> bool {
        self.session.modules.is_some()
    }

    pub(crate) fn system_name(&self) -> &str {
        &self.session.spec.name
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.session.scope.names(&self.session.terms)
    }

    pub(crate) fn declares(&self, name: &str) -> bool {
        self.session.look_up(name).is_some()
    }

    /// How many of the texts that were entered have declared, imported or asserted something.
    pub(crate) fn entries_kept(&self) -> usize {
        self.session.later_sources.len()
    }

    /// A file of Datalog rules, or none.
    pub(crate) fn rules_in(&self, file: Option<&Path>) -> Result<Source, Error> {
        let read = |file| self.session.options.files.read(file).map_err(Error::placeless);
        file.map_or(Ok(Source::unsaved("<rules>", "")), read)
    }

    pub(crate) fn answers_by(&mut self, rules: Source, goals: &str) -> Result<Answers, Error> {
        self.ask(|session| datalog::ask(session, rules, goals))
    }

    pub(crate) fn facts_by(&mut self, rules: Source) -> Result<Vec<Relation>, Error> {
        self.ask(|session| datalog::facts(session, rules))
    }

    pub(crate) fn show(&mut self, term: &str) -> Outcome {
        self.with_session(|session| statements::show(session, term))
    }
}
