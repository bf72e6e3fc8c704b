//! The tests that use Sortal as its users do. They are one binary, so that they link once.

mod editor;
mod equality;
mod evaluation;
mod files;
mod fuzz;
mod generator;
mod limits;
mod polykinded;
mod programs;
mod representation;
mod support;
mod transcripts;
mod type_analysis;
