//! When two terms are equal, and why.
//!
//! An e-graph is the judge: terms that are not identical are equal only if it puts them in one
//! class. Without hypotheses, directed reduction (`search`) finds the facts that it needs.
//! With them, the e-graph does the searching too (`solver`).

mod coinduction;
mod computation;
mod explanation;
mod facts;
mod graph;
mod lemma;
mod picture;
mod recurrence;
mod refutation;
mod search;
mod simplest;
mod solver;
#[cfg(test)]
mod tests;

use coinduction::{Coinduction, Reduced};
use computation::Computation;
pub use explanation::{Chain, ChainId, Explanation, Ground, Length, Link, Reason};
use facts::{Cause, Fact, Way};
pub use facts::{Clash, Supposed};
use graph::Graph;
pub use lemma::{Equality, Leibniz, Lemma};
pub use picture::Class;
use rustc_hash::{FxHashMap, FxHashSet};
pub use search::Search;
use solver::{Aim, Policy, Solver, solve};
pub use solver::{Injectivity, decompose};

use crate::reduction::{HeadForms, Reducer, Reduction, Trace};
use crate::{Budget, Context, Doubt, Halt, Node, Outcome, Sort, System, Term, Terms, Work};

const STEPS_BEFORE_CLASH: u64 = 10_000_000;

/// What equality keeps from one question to the next.
#[derive(Default)]
pub struct Memory {
    head_forms: HeadForms,
    equal: FxHashSet<(Context, Term, Term)>,
    sorts: FxHashMap<Term, Vec<Sort>>,
    /// For typing: what [`System::least_rules`] has given.
    pub(crate) least_rules: FxHashMap<[Sort; 2], Vec<[Sort; 3]>>,
}

impl Memory {
    /// Call this when a name that was opaque starts to compute.
    pub fn forget_reductions(&mut self) {
        self.head_forms = HeadForms::default();
    }
}

/// What equality must ask of typing. No hypothesis may help, or the question would lead back here.
pub trait Typing {
    fn types(&self, judge: &mut Judge, term: Term) -> Outcome<Vec<Term>>;
    fn sorts(&self, judge: &mut Judge, term: Term) -> Outcome<Vec<Sort>>;
    /// Whether each term of the type `found` has the type `wanted`.
    fn lies_within(&self, judge: &mut Judge, found: Term, wanted: Term) -> Outcome<bool>;
}

/// How much of a computation the e-graph hears.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Detail {
    Results,
    /// Each single step, as explanations need.
    Steps,
}

pub struct Judge<'a> {
    pub terms: &'a mut Terms,
    pub system: &'a System,
    pub budget: &'a mut Budget,
    pub memory: &'a mut Memory,
    typing: &'a dyn Typing,
    detail: Detail,
    /// What reduction has found and the e-graph has yet to hear.
    facts: Vec<Fact>,
}

impl Work for Judge<'_> {
    #[inline]
    fn parts(&mut self) -> (&mut Terms, &mut Budget) {
        (self.terms, self.budget)
    }
}

impl<'a> Judge<'a> {
    #[inline]
    pub fn new(
        terms: &'a mut Terms,
        system: &'a System,
        budget: &'a mut Budget,
        memory: &'a mut Memory,
        typing: &'a dyn Typing,
    ) -> Self {
        Judge { terms, system, budget, memory, typing, detail: Detail::Results, facts: Vec::new() }
    }

