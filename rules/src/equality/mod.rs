//! When two terms are equal, and why.
//!
//! An e-graph is the judge: terms that are not identical are equal only if it puts them in one
//! class. Without hypotheses, directed reduction (`search`) finds the facts that it needs.
//! With them, the e-graph does the searching too (`solver`).

mod coinduction;
mod computation;
mod difference;
mod explanation;
mod graph;
mod leibniz;
mod lemma;
mod picture;
mod projection;
mod recurrence;
mod search;
mod solver;
mod steps;

use std::rc::Rc;

pub use difference::{Difference, Parting};
pub use explanation::{Chain, ChainId, Explanation, Ground, Link, Reason};
pub use leibniz::{Leibniz, NoProof};
pub use lemma::{Equality, Lemma};
pub use picture::Class;
pub use steps::{Descent, Part, Step, Warrant};

use crate::reduction::Reduction;
use crate::{Context, Doubt, Halt, Kernel, Meaning, Node, Outcome, Term, Terms};
use coinduction::{Coinduction, Reduced};
use computation::Computation;
use graph::Graph;
use search::Search;
use solver::{Aim, Injectivity, Policy, Solver, solve};

/// An e-graph that shows what was asked, or `None` if a complete search has shown that there is none.
type Decision = Outcome<Option<Graph>>;

/// Something for the e-graph to hear.
#[derive(Clone, Debug)]
pub(crate) enum Fact {
    Equal(Term, Term, Cause),
    /// Two terms with one shape, whose children (opened at this variable) may turn out equal.
    Alike(Term, Term, Option<Context>),
    /// Two terms that are the same but for these two parts, at the end of a long way down.
    Framed {
        wholes: [Term; 2],
        way: Way,
        parts: [Term; 2],
    },
}

/// Which child to take at each node, and the variable that a body is opened at.
pub(crate) type Way = Rc<[(usize, Option<Context>)]>;

/// Why the e-graph was told that two terms are equal.
#[derive(Clone, Debug)]
pub(crate) enum Cause {
    Step(Reduction),
    /// Many steps at once. Explanations redo them one by one.
    Computation,
    /// They are equal with no hypotheses. Explanations ask again why.
    Conversion,
    Hypothesis(Context),
    /// The last entry of this context, at these values of its variables.
    Lemma {
        entry: Context,
        values: Rc<[Term]>,
    },
    /// These two terms are equal, and nothing is known of the variables that the values replace.
    Instance {
        general: (Term, Term),
        variables: Rc<[Context]>,
        values: Rc<[Term]>,
    },
    /// They are part number `part` of these two equal terms.
    Injectivity {
        whole: (Term, Term),
        part: usize,
        variable: Option<Context>,
    },
    Contradiction(Clash),
    Coinduction(Rc<[Supposed]>),
}

/// What it tells us about a term that it equals this one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    /// Its head: this is injective, and distinct from other heads.
    Rigid,
    /// What it does with an argument.
    Function,
    Nothing,
}

/// Two terms that the hypotheses equate, and that are distinct.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clash {
    pub left: Term,
    pub right: Term,
    /// They are products whose domains differ in sort. Otherwise their heads differ.
    pub by_sorts: bool,
}

/// A pair of a coinductive proof.
#[derive(Clone, Copy, Debug)]
pub struct Supposed {
    pub sides: (Term, Term),
    /// What the sides equal: two terms of one shape, or two recursions that never reach a head.
    pub heads: (Term, Term),
    /// The children of the heads, each pair supposed too or proved apart. `None` if they are headless.
    pub opened: Option<Opened>,
}

/// The children of two terms, pair by pair.
#[derive(Clone, Copy, Debug)]
pub struct Opened {
    /// What the bound variable was replaced by, if it occurs.
    pub variable: Option<Context>,
    pub pairs: [(Term, Term); 2],
}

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

