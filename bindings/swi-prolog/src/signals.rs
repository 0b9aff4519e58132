//! Signal handling during waits and searches. `waiting.pl` has the loop around them.
//!
//! A wait polls before it acts, so a handler that raises an exception ends it with no effect.

use std::cell::Cell;
use std::sync::LazyLock;
use std::time::Instant;

use nonlogical::{Engine, Outcome, Result, Term};

use crate::ffi::{self, PendingException, TermRef};
use crate::host;
use crate::prolog::{Frame, get_nil};

thread_local! {
    /// Makes the core's next poll do nothing. A search sets it, since it polls by itself.
    pub static SKIP_NEXT_POLL: Cell<bool> = const { Cell::new(false) };
}

/// The core's poll callback. Returns `true` if the wait must end.
pub fn is_interrupted() -> bool {
    !SKIP_NEXT_POLL.replace(false) && poll().unwrap_or(true)
}

/// Runs the pending signal handlers. Returns `true` if the caller must return to Prolog for that.
pub fn poll() -> Result<bool, PendingException> {
    if !host::signal_handlers_return() {
        return has_pending_signal();
    }
    // SAFETY: on this version the handlers return.
    if unsafe { ffi::PL_handle_signals() } < 0 { Err(PendingException) } else { Ok(false) }
}

/// Returns `true` if a signal is pending, on a version before 9.3.13.
///
/// There no handler may run inside a wait: one that calls `thread_exit/1` would force an unwind
/// through the core's frames. The interface has no function to test for a signal. But in all those
/// releases, `PL_handle_signals` with an exception pending runs no handler, and returns -1 if it has
/// one to run.
fn has_pending_signal() -> Result<bool, PendingException> {
    let (_frame, ball) = (Frame::open()?, TermRef::new()?);
    ffi::PL_put_atom(ball, get_nil());
    ffi::PL_raise_exception(ball);
    // SAFETY: an exception is pending, so no handler runs.
    let is_pending = unsafe { ffi::PL_handle_signals() } < 0;
    ffi::PL_clear_exception();
    Ok(is_pending)
}

/// `get_monotonic_time(-Seconds)`. Unlike `get_time/1`, it ignores changes of the system clock.
pub fn get_monotonic_time(_: &mut Engine, _: &[Term]) -> Result<Outcome> {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    Ok(Outcome::Unify(0, START.elapsed().as_secs_f64().into()))
}
