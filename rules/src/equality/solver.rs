//! Equality under hypotheses: congruence closure, with injectivity, contradiction and computation.
//!
//! Cheap things come first, so that an answer rests on little and arrives even if some term in
//! sight has no normal form.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::graph::{Graph, Role, small_table};
use super::{Cause, Clash};
use crate::{Context, Kernel, Node, Origin, Outcome, Term};

/// What the solver is after.
#[derive(Clone, Copy)]
pub(super) enum Aim {
    Equal(Term, Term),
    /// A rigid term in the class of this one that passes the test.
    Head(Term, fn(&Kernel, Term) -> bool),
    Contradiction,
}

/// Which uses of injectivity and distinctness are allowed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Injectivity {
    All,
    /// Those of `OfParts`, and of a quantifier's body, which is of use only under a like quantifier.
    OfBodiesToo,
    /// Those that a Leibniz proof can express anywhere, in this system.
    OfParts,
    Never,
}

pub(super) struct Solver<'a> {
    pub kernel: &'a mut Kernel,
    pub graph: Graph,
    pub hypotheses: Context,
    /// Newer than every variable of the question, so that variables made after it are generic.
    pub base: Context,
    aim: Aim,
    injectivity: Injectivity,
    mirrored: FxHashMap<Term, Option<[Term; 2]>>,
    /// The head form of each explored term, by its nameless twin.
    pub head_forms: FxHashMap<Term, Term>,
    pub unexplored: VecDeque<Term>,
    /// Terms that took more than `share` steps to reach a head form.
    pub slow: Vec<Term>,
    share: u64,
    /// Head forms that may compute once more is known about their parts.
    pub stuck: Vec<Term>,
    pub woken: FxHashSet<(Term, Term)>,
    pub recursions: Vec<Term>,
}

impl<'a> Solver<'a> {
    pub fn new(kernel: &'a mut Kernel, hypotheses: Context, aim: Aim, injectivity: Injectivity) -> Self {
        let base =
            aim.subjects().into_iter().fold(hypotheses, |base, term| base.max(kernel.terms.scope(term)));
        Solver {
            graph: Graph::new(kernel.tracing, true),
            kernel,
            hypotheses,
            base,
            aim,
            injectivity,
            mirrored: small_table(),
            head_forms: small_table(),
            unexplored: VecDeque::new(),
            slow: Vec::new(),
            share: 50_000,
            stuck: Vec::new(),
            woken: FxHashSet::default(),
            recursions: Vec::new(),
        }
    }

    /// The e-graph, if it meets the aim.
    pub fn run(self) -> Outcome<Option<Graph>> {
        self.work().map(|(graph, met)| met.then_some(graph))
    }

    /// The e-graph, and whether it meets the aim.
    pub fn work(mut self) -> Outcome<(Graph, bool)> {
        let met = match self.aim {
            Aim::Equal(left, right) if self.hypotheses == Context::EMPTY => {
                self.align(left, right)?;
                self.graph.rebuild();
                self.is_done()
            }
            _ => self.saturate()?,
        };
        let (nodes, classes) = self.progress();
        log::debug!("solver: e-graph of {nodes} nodes in {classes} classes");
        if let (Aim::Equal(left, right), Some(clash)) = (self.aim, self.graph.clash)
            && !self.graph.same(&self.kernel.terms, left, right)
        {
            self.graph.union(self.kernel, left, right, Cause::Contradiction(clash));
        }
        Ok((self.graph, met))
    }

    /// As much of the e-graph as `steps` will build, whatever the aim comes to.
    pub fn explore_for(mut self, steps: u64) -> Graph {
        let outer = self.kernel.budget.start_turn(steps);
        let _ = self.saturate();
        self.kernel.budget.end_turn(outer);
        self.graph
    }

