//! One element of an integer, byte or float array.

use std::cmp::Ordering;

use super::element::Number;
use crate::cell::{Layout, Numbers};
use crate::error::Result;
use crate::storage::arithmetic::{Candidate, add_checked};
use crate::storage::slot_ref::cell_ref::CellRef;

/// Each method's `T` must be the array's element type.
pub(crate) type NumericElementRef<'a> = CellRef<'a, Numbers>;

impl NumericElementRef<'_> {
    #[inline(always)]
    pub(crate) fn get<T: Number>(self) -> Result<T> {
        Ok(T::from_cell(self.check_not_erased()?.cell.get(T::CELLS, self.position)))
    }

    #[inline(always)]
    pub(crate) fn swap<T: Number>(self, new: T) -> Result<T> {
        let cells = self.check_not_erased()?.cell;
        let old = cells.update(T::CELLS, self.position, move |_| Some(new.to_cell()));
        self.notify_waiters();
        Ok(T::from_cell(old))
    }

    /// Atomically replaces the element with the value that `update` returns for it, if any. Returns
    /// the old element and that value.
    #[inline]
    pub(crate) fn update<T: Number>(
        self,
        mut update: impl FnMut(T) -> Result<Option<T>>,
    ) -> Result<(T, Option<T>)> {
        let mut outcome = Ok(None);
        let old = self.check_not_erased()?.cell.update(T::CELLS, self.position, |old| {
            // `update` may run a caller's code, which may erase the array.
            outcome = update(T::from_cell(old))
                .and_then(|new| new.map(|new| self.check_not_erased().map(|_| new)).transpose());
            outcome.as_ref().ok()?.map(T::to_cell)
        });
        let new = outcome?.inspect(|_| self.notify_waiters());
        Ok((T::from_cell(old), new))
    }

    /// Adds `amount`. A byte wraps, and an integer sum past 64 bits is error 6.
    #[inline(always)]
    pub(crate) fn add<T: Number>(self, amount: T) -> Result<()> {
        if T::CELLS == Layout::Floats {
            let amount = f64::from_bits(amount.to_cell() as u64);
            return self.update(|old: f64| Ok(Some(old + amount))).map(drop);
        }
        let amount = amount.to_cell();
        if self.status.is_idle() && self.cell.try_add(T::CELLS, self.position, amount) {
            self.notify_waiters();
            return Ok(());
        }
        self.call_out_of_line(move |this| this.add_slow::<T>(amount))
    }

    #[inline(always)]
    fn add_slow<T: Number>(self, amount: i64) -> Result<()> {
        if self.check_not_erased()?.cell.register_and_add(T::CELLS, self.position, amount) {
            self.notify_waiters();
            return Ok(());
        }
        self.add_and_get::<T>(amount.into()).map(drop)
    }

    /// Adds `amount` to an integer or a byte, and returns the sum.
    #[inline]
    pub(crate) fn add_and_get<T: Number>(self, amount: i128) -> Result<T> {
        let add = |old: T| match T::CELLS {
            Layout::Bytes => Ok(old.to_cell().wrapping_add(amount as i64)),
            _ => add_checked(self, old.to_cell(), amount),
        };
        let (old, sum) = self.update(|old| Ok(Some(T::from_cell(add(old)?))))?;
        Ok(sum.unwrap_or(old))
    }

    /// Stores `bound` if it compares as `ordering` with the element. Returns the old element.
    #[inline]
    pub(crate) fn update_bound<T: Number>(self, bound: T, ordering: Ordering) -> Result<T> {
        let is_better = |old: T| match bound.partial_cmp(&old) {
            Some(actual) => Ok(actual == ordering),
            // One of them is NaN, which is the same error as in a variable.
            None => Candidate::new(&bound.into(), ordering)?.improves_bound(self, &old.into()),
        };
        Ok(self.update(|old| Ok(is_better(old)?.then_some(bound)))?.0)
    }
}
