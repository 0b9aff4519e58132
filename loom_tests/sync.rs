//! Mocks of the primitives in `src/sync.rs`, built on loom's.
//!
//! Loom switches threads only just before one of its own operations, so such an operation and the
//! plain code after it are atomic together.
#![allow(dead_code)]

use std::cell::Cell;
use std::collections::HashMap;
use std::hash::{BuildHasher, Hash};
use std::sync::atomic::Ordering::{self, AcqRel, Acquire, Relaxed, SeqCst};
use std::sync::{self, Arc, OnceLock};
use std::time::Instant;

/// The real one. An entry holds a loom atomic, which shows whether it was properly published.
pub use boxcar::Vec as Arena;
pub use loom::sync::MutexGuard;

pub(crate) use crate::locals::per_thread;

use crate::tuning::{self, Event};

include!("try_update.rs");

macro_rules! atomic {
    ($($name:ident: $value:ty, $($modify:ident)*;)*) => {$(
        #[derive(Default)]
        pub struct $name(loom::sync::atomic::$name, sync::atomic::$name);

        impl $name {
            pub fn new(value: $value) -> Self {
                Self(loom::sync::atomic::$name::new(value), value.into())
            }

            /// For a word, which only compare-and-swaps change. It keeps a plain copy, since a word
            /// is also dropped while a failed model unwinds, when loom can do nothing.
            pub fn get_mut(&mut self) -> &mut $value {
                self.1.get_mut()
            }

            /// Loom lets a `SeqCst` load be stale, as an `Acquire` one may be. An exchange that
            /// changes nothing reads the newest value, and synchronises no more than the load would.
            pub fn load(&self, order: Ordering) -> $value {
                if order != SeqCst {
                    return self.0.load(order);
                }
                let unlikely = <$value>::MAX;
                self.0.compare_exchange(unlikely, unlikely, Acquire, Acquire).unwrap_or_else(|it| it)
            }

            /// A swap, so that all writes to the atomic fall in one order.
            pub fn store(&self, value: $value, order: Ordering) {
                self.0.swap(value, order);
            }

            pub fn compare_exchange(
                &self,
                expected: $value,
                new: $value,
                success: Ordering,
                failure: Ordering,
            ) -> Result<$value, $value> {
                self.0.compare_exchange(expected, new, success, failure).inspect(|_| self.1.store(new, Relaxed))
            }

            define_try_update!($value);

            $(pub fn $modify(&self, value: $value, order: Ordering) -> $value {
                self.0.$modify(value, order)
            })*
        }
    )*};
}

atomic! {
    AtomicU8: u8, swap fetch_add;
    AtomicU16: u16, ;
    AtomicU64: u64, swap fetch_add fetch_sub fetch_or fetch_and;
}

thread_local! {
    /// Whether new counts are loom's atomics. Otherwise each clone of a term would multiply the
    /// schedules of every model.
    pub static MODELS_COUNTS: Cell<bool> = const { Cell::new(false) };
}

/// The alignment marks its block for `crate::allocator`.
#[repr(align(64))]
pub struct Count {
    plain: sync::atomic::AtomicU64,
    modelled: Option<(loom::sync::atomic::AtomicU64, loom::alloc::Track<()>)>,
    is_freed: sync::atomic::AtomicBool,
}

impl std::panic::RefUnwindSafe for Count {}

impl Count {
    pub fn new(count: u64) -> Self {
        let modelled = MODELS_COUNTS.get().then(|| (count.into(), loom::alloc::Track::new(())));
        Self { plain: count.into(), modelled, is_freed: false.into() }
    }

    fn access<R>(
        &self,
        modelled: impl FnOnce(&loom::sync::atomic::AtomicU64) -> R,
        plain: impl FnOnce(&sync::atomic::AtomicU64) -> R,
    ) -> R {
        if std::thread::panicking() {
            return plain(&self.plain);
        }
        let result = self.modelled.as_ref().map(|(count, _)| modelled(count));
        assert!(!self.is_freed.load(Relaxed), "a count is used after its block was freed");
        result.unwrap_or(plain(&self.plain))
    }

    pub fn load(&self, order: Ordering) -> u64 {
        self.access(|count| count.load(order), |count| count.load(order))
    }

    pub fn store(&self, new: u64, order: Ordering) {
        self.access(|count| count.store(new, order), |count| count.store(new, order));
    }

    pub fn fetch_add(&self, more: u64, order: Ordering) -> u64 {
        self.access(|count| count.fetch_add(more, order), |count| count.fetch_add(more, order))
    }

    pub fn fetch_sub(&self, less: u64, order: Ordering) -> u64 {
        self.access(|count| count.fetch_sub(less, order), |count| count.fetch_sub(less, order))
    }
}

impl Drop for Count {
    fn drop(&mut self) {
        // A write that the compiler cannot leave out for coming just before the block is freed.
        std::hint::black_box(&self.is_freed).store(true, Relaxed);
        if std::thread::panicking() {
            std::mem::forget(self.modelled.take());
        }
    }
}

pub fn yield_now() {
    tuning::record_event(Event::Yielded);
    loom::thread::yield_now();
}

pub fn zeroed<T: Default>(len: usize) -> Option<Box<[T]>> {
    Some((0..len).map(|_| T::default()).collect())
}

/// A value behind an acquire-release flag, so a load of it may be stale.
pub struct OnceBox<T> {
    is_set: AtomicU8,
    value: OnceLock<Box<T>>,
}

impl<T> OnceBox<T> {
    pub fn new() -> Self {
        Self { is_set: AtomicU8::new(0), value: OnceLock::new() }
    }

    pub fn get(&self) -> Option<&T> {
        (self.is_set.load(Acquire) == 1).then(|| self.filled())
    }

