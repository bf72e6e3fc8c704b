//! The machine's inner loop, for the pure λ-calculus. Long computations spend their time here,
//! so it keeps all of its state in local variables.

use super::heap::look_up;
use super::stack::add_slots;
use super::{Address, Cell, Frame, Machine, Strategy};
use crate::{Meaning, Node, Term, Terms};

/// Each move takes at most one cell and one frame, so this many free ones are enough for a run.
const MOST_MOVES: usize = 200;

/// Why the inner loop ended.
pub(super) enum Stop {
    /// A thunk to go on with, or a value for the stack.
    State(Cell),
    /// A node that is not its business.
    At(Term, Address),
}

impl Machine {
    #[inline(always)]
    pub(super) fn run_lambdas(
        &mut self,
        terms: &Terms,
        mut term: Term,
        mut environment: Address,
        steps: &mut u64,
    ) -> Stop {
        if self.heap.top + MOST_MOVES > self.heap.cells.len() {
            add_slots(&mut self.heap.cells, Cell::Running);
        }
        if self.stack.depth + MOST_MOVES > self.stack.slots.len() {
            add_slots(&mut self.stack.slots, Frame::Argument(Address::EMPTY));
        }
        let (cells, frames) = (&mut self.heap.cells[..], &mut self.stack.slots[..]);
        let (mut top, mut depth, mut betas, mut moves) = (self.heap.top, self.stack.depth, 0, 0);
        let stop = loop {
            if moves >= MOST_MOVES {
                break Stop::State(Cell::Thunk(term, environment));
            }
            moves += 1;
            match terms.node(term) {
                Node::Apply(function, argument) => {
                    frames[depth] = Frame::Argument(match terms.node(argument) {
                        Node::Bound(index) => {
                            moves += index as usize / 4;
                            look_up(cells, environment, index)
                        }
                        _ => {
                            cells[top] = Cell::delayed(terms, argument, environment);
                            top += 1;
                            Address::at(top - 1)
                        }
                    });
                    (term, depth) = (function, depth + 1);
                }
                Node::Lambda(_, _, body) => match frames.get(depth.wrapping_sub(1)) {
                    Some(&Frame::Argument(argument)) if self.strategy != Strategy::Value => {
                        cells[top] = Cell::Link(argument, environment);
                        (term, environment) = (body, Address::at(top));
                        (top, depth, betas) = (top + 1, depth - 1, betas + 1);
                    }
                    Some(&Frame::Update(thunk)) => {
                        (cells[thunk.index()], depth) = (Cell::Closure(term, environment), depth - 1)
                    }
                    _ => break Stop::State(Cell::Closure(term, environment)),
                },
                Node::Bound(index) => {
                    moves += index as usize / 4;
                    let mut address = look_up(cells, environment, index);
                    while let Cell::Same(other) = cells[address.index()] {
                        address = other;
                    }
                    (term, environment) = match cells[address.index()] {
                        Cell::Closure(function, captured)
                            if matches!(terms.node(function), Node::Lambda(..)) =>
                        {
                            (function, captured)
                        }
                        Cell::Thunk(delayed, captured) => {
                            if self.strategy != Strategy::Name {
                                let update = begin_update(
                                    &mut cells[address.index()],
                                    address,
                                    frames.get(depth.wrapping_sub(1)),
                                );
                                update
                                    .into_iter()
                                    .for_each(|update| (frames[depth], depth) = (update, depth + 1));
                            }
                            (delayed, captured)
                        }
                        value => break Stop::State(value),
                    };
                }
                _ => match terms.meaning(term) {
                    Some(Meaning::Defined(value)) if matches!(terms.node(value), Node::Lambda(..)) => {
                        (term, environment) = (value, Address::EMPTY)
                    }
                    _ => break Stop::At(term, environment),
                },
            }
        };
        (self.heap.top, self.stack.depth) = (top, depth);
        self.beta_steps += betas;
        *steps += moves as u64 / 2;
        stop
    }
}

/// Marks a thunk as being evaluated, and gives the frame that will update it. One in tail position
/// shares the update that is on top already, so that a loop needs no stack.
#[inline(always)]
pub(super) fn begin_update(thunk: &mut Cell, address: Address, top: Option<&Frame>) -> Option<Frame> {
    if let Some(&Frame::Update(outer)) = top {
        *thunk = Cell::Same(outer);
        return None;
    }
    *thunk = Cell::Running;
    Some(Frame::Update(address))
}
