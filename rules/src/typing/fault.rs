//! Why a question has no answer: the path down to the premise at fault.

use rustc_hash::FxHashMap;

use super::{Derivation, Goal};
use crate::equality::Leibniz;
use crate::{Context, Global, Node, Sort, Term, Terms};

/// Where a premise's term stands in its conclusion's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// It is the same term.
    Whole,
    First,
    Second,
    Branch(Global),
    /// It is not written anywhere, as with a function's type or the term behind `auto`.
    Derived,
}

/// A side condition that failed. No term here has loose indices.
#[derive(Clone, Debug)]
pub enum Fault {
    NoAxiom(Sort),
    NoRule {
        domain: Sort,
        codomain: Sort,
    },
    NoCase {
        data: Sort,
        result: Sort,
    },
    Mismatch {
        context: Context,
        found: Term,
        expected: Term,
    },
    /// A λ's annotation is not the domain that is expected.
    WrongAnnotation {
        context: Context,
        found: Term,
        expected: Term,
    },
    /// With the type that the term has instead.
    NotAType(Term),
    NotAFunction(Term),
    NotData(Term),
    /// A λ with no annotation, where this type (or none) is expected.
    UnknownDomain(Term),
    MissingParameters,
    /// A name or literal that has no type.
    Untyped,
    NotAConstructor {
        constructor: Global,
        data: Global,
    },
    RepeatedBranch(Global),
    /// In a `case` that only `virtual_cases` allows.
    TwoLiveBranches(Global, Global),
    WrongFieldCount {
        constructor: Global,
        wanted: usize,
        found: usize,
    },
    MissingBranches(Vec<Global>),
    /// Under `Total`, a data type with a large field is taken apart at a sort above its own.
    LargeElimination(Global),
    /// A branch's type mentions a variable of its pattern.
    Escapes {
        of: Term,
        variable: Context,
    },
    NoBranches,
    /// With the use of the recursive name that is not on a smaller argument.
    NotStructural(Term),
    /// `auto`, where this type (or none) is expected.
    NotLeibniz(Term),
    /// What follows `auto with` has this type, which states no equality.
    NotLemma(Term),
    NoProof(Box<NoProof>),
    Unquotable(String),
}

/// Why `auto` found nothing.
#[derive(Clone, Debug)]
pub struct NoProof {
    pub goal: Leibniz,
    /// Ends in one equation for each proof in scope.
    pub hypotheses: Context,
    /// The equation does follow, but by injectivity or coinduction that the system cannot express.
    pub inexpressible: bool,
}

#[derive(Clone, Debug)]
pub struct Blame {
    /// The goals from the question's down: each one's place in the one before, context and term.
    pub path: Vec<(Place, Context, Term)>,
    /// What in the last goal the fault concerns.
    pub place: Place,
    pub fault: Fault,
    /// The context in which the fault arose.
    pub context: Context,
}

impl Derivation {
    /// Why a question that has no answer has none.
    pub fn blame(&self, terms: &Terms, question: usize) -> Blame {
        let mut faults = FxHashMap::default();
        for (goal, place, fault) in &self.faults {
            // A proposed type that escapes matters only if no branch could propose another.
            let known = faults.entry(*goal).or_insert((*place, fault));
            if let Fault::Escapes { .. } = known.1 {
                *known = (*place, fault);
            }
        }
        let mut failed = FxHashMap::<Goal, (Place, Goal)>::default();
        for &(asker, place, premise) in
            self.requests.iter().filter(|request| self.goals[request.2.index()].first.is_none())
        {
            // A `case` asks again once it has a type to offer, and the later failure is the real one.
            if matches!(terms.node(self.goals[asker.index()].term), Node::Case(..))
                || !failed.contains_key(&asker)
            {
                failed.insert(asker, (place, premise));
            }
        }
        let (mut goal, mut path) = (self.answers[question].0, Vec::new());
        loop {
            let (own, premise) = (faults.get(&goal), failed.get(&goal));
            match premise.filter(|_| own.is_none_or(|own| matches!(own.1, Fault::Escapes { .. }))) {
                Some(&(place, premise)) if path.len() < self.goals.len() => {
                    let record = self.goals[premise.index()];
                    path.push((place, record.context, record.term));
                    goal = premise;
                }
                _ => {
                    let (place, fault) =
                        own.map_or((Place::Whole, Fault::Untyped), |own| (own.0, own.1.clone()));
                    let context = match fault {
                        Fault::Mismatch { context, .. } => context,
                        _ => self.goals[goal.index()].context,
                    };
                    if path.is_empty() {
                        path.push((Place::Whole, context, self.goals[goal.index()].term));
                    }
                    return Blame { path, place, fault, context };
                }
            }
        }
    }
}
