//! Operations on all of a store's keys.

use super::Store;
use crate::deferred_drop::defer_drops;
use crate::term::Term;

impl Store {
    /// Removes the keys for which `keep` returns `false`.
    ///
    /// `keep` is called once for each key that is present throughout this call, and at most once
    /// for a key that is added or removed meanwhile, whether by another thread or by `keep` itself.
    /// It runs under no lock and may use the store. A key is removed only if it still has the value
    /// that `keep` received. The pairs are copied one shard at a time, at most 65,536 of them.
    ///
    /// ```
    /// let users = nonlogical::Store::from_iter([("a", 0), ("b", 9)]);
    /// users.retain(|_, count| *count != 0.into());
    /// assert_eq!(users.keys(), ["b".into()]);
    /// ```
    pub fn retain(&self, mut keep: impl FnMut(&Term, &Term) -> bool) {
        for (key, value) in self.0.copy_shards().flatten() {
            if !value.with_fresh(|copy| keep(&key, copy)) {
                defer_drops(|guard| self.compare_and_set(guard, &key, &value, None));
            }
        }
    }

    /// Returns the number of keys. It locks each shard in turn.
    pub fn count(&self) -> usize {
        defer_drops(|guard| self.0.count(guard))
    }

    /// Returns the keys, in the standard order of terms.
    pub fn keys(&self) -> Vec<Term> {
        self.copy_sorted_pairs().map(|(key, _)| key).collect()
    }

    /// Returns the keys with copies of their values, in the standard order of the keys.
    pub fn entries(&self) -> Vec<(Term, Term)> {
        self.copy_sorted_pairs().map(|(key, value)| (key, value.into_fresh())).collect()
    }

    /// Returns the keys with copies of their values, in no order, which saves the sorting.
    ///
    /// The pairs are collected by this call, without a lock, so later changes do not show. A key
    /// that is present throughout the call occurs once, with a value that it had during the call.
    /// One that is inserted or removed meanwhile occurs at most once.
    pub fn iter(&self) -> impl Iterator<Item = (Term, Term)> + use<> {
        let pairs = Vec::from_iter(self.0.copy_shards().flatten());
        pairs.into_iter().map(|(key, value)| (key, value.into_fresh()))
    }

    fn copy_sorted_pairs(&self) -> impl Iterator<Item = (Term, Term)> {
        let mut pairs = Vec::from_iter(self.0.copy_shards().flatten());
        pairs.sort_unstable_by(|left, right| left.0.cmp(&right.0));
        pairs.into_iter()
    }

    /// Removes every key and frees the entries' memory.
    pub fn erase(&self) {
        defer_drops(|guard| self.0.clear(guard));
    }
}
