//! How ascent stores a spec's axioms, rules and cases. They are few, and are loaded for each run of the
//! rules, so a plain list does better than the stock hash tables.

use ascent::internal::{RelIndexMerge, RelIndexRead, RelIndexWrite, ToRelIndex};

use super::Goal;
use super::index::{Row, is_its_own_index};
pub(super) use super::index::{rel, rel_codegen, rel_full_ind, rel_ind_common};
use crate::Sort;

macro_rules! rel_ind {
    ($name:ident, $columns:ty, $indices:tt, ser, (), $index:tt, $key:ty, $value:ty) => {
        $crate::typing::table::Table<($key, $value)>
    };
}

pub(super) use rel_ind;

impl Row for (Sort, usize) {
    fn repeatable(&self) -> Option<Goal> {
        None
    }
}

impl<Last> Row for (Sort, Sort, Last) {
    fn repeatable(&self) -> Option<Goal> {
        None
    }
}

pub struct Table<Entry>(Vec<Entry>, ());

is_its_own_index!(Table);

impl<K, V> RelIndexWrite for Table<(K, V)> {
    type Key = K;
    type Value = V;

    #[inline]
    fn index_insert(&mut self, key: K, value: V) {
        self.0.push((key, value));
    }
}

impl<Entry> RelIndexMerge for Table<Entry> {
    fn move_index_contents(from: &mut Self, to: &mut Self) {
        if to.0.is_empty() { std::mem::swap(from, to) } else { to.0.append(&mut from.0) }
    }
}

pub struct Matches<'a, K, V>(std::slice::Iter<'a, (K, V)>, K);

impl<K: Clone, V> Clone for Matches<'_, K, V> {
    fn clone(&self) -> Self {
        Matches(self.0.clone(), self.1.clone())
    }
}

impl<'a, K: PartialEq, V> Iterator for Matches<'a, K, V> {
    type Item = &'a V;

    #[inline]
    fn next(&mut self) -> Option<&'a V> {
        self.0.find(|entry| entry.0 == self.1).map(|entry| &entry.1)
    }
}

impl<'a, K: PartialEq + Clone + 'a, V: 'a> RelIndexRead<'a> for Table<(K, V)> {
    type Key = K;
    type Value = &'a V;
    type IteratorType = Matches<'a, K, V>;

    #[inline]
    fn index_get(&'a self, key: &K) -> Option<Matches<'a, K, V>> {
        Some(Matches(self.0.iter(), key.clone()))
    }

    fn len_estimate(&self) -> usize {
        self.0.len()
    }
}
