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

mod certificate;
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
mod workbench;

pub use commands::Format;
#[doc(hidden)]
pub use commands::command_line;
pub use diagnostic::Verdict;
pub use run::Strategy;
pub use workbench::{Error, Problem, Report, Value, Workbench};
