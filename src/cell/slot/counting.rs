//! A slot's fast paths for immediate values and counters. After `false`, `None` or `NotAdded` the
//! value is unchanged, and the caller takes a slower path, ultimately [`Slot::update`].
//!
//! An *immediate value* is encoded in the slot's atomic word itself. A slot is *hot* if sampling
//! finds that several threads often add to it. It is then *inflated*: its word points to a
//! [`Counter`], in which the slot has a *lane* and each thread adds to its own *stripe*.

use std::mem::ManuallyDrop;
use std::slice;

use super::{Immediate, Inflated, Slot};
use crate::cell::counter::{Counter, registry};
use crate::deferred_drop::{DeferDropGuard, defer_drops};
use crate::ref_counted::{OwnedWord, RefCounted, Word};
use crate::tuning::{self, Backoff, INFLATE_ATTEMPTS};

/// The result of [`Slot::try_add`].
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum AddOutcome {
    Added,
    /// It was added to the word, and is the one addition in about 256 that the caller records, to find
    /// out whether the slot is hot.
    AddedAndSampled,
    NotAdded,
}

/// Returns `true` if a slot's `word` is [`Inflated`], which is the pointer of kind 2.
#[inline(always)]
fn is_inflated(word: Word) -> bool {
    word.is_pointer_of_kind(2)
}

impl Slot {
    /// Returns the number that selects this slot's lane in a counter.
    #[inline(always)]
    pub(super) fn get_cell_index(&self) -> usize {
        self.address() / size_of::<Self>()
    }

    /// Replaces the immediate value `old` with the immediate value `new`, in one compare-and-swap.
    #[inline(always)]
    fn try_replace(&self, old: Word, new: Word) -> bool {
        // Neither word owns anything, and a drop would be a call.
        ManuallyDrop::new(self.word.compare_exchange(old, OwnedWord::new(Immediate(new)))).is_ok()
    }

    /// Replaces a number or an atom in the word with what `next` returns for it. Returns the old
    /// word.
    #[inline(always)]
    fn replace_constant(&self, next: impl Fn(Word) -> Option<Word>) -> Option<Word> {
        let mut backoff = Backoff::new();
        loop {
            let old = self.load_raw();
            if self.try_replace(old, next(old)?) {
                return Some(old);
            }
            backoff.pause();
        }
    }

    /// Writes the immediate value `new` if the word holds a number or an atom.
    #[inline(always)]
    pub(crate) fn try_store_immediate(&self, new: Word) -> bool {
        self.replace_constant(|old| old.is_constant().then_some(new)).is_some()
    }

    /// Writes the immediate value `new` if the word holds the immediate value `expected`.
    #[inline(always)]
    pub(crate) fn compare_exchange_immediate(&self, expected: Word, new: Word) -> bool {
        self.replace_constant(|old| (old == expected).then_some(new)).is_some()
    }

    /// Adds `amount` to the integer in the word, in a compare-and-swap loop, and returns the old
    /// integer. Returns `None` unless it, `amount` and the sum are all immediate integers.
    #[inline(always)]
    pub(crate) fn fetch_add(&self, amount: i64) -> Option<i64> {
        self.replace_constant(|old| old.checked_add(amount))?.integer()
    }

    /// Returns `true` if the word holds an immediate integer or points to a counter.
    #[inline]
    pub(crate) fn holds_countable(&self) -> bool {
        let word = self.load_raw();
        word.integer().is_some() || is_inflated(word)
    }

    /// Adds `amount` to this thread's stripe or to the word, if one compare-and-swap can.
    #[inline(always)]
    pub(crate) fn try_add(&self, amount: i64) -> AddOutcome {
        let old = self.load_raw();
        if old.is_pointer() {
            // The kind of pointer needs no check: only a counter's word is a registered ID.
            if registry::try_add(old.without_ref_count().0, self.get_cell_index(), amount) {
                return AddOutcome::Added;
            }
        } else if old.checked_add(amount).is_some_and(|sum| self.try_replace(old, sum)) {
            return if tuning::is_sample_due() {
                AddOutcome::AddedAndSampled
            } else {
                AddOutcome::Added
            };
        }
        AddOutcome::NotAdded
    }

    /// Follows a failed [`try_add`](Self::try_add): retries on the word, or registers a stripe.
    #[inline]
    pub(crate) fn add_slow(&self, amount: i64) -> bool {
        if self.load_raw().integer().is_some() {
            // Another thread's compare-and-swap won.
            Backoff::new().pause();
        }
        self.fetch_add(amount).is_some() || self.register_and_add(amount)
    }

    /// Adds `amount` to a stripe or to the word, and gives the slot its own counter if it is hot.
    /// Stores call this. `SlotRef::add` does not, since an array inflates a whole block of slots.
    #[inline(always)]
    pub(crate) fn add(&self, amount: i64) -> bool {
        let outcome = self.try_add(amount);
        if outcome == AddOutcome::AddedAndSampled {
            self.record_sample();
        }
        outcome != AddOutcome::NotAdded || self.add_slow(amount)
    }

    #[cold]
    fn register_and_add(&self, amount: i64) -> bool {
        // The word may point to a term instead, and this load may become its last owner.
        defer_drops(|_| {
            let (word, Inflated(counter)) = self.word.load_owned(self.load_raw()) else {
                return false;
            };
            registry::register_and_add(
                &counter,
                word.without_ref_count().0,
                self.get_cell_index(),
                amount,
            )
        })
    }

    /// Records a sampled addition, and gives the slot a counter of its own if it is hot.
    #[cold]
    pub(crate) fn record_sample(&self) {
        if tuning::should_stripe_slot(self.address()) {
            defer_drops(|guard| Self::inflate(guard, slice::from_ref(self)));
        }
    }

    /// Makes each of `slots` that holds an immediate integer, or a lane of an older counter, a lane
    /// of one new counter. It skips a slot after a few failed attempts, since the slot's additions
    /// are then sampled again.
    pub(in crate::cell) fn inflate(guard: &DeferDropGuard, slots: &[Self]) {
        let first_index = slots[0].get_cell_index();
        let counter = RefCounted::new(Counter::new(first_index..first_index + slots.len()));
        for slot in slots {
            slot.deflate(guard);
            let mut new = OwnedWord::new(Inflated(counter.clone()));
            for _ in 0..INFLATE_ATTEMPTS {
                let old = slot.load_raw();
                let Some(base) = old.integer() else { break };
                counter.set_base(slot.get_cell_index(), base);
                let Err(rejected) = slot.word.compare_exchange(old, new) else { break };
                new = rejected;
            }
        }
    }

    /// Closes the slot's lane, if it has one, and moves the value back into the word.
    pub(in crate::cell) fn deflate(&self, _guard: &DeferDropGuard) {
        if is_inflated(self.load_raw()) {
            _ = self.load_for_update();
        }
    }
}
