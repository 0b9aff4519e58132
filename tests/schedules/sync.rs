//! The shipped primitives, each calling the hook before it touches shared memory.

use std::cell::Cell;
use std::hash::{BuildHasher, Hash};
use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::hook::{self, Access};
use crate::reached::{Event, record_event};

#[allow(dead_code, unused_imports, unused_macros)]
#[path = "../../src/sync.rs"]
mod real;

pub(crate) use crate::locals::per_thread;
/// A count has no hook. No thread waits for one, so a halt beside it is a halt at the nearest word.
pub(crate) use real::{ArcSwapGuard, Count};

/// Methods that call the hook and then the real method of the same name.
macro_rules! hooked {
    ($($access:ident fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        pub(crate) fn $name(&self, $($argument: $type),*) -> $result {
            hook::before(Access::$access);
            self.0.$name($($argument),*)
        }
    )*};
}

pub struct Atomic<A>(A);

include!("../../loom_tests/try_update.rs");

macro_rules! atomics {
    ($($name:ident: $value:ty $(, $arithmetic:ident)*;)*) => {$(
        pub(crate) type $name = Atomic<real::$name>;

        #[allow(dead_code, reason = "not every width needs every method")]
        impl $name {
            pub(crate) fn new(value: $value) -> Self {
                Self(real::$name::new(value))
            }

            pub(crate) fn get_mut(&mut self) -> &mut $value {
                self.0.get_mut()
            }

            define_try_update!($value);

            hooked! {
                Other fn load(order: Ordering) -> $value;
                Other fn store(value: $value, order: Ordering) -> ();
                Other fn swap(value: $value, order: Ordering) -> $value;
                CompareExchange fn compare_exchange(
                    expected: $value, new: $value, success: Ordering, failure: Ordering
                ) -> Result<$value, $value>;
                $(Other fn $arithmetic(operand: $value, order: Ordering) -> $value;)*
            }
        }
    )*};
}

atomics! {
    AtomicU8: u8, fetch_add;
    AtomicU16: u16;
    AtomicU64: u64, fetch_add, fetch_sub, fetch_or, fetch_and;
}

pub(crate) fn yield_now() {
    record_event(Event::Yielded);
    hook::before(Access::Blocked);
}

pub(crate) fn zeroed<A: bytemuck::Zeroable>(len: usize) -> Option<Box<[Atomic<A>]>> {
    Some(real::zeroed(len)?.into_iter().map(Atomic).collect())
}

pub(crate) struct OnceBox<T>(real::OnceBox<T>);

impl<T> OnceBox<T> {
    pub(crate) fn new() -> Self {
        Self(real::OnceBox::new())
    }

    pub(crate) fn get(&self) -> Option<&T> {
        // A value that is there stays, so no schedule could change that answer.
        self.0.get().or_else(|| {
            hook::before(Access::Other);
            self.0.get()
        })
    }

    pub(crate) fn get_or_init(&self, make: impl FnOnce() -> Box<T>) -> &T {
        if self.0.get().is_none() {
            hook::before(Access::Other);
        }
        self.0.get_or_init(|| {
            let value = make();
            // Publishing the value is a second access.
            hook::before(Access::CompareExchange);
            value
        })
    }
}

/// Reads have no hook: the one before the write shows a cell that is named too early.
pub(crate) struct Once<T>(real::Once<T>);

impl<T> Once<T> {
    pub(crate) fn new() -> Self {
        Self(real::Once::new())
    }

    pub(crate) fn get(&self) -> Option<&T> {
        self.0.get()
    }

    pub(crate) fn get_or_init(&self, make: impl FnOnce() -> T) -> &T {
        hook::before(Access::Other);
        record_event(Event::CellFilled);
        assert!(self.0.get().is_none(), "a cell has two writers, so one could have to wait");
        self.0.get_or_init(make)
    }
}

pub(crate) struct Arena<T>(real::Arena<T>);

impl<T> Arena<T> {
    pub(crate) fn new() -> Self {
        Self(real::Arena::new())
    }

    pub(crate) fn get(&self, index: usize) -> Option<&T> {
        self.0.get(index)
    }

