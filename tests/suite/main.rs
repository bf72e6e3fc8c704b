//! The tests that use Sortal as its users do. They are one binary, so that they link once.

mod programs;
mod support;
mod transcripts;
