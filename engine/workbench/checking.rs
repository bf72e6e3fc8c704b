//! Checking files for their verdicts alone, on several threads. What comes of it does not depend on how many.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Once, OnceLock};
use std::time::{Duration, Instant};

use super::{Canceller, Settings};
use crate::questions::Outcome;
use crate::session::{Failure, Ledger, Options, Session, Sharing};
use crate::source::{Source, Sources};

const STACK: usize = 8 << 20;
const LONG_TEXT: usize = 32 << 10;
const FEW: usize = 6;
/// A check that ends sooner needs no help.
const BEFORE_HELPING: Duration = Duration::from_millis(4);

struct Worker {
    options: Options,
    /// For all Dedukti modules. What a program's statements mean depends on its system, so each has its own.
    modules: Arc<Ledger>,
    helpers: usize,
    /// The caller's own, since the one in `options` also starts the helpers.
    progress: Option<Arc<dyn Fn(u64) + Send + Sync>>,
    /// Kept for the next file, which may need the same modules.
    session: Option<Session>,
}

/// Each file gets a thread. Threads that are left over help with the statements of the files.
pub fn check_files(files: &[PathBuf], settings: &Settings, jobs: usize) -> Vec<Outcome> {
    let (workers, modules) = (jobs.min(files.len()).max(1), Arc::<Ledger>::default());
    let worker = |share: usize, helpers| {
        let mut options = Options { gives_only_verdicts: true, ..settings.options.clone() };
        options.limits.bytes /= share;
        Worker {
            progress: options.progress.clone(),
            options,
            modules: modules.clone(),
            helpers,
            session: None,
        }
    };
    let sources: Vec<OnceLock<Source>> = files.iter().map(|_| OnceLock::new()).collect();
    let (outcomes, next): (Vec<OnceLock<Outcome>>, _) =
        (files.iter().map(|_| OnceLock::new()).collect(), AtomicUsize::new(0));
    let work = || {
        let mut worker = worker(workers, jobs / workers - 1);
        while let position = next.fetch_add(1, Ordering::Relaxed)
            && let Some(file) = files.get(position)
        {
            let (source, outcome) = worker.check_file(file);
            // It may yet do with all of the memory.
            match source.filter(|_| {
                workers > 1 && worker.session.as_ref().is_some_and(|session| session.lacked_memory)
            }) {
                Some(source) => (worker.session, _) = (None, sources[position].set(source)),
                None => drop(outcomes[position].set(outcome)),
            }
        }
        // The process is about to end, which frees it all at once.
        if sources.iter().all(|source| source.get().is_none()) {
            std::mem::forget(worker);
        }
    };
    std::thread::scope(|scope| {
        // If a thread cannot be had, the others take its share.
        (1..workers)
            .for_each(|_| drop(std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work)));
        work();
    });
    let finish = |(outcome, source): (OnceLock<Outcome>, OnceLock<Source>)| {
        outcome.into_inner().or_else(|| Some(worker(1, 0).check(&source.into_inner()?)))
    };
    outcomes.into_iter().zip(sources).filter_map(finish).collect()
}

impl Worker {
    fn check_file(&mut self, file: &Path) -> (Option<Source>, Outcome) {
        match self.options.files.read(file) {
            Ok(source) => (Some(source.clone()), self.check(&source)),
            Err(problem) => {
                (None, Outcome::of_failure(&Failure { problems: vec![problem], sources: Sources::default() }))
            }
        }
    }

    fn check(&mut self, source: &Source) -> Outcome {
        let (ledger, stop) =
            (if source.is_dedukti() { self.modules.clone() } else { Arc::default() }, Canceller::default());
        let sharing = Sharing { ledger, takes_credit: true, only_helps: false };
        // A few long statements cannot be shared out, and reading them twice only gets in the way.
        let has_few = source.text.len() > LONG_TEXT
            && source.text.matches(if source.is_dedukti() { '.' } else { ';' }).nth(FEW).is_none();
        (self.options.progress, self.options.limits.progress) = (self.progress.clone(), None);
        if self.helpers > 0 && !has_few {
            self.arrange_help(source, &sharing, &stop);
        }
        self.options.sharing = (source.is_dedukti() || self.helpers > 0).then_some(sharing);
        let mut outcome = self.open(source);
        if self.session.as_mut().is_some_and(|session| !session.is_solvent()) {
            stop.cancel();
            self.session = None;
            self.options.sharing.iter_mut().for_each(|sharing| sharing.takes_credit = false);
            outcome = self.open(source);
        }
        stop.cancel();
        outcome
    }

    fn open(&mut self, source: &Source) -> Outcome {
        let kept = self.session.as_mut().filter(|session| source.is_dedukti() && !session.lacked_memory);
        if let Some(session) = kept
            && session.check_another_module(source.clone()).is_ok()
        {
            return Outcome::of(session);
        }
        self.session = None;
        match Session::open(source.clone(), &self.options) {
            Ok(session) => Outcome::of(self.session.insert(session)),
            Err(failure) => Outcome::of_failure(&failure),
        }
    }

    /// The helpers start at once for a long text, and otherwise when the check is seen to take a while.
    /// Nobody waits for them to end. They read only ordinary files, and together get a quarter of the memory.
    fn arrange_help(&mut self, source: &Source, sharing: &Sharing, stop: &Canceller) {
        let sharing = Some(Sharing { only_helps: true, ..sharing.clone() });
        let mut options =
            Options { sharing, progress: None, files: self.options.files.edited([]), ..self.options.clone() };
        (options.limits.interrupt, options.limits.bytes) =
            (Some(stop.0.clone()), options.limits.bytes / (4 * self.helpers));
        let (is_long, began) = (source.text.len() > LONG_TEXT, Instant::now());
        let (source, helpers, progress, once) =
            (source.clone(), self.helpers, self.progress.clone(), Once::new());
        let stop = stop.clone();
        let start = Arc::new(move || {
            if !once.is_completed() && !stop.is_pending() && (is_long || began.elapsed() > BEFORE_HELPING) {
                once.call_once(|| (0..helpers).for_each(|_| start_helper(source.clone(), options.clone())));
            }
        });
        start();
        let between_statements = start.clone();
        self.options.limits.progress = Some(Arc::new(move |_| start()));
        self.options.progress = Some(Arc::new(move |length| {
            progress.iter().for_each(|progress| progress(length));
            between_statements()
        }));
    }
}

fn start_helper(source: Source, options: Options) {
    drop(std::thread::Builder::new().stack_size(STACK).spawn(move || drop(Session::open(source, &options))));
}
