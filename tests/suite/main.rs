//! The tests that use Sortal as its users do. They are one binary, so that they link once.

mod certificates;
mod editor;
mod equality;
mod evaluation;
mod explanations;
mod files;
mod forgeries;
mod fuzz;
mod generator;
mod groups;
mod higher_order;
mod layers;
mod library;
mod limits;
mod messages;
mod partial_evaluation;
mod polykinded;
mod programs;
mod representation;
mod self_evaluation;
mod streams;
mod strings;
mod support;
mod transcripts;
mod type_analysis;
mod verdicts;
