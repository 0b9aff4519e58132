//! Exponential backoff.

use std::hint::spin_loop;

/// Spins after a failed compare-and-swap, longer each time, so that the winner keeps the cache line.
/// crossbeam's starts at one spin, which lets the loser take the line back at once.
pub(crate) struct Backoff(u32);

impl Backoff {
    #[inline]
    pub(crate) fn new() -> Self {
        Self(64)
    }

    #[cold]
    pub(crate) fn pause(&mut self) {
        (0..self.0).for_each(|_| spin_loop());
        self.0 = (self.0 * 2).min(256);
    }
}
