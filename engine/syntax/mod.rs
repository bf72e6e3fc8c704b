//! Text to surface trees, and core terms back to text.

mod lexer;
mod naming;
mod parser;
mod printer;
mod scope;
mod sharing;
mod statements;
mod tree;

pub use lexer::{canonical_name, is_name, quote_string};
pub use naming::Taken;
pub use parser::Parser;
pub use printer::{Printer, Spelling};
pub use scope::Scope;
pub use statements::{
    Claim, Hypothesis, KEYWORDS, Named, Statement, StatementKind, is_unfinished, system_line,
};
pub use tree::{Kind, Surface, Tree};
