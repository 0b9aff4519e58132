//! The result of loading a slot.

use crate::ref_counted::{RefCounted, Word};
use crate::term::Term;

/// A slot's value at one instant, with its word. It owns any pointer in that word, so while it lives
/// the word represents this value and no other.
pub(crate) struct SlotSnapshot {
    /// [`Word::NEVER`] for a counter's sum, which changes while the word stays the same.
    pub(crate) word: Word,
    pub(super) term: Option<Term>,
    /// Set instead of `term` if the term is boxed.
    pub(super) boxed: Option<RefCounted<Term>>,
}

impl SlotSnapshot {
    /// Matches no slot's word.
    pub(crate) const NEVER: Self = Self { word: Word::NEVER, term: None, boxed: None };

    #[inline]
    pub(super) fn new(word: Word, term: Option<Term>) -> Self {
        Self { word, term, boxed: None }
    }

    /// Returns the value, or `None` if the slot was unset.
    #[inline]
    pub(crate) fn term(&self) -> Option<&Term> {
        self.term.as_ref().or(self.boxed.as_deref())
    }
}
