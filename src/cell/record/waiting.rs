//! The calls that block. The parent module says which waiters an update wakes.

use std::mem;
use std::ops::Range;

use super::{End, EntryKey, RECEIVERS, RecordCell, SELECTORS, SENDERS, Sequence};
use crate::deferred_drop::defer_drops;
use crate::ref_counted::RefCounted;
use crate::term::Term;
use crate::tuning::{Backoff, RECORD_SPINS};
use crate::waiting::{Timer, UNLIMITED, Waiters};

impl RecordCell {
    /// Calls `try_operation` until it returns `Some` or `timer` ends the wait. Spins for a few
    /// microseconds first, since the other side of a busy queue acts sooner than a thread could be
    /// parked and unparked.
    ///
    /// `queue` is `RECEIVERS`, `SELECTORS` or `SENDERS`. `limit` is a sender's `max`, and otherwise
    /// `UNLIMITED`.
    #[inline]
    fn wait<R>(
        &self,
        queue: usize,
        limit: usize,
        timer: &Timer,
        mut try_operation: impl FnMut() -> Option<R>,
    ) -> Option<R> {
        let mut backoff = Backoff::new();
        for _ in 0..RECORD_SPINS {
            match try_operation() {
                None if timer.may_park() => backoff.pause(),
                result => return result,
            }
        }
        self.waiters.wait_below(queue, limit, timer, try_operation)
    }

    /// Adds `term` at the back once the length is below `max`. Returns `false` if `timer` ends first.
    pub(crate) fn send(&self, term: Term, max: usize, timer: &Timer) -> bool {
        let term = RefCounted::new(term);
        let push = |old: &Sequence| (old.len() < max).then(|| old.with(End::Back, &term));
        self.wait(SENDERS, max, timer, || defer_drops(|guard| self.update(guard, push))).is_some()
    }

    pub(crate) fn recv(&self, timer: &Timer) -> Option<Term> {
        self.wait(RECEIVERS, UNLIMITED, timer, || self.pop(End::Front))
    }

    /// Waits for an entry that `predicate` accepts, and removes it. `rejected` is as for
    /// [`remove_first`](Self::remove_first).
    ///
    /// Each addition wakes every selector. So a slow `predicate` delays no wake-up that another waiter
    /// needs, and an error leaves none to forward.
    pub(crate) fn recv_matching<E>(
        &self,
        mut rejected: Range<EntryKey>,
        timer: &Timer,
        mut predicate: impl FnMut(&Term) -> Result<bool, E>,
    ) -> Result<Option<Term>, E> {
        let try_remove = || self.remove_first(&mut rejected, &mut predicate).transpose();
        self.wait(SELECTORS, UNLIMITED, timer, try_remove).transpose()
    }

    /// Like [`recv_matching`](Self::recv_matching), for a host's unification, which usually accepts
    /// every entry although the host cannot promise that. Waits as a receiver until `predicate` rejects
    /// an entry, and as a selector from then on.
    pub(crate) fn recv_unifying<E>(
        &self,
        timer: &Timer,
        mut predicate: impl FnMut(&Term) -> Result<bool, E>,
    ) -> Result<Option<Term>, E> {
        let (mut rejected, mut has_rejected, mut wakeup) = (0..0, false, None);
        loop {
            let removed = self.remove_first(&mut rejected, |term| {
                let is_accepted = predicate(term)?;
                if !is_accepted {
                    // Forwards the wake-up now, since the rest of the search may be long.
                    (has_rejected, wakeup) = (true, None);
                }
                Ok(is_accepted)
            })?;
            // Consumes the wake-up: an entry was removed, or there was none to remove.
            mem::forget(wakeup);
            if removed.is_some() {
                return Ok(removed);
            } else if has_rejected {
                return self.recv_matching(rejected, timer, predicate);
            }
            // `predicate` may block, so it never runs while a writer could choose this receiver.
            let has_entry = || (self.read(Sequence::len) > 0).then_some(());
            let Some(()) = self.wait(RECEIVERS, UNLIMITED, timer, has_entry) else {
                return Ok(None);
            };
            wakeup = Some(ForwardOnDrop(&self.waiters));
        }
    }
}

/// A receiver's wake-up. Dropping it, after a rejection, an error or a panic, wakes the next receiver.
struct ForwardOnDrop<'a>(&'a Waiters);

impl Drop for ForwardOnDrop<'_> {
    fn drop(&mut self) {
        self.0.wake_some(RECEIVERS, 1, 0);
    }
}
