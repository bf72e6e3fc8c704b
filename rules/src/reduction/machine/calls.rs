//! What programs do most: recursive calls, and arithmetic on numbers that fit a word.

use super::constants::Arguments;
use super::{Address, Cell, Frame, Machine, Strategy};
use crate::reduction::Reducer;
use crate::{Meaning, Node, Primitive, Term};

impl Machine {
    /// Takes all the arguments of a recursive name or a primitive at once, if they are there.
    #[inline]
    pub(super) fn enter_call(&mut self, reducer: &Reducer, name: Term, meaning: Meaning) -> Cell {
        let arity = match meaning {
            Meaning::Recursive { arity, .. } => arity as usize,
            Meaning::Primitive(primitive) => primitive.arity(),
            _ => 0,
        };
        let (head, mut arguments) = (Cell::Atom(name), Arguments::new());
        for frame in self.stack.iter().rev().take(arity) {
            let Frame::Argument(argument) = *frame else { return head };
            arguments.push(argument);
        }
        if self.strategy != Strategy::Need || arguments.len() < arity {
            return head;
        }
        self.stack.depth -= arity;
        let mut application = self.heap.allocate(head);
        for &argument in &arguments {
            application = self.heap.allocate(Cell::Partial(application, argument));
        }
        let Meaning::Primitive(primitive) = meaning else {
            return self.call(reducer, application, head, &arguments);
        };
        self.operate(primitive, application, arguments[0], arguments[arity - 1]).unwrap_or_else(|| {
            self.stack.push(Frame::Retry(application));
            head
        })
    }

    pub(super) fn call(
        &mut self,
        reducer: &Reducer,
        call: Address,
        head: Cell,
        arguments: &[Address],
    ) -> Cell {
        self.met_call = true;
        self.drop_fold();
        self.stack.push(Frame::Fold(call));
        arguments.iter().rev().for_each(|&argument| self.stack.push(Frame::Argument(argument)));
        match head {
            Cell::Closure(fix, environment) if let Node::Fix(_, _, body) = reducer.terms.node(fix) => {
                let itself = self.heap.allocate(Cell::Thunk(fix, environment));
                Cell::Thunk(body, self.bind(environment, &[itself]))
            }
            Cell::Atom(name) if let Some(Meaning::Recursive { body, .. }) = reducer.terms.meaning(name) => {
                Cell::Thunk(body, Address::EMPTY)
            }
            _ => head,
        }
    }

    /// The call whose result is being computed has got past its choices, so it will not stay
    /// folded. Forgetting it frees its arguments, and keeps a loop in constant memory.
    #[inline]
    fn drop_fold(&mut self) {
        match self.stack[self.stack.len().saturating_sub(3)..] {
            [Frame::Update(outer), Frame::Fold(_), Frame::Update(inner)] => {
                self.heap.set(inner, Cell::Same(outer));
                self.stack.depth -= 2;
            }
            [.., Frame::Fold(_), update @ Frame::Update(_)] => {
                self.stack.depth -= 2;
                self.stack.push(update);
            }
            [.., Frame::Fold(_)] => self.stack.depth -= 1,
            _ => {}
        }
    }

    /// The next state, if `application` is a primitive with both of its operands.
    #[inline]
    pub(super) fn small_arithmetic(&mut self, reducer: &Reducer, application: Address) -> Option<Cell> {
        let Cell::Partial(function, right) = self.heap.get(application) else { return None };
        let Cell::Partial(head, left) = self.heap.get(function) else { return None };
        let Cell::Atom(name) = self.heap.get(head) else { return None };
        let Meaning::Primitive(primitive) = reducer.terms.meaning(name)? else { return None };
        self.operate(primitive, application, left, right)
    }

    /// `None` leaves it to the general way: strings, large numbers and stuck operands.
    #[inline]
    fn operate(
        &mut self,
        primitive: Primitive,
        application: Address,
        left: Address,
        right: Address,
    ) -> Option<Cell> {
        let mut operands = [0; 2];
        for (operand, address) in operands.iter_mut().zip([left, right]) {
            *operand = match self.value(address) {
                Cell::Thunk(..) => {
                    self.drop_fold();
                    return Some(self.evaluate_subject(application, address));
                }
                value => value.as_integer()?,
            };
        }
        let choose = |test, yes, no| Some(Cell::Thunk(if test { yes } else { no }, Address::EMPTY));
        let [left, right] = operands;
        match primitive {
            Primitive::Add => left.checked_add(right).map(Cell::integer),
            Primitive::Subtract => left.checked_sub(right).map(Cell::integer),
            Primitive::Multiply => left.checked_mul(right).map(Cell::integer),
            Primitive::Equal(yes, no) => choose(left == right, yes, no),
            Primitive::Less(yes, no) => choose(left < right, yes, no),
            Primitive::Append | Primitive::Show => None,
        }
    }
}
