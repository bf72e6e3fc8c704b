//! A line on the terminal that tells how far some long work has come.

use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Work that ends sooner shows nothing.
const QUIET_MILLISECONDS: u128 = 500;

#[derive(Clone)]
pub struct Progress(Option<ProgressBar>, Arc<AtomicU64>);

impl Progress {
    /// It counts up to `total` of `what`.
    pub fn new(total: u64, what: &str) -> Progress {
        Progress::by(
            Some(total),
            &format!("{{spinner}} {{human_pos}} of {{human_len}} {what}, {{elapsed}}; Ctrl-C stops"),
        )
    }

    /// It counts bytes.
    pub fn of_text() -> Progress {
        Progress::by(None, "{spinner} {decimal_bytes} of text read, {elapsed}")
    }

    fn by(total: Option<u64>, template: &str) -> Progress {
        let bar = std::io::stderr().is_terminal().then(|| {
            let style =
                ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner());
            ProgressBar::with_draw_target(total, ProgressDrawTarget::stderr_with_hz(8)).with_style(style)
        });
        Progress(bar, Arc::default())
    }

    pub fn is_shown(&self) -> bool {
        self.0.is_some()
    }

    pub fn show(&self, done: u64) {
        self.0
            .iter()
            .filter(|bar| bar.elapsed().as_millis() > QUIET_MILLISECONDS)
            .for_each(|bar| bar.set_position(done));
    }

    pub fn add(&self, more: u64) {
        self.show(self.1.fetch_add(more, Ordering::Relaxed) + more);
    }

    pub fn clear(&self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }
}
