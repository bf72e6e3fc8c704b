//! A copy of the e-graph behind a verdict, for drawing.

use rustc_hash::FxHashMap;

use super::graph::Layer;
use super::solver::{Aim, Policy, Solver};
use crate::equality::{Detail, Judge};
use crate::{Context, Node, Outcome, Term, Work};

const STEPS_FOR_DIFFERENT: u64 = 2_000_000;

/// One class: terms that are known to be equal.
#[derive(Clone, Debug, Default)]
pub struct Class {
    pub terms: Vec<Term>,
    /// The top layers that are mirrored: a node of that shape, and the classes of its children.
    pub layers: Vec<(Node, [usize; 2])>,
}

impl Judge<'_> {
    pub fn picture(&mut self, context: Context, left: Term, right: Term) -> Outcome<Vec<Class>> {
        let (hypotheses, mut found) = (self.terms.last_equation(context), None);
        if self.equal(context, left, right)? && !self.terms.identical(left, right) {
            found = self.decide(hypotheses, left, right, Detail::Steps)?;
        }
        if found.is_none() {
            // As much of the e-graph as these steps will build, whatever the aim comes to.
            let _ = self.turn(STEPS_FOR_DIFFERENT, |judge| {
                let mut solver = Solver::new(
                    judge.apart(Detail::Results),
                    hypotheses,
                    Aim::Equal(left, right),
                    Policy::FIRST,
                );
                let ending = solver.run();
                found = Some(solver.graph);
                ending
            });
        }
        let Some(mut graph) = found else { return Ok(Vec::new()) };
        graph.rebuild();
        let numbers: FxHashMap<_, _> = graph.classes().iter().map(|class| class.id).zip(0..).collect();
        let copy = |class: &egg::EClass<Layer, _>| {
            let terms: Vec<_> = class
                .iter()
                .filter_map(|layer| if let Layer::Opaque(term, _) = layer { Some(*term) } else { None })
                .collect();
            let layers = class.iter().filter_map(|layer| {
                let Layer::Branching { shape, children, .. } = layer else { return None };
                let node =
                    terms.iter().map(|&term| self.terms.node(term)).find(|node| node.shape() == *shape)?;
                Some((node, children.map(|child| numbers[&graph.egraph.find(child)])))
            });
            Class { layers: layers.collect(), terms }
        };
        Ok(graph.classes().into_iter().map(copy).collect())
    }
}
