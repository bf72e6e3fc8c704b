//! What a rewrite, a data type or a recursive definition must satisfy, beyond being well typed.

mod data;
mod forced;
mod overlap;
mod patterns;
mod preservation;
mod reading;
mod recursion;
mod rigidity;
mod structural;

pub use data::BadConstructor;
pub use reading::Reading;
pub use recursion::{check_recursion, headless_sorts};
pub use rigidity::is_rigid;

use std::rc::Rc;

use crate::equality::Clash;
use crate::typing::Blame;
use crate::{Context, Kernel, Meaning, Name, Outcome, Sort, Term};

/// A rewrite as its spec gives it. Each `?x` is a free variable that has no type yet.
#[derive(Clone)]
pub struct Proposal {
    pub name: Name,
    pub left: Term,
    pub right: Term,
    /// In the order in which the left side first mentions them.
    pub variables: Vec<Context>,
    pub when: Vec<(Context, Sort)>,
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
    Overlap {
        other: Name,
        term: Term,
        results: [Term; 2],
    },
}

impl Kernel {
    /// Checks a rewrite, and puts it in force.
    pub fn admit_rewrite(&mut self, proposal: &Proposal) -> Outcome<Result<(), Refusal>> {
        let left = if self.system.eta { self.eta_short(proposal.left) } else { proposal.left };
        let instances = match self.typed_instances(&Proposal { left, ..proposal.clone() })? {
            Ok(instances) => instances,
            Err(refusal) => return Ok(Err(refusal)),
        };
        for rule in instances {
            let mut functions = Vec::new();
            rule.arguments.iter().for_each(|argument| argument.find_functions(&mut functions));
            for reading in rule.readings.iter() {
                for &number in &functions {
                    let of = self.terms.binding(reading.variables[number]).1;
                    self.has_untypable_redexes =
                        self.has_untypable_redexes || self.sorts_of(reading.context, of)?.is_empty();
                }
            }
            let declaration = self.terms.declaration_mut(rule.head);
            let longest = if let Meaning::Computing { arity } = declaration.meaning { arity } else { 0 };
            declaration.meaning = Meaning::Computing { arity: longest.max(rule.arguments.len() as u32) };
            declaration.rewrites.push(self.rewrites.len());
            self.rewrites.push(Rc::new(rule));
        }
        self.forget_reductions();
        Ok(Ok(()))
    }

    /// A pattern with each `λx:A. f x` written as `f`, unless `A` holds a pattern variable.
    fn eta_short(&mut self, pattern: Term) -> Term {
        let Some((first, second)) = self.node(pattern).children() else { return pattern };
        let (first, second) = (self.eta_short(first), self.eta_short(second));
        let pattern = self.terms.rebuild(pattern, first, second);
        if self.terms.scope(first) == Context::EMPTY { self.terms.eta_step(pattern) } else { pattern }
    }

    pub fn make_equirecursive(&mut self, constant: crate::Global) {
        self.terms.declaration_mut(constant).meaning = Meaning::Equirecursive;
        self.has_equirecursion = true;
    }
}
