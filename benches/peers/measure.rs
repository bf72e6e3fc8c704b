//! The time and the peak memory of a whole process.

use std::fmt;
use std::fs::File;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait4::Wait4;

/// Runs are repeated for this long, or this often, and the fastest counts.
const PATIENCE: Duration = Duration::from_secs(4);
const MOST_RUNS: usize = 10;
const PEER_TIMEOUT_SECONDS: u32 = 60;

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
    /// It was stopped, so the true cost is higher.
    pub is_cut_short: bool,
}

impl Cost {
    /// Of one process after the other.
    pub fn then(self, next: Cost) -> Cost {
        Cost { seconds: self.seconds + next.seconds, megabytes: self.megabytes.max(next.megabytes), ..next }
    }

    pub fn times(self, ours: Cost) -> String {
        format!("{}{:.1}x", if self.is_cut_short { "over " } else { "" }, self.seconds / ours.seconds)
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(
            formatter,
            "{}{:.3} s, {:.0} MB",
            if self.is_cut_short { "over " } else { "" },
            self.seconds,
            self.megabytes
        )
    }
}

/// The runs, fastest first. `None` if one does not end with status 0.
fn measure(command: &mut Command, folder: &Path, output: &str, most_runs: usize) -> Option<Vec<Cost>> {
    let (start, mut runs) = (Instant::now(), Vec::new());
    while runs.len() < most_runs && start.elapsed() < PATIENCE {
        command.current_dir(folder).stdout(File::create(folder.join(output)).ok()?).stderr(Stdio::null());
        let began = Instant::now();
        let ended = command.spawn().ok()?.wait4().ok()?;
        let (seconds, is_cut_short) = (began.elapsed().as_secs_f64(), ended.status.code() == Some(124));
        if !ended.status.success() && !is_cut_short {
            return None;
        }
        runs.push(Cost { seconds, megabytes: ended.rusage.maxrss as f64 / 1e6, is_cut_short });
    }
    runs.sort_by(|first, second| first.seconds.total_cmp(&second.seconds));
    Some(runs)
}

pub fn sortal_runs(folder: &Path, arguments: &[&str], output: &str, most_runs: usize) -> Vec<Cost> {
    measure(Command::new(env!("CARGO_BIN_EXE_sortal")).args(arguments), folder, output, most_runs)
        .expect("sortal accepts every workload")
}

pub fn sortal(folder: &Path, arguments: &[&str], output: &str) -> Cost {
    sortal_runs(folder, arguments, output, MOST_RUNS)[0]
}

/// The peers need an unlimited stack. `None` if the peer is not installed, or fails.
pub fn peer(folder: &Path, command: &str) -> Option<Cost> {
    let script = format!("ulimit -s unlimited; exec timeout {PEER_TIMEOUT_SECONDS} {command}");
    measure(Command::new("sh").args(["-c", &script]), folder, "peer.out", MOST_RUNS).map(|runs| runs[0])
}
