//! The only locks. Each takes a [`DeferDropGuard`], so no host's object is dropped under one.

use std::hash::Hash;
use std::ops::{Deref, DerefMut};

use crate::deferred_drop::{DeferDropGuard, LockDepthGuard};
use crate::sync::{Mutex, MutexGuard, ShardedMap};
use crate::term::Seeded;

pub(crate) struct Lock<T>(Mutex<T>);

pub(crate) struct Locked<'a, T> {
    guard: MutexGuard<'a, T>,
    _depth: LockDepthGuard<'a>,
}

impl<T> Lock<T> {
    #[inline]
    pub(crate) fn new(value: T) -> Self {
        Self(Mutex::new(value))
    }

    #[inline]
    pub(crate) fn lock<'a>(&'a self, guard: &'a DeferDropGuard) -> Locked<'a, T> {
        Locked { guard: self.0.lock(), _depth: guard.count_lock() }
    }
}

impl<T> Deref for Locked<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.guard
    }
}

impl<T> DerefMut for Locked<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.guard
    }
}

/// A concurrent map from keys to collections, in which an absent key has the empty collection.
/// A callback runs under the lock of its key's shard, so it must not use the same map.
pub(crate) struct LockedMap<K, V>(ShardedMap<K, V, Seeded>);

impl<K: Clone + Eq + Hash, V: Default> LockedMap<K, V>
where
    for<'a> &'a V: IntoIterator<IntoIter: ExactSizeIterator>,
{
    pub(crate) fn new() -> Self {
        Self(ShardedMap::new())
    }

    /// Returns the result of `read`, or `None` if `key` is absent.
    pub(crate) fn read<R>(
        &self,
        guard: &DeferDropGuard,
        key: &K,
        read: impl FnOnce(&V) -> Option<R>,
    ) -> Option<R> {
        let _depth = guard.count_lock();
        self.0.read(key, read)
    }

    /// Returns the result of `update`, and removes `key` if that leaves its collection empty.
    pub(crate) fn update<R>(
        &self,
        guard: &DeferDropGuard,
        key: &K,
        update: impl FnOnce(&mut V) -> R,
    ) -> R {
        let _depth = guard.count_lock();
        let is_empty = |items: &V| items.into_iter().len() == 0;
        let (result, was_emptied) = self.0.update(key, |items| (update(items), is_empty(items)));
        if was_emptied {
            self.0.remove_if(key, is_empty);
        }
        result
    }

    /// Returns the total length of the collections.
    pub(crate) fn count_items(&self, guard: &DeferDropGuard) -> usize {
        let _depth = guard.count_lock();
        self.0.sum_by(|items| items.into_iter().len())
    }

    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }
}
