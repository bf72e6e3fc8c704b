//! Finding whether two terms have one normal form, without ever building it.

use super::{Address, Cell, Machine, Task};
use crate::reduction::Reducer;
use crate::{Node, Outcome, Term};

impl Machine {
    /// Whether the normal forms agree, or `None` if a folded or partial call may hide that they do.
    /// After [`crate::Halt::Turn`], call it again to go on.
    pub(crate) fn compare(&mut self, reducer: &mut Reducer) -> Outcome<Option<bool>> {
        let (mut rounds, eta) = (0_u32, reducer.system.eta);
        while let Some(&Task::Compare(left, right, depth)) = self.tasks.last() {
            let (left_value, right_value) = (self.value(left), self.value(right));
            if self.paused.is_some() {
                self.force(reducer, left)?;
            } else if left_value == right_value {
                self.tasks.pop();
            } else if let Cell::Thunk(..) = left_value {
                self.force(reducer, left)?;
            } else if let Cell::Thunk(..) = right_value {
                self.force(reducer, right)?;
            } else {
                rounds += 1;
                if rounds.is_multiple_of(256) {
                    self.spend(reducer, 512)?;
                }
                self.tasks.pop();
                if !self.split(reducer, left_value, right_value, depth, eta) {
                    return Ok((!self.met_call).then_some(false));
                }
            }
        }
        Ok(Some(true))
    }

    /// Queues the children of two values, unless their heads differ.
    #[inline]
    fn split(&mut self, reducer: &mut Reducer, left: Cell, right: Cell, depth: u32, eta: bool) -> bool {
        for value in [left, right]
            .into_iter()
            .filter(|value| matches!(value, Cell::Partial(..) | Cell::Atom(_)))
            .take(if self.met_call { 0 } else { 2 })
        {
            let (Cell::Atom(head) | Cell::Closure(head, _)) = self.spine(value).0 else { continue };
            self.met_call |= reducer.terms.recursive_arity(head).is_some()
                || eta && reducer.terms.computing_arity(head).is_some();
        }
        let agree = match (left, right) {
            (Cell::Closure(first, _), Cell::Closure(second, _)) => {
                reducer.terms.node(first).shape() == reducer.terms.node(second).shape()
            }
            (Cell::Case(..), Cell::Case(..)) => true,
            _ => left.as_application().is_some() && right.as_application().is_some(),
        };
        if !agree {
            let is_lambda = |value| matches!(value, Cell::Closure(term, _) if matches!(reducer.terms.node(term), Node::Lambda(..)));
            let is_recursive = |value| matches!(value, Cell::Closure(head, _) if reducer.terms.recursive_arity(head).is_some());
            self.met_call |= is_recursive(left) || is_recursive(right);
            if !eta || is_lambda(left) == is_lambda(right) {
                return false;
            }
            let variable = self.heap.allocate(Cell::Variable(depth));
            let [left, right] = [left, right].map(|function| self.applied(reducer, function, variable));
            self.tasks.push(Task::Compare(left, right, depth + 1));
            return true;
        }
        let (Some(left), Some(right)) =
            (self.parts(reducer.terms, left, depth), self.parts(reducer.terms, right, depth))
        else {
            return true;
        };
        self.tasks.push(Task::Compare(left.1, right.1, left.2));
        if self.value(left.0) != self.value(right.0) {
            self.tasks.push(Task::Compare(left.0, right.0, depth));
        }
        true
    }

    fn applied(&mut self, reducer: &mut Reducer, function: Cell, argument: Address) -> Address {
        let function = self.heap.allocate(function);
        let [first, second]: [Term; 2] = [1, 0].map(|index| reducer.terms.make(Node::Bound(index)));
        let rest = self.heap.allocate(Cell::Link(function, Address::EMPTY));
        let environment = self.heap.allocate(Cell::Link(argument, rest));
        self.heap.allocate(Cell::Thunk(reducer.terms.apply(first, &[second]), environment))
    }
}
