//! A line on the terminal that tells how far some long work has come.

use std::io::IsTerminal;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Work that ends sooner shows nothing.
const QUIET_MILLISECONDS: u128 = 500;

#[derive(Clone)]
pub struct Progress(Option<ProgressBar>);

impl Progress {
    /// It counts up to `total` of `what`.
    pub fn new(total: u64, what: &str) -> Progress {
        Progress(std::io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template(&format!(
                "{{spinner}} {{human_pos}} of {{human_len}} {what}, {{elapsed}}; Ctrl-C stops"
            ));
            ProgressBar::with_draw_target(Some(total), ProgressDrawTarget::stderr_with_hz(8))
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
        }))
    }

    pub fn show(&self, done: u64) {
        self.0
            .iter()
            .filter(|bar| bar.elapsed().as_millis() > QUIET_MILLISECONDS)
            .for_each(|bar| bar.set_position(done));
    }

    pub fn clear(&self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }
}
