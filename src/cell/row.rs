//! A row of slots that can also be read or written whole, atomically.
//!
//! Operations that are all in progress at some instant may take effect at that instant in any order.
//! So a whole-row operation has to order only those that *start* after it. Each earlier one is
//! linearized before or after it, as its slot shows.
//!
//! - A whole-row operation takes effect when its descriptor is stored in the status word. An
//!   operation that starts later first *helps*: it applies the descriptor to its own slot. So one slot
//!   costs the same in a row of any length, and any thread can finish for one that is stopped.
//! - A whole-row read first tries an *optimistic read*, as under a seqlock. It stores a token in the
//!   status word, and each operation that starts removes the token. If it is still there at the end,
//!   the read took effect when the token was stored.

use super::Sealed;
use super::descriptor::{Descriptor, Read, Write, load_value};
use super::slot::{Slot, Update, WriteDescriptor};
use super::status::Status;
use crate::deferred_drop::{DeferDropGuard, defer_drops};
use crate::ref_counted::{OwnedWord, RefCounted, Tagged, Word};
use crate::sync::OnceBox;
use crate::term::Term;
use crate::tuning::{self, Backoff, Event};

pub(crate) struct Row {
    pub(crate) slots: Box<[Slot]>,
    pub(crate) status: Status,
}

impl Row {
    #[inline]
    pub(crate) fn new(slots: Box<[Slot]>) -> Self {
        Self { slots, status: Status::new() }
    }

    /// Applies the pending descriptor to the slot at `index`, or removes a reader's token. Must
    /// precede each operation on that slot, unless the status is idle.
    pub(crate) fn help(&self, index: usize) -> Result<(), Sealed> {
        defer_drops(|guard| {
            let state = &self.status.state;
            match state.load_owned(state.load_raw()) {
                (Word::SEALED, _) => return Err(Sealed),
                (token, Tagged::Immediate(_)) => {
                    _ = self.status.compare_and_set(token, Word::UNSET)
                }
                (_, descriptor) => descriptor.apply_to_slot(guard, &self.slots[index], index),
            }
            Ok(())
        })
    }

    /// Applies `descriptor` to every slot, and removes it from the status. The caller owns it, so
    /// its `word` cannot be that of a later one.
    fn finish(&self, guard: &DeferDropGuard, word: Word, descriptor: &Descriptor) {
        for (index, slot) in self.slots.iter().enumerate() {
            descriptor.apply_to_slot(guard, slot, index);
        }
        self.status.compare_and_set(word, Word::UNSET);
    }

    /// Stores `value` in the status, after finishing any descriptor there, and returns its word.
    fn announce(&self, guard: &DeferDropGuard, value: Descriptor) -> Result<Word, Sealed> {
        let (state, mut backoff) = (&self.status.state, Backoff::new());
        let mut new = OwnedWord::new(value);
        let word = new.raw();
        loop {
            let old = state.load_raw();
            if old == Word::SEALED {
                return Err(Sealed);
            } else if !old.is_pointer() {
                let Err(rejected) = state.compare_exchange(old, new) else { return Ok(word) };
                new = rejected;
            }
            // Lets the descriptor's own thread finish, since helping a running thread slows both.
            backoff.pause();
            let current = state.load_raw();
            if current.eq_ignoring_ref_count(old)
                && let (loaded, other @ (Read(_) | Write(_))) = state.load_owned(current)
            {
                self.finish(guard, loaded, &other);
            }
        }
    }

    fn run(&self, guard: &DeferDropGuard, descriptor: Descriptor) -> Result<(), Sealed> {
        self.finish(guard, self.announce(guard, descriptor.clone())?, &descriptor);
        Ok(())
    }

    /// Returns what `build` makes of the values at one instant, with `None` for an unset slot.
    pub(crate) fn read_all(
        &self,
        guard: &DeferDropGuard,
        build: impl Fn(&mut dyn ExactSizeIterator<Item = Option<Term>>) -> Term,
    ) -> Result<Term, Sealed> {
        let (status, mut backoff) = (&self.status, Backoff::new());
        for _ in 0..tuning::optimistic_reads() {
            // Two readers never share a token, since they could see two writes in opposite orders.
            let token = Word::token();
            if status.compare_and_set(Word::UNSET, token) {
                let result = build(&mut self.slots.iter().map(load_value));
                if status.compare_and_set(token, Word::UNSET) {
                    tuning::record_event(Event::OptimisticRead);
                    return Ok(result);
                }
            }
            backoff.pause();
        }
        let values = RefCounted::new(Box::from_iter(self.slots.iter().map(|_| OnceBox::new())));
        self.run(guard, Read(values.clone()))?;
        tuning::record_event(Event::HelpedRead);
        Ok(build(&mut values.iter().map(|value| value.get().expect("every slot was read").clone())))
    }

    /// Sets every slot at one instant. `values` is a compound term with an argument for each.
    pub(crate) fn write_all(&self, guard: &DeferDropGuard, values: Term) -> Result<(), Sealed> {
        self.run(guard, Write(RefCounted::new(WriteDescriptor::new(values, self.slots.len()))))?;
        self.status.waiters.wake_all();
        Ok(())
    }

    /// Seals the status, which is where it takes effect, unless that is sealed already. Then seals
    /// the slots, which drops their terms and keeps late writers from storing others.
    pub(crate) fn abolish(&self, guard: &DeferDropGuard) {
        let (Ok(_) | Err(Sealed)) = self.announce(guard, Tagged::Immediate(Word::SEALED));
        self.status.waiters.wake_all();
        for slot in &self.slots {
            let (Ok(()) | Err(Sealed)) = slot.update(guard, |_| Update::Seal(()));
        }
    }
}
