//! `sortal check`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::progress::Progress;
use crate::questions::Outcome;
use crate::workbench::{self, Settings};

const MOST_JOBS: usize = 64;

pub fn check_files(
    files: &[PathBuf],
    settings: Settings,
    jobs: Option<NonZeroUsize>,
) -> Vec<(String, Outcome)> {
    let jobs =
        jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from).min(MOST_JOBS);
    let progress = Progress::of_text();
    let shown = progress.clone();
    let settings =
        if progress.is_shown() { settings.watching_text(move |bytes| shown.add(bytes)) } else { settings };
    let outcomes = workbench::check_files(files, &settings, jobs);
    progress.clear();
    files.iter().map(|file| file.display().to_string()).zip(outcomes).collect()
}