    fn saturate(&mut self) -> Outcome<bool> {
        let (mut sides, mut scrutinees) = (self.aim.subjects(), Vec::new());
        for (entry, origin, left, right) in self.kernel.terms.equations(self.hypotheses) {
            self.graph.union(self.kernel, left, right, Cause::Hypothesis(entry));
            let is_program = origin == Origin::Scrutinee && !matches!(self.kernel.node(left), Node::Local(_));
            if is_program { &mut scrutinees } else { &mut sides }.push(left);
            sides.push(right);
        }
        // The aim may be a hypothesis as it stands. An explanation has use for more, to find a shorter way.
        if !self.kernel.tracing && self.is_done() {
            return Ok(true);
        }
        self.mirror_as_written([&sides[..], &scrutinees].concat())?;
        self.unexplored.extend(&sides);
        let mut unnormalised = sides;
        loop {
            self.settle()?;
            if self.is_done() {
                return Ok(true);
            }
            let before = self.progress();
            // Rebuilding walks the whole graph, so the rounds grow with it.
            for _ in 0..self.graph.size() {
                let Some(term) = self.unexplored.pop_front() else { break };
                self.explore(term)?;
            }
            self.settle()?;
            if self.is_done() {
                return Ok(true);
            }
            self.wake()?;
            if let Aim::Equal(left, right) = self.aim {
                self.align(left, right)?;
            }
            if self.progress() != before || !self.unexplored.is_empty() {
                continue;
            }
            for side in std::mem::take(&mut unnormalised) {
                self.normalise(side)?;
            }
            self.align_recursions()?;
            if self.progress() != before {
                continue;
            }
            if scrutinees.is_empty() && self.slow.is_empty() {
                return Ok(false);
            }
            self.share = self.share.saturating_mul(4);
            self.unexplored.extend(scrutinees.drain(..).chain(self.slow.drain(..)));
        }
    }

    fn progress(&self) -> (usize, usize) {
        (self.graph.size(), self.graph.egraph.number_of_classes())
    }

    fn is_done(&self) -> bool {
        let terms = &self.kernel.terms;
        match self.aim {
            Aim::Equal(left, right) => self.graph.clash.is_some() || self.graph.same(terms, left, right),
            Aim::Head(term, wanted) => {
                self.graph.find_in_class(terms, term, |member| wanted(self.kernel, member)).is_some()
            }
            Aim::Contradiction => self.graph.clash.is_some(),
        }
    }

    /// Mirrors one layer, and gives the children.
    pub fn mirror(&mut self, term: Term) -> SmallVec<[Term; 2]> {
        let children = self.mirrored.entry(term).or_insert_with(|| {
            self.graph.leaf(self.kernel, term);
            let opened = self.kernel.terms.open_pair(term, term, self.base)?;
            self.graph.mirror(self.kernel, term, opened.variable);
            Some(opened.pairs.map(|pair| pair.0))
        });
        children.iter().flatten().copied().collect()
    }

    fn mirror_as_written(&mut self, mut pending: Vec<Term>) -> Outcome<()> {
        while let Some(term) = pending.pop() {
            if !self.mirrored.contains_key(&term) {
                pending.extend(self.mirror(term));
                self.graph.pay(self.kernel)?;
            }
        }
        Ok(())
    }

    /// Adds the head form of `term`, and queues its children.
    fn explore(&mut self, term: Term) -> Outcome<()> {
        let key = self.kernel.terms.nameless(term);
        if self.head_forms.contains_key(&key) || self.slow.contains(&term) {
            return Ok(());
        }
        let Some(head_form) = self.kernel.within(self.share, |kernel| kernel.head_form(term))? else {
            self.kernel.facts.clear();
            self.slow.push(term);
            let children = self.mirror(term);
            self.unexplored.extend(children);
            return Ok(());
        };
        self.kernel.note_computation(term, head_form);
        if self.kernel.has_equirecursion && self.kernel.unroll(term).is_some() {
            self.recursions.push(term);
        }
        if self.head_forms.insert(self.kernel.terms.nameless(head_form), head_form).is_none() {
            let children = self.mirror(head_form);
            self.unexplored.extend(children);
            self.watch(head_form)?;
        }
        self.head_forms.insert(key, head_form);
        self.graph.hear_facts(self.kernel)?;
        self.graph.pay(self.kernel)
    }

    /// Binders meet only when opened at one variable, as their normal forms are.
    fn normalise(&mut self, term: Term) -> Outcome<()> {
        let normalise =
            |kernel: &mut Kernel| kernel.normalise_by_substitution(term, &mut FxHashMap::default());
        if let Some(normal) = self.kernel.within(20 * self.share, normalise)? {
            self.kernel.note_computation(term, normal);
            self.unexplored.push_back(normal);
        }
        self.graph.hear_facts(self.kernel)
    }

