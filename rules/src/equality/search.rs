//! Directed comparison by substitution. It unfolds as little as it can, and leaves behind the
//! facts from which the e-graph can confirm a "yes".

use rustc_hash::FxHashMap;

use super::Fact;
use super::recurrence::Openings;
use crate::equality::{Detail, Judge};
use crate::reduction::{Trail, Unfold};
use crate::{Context, Cycle, CycleKind, Doubt, Halt, Node, Outcome, Term, Work};

/// An explanation needs several e-nodes for each layer, which a frame this deep is not worth.
const SHALLOWEST_FRAME: usize = 1000;

/// What a comparison may spend.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stake {
    Whole,
    /// It is a guess, which already has only a share of the budget.
    Share,
}

#[derive(Default)]
pub struct Search {
    verdicts: FxHashMap<(Term, Term), bool>,

    openings: Openings,
    trail: Trail,
    /// Set once a frame has led nowhere, since looking again at each layer would be quadratic.
    avoids_frames: bool,
}

impl Search {
    /// Whether the terms are equal, if that can be told.
    pub(super) fn decide(&mut self, judge: &mut Judge, left: Term, right: Term) -> Outcome<bool> {
        match self.agree(judge, left, right)? {
            false if self.openings.gave_up => Err(Halt::Undecided(Doubt::Recursion)),
            verdict => Ok(verdict),
        }
    }

    /// Whether reduction finds the terms equal. Only the e-graph can make that a verdict.
    pub fn agree(&mut self, judge: &mut Judge, left: Term, right: Term) -> Outcome<bool> {
        self.compare(judge, left, right, Stake::Whole)
    }

    fn compare(&mut self, judge: &mut Judge, left: Term, right: Term, stake: Stake) -> Outcome<bool> {
        let pair = (judge.terms.nameless(left), judge.terms.nameless(right));
        if pair.0 == pair.1 {
            return Ok(true);
        }
        if let Some(&verdict) = self.verdicts.get(&pair) {
            return Ok(verdict);
        }
        if let Some(pairs) = self.trail.enter([left, right]) {
            // Under an opened call this only says that opening does not help.
            self.openings.refusals += 1;
            return if self.openings.is_empty() {
                Err(judge.budget.looped(Cycle::new(CycleKind::Comparison, pairs)))
            } else {
                Ok(false)
            };
        }
        let refusals = self.openings.refusals;
        let verdict = judge.nested(|judge| self.compare_heads(judge, left, right, stake));
        self.trail.leave();
        let verdict = verdict?;
        if verdict || self.openings.is_empty() || self.openings.refusals == refusals {
            judge.budget.held += 100;
            self.verdicts.insert(pair, verdict);
        }
        Ok(verdict)
    }

    fn compare_heads(&mut self, judge: &mut Judge, left: Term, right: Term, stake: Stake) -> Outcome<bool> {
        let (mut left, mut right) = (contract(judge, left)?, contract(judge, right)?);
        let mut laps = crate::reduction::Laps::default();
        while !judge.terms.identical(left, right) {
            if let Some(cycle) = laps.visit([left, right]) {
                return Err(judge.budget.looped(cycle));
            }
            let heights = (height(judge, left), height(judge, right));
            if heights.0.is_some() && heights.0 == heights.1 && self.speculate(judge, left, right, stake)? {
                break;
            }
            let before = (left, right);
            if heights.0 >= heights.1 {
                left = unfold(judge, left)?;
            }
            if heights.1 >= heights.0 || left == before.0 {
                right = unfold(judge, right)?;
            }
            if (left, right) == before && heights.0 < heights.1 {
                left = unfold(judge, left)?;
            }
            if (left, right) == before {
                return Ok(self.compare_parts(judge, left, right, stake)?
                    || self.open_calls(judge, left, right, stake)?);
            }
        }
        Ok(true)
    }

    /// Tries the arguments of two uses of one name. They may have no normal form, so this gets
    /// only a share of the budget.
    fn speculate(&mut self, judge: &mut Judge, left: Term, right: Term, stake: Stake) -> Outcome<bool> {
        if stake == Stake::Share {
            return match self.compare_parts(judge, left, right, stake) {
                Err(Halt::Loop) => Ok(false),
                verdict => verdict,
            };
        }

        let share = (judge.budget.remaining() / 2).min(if judge.detail == Detail::Steps {
            20_000_000
        } else {
            u64::MAX
        });
        let verdict = judge.within(share, |judge| self.compare_parts(judge, left, right, Stake::Share));

        Ok(verdict? == Some(true))
    }

