//! Derivations and explanations for people. `narration` and `tree` put them into words once,
//! and each format lays those words out.

mod abbreviations;
pub mod account;
pub mod dot;
pub mod html;
pub mod latex;
mod narration;
mod repeats;
pub mod text;
pub mod tree;