impl Kernel {
    /// Whether two well-typed terms are equal under the equations of `context`.
    #[inline]
    pub fn equal(&mut self, context: Context, left: Term, right: Term) -> Outcome<bool> {
        if self.terms.identical(left, right) {
            return Ok(true);
        }
        let question = (self.hypotheses(context), self.terms.nameless(left), self.terms.nameless(right));
        if self.known_equal.contains(&question) {
            return Ok(true);
        }
        let equal = self.decide(question.0, left, right, false)?.is_some();
        if equal {
            self.known_equal.insert(question);
        }
        Ok(equal)
    }

    /// Why the terms are equal, if they are.
    pub fn explain(&mut self, context: Context, left: Term, right: Term) -> Outcome<Option<Explanation>> {
        // The quick way settles "different" without recording every step.
        if !self.equal(context, left, right)? {
            return Ok(None);
        }
        let graph = self.decide(self.hypotheses(context), left, right, true)?;
        Explanation::read(self, graph.ok_or(Halt::Disagreement)?, left, right).map(Some)
    }

    /// A term that equals `term` in `context`, and has a head that is `wanted`.
    pub fn expose(
        &mut self,
        context: Context,
        term: Term,
        wanted: fn(&Kernel, Term) -> bool,
    ) -> Outcome<Option<Term>> {
        if wanted(self, term) {
            return Ok(Some(term));
        }
        let hypotheses = self.hypotheses(context);
        if hypotheses == Context::EMPTY {
            return Ok(Some(self.head_form(term)?).filter(|&head| wanted(self, head)));
        }
        if let Some(head) =
            self.within(100_000, |kernel| kernel.head_form(term))?.filter(|&head| wanted(self, head))
        {
            return Ok(Some(head));
        }
        let solved = solve(self, hypotheses, Aim::Head(term, wanted), Injectivity::All, false);
        Ok(self
            .blame(&[term], solved)?
            .and_then(|graph| graph.find_in_class(&self.terms, term, |term| wanted(self, term))))
    }

    /// Two distinct terms that the equations of `context` make equal.
    pub fn contradiction(&mut self, context: Context) -> Outcome<Option<Clash>> {
        Ok(solve(self, self.hypotheses(context), Aim::Contradiction, Injectivity::All, false)?
            .and_then(|graph| graph.clash))
    }

    /// What one search finds, complete or not.
    pub(crate) fn consequences(&mut self, context: Context) -> Outcome<Consequences> {
        let hypotheses = self.hypotheses(context);
        self.recording(false, |kernel| {
            let mut solver = Solver::new(kernel, hypotheses, Aim::Contradiction, Policy::FIRST);
            solver.run().map(|_| Consequences(solver.graph))
        })
    }

    /// As [`contradiction`](Self::contradiction), with the chain between the two terms.
    pub fn explain_contradiction(&mut self, context: Context) -> Outcome<Option<(Clash, Explanation)>> {
        let graph = solve(self, self.hypotheses(context), Aim::Contradiction, Injectivity::All, true)?;
        let Some((clash, graph)) = graph.and_then(|graph| Some((graph.clash?, graph))) else {
            return Ok(None);
        };
        Ok(Some((clash, Explanation::read(self, graph, clash.left, clash.right)?)))
    }

    fn hypotheses(&self, context: Context) -> Context {
        if self.hypotheses_suspended { Context::EMPTY } else { self.terms.last_equation(context) }
    }

    fn decide(&mut self, hypotheses: Context, left: Term, right: Term, tracing: bool) -> Decision {
        let result = if hypotheses == Context::EMPTY {
            self.decide_outright(left, right, tracing)
        } else {
            self.decide_under(hypotheses, left, right, tracing)
        };
        self.blame(&[left, right], result)
    }

    fn decide_outright(&mut self, left: Term, right: Term, tracing: bool) -> Decision {
        match self.recording(tracing, |kernel| kernel.decide_by_reduction(left, right)) {
            Ok(None) | Err(Halt::Undecided(_)) if self.has_equirecursion => {
                self.recording(tracing, |kernel| kernel.decide_by_coinduction(left, right))
            }
            verdict => verdict,
        }
    }

