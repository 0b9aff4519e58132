//! The operations that a variable, an element of a prolog array and a slot of a shelf share.

pub(super) mod cell_ref;
pub(super) mod element_ref;
mod numeric;
pub(super) mod reader;
pub(super) mod tally;
pub(super) mod term_methods;

use std::mem::ManuallyDrop;
use std::time::Duration;

use cell_ref::CellRef;
pub(super) use cell_ref::Owner;

use crate::cell::{Sealed, Slot, SlotSnapshot, SpaceCheck, Update, Word};
use crate::deferred_drop::{DeferDropGuard, defer_drops, return_after_drop};
use crate::error::{Error, Result};
use crate::term::{Term, Variables};

/// A [`Slot`] with its [`Owner`], the owner's status and the slot's position in the owner.
pub(crate) type SlotRef<'a> = CellRef<'a, Slot>;

/// The building blocks of every operation.
impl SlotRef<'_> {
    pub(crate) fn load(self) -> Result<SlotSnapshot> {
        self.map_sealed_error(self.check_status().and_then(|()| self.cell.load()))
    }

    /// Calls `callback` with the stored term itself, whose variables must not reach a user.
    #[inline(always)]
    fn with_value<R>(self, callback: impl FnOnce(&Term) -> R) -> Result<R> {
        let result = match self.check_status() {
            Ok(()) => self.cell.read(
                #[inline(always)]
                |value| with_value_or_variable(value, callback),
            ),
            Err(Sealed) => return_after_drop(Err(Sealed), callback),
        };
        self.map_sealed_error(result)
    }

    /// Atomically replaces the stored term with the one that `decide` returns, if any, and returns
    /// the result that comes with it. Like [`with_value`](Self::with_value), it passes the stored
    /// term itself.
    #[inline(always)]
    fn modify<R>(
        self,
        mut decide: impl FnMut(&DeferDropGuard, &Term) -> Result<(Option<Term>, R)>,
    ) -> Result<R> {
        defer_drops(move |guard| {
            // A failed attempt's objects are dropped before the next load, since a `Drop` may
            // write this slot.
            let before_attempt = || {
                guard.flush();
                self.check_status()
            };
            let outcome = self.cell.update_with(guard, before_attempt, |value| {
                match with_value_or_variable(value, |value| decide(guard, value)) {
                    // `decide` may have run a caller's code, which may have written another slot or
                    // erased the owner. The write must follow that for every observer.
                    Ok((Some(new), result)) => match self.map_sealed_error(self.check_status()) {
                        Ok(()) => Update::Store(Some(new), Ok((true, result))),
                        Err(error) => Update::Keep(Err(error)),
                    },
                    unchanged => Update::Keep(unchanged.map(|(_, result)| (false, result))),
                }
            });
            let (was_written, result) = self.map_sealed_error(outcome)??;
            if was_written {
                self.notify_waiters();
            }
            Ok(result)
        })
    }
}

/// Operations on any term.
impl SlotRef<'_> {
    #[inline(always)]
    pub(crate) fn get(self) -> Result<Term> {
        self.get_as(Variables::Fresh)
    }

    #[inline(always)]
    pub(crate) fn get_as(self, variables: Variables) -> Result<Term> {
        if self.status.is_idle()
            && let Some(value) = self.cell.load_raw().constant()
        {
            return Ok(value);
        }
        // A `?` that is separate from the return above keeps an immediate value in registers.
        let value = self.call_out_of_line(move |this| {
            this.map_sealed_error(this.check_status())?;
            let value = this.map_sealed_error(this.cell.get())?.unwrap_or_else(Term::var);
            Ok::<_, Error>(if variables == Variables::Fresh { value.into_fresh() } else { value })
        })?;
        Ok(value)
    }

    #[inline]
    pub(crate) fn read<R>(self, callback: impl FnOnce(&Term) -> R) -> Result<R> {
        self.with_value(
            #[inline(always)]
            |value| value.with_fresh(callback),
        )
    }

    #[inline(always)]
    pub(crate) fn set(self, value: Term) -> Result<()> {
        let Some(word) = Word::from_term(&value) else {
            return self.call_out_of_line(move |this| this.set_slow(value));
        };
        // An immediate value owns nothing, and its drop would be a call.
        std::mem::forget(value);
        if self.status.is_idle() && self.cell.try_store_immediate(word) {
            self.notify_waiters();
            return Ok(());
        }
        self.call_out_of_line(move |this| {
            this.set_slow(word.value().expect("`word` encodes a term"))
        })
    }

    #[inline(always)]
    fn set_slow(self, value: Term) -> Result<()> {
        self.map_sealed_error(defer_drops(move |guard| {
            self.check_status()?;
            self.cell.store(guard, value)?;
            self.notify_waiters();
            Ok(())
        }))
    }

    pub(crate) fn swap(self, new: Term, mut has_space: SpaceCheck<'_>) -> Result<Term> {
        let old = self.modify(move |guard, old| {
            check_space(guard, &mut has_space, old)?;
            Ok((Some(new.clone()), old.clone()))
        });
        old.map(Term::into_fresh)
    }

    pub(crate) fn test_and_set(self, expected: Term, new: Term) -> Result<bool> {
        self.modify(move |_, value| {
            // A stored variable is a copy, so it is identical to nothing.
            let is_identical = value.is_ground() && *value == expected;
            Ok((is_identical.then(|| new.clone()), is_identical))
        })
    }

    #[inline]
    pub(crate) fn update(self, mut update: impl FnMut(&Term) -> Option<Term>) -> Result<bool> {
        self.modify(move |guard, old| {
            let new = old.with_fresh(|old| guard.suspend(|| update(old)));
            let has_changed = new.is_some();
            Ok((new, has_changed))
        })
    }

    pub(crate) fn wait_until(
        self,
        timeout: Option<Duration>,
        condition: impl FnMut(&Term) -> bool,
    ) -> Result<Option<Term>> {
        self.wait_for(timeout, None, || self.get(), condition)
    }
}

/// Like `slot.and_then(operation)`, but an error does not leak if `operation` owns a host's object
/// whose `Drop` panics.
#[inline(always)]
pub(super) fn apply<'a, R>(
    slot: Result<SlotRef<'a>>,
    operation: impl FnOnce(SlotRef<'a>) -> Result<R>,
) -> Result<R> {
    match slot {
        Ok(slot) => operation(slot),
        Err(error) => return_after_drop(Err(error), operation),
    }
}

/// Calls `callback` with `value`, or with a free variable if the slot is unset, as an array's are
/// at first.
#[inline(always)]
fn with_value_or_variable<R>(value: Option<&Term>, callback: impl FnOnce(&Term) -> R) -> R {
    // A variable owns nothing, and its drop would be a call.
    let variable;
    callback(match value {
        Some(term) => term,
        None => {
            variable = ManuallyDrop::new(Term::var());
            &variable
        }
    })
}

/// Runs the host's capacity check, if any, on `term`, which is about to be removed.
#[inline]
pub(super) fn check_space(
    guard: &DeferDropGuard,
    has_space: &mut SpaceCheck<'_>,
    term: &Term,
) -> Result<()> {
    let fits = has_space.as_mut().is_none_or(|has_space| guard.suspend(|| has_space(term)));
    if fits { Ok(()) } else { Err(Error::no_space(term.fresh_copy())) }
}
