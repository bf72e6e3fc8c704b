//! What ascent uses of `web-time`, with a clock that stands still.

pub use std::time::Duration;

#[derive(Clone, Copy, Debug)]
pub struct Instant;

impl Instant {
    pub fn now() -> Instant {
        Instant
    }

    pub fn elapsed(&self) -> Duration {
        Duration::ZERO
    }
}