    pub fn get_or_init(&self, make: impl FnOnce() -> Box<T>) -> &T {
        self.get().unwrap_or_else(|| {
            _ = self.set(make());
            self.filled()
        })
    }

    pub fn set(&self, value: Box<T>) -> Result<(), Box<T>> {
        _ = self.is_set.compare_exchange(0, 1, AcqRel, Acquire);
        self.value.set(value)
    }

    fn filled(&self) -> &T {
        self.value.get().unwrap()
    }
}

/// The shipped one would make a second writer spin, so here there must be none.
pub struct Once<T>(OnceBox<T>);

impl<T> Once<T> {
    pub fn new() -> Self {
        Self(OnceBox::new())
    }

    pub fn get(&self) -> Option<&T> {
        self.0.get()
    }

    pub fn get_or_init(&self, make: impl FnOnce() -> T) -> &T {
        assert!(self.0.set(Box::new(make())).is_ok(), "a write-once cell has a second writer");
        self.0.filled()
    }
}

/// Made with its first value, as the shipped one is.
pub struct LazyArcSwap<T>(OnceBox<Pointer<T>>);

/// arc-swap, as one atomic pointer whose loads take a reference atomically.
struct Pointer<T> {
    address: AtomicU64,
    current: sync::Mutex<Option<Arc<T>>>,
}

/// The outer `None` is for a swap that was not made yet.
pub struct ArcSwapGuard<T>(Option<Option<Arc<T>>>);

fn address<T>(value: &Option<Arc<T>>) -> u64 {
    value.as_ref().map_or(0, |value| Arc::as_ptr(value).addr() as u64)
}

impl<T> Pointer<T> {
    fn new(value: Option<Arc<T>>) -> Self {
        Self { address: AtomicU64::new(address(&value)), current: sync::Mutex::new(value) }
    }

    fn load(&self) -> Option<Arc<T>> {
        self.address.load(SeqCst);
        self.current.lock().unwrap().clone()
    }

    fn compare_and_set(&self, expected: &Option<Arc<T>>, mut value: Option<Arc<T>>) -> bool {
        let outcome =
            self.address.compare_exchange(address(expected), address(&value), SeqCst, SeqCst);
        if outcome.is_ok() {
            std::mem::swap(&mut *self.current.lock().unwrap(), &mut value);
        }
        outcome.is_ok()
    }
}

impl<T> LazyArcSwap<T> {
    pub fn empty() -> Self {
        Self(OnceBox::new())
    }

    pub fn load(&self) -> ArcSwapGuard<T> {
        ArcSwapGuard(self.0.get().map(Pointer::load))
    }

    pub fn compare_and_set(&self, expected: &ArcSwapGuard<T>, value: Option<Arc<T>>) -> bool {
        match &expected.0 {
            Some(expected) => self.0.filled().compare_and_set(expected, value),
            None => self.0.set(Box::new(Pointer::new(value))).is_ok(),
        }
    }
}

impl<T> ArcSwapGuard<T> {
    pub fn get(&self) -> Option<&T> {
        self.0.as_ref()?.as_deref()
    }
}

/// Never wakes by itself, so loom reports a lost wake-up as a deadlock.
#[derive(Default)]
pub struct Parker {
    is_notified: loom::sync::Mutex<bool>,
    condvar: loom::sync::Condvar,
}

impl Parker {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn unpark(&self) {
        *self.is_notified.lock().unwrap() = true;
        self.condvar.notify_one();
    }

    pub fn park_until(&self, deadline: Option<Instant>) {
        if let Some(deadline) = deadline {
            // So the wait times out wherever loom next lets this thread run.
            return assert!(deadline <= Instant::now(), "a model has no clock");
        }
        let mut is_notified = self.is_notified.lock().unwrap();
        while !std::mem::take(&mut *is_notified) {
            tuning::record_event(Event::Slept);
            is_notified = self.condvar.wait(is_notified).unwrap();
        }
    }
}

pub struct Mutex<T>(loom::sync::Mutex<T>);

impl<T> Mutex<T> {
    pub fn new(value: T) -> Self {
        Self(loom::sync::Mutex::new(value))
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        tuning::record_event(Event::Locked);
        self.0.lock().unwrap()
    }
}

/// dashmap, as two shards behind mutexes.
pub struct ShardedMap<K, V, S> {
    shards: Vec<Mutex<HashMap<K, V>>>,
    hasher: S,
}

impl<K: Clone + Eq + Hash, V: Default, S: BuildHasher + Default> ShardedMap<K, V, S> {
    pub fn new() -> Self {
        Self { shards: (0..2).map(|_| Mutex::new(HashMap::new())).collect(), hasher: S::default() }
    }

    fn lock_shard(&self, key: &K) -> MutexGuard<'_, HashMap<K, V>> {
        self.shards[self.hasher.hash_one(key) as usize % self.shards.len()].lock()
    }

    pub fn read<R>(&self, key: &K, read: impl FnOnce(&V) -> Option<R>) -> Option<R> {
        read(self.lock_shard(key).get(key)?)
    }

    pub fn update<R>(&self, key: &K, update: impl FnOnce(&mut V) -> R) -> R {
        update(self.lock_shard(key).entry(key.clone()).or_default())
    }

    pub fn remove_if(&self, key: &K, predicate: impl FnOnce(&V) -> bool) {
        let mut shard = self.lock_shard(key);
        if shard.get(key).is_some_and(predicate) {
            shard.remove(key);
        }
    }

    pub fn sum_by(&self, count: impl Fn(&V) -> usize) -> usize {
        self.shards.iter().map(|shard| shard.lock().values().map(&count).sum::<usize>()).sum()
    }

    pub fn clear(&mut self) {
        self.shards.clear();
    }
}
