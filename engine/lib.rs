//! A workbench for type systems.

mod commands;
mod diagnostic;
mod editor;
mod quote;
mod report;
mod run;
mod session;
mod source;
mod spec;
mod syntax;
mod translate;

#[doc(hidden)]
pub use commands::command_line;
pub use diagnostic::Verdict;
