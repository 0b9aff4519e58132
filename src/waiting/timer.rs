//! Timeouts, polling and backoff of a wait. All times are on the monotonic clock.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::sync::Parker;
use crate::tuning::MAX_SPURIOUS_WAKEUPS;

const MIN_DELAY: Duration = Duration::from_micros(16);
const MAX_DELAY: Duration = Duration::from_millis(1);

/// A host's callback that can end a wait early, and how often to call it. See `Engine::poll_while_waiting`.
#[derive(Clone)]
pub(crate) struct Poll {
    pub(crate) period: Duration,
    pub(crate) is_interrupted: Arc<dyn Fn() -> bool + Send + Sync>,
}

/// The deadline and the poll of one call's wait.
pub(crate) struct Timer {
    may_park: bool,
    deadline: Option<Instant>,
    poll: Option<Poll>,
}

/// Returns `None`, for no deadline, if `duration` is `None` or overflows an `Instant`.
#[inline]
fn deadline_after(duration: Option<Duration>) -> Option<Instant> {
    duration.and_then(|duration| Instant::now().checked_add(duration))
}

impl Timer {
    /// Starts the timer. Reads the clock only if `timeout` is neither zero nor `None`.
    #[inline]
    pub(crate) fn start(timeout: Option<Duration>, poll: Option<Poll>) -> Self {
        let may_park = timeout != Some(Duration::ZERO);
        Self { may_park, deadline: deadline_after(timeout.filter(|_| may_park)), poll }
    }

    #[inline]
    pub(crate) fn may_park(&self) -> bool {
        self.may_park
    }

    /// Parks until an unpark, the deadline, the next poll or the end of `delay`.
    pub(super) fn park(&self, parker: &Parker, delay: Option<Duration>) {
        let next_poll = deadline_after(self.poll.as_ref().map(|poll| poll.period));
        parker.park_until(
            [self.deadline, next_poll, deadline_after(delay)].into_iter().flatten().min(),
        );
    }

    pub(super) fn is_expired(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub(super) fn is_interrupted(&self) -> bool {
        self.poll.as_ref().is_some_and(|poll| (poll.is_interrupted)())
    }

    /// Polls if a period has passed since `last_poll`, which the first call sets. Returns `true` if the
    /// host interrupts the wait.
    pub(crate) fn poll_if_due(&self, last_poll: &mut Option<Instant>) -> bool {
        let Some(poll) = &self.poll else { return false };
        if last_poll.get_or_insert_with(Instant::now).elapsed() < poll.period {
            return false;
        }
        let is_interrupted = (poll.is_interrupted)();
        *last_poll = Some(Instant::now());
        is_interrupted
    }
}

/// Keeps a waiter disarmed for a growing delay after repeated wake-ups that did not let it proceed,
/// so that a busy writer pays for about one wake-up in each [`MAX_DELAY`].
#[derive(Default)]
pub(super) struct WakeupBackoff {
    spurious_count: u32,
}

impl WakeupBackoff {
    /// Counts a spurious wake-up that came after `parked_for`, and returns the delay, if any. Writes
    /// more than [`MAX_DELAY`] apart cost little, and cause none.
    pub(super) fn next_delay(&mut self, parked_for: Duration) -> Option<Duration> {
        let earlier_count = if parked_for < MAX_DELAY { self.spurious_count } else { 0 };
        self.spurious_count = earlier_count.saturating_add(1);
        let doublings = earlier_count.checked_sub(MAX_SPURIOUS_WAKEUPS)?;
        Some(MAX_DELAY.min(MIN_DELAY * 2_u32.saturating_pow(doublings)))
    }
}
