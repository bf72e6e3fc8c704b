//! The machine's main loop: evaluation to weak head form.

use super::lambda::{Stop, begin_update};
use super::{Address, Cell, Frame, Machine, Strategy};
use crate::reduction::Reducer;
use crate::{Entry, Meaning, Node, Outcome, Term, Terms, Work};

/// Steps between two looks at the budget.
const SLICE: u64 = 4096;

impl Machine {
    /// Evaluates the thunk at `address` in place, or goes on with a paused evaluation of it.
    /// Addresses held outside the machine's own fields are stale afterwards.
    pub(super) fn force(&mut self, reducer: &mut Reducer, address: Address) -> Outcome<()> {
        let start = match self.paused.take() {
            Some(paused) => self.heap.get(paused),
            None => self.enter_and_update(address),
        };
        self.run(reducer, start)
    }

    /// Pays for `steps`, counting the machine's own memory too.
    pub(super) fn spend(&self, reducer: &mut Reducer, steps: u64) -> Outcome<()> {
        reducer.spend(steps)?;
        reducer.budget.check_resources(reducer.terms, self.memory())
    }

    /// `state` is a thunk to evaluate, or a value to hand to the stack.
    fn run(&mut self, reducer: &mut Reducer, mut state: Cell) -> Outcome<()> {
        let slice = SLICE.min(reducer.budget.remaining() + 1);
        let mut steps = 0;
        loop {
            if steps >= slice || self.heap.is_full() {
                let mut current = self.heap.allocate(state);
                if self.heap.is_full() {
                    self.collect_garbage(&mut current);
                }
                state = self.heap.get(current);
                self.steps += steps;
                self.spend(reducer, std::mem::take(&mut steps))
                    .and_then(|()| self.look_for_loop(reducer, current))
                    .inspect_err(|_| self.paused = Some(current))?;
            }
            steps += 1;
            state = match state {
                Cell::Thunk(term, environment) => {
                    match self.run_lambdas(reducer.terms, term, environment, &mut steps) {
                        Stop::State(state) => state,
                        Stop::At(term, environment) => self.evaluate(reducer, term, environment),
                    }
                }
                value => match self.stack.pop() {
                    Some(Frame::Update(address)) => {
                        self.heap.set(address, value);
                        value
                    }
                    Some(frame) => {
                        steps += 1;
                        self.resume(reducer, frame, value).inspect_err(|_| {
                            self.stack.push(frame);
                            self.paused = Some(self.heap.allocate(value));
                        })?
                    }
                    None => return reducer.spend(steps),
                },
            };
        }
    }

    /// One move at a node that the inner loop leaves alone.
    #[inline(never)]
    fn evaluate(&mut self, reducer: &Reducer, term: Term, environment: Address) -> Cell {
        let (terms, node) = (&*reducer.terms, reducer.terms.node(term));
        match node {
            Node::Global(global) => match terms.declaration(global).meaning {
                Meaning::Defined(value) => {
                    let shared = self.definitions.entry(global.index());
                    let shared =
                        *shared.or_insert_with(|| self.heap.allocate(Cell::Thunk(value, Address::EMPTY)));
                    self.enter(shared)
                }
                Meaning::Recursive { arity: 0, .. } | Meaning::Computing { .. } => {
                    self.try_later(Cell::Atom(term))
                }
                meaning @ (Meaning::Recursive { .. } | Meaning::Primitive(_)) => {
                    self.enter_call(reducer, term, meaning)
                }
                _ => Cell::Atom(term),
            },
            Node::Local(variable) => match (terms.last_entry(variable), self.levels.get(&variable)) {
                (_, Some(&level)) => Cell::Variable(level),
                (Entry::Definition(_, _, value), _) => Cell::Thunk(value, Address::EMPTY),
                _ => Cell::Atom(term),
            },
            Node::Let(_, value, _) => {
                let value = self.delay(terms, value, environment);
                self.stack.push(Frame::Argument(value));
                Cell::Closure(term, environment)
            }
            Node::Ascribe(inner, _) => Cell::Thunk(inner, environment),
            Node::Case(scrutinee, branches) => {
                let branches = self.heap.allocate(Cell::Closure(branches, environment));
                self.stack.push(Frame::Select(branches));
                Cell::Thunk(scrutinee, environment)
            }
            Node::Integer(value) => Cell::integer(value),
            Node::Fix(..) => self.try_later(Cell::Closure(term, environment)),
            _ if node.children().is_some() => Cell::Closure(term, environment),
            _ => Cell::Atom(term),
        }
    }

