//! The closure machine: the evaluator, and the reducer for long computations during conversion.
//!
//! It is Sestoft's lazy machine ("Deriving a lazy abstract machine", 1997), run under binders too.
//! All of its state is on the heap, so it needs no call stack and can resume after its turn ends.

mod calls;
mod compare;
mod constants;
mod evaluate;
mod heap;
mod lambda;
mod loops;
mod read_back;
mod stack;

use heap::{Address, Cell, Heap};
use rustc_hash::FxHashMap;
use stack::{Frame, Stack};

use crate::{Context, Term, Terms};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// An argument is evaluated at most once, when it is first needed.
    #[default]
    Need,
    /// An argument is evaluated each time it is needed.
    Name,
    /// An argument is evaluated before the call.
    Value,
}

/// Pending work on whole terms. The number counts the binders entered.
#[derive(Clone, Copy)]
enum Task {
    Compare(Address, Address, u32),
    Read(Address, u32),
    /// Give this node the last two results as its children. It is the value at that address.
    Build(Term, Address, u32),
}

#[derive(Default)]
pub struct Machine {
    heap: Heap,
    stack: Stack,
    tasks: Vec<Task>,
    results: Vec<Term>,
    /// Large values that were read with no β step, so that a shared one is not read for each use.
    read: FxHashMap<(Address, u32), Term>,
    /// The tasks below this position have seen a β step, or a collection.
    unsettled: usize,
    /// Where an evaluation stood when its turn ended.
    paused: Option<Address>,
    /// The shared thunk of each global definition, by number.
    definitions: FxHashMap<usize, Address>,
    /// The free variables that stand for [`Cell::Variable`] in terms, and their inverse.
    variables: Vec<Context>,
    levels: FxHashMap<Context, u32>,
    strategy: Strategy,
    /// It has met a call whose body, or whose η-expansion, may show more than the call does.
    met_call: bool,
    steps: u64,
    next_look: u64,
    pub beta_steps: u64,
}

impl Machine {
    /// A machine that will answer [`normal_form`](Self::normal_form) or [`head_form`](Self::head_form).
    pub fn normalising(terms: &Terms, term: Term, strategy: Strategy) -> Machine {
        let mut machine = Machine { strategy, ..Machine::default() };
        let root = machine.root(terms, term);
        machine.tasks.push(Task::Read(root, 0));
        machine
    }

    /// A machine that will answer [`compare`](Self::compare).
    pub(crate) fn comparing(terms: &Terms, left: Term, right: Term) -> Machine {
        let mut machine = Machine::default();
        let [left, right] = [left, right].map(|term| machine.root(terms, term));
        machine.tasks.push(Task::Compare(left, right, 0));
        machine
    }

    /// The value of a definition is kept for its next use, with all that it leads to. A root has no next use.
    fn root(&mut self, terms: &Terms, term: Term) -> Address {
        let value = std::iter::successors(Some(term), |&name| terms.definition(name)).last();
        self.heap.allocate(Cell::Thunk(value.unwrap_or(term), Address::EMPTY))
    }

    fn memory(&self) -> usize {
        let lists = self.stack.slots.capacity() * size_of::<Frame>()
            + self.tasks.capacity() * size_of::<Task>()
            + self.results.capacity() * size_of::<Term>();
        // The allocator may still hold the smaller copies that they grew from.
        self.heap.memory() + 2 * lists
    }

    #[cold]
    fn collect_garbage(&mut self, current: &mut Address) {
        self.read.clear();
        self.unsettled = self.tasks.len();
        self.heap.collect(|heap| {
            heap.keep(current);
            for frame in self.stack.iter_mut() {
                let (Frame::Argument(address)
                | Frame::Update(address)
                | Frame::Select(address)
                | Frame::Call(address)
                | Frame::Retry(address)
                | Frame::Fold(address)) = frame;
                heap.keep(address);
            }
            for task in &mut self.tasks {
                match task {
                    Task::Compare(left, right, _) => {
                        heap.keep(left);
                        heap.keep(right);
                    }
                    Task::Read(address, _) => heap.keep(address),
                    Task::Build(..) => {}
                }
            }
            self.definitions.values_mut().for_each(|address| heap.keep(address));
            self.stack.len() + self.tasks.len()
        });
    }
}
