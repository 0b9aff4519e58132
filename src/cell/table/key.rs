//! How an entry stores its key.

use std::sync::Arc;

use crate::cell::{Slot, Update};
use crate::deferred_drop::DeferDropGuard;
use crate::term::Term;

pub(super) enum StoredKey {
    /// Stays in its tombstone until the generation is dropped, and can be given a value again.
    Direct(Term),
    /// A large key, or one with a host's object, must be freed when it is removed. So it has a slot,
    /// which the entry's copies share. Removal unsets that slot: the key is *released*.
    Indirect(Arc<Slot>),
}

/// A key that is borrowed from an entry or from a caller.
#[derive(Clone, Copy)]
pub(super) enum Key<'a> {
    Integer(i64),
    Term(&'a Term),
    Indirect(&'a Arc<Slot>),
}

impl StoredKey {
    #[inline]
    pub(super) fn new(key: Key) -> Self {
        match key {
            Key::Integer(integer) => Self::Direct(integer.into()),
            Key::Term(term) if term.is_small_without_handles() => Self::Direct(term.clone()),
            Key::Term(term) => Self::Indirect(Arc::new(Slot::from_term(term))),
            Key::Indirect(slot) => Self::Indirect(slot.clone()),
        }
    }

    #[inline]
    pub(super) fn as_key(&self) -> Key<'_> {
        match self {
            Self::Direct(term) => Key::Term(term),
            Self::Indirect(slot) => Key::Indirect(slot),
        }
    }
}

impl Key<'_> {
    /// Calls `callback` with the key as a term. Returns `None` if the key is released.
    pub(super) fn with_term<R>(self, callback: impl FnOnce(&Term) -> R) -> Option<R> {
        match self {
            Self::Integer(integer) => Some(callback(&integer.into())),
            Self::Term(term) => Some(callback(term)),
            Self::Indirect(slot) => slot.read(|term| term.map(callback)).ok()?,
        }
    }

    /// Returns `None` if the key is released.
    #[inline]
    pub(super) fn seeded_hash(self) -> Option<u64> {
        match self {
            Self::Integer(integer) => Some(Term::from(integer).seeded_hash()),
            _ => self.with_term(Term::seeded_hash),
        }
    }

    /// Returns `true` if the key is identical to `other`. A released key matches nothing.
    #[inline]
    pub(super) fn matches(self, other: &Term) -> bool {
        match self {
            Self::Integer(integer) => other.as_integer() == Some(integer),
            Self::Term(term) => term == other,
            Self::Indirect(_) => self.with_term(|term| term == other) == Some(true),
        }
    }

    #[inline]
    pub(super) fn as_integer(self) -> Option<i64> {
        match self {
            Self::Integer(integer) => Some(integer),
            Self::Term(term) => term.as_integer(),
            Self::Indirect(_) => None,
        }
    }

    /// Returns the heap bytes that a tombstone with this key keeps alive.
    #[inline]
    pub(super) fn retained_bytes(self) -> usize {
        if let Self::Term(term) = self { term.heap_bytes() } else { 0 }
    }

    /// Frees an indirect key. Its entry must be a tombstone.
    #[inline]
    pub(super) fn release(self, guard: &DeferDropGuard) {
        if let Self::Indirect(slot) = self {
            slot.update(guard, |_| Update::Store(None, ())).expect("a key's slot is never sealed");
        }
    }
}
