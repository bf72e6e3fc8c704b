//! The simplest terms that the hypotheses make equal to two others, by egg's extraction.
//! They are for messages, and bear on no verdict.

use egg::{CostFunction, Extractor, Id};
use rustc_hash::FxHashMap;

use super::graph::{Graph, Layer, Meetings};
use super::solver::{Aim, Policy, Solver};
use crate::equality::{Detail, Judge};
use crate::{Context, Meaning, Node, Outcome, Term, Terms, Work, recurse};

const STEPS_TO_SATURATE: u64 = 300_000;
const STEPS_TO_CONFIRM: u64 = 1_000_000;
/// Extraction passes over the whole graph again and again, and cannot be stopped.
const LARGEST_GRAPH: usize = 4_000;

const NODE_COST: u64 = 100;
/// Of two terms of one size, the one with fewer variables says more.
const VARIABLE_COST: u64 = NODE_COST + 1;

/// The cost of each term that the graph holds whole.
struct Size(FxHashMap<Term, u64>);

impl Size {
    fn of(terms: &Terms, graph: &Graph) -> Size {
        let cost = |layer: &Layer| {
            let Layer::Opaque(term, _) = *layer else { return None };
            let is_constant =
                terms.scope(term) == Context::EMPTY && terms.meaning(term) != Some(Meaning::Assumed);
            let each = if is_constant && terms.size(term) <= 1 { NODE_COST } else { VARIABLE_COST };
            Some((term, u64::from(terms.size(term).max(1)) * each))
        };
        Size(graph.egraph.nodes().iter().filter_map(cost).collect())
    }
}

impl CostFunction<Layer> for Size {
    type Cost = u64;

    fn cost<Costs: FnMut(Id) -> u64>(&mut self, layer: &Layer, costs: Costs) -> u64 {
        match *layer {
            Layer::Opaque(term, _) => self.0[&term],
            Layer::Branching { children, .. } => {
                children.map(costs).into_iter().fold(NODE_COST, u64::saturating_add)
            }
            Layer::Frame(..) => u64::MAX,
        }
    }
}

impl Judge<'_> {
    /// A side stays as it is unless a simpler form is found, and confirmed, within a few steps.
    pub fn simplest(&mut self, context: Context, sides: [Term; 2]) -> [Term; 2] {
        let (hypotheses, mut found) = (self.terms.last_equation(context), None);
        if hypotheses == Context::EMPTY {
            return sides;
        }
        // A search that is cut short has still learnt only what is true.
        let _ = self.holding(|judge| {
            judge.turn(STEPS_TO_SATURATE, |judge| {
                let aim = Aim::Equal(sides[0], sides[1]);
                let mut solver = Solver::new(judge.apart(Detail::Results), hypotheses, aim, Policy::FIRST);
                let ending = solver.run();
                found = Some(solver.graph);
                ending
            })
        });
        let Some(mut graph) = found.filter(|graph| graph.size() <= LARGEST_GRAPH) else { return sides };
        graph.rebuild();
        let extractor = Extractor::new(&graph.egraph, Size::of(self.terms, &graph));
        sides.map(|side| {
            let class =
                graph.id(self.terms, side).filter(|_| usize::from(self.terms.size(side)) <= LARGEST_GRAPH);
            let simplest = class.and_then(|class| build(self.terms, &graph, &extractor, class));
            simplest.filter(|&simplest| self.can_replace(context, side, simplest) == Ok(true)).unwrap_or(side)
        })
    }

    /// A class may hold terms with a variable that some binder was opened at, which means nothing here.
    fn can_replace(&mut self, context: Context, side: Term, simplest: Term) -> Outcome<bool> {
        let terms = &*self.terms;
        let is_stray = |part| {
            matches!(terms.node(part), Node::Local(variable)
                if !terms.mentions(side, variable) && terms.ancestors(context).all(|entry| entry != variable))
        };
        if terms.identical(side, simplest) || terms.subterms(simplest, |_| true).any(is_stray) {
            return Ok(false);
        }
        Ok(self.within(STEPS_TO_CONFIRM, |judge| judge.equal(context, side, simplest))? == Some(true))
    }
}

fn build(
    terms: &mut Terms,
    graph: &Graph,
    extractor: &Extractor<Size, Layer, Meetings>,
    class: Id,
) -> Option<Term> {
    match *extractor.find_best_node(class) {
        Layer::Opaque(term, _) => Some(term),
        Layer::Branching { shape, variable, children } => {
            let like = graph.egraph[class].iter().find_map(|layer| match *layer {
                Layer::Opaque(term, _) if terms.node(term).shape() == shape => Some(term),
                _ => None,
            })?;
            let [first, second] = children.map(|child| recurse(|| build(terms, graph, extractor, child)));
            Some(terms.reassemble(like, variable, first?, second?))
        }
        Layer::Frame(..) => None,
    }
}
