//! Directed comparison by substitution. It unfolds as little as it can, and leaves behind the
//! facts from which the e-graph can confirm a "yes".

use rustc_hash::FxHashMap;

use super::Fact;
use super::recurrence::Openings;
use crate::reduction::{Trail, Unfold};
use crate::{Context, Cycle, CycleKind, Doubt, Halt, Kernel, Node, Outcome, Term};

/// An explanation needs several e-nodes for each layer, which a frame this deep is not worth.
const SHALLOWEST_FRAME: usize = 1000;

#[derive(Default)]
pub(super) struct Search {
    verdicts: FxHashMap<(Term, Term), bool>,
    speculating: bool,
    openings: Openings,
    trail: Trail,
    /// Set once a frame has led nowhere, since looking again at each layer would be quadratic.
    avoids_frames: bool,
}

impl Search {
    /// Whether the terms are equal, if that can be told.
    pub fn decide(&mut self, kernel: &mut Kernel, left: Term, right: Term) -> Outcome<bool> {
        match self.compare(kernel, left, right)? {
            false if self.openings.gave_up => Err(Halt::Undecided(Doubt::Recursion)),
            verdict => Ok(verdict),
        }
    }

    pub fn compare(&mut self, kernel: &mut Kernel, left: Term, right: Term) -> Outcome<bool> {
        let pair = (kernel.terms.nameless(left), kernel.terms.nameless(right));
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
                Err(kernel.looped(Cycle::new(CycleKind::Comparison, pairs)))
            } else {
                Ok(false)
            };
        }
        let refusals = self.openings.refusals;
        let verdict = kernel.nested(|kernel| self.compare_heads(kernel, left, right));
        self.trail.leave();
        let verdict = verdict?;
        if verdict || self.openings.is_empty() || self.openings.refusals == refusals {
            kernel.borrowed_memory += 100;
            self.verdicts.insert(pair, verdict);
        }
        Ok(verdict)
    }

    fn compare_heads(&mut self, kernel: &mut Kernel, left: Term, right: Term) -> Outcome<bool> {
        let (mut left, mut right) = (contract(kernel, left)?, contract(kernel, right)?);
        let mut laps = crate::reduction::Laps::default();
        while !kernel.terms.identical(left, right) {
            if let Some(cycle) = laps.visit([left, right]) {
                return Err(kernel.looped(cycle));
            }
            let heights = (height(kernel, left), height(kernel, right));
            if heights.0.is_some() && heights.0 == heights.1 && self.speculate(kernel, left, right)? {
                break;
            }
            let before = (left, right);
            if heights.0 >= heights.1 {
                left = unfold(kernel, left)?;
            }
            if heights.1 >= heights.0 || left == before.0 {
                right = unfold(kernel, right)?;
            }
            if (left, right) == before && heights.0 < heights.1 {
                left = unfold(kernel, left)?;
            }
            if (left, right) == before {
                return Ok(self.compare_parts(kernel, left, right)? || self.open_calls(kernel, left, right)?);
            }
        }
        Ok(true)
    }

    /// Tries the arguments of two uses of one name. They may have no normal form, so this gets
    /// only a share of the budget.
    fn speculate(&mut self, kernel: &mut Kernel, left: Term, right: Term) -> Outcome<bool> {
        if self.speculating {
            return match self.compare_parts(kernel, left, right) {
                Err(Halt::Loop) => Ok(false),
                verdict => verdict,
            };
        }
        self.speculating = true;
        let share = (kernel.budget.remaining() / 2).min(if kernel.tracing { 20_000_000 } else { u64::MAX });
        let verdict = kernel.within(share, |kernel| self.compare_parts(kernel, left, right));
        self.speculating = false;
        Ok(verdict? == Some(true))
    }

    fn compare_parts(&mut self, kernel: &mut Kernel, left: Term, right: Term) -> Outcome<bool> {
        if kernel.terms.identical(left, right) {
            return Ok(true);
        }
        if kernel.tracing && !self.avoids_frames && self.compare_in_frame(kernel, [left, right])? {
            return Ok(true);
        }
        let (left, right) = kernel.eta_align(left, right);
        let Some(opened) = kernel.terms.open_pair(left, right, Context::EMPTY) else { return Ok(false) };
        let [first, second] = opened.pairs;
        let first_agrees = match kernel.node(left) {
            // The head stays as it is, all along the spine.
            Node::Apply(..) => kernel.nested(|kernel| self.compare_parts(kernel, first.0, first.1))?,
            _ => self.compare(kernel, first.0, first.1)?,
        };
        let agree = first_agrees && self.compare(kernel, second.0, second.1)?;
        if agree {
            kernel.facts.push(Fact::Alike(left, right, opened.variable));
        }
        Ok(agree)
    }

    /// Goes straight down to the one place where two very deep terms differ.
    fn compare_in_frame(&mut self, kernel: &mut Kernel, wholes: [Term; 2]) -> Outcome<bool> {
        let (mut way, mut parts) = (Vec::new(), wholes);
        while parts.iter().all(|&part| usize::from(kernel.terms.size(part)) > SHALLOWEST_FRAME)
            && let Some(opened) = kernel.terms.open_pair(parts[0], parts[1], Context::EMPTY)
            && let Some(same) = opened.pairs.iter().position(|pair| kernel.terms.identical(pair.0, pair.1))
        {
            kernel.spend(4)?;
            way.push((1 - same, opened.variable));
            parts = opened.pairs[1 - same].into();
        }
        if way.len() < SHALLOWEST_FRAME {
            return Ok(false);
        }
        self.avoids_frames = true;
        let agree = self.compare(kernel, parts[0], parts[1])?;
        self.avoids_frames = !agree;
        kernel.facts.extend(agree.then(|| Fact::Framed { wholes, way: way.into(), parts }));
        Ok(agree)
    }

    /// A folded call equals its own body after all, and by η a partial one equals a λ.
    fn open_calls(&mut self, kernel: &mut Kernel, left: Term, right: Term) -> Outcome<bool> {
        let Some([left, right]) = self.openings.enter(kernel, [left, right])? else { return Ok(false) };
        let verdict = self.compare(kernel, left, right);
        self.openings.leave();
        verdict
    }
}

/// Reduces the head as far as no name need be unfolded.
fn contract(kernel: &mut Kernel, term: Term) -> Outcome<Term> {
    if matches!(kernel.node(term), Node::Product(..) | Node::Lambda(..) | Node::Sort(_) | Node::Local(_)) {
        return Ok(term);
    }
    let result = kernel.reduce_head(term, Unfold::Never)?;
    kernel.note_computation(term, result);
    Ok(result)
}

/// Orders the heads that can be unfolded. A later name goes first, as it may unfold to an earlier one.
fn height(kernel: &Kernel, term: Term) -> Option<usize> {
    let head = kernel.terms.head(term);
    (kernel.definition(head).is_some() || kernel.recursive_arity(head).is_some()).then(|| head.index())
}

/// Unfolds the head once. A recursive call that would get stuck is left as it is.
fn unfold(kernel: &mut Kernel, term: Term) -> Outcome<Term> {
    let head = kernel.terms.head(term);
    if kernel.recursive_arity(head).is_some() {
        let result = kernel.rolled_head_form(term)?;
        kernel.note_computation(term, result);
        return Ok(result);
    }
    if kernel.definition(head).is_none() {
        return Ok(term);
    }
    let unfolded = kernel.unfold_call(term);
    let result = kernel.reduce_head(unfolded, Unfold::Never)?;
    kernel.note_computation(term, result);
    Ok(result)
}