    pub(crate) fn push(&self, value: T) -> usize {
        hook::before(Access::Other);
        self.0.push_with(|_| {
            // The index is taken and the entry not yet written: where a queue would block.
            hook::before(Access::Other);
            value
        })
    }
}

pub(crate) struct LazyArcSwap<T>(real::LazyArcSwap<T>);

impl<T> LazyArcSwap<T> {
    pub(crate) fn empty() -> Self {
        Self(real::LazyArcSwap::empty())
    }

    hooked! {
        Other fn load() -> ArcSwapGuard<T>;
        CompareExchange fn compare_and_set(expected: &ArcSwapGuard<T>, value: Option<Arc<T>>) -> bool;
    }
}

/// Parks in the hook, which detects that no thread is left to unpark it.
pub(crate) struct Parker(Arc<AtomicBool>);

thread_local! {
    /// Set when a park ends without an unpark. The wait's condition must then end the wait. A wait
    /// that has no condition is unwound when it parks again.
    pub static IS_WAIT_CANCELLED: Cell<bool> = const { Cell::new(false) };
}

impl Parker {
    pub(crate) fn new() -> Self {
        Self(Arc::default())
    }

    pub(crate) fn unpark(&self) {
        hook::before(Access::Other);
        self.0.store(true, SeqCst);
    }

    pub(crate) fn park_until(&self, deadline: Option<Instant>) {
        assert!(deadline.is_none(), "a seed could not repeat a timeout");
        if IS_WAIT_CANCELLED.get() {
            std::panic::resume_unwind(Box::new("abandoned"));
        }
        hook::before(Access::Park(&self.0));
        match self.0.swap(false, SeqCst) {
            true => record_event(Event::Woken),
            false => IS_WAIT_CANCELLED.set(true),
        }
    }
}

/// A cooperative lock taken before a real one: blocking with the only permit would stop every thread.
#[derive(Default)]
struct CooperativeLock(AtomicBool);

struct CooperativeGuard<'a>(&'a CooperativeLock);

impl CooperativeLock {
    fn enter(&self) -> CooperativeGuard<'_> {
        hook::before(Access::Other);
        while self.0.swap(true, SeqCst) {
            record_event(Event::WaitedForLock);
            hook::before(Access::Blocked);
        }
        CooperativeGuard(self)
    }
}

impl Drop for CooperativeGuard<'_> {
    fn drop(&mut self) {
        hook::before(Access::Other);
        self.0.0.store(false, SeqCst);
    }
}

pub(crate) struct Mutex<T>(real::Mutex<T>, CooperativeLock);

pub(crate) struct MutexGuard<'a, T> {
    real: real::MutexGuard<'a, T>,
    _cooperative_guard: CooperativeGuard<'a>,
}

impl<T> Mutex<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(real::Mutex::new(value), CooperativeLock::default())
    }

    pub(crate) fn lock(&self) -> MutexGuard<'_, T> {
        MutexGuard { _cooperative_guard: self.1.enter(), real: self.0.lock() }
    }
}

impl<T> Deref for MutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.real
    }
}

impl<T> DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.real
    }
}

/// The real dashmap, behind one cooperative lock for all its shards.
pub(crate) struct ShardedMap<K, V, S>(real::ShardedMap<K, V, S>, CooperativeLock);

impl<K: Clone + Eq + Hash, V: Default, S: BuildHasher + Clone + Default> ShardedMap<K, V, S> {
    pub(crate) fn new() -> Self {
        Self(real::ShardedMap::new(), CooperativeLock::default())
    }

    pub(crate) fn read<R>(&self, key: &K, read: impl FnOnce(&V) -> Option<R>) -> Option<R> {
        let _cooperative_guard = self.1.enter();
        self.0.read(key, read)
    }

    pub(crate) fn update<R>(&self, key: &K, update: impl FnOnce(&mut V) -> R) -> R {
        let _cooperative_guard = self.1.enter();
        self.0.update(key, update)
    }

    pub(crate) fn remove_if(&self, key: &K, predicate: impl FnOnce(&V) -> bool) {
        let _cooperative_guard = self.1.enter();
        self.0.remove_if(key, predicate);
    }

    pub(crate) fn sum_by(&self, count: impl Fn(&V) -> usize) -> usize {
        let _cooperative_guard = self.1.enter();
        self.0.sum_by(count)
    }

    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }
}