    /// Closes the graph under congruence and injectivity.
    fn settle(&mut self) -> Outcome<()> {
        loop {
            self.graph.rebuild_for(self.kernel)?;
            if self.graph.egraph.analysis.0.is_empty() || self.is_done() {
                return Ok(());
            }
            while let Some((left, right)) = self.graph.egraph.analysis.0.pop() {
                self.meet(left, right)?;
                self.graph.pay(self.kernel)?;
            }
        }
    }

    /// Draws the consequences of two values being equal.
    fn meet(&mut self, left: Term, right: Term) -> Outcome<()> {
        if (self.kernel.role(left), self.kernel.role(right)) != (Role::Rigid, Role::Rigid) {
            self.apply_both(left, right);
            return Ok(());
        }
        let (parts, variable) = match self.kernel.decompose(left, right, self.base)? {
            Ok(parts) => parts,
            Err(clash) => {
                if self.allows(|kernel| kernel.can_discriminate(left, right)) {
                    self.graph.clash.get_or_insert(clash);
                }
                return Ok(());
            }
        };
        for (part, (first, second)) in parts.into_iter().enumerate() {
            let takes_body = part == 1 && self.injectivity == Injectivity::OfBodiesToo;
            if !self.graph.same(&self.kernel.terms, first, second)
                && self.allows(|kernel| {
                    kernel.can_project(left, right, part)
                        || takes_body && kernel.find_body_map(left).is_some()
                })
            {
                self.graph.union(
                    self.kernel,
                    first,
                    second,
                    Cause::Injectivity { whole: (left, right), part, variable },
                );
                self.unexplored.extend([first, second]);
            }
        }
        Ok(())
    }

    fn allows(&mut self, expressible: impl FnOnce(&mut Kernel) -> bool) -> bool {
        self.injectivity == Injectivity::All
            || self.injectivity != Injectivity::Never && expressible(self.kernel)
    }

    /// Equal functions agree on a fresh variable.
    fn apply_both(&mut self, left: Term, right: Term) {
        let terms = &mut self.kernel.terms;
        let ((Node::Lambda(name, domain, _), _) | (_, Node::Lambda(name, domain, _))) =
            (terms.node(left), terms.node(right))
        else {
            return;
        };
        let variable =
            terms.generic_variable(self.base.max(terms.scope(left)).max(terms.scope(right)), name, domain);
        for function in [left, right] {
            let application = self.kernel.terms.apply(function, &[self.kernel.terms.variable(variable)]);
            self.mirror(application);
            self.unexplored.push_back(application);
        }
    }
}

impl Aim {
    fn subjects(self) -> Vec<Term> {
        match self {
            Aim::Equal(left, right) => vec![left, right],
            Aim::Head(term, _) => vec![term],
            Aim::Contradiction => Vec::new(),
        }
    }
}

/// Pairs of parts, and the variable at which bodies were opened.
type Parts = (Vec<(Term, Term)>, Option<Context>);

impl Kernel {
    /// The parts of two rigid terms: the arguments of a constant, or the two sides of a product.
    pub(super) fn decompose(
        &mut self,
        left: Term,
        right: Term,
        after: Context,
    ) -> Outcome<Result<Parts, Clash>> {
        let ((head, arguments), (other_head, other_arguments)) =
            (self.terms.spine(left), self.terms.spine(right));
        if matches!(self.node(left), Node::Product(..))
            && let Some(opened) = self.terms.open_pair(left, right, after)
        {
            if self.differ_in_sort(opened.pairs[0].0, opened.pairs[0].1)? {
                return Ok(Err(Clash { left, right, by_sorts: true }));
            }
            return Ok(Ok((opened.pairs.to_vec(), opened.variable)));
        }
        Ok(if head == other_head && arguments.len() == other_arguments.len() {
            Ok((arguments.into_iter().zip(other_arguments).collect(), None))
        } else {
            Err(Clash { left, right, by_sorts: false })
        })
    }

    fn differ_in_sort(&mut self, left: Term, right: Term) -> Outcome<bool> {
        if !self.system.keeps_sorts || self.terms.identical(left, right) {
            return Ok(false);
        }
        let (left, right) = (self.sorts_outright(left)?, self.sorts_outright(right)?);
        Ok(!left.is_empty() && !right.is_empty() && left != right)
    }
}
