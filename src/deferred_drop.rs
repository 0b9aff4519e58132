//! Controls when a host's object is dropped.
//!
//! Its `Drop` may call this crate, block or panic, and any load can turn out to be its last owner.
//! So an operation that takes a lock, or needs several atomic instructions, runs inside
//! [`defer_drops`]: objects that lose their last owner meanwhile are queued until it returns. Each
//! lock and each update loop takes the [`DeferDropGuard`] as a parameter, so it cannot run outside.
//!
//! The same queue bounds the stack. Objects are dropped recursively up to [`MAX_DEPTH`], and
//! iteratively from there on.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Mutex;
use std::thread;

use crate::sync::per_thread;

const MAX_DEPTH: u32 = 16;

type HostObject = Box<dyn Any + Send + Sync>;

/// A thread's deferred drops. It has no destructor, so it still works while the thread's other
/// thread-locals are dropped.
struct DropQueue {
    is_deferring: Cell<bool>,
    /// The number of nested [`drop_from`](Self::drop_from) calls.
    depth: Cell<u32>,
    /// The number of locks held. Maintained only in builds with debug assertions.
    lock_count: Cell<u32>,
    /// The length of `objects`, readable without a borrow.
    len: Cell<usize>,
    /// Owns no memory while it is empty.
    objects: RefCell<ManuallyDrop<Vec<HostObject>>>,
}

per_thread! {
    static QUEUE: DropQueue = DropQueue {
        is_deferring: Cell::new(false),
        depth: Cell::new(0),
        lock_count: Cell::new(0),
        len: Cell::new(0),
        objects: RefCell::new(ManuallyDrop::new(Vec::new())),
    };
}

/// Runs `work`, and only then drops the host's objects that lost their last owner in it.
#[inline]
pub(crate) fn defer_drops<R>(work: impl FnOnce(&DeferDropGuard) -> R) -> R {
    let guard = DeferDropGuard::set_deferring(true);
    return_after_drop(work(&guard), guard)
}

/// Drops `locals` and returns `result`. If they were dropped at the end of the caller instead, a
/// `Drop` that panics would make Rust leak the caller's return value.
#[inline]
pub(crate) fn return_after_drop<R>(result: R, locals: impl Sized) -> R {
    drop(locals);
    result
}

/// Drops `object` now, or queues it if this thread defers drops.
pub(crate) fn drop_or_defer(object: HostObject) {
    _ = QUEUE.try_with(|queue| {
        let start = queue.len.replace(queue.len.get() + 1);
        queue.objects.borrow_mut().push(object);
        if !queue.is_deferring.get() {
            queue.drop_from(start);
        }
    });
}

/// Proof that this thread defers the drops of a host's objects. See [`defer_drops`].
pub(crate) struct DeferDropGuard {
    was_deferring: bool,
    /// The queue's length when the guard was created. Earlier objects belong to an outer guard.
    start: usize,
    not_send: PhantomData<*const ()>,
}

impl DeferDropGuard {
    #[inline]
    fn set_deferring(is_deferring: bool) -> Self {
        let replace =
            |queue: &DropQueue| (queue.is_deferring.replace(is_deferring), queue.len.get());
        let (was_deferring, start) = QUEUE.try_with(replace).unwrap_or((true, 0));
        Self { was_deferring, start, not_send: PhantomData }
    }

    /// Runs a caller's `closure`, whose own drops must not be deferred.
    #[inline]
    pub(crate) fn suspend<R>(&self, closure: impl FnOnce() -> R) -> R {
        let suspension = Self::set_deferring(false);
        return_after_drop(closure(), suspension)
    }

    /// Drops the objects queued so far, so that a retry loop does not accumulate them. A panic is
    /// still deferred until the guard ends. Must not be called under a lock.
    pub(crate) fn flush(&self) {
        if !QUEUE.try_with(|queue| self.has_pending_drops(queue)).unwrap_or(false) {
            return;
        }
        let drop_queued = || self.suspend(|| QUEUE.try_with(|queue| queue.drop_from(self.start)));
        if let Err(panic) = panic::catch_unwind(AssertUnwindSafe(drop_queued)) {
            drop_or_defer(Box::new(DeferredPanic(Mutex::new(Some(panic)))));
        }
    }

    /// Returns `true` if this is the outermost guard and objects were queued since its creation.
    #[inline]
    fn has_pending_drops(&self, queue: &DropQueue) -> bool {
        queue.len.get() > self.start && !self.was_deferring
    }

    /// Records that a lock is held until the result is dropped.
    #[inline]
    pub(crate) fn count_lock(&self) -> LockDepthGuard<'_> {
        add_to_lock_count(1);
        LockDepthGuard(PhantomData)
    }
}

impl Drop for DeferDropGuard {
    #[inline]
    fn drop(&mut self) {
        _ = QUEUE.try_with(|queue| {
            queue.is_deferring.set(self.was_deferring);
            if self.has_pending_drops(queue) {
                queue.drop_from(self.start);
            }
        });
    }
}

/// Resumes a panic when it is dropped. The mutex only makes it `Sync`.
struct DeferredPanic(Mutex<Option<Box<dyn Any + Send>>>);

impl Drop for DeferredPanic {
    fn drop(&mut self) {
        if let Ok(Some(panic)) = self.0.get_mut().map(Option::take) {
            panic::resume_unwind(panic);
        }
    }
}

impl DropQueue {
    /// Drops the objects from index `start` on. A panic is resumed after the rest are dropped, and
    /// only the first, since a second would abort the process.
    #[cold]
    fn drop_from(&self, start: usize) {
        if self.depth.get() == MAX_DEPTH {
            // The loop of the enclosing call drops them.
            return;
        }
        debug_assert_eq!(self.lock_count.get(), 0, "a host's object is dropped under a lock");
        self.depth.set(self.depth.get() + 1);
        let mut first_panic = None;
        while self.len.get() > start {
            for object in self.split_off(start) {
                let panic = panic::catch_unwind(AssertUnwindSafe(|| drop(object))).err();
                first_panic = first_panic.or(panic);
            }
        }
        self.depth.set(self.depth.get() - 1);
        if let Some(panic) = first_panic.filter(|_| !thread::panicking()) {
            panic::resume_unwind(panic);
        }
    }

    fn split_off(&self, start: usize) -> Vec<HostObject> {
        self.len.set(start);
        let objects: &mut Vec<HostObject> = &mut self.objects.borrow_mut();
        if start == 0 { std::mem::take(objects) } else { objects.split_off(start) }
    }
}

/// Lives as long as a lock is held, so that test builds can assert that nothing is dropped then.
pub(crate) struct LockDepthGuard<'a>(PhantomData<&'a DeferDropGuard>);

impl Drop for LockDepthGuard<'_> {
    #[inline]
    fn drop(&mut self) {
        add_to_lock_count(-1);
    }
}

#[inline]
fn add_to_lock_count(amount: i32) {
    if cfg!(debug_assertions) {
        _ = QUEUE
            .try_with(|queue| queue.lock_count.update(|count| count.wrapping_add_signed(amount)));
    }
}
