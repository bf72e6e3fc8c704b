//! Derivations and explanations for people. `steps` and `tree` put them into words once,
//! and each format lays those words out.

pub mod dot;
pub mod html;
pub mod latex;
pub mod steps;
pub mod text;
pub mod tree;
