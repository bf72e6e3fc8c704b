//! When two terms are equal, and why.
//!
//! An e-graph is the judge: terms that are not identical are equal only if it puts them in one
//! class. Without hypotheses, directed reduction (`search`) finds the facts that it needs.
//! With them, the e-graph does the searching too (`solver`).

mod alignment;
mod computation;
mod difference;
mod explanation;
mod graph;
mod leibniz;
mod picture;
mod projection;
mod search;
mod solver;
mod steps;
mod waking;

use std::rc::Rc;

pub use difference::{Difference, Parting};
pub use explanation::{Chain, ChainId, Explanation, Ground, Link, Reason};
pub use leibniz::{Leibniz, NoProof};
pub use picture::Class;
pub use steps::{Descent, Part, Step, Warrant};

use crate::reduction::Reduction;
use crate::{Context, Kernel, Outcome, Term, Terms};
use computation::Computation;
use graph::Graph;
use search::Search;
use solver::{Aim, Injectivity, Solver};

/// An e-graph that shows what was asked, if there is one.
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
    Hypothesis(Context),
    /// They are part number `part` of these two equal terms.
    Injectivity {
        whole: (Term, Term),
        part: usize,
        variable: Option<Context>,
    },
    Contradiction(Clash),
    Coinduction(Rc<[Supposed]>),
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
        self.0.members(terms, term).map(|member| member.0)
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
        graph.map(|graph| Explanation::read(self, graph, left, right)).transpose()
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
        let solved = self.solve(hypotheses, Aim::Head(term, wanted), Injectivity::All, false);
        Ok(self
            .blame(&[term], solved)?
            .and_then(|graph| graph.find_in_class(&self.terms, term, |term| wanted(self, term))))
    }

    /// Two distinct terms that the equations of `context` make equal.
    pub fn contradiction(&mut self, context: Context) -> Outcome<Option<Clash>> {
        Ok(self.consequences(context)?.clash())
    }

    pub(crate) fn consequences(&mut self, context: Context) -> Outcome<Consequences> {
        let hypotheses = self.hypotheses(context);
        let (graph, _) = self.recording(false, |kernel| {
            Solver::new(kernel, hypotheses, Aim::Contradiction, Injectivity::All).work()
        })?;
        Ok(Consequences(graph))
    }

    /// As [`contradiction`](Self::contradiction), with the chain between the two terms.
    pub fn explain_contradiction(&mut self, context: Context) -> Outcome<Option<(Clash, Explanation)>> {
        let graph = self.solve(self.hypotheses(context), Aim::Contradiction, Injectivity::All, true)?;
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
        match self.recording(tracing, |kernel| kernel.decide_by_reduction(left, right))? {
            None if self.has_equirecursion => {
                self.solve(Context::EMPTY, Aim::Equal(left, right), Injectivity::All, tracing)
            }
            verdict => Ok(verdict),
        }
    }

    /// Either way may run forever where the other answers at once, so they take turns.
    fn decide_under(&mut self, hypotheses: Context, left: Term, right: Term, tracing: bool) -> Decision {
        let solve = |kernel: &mut Kernel| {
            kernel.solve(hypotheses, Aim::Equal(left, right), Injectivity::All, tracing)
        };
        let mut share = 200_000_u64;
        loop {
            match self.within(share, |kernel| kernel.decide_outright(left, right, tracing))? {
                Some(Some(graph)) => return Ok(Some(graph)),
                Some(None) => return solve(self),
                None => share = share.saturating_mul(4),
            }
            if let Some(verdict) = self.within(share, solve)? {
                return Ok(verdict);
            }
        }
    }

    fn decide_by_reduction(&mut self, left: Term, right: Term) -> Decision {
        let (mut search, mut computation) = (Search::default(), Computation::new(self, left, right));
        let agree = if self.tracing {
            search.compare(self, left, right)?
        } else {
            self.take_turns(
                |kernel| search.compare(kernel, left, right),
                |kernel| computation.compare(kernel),
            )?
        };
        if !agree {
            return Ok(None);
        }
        let mut graph = Graph::new(self.tracing, false);
        graph.hear_facts(self)?;
        graph.rebuild();
        log::debug!("conversion: e-graph of {} nodes", graph.size());
        Ok(graph.same(&self.terms, left, right).then_some(graph))
    }

    fn solve(&mut self, hypotheses: Context, aim: Aim, injectivity: Injectivity, tracing: bool) -> Decision {
        self.recording(tracing, |kernel| Solver::new(kernel, hypotheses, aim, injectivity).run())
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

    /// `λx. function x`, with the binder of the λ `model`.
    fn eta_expand(&mut self, function: Term, model: Term) -> Term {
        let variable = self.terms.make(crate::Node::Bound(0));
        let (domain, _) = self.node(model).children().unwrap_or_default();
        let body = self.terms.apply(function, &[variable]);
        let expanded = self.terms.rebuild(model, domain, body);
        self.facts.push(Fact::Equal(expanded, function, Cause::Step(Reduction::Eta)));
        expanded
    }

    /// Makes both terms λs, if the spec has η and just one of them is.
    fn eta_align(&mut self, left: Term, right: Term) -> (Term, Term) {
        let is_lambda = |term| matches!(self.node(term), crate::Node::Lambda(..));
        match (self.system.eta, is_lambda(left), is_lambda(right)) {
            (true, true, false) => (left, self.eta_expand(right, left)),
            (true, false, true) => (self.eta_expand(left, right), right),
            _ => (left, right),
        }
    }
}
