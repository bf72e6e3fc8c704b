//! Looking for a loop. The machine keeps no terms to compare, so now and then the term that it is
//! working on is handed to substitution, which does, for a short while.

use rustc_hash::FxHashMap;

use super::{Address, Frame, Machine};
use crate::reduction::Reducer;
use crate::{Node, Outcome, Work};

const FIRST_LOOK: u64 = 1 << 19;
/// A look takes this small a part of the steps so far.
const THRIFT: u64 = 256;
const LEAST_STEPS: u64 = 20_000;
const MOST_FRAMES: usize = 64;
const MOST_CELLS: usize = 2_000;

impl Machine {
    #[inline]
    pub(super) fn look_for_loop(&mut self, reducer: &mut Reducer, current: Address) -> Outcome<()> {
        if self.steps < self.next_look.max(FIRST_LOOK) { Ok(()) } else { self.look(reducer, current) }
    }

    #[cold]
    fn look(&mut self, reducer: &mut Reducer, current: Address) -> Outcome<()> {
        self.next_look = self.steps + self.steps / 2;
        let (terms, mut done) = (&mut *reducer.terms, FxHashMap::default());
        let mut term = self.suspend(terms, current, &mut done, MOST_CELLS);
        let frames: Vec<_> = self.stack.iter().rev().take(MOST_FRAMES).copied().collect();
        for frame in frames {
            term = match frame {
                Frame::Argument(argument) => {
                    let argument = self.suspend(terms, argument, &mut done, MOST_CELLS);
                    terms.apply(term, &[argument])
                }
                Frame::Select(branches) => {
                    let branches = self.suspend(terms, branches, &mut done, MOST_CELLS);
                    terms.make(Node::Case(term, branches))
                }
                Frame::Update(address) => *done.entry(address).insert_entry(term).get(),
                Frame::Retry(application) => self.suspend(terms, application, &mut done, MOST_CELLS),
                Frame::Fold(_) => term,
                Frame::Call(_) => break,
            };
        }
        let steps = LEAST_STEPS + self.steps / THRIFT;
        reducer.untraced().turn(steps, |reducer| reducer.rolled_head_form(term)).map(drop)
    }
}