    /// Either way may run forever where the other answers at once, so they take turns.
    fn decide_under(&mut self, hypotheses: Context, left: Term, right: Term, tracing: bool) -> Decision {
        let outright = |kernel: &mut Kernel| kernel.decide_outright(left, right, tracing);
        let search = |kernel: &mut Kernel| {
            solve(kernel, hypotheses, Aim::Equal(left, right), Injectivity::All, tracing)
        };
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
        let agree = if self.tracing {
            search.decide(self, left, right)?
        } else {
            self.take_turns(
                |kernel| search.decide(kernel, left, right),
                |kernel| computation.compare(kernel),
            )?
        };
        if !agree {
            return Ok(None);
        }
        let mut graph = Graph::new(self.tracing, false);
        graph.hear_facts(self)?;
        confirm(&self.terms, graph, left, right).map(Some)
    }

    fn decide_by_coinduction(&mut self, left: Term, right: Term) -> Decision {
        let mut graph = Graph::new(self.tracing, false);
        let mut coinduction = Coinduction::new(self, &mut graph, Reduced);
        match (coinduction.compare(left, right)?, coinduction.openings.gave_up) {
            (true, _) => confirm(&self.terms, graph, left, right).map(Some),
            (false, true) => Err(Halt::Undecided(Doubt::Recursion)),
            (false, false) => Ok(None),
        }
    }

    fn role(&self, term: Term) -> Role {
        let head = self.terms.head(term);
        match (self.node(term), self.terms.meaning(head)) {
            (Node::Sort(_) | Node::Integer(_) | Node::Literal(_) | Node::Product(..), _)
            | (_, Some(Meaning::Rigid | Meaning::Data | Meaning::Constructor { .. })) => Role::Rigid,
            (Node::Lambda(..), _) | (Node::Global(_), Some(Meaning::Equirecursive)) => Role::Function,
            _ if self.is_partial(term) => Role::Function,
            _ => Role::Nothing,
        }
    }

    /// What a head form equals that shows more of it: the body of a folded call, or by η a λ.
    fn widen(&mut self, term: Term) -> Outcome<Option<Term>> {
        if self.recursive_arity(self.terms.head(term)).is_some() {
            let body = self.unfold_call(term);
            self.note_computation(term, body);
            return Ok(Some(body));
        }
        let long = self.eta_expand_call(term)?;
        self.facts.extend(long.map(|long| Fact::Equal(long, term, Cause::Step(Reduction::Eta))));
        Ok(long)
    }

    /// Runs `work` with a list of facts of its own, as one question may raise another.
    pub(crate) fn recording<T>(&mut self, tracing: bool, work: impl FnOnce(&mut Kernel) -> T) -> T {
        let outer = (std::mem::take(&mut self.facts), self.tracing, self.borrowed_memory);
        self.tracing = tracing;
        let result = work(self);
        (self.facts, self.tracing, self.borrowed_memory) = outer;
        result
    }

    /// Notes that `term` computes to `result`, unless each step of that is on record already.
    fn note_computation(&mut self, term: Term, result: Term) {
        if !self.tracing && term != result {
            self.facts.push(Fact::Equal(term, result, Cause::Computation));
        }
    }

    /// Makes both terms λs, if the spec has η and just one of them is.
    fn eta_align(&mut self, left: Term, right: Term) -> (Term, Term) {
        let expand = |kernel: &mut Kernel, function, name, domain| {
            let long = kernel.terms.eta_expand(function, name, domain);
            kernel.facts.push(Fact::Equal(long, function, Cause::Step(Reduction::Eta)));
            long
        };
        match (self.system.eta, self.node(left), self.node(right)) {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_yes_that_the_graph_does_not_confirm_is_no_verdict() {
        let mut terms = Terms::default();
        let [one, two] = [1, 2].map(|value| terms.make(Node::Integer(value)));
        assert_eq!(confirm(&terms, Graph::new(false, false), one, two).err(), Some(Halt::Disagreement));
    }
}
