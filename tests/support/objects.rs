//! A host's objects, which tell when they are dropped.

use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use nonlogical::{Handle, Object, Term};

struct OnDrop<F: FnOnce()>(Option<F>);

impl<F: FnOnce() + Send + Sync + 'static> Object for OnDrop<F> {
    fn kind(&self) -> &'static str {
        "probe"
    }
}

impl<F: FnOnce()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0.take().expect("dropped once")();
    }
}

/// A handle to a host's object that calls `action` when it is dropped.
pub fn on_drop(action: impl FnOnce() + Send + Sync + 'static) -> Term {
    Handle::new(OnDrop(Some(action))).into()
}

/// Counts the drops of the objects that it makes.
#[derive(Clone, Default)]
pub struct Drops(Arc<AtomicUsize>);

impl Drops {
    pub fn count(&self) -> usize {
        self.0.load(SeqCst)
    }

    pub fn object(&self) -> Term {
        self.object_that(|| ())
    }

    /// It counts once `action` has returned.
    pub fn object_that(&self, action: impl FnOnce() + Send + Sync + 'static) -> Term {
        let drops = self.clone();
        on_drop(move || {
            action();
            drops.0.fetch_add(1, SeqCst);
        })
    }

    /// It counts, and then panics without a message.
    pub fn panicking_object(&self) -> Term {
        let drops = self.clone();
        on_drop(move || {
            drops.0.fetch_add(1, SeqCst);
            resume_unwind(Box::new("in a host's drop"));
        })
    }
}
