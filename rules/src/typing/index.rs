//! How ascent stores the typing relations. Every one is looked up by its first column, a dense
//! goal number, so a chain for each goal takes the place of a hash table. The stock indices drain
//! their whole capacity in each round, which makes a wide batch with one deep term quadratic.

use std::iter::{Once, once};
use std::marker::PhantomData;

use ascent::internal::{
    RelFullIndexRead, RelFullIndexWrite, RelIndexMerge, RelIndexRead, RelIndexReadAll, RelIndexWrite,
    ToRelIndex,
};

use super::Goal;

/// Enough for a small term, so that its tables never grow.
const FIRST_ROOM: usize = 24;

macro_rules! rel_codegen {
    ($($any:tt)*) => {};
}
macro_rules! rel {
    ($name:ident, $columns:ty, $($rest:tt)*) => { $crate::typing::index::Unkept<$columns> };
}
macro_rules! rel_ind_common {
    ($($any:tt)*) => {
        ()
    };
}
macro_rules! rel_full_ind {
    ($name:ident, $columns:ty, $($rest:tt)*) => { $crate::typing::index::Filter<$columns> };
}
macro_rules! rel_ind {
    ($name:ident, $columns:ty, $indices:tt, ser, (), [], $key:ty, $value:ty) => { $crate::typing::index::List<$value> };
    ($name:ident, $columns:ty, $indices:tt, ser, (), [0], $key:ty, $value:ty) => { $crate::typing::index::ByGoal<$value> };
}
pub(super) use rel;
pub(super) use rel_codegen;
pub(super) use rel_full_ind;
pub(super) use rel_ind;
pub(super) use rel_ind_common;

macro_rules! is_its_own_index {
    ($($index:ident),*) => {$(
        impl<T> ToRelIndex<()> for $index<T> {
            type RelIndex<'a> = &'a Self where T: 'a;
            type RelIndexWrite<'a> = &'a mut Self where T: 'a;

            #[inline(always)]
            fn to_rel_index<'a>(&'a self, (): &'a ()) -> &'a Self {
                self
            }

            #[inline(always)]
            fn to_rel_index_write<'a>(&'a mut self, (): &'a mut ()) -> &'a mut Self {
                self
            }
        }

        impl<T> Default for $index<T> {
            fn default() -> Self {
                $index(Default::default(), Default::default())
            }
        }
    )*};
}
pub(super) use is_its_own_index;

is_its_own_index!(Filter, List, ByGoal);

/// The plain list of rows, which nothing reads: judgments are recorded as they are concluded.
pub struct Unkept<Row>(PhantomData<Row>);

impl<Row> Default for Unkept<Row> {
    fn default() -> Self {
        Unkept(PhantomData)
    }
}

impl<Row> Unkept<Row> {
    pub fn len(&self) -> usize {
        0
    }

    pub fn push(&mut self, _: Row) {}

    #[expect(dead_code, reason = "ascent's generated code names it, but never gets there")]
    pub fn iter(&self) -> std::slice::Iter<'_, Row> {
        [].iter()
    }
}

pub trait Row {
    /// The goal of a row that the rules may derive twice. Only `asks` has such rows.
    fn repeatable(&self) -> Option<Goal>;
}

impl Row for (Goal,) {
    fn repeatable(&self) -> Option<Goal> {
        Some(self.0)
    }
}

impl<Rest> Row for (Goal, Rest) {
    fn repeatable(&self) -> Option<Goal> {
        None
    }
}

/// Lets each row in once. The instance that takes new rows remembers them all.
pub struct Filter<Row>(Vec<bool>, PhantomData<Row>);

impl<R: Row + Clone> RelFullIndexWrite for Filter<R> {
    type Key = R;
    type Value = ();

    #[inline(always)]
    fn insert_if_not_present(&mut self, row: &R, (): ()) -> bool {
        row.repeatable().is_none_or(|goal| !std::mem::replace(slot(&mut self.0, goal), true))
    }
}

impl<R> RelFullIndexRead<'_> for Filter<R> {
    type Key = R;

    #[inline(always)]
    fn contains_key(&self, _: &R) -> bool {
        false
    }
}

impl<R> RelIndexWrite for Filter<R> {
    type Key = R;
    type Value = ();

    fn index_insert(&mut self, _: R, (): ()) {}
}

impl<R> RelIndexMerge for Filter<R> {
    fn move_index_contents(_: &mut Self, _: &mut Self) {}

    #[inline(always)]
    fn merge_delta_to_total_new_to_delta(_: &mut Self, _: &mut Self, _: &mut Self) {}
}

#[inline(always)]
fn slot<T: Default + Clone>(slots: &mut Vec<T>, goal: Goal) -> &mut T {
    if goal.index() >= slots.len() {
        grow(slots, goal);
    }
    &mut slots[goal.index()]
}