    #[inline]
    pub fn reducer(&mut self) -> Reducer<'_> {
        let trace = (self.detail == Detail::Steps).then_some(&mut self.facts as &mut dyn Trace);
        Reducer::new(self.terms, self.system, self.budget, &mut self.memory.head_forms, trace)
    }

    #[inline]
    pub fn into_reducer(self) -> Reducer<'a> {
        Reducer::new(self.terms, self.system, self.budget, &mut self.memory.head_forms, None)
    }

    /// A judge with a list of facts of its own, as one question may raise another.
    fn apart(&mut self, detail: Detail) -> Judge<'_> {
        Judge { detail, ..Judge::new(self.terms, self.system, self.budget, self.memory, self.typing) }
    }

    fn inquire<T>(&mut self, detail: Detail, work: impl FnOnce(&mut Judge) -> T) -> T {
        self.apart(detail).holding(|judge| work(judge))
    }

    /// The sorts that `term` has with no help from hypotheses.
    pub fn sorts_outright(&mut self, term: Term) -> Outcome<Vec<Sort>> {
        if let Some(sorts) = self.memory.sorts.get(&term) {
            return Ok(sorts.clone());
        }
        let sorts = { self.typing }.sorts(self, term)?;
        self.memory.sorts.insert(term, sorts.clone());
        Ok(sorts)
    }
}

/// An e-graph that shows what was asked, or `None` if a complete search has shown that there is none.
type Decision = Outcome<Option<Graph>>;

/// All that the solver draws from some equations, up to the first contradiction.
pub(crate) struct Consequences(Graph);

impl Consequences {
    pub fn clash(&self) -> Option<Clash> {
        self.0.clash
    }

    /// The terms that the solver has met and found equal to `term`.
    pub fn equals(&self, terms: &Terms, term: Term) -> impl Iterator<Item = Term> {
        self.0.members(terms, term)
    }
}

