//! The machine's stack.

use std::ops::{Deref, DerefMut};

use super::Address;

/// What to do with the value that is being computed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Frame {
    Argument(Address),
    Update(Address),
    /// Choose among this closure's branches.
    Select(Address),
    /// By value: it is the argument of this function.
    Call(Address),
    /// It is a subject of this application of a constant, which can now be tried again.
    Retry(Address),
    /// It is the body of this recursive call, which stays folded if the body is stuck.
    Fold(Address),
}

/// Like the heap, it keeps spare slots, so that the inner loop can fill them without growing anything.
#[derive(Default)]
pub(super) struct Stack {
    pub slots: Vec<Frame>,
    pub depth: usize,
}

/// Makes more slots: few for a short run, and never many more than a long one needs.
#[cold]
pub(super) fn add_slots<T: Clone>(slots: &mut Vec<T>, filler: T) {
    slots.resize(slots.len() + slots.len().clamp(256, 1 << 16), filler);
}

impl Stack {
    #[inline(always)]
    pub fn push(&mut self, frame: Frame) {
        if self.depth == self.slots.len() {
            add_slots(&mut self.slots, frame);
        }
        self.slots[self.depth] = frame;
        self.depth += 1;
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<Frame> {
        self.depth = self.depth.checked_sub(1)?;
        Some(self.slots[self.depth])
    }
}

impl Deref for Stack {
    type Target = [Frame];

    #[inline(always)]
    fn deref(&self) -> &[Frame] {
        &self.slots[..self.depth]
    }
}

impl DerefMut for Stack {
    fn deref_mut(&mut self) -> &mut [Frame] {
        &mut self.slots[..self.depth]
    }
}