    /// Has `head` tried as a redex, since it may need no argument.
    fn try_later(&mut self, head: Cell) -> Cell {
        let address = self.heap.allocate(head);
        self.stack.push(Frame::Retry(address));
        head
    }

    #[inline(always)]
    pub(super) fn delay(&mut self, terms: &Terms, term: Term, environment: Address) -> Address {
        match terms.node(term) {
            Node::Bound(index) => self.heap.look_up(environment, index),
            _ => self.heap.allocate(Cell::delayed(terms, term, environment)),
        }
    }

    #[inline(always)]
    fn enter(&mut self, address: Address) -> Cell {
        match self.heap.get(address) {
            thunk @ Cell::Thunk(..) if self.strategy == Strategy::Name => thunk,
            Cell::Thunk(..) | Cell::Same(_) => self.enter_and_update(address),
            value => value,
        }
    }

    #[inline(always)]
    pub(super) fn enter_and_update(&mut self, address: Address) -> Cell {
        let address = self.heap.resolve(address);
        let cell = self.heap.get(address);
        if let Cell::Thunk(..) = cell
            && let Some(update) =
                begin_update(&mut self.heap.cells[address.index()], address, self.stack.last())
        {
            self.stack.push(update);
        }
        cell
    }

    pub(super) fn is_evaluated(&self, address: Address) -> bool {
        !matches!(self.value(address), Cell::Thunk(..) | Cell::Running)
    }

    pub(super) fn value(&self, address: Address) -> Cell {
        self.heap.get(self.heap.resolve(address))
    }

    /// Hands `value` to `frame`. After an error nothing has changed, so it can be tried again.
    #[inline(always)]
    fn resume(&mut self, reducer: &mut Reducer, frame: Frame, value: Cell) -> Outcome<Cell> {
        Ok(match frame {
            Frame::Argument(argument) if self.strategy == Strategy::Value && !self.is_evaluated(argument) => {
                let function = self.heap.allocate(value);
                self.stack.push(Frame::Call(function));
                self.enter_and_update(argument)
            }
            Frame::Argument(argument) => match value {
                Cell::Closure(term, environment)
                    if let Node::Lambda(_, _, body) | Node::Let(_, _, body) = reducer.terms.node(term) =>
                {
                    self.beta_steps += 1;
                    Cell::Thunk(body, self.heap.allocate(Cell::Link(argument, environment)))
                }
                _ => self.apply_neutral(reducer, value, argument)?,
            },
            Frame::Call(function) => {
                let argument = self.heap.allocate(value);
                self.stack.push(Frame::Argument(argument));
                self.heap.get(function)
            }
            Frame::Select(branches) => self.select(reducer, value, branches),
            Frame::Retry(application) => match self.small_arithmetic(reducer, application) {
                Some(next) => next,
                None => self.try_redex(reducer, application)?,
            },
            Frame::Fold(call) => match (value, self.heap.get(call)) {
                (Cell::Case(..) | Cell::Blocked(..), Cell::Partial(function, argument)) => {
                    Cell::Apply(function, argument)
                }
                (Cell::Case(..) | Cell::Blocked(..), head) => head,
                _ => value,
            },
            Frame::Update(address) => {
                self.heap.set(address, value);
                value
            }
        })
    }
}
