//! A key with the slot for its value.

use super::key::Key;
use crate::cell::{Sealed, Slot, Update};
use crate::deferred_drop::DeferDropGuard;
use crate::term::Term;

#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub(super) key: Key<'a>,
    pub(super) slot: &'a Slot,
}

/// The result of an operation on an entry. Only `Applied` can have changed the value.
pub(crate) enum EntryOutcome<R> {
    Applied(R),
    /// The entry is a tombstone.
    Absent,
    /// The slot is sealed, so the operation must be retried in the generation's successor.
    Migrated,
}

/// What [`Slot::update_if_live`] is to do, with the result that it then returns.
pub(crate) enum Change<R> {
    Keep(R),
    Store(Term, R),
}

/// Operations on an entry's slot that need no lock, since they only replace one value with another.
impl Slot {
    /// Returns the stored term itself.
    #[inline]
    pub(crate) fn get_if_live(&self) -> EntryOutcome<Term> {
        self.load_raw().constant().map_or_else(|| self.get_if_live_slow(), EntryOutcome::Applied)
    }

    #[inline(never)]
    fn get_if_live_slow(&self) -> EntryOutcome<Term> {
        match self.get() {
            Ok(value) => value.map_or(EntryOutcome::Absent, EntryOutcome::Applied),
            Err(Sealed) => EntryOutcome::Migrated,
        }
    }

    /// Atomically applies the [`Change`] that `decide` returns for the current value. `decide` runs
    /// again if another write came in between.
    #[inline(never)]
    pub(crate) fn update_if_live<R>(
        &self,
        guard: &DeferDropGuard,
        mut decide: impl FnMut(&Term) -> Change<R>,
    ) -> EntryOutcome<R> {
        let outcome = self.update(guard, |value| match value.map(&mut decide) {
            None => Update::Keep(EntryOutcome::Absent),
            Some(Change::Keep(result)) => Update::Keep(EntryOutcome::Applied(result)),
            Some(Change::Store(new, result)) => {
                Update::Store(Some(new), EntryOutcome::Applied(result))
            }
        });
        outcome.unwrap_or(EntryOutcome::Migrated)
    }
}
