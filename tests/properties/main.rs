//! Laws of equality, on random questions whose answers are known by construction or from a model.
//!
//! `PROPTEST_CASES` sets the number of cases and `PROPTEST_RNG_SEED` the seed. With `--nocapture` each test
//! prints its counts, and with `SHOW_UNKNOWN` set also each statement that was left unknown.

mod congruence;
mod explanations;
mod hypothesis;
mod judge;
mod language;
mod models;
mod rule;
mod sketch;
#[allow(dead_code, reason = "the suite uses the rest")]
#[path = "../suite/support.rs"]
mod support;
mod term;
mod trees;
mod walk;
mod walks;
