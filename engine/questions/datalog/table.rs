//! Values, and tables of them.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;
use sortal_rules::{Context, Name, Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// A variable that is not bound yet, or a column that nothing reads.
    Missing,
    Number(i32),
    Text(Name),
    Term(Subject),
}

/// Two are the same if they differ in the names of bound variables at most.
#[derive(Clone, Copy, Debug)]
pub struct Subject {
    nameless: Term,
    pub written: Term,
    /// For a type: where it is one. A pattern matches it up to equality there.
    pub context: Option<Context>,
}

impl PartialEq for Subject {
    fn eq(&self, other: &Subject) -> bool {
        self.nameless == other.nameless
    }
}

impl Eq for Subject {}

impl Hash for Subject {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.nameless.hash(hasher);
    }
}

impl Value {
    pub fn term(terms: &Terms, written: Term, context: Option<Context>) -> Value {
        Value::Term(Subject { nameless: terms.nameless(written), written, context })
    }
}

pub type Row = SmallVec<[Value; 3]>;

/// Rows that agree in some columns have one key. Others seldom do.
pub fn key(values: impl Iterator<Item = Value>) -> u64 {
    let mut hasher = FxHasher::default();
    values.for_each(|value| value.hash(&mut hasher));
    hasher.finish()
}

#[derive(Default)]
pub struct Table {
    cells: Vec<Value>,
    width: usize,
    pub length: usize,
}

impl Table {
    pub fn push(&mut self, row: &[Value]) {
        self.cells.extend_from_slice(row);
        (self.width, self.length) = (row.len(), self.length + 1);
    }

    pub fn row(&self, number: usize) -> &[Value] {
        &self.cells[number * self.width..][..self.width]
    }

    pub fn bytes(&self) -> usize {
        self.cells.capacity() * size_of::<Value>()
    }
}

/// For each key a chain of rows, in their order.
pub struct Index {
    first: FxHashMap<u64, u32>,
    next: Vec<Option<u32>>,
}

impl Index {
    pub fn of(table: &Table, columns: &[usize]) -> Index {
        let (mut first, mut next) = (FxHashMap::default(), vec![None; table.length]);
        for number in (0..table.length).rev() {
            let row = table.row(number);
            next[number] = first.insert(key(columns.iter().map(|&column| row[column])), number as u32);
        }
        Index { first, next }
    }

    pub fn rows(&self, key: u64) -> impl Iterator<Item = usize> {
        let next = |&number: &u32| self.next[number as usize];
        std::iter::successors(self.first.get(&key).copied(), next).map(|number| number as usize)
    }
}
