//! Values that are computed when they are first needed.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use crate::deeper;
use crate::terms::Term;

thread_local! {
    static LIVE: Cell<usize> = const { Cell::new(0) };
}

/// How many values exist, so that a computation can be stopped before memory runs out.
pub fn live() -> usize {
    LIVE.get()
}

#[derive(Clone)]
pub enum Value {
    /// A binder or a chain of branches, with the values of its loose indices.
    Closure(Term, Environment),
    Atom(Term),
    /// Stands for the variable of a binder that was entered.
    Variable(u64),
    Apply(Lazy, Lazy),
    Case(Lazy, Lazy),
}

#[derive(Default)]
pub enum State {
    #[default]
    Running,
    Delayed(Term, Environment),
    Done(Value),
    /// In an environment: the value of index 0, and the rest.
    Link(Lazy, Environment),
}

pub struct Slot(pub RefCell<State>);

pub type Lazy = Rc<Slot>;
pub type Environment = Option<Lazy>;

pub fn lazy(state: State) -> Lazy {
    LIVE.set(LIVE.get() + 1);
    Rc::new(Slot(RefCell::new(state)))
}

pub fn bind(value: Lazy, rest: Environment) -> Environment {
    Some(lazy(State::Link(value, rest)))
}

pub fn look_up(environment: &Environment, index: u32) -> Option<Lazy> {
    let State::Link(value, rest) = &*environment.as_ref()?.0.borrow() else { return None };
    match index {
        0 => Some(value.clone()),
        _ if index.is_multiple_of(64) => deeper(|| look_up(rest, index - 1)),
        _ => look_up(rest, index - 1),
    }
}

/// A value may lead to millions of others, one after another.
impl Drop for Slot {
    fn drop(&mut self) {
        LIVE.set(LIVE.get() - 1);
        deeper(|| drop(self.0.take()));
    }
}