    fn compare_parts(&mut self, judge: &mut Judge, left: Term, right: Term, stake: Stake) -> Outcome<bool> {
        if judge.terms.identical(left, right) {
            return Ok(true);
        }
        if judge.detail == Detail::Steps
            && !self.avoids_frames
            && self.compare_in_frame(judge, [left, right], stake)?
        {
            return Ok(true);
        }
        let (left, right) = judge.eta_align(left, right);
        let Some(opened) = judge.terms.open_pair(left, right, Context::EMPTY) else { return Ok(false) };
        let [first, second] = opened.pairs;
        let first_agrees = match judge.terms.node(left) {
            // The head stays as it is, all along the spine.
            Node::Apply(..) => judge.nested(|judge| self.compare_parts(judge, first.0, first.1, stake))?,
            _ => self.compare(judge, first.0, first.1, stake)?,
        };
        let agree = first_agrees && self.compare(judge, second.0, second.1, stake)?;
        if agree {
            judge.facts.push(Fact::Alike(left, right, opened.variable));
        }
        Ok(agree)
    }

    /// Goes straight down to the one place where two very deep terms differ.
    fn compare_in_frame(&mut self, judge: &mut Judge, wholes: [Term; 2], stake: Stake) -> Outcome<bool> {
        let (mut way, mut parts) = (Vec::new(), wholes);
        while parts.iter().all(|&part| usize::from(judge.terms.size(part)) > SHALLOWEST_FRAME)
            && let Some(opened) = judge.terms.open_pair(parts[0], parts[1], Context::EMPTY)
            && let Some(same) = opened.pairs.iter().position(|pair| judge.terms.identical(pair.0, pair.1))
        {
            judge.spend(4)?;
            way.push((1 - same, opened.variable));
            parts = opened.pairs[1 - same].into();
        }
        if way.len() < SHALLOWEST_FRAME {
            return Ok(false);
        }
        self.avoids_frames = true;
        let agree = self.compare(judge, parts[0], parts[1], stake)?;
        self.avoids_frames = !agree;
        judge.facts.extend(agree.then(|| Fact::Framed { wholes, way: way.into(), parts }));
        Ok(agree)
    }

    /// A folded call equals its own body after all, and by η a partial one equals a λ.
    fn open_calls(&mut self, judge: &mut Judge, left: Term, right: Term, stake: Stake) -> Outcome<bool> {
        let Some([left, right]) = self.openings.enter(judge, [left, right])? else { return Ok(false) };
        let verdict = self.compare(judge, left, right, stake);
        self.openings.leave();
        verdict
    }
}

/// Reduces the head as far as no name need be unfolded.
fn contract(judge: &mut Judge, term: Term) -> Outcome<Term> {
    if matches!(judge.terms.node(term), Node::Product(..) | Node::Lambda(..) | Node::Sort(_) | Node::Local(_))
    {
        return Ok(term);
    }
    let result = judge.reducer().reduce_head(term, Unfold::Never)?;
    judge.note_computation(term, result);
    Ok(result)
}

/// Orders the heads that can be unfolded. A later name goes first, as it may unfold to an earlier one.
fn height(judge: &Judge, term: Term) -> Option<usize> {
    let head = judge.terms.head(term);
    (judge.terms.definition(head).is_some() || judge.terms.recursive_arity(head).is_some())
        .then(|| head.index())
}

/// Unfolds the head once. A recursive call that would get stuck is left as it is.
fn unfold(judge: &mut Judge, term: Term) -> Outcome<Term> {
    let head = judge.terms.head(term);
    if judge.terms.recursive_arity(head).is_some() {
        let result = judge.reducer().rolled_head_form(term)?;
        judge.note_computation(term, result);
        return Ok(result);
    }
    if judge.terms.definition(head).is_none() {
        return Ok(term);
    }
    let unfolded = judge.reducer().unfold_call(term);
    let result = judge.reducer().reduce_head(unfolded, Unfold::Never)?;
    judge.note_computation(term, result);
    Ok(result)
}
