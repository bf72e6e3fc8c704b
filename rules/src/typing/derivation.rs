//! What a run of the rules leaves behind: each judgment with its rule and premises.

use std::ops::Index;

use super::fault::{Fault, Place};
use crate::{Context, Term, Terms};

/// A term that some rule has asked about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Goal(pub(super) u32);

impl Goal {
    #[inline(always)]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A judgment in one [`Derivation`]. Premises come before their conclusions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Judgment(pub(super) u32);

impl Judgment {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The rules of `rules.rs`. Each lists its premises in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    Axiom,
    /// A local variable or a global name.
    Variable,
    Literal,
    /// The domain and the codomain.
    Product,
    /// The body, and the product that is the function's type.
    Abstraction,
    /// The function and the argument.
    Application,
    /// The same term, at an equal type.
    Conversion,
    /// The term, and its type unless that is a top sort.
    Ascription,
    /// The value and the body.
    Let,
    /// The type and the body.
    Recursion,
    /// The scrutinee, its type, the result type, and the branches in the order of their constructors.
    Case,
    /// The same term, at a type that ends in a larger sort.
    Cumulativity,
}

impl Rule {
    pub const ALL: [(Rule, &str); 12] = [
        (Rule::Axiom, "axiom"),
        (Rule::Variable, "variable"),
        (Rule::Literal, "literal"),
        (Rule::Product, "product"),
        (Rule::Abstraction, "abstraction"),
        (Rule::Application, "application"),
        (Rule::Conversion, "conversion"),
        (Rule::Ascription, "ascription"),
        (Rule::Let, "let"),
        (Rule::Recursion, "recursion"),
        (Rule::Case, "case"),
        (Rule::Cumulativity, "cumulativity"),
    ];

    pub fn name(self) -> &'static str {
        Rule::ALL[self as usize].1
    }
}

/// `context ⊢ term : of`.
#[derive(Clone, Copy, Debug)]
pub struct Conclusion {
    /// Cut down to the part that the judgment needs, so that judgments can be shared.
    pub context: Context,
    /// Fully annotated, with `auto`, `[e]` and `<e>` expanded. It may name the variables of
    /// `context` by loose indices: see [`Derivation::subject`].
    pub term: Term,
    /// The type, which has no loose indices.
    pub of: Term,
    pub rule: Rule,
    /// The variable that the rule binds, or the empty context if it needs none.
    pub binds: Context,
    pub(super) goal: Goal,
    pub(super) first_premise: u32,
}

#[derive(Clone, Copy)]
pub(super) struct GoalRecord {
    pub context: Context,
    pub term: Term,
    /// The type that the asker needs, where the rule can use it. Otherwise a hole.
    pub expected: Term,
    pub first: Option<Judgment>,
}

#[derive(Default)]
pub struct Derivation {
    pub(super) goals: Vec<GoalRecord>,
    pub(super) conclusions: Vec<Conclusion>,
    pub(super) premises: Vec<Judgment>,
    /// Who asked about what, in order.
    pub(super) requests: Vec<(Goal, Place, Goal)>,
    pub(super) faults: Vec<(Goal, Place, Fault)>,
    pub(super) excuses: Vec<(Judgment, Context)>,
    pub(super) answers: Vec<(Goal, Vec<Judgment>)>,
}

impl Index<Judgment> for Derivation {
    type Output = Conclusion;

    #[inline(always)]
    fn index(&self, judgment: Judgment) -> &Conclusion {
        &self.conclusions[judgment.index()]
    }
}

impl Derivation {
    /// One judgment for each type at which a question holds.
    pub fn answers(&self, question: usize) -> &[Judgment] {
        &self.answers[question].1
    }

    pub fn premises(&self, judgment: Judgment) -> &[Judgment] {
        let end = self
            .conclusions
            .get(judgment.index() + 1)
            .map_or(self.premises.len(), |next| next.first_premise as usize);
        &self.premises[self[judgment].first_premise as usize..end]
    }

    /// The term of a judgment, with no loose indices.
    pub fn subject(&self, terms: &mut Terms, judgment: Judgment) -> Term {
        terms.close(self[judgment].context, self[judgment].term)
    }

    /// For a `case`: the contradictory context of each constructor that has no branch.
    /// Such a context, like a branch's, ends in the fields, perhaps an index equation, and the scrutinee's.
    pub fn excuses(&self, judgment: Judgment) -> impl Iterator<Item = Context> {
        let start = self.excuses.partition_point(|excuse| excuse.0 < judgment);
        self.excuses[start..].iter().take_while(move |excuse| excuse.0 == judgment).map(|excuse| excuse.1)
    }

    /// For a `case`: the constructor of each branch, and the variables that are its fields.
    pub fn branches(&self, terms: &Terms, judgment: Judgment) -> Vec<(crate::Global, Vec<Context>)> {
        let (_, chain) = terms.node(self[judgment].term).children().unwrap_or_default();
        let branch = |((constructor, body), &premise): ((crate::Global, Term), &Judgment)| {
            let variables =
                terms.ancestors(self[premise].context).filter(|&entry| terms.variable(entry) != Term::HOLE);
            let mut fields: Vec<_> = variables.take(terms.fields(body).0.len()).collect();
            fields.reverse();
            (constructor, fields)
        };
        terms.branches(chain).zip(&self.premises(judgment)[3..]).map(branch).collect()
    }

    /// All that `roots` rest on, themselves included, with premises first.
    pub fn reachable(&self, roots: &[Judgment]) -> Vec<Judgment> {
        let mut needed = vec![false; self.conclusions.len()];
        roots.iter().for_each(|root| needed[root.index()] = true);
        let mut found = Vec::new();
        for judgment in (0..needed.len() as u32).rev().map(Judgment) {
            if needed[judgment.index()] {
                self.premises(judgment).iter().for_each(|premise| needed[premise.index()] = true);
                found.push(judgment);
            }
        }
        found.reverse();
        found
    }
}
