//! A whole read or write of a row, in a form that any thread can finish.

use super::slot::{Slot, WriteDescriptor};
use crate::deferred_drop::DeferDropGuard;
use crate::ref_counted::Tagged;
pub(super) use crate::ref_counted::Tagged::{Pointer0 as Read, Pointer1 as Write};
use crate::sync::OnceBox;
use crate::term::Term;

/// What a status word holds: a [`Read`], a [`Write`] or an immediate value.
pub(super) type Descriptor = Tagged<ReadDescriptor, WriteDescriptor>;

/// A whole-row read. For each slot it has the first value that a helper recorded.
pub(super) type ReadDescriptor = Box<[OnceBox<Option<Term>>]>;

impl Descriptor {
    /// Reads or writes `slot`, which is at `index` in its row. Only the first call has an effect.
    #[inline]
    pub(super) fn apply_to_slot(&self, guard: &DeferDropGuard, slot: &Slot, index: usize) {
        match self {
            Read(values) => _ = values[index].get_or_init(|| Box::new(load_value(slot))),
            Write(write) => slot.store_once(guard, write, index),
            _ => {}
        }
    }
}

/// Returns `None` for an unset slot, and for a sealed one. No read returns a sealed slot's value,
/// since the status is sealed first.
pub(super) fn load_value(slot: &Slot) -> Option<Term> {
    slot.load_raw().constant().or_else(|| slot.get().ok()?)
}
