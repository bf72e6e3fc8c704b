//! The quoters behind `[e]`.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sortal_rules::{Quoter, Term};

/// The quoter of a bundled library, given the names in scope at its end.
pub fn quoter(_library: &str, _names: FxHashMap<String, Term>) -> Option<Rc<dyn Quoter>> {
    None
}
