//! Every shared-memory primitive that the protocols use.
//!
//! The models and the schedule tests compile the rest of the source against their own version of
//! this module, so it is kept minimal.

use std::hash::{BuildHasher, Hash};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, PoisonError};
use std::thread::{self, Thread};
use std::time::Instant;

use arc_swap::{ArcSwapOption, Guard};
use dashmap::DashMap;

pub(crate) use boxcar::Vec as Arena;
/// Unlike `OnceLock`, it never makes a second initialiser wait for the first.
pub(crate) use once_cell::race::OnceBox;
pub(crate) use std::sync::MutexGuard;
pub(crate) use std::sync::atomic::{AtomicU8, AtomicU16, AtomicU64};
pub(crate) use std::thread::yield_now;

/// A reference count. It has 64 bits on every target, since each slot reserves many references.
pub(crate) type Count = AtomicU64;

macro_rules! per_thread {
    ($($(#[$doc:meta])* static $name:ident: $type:ty = $value:expr;)*) => {
        thread_local!($($(#[$doc])* static $name: $type = const { $value };)*);
    };
}
pub(crate) use per_thread;

/// Returns `len` zeroed atomics, or `None` if allocation fails. Pages stay untouched until used.
pub(crate) fn zeroed<T: bytemuck::Zeroable>(len: usize) -> Option<Box<[T]>> {
    bytemuck::try_zeroed_slice_box(len).ok()
}

/// A cell that is written once, atomically, by a single writer. So no thread ever spins on it.
pub(crate) struct Once<T>(spin::Once<T>);

impl<T> Once<T> {
    #[inline]
    pub(crate) fn new() -> Self {
        Self(spin::Once::new())
    }

    #[inline]
    pub(crate) fn get(&self) -> Option<&T> {
        self.0.get()
    }

    #[inline]
    pub(crate) fn get_or_init(&self, create: impl FnOnce() -> T) -> &T {
        self.0.call_once(create)
    }
}

/// An optional shared value, replaced as a whole.
///
/// Each write or drop of an arc-swap visits every thread that has used one, so it is created only
/// with its first value. That first write is no more than acquire-release, so a protocol follows it
/// with a `SeqCst` one.
pub(crate) struct LazyArcSwap<T>(OnceBox<ArcSwapOption<T>>);

/// A borrow of a [`LazyArcSwap`]'s value. While this lives, no other value can have its address.
pub(crate) struct ArcSwapGuard<T>(Option<Guard<Option<Arc<T>>>>);

impl<T> LazyArcSwap<T> {
    #[inline]
    pub(crate) fn empty() -> Self {
        Self(OnceBox::new())
    }

    #[inline]
    pub(crate) fn load(&self) -> ArcSwapGuard<T> {
        ArcSwapGuard(self.0.get().map(ArcSwapOption::load))
    }

    /// Stores `value` if the current value has the address of `expected`. Returns `true` if so.
    pub(crate) fn compare_and_set(
        &self,
        expected: &ArcSwapGuard<T>,
        value: Option<Arc<T>>,
    ) -> bool {
        let address = |value: &Option<Arc<T>>| value.as_ref().map(Arc::as_ptr);
        match (&expected.0, self.0.get()) {
            (Some(expected), Some(swap)) => {
                address(&swap.compare_and_swap(&**expected, value)) == address(expected)
            }
            (_, Some(_)) => false,
            (_, None) => self.0.set(Box::new(ArcSwapOption::new(value))).is_ok(),
        }
    }
}

impl<T> ArcSwapGuard<T> {
    #[inline]
    pub(crate) fn get(&self) -> Option<&T> {
        self.0.as_ref()?.as_deref()
    }
}

/// Parks the thread that created it. It has its own flag, since any code may consume the thread's
/// parking token.
pub(crate) struct Parker {
    is_notified: AtomicBool,
    thread: Thread,
}

impl Parker {
    pub(crate) fn new() -> Self {
        Self { is_notified: AtomicBool::new(false), thread: thread::current() }
    }

    pub(crate) fn unpark(&self) {
        self.is_notified.store(true, SeqCst);
        self.thread.unpark();
    }

    /// Blocks until `deadline`, or until `unpark` has been called since the last return.
    pub(crate) fn park_until(&self, deadline: Option<Instant>) {
        while !self.is_notified.swap(false, SeqCst) {
            match deadline.map(|deadline| deadline.saturating_duration_since(Instant::now())) {
                None => thread::park(),
                Some(timeout) if timeout.is_zero() => return,
                Some(timeout) => thread::park_timeout(timeout),
            }
        }
    }
}

/// Taken only through [`Lock`](crate::locks::Lock).
pub(crate) struct Mutex<T>(std::sync::Mutex<T>);

impl<T> Mutex<T> {
    #[inline]
    pub(crate) fn new(value: T) -> Self {
        Self(std::sync::Mutex::new(value))
    }

    #[inline]
    pub(crate) fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A dashmap whose locks are held only during a callback. Used only through
/// [`LockedMap`](crate::locks::LockedMap).
pub(crate) struct ShardedMap<K, V, S>(DashMap<K, V, S>);

// No callback runs a host's code, so none panics and leaves a value half updated.
impl<K, V, S> UnwindSafe for ShardedMap<K, V, S> {}
impl<K, V, S> RefUnwindSafe for ShardedMap<K, V, S> {}

impl<K: Clone + Eq + Hash, V: Default, S: BuildHasher + Clone + Default> ShardedMap<K, V, S> {
    /// Creates a map with 64 shards. dashmap's default of four per core makes each rehash longer.
    pub(crate) fn new() -> Self {
        Self(DashMap::with_hasher_and_shard_amount(S::default(), 64))
    }

    pub(crate) fn read<R>(&self, key: &K, read: impl FnOnce(&V) -> Option<R>) -> Option<R> {
        read(&*self.0.get(key)?)
    }

    /// Calls `update` on the value of `key`, which is inserted as `V::default()` if it is absent.
    pub(crate) fn update<R>(&self, key: &K, update: impl FnOnce(&mut V) -> R) -> R {
        update(&mut self.0.entry(key.clone()).or_default())
    }

    /// Removes `key` if its value satisfies `predicate`, and shrinks its shard if that is sparse.
    pub(crate) fn remove_if(&self, key: &K, predicate: impl FnOnce(&V) -> bool) {
        self.0.remove_if(key, |_, value| predicate(value));
        let mut shard = self.0.shards()[self.0.determine_map(key)].write();
        let len = shard.len();
        if len < shard.buckets() / 8 {
            shard.shrink_to(2 * len, |(key, _)| self.0.hasher().hash_one(key));
        }
    }

    pub(crate) fn sum_by(&self, count: impl Fn(&V) -> usize) -> usize {
        self.0.iter().map(|entry| count(&entry)).sum()
    }

    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }
}
