//! What every operation on a slot or an element does around its access: it checks the status before,
//! and notifies the waiters after a write.

use std::time::Duration;

use crate::cell::{Row, Sealed, Slot, Status};
use crate::error::{Error, ErrorKind, Result};
use crate::storage::arithmetic::Location;
use crate::term::Term;
use crate::waiting::Poll;

/// The variable, array or shelf that a cell belongs to.
pub(crate) trait Owner: Sync {
    /// Returns the error for an operation on it after it is erased or abolished.
    fn erased_error(&self) -> Error;

    /// Describes the slot or element at `position`, for an error message.
    fn describe(&self, position: usize) -> String;

    /// Returns the term that names the slot or element at `position`, for an error's culprit.
    fn to_term(&self, position: usize) -> Term {
        position.into()
    }

    /// Returns its row, if it is a shelf.
    fn row(&self) -> Option<&Row> {
        None
    }

    /// Records a sampled addition to `slot`, which is at `position`.
    fn record_sample(&self, slot: &Slot, _position: usize) {
        slot.record_sample();
    }
}

/// A slot, or the cells of a numeric array, with the owner's status and the position in the owner.
pub(crate) struct CellRef<'a, C> {
    pub(in crate::storage) cell: &'a C,
    pub(in crate::storage) status: &'a Status,
    pub(in crate::storage) owner: &'a dyn Owner,
    pub(in crate::storage) position: usize,
}

impl<C> Clone for CellRef<'_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C> Copy for CellRef<'_, C> {}

impl<C> Location for CellRef<'_, C> {
    fn describe(self) -> String {
        self.owner.describe(self.position)
    }

    fn classify_type_error(self, value: &Term) -> ErrorKind {
        self.owner.row().map_or(ErrorKind::Type, |_| Error::arithmetic_kind(value))
    }
}

impl<C> CellRef<'_, C> {
    /// Runs `slow_path` in a function of its own. The fields are passed one by one, which keeps
    /// them in registers on the caller's fast path.
    #[inline(always)]
    pub(in crate::storage) fn call_out_of_line<R>(self, slow_path: impl FnOnce(Self) -> R) -> R {
        #[inline(never)]
        fn call<'a, C, R>(
            cell: &'a C,
            status: &'a Status,
            owner: &'a dyn Owner,
            position: usize,
            slow_path: impl FnOnce(CellRef<'a, C>) -> R,
        ) -> R {
            slow_path(CellRef { cell, status, owner, position })
        }
        call(self.cell, self.status, self.owner, self.position, slow_path)
    }

    /// Precedes each access. Fails if the owner is erased, and does this slot's part of any pending
    /// read or write of the whole shelf.
    #[inline(always)]
    pub(in crate::storage) fn check_status(self) -> Result<(), Sealed> {
        #[cold]
        fn help_pending_operation(owner: &dyn Owner, position: usize) -> Result<(), Sealed> {
            owner.row().ok_or(Sealed)?.help(position)
        }
        if self.status.is_idle() {
            Ok(())
        } else {
            help_pending_operation(self.owner, self.position)
        }
    }

    /// Returns an error if the owner is erased. It helps no pending operation, so it serves arrays
    /// and constructors that do not access the slot.
    #[inline(always)]
    pub(in crate::storage) fn check_not_erased(self) -> Result<Self> {
        if self.status.is_erased() { Err(self.owner.erased_error()) } else { Ok(self) }
    }

    #[inline(always)]
    pub(in crate::storage) fn map_sealed_error<R>(self, result: Result<R, Sealed>) -> Result<R> {
        result.map_err(|Sealed| self.owner.erased_error())
    }

    /// Follows each write.
    #[inline(always)]
    pub(in crate::storage) fn notify_waiters(self) {
        #[cold]
        #[inline(never)]
        fn wake(status: &Status, position: usize) {
            status.waiters.wake(position);
        }
        if !self.status.waiters.is_empty() {
            wake(self.status, self.position);
        }
    }

    /// Blocks until `get` fails or returns a value that satisfies `condition`. Returns `None` on a
    /// timeout or an interruption.
    pub(in crate::storage) fn wait_for<T>(
        self,
        timeout: Option<Duration>,
        poll: Option<Poll>,
        get: impl Fn() -> Result<T>,
        mut condition: impl FnMut(&T) -> bool,
    ) -> Result<Option<T>> {
        let try_get = || get().map(|value| condition(&value).then_some(value)).transpose();
        let result = self.status.waiters.wait(self.position, timeout, poll, try_get).transpose();
        crate::deferred_drop::return_after_drop(result, condition)
    }
}