impl Judge<'_> {
    /// Whether two well-typed terms are equal under the equations of `context`.
    #[inline]
    pub fn equal(&mut self, context: Context, left: Term, right: Term) -> Outcome<bool> {
        if self.terms.identical(left, right) {
            return Ok(true);
        }
        let question =
            (self.terms.last_equation(context), self.terms.nameless(left), self.terms.nameless(right));
        if self.memory.equal.contains(&question) {
            return Ok(true);
        }
        let equal = self.decide(question.0, left, right, Detail::Results)?.is_some();
        if equal {
            self.memory.equal.insert(question);
        }
        Ok(equal)
    }

    /// Why the terms are equal, if they are.
    pub fn explain(
        &mut self,
        context: Context,
        left: Term,
        right: Term,
        length: Length,
    ) -> Outcome<Option<Explanation>> {
        // The quick way settles "different" without recording every step.
        if !self.equal(context, left, right)? {
            return Ok(None);
        }
        let graph = self.record(self.terms.last_equation(context), left, right)?;
        Explanation::read(self, graph.ok_or(Halt::Disagreement)?, left, right, length).map(Some)
    }

    /// Contradictory hypotheses can lead a search about the terms on for ever, and the clash alone does not.
    fn record(&mut self, hypotheses: Context, left: Term, right: Term) -> Decision {
        if hypotheses != Context::EMPTY {
            let about_terms = |judge: &mut Self| judge.decide(hypotheses, left, right, Detail::Steps);
            if let Some(graph) = self.within(STEPS_BEFORE_CLASH, about_terms)? {
                return Ok(graph);
            }
            let about_clash =
                |judge: &mut Self| solve(judge, hypotheses, Aim::Contradiction, None, Detail::Steps);
            if let Some(mut graph) = self.within(STEPS_BEFORE_CLASH, about_clash)?.flatten()
                && let Some(clash) = graph.clash
            {
                graph.union(self.terms, left, right, Cause::Contradiction(clash));
                return Ok(Some(graph));
            }
        }
        self.decide(hypotheses, left, right, Detail::Steps)
    }

    /// The shortest explanation that uses only the injectivity that is allowed, if one is found.
    pub fn explain_using(
        &mut self,
        context: Context,
        [left, right]: [Term; 2],
        injectivity: &dyn Injectivity,
    ) -> Outcome<Option<Explanation>> {
        match solve(
            self,
            self.terms.last_equation(context),
            Aim::Equal(left, right),
            Some(injectivity),
            Detail::Steps,
        ) {
            Ok(Some(graph)) => Explanation::read(self, graph, left, right, Length::Shortest).map(Some),
            Ok(None) | Err(Halt::Undecided(_)) => Ok(None),
            Err(halt) => Err(halt),
        }
    }

    /// Whether `declared` is `(k -> k) -> k`.
    pub fn is_fixed_point_type(&mut self, declared: Term) -> Outcome<bool> {
        let declared = self.reducer().head_form(declared)?;
        let Node::Product(_, _, function, result) = self.terms.node(declared) else { return Ok(false) };
        if self.terms.loose(result) > 0 {
            return Ok(false);
        }
        let expected = self.terms.arrow(result, result);
        self.equal(Context::EMPTY, function, expected)
    }

    /// A term that equals `term` in `context`, and has a head that is `wanted`.
    pub fn expose(
        &mut self,
        context: Context,
        term: Term,
        wanted: fn(&Terms, Term) -> bool,
    ) -> Outcome<Option<Term>> {
        if wanted(self.terms, term) {
            return Ok(Some(term));
        }
        let hypotheses = self.terms.last_equation(context);
        if hypotheses == Context::EMPTY {
            return Ok(Some(self.reducer().head_form(term)?).filter(|&head| wanted(self.terms, head)));
        }
        if let Some(head) = self
            .within(100_000, |judge| judge.reducer().head_form(term))?
            .filter(|&head| wanted(self.terms, head))
        {
            return Ok(Some(head));
        }
        let solved = solve(self, hypotheses, Aim::Head(term, wanted), None, Detail::Results);
        Ok(self
            .budget
            .blame(&[term], solved)?
            .and_then(|graph| graph.find_in_class(self.terms, term, |term| wanted(self.terms, term))))
    }

    /// Two distinct terms that the equations of `context` make equal.
    pub fn contradiction(&mut self, context: Context) -> Outcome<Option<Clash>> {
        Ok(solve(self, self.terms.last_equation(context), Aim::Contradiction, None, Detail::Results)?
            .and_then(|graph| graph.clash))
    }

    /// What one search finds, complete or not.
    pub(crate) fn consequences(&mut self, context: Context) -> Outcome<Consequences> {
        let hypotheses = self.terms.last_equation(context);
        self.holding(|judge| {
            let mut solver =
                Solver::new(judge.apart(Detail::Results), hypotheses, Aim::Contradiction, Policy::FIRST);
            solver.run().map(|_| Consequences(solver.graph))
        })
    }

    /// As [`contradiction`](Self::contradiction), with the chain between the two terms.
    pub fn explain_contradiction(
        &mut self,
        context: Context,
        length: Length,
    ) -> Outcome<Option<(Clash, Explanation)>> {
        let graph = solve(self, self.terms.last_equation(context), Aim::Contradiction, None, Detail::Steps)?;
        let Some((clash, graph)) = graph.and_then(|graph| Some((graph.clash?, graph))) else {
            return Ok(None);
        };
        Ok(Some((clash, Explanation::read(self, graph, clash.left, clash.right, length)?)))
    }

    fn decide(&mut self, hypotheses: Context, left: Term, right: Term, detail: Detail) -> Decision {
        let result = if hypotheses == Context::EMPTY {
            self.decide_outright(left, right, detail)
        } else {
            self.decide_under(hypotheses, left, right, detail)
        };
        self.budget.blame(&[left, right], result)
    }

    fn decide_outright(&mut self, left: Term, right: Term, detail: Detail) -> Decision {
        match self.inquire(detail, |judge| judge.decide_by_reduction(left, right)) {
            // Reduction loops where a rewrite follows a recursive type down.
            Ok(None) | Err(Halt::Undecided(_) | Halt::Loop) if self.system.has_equirecursion => {
                self.inquire(detail, |judge| judge.decide_by_coinduction(left, right))
            }
            verdict => verdict,
        }
    }

    /// Either way may run forever where the other answers at once, so they take turns.
    fn decide_under(&mut self, hypotheses: Context, left: Term, right: Term, detail: Detail) -> Decision {
        let outright = |judge: &mut Judge| judge.decide_outright(left, right, detail);
        let search = |judge: &mut Judge| solve(judge, hypotheses, Aim::Equal(left, right), None, detail);
        let mut share = 200_000_u64;
        loop {
            match self.turn(share, outright) {
                Ok(Some(Some(graph))) => return Ok(Some(graph)),
                Ok(Some(None)) | Err(Halt::Loop | Halt::Undecided(_)) => return search(self),
                Ok(None) => share = share.saturating_mul(4),
                Err(halt) => return Err(halt),
            }
            match self.turn(share, search) {
                Ok(None) => {}
                Err(halt @ (Halt::Loop | Halt::Undecided(_))) => {
                    return outright(self)?.ok_or(halt).map(Some);
                }
                verdict => return verdict.map(Option::flatten),
            }
        }
    }

    fn decide_by_reduction(&mut self, left: Term, right: Term) -> Decision {
        let (mut search, mut computation) = (Search::default(), Computation::new(self, left, right));
        let agree = if self.detail == Detail::Steps {
            search.decide(self, left, right)?
        } else {
            self.take_turns(|judge| search.decide(judge, left, right), |judge| computation.compare(judge))?
        };
        if !agree {
            return Ok(None);
        }
        let mut graph = Graph::new(self.detail == Detail::Steps, None);
        graph.hear_facts(self)?;
        confirm(self.terms, graph, left, right).map(Some)
    }

    fn decide_by_coinduction(&mut self, left: Term, right: Term) -> Decision {
        let mut graph = Graph::new(self.detail == Detail::Steps, None);
        let mut coinduction = Coinduction::new(self, &mut graph, Reduced);
        match (coinduction.compare(left, right)?, coinduction.openings.gave_up) {
            (true, _) => confirm(self.terms, graph, left, right).map(Some),
            (false, true) => Err(Halt::Undecided(Doubt::Recursion)),
            (false, false) => Ok(None),
        }
    }

    /// What a head form equals that shows more of it: the body of a folded call, or by η a λ.
    fn widen(&mut self, term: Term) -> Outcome<Option<Term>> {
        if self.terms.recursive_arity(self.terms.head(term)).is_some() {
            let body = self.reducer().unfold_call(term);
            self.note_computation(term, body);
            return Ok(Some(body));
        }
        let long = self.reducer().eta_expand_call(term)?;
        self.facts.extend(long.map(|long| Fact::Equal(long, term, Cause::Step(Reduction::Eta))));
        Ok(long)
    }

    /// Notes that `term` computes to `result`, unless each step of that is on record already.
    fn note_computation(&mut self, term: Term, result: Term) {
        if self.detail == Detail::Results && term != result {
            self.facts.push(Fact::Equal(term, result, Cause::Computation));
        }
    }

    /// Makes both terms λs, if the spec has η and just one of them is.
    fn eta_align(&mut self, left: Term, right: Term) -> (Term, Term) {
        let expand = |judge: &mut Judge, function, name, domain| {
            let long = judge.terms.eta_expand(function, name, domain);
            judge.facts.push(Fact::Equal(long, function, Cause::Step(Reduction::Eta)));
            long
        };
        match (self.system.eta, self.terms.node(left), self.terms.node(right)) {
            (false, ..) | (_, Node::Lambda(..), Node::Lambda(..)) => (left, right),
            (_, Node::Lambda(name, domain, _), _) => (left, expand(self, right, name, domain)),
            (_, _, Node::Lambda(name, domain, _)) => (expand(self, left, name, domain), right),
            _ => (left, right),
        }
    }
}

/// The graph, which has heard why a reducer found the terms equal, if it agrees.
fn confirm(terms: &Terms, mut graph: Graph, left: Term, right: Term) -> Outcome<Graph> {
    graph.rebuild();
    log::debug!("conversion: e-graph of {} nodes", graph.size());
    if graph.same(terms, left, right) { Ok(graph) } else { Err(Halt::Disagreement) }
}
