//! The two words that an object's operations load: one before their access, and one after a write.

use super::descriptor::Descriptor;
use crate::ref_counted::{AtomicWord, OwnedWord, Tagged, Word};
use crate::waiting::Waiters;

pub(crate) struct Status {
    /// Normally unset, and sealed once the object is erased or abolished. A row also announces its
    /// whole reads and writes here.
    pub(super) state: AtomicWord<Descriptor>,
    pub(crate) waiters: Waiters,
}

impl Status {
    #[inline]
    pub(crate) fn new() -> Self {
        Self { state: AtomicWord::new(Tagged::Immediate(Word::UNSET)), waiters: Waiters::new() }
    }

    /// Returns `true` if the object is alive and no whole read or write is pending.
    #[inline]
    pub(crate) fn is_idle(&self) -> bool {
        self.state.load_raw() == Word::UNSET
    }

    #[inline]
    pub(crate) fn is_erased(&self) -> bool {
        self.state.load_raw() == Word::SEALED
    }

    /// Stores the immediate value `new` if the state is `expected`. Returns `true` if so.
    #[inline]
    pub(super) fn compare_and_set(&self, expected: Word, new: Word) -> bool {
        self.state.compare_exchange(expected, OwnedWord::new(Tagged::Immediate(new))).is_ok()
    }

    /// Erases a variable or an array. An operation in progress is linearized before this.
    pub(crate) fn mark_erased(&self) {
        self.compare_and_set(Word::UNSET, Word::SEALED);
        self.waiters.wake_all();
    }
}
