//! Blocks threads until a value changes.
//!
//! A waiter *arms* itself and then checks the value; a writer changes the value and then checks for
//! armed waiters. One of the two must see the other, so no wake-up is lost. Waking a waiter disarms
//! and unparks it, so later writes cost nothing until it has checked the value and armed again.
//!
//! A write that can satisfy only a few waiters, such as a job for a queue, wakes only that many. Each
//! of them must then try its operation or forward the wake-up, as in Andrews's "passing the baton". An
//! attempt consumes the wake-up if it succeeds, or finds that no other waiter could. In every other
//! case [`Registration`]'s drop forwards it: an interruption, an attempt that panics, or a wake-up that
//! arrived during a successful attempt. So an attempt may end in an error only where every waiter is
//! woken.

mod list;
mod timer;

use std::time::{Duration, Instant};

pub(crate) use list::Waiters;
pub(crate) use timer::{Poll, Timer};

use list::Registration;
use timer::WakeupBackoff;

/// The limit of a waiter that can proceed at any level.
pub(crate) const UNLIMITED: usize = usize::MAX;

impl Waiters {
    /// Calls `try_operation` now and after writes at `index`, until it returns `Some`, `timeout`
    /// expires or `poll` reports an interruption.
    pub(crate) fn wait<R>(
        &self,
        index: usize,
        timeout: Option<Duration>,
        poll: Option<Poll>,
        try_operation: impl FnMut() -> Option<R>,
    ) -> Option<R> {
        self.wait_below(index, UNLIMITED, &Timer::start(timeout, poll), try_operation)
    }

    /// Like [`wait`](Self::wait), for a waiter that can proceed only at a level below `limit`. See
    /// [`wake_some`](Self::wake_some).
    #[inline]
    pub(crate) fn wait_below<R>(
        &self,
        index: usize,
        limit: usize,
        timer: &Timer,
        mut try_operation: impl FnMut() -> Option<R>,
    ) -> Option<R> {
        match try_operation() {
            None if timer.may_park() => {
                wait_slow(self.register(index, limit), timer, try_operation)
            }
            result => result,
        }
    }
}

#[cold]
fn wait_slow<R>(
    mut registration: Registration<'_>,
    timer: &Timer,
    mut try_operation: impl FnMut() -> Option<R>,
) -> Option<R> {
    let mut backoff = WakeupBackoff::default();
    loop {
        registration.arm();
        if let Some(result) = try_operation() {
            return Some(result);
        }
        let parked_at = Instant::now();
        timer.park(registration.parker(), None);
        // Disarms before the host's handlers run, so that no wake-up goes to a thread that they block.
        let was_woken = registration.disarm();
        if timer.is_interrupted() {
            return None;
        }
        let is_last_attempt = timer.is_expired();
        let result = try_operation();
        registration.consume_wakeup();
        if result.is_some() || is_last_attempt {
            return result;
        }
        if was_woken && let Some(delay) = backoff.next_delay(parked_at.elapsed()) {
            timer.park(registration.parker(), Some(delay));
            if timer.is_interrupted() {
                return None;
            }
        }
    }
}
