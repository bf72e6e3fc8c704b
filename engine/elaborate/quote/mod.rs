//! The quoters, which build what `[e]` stands for. `fold.rs` walks the derivation of `e`, and a
//! scheme says how each rule is represented. Nothing here is trusted: the result is checked.

mod builder;
mod cases;
mod coercions;
mod fold;
mod fomega;
mod indexed;
mod level;
mod scheme;
mod scott;
mod shallow;
mod tagless;
mod u;

use builder::Builder;
pub use builder::Names;
use indexed::Indexed;
use scheme::{Failure, Quoted};
use sortal_rules::typing::Checker;
use sortal_rules::{Context, Outcome, Term};

const DEPENDENT: &str = "a type here depends on a term, and no scheme represents dependent types";

/// The quoter that comes with the bundled library `import`, whose scope is `names`.
pub fn quoter(import: &str, names: Names) -> Option<Quoter> {
    let fold = match import {
        "self/shallow" => fold::quote::<shallow::Shallow>,
        "self/fomega" => fold::quote::<Indexed<fomega::Extensional>>,
        "self/u" => fold::quote::<Indexed<u::Intensional>>,
        "self/u-coercions" => fold::quote::<coercions::Coerced>,
        "self/scott" => fold::quote::<scott::Scott>,
        "self/final" => fold::quote::<tagless::Tagless>,
        _ => return None,
    };
    Some(Quoter { names, fold })
}

pub struct Quoter {
    names: Names,
    fold: fn(Builder, Context, Term) -> Quoted<Term>,
}

impl Quoter {
    /// The inner error says why `term` cannot be quoted.
    pub fn quote(
        &self,
        checker: &mut Checker,
        context: Context,
        term: Term,
    ) -> Outcome<Result<Term, String>> {
        match Builder::new(checker.reborrow(), &self.names, context, term)
            .and_then(|builder| (self.fold)(builder, context, term))
        {
            Ok(quotation) => Ok(Ok(quotation)),
            Err(Failure::Refused(reason)) => Ok(Err(reason)),
            Err(Failure::Halted(halt)) => Err(halt),
        }
    }
}
