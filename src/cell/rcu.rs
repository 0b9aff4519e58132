//! The arc-swap beside a word, for a value that several threads keep reading.
//!
//! Taking a reference writes the word, and releasing it writes the count, so readers of one value
//! contend for two cache lines. A load from arc-swap writes neither. But each write to an arc-swap
//! visits every thread that has used one, so a value is *shared*, or moved there, only once it is read
//! far more often than written.
//!
//! The reader that shares it fills the arc-swap, if that is empty, and then replaces the pointer with a
//! [serial number](Word::shared). The thread that replaces that number clears the arc-swap. So a thread
//! that stops in between only keeps later values from being shared.

use std::sync::Arc;

use crate::deferred_drop::defer_drops;
use crate::ref_counted::{AtomicWord, OwnedWord, Tagged, Word};
use crate::sync::{ArcSwapGuard, LazyArcSwap};
use crate::tuning::{self, Event};

pub(super) struct RcuCell<T>(LazyArcSwap<(Word, T)>);

/// A borrow of the arc-swap's contents.
pub(super) struct RcuGuard<T>(ArcSwapGuard<(Word, T)>);

impl<T> RcuGuard<T> {
    /// Returns the value for `serial`, which was loaded first, or `None` if the word has changed since.
    #[inline]
    pub(super) fn get(&self, serial: Word) -> Option<&T> {
        let (_, value) = self.0.get().filter(|(stored_serial, _)| *stored_serial == serial)?;
        tuning::record_event(Event::SharedRead);
        Some(value)
    }
}

impl<T> RcuCell<T> {
    #[inline]
    pub(super) fn new() -> Self {
        Self(LazyArcSwap::empty())
    }

    /// Tries once to share `value`, which was `loaded` from `cell`. The caller keeps its reference.
    #[cold]
    pub(super) fn share<A, B, C, D>(
        &self,
        cell: &AtomicWord<Tagged<A, B, C, D>>,
        loaded: Word,
        value: T,
    ) {
        defer_drops(|_| {
            let (serial, old) = (Word::shared(), self.0.load());
            if old.get().is_none() && self.0.compare_and_set(&old, Some(Arc::new((serial, value))))
            {
                match cell.compare_exchange(loaded, OwnedWord::new(Tagged::Immediate(serial))) {
                    Ok(_) => tuning::record_event(Event::Shared),
                    Err(_) => self.clear(),
                }
            }
        });
    }

    #[inline]
    pub(super) fn load(&self) -> RcuGuard<T> {
        RcuGuard(self.0.load())
    }

    /// Clears the arc-swap if the `old` word was its serial number. Called after each write.
    #[inline]
    pub(super) fn clear_if_replaced(&self, old: Word) {
        if old.is_shared() {
            self.clear();
        }
    }

    /// Cannot fail, since no other thread changes the arc-swap while it is full.
    #[cold]
    fn clear(&self) {
        self.0.compare_and_set(&self.0.load(), None);
    }
}
