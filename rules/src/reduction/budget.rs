//! Limits on steps and memory, and the other reasons to stop. None of them is ever a verdict.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Cycle;
use crate::{Term, Terms};

/// Why a computation stopped without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Steps,
    Memory,
    Interrupted,
    /// The share set by [`Work::turn`] ran out. It never leaves that call.
    Turn,
    /// It came back to where it had been, as [`Budget::cycle`] shows.
    Loop,
    /// A search for a proof ended without one, and was not complete.
    Undecided(Doubt),
    /// A reducer found two terms equal, and the e-graph did not confirm it. This is a fault in Sortal.
    Disagreement,
    /// A rewrite matched, and a part of the match is not what the rewrite promised.
    BrokenPromise,
}

/// What a search may have missed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// Equations between functions kept giving new terms or new equations.
    Growth,
    /// Such an equation has a side whose instances cannot all be found by matching.
    Pattern,
    /// Such an equation has a bare variable as a side.
    EveryTerm,
    /// Such an equation repeats a variable, which may stand for a term that is its own part.
    FixedPoint,
    /// Recursive calls kept unfolding to others.
    Recursion,
    /// A recursive type passes through an operator that such an equation may be about.
    Cycle,
    /// The lemmas may give more, at terms that the search did not meet.
    Lemmas,
}

pub type Outcome<T> = Result<T, Halt>;

const STEPS_BETWEEN_POLLS: u64 = 1 << 20;

/// Stack and bookkeeping for one level of a nested reduction or comparison.
const BYTES_PER_LEVEL: usize = 800;

/// What each question may use.
#[derive(Clone)]
pub struct Limits {
    pub steps: u64,
    pub bytes: usize,
    /// Set from another thread to stop the computation.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// Told the steps used so far, now and then.
    pub progress: Option<Arc<dyn Fn(u64) + Send + Sync>>,
}

impl Limits {
    pub const DEFAULT_STEPS: u64 = 1_000_000_000;
    pub const DEFAULT_MEGABYTES: usize = 1800;
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            steps: Limits::DEFAULT_STEPS,
            bytes: Limits::DEFAULT_MEGABYTES << 20,
            interrupt: None,
            progress: None,
        }
    }
}

/// What one question has used so far, and what it was doing if it stopped.
pub struct Budget {
    pub limits: Limits,
    /// Memory held by the derivations, machines and e-graphs that are now at work.
    pub held: usize,
    /// What was being reduced or compared at the last halt.
    pub halted_on: Vec<Term>,
    /// The loop behind the last [`Halt::Loop`].
    pub cycle: Cycle,
    used: u64,
    turn_end: u64,
    next_poll: u64,
}

impl Budget {
    pub fn new(limits: Limits) -> Budget {
        Budget {
            limits,
            held: 0,
            halted_on: Vec::new(),
            cycle: Cycle::default(),
            used: 0,
            turn_end: u64::MAX,
            next_poll: 0,
        }
    }

    pub fn looped(&mut self, cycle: Cycle) -> Halt {
        self.cycle = cycle;
        Halt::Loop
    }

    /// Notes `subjects` as the cause if `result` is a halt.
    pub fn blame<T>(&mut self, subjects: &[Term], result: Outcome<T>) -> Outcome<T> {
        if result.is_err() {
            self.halted_on = subjects.to_vec();
        }
        result
    }

    /// The steps before the limit, whatever turn it is.
    pub(crate) fn left(&self) -> u64 {
        self.limits.steps.saturating_sub(self.used)
    }

    /// The steps before the limit or the end of the turn.
    pub fn remaining(&self) -> u64 {
        self.limits.steps.min(self.turn_end).saturating_sub(self.used)
    }