#[cold]
#[inline(never)]
fn grow<T: Default + Clone>(slots: &mut Vec<T>, goal: Goal) {
    slots.resize(goal.index() + 2 * FIRST_ROOM + goal.index() / 16, T::default());
}

/// Rows for a rule with one clause, which reads only the latest.
pub struct List<Row>(Vec<Row>, ());

impl<R> RelIndexWrite for List<R> {
    type Key = ();
    type Value = R;

    #[inline(always)]
    fn index_insert(&mut self, (): (), row: R) {
        self.0.push(row);
    }
}

impl<R> RelIndexMerge for List<R> {
    fn move_index_contents(from: &mut Self, to: &mut Self) {
        to.0.append(&mut from.0);
    }

    #[inline(always)]
    fn merge_delta_to_total_new_to_delta(new: &mut Self, delta: &mut Self, total: &mut Self) {
        if !new.0.is_empty() || !delta.0.is_empty() {
            Self::move_index_contents(delta, total);
            std::mem::swap(new, delta);
        }
    }
}

impl<'a, R: 'a> RelIndexRead<'a> for List<R> {
    type Key = ();
    type Value = &'a R;
    type IteratorType = std::slice::Iter<'a, R>;

    #[inline(always)]
    fn index_get(&'a self, (): &()) -> Option<Self::IteratorType> {
        Some(self.0.iter())
    }

    fn len_estimate(&self) -> usize {
        self.0.len()
    }
}

/// Rows, each with the position after the one before it for the same goal; and each goal's last.
pub struct ByGoal<Rest>(Vec<((Goal,), Rest, u32)>, Vec<u32>);

impl<R> RelIndexWrite for ByGoal<R> {
    type Key = (Goal,);
    type Value = R;

    #[inline(always)]
    fn index_insert(&mut self, goal: (Goal,), rest: R) {
        self.0.push((goal, rest, 0));
    }
}

impl<R> RelIndexMerge for ByGoal<R> {
    fn move_index_contents(from: &mut Self, to: &mut Self) {
        if to.0.len() == to.0.capacity() {
            // Each size on the way up touches new pages, so some are skipped.
            to.0.reserve(7 * to.0.len().min(1 << 17) + FIRST_ROOM);
        }
        for (goal, rest, _) in from.0.drain(..) {
            if let Some(last) = from.1.get_mut(goal.0.index()) {
                *last = 0;
            }
            let previous = std::mem::replace(slot(&mut to.1, goal.0), to.0.len() as u32 + 1);
            to.0.push((goal, rest, previous));
        }
    }

    #[inline(always)]
    fn merge_delta_to_total_new_to_delta(new: &mut Self, delta: &mut Self, total: &mut Self) {
        if !delta.0.is_empty() {
            Self::move_index_contents(delta, total);
        }
        if !new.0.is_empty() {
            Self::move_index_contents(new, delta);
        }
    }
}

pub struct Chain<'a, Rest>(&'a ByGoal<Rest>, u32);

impl<R> Clone for Chain<'_, R> {
    fn clone(&self) -> Self {
        Chain(self.0, self.1)
    }
}

impl<'a, R> Iterator for Chain<'a, R> {
    type Item = &'a R;

    #[inline(always)]
    fn next(&mut self) -> Option<&'a R> {
        let (_, rest, previous) = self.0.0.get((self.1 as usize).wrapping_sub(1))?;
        self.1 = *previous;
        Some(rest)
    }
}

impl<'a, R: 'a> RelIndexRead<'a> for ByGoal<R> {
    type Key = (Goal,);
    type Value = &'a R;
    type IteratorType = Chain<'a, R>;

    #[inline(always)]
    fn index_get(&'a self, goal: &(Goal,)) -> Option<Chain<'a, R>> {
        self.1.get(goal.0.index()).filter(|&&last| last > 0).map(|&last| Chain(self, last))
    }

    #[inline(always)]
    fn len_estimate(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

pub struct Rows<'a, Rest>(std::slice::Iter<'a, ((Goal,), Rest, u32)>);

impl<'a, R> Iterator for Rows<'a, R> {
    type Item = (&'a (Goal,), Once<&'a R>);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let row = self.0.next()?;
        // In any one round most rules have no rows, so the way past them all is kept short.
        std::hint::cold_path();
        Some((&row.0, once(&row.1)))
    }
}

impl<'a, R: 'a> RelIndexReadAll<'a> for ByGoal<R> {
    type Key = &'a (Goal,);
    type Value = &'a R;
    type ValueIteratorType = Once<&'a R>;
    type AllIteratorType = Rows<'a, R>;

    #[inline(always)]
    fn iter_all(&'a self) -> Rows<'a, R> {
        Rows(self.0.iter())
    }
}
