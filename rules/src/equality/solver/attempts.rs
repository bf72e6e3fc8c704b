//! From searches to a verdict. No one way to use an equation ends on every question, so a search
//! that stops is followed by one of another kind.

use super::special_cases::special_cases;
use super::{Aim, Ending, Injectivity, LemmaUse, Orientation, Policy, Solver};
use crate::equality::graph::Graph;
use crate::equality::{Decision, Detail, Explanation, Judge, Length};
use crate::{Context, Doubt, Halt, Origin, Outcome, Work};

const STEPS_PER_SPECIAL_CASE: u64 = 300_000;

struct Question<'a> {
    hypotheses: Context,
    aim: Aim,
    injectivity: Option<&'a dyn Injectivity>,
    detail: Detail,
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
    judge: &mut Judge,
    hypotheses: Context,
    aim: Aim,
    injectivity: Option<&dyn Injectivity>,
    detail: Detail,
) -> Decision {
    let question = Question { hypotheses, aim, injectivity, detail };
    let equations = judge.terms.equations(hypotheses);
    let has_lemmas = equations.iter().any(|equation| matches!(equation.1, Origin::Lemma { .. }));
    let mut doubt = None;
    for orientation in [Orientation::BySize, Orientation::ByOrder, Orientation::Both] {
        let attempt = question.attempt(
            judge,
            orientation,
            LemmaUse::AsFunctions,
            if has_lemmas { Detail::Results } else { detail },
        )?;
        let is_met = matches!(attempt.ending, Ending::Met);
        match attempt.ending {
            Ending::Met if !has_lemmas => return Ok(Some(attempt.graph)),

            Ending::Saturated if orientation != Orientation::Both => return Ok(None),
            Ending::Met | Ending::Saturated => {}
            Ending::Stopped(reason) => doubt = doubt.or(Some(reason)),
            Ending::Looped(cycle) => return Err(judge.budget.looped(cycle)),
        }
        if has_lemmas
            && orientation == Orientation::BySize
            && let Some(graph) = question.prove_by_lemmas(judge)?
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
    if question.fails_in_a_special_case(judge)? {
        Ok(None)
    } else {
        Err(Halt::Undecided(doubt.unwrap_or(Doubt::Growth)))
    }
}

impl Question<'_> {
    fn attempt(
        &self,
        judge: &mut Judge,
        orientation: Orientation,
        lemmas: LemmaUse,
        detail: Detail,
    ) -> Outcome<Attempt> {
        let policy = Policy { injectivity: self.injectivity, orientation, lemmas };
        judge.holding(|judge| {
            let mut solver = Solver::new(judge.apart(detail), self.hypotheses, self.aim, policy);
            Ok(Attempt {
                ending: solver.run()?,
                has_laws: !solver.laws.all.is_empty(),
                used_lemma_at_variable: solver.laws.used_lemma_at_variable,
                base: solver.base,
                graph: solver.graph,
            })
        })
    }

    fn fails_in_a_special_case(&self, judge: &mut Judge) -> Outcome<bool> {
        for (hypotheses, aim) in
            judge.inquire(Detail::Results, |judge| special_cases(judge, self.hypotheses, self.aim))?
        {
            let question = Question { hypotheses, aim, ..*self };
            let search = |judge: &mut Judge| {
                question.attempt(judge, Orientation::BySize, LemmaUse::AsFunctions, Detail::Results)
            };
            if let Some(Attempt { ending: Ending::Saturated, .. }) =
                judge.within(STEPS_PER_SPECIAL_CASE, search)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// What a lemma gives at a bound variable holds only under that binder, whose type may be empty.
    fn prove_by_lemmas(&self, judge: &mut Judge) -> Decision {
        if let Aim::Equal(left, right) = self.aim {
            let attempt = self.attempt(judge, Orientation::BySize, LemmaUse::Anywhere, Detail::Steps)?;
            if !matches!(attempt.ending, Ending::Met) {
                return Ok(None);
            }
            if !attempt.used_lemma_at_variable {
                return Ok(Some(attempt.graph));
            }
            let explanation = Explanation::read(judge, attempt.graph.clone(), left, right, Length::Any)?;
            if explanation.binds_all_after(judge.terms, attempt.base) {
                return Ok(Some(attempt.graph));
            }
        }
        let attempt = self.attempt(judge, Orientation::BySize, LemmaUse::Closed, self.detail)?;
        Ok(matches!(attempt.ending, Ending::Met).then_some(attempt.graph))
    }
}