    #[cold]
    fn poll(&mut self, terms: &mut Terms) -> Outcome<()> {
        terms.make_room(self.limits.bytes);
        self.check_resources(terms, 0)?;
        if self.used > self.limits.steps {
            return Err(Halt::Steps);
        }
        if self.used >= self.turn_end {
            return Err(Halt::Turn);
        }
        if let Some(progress) = &self.limits.progress {
            progress(self.used);
        }
        self.next_poll = (self.used + STEPS_BETWEEN_POLLS).min(self.turn_end).min(self.limits.steps);
        Ok(())
    }

    /// Whether there is room for `more` bytes, and no wish to stop.
    pub(crate) fn check_resources(&self, terms: &Terms, more: usize) -> Outcome<()> {
        if self.limits.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Halt::Interrupted);
        }
        if terms.memory() + self.held + more > self.limits.bytes { Err(Halt::Memory) } else { Ok(()) }
    }
}

/// Whatever works on terms under a budget.
pub trait Work: Sized {
    fn parts(&mut self) -> (&mut Terms, &mut Budget);

    /// Pays for `steps`, and for the substitutions done since the last payment.
    #[inline]
    fn spend(&mut self, steps: u64) -> Outcome<()> {
        let (terms, budget) = self.parts();
        budget.used += steps + 4 * std::mem::take(&mut terms.visits);
        if budget.used >= budget.next_poll { budget.poll(terms) } else { Ok(()) }
    }

    /// Gives `work` at most `steps`. `None` means that it needed more.
    fn turn<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<Option<T>> {
        let budget = self.parts().1;
        let outer = budget.turn_end;
        budget.turn_end = outer.min(budget.used.saturating_add(steps));
        budget.next_poll = budget.next_poll.min(budget.turn_end);
        let result = work(self);
        let budget = self.parts().1;
        budget.turn_end = outer;
        match result {
            Err(Halt::Turn) if budget.used < outer => Ok(None),
            other => other.map(Some),
        }
    }

    /// As [`turn`](Self::turn), but `None` may also mean that no number of steps would do.
    fn within<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<Option<T>> {
        match self.turn(steps, work) {
            Err(Halt::Loop | Halt::Undecided(_)) => Ok(None),
            other => other,
        }
    }

    /// One level of a recursion that can go on forever, so its stack counts as memory.
    #[inline]
    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.spend(4)?;
        self.parts().1.held += BYTES_PER_LEVEL;
        let result = crate::recurse(|| work(self));
        self.parts().1.held -= BYTES_PER_LEVEL;
        result
    }

    /// The memory that `work` holds is free again when it ends.
    fn holding<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let held = self.parts().1.held;
        let result = work(self);
        self.parts().1.held = held;
        result
    }

    /// Alternates two ways to one answer, with growing budgets. `second` gives up by returning `None`.
    fn take_turns<T>(
        &mut self,
        mut first: impl FnMut(&mut Self) -> Outcome<T>,
        mut second: impl FnMut(&mut Self) -> Outcome<Option<T>>,
    ) -> Outcome<T> {
        let mut share = 40_000;
        loop {
            // Substitution keeps all that it builds, so it stops while the machine still has room.
            let (terms, budget) = self.parts();
            let has_room = terms.memory() + budget.held < budget.limits.bytes / 2 || share == 40_000;
            if has_room && let Some(answer) = self.turn(share, &mut first)? {
                return Ok(answer);
            }
            // The machine's steps are far cheaper. Its extra is capped, to leave substitution its part of the limit.
            let larger = share.saturating_mul(8).saturating_add(12 * share.min(2_000_000));
            match self.turn(larger, &mut second) {
                Ok(Some(Some(answer))) => return Ok(answer),
                Ok(Some(None)) => return first(self),
                Ok(None) => share = share.saturating_mul(2),
                // Substitution can pass over a loop that both sides share.
                Err(Halt::Loop) => {
                    let cycle = std::mem::take(&mut self.parts().1.cycle);
                    return self
                        .within(share.saturating_mul(4), first)?
                        .ok_or_else(|| self.parts().1.looped(cycle));
                }
                Err(halt) => return Err(halt),
            }
        }
    }
}
