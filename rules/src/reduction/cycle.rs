//! Noticing that a computation has come back to where it was, by Brent's method (1980): the present
//! is compared with one earlier moment, which moves on at each power of two.

use crate::Term;

/// More states than this are not shown.
const MOST_SHOWN: usize = 12;

/// What a loop goes through. The last state leads back to the first.
#[derive(Clone, Debug, Default)]
pub struct Cycle {
    pub kind: CycleKind,
    /// A term, and in a comparison the other term.
    pub states: Vec<[Term; 2]>,
    /// How many more there are.
    pub omitted: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CycleKind {
    /// Each term reduces to the next.
    #[default]
    Steps,
    /// The value of each term needs that of the next.
    Needs,
    /// Each pair is equal only if the next is.
    Comparison,
}

impl Cycle {
    pub(crate) fn new(kind: CycleKind, mut states: Vec<[Term; 2]>) -> Cycle {
        states.dedup();
        let omitted = states.len().saturating_sub(MOST_SHOWN);
        states.truncate(MOST_SHOWN);
        Cycle { kind, states, omitted }
    }
}

/// Watches one state follow another.
#[derive(Default)]
pub struct Laps {
    count: u64,
    mark: [Term; 2],
    /// Once the mark has come back, the states of one more lap.
    lap: Vec<[Term; 2]>,
}

impl Laps {
    #[inline]
    pub fn visit(&mut self, state: [Term; 2]) -> Option<Cycle> {
        if self.count > 0 && state == self.mark || !self.lap.is_empty() {
            return self.record(state);
        }
        self.count += 1;
        if self.count.is_power_of_two() {
            self.mark = state;
        }
        None
    }

    #[cold]
    fn record(&mut self, state: [Term; 2]) -> Option<Cycle> {
        if state != self.mark || self.lap.is_empty() {
            self.lap.push(state);
            return None;
        }
        // The oldest term is the one that was written.
        let oldest = (0..self.lap.len()).min_by_key(|&position| self.lap[position]).unwrap_or(0);
        self.lap.rotate_left(oldest);
        let kind = if state[1] == Term::HOLE { CycleKind::Steps } else { CycleKind::Comparison };
        Some(Cycle::new(kind, std::mem::take(&mut self.lap)))
    }
}

/// The tasks under way, each inside the one before.
#[derive(Default)]
pub(crate) struct Trail(Vec<[Term; 2]>);

impl Trail {
    /// The tasks that lead from an earlier one like this to this one. Unless there are some, [`leave`](Self::leave) must follow.
    #[inline]
    pub fn enter(&mut self, task: [Term; 2]) -> Option<Vec<[Term; 2]>> {
        if let Some(power) = self.0.len().checked_ilog2()
            && self.0[(1 << power) - 1] == task
        {
            return Some(self.lap(self.0.len() + 1 - (1 << power)));
        }
        self.0.push(task);
        None
    }

    #[inline]
    pub fn leave(&mut self) {
        self.0.pop();
    }

    #[cold]
    fn lap(&self, length: usize) -> Vec<[Term; 2]> {
        let last = self.0.len() - length;
        let start = (0..last).find(|&start| self.0[start] == self.0[start + length]).unwrap_or(last);
        self.0[start..start + length].to_vec()
    }
}
