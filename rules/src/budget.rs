//! Limits on steps and memory, and the other reasons to stop. None of them is ever a verdict.

use std::sync::atomic::{AtomicBool, Ordering};

/// Why a computation stopped without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Steps,
    Memory,
    Interrupted,
    /// The share set by [`crate::Kernel::within`] ran out. It never leaves that call.
    Turn,
    /// It came back to where it had been, as [`crate::Kernel::cycle`] shows.
    Loop,
    /// A search for a proof ended without one, and was not complete.
    Undecided(Doubt),
    /// A reducer found two terms equal, and the e-graph did not confirm it. This is a fault in Sortal.
    Disagreement,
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
    /// Recursive calls kept unfolding to others.
    Recursion,
    /// A recursive type passes through an operator that such an equation may be about.
    Cycle,
    /// The lemmas may give more, at terms that the search did not meet.
    Lemmas,
}

pub type Outcome<T> = Result<T, Halt>;

const STEPS_BETWEEN_POLLS: u64 = 1 << 20;

pub struct Budget {
    pub step_limit: u64,
    pub memory_limit: usize,
    /// Set from another thread to stop the computation.
    pub interrupt: Option<&'static AtomicBool>,
    /// Told the steps used so far, now and then.
    pub progress: Option<Box<dyn Fn(u64)>>,
    used: u64,
    turn_end: u64,
    next_poll: u64,
}

impl Default for Budget {
    fn default() -> Self {
        Budget {
            step_limit: Budget::DEFAULT_STEPS,
            memory_limit: Budget::DEFAULT_MEGABYTES << 20,
            interrupt: None,
            progress: None,
            used: 0,
            turn_end: u64::MAX,
            next_poll: 0,
        }
    }
}

impl Budget {
    pub const DEFAULT_STEPS: u64 = 1_000_000_000;
    pub const DEFAULT_MEGABYTES: usize = 1800;

    pub fn refill(&mut self) {
        (self.used, self.turn_end, self.next_poll) = (0, u64::MAX, 0);
    }

    /// The steps before the limit, whatever turn it is.
    pub(crate) fn left(&self) -> u64 {
        self.step_limit.saturating_sub(self.used)
    }

    /// The steps before the limit or the end of the turn.
    pub fn remaining(&self) -> u64 {
        self.step_limit.min(self.turn_end).saturating_sub(self.used)
    }

    /// Counts `steps`, and tells whether it is time to [`poll`](Self::poll).
    #[inline]
    pub(crate) fn count(&mut self, steps: u64) -> bool {
        self.used += steps;
        self.used >= self.next_poll
    }

    pub(crate) fn poll(&mut self, memory: usize) -> Outcome<()> {
        self.check_resources(memory)?;
        if self.used > self.step_limit {
            return Err(Halt::Steps);
        }
        if self.used >= self.turn_end {
            return Err(Halt::Turn);
        }
        if let Some(progress) = &self.progress {
            progress(self.used);
        }
        self.next_poll = (self.used + STEPS_BETWEEN_POLLS).min(self.turn_end).min(self.step_limit);
        Ok(())
    }

    pub(crate) fn check_resources(&self, memory: usize) -> Outcome<()> {
        if self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Halt::Interrupted);
        }
        if memory > self.memory_limit { Err(Halt::Memory) } else { Ok(()) }
    }

    /// Starts a turn of at most `steps`, and returns what [`end_turn`](Self::end_turn) needs.
    pub(crate) fn start_turn(&mut self, steps: u64) -> u64 {
        let outer = self.turn_end;
        self.turn_end = outer.min(self.used.saturating_add(steps));
        self.next_poll = self.next_poll.min(self.turn_end);
        outer
    }

    /// Returns to the enclosing turn, and tells whether that one is over too.
    pub(crate) fn end_turn(&mut self, outer: u64) -> bool {
        self.turn_end = outer;
        self.used >= outer
    }
}
