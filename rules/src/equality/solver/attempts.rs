//! From searches to a verdict. No one way to use an equation ends on every question, so a search
//! that stops is followed by one of another kind.

use super::{Aim, Ending, Injectivity, LemmaUse, Orientation, Policy, Solver};
use crate::equality::graph::Graph;
use crate::equality::{Decision, Explanation};
use crate::{Context, Doubt, Halt, Kernel, Origin, Outcome};

struct Question {
    hypotheses: Context,
    aim: Aim,
    injectivity: Injectivity,
    tracing: bool,
}

struct Attempt {
    ending: Ending,
    graph: Graph,
    base: Context,
    has_laws: bool,
    used_lemma_at_variable: bool,
}

/// The e-graph that meets the aim, or `None` if a complete search shows that none does.
pub(in crate::equality) fn solve(
    kernel: &mut Kernel,
    hypotheses: Context,
    aim: Aim,
    injectivity: Injectivity,
    tracing: bool,
) -> Decision {
    let question = Question { hypotheses, aim, injectivity, tracing };
    let equations = kernel.terms.equations(hypotheses);
    let has_lemmas = equations.iter().any(|equation| matches!(equation.1, Origin::Lemma { .. }));
    if has_lemmas && let Some(graph) = question.prove_by_lemmas(kernel)? {
        return Ok(Some(graph));
    }
    let mut doubt = None;
    for orientation in [Orientation::BySize, Orientation::ByOrder, Orientation::Both] {
        let attempt = question.attempt(kernel, orientation, LemmaUse::AsFunctions, tracing && !has_lemmas)?;
        match attempt.ending {
            Ending::Met if has_lemmas => return Err(Halt::Undecided(Doubt::Lemmas)),
            Ending::Met => return Ok(Some(attempt.graph)),
            Ending::Saturated if orientation != Orientation::Both => return Ok(None),
            Ending::Saturated => {}
            Ending::Stopped(reason) => doubt = doubt.or(Some(reason)),
            Ending::Looped(cycle) => return Err(kernel.looped(cycle)),
        }
        if !attempt.has_laws || has_lemmas && orientation == Orientation::ByOrder {
            break;
        }
    }
    Err(Halt::Undecided(doubt.unwrap_or(Doubt::Growth)))
}

impl Question {
    fn attempt(
        &self,
        kernel: &mut Kernel,
        orientation: Orientation,
        lemmas: LemmaUse,
        tracing: bool,
    ) -> Outcome<Attempt> {
        let policy = Policy { injectivity: self.injectivity, orientation, lemmas };
        kernel.recording(tracing, |kernel| {
            let mut solver = Solver::new(kernel, self.hypotheses, self.aim, policy);
            Ok(Attempt {
                ending: solver.run()?,
                has_laws: !solver.laws.all.is_empty(),
                used_lemma_at_variable: solver.laws.used_lemma_at_variable,
                base: solver.base,
                graph: solver.graph,
            })
        })
    }

    /// What a lemma gives at a bound variable holds only under that binder, whose type may be empty.
    fn prove_by_lemmas(&self, kernel: &mut Kernel) -> Decision {
        if let Aim::Equal(left, right) = self.aim {
            let attempt = self.attempt(kernel, Orientation::BySize, LemmaUse::Anywhere, true)?;
            if !matches!(attempt.ending, Ending::Met) {
                return Ok(None);
            }
            if !attempt.used_lemma_at_variable {
                return Ok(Some(attempt.graph));
            }
            let explanation = Explanation::read(kernel, attempt.graph.clone(), left, right)?;
            if explanation.binds_all_after(&kernel.terms, attempt.base) {
                return Ok(Some(attempt.graph));
            }
        }
        let attempt = self.attempt(kernel, Orientation::BySize, LemmaUse::Closed, self.tracing)?;
        Ok(matches!(attempt.ending, Ending::Met).then_some(attempt.graph))
    }
}
