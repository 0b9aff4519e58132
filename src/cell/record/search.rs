//! Removes the entries that a caller's predicate accepts.
//!
//! The predicate may be slow, so it runs on a snapshot and not inside an update, which every other
//! update would restart. The update then removes the accepted entry, provided that it is still there
//! and that no entry was added in front since the snapshot. So it is the first match at that instant,
//! which is where the removal takes effect. A search that finds nothing takes effect at its snapshot.
//!
//! A retry costs only what has changed: no entry is tested twice, since no key is used twice.

use std::collections::BTreeSet;
use std::ops::Range;

use smallvec::SmallVec;

use super::{End, Entry, EntryKey, RecordCell, Sequence};
use crate::deferred_drop::{DeferDropGuard, defer_drops};
use crate::ref_counted::RefCounted;
use crate::term::Term;

impl Entry {
    /// Calls `predicate` on a fresh copy of the term, and returns that copy if it is accepted.
    pub(crate) fn copy_if<E>(
        &self,
        guard: &DeferDropGuard,
        predicate: impl FnOnce(&Term) -> Result<bool, E>,
    ) -> Result<Option<Term>, E> {
        let term = self.term.fresh_copy();
        Ok(guard.suspend(|| predicate(&term))?.then_some(term))
    }
}

/// Consecutive keys whose entries have not been rejected.
struct Interval {
    keys: Range<EntryKey>,
    /// The copy of the entry at `keys.start`, if the predicate has accepted that.
    accepted: Option<Term>,
}

/// The keys that a search has yet to examine.
struct Candidates {
    /// A stack with the lowest keys on top. The bottom interval is unbounded, so it includes later
    /// additions at the back. Additions at the front are pushed as a new interval.
    intervals: SmallVec<Interval, 2>,
    /// The lowest key that the record had issued at the last snapshot.
    first_key: EntryKey,
}

impl Candidates {
    #[inline]
    fn excluding(rejected: &Range<EntryKey>) -> Self {
        let mut intervals = SmallVec::new();
        intervals.push(Interval { keys: rejected.end..EntryKey::MAX, accepted: None });
        Self { intervals, first_key: rejected.start }
    }

    /// Adds the keys that were issued at the front since the last snapshot.
    #[inline]
    fn extend_front(&mut self, snapshot: &Sequence) {
        let keys = snapshot.keys().start..self.first_key;
        self.first_key = keys.start;
        if !keys.is_empty() {
            // So that a run of lost races at the front does not grow the stack.
            if let [_, .., top] = &self.intervals[..]
                && snapshot.first_in(&top.keys).is_none()
            {
                self.intervals.pop();
            }
            self.intervals.push(Interval { keys, accepted: None });
        }
    }

    /// Pops the interval of the first match in `snapshot`, advanced to start at that match.
    fn pop_match<E>(
        &mut self,
        snapshot: &Sequence,
        mut copy_if_accepted: impl FnMut(&Entry) -> Result<Option<Term>, E>,
    ) -> Result<Option<Interval>, E> {
        self.extend_front(snapshot);
        while let Some(Interval { keys, mut accepted }) = self.intervals.pop() {
            for entry in snapshot.range(keys.clone()) {
                if entry.key != keys.start || accepted.is_none() {
                    accepted = copy_if_accepted(entry)?;
                }
                if accepted.is_some() {
                    return Ok(Some(Interval { keys: entry.key..keys.end, accepted }));
                }
            }
        }
        Ok(None)
    }
}

/// Returns the entries whose keys are outside `tested`, front to back.
fn iter_untested<'a>(
    sequence: &'a Sequence,
    tested: &Range<EntryKey>,
) -> impl Iterator<Item = &'a Entry> + use<'a> {
    let Range { start, end } = sequence.keys();
    sequence.range(start..tested.start).chain(sequence.range(tested.end..end))
}

impl RecordCell {
    /// Removes the first entry that `predicate` accepts, and returns the copy that it was called on.
    /// An error of `predicate` removes nothing.
    ///
    /// Entries whose keys are in `rejected` are skipped; it is `0..0` for a new search. A search that
    /// finds nothing extends it, so that a waiter tests only the new entries after a wake-up.
    pub(crate) fn remove_first<E>(
        &self,
        rejected: &mut Range<EntryKey>,
        mut predicate: impl FnMut(&Term) -> Result<bool, E>,
    ) -> Result<Option<Term>, E> {
        defer_drops(|guard| {
            let mut candidates = Candidates::excluding(rejected);
            loop {
                let snapshot = self.snapshot(guard);
                let test = |entry: &Entry| entry.copy_if(guard, &mut predicate);
                let Some(found) = candidates.pop_match(&snapshot, test)? else {
                    *rejected = snapshot.keys();
                    return Ok(None);
                };
                drop(snapshot);
                let removed = self.update(guard, |current| {
                    current.peek(End::Front).filter(|first| first.key >= candidates.first_key)?;
                    Some((current.without(found.keys.start)?, ()))
                });
                if removed.is_some() {
                    return Ok(found.accepted);
                }
                candidates.intervals.push(found);
            }
        })
    }

    /// Atomically removes every entry that `predicate` accepts, once the record has no untested entry.
    /// An error of `predicate` removes nothing.
    pub(crate) fn remove_all<E>(
        &self,
        mut predicate: impl FnMut(&Term) -> Result<bool, E>,
    ) -> Result<(), E> {
        defer_drops(|guard| {
            let (mut tested, mut accepted) = (0..0, BTreeSet::new());
            loop {
                let snapshot = self.snapshot(guard);
                for entry in iter_untested(&snapshot, &tested) {
                    accepted.extend(entry.copy_if(guard, &mut predicate)?.map(|_| entry.key));
                }
                if accepted.is_empty() {
                    return Ok(());
                }
                tested = snapshot.keys();
                let keys = RefCounted::new(accepted);
                let remove = |current: &Sequence| {
                    let is_tested = iter_untested(current, &tested).next().is_none();
                    is_tested.then(|| (current.without_all(&keys), ()))
                };
                if self.update(guard, remove).is_some() {
                    return Ok(());
                }
                accepted = RefCounted::into_inner(keys).expect("`keys` was not published");
            }
        })
    }
}
