//! What egg and `sortal-rules` use of `quanta`, with a clock that stands still.

pub use web_time::Instant;

pub struct Clock;

impl Clock {
    pub fn mock() -> (Clock, ()) {
        (Clock, ())
    }
}

pub fn with_clock<T>(_: &Clock, work: impl FnOnce() -> T) -> T {
    work()
}
