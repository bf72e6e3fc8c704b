//! What is true in Sortal: terms, reduction, typing in ascent, equality in egg.
//!
//! **Internal.** This crate serves `sortal` alone, and any release may change it.
//!
//! Start at `typing/rules.rs` for the typing rules, and at `equality/mod.rs` for conversion.

pub mod admission;
mod budget;
pub mod equality;
mod kernel;
pub mod machine;
pub mod reduction;
mod system;
mod terms;
pub mod typing;

pub use budget::{Budget, Doubt, Halt, Outcome};
pub use kernel::{Kernel, Quoter};
pub use reduction::{Cycle, CycleKind};
pub use system::{Sort, System};
pub use terms::{
    Context, Declaration, Entry, Global, Literal, Meaning, Name, Node, Origin, SortMarks, Term, Terms,
};

/// Runs one level of a recursion whose depth the user controls, on the heap if the stack is short.
#[inline]
pub fn recurse<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 8 << 20, work)
}
