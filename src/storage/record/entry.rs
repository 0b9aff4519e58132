//! References to a record's entries.

use std::fmt;
use std::iter::FusedIterator;

use super::Record;
use crate::cell::{Entry, EntryKey, Sequence};
use crate::deferred_drop::defer_drops;
use crate::ref_counted::RefCounted;
use crate::term::Term;

/// A reference to one entry of a [`Record`]. As terms, all references to that entry are identical.
///
/// It keeps the entry's term and the record alive.
#[derive(Clone)]
pub struct RecordEntry(RefCounted<Term>, EntryKey, Record);

crate::storage::handle_is_a_term!(RecordEntry, "record_entry");

impl RecordEntry {
    pub(super) fn new(record: &Record, entry: Entry) -> Self {
        Self(entry.term, entry.key, record.clone())
    }

    /// Returns the entry's term, even after its removal.
    pub fn term(&self) -> Term {
        self.0.fresh_copy()
    }

    /// Removes the entry from its record. Returns `false` if it was already removed.
    pub fn remove(&self) -> bool {
        let Self(_, key, record) = self;
        defer_drops(|guard| record.0.update(guard, |old| Some((old.without(*key)?, ())))).is_some()
    }

    /// Returns `true` if `record` currently has this entry.
    pub(crate) fn is_in(&self, record: &Record) -> bool {
        let is_same = |entry: &Entry| RefCounted::ptr_eq(&entry.term, &self.0);
        record.0.read(|sequence| sequence.get(self.1).is_some_and(is_same))
    }
}

/// An iterator over a snapshot of a [`Record`]'s entries, front to back. See [`Record::entries`].
#[derive(Clone)]
pub struct RecordEntries {
    record: Record,
    snapshot: RefCounted<Sequence>,
    next_key: EntryKey,
    remaining: usize,
}

impl RecordEntries {
    pub(super) fn new(record: &Record) -> Self {
        let snapshot = defer_drops(|guard| record.0.snapshot(guard));
        Self { record: record.clone(), next_key: 0, remaining: snapshot.len(), snapshot }
    }

    /// Returns an iterator over only the first entry that `predicate` accepts, and the accepted copy.
    pub(crate) fn find_first<E>(
        record: &Record,
        mut predicate: impl FnMut(&Term) -> Result<bool, E>,
    ) -> Result<Option<(Self, Term)>, E> {
        defer_drops(|guard| {
            let all = Self::new(record);
            for entry in all.snapshot.range(0..EntryKey::MAX) {
                if let Some(term) = entry.copy_if(guard, &mut predicate)? {
                    return Ok(Some((
                        Self { next_key: entry.key, remaining: 1, ..all.clone() },
                        term,
                    )));
                }
            }
            Ok(None)
        })
    }
}

impl Iterator for RecordEntries {
    type Item = RecordEntry;

    fn next(&mut self) -> Option<RecordEntry> {
        let entry = self.snapshot.first_from(self.next_key).filter(|_| self.remaining > 0)?;
        (self.next_key, self.remaining) = (entry.key + 1, self.remaining - 1);
        Some(RecordEntry::new(&self.record, entry.clone()))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.remaining, Some(self.remaining))
    }
}

impl ExactSizeIterator for RecordEntries {}
impl FusedIterator for RecordEntries {}

impl fmt::Debug for RecordEntries {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("RecordEntries")
            .field("remaining", &self.remaining)
            .finish_non_exhaustive()
    }
}
