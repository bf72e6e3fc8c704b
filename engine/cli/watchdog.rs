//! Holding the whole process to the memory limit.
//!
//! A budget counts what a question builds, and stops it with a place. That leaves out the text, its tree, what is
//! printed, and what the allocator keeps.

use std::time::Duration;

use super::output::deliver;
use crate::reports::{Format, Output};
use crate::source::{Diagnostic, Verdict};
use crate::workbench::Error;

const BETWEEN_LOOKS: Duration = Duration::from_millis(4);
/// The program itself and a small input need this much, however low the limit is.
const LEAST_ROOM: usize = 64 << 20;

/// Ends the process, as unknown, if it comes to take nearly half as much again as `limit` bytes.
pub fn watch(limit: usize, format: Format) {
    let most = limit.saturating_add((limit / 5 * 2).max(LEAST_ROOM));
    drop(std::thread::Builder::new().spawn(move || {
        while let () = std::thread::sleep(BETWEEN_LOOKS)
            && let Some(used) = memory_stats::memory_stats()
        {
            if used.physical_mem > most {
                let problem = Diagnostic::new(
                    Verdict::Unknown,
                    format!("gave up at the memory limit of {} MiB", limit >> 20),
                );
                let problems = Error::placeless(problem.note("`--memory MIB` raises the limit")).problems;
                std::process::exit(deliver(Output::failure(&problems, format)).exit_status().into());
            }
        }
    }));
}
