//! Text to surface trees, and core terms back to text.

mod binders;
pub mod datalog;
pub mod dedukti;
mod estimate;
mod implicits;
mod lexer;
mod local_data;
mod naming;
mod omission;
mod operators;
mod parser;
mod patterns;
mod printer;
mod scope;
mod sequents;
mod sharing;
mod slips;
mod statements;
mod tree;
mod words;

pub use estimate::{estimated_type, product_sort};
pub use implicits::{Implicits, implicit_name, is_implicit, plain_name};
pub use lexer::{canonical_name, is_name, quote_string};
pub use local_data::LocalData;
pub use naming::{Referent, Taken};
pub use operators::{Grouping, Operator};
pub use parser::Parser;
pub use printer::{Mention, Printer, Spelling};
pub use scope::Scope;
pub use sequents::{Sequent, Supposition};
pub use statements::{
    Claim, Hypothesis, KEYWORDS, Named, Statement, StatementKind, is_unfinished, system_line,
};
pub use tree::{Kind, Surface, Tree};
pub use words::{Word, words};
