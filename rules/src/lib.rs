//! What is true in Sortal: terms, reduction, typing in ascent, equality in egg.
//!
//! **Internal.** This crate serves `sortal` alone, and any release may change it.
//!
//! Each folder is a layer, which knows only those before it:
//!
//! ```text
//! terms → system → reduction → equality → typing → admission
//! ```
//!
//! Start at `typing/rules.rs` for the typing rules, and at `equality/mod.rs` for conversion.

pub mod admission;
pub mod equality;
pub mod reduction;
pub mod system;
mod terms;
#[cfg(test)]
mod tests;
pub mod typing;

pub use reduction::{Budget, Cycle, CycleKind, Doubt, Halt, Limits, Outcome, Work};
pub use system::System;
pub use terms::{
    Context, Declaration, Descent, Entry, Global, Literal, Meaning, Name, Node, Opened, Origin, Primitive,
    Role, Sort, SortMarks, Term, Terms,
};

/// Runs one level of a recursion whose depth the user controls, on the heap if the stack is short.
#[inline]
pub fn recurse<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 8 << 20, work)
}
