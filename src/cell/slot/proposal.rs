//! Writes one slot's part of a whole-row write exactly once, however many threads help.
//!
//! A helper can be stopped for any time before its compare-and-swap, and the word may have returned
//! to the same immediate value by then. So it only *proposes*: it stores a descriptor that means "the
//! new value if this is the first proposal to be decided, else the old value". A late proposal finds
//! the outcome decided, and changes nothing. This is the RDCSS (restricted double-compare
//! single-swap) of Harris, Fraser and Pratt's multi-word compare-and-swap.

use std::sync::atomic::Ordering::SeqCst;

use smallvec::SmallVec;

use super::{Proposed, Slot, Update, encode_borrowed};
use crate::cell::Sealed;
use crate::deferred_drop::DeferDropGuard;
use crate::ref_counted::Tagged::Immediate;
use crate::ref_counted::{OwnedWord, RefCounted, Word};
use crate::sync::AtomicU64;
use crate::term::Term;
use crate::tuning::{self, Event};

const UNDECIDED: u64 = Word::NEVER.0;

/// A whole-row write.
pub(in crate::cell) struct WriteDescriptor {
    /// A compound term with an argument for each slot.
    values: Term,
    /// For each slot, the token of the proposal that took effect.
    outcomes: SmallVec<AtomicU64, 4>,
}

impl WriteDescriptor {
    pub(in crate::cell) fn new(values: Term, slot_count: usize) -> Self {
        let mut outcomes = SmallVec::new();
        outcomes.resize_with(slot_count, || AtomicU64::new(UNDECIDED));
        Self { values, outcomes }
    }

    fn is_decided(&self, index: usize) -> bool {
        self.outcomes[index].load(SeqCst) != UNDECIDED
    }
}

/// One helper's proposal to replace `old` with the value that `write` has for the slot at `index`.
pub(crate) struct RdcssDescriptor {
    old: Option<Term>,
    write: RefCounted<WriteDescriptor>,
    index: usize,
    /// Identifies the proposal. Its address could be reused by a later one.
    token: Word,
}

impl RdcssDescriptor {
    /// Returns the value that replaces this descriptor. The caller must have loaded it from the slot.
    #[inline]
    pub(super) fn decide(&self) -> Option<&Term> {
        let outcome = &self.write.outcomes[self.index];
        match outcome.compare_exchange(UNDECIDED, self.token.0, SeqCst, SeqCst) {
            Err(other) if other != self.token.0 => {
                tuning::record_event(Event::LateProposal);
                self.old.as_ref()
            }
            _ => self.write.values.as_compound().map(|values| &values.args()[self.index]),
        }
    }
}

impl Slot {
    /// Stores the value that `write` has for `index`, unless a helper has done so before.
    #[inline]
    pub(in crate::cell) fn store_once(
        &self,
        guard: &DeferDropGuard,
        write: &RefCounted<WriteDescriptor>,
        index: usize,
    ) {
        let propose = |old: Option<&Term>| {
            let (old, write, token) = (old.cloned(), write.clone(), Word::token());
            Update::Propose(RefCounted::new(RdcssDescriptor { old, write, index, token }), ())
        };
        // Either error means that nothing is left to write.
        let stop_if_decided = || if write.is_decided(index) { Err(Sealed) } else { Ok(()) };
        while self.update_with(guard, stop_if_decided, propose).is_ok() {
            self.resolve_proposal();
        }
    }

    /// Replaces the slot's descriptor with its value, unless another thread has replaced it.
    fn resolve_proposal(&self) {
        if let (word, Proposed(mut descriptor)) = self.word.load_owned(self.load_raw()) {
            let value = descriptor.decide().map_or(Immediate(Word::UNSET), encode_borrowed);
            if let Ok(replaced) = self.word.compare_exchange(word, OwnedWord::new(value)) {
                replaced.drop_with_owner(&mut descriptor);
            }
        }
    }
}
