//! The quoters, which build what `[e]` stands for. `fold.rs` walks the derivation of `e`, and a
//! scheme says how each rule is represented. Nothing here is trusted: the result is checked.

mod builder;
mod cases;
mod fold;
mod fomega;
mod indexed;
mod level;
mod scheme;
mod scott;
mod shallow;
mod tagless;
mod u;

use std::rc::Rc;

use sortal_rules::{Context, Kernel, Outcome, Quoter, Term};

use builder::Builder;
pub use builder::Names;
use indexed::Indexed;
use scheme::{Failure, Quoted};

const DEPENDENT: &str = "a type here depends on a term, and no scheme represents dependent types";

/// The quoter that comes with the bundled library `import`, whose scope is `names`.
pub fn quoter(import: &str, names: Names) -> Option<Rc<dyn Quoter>> {
    let fold = match import {
        "self/shallow" => fold::quote::<shallow::Shallow>,
        "self/fomega" => fold::quote::<Indexed<fomega::Extensional>>,
        "self/u" => fold::quote::<Indexed<u::Intensional>>,
        "self/scott" => fold::quote::<scott::Scott>,
        "self/final" => fold::quote::<tagless::Tagless>,
        _ => return None,
    };
    Some(Rc::new(Library { names, fold }))
}

struct Library {
    names: Names,
    fold: fn(Builder, Context, Term) -> Quoted<Term>,
}

impl Quoter for Library {
    fn quote(&self, kernel: &mut Kernel, context: Context, term: Term) -> Outcome<Result<Term, String>> {
        match Builder::new(kernel, &self.names).and_then(|builder| (self.fold)(builder, context, term)) {
            Ok(quotation) => Ok(Ok(quotation)),
            Err(Failure::Refused(reason)) => Ok(Err(reason)),
            Err(Failure::Halted(halt)) => Err(halt),
        }
    }
}
