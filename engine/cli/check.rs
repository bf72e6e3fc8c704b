//! `sortal check`, with one file on each core.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::questions::Outcome;
use crate::workbench::{Opened, Settings};

pub fn check_files(files: &[PathBuf], settings: &Settings) -> Vec<(String, Outcome)> {
    let outcomes: Vec<OnceLock<Outcome>> = files.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        while let position = next.fetch_add(1, Ordering::Relaxed)
            && let Some(file) = files.get(position)
        {
            outcomes[position].get_or_init(|| check_file(file, settings, position + 1 == files.len()));
        }
    };
    let cores = if files.len() > 1 { std::thread::available_parallelism().map_or(1, usize::from) } else { 1 };
    std::thread::scope(|scope| {
        // If a thread cannot be had, the others take its share.
        (1..cores.min(files.len()))
            .for_each(|_| drop(std::thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, work)));
        work();
    });
    let outcomes = outcomes.into_iter().filter_map(OnceLock::into_inner);
    files.iter().map(|file| file.display().to_string()).zip(outcomes).collect()
}

fn check_file(file: &Path, settings: &Settings, is_last: bool) -> Outcome {
    let Opened { workbench, outcome } = Opened::program(Some(file), settings);
    if is_last {
        // The process is about to end, which frees it all at once.
        std::mem::forget(workbench);
    }
    outcome
}
