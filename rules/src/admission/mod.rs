//! What a rewrite or a data type must satisfy, beyond being well typed.

mod data;
mod forced;
mod functions;
mod overlap;
mod pairing;
mod patterns;
mod preservation;
mod reading;

mod rigidity;
mod rivals;
#[cfg(test)]
mod tests;

pub use data::{BadConstructor, check_constructor, data_sort, group_sort, headless_sorts};
pub use overlap::check_overlaps;
pub use patterns::read_left_side;
pub use rivals::Rivals;

use crate::admission::preservation::typed_instances;
use crate::equality::{Clash, Memory};
use crate::system::Rewrite;
use crate::typing::{Blame, Checker};
use crate::{Context, Name, Outcome, Sort, System, Term, Terms};

/// A rewrite as its spec gives it. Each `?x` is a free variable that has no type yet.
#[derive(Clone, Default)]
pub struct Proposal {
    pub name: Name,
    pub left: Term,
    pub right: Term,
    /// In the order in which the left side first mentions them.
    pub variables: Vec<Context>,
    pub when: Vec<(Context, Sort)>,
    pub trusted: bool,
    /// It may be a rule that never fires: its left side may name a definition, and an equation that cannot hold is
    /// left out, which only makes the right side harder to type.
    pub may_be_idle: bool,
    /// Variables, each with a term over the others that it is promised to equal.
    pub promises: Vec<(Context, Term)>,
    /// Variables, each with a type over the others that it is said to have.
    pub annotations: Vec<(Context, Term)>,
}

#[derive(Debug)]
pub enum Refusal {
    /// The head of the left side is not a constant that may compute.
    BadHead(Term),
    NotAPattern(Term),
    /// With η, this part of a pattern equals terms of other shapes.
    UnstableUnderEta(Term),
    NotLinear(Context),
    /// `when` names a variable that is no product's domain.
    NotADomain(Context),
    /// The left side has no type, because of this part.
    NeverTyped(Term),
    Contradictory(Context, Clash),
    /// In this context the left side has this type, and the right side does not.
    ChangesType {
        context: Context,
        left: Term,
        of: Term,
        blame: Box<Blame>,
    },
    /// The right side's products differ in sort in ways that matching cannot tell apart.
    AmbiguousSorts,
    /// An annotation that the right side leaves out is a type that no pattern variable stands for.
    UnmatchedType,
    /// A path pattern matches the type of a subterm, and in this spec there may be several.
    PathWithSeveralTypes,
    /// One of the two rewrites has a path pattern, and nothing keeps them apart.
    PathOverlap(Name),
    /// One of the two rewrites repeats a variable, and the other is not trusted.
    UntrustedOverlap(Name),
    /// Checking it would take a reading for each of endlessly many sorts, or for each sort that a term is raised to.
    EndlessReadings,
    /// This type or promised term does not fit its variable.
    Misstated(Context, Term),
    Overlap {
        other: Name,
        term: Term,
        results: [Term; 2],
        /// Only η lets both fit.
        by_eta: bool,
    },
}

/// A rewrite that has passed its checks, once for each way to mark its left side.
pub struct Admitted {
    instances: Vec<Rewrite>,
    has_untypable_redexes: bool,
}

impl Admitted {
    pub fn put_in_force(self, terms: &mut Terms, system: &mut System, memory: &mut Memory) {
        self.instances.into_iter().for_each(|rule| system.add_rewrite(terms, rule));
        system.has_untypable_redexes = self.has_untypable_redexes;
        memory.forget_reductions();
    }
}

/// Checks a rewrite against those in force.
pub fn check_rewrite(checker: &mut Checker, proposal: &Proposal) -> Outcome<Result<Admitted, Refusal>> {
    let left = if checker.system.eta { eta_short(checker, proposal.left) } else { proposal.left };
    let instances = match typed_instances(checker, &Proposal { left, ..proposal.clone() })? {
        Ok(instances) => instances,
        Err(refusal) => return Ok(Err(refusal)),
    };
    let mut has_untypable_redexes = checker.system.has_untypable_redexes;
    for rule in &instances {
        let mut functions = Vec::new();
        rule.arguments.iter().for_each(|argument| argument.find_functions(&mut functions));
        for reading in rule.readings.iter() {
            for &number in &functions {
                let of = checker.terms.binding(reading.variables[number]).1;
                has_untypable_redexes =
                    has_untypable_redexes || checker.sorts_of(reading.context, of)?.is_empty();
            }
        }
    }
    Ok(Ok(Admitted { instances, has_untypable_redexes }))
}

/// A pattern with each `λx:A. f x` written as `f`, unless `A` holds a pattern variable.
fn eta_short(checker: &mut Checker, pattern: Term) -> Term {
    let Some((first, second)) = checker.terms.node(pattern).children() else { return pattern };
    let (first, second) = (eta_short(checker, first), eta_short(checker, second));
    let pattern = checker.terms.rebuild(pattern, first, second);
    if checker.terms.scope(first) == Context::EMPTY { checker.terms.eta_step(pattern) } else { pattern }
}
