//! The machine's cells, and the copying collector that keeps a long loop in constant memory.

use super::stack::add_slots;
use crate::{Node, Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Address(u32);

impl Address {
    /// The empty environment.
    pub(super) const EMPTY: Address = Address(0);

    #[inline(always)]
    pub(super) fn at(index: usize) -> Address {
        Address(index as u32)
    }

    #[inline(always)]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cell {
    /// An environment: the value of index 0, and the rest.
    Link(Address, Address),
    /// A term in an environment, not yet evaluated.
    Thunk(Term, Address),
    /// A thunk that is being evaluated. It lets go of its environment meanwhile.
    Running,
    /// A thunk whose value will be that of another.
    Same(Address),
    /// Left behind by the collector.
    Moved(Address),

    // The rest are values.
    /// A binder, or a chain of branches, in an environment.
    Closure(Term, Address),
    /// A sort, a free variable, a constant or a large literal.
    Atom(Term),
    /// The variable of a binder that was entered, counted from the outside.
    Variable(u32),
    /// The low and high halves, which keeps a cell at twelve bytes.
    Integer(u32, u32),
    /// An application that will never compute.
    Apply(Address, Address),
    /// An application that may compute once it has more arguments.
    Partial(Address, Address),
    /// A primitive or a rewrite that has all of its arguments and does not fire.
    Unmatched(Address, Address),
    /// An application of a stuck choice.
    Blocked(Address, Address),
    /// A stuck `case`: the scrutinee and the branches.
    Case(Address, Address),
}

impl Cell {
    /// A closed term keeps no environment alive.
    #[inline(always)]
    pub(super) fn delayed(terms: &Terms, term: Term, environment: Address) -> Cell {
        match terms.node(term) {
            Node::Integer(value) => Cell::integer(value),
            _ => Cell::Thunk(term, if terms.loose(term) == 0 { Address::EMPTY } else { environment }),
        }
    }

    pub(super) fn integer(value: i64) -> Cell {
        Cell::Integer(value as u32, (value >> 32) as u32)
    }

    pub(super) fn as_integer(self) -> Option<i64> {
        let Cell::Integer(low, high) = self else { return None };
        Some((u64::from(high) << 32 | u64::from(low)) as i64)
    }

    pub(super) fn as_application(self) -> Option<(Address, Address)> {
        match self {
            Cell::Apply(function, argument)
            | Cell::Partial(function, argument)
            | Cell::Unmatched(function, argument)
            | Cell::Blocked(function, argument) => Some((function, argument)),
            _ => None,
        }
    }
}

/// Small enough to stay in the processor's cache.
const SMALLEST_HEAP: usize = 1 << 15;

pub(super) struct Heap {
    /// Those from `top` on are free.
    pub cells: Vec<Cell>,
    pub top: usize,
    old: Vec<Cell>,
    collect_at: usize,
}

impl Default for Heap {
    fn default() -> Self {
        let cells = vec![Cell::Link(Address::EMPTY, Address::EMPTY)];
        Heap { cells, top: 1, old: Vec::new(), collect_at: SMALLEST_HEAP }
    }
}

impl Heap {
    #[inline(always)]
    pub(super) fn allocate(&mut self, cell: Cell) -> Address {
        if self.top == self.cells.len() {
            add_slots(&mut self.cells, cell);
        }
        self.cells[self.top] = cell;
        self.top += 1;
        Address::at(self.top - 1)
    }

    #[inline(always)]
    pub(super) fn get(&self, address: Address) -> Cell {
        self.cells[address.0 as usize]
    }

    #[inline(always)]
    pub(super) fn set(&mut self, address: Address, cell: Cell) {
        self.cells[address.0 as usize] = cell;
    }

    #[inline(always)]
    pub(super) fn resolve(&self, mut address: Address) -> Address {
        while let Cell::Same(other) = self.get(address) {
            address = other;
        }
        address
    }

    #[inline(always)]
    pub(super) fn look_up(&self, environment: Address, index: u32) -> Address {
        look_up(&self.cells, environment, index)
    }

    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.top >= self.collect_at
    }

    /// What the heap may need by its next collection.
    pub(super) fn memory(&self) -> usize {
        (self.top.max(self.collect_at) + self.top) * size_of::<Cell>()
    }

    /// Cheney's algorithm. `roots` must pass each address held outside the heap to [`keep`](Self::keep),
    /// and return how many there were.
    pub(super) fn collect(&mut self, roots: impl FnOnce(&mut Heap) -> usize) {
        std::mem::swap(&mut self.cells, &mut self.old);
        // Room that is never touched costs nothing, while growing holds two copies at once.
        let _ = self.cells.try_reserve((3 * self.top + 4 * SMALLEST_HEAP).saturating_sub(self.cells.len()));
        self.top = 0;
        self.keep(&mut { Address::EMPTY });
        let root_count = roots(self);
        let mut scanned = 0;
        while let Some(&(mut cell)) = self.cells[..self.top].get(scanned) {
            match &mut cell {
                Cell::Thunk(_, environment) | Cell::Closure(_, environment) => self.keep(environment),
                Cell::Link(first, second)
                | Cell::Apply(first, second)
                | Cell::Partial(first, second)
                | Cell::Unmatched(first, second)
                | Cell::Blocked(first, second)
                | Cell::Case(first, second) => {
                    self.keep(first);
                    self.keep(second);
                }
                _ => {}
            }
            self.cells[scanned] = cell;
            scanned += 1;
        }
        self.collect_at = SMALLEST_HEAP.max(3 * self.top + root_count);
        let _ =
            self.cells.try_reserve((self.collect_at + 4 * SMALLEST_HEAP).saturating_sub(self.cells.len()));
        if self.old.len() > 64 * SMALLEST_HEAP {
            self.old = Vec::new();
        }
    }

    #[inline]
    pub(super) fn keep(&mut self, address: &mut Address) {
        loop {
            match self.old[address.0 as usize] {
                Cell::Same(other) => *address = other,
                Cell::Moved(new) => return *address = new,
                cell => {
                    let new = self.allocate(cell);
                    self.old[address.0 as usize] = Cell::Moved(new);
                    return *address = new;
                }
            }
        }
    }
}

#[inline(always)]
pub(super) fn look_up(cells: &[Cell], mut environment: Address, mut index: u32) -> Address {
    while let Cell::Link(value, rest) = cells[environment.index()] {
        if index == 0 {
            return value;
        }
        (environment, index) = (rest, index - 1);
    }
    environment
}
