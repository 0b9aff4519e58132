//! A buffered counter for one worker.

use std::{fmt, thread};

use super::element_ref::ElementRef;
use crate::error::{ErrorKind, Result};

const CALLS_PER_FLUSH: u32 = 1024;

/// One worker's buffered counter: a plain local integer that is added to a variable, slot or element
/// in batches. It counts nearly as fast as a private counter.
///
/// It adds its count at every 1,024th call, on [`flush`](Self::flush) and when it is dropped. So a
/// reader lags by at most 1,023 calls for each live tally, for however long that tally is idle, and
/// is exact once all are flushed or dropped.
///
/// The count is added as by [`add_number`](crate::Variable::add_number), so a total past 64 bits is
/// a big integer, and a free variable counts from 0. An addition that fails keeps the count in the
/// tally for the next one.
///
/// ```
/// use nonlogical::Variable;
/// use rayon::prelude::*;
///
/// let nodes = Variable::new(0);
/// (0..100_000).into_par_iter().for_each_init(|| nodes.tally(), |tally, _| tally.inc());
/// assert_eq!(nodes.get_integer()?, 100_000);
/// # Ok::<_, nonlogical::Error>(())
/// ```
///
/// # Panics
///
/// Dropping a tally panics with the error of `flush` if its count cannot be added, unless its object
/// is erased or abolished, or the thread is already panicking.
pub struct Tally<'a> {
    calls_left: u32,
    /// The pending count, minus one for each call since the last flush, so that `inc` only has to
    /// decrement `calls_left`.
    pending_delta: i128,
    element: ElementRef<'a>,
}

impl<'a> Tally<'a> {
    pub(crate) fn new(element: ElementRef<'a>) -> Self {
        Self { calls_left: CALLS_PER_FLUSH, pending_delta: 0, element }
    }

    /// Adds 1.
    #[inline]
    pub fn inc(&mut self) {
        self.calls_left -= 1;
        if self.calls_left == 0 {
            self.flush_or_keep();
        }
    }

    /// Adds `amount`.
    #[inline]
    pub fn add(&mut self, amount: i64) {
        self.pending_delta += i128::from(amount) - 1;
        self.inc();
    }

    /// Adds the pending count now, atomically.
    ///
    /// # Errors
    ///
    /// Those of `add_number` on its variable, slot or element, or of `add` on an integer array. The
    /// tally then keeps its count.
    pub fn flush(&mut self) -> Result<()> {
        let count = self.get_pending_count();
        // Cleared first, since a host's `Drop` may panic after the addition.
        (self.pending_delta, self.calls_left) = (0, CALLS_PER_FLUSH);
        self.element.add_count(count).inspect_err(|_| self.pending_delta = count)
    }

    /// After an error the count stays pending, and the next `flush` or the drop reports it.
    #[cold]
    #[inline(never)]
    fn flush_or_keep(&mut self) {
        _ = self.flush();
    }

    fn get_pending_count(&self) -> i128 {
        self.pending_delta + i128::from(CALLS_PER_FLUSH - self.calls_left)
    }
}

impl Drop for Tally<'_> {
    fn drop(&mut self) {
        if let Err(error) = self.flush()
            && !matches!(error.kind(), ErrorKind::NoSuchArray | ErrorKind::StaleHandle)
            && !thread::panicking()
        {
            panic!("a dropped tally cannot add its count of {}: {error}", self.pending_delta);
        }
    }
}

impl fmt::Debug for Tally<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "tally of {}", self.get_pending_count())
    }
}
