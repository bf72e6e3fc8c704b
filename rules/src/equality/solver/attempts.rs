//! From searches to a verdict. No one method ends on every question, so they take turns.

use std::collections::VecDeque;

use super::{Aim, Ending, Injectivity, Instances, Orientation, Policy, Solver};
use crate::equality::graph::Graph;
use crate::equality::{Decision, Detail, Explanation, Judge, Length, refutation};
use crate::{Context, Doubt, Halt, Origin, Outcome, Work};

const FIRST_SHARE: u64 = 2_000_000;
const GROWTH: u64 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    /// With any lemmas as equations between functions.
    Search(Orientation),
    Lemmas,
    SpecialCases,
    Models,
}

struct Question<'a> {
    hypotheses: Context,
    aim: Aim,
    injectivity: Option<&'a dyn Injectivity>,
    detail: Detail,
    has_lemmas: bool,
    /// Some search has used an equation between functions, or has made a law of one.
    has_functions: bool,
    has_laws: bool,
    doubt: Option<Doubt>,
}

struct Attempt {
    ending: Ending,
    graph: Graph,
    base: Context,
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
    use {Method::*, Orientation::*};
    let equations = judge.terms.equations(hypotheses);
    let has_lemmas = equations.iter().any(|equation| matches!(equation.1, Origin::Lemma { .. }));
    let (has_functions, has_laws, doubt) = Default::default();
    let mut question =
        Question { hypotheses, aim, injectivity, detail, has_lemmas, has_functions, has_laws, doubt };
    let methods = [Search(BySize), Lemmas, Models, SpecialCases, Search(ByOrder), Search(Both)];
    let mut turns = VecDeque::from(methods.map(|method| (method, FIRST_SHARE)));
    while let Some((method, share)) = turns.pop_front() {
        if !question.has_use_for(method) {
            continue;
        }
        match judge.turn(share, |judge| question.answer(judge, method))? {
            Some(Some(decision)) => return Ok(decision),
            Some(None) => {}
            // A long computation gains nothing from starting again and again.
            None if !question.has_functions && method == Search(BySize) => {
                turns.push_front((method, u64::MAX))
            }
            None => turns.push_back((method, share.saturating_mul(GROWTH))),
        }
    }
    Err(Halt::Undecided(question.doubt.unwrap_or(Doubt::Growth)))
}

impl Question<'_> {
    fn has_use_for(&self, method: Method) -> bool {
        match method {
            Method::Lemmas => self.has_lemmas,
            // The lemmas give it as equations between functions, so nothing can refute it.
            _ if self.doubt == Some(Doubt::Lemmas) => false,
            Method::Search(Orientation::BySize) => true,
            Method::Search(Orientation::ByOrder) => self.has_laws,
            Method::Search(Orientation::Both) => self.has_laws && !self.has_lemmas,
            // Whoever limits injectivity wants only a proof.
            Method::SpecialCases | Method::Models => self.injectivity.is_none(),
        }
    }

    /// `None` if this method cannot tell.
    fn answer(&mut self, judge: &mut Judge, method: Method) -> Outcome<Option<Option<Graph>>> {
        let (hypotheses, aim) = (self.hypotheses, self.aim);
        let refute = match method {
            Method::Search(orientation) => return self.search(judge, orientation),
            Method::Lemmas => return Ok(self.prove_by_lemmas(judge)?.map(Some)),
            Method::SpecialCases => refutation::by_special_case,
            Method::Models => refutation::by_model,
        };
        Ok(judge.inquire(Detail::Results, |judge| refute(judge, hypotheses, aim))?.then_some(None))
    }

    fn search(&mut self, judge: &mut Judge, orientation: Orientation) -> Outcome<Option<Option<Graph>>> {
        let detail = if self.has_lemmas { Detail::Results } else { self.detail };
        let attempt = self.attempt(judge, orientation, Instances::AsFunctions, detail)?;
        match attempt.ending {
            Ending::Met if !self.has_lemmas => return Ok(Some(Some(attempt.graph))),
            Ending::Met => self.doubt = Some(Doubt::Lemmas),
            Ending::Saturated if orientation != Orientation::Both => return Ok(Some(None)),
            Ending::Saturated => {}
            Ending::Stopped(reason) => self.doubt = self.doubt.or(Some(reason)),
            Ending::Looped(cycle) => return Err(judge.budget.looped(cycle)),
        }
        Ok(None)
    }

    fn attempt(
        &mut self,
        judge: &mut Judge,
        orientation: Orientation,
        instances: Instances,
        detail: Detail,
    ) -> Outcome<Attempt> {
        let policy = Policy { injectivity: self.injectivity, orientation, instances };
        judge.holding(|judge| {
            let mut solver = Solver::new(judge.apart(detail), self.hypotheses, self.aim, policy);
            let ending = solver.run();
            self.has_laws |= !solver.laws.all.is_empty();
            self.has_functions |= self.has_laws || solver.uses > 0;
            Ok(Attempt {
                ending: ending?,
                used_lemma_at_variable: solver.laws.used_lemma_at_variable,
                base: solver.base,
                graph: solver.graph,
            })
        })
    }

    /// What a lemma gives at a bound variable holds only under that binder, whose type may be empty.
    fn prove_by_lemmas(&mut self, judge: &mut Judge) -> Decision {
        if let Aim::Equal(left, right) = self.aim {
            let attempt = self.attempt(judge, Orientation::BySize, Instances::Anywhere, Detail::Steps)?;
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
        let attempt = self.attempt(judge, Orientation::BySize, Instances::Closed, self.detail)?;
        Ok(matches!(attempt.ending, Ending::Met).then_some(attempt.graph))
    }
}
