//! The machine's inner loop, for the pure λ-calculus. Long computations spend their time here,
//! so it keeps all of its state in local variables.

use super::heap::look_up;
use super::stack::add_slots;
use super::{Address, Cell, Frame, Machine, Strategy};
use crate::{Meaning, Node, Term, Terms};

/// After this many moves the outer loop looks at the budget and the heap.
const MOST_MOVES: usize = 1000;

/// Why the inner loop ended.
pub(super) enum Stop {
    /// A thunk to go on with, or a value for the stack.
    State(Cell),
    /// A node that is not its business.
    At(Term, Address),
}

impl Machine {
    #[inline(never)]
    pub(super) fn run_lambdas(
        &mut self,
        terms: &Terms,
        mut term: Term,
        mut environment: Address,
        steps: &mut u64,
    ) -> Stop {
        if self.heap.top == self.heap.cells.len() {
            add_slots(&mut self.heap.cells, Cell::Running);
        }
        if self.stack.depth == self.stack.slots.len() {
            add_slots(&mut self.stack.slots, Frame::Argument(Address::EMPTY));
        }
        let (cells, frames) = (&mut self.heap.cells[..], &mut self.stack.slots[..]);
        let (mut top, mut depth, mut betas, mut moves) = (self.heap.top, self.stack.depth, 0, 0);
        let (is_lazy, shares) = (self.strategy != Strategy::Value, self.strategy != Strategy::Name);
        // One round follows the usual shape of a term: binders, then arguments, then a head.
        let stop = 'run: loop {
            let mut node = terms.node(term);
            while let Node::Lambda(_, _, body) = node {
                match frames.get(depth.wrapping_sub(1)) {
                    Some(&Frame::Argument(argument)) if is_lazy && top < cells.len() => {
                        cells[top] = Cell::Link(argument, environment);
                        (term, node, environment) = (body, terms.node(body), Address::at(top));
                        (top, betas) = (top + 1, betas + 1);
                    }
                    Some(&Frame::Update(thunk)) => cells[thunk.index()] = Cell::Closure(term, environment),
                    _ => break 'run Stop::State(Cell::Closure(term, environment)),
                }
                depth -= 1;
            }
            while let Node::Apply(function, argument) = node {
                let Some(frame) = frames.get_mut(depth) else {
                    break 'run Stop::State(Cell::Thunk(term, environment));
                };
                *frame = Frame::Argument(match terms.node(argument) {
                    Node::Bound(index) => {
                        moves += index as usize / 4;
                        look_up(cells, environment, index)
                    }
                    _ => {
                        let Some(cell) = cells.get_mut(top) else {
                            break 'run Stop::State(Cell::Thunk(term, environment));
                        };
                        (*cell, top) = (Cell::delayed(terms, argument, environment), top + 1);
                        Address::at(top - 1)
                    }
                });
                (term, node, depth, moves) = (function, terms.node(function), depth + 1, moves + 1);
            }
            if moves >= MOST_MOVES || depth >= frames.len() {
                break Stop::State(Cell::Thunk(term, environment));
            }
            moves += 1;
            (term, environment) = match node {
                Node::Bound(index) => {
                    moves += index as usize / 4;
                    let mut address = look_up(cells, environment, index);
                    loop {
                        match cells[address.index()] {
                            Cell::Closure(function, captured)
                                if matches!(terms.node(function), Node::Lambda(..)) =>
                            {
                                break (function, captured);
                            }
                            Cell::Thunk(delayed, captured) => {
                                let below = frames.get(depth.wrapping_sub(1));
                                if shares
                                    && let Some(update) =
                                        begin_update(&mut cells[address.index()], address, below)
                                {
                                    (frames[depth], depth) = (update, depth + 1);
                                }
                                break (delayed, captured);
                            }
                            Cell::Same(other) => address = other,
                            value => break 'run Stop::State(value),
                        }
                    }
                }
                Node::Lambda(..) => continue,
                _ => match terms.meaning(term) {
                    Some(Meaning::Defined(value)) if matches!(terms.node(value), Node::Lambda(..)) => {
                        (value, Address::EMPTY)
                    }
                    _ => break Stop::At(term, environment),
                },
            };
        };
        (self.heap.top, self.stack.depth) = (top, depth);
        self.beta_steps += betas;
        *steps += moves as u64;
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
