//! A record: one atomic pointer to an immutable [`Sequence`], and the threads that wait for it.
//!
//! *Pending work* is an expensive change that a sequence records but has not yet applied.
//!
//! A read takes effect where it loads a sequence with no pending work, and an update at its
//! compare-and-swap. A thread that loads a sequence with pending work applies that first, so a
//! stopped thread blocks no other.
//!
//! | read in this order | has |
//! |---|---|
//! | `segment`, `tree`, `sequence` | the immutable sequence |
//! | this file | the update loop, and the waiters that it wakes |
//! | `search` | removal by a caller's predicate |
//! | `waiting` | the calls that block |
//!
//! | wait queue | waits for | is woken |
//! |---|---|---|
//! | [`RECEIVERS`] | any entry | one for each entry added |
//! | [`SELECTORS`] | an entry that a predicate accepts | all, by each addition |
//! | [`SENDERS`] | a length below its limit | one for each entry removed, if the length is below its limit |
//!
//! A receiver parks only after seeing the record empty. Each entry since then has woken a receiver,
//! which removes an entry, sees the record empty again or forwards the wake-up. So none stays parked
//! while an entry remains. A sender parks only after seeing its limit reached. Each removal since the
//! length was last at or above that limit has woken a sender whose limit is no lower, and which
//! therefore adds an entry or forwards the wake-up. So none stays parked while the length remains
//! below its limit.

mod search;
mod segment;
mod sequence;
mod tree;
mod waiting;

use std::ops::Range;

pub(crate) use segment::{End, Entry, EntryKey};
pub(crate) use sequence::Sequence;

use crate::atomic_ref_counted::{AtomicRefCounted, Snapshot};
use crate::deferred_drop::{DeferDropGuard, defer_drops};
use crate::ref_counted::RefCounted;
use crate::term::Term;
use crate::tuning::Backoff;
use crate::waiting::Waiters;

const RECEIVERS: usize = 0;
const SELECTORS: usize = 1;
const SENDERS: usize = 2;

const NEVER_NULL: &str = "a record's `sequence` is never null";

/// Aligned so that two records never share a cache line.
#[repr(align(64))]
pub(crate) struct RecordCell {
    sequence: AtomicRefCounted<Sequence>,
    waiters: Waiters,
}

#[inline]
fn get_sequence(snapshot: &Snapshot<Sequence>) -> &Sequence {
    snapshot.value.as_ref().expect(NEVER_NULL)
}

impl Default for RecordCell {
    fn default() -> Self {
        let sequence = AtomicRefCounted::new(Some(RefCounted::new(Sequence::new())));
        Self { sequence, waiters: Waiters::new() }
    }
}

impl RecordCell {
    /// Returns the current sequence, which has no pending work.
    #[inline]
    fn load(&self, _guard: &DeferDropGuard) -> Snapshot<Sequence> {
        let current = self.sequence.load();
        if get_sequence(&current).has_pending() { self.help(current) } else { current }
    }

    #[cold]
    fn help(&self, mut current: Snapshot<Sequence>) -> Snapshot<Sequence> {
        while get_sequence(&current).has_pending() {
            let applied = RefCounted::new(get_sequence(&current).apply_pending());
            self.sequence.compare_and_set(&mut current, Some(applied));
            current = self.sequence.load();
        }
        current
    }

    #[inline]
    pub(crate) fn snapshot(&self, guard: &DeferDropGuard) -> RefCounted<Sequence> {
        self.load(guard).value.expect(NEVER_NULL)
    }

    #[inline]
    pub(crate) fn read<R>(&self, callback: impl FnOnce(&Sequence) -> R) -> R {
        defer_drops(|guard| callback(&self.snapshot(guard)))
    }

    /// Atomically replaces the sequence with the one that `decide` returns, and returns the result
    /// beside it. If `decide` returns `None`, so does this, and nothing changes.
    #[inline]
    pub(crate) fn update<R>(
        &self,
        guard: &DeferDropGuard,
        decide: impl Fn(&Sequence) -> Option<(Sequence, R)>,
    ) -> Option<R> {
        let mut backoff = Backoff::new();
        loop {
            let mut old = self.load(guard);
            let (new, result) = decide(get_sequence(&old))?;
            let (len, keys, has_pending) = (new.min_len(), new.keys(), new.has_pending());
            if self.sequence.compare_and_set(&mut old, Some(RefCounted::new(new))) {
                if !self.waiters.is_empty() {
                    self.wake_waiters(get_sequence(&old), keys, len);
                }
                if has_pending {
                    // Applies the pending work, so that this call drops what it removed.
                    self.load(guard);
                }
                return Some(result);
            }
            drop((old, result));
            backoff.pause();
        }
    }

    /// Wakes the waiters that can proceed now that `old` is replaced by a sequence with these `keys`
    /// and at least `len` entries.
    #[cold]
    fn wake_waiters(&self, old: &Sequence, keys: Range<EntryKey>, len: usize) {
        if keys != old.keys() {
            self.waiters.wake_some(RECEIVERS, 1, 0);
            self.waiters.wake(SELECTORS);
        }
        if len < old.len() {
            self.waiters.wake_some(SENDERS, old.len() - len, len);
        }
    }

    pub(crate) fn push(&self, end: End, term: Term) -> Entry {
        let term = RefCounted::new(term);
        let key = defer_drops(|guard| self.update(guard, |old| Some(old.with(end, &term))));
        Entry { key: key.expect("`decide` always returns a sequence"), term }
    }

    /// Removes the entry at `end`, and returns its term with fresh variables.
    pub(crate) fn pop(&self, end: End) -> Option<Term> {
        let remove = |old: &Sequence| {
            let entry = old.peek(end)?;
            Some((old.without(entry.key)?, Term::clone(&entry.term)))
        };
        defer_drops(|guard| self.update(guard, remove)).map(Term::into_fresh)
    }
}
