//! A copy of the e-graph behind a verdict, for drawing.

use rustc_hash::FxHashMap;

use super::graph::Layer;
use super::solver::{Aim, Policy, Solver};
use crate::{Context, Kernel, Node, Outcome, Term};

const STEPS_FOR_DIFFERENT: u64 = 2_000_000;

/// One class: terms that are known to be equal.
#[derive(Clone, Debug, Default)]
pub struct Class {
    pub terms: Vec<Term>,
    /// The top layers that are mirrored: a node of that shape, and the classes of its children.
    pub layers: Vec<(Node, [usize; 2])>,
}

impl Kernel {
    pub fn picture(&mut self, context: Context, left: Term, right: Term) -> Outcome<Vec<Class>> {
        let hypotheses = self.hypotheses(context);
        let mut graph = match self.equal(context, left, right)? && !self.terms.identical(left, right) {
            true => self.decide(hypotheses, left, right, true)?,
            false => None,
        }
        .unwrap_or_else(|| {
            self.recording(false, |kernel| {
                // As much of the e-graph as these steps will build, whatever the aim comes to.
                let outer = kernel.budget.start_turn(STEPS_FOR_DIFFERENT);
                let mut solver = Solver::new(kernel, hypotheses, Aim::Equal(left, right), Policy::FIRST);
                let _ = solver.run();
                let graph = solver.graph;
                kernel.budget.end_turn(outer);
                graph
            })
        });
        graph.rebuild();
        let numbers: FxHashMap<_, _> = graph.classes().iter().map(|class| class.id).zip(0..).collect();
        let copy = |class: &egg::EClass<Layer, _>| {
            let terms: Vec<_> = class
                .iter()
                .filter_map(|layer| if let Layer::Opaque(term, _) = layer { Some(*term) } else { None })
                .collect();
            let layers = class.iter().filter_map(|layer| {
                let Layer::Branching { shape, children, .. } = layer else { return None };
                let node = terms.iter().map(|&term| self.node(term)).find(|node| node.shape() == *shape)?;
                Some((node, children.map(|child| numbers[&graph.egraph.find(child)])))
            });
            Class { layers: layers.collect(), terms }
        };
        Ok(graph.classes().into_iter().map(copy).collect())
    }
}
