//! A workbench for type systems: declare a Pure Type System, check programs under it, and ask why.
//!
//! Everything goes through a [`Workbench`]:
//!
//! ```
//! use sortal::{Format, Strategy, Verdict, Workbench};
//!
//! let mut fomega = Workbench::new("fomega")?;
//! fomega.check(r#"import "church"; assume A B : *;"#)?;
//!
//! assert_eq!(fomega.types("pair A B")?, ["A → B → Pair A B"]);
//! assert_eq!(fomega.run("and true false", Strategy::Need)?.text, "λr:*. λyes:r. λno:r. no");
//!
//! let derivation = fomega.derive(r"\x:A. x", Format::Text)?;
//! assert!(derivation.text.starts_with("⊢ λx:A. x : A → A   by abstraction"));
//!
//! let equation = fomega.explain("List A", "List B", &["A == B"], Format::Text)?;
//! assert_eq!(equation.verdict, Verdict::Accepted);
//! assert!(equation.text.contains("= hypothesis 1  List B"));
//! # Ok::<(), sortal::Error>(())
//! ```
//!
//! A question that runs out of steps or memory gives an [`Error`] whose verdict is
//! [`Verdict::Unknown`], and never a yes or a no.

#![warn(missing_docs)]
#![cfg_attr(target_family = "wasm", allow(dead_code, unused_imports, reason = "the front ends are left out"))]

#[cfg(not(target_family = "wasm"))]
mod cli;
#[cfg(not(target_family = "wasm"))]
mod editor;
mod elaborate;
#[cfg(not(target_family = "wasm"))]
mod launch;
mod questions;
#[cfg(not(target_family = "wasm"))]
mod repl;
mod reports;
mod session;
mod source;
mod spec;
mod syntax;
mod workbench;

#[cfg(not(target_family = "wasm"))]
#[doc(hidden)]
pub use launch::command_line;
pub use questions::datalog::{Answers, Cell, Relation};
pub use questions::derivation::{Inference, ProofTree, View};
pub use questions::derive::{Goal, Underivable};
pub use questions::drafts::Declaration;
pub use questions::explain::{Citation, Difference, Explanation, Step};
pub use questions::query::Match;
pub use questions::run::{Evaluation, Strategy, Value};
pub use questions::spec::{Description, InferenceRule, Property};
pub use questions::testing::{Counterexample, Law, Tested, Trial, Tried};
pub use questions::types::Typing;
pub use questions::verify::Certified;
pub use questions::which::Needs;
pub use questions::{Finding, Problem};
pub use reports::Format;
pub use source::Verdict;
pub use workbench::{Canceller, Draft, Error, Report, Settings, Workbench};
