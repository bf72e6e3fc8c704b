//! From searches to a verdict. No one way to use an equation ends on every question, so a search
//! that stops is followed by one of another kind.

use super::special_cases::special_cases;
use super::{Aim, Ending, Injectivity, LemmaUse, Orientation, Policy, Solver};
use crate::equality::graph::Graph;
use crate::equality::{Decision, Explanation};
use crate::{Context, Doubt, Halt, Kernel, Origin, Outcome};

const STEPS_PER_SPECIAL_CASE: u64 = 300_000;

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
    let mut doubt = None;
    for orientation in [Orientation::BySize, Orientation::ByOrder, Orientation::Both] {
        let attempt = question.attempt(kernel, orientation, LemmaUse::AsFunctions, tracing && !has_lemmas)?;
        let is_met = matches!(attempt.ending, Ending::Met);
        match attempt.ending {
            Ending::Met if !has_lemmas => return Ok(Some(attempt.graph)),

            Ending::Saturated if orientation != Orientation::Both => return Ok(None),
            Ending::Met | Ending::Saturated => {}
            Ending::Stopped(reason) => doubt = doubt.or(Some(reason)),
            Ending::Looped(cycle) => return Err(kernel.looped(cycle)),
        }
        if has_lemmas
            && orientation == Orientation::BySize
            && let Some(graph) = question.prove_by_lemmas(kernel)?
        {
            return Ok(Some(graph));
        }
        if is_met {
            return Err(Halt::Undecided(Doubt::Lemmas));
        }
        if !attempt.has_laws || has_lemmas && orientation == Orientation::ByOrder {
            break;
        }
    }
    if question.fails_in_a_special_case(kernel)? {
        Ok(None)
    } else {
        Err(Halt::Undecided(doubt.unwrap_or(Doubt::Growth)))
    }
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

    fn fails_in_a_special_case(&self, kernel: &mut Kernel) -> Outcome<bool> {
        for (hypotheses, aim) in
            kernel.recording(false, |kernel| special_cases(kernel, self.hypotheses, self.aim))?
        {
            let question = Question { hypotheses, aim, ..*self };
            let search = |kernel: &mut Kernel| {
                question.attempt(kernel, Orientation::BySize, LemmaUse::AsFunctions, false)
            };
            if let Some(Attempt { ending: Ending::Saturated, .. }) =
                kernel.within(STEPS_PER_SPECIAL_CASE, search)?
            {
                return Ok(true);
            }
        }
        Ok(false)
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
