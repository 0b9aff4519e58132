//! Operations on a slot that holds a number, or a pair `Cost-Solution`.

use std::cmp::Ordering;

use super::SlotRef;
use crate::cell::AddOutcome::{self, Added, AddedAndSampled, NotAdded};
use crate::deferred_drop::{defer_drops, return_after_drop};
use crate::error::Result;
use crate::storage::arithmetic::{Amount, Candidate, add_checked, get_cost, to_float, to_integer};
use crate::term::Term;

impl SlotRef<'_> {
    #[inline(always)]
    pub(crate) fn get_integer(self) -> Result<i64> {
        if self.status.is_idle()
            && let Some(integer) = self.cell.load_raw().integer()
        {
            return Ok(integer);
        }
        self.call_out_of_line(|this| this.with_value(|value| to_integer(this, value))?)
    }

    pub(crate) fn get_float(self) -> Result<f64> {
        self.with_value(|value| to_float(self, value))?
    }

    /// Returns the stored [cost](get_cost), without copying the solution.
    #[inline]
    pub(crate) fn get_cost(self) -> Result<Option<Term>> {
        self.with_value(|value| Ok(get_cost(self, value)?.cloned()))?
    }

    /// Replaces the stored integer with the one that `next` returns, if any. Returns the old one.
    #[inline]
    pub(crate) fn change_integer(self, next: impl Fn(i64) -> Result<Option<i64>>) -> Result<i64> {
        self.modify(|_, value| {
            let old = to_integer(self, value)?;
            Ok((next(old)?.map(Term::from), old))
        })
    }

    /// Adds `amount` to the stored 64-bit integer. The fast path is `Slot::try_add`.
    #[inline(always)]
    pub(crate) fn add(self, amount: i64) -> Result<()> {
        let outcome = if self.status.is_idle() { self.cell.try_add(amount) } else { NotAdded };
        if outcome == Added && self.status.waiters.is_empty() {
            return Ok(());
        }
        self.call_out_of_line(move |this| this.finish_add(amount, outcome))
    }

    /// The slow path of [`add`](Self::add). Records a sampled addition, or adds `amount` if
    /// `outcome` is `NotAdded`. Then notifies the waiters.
    fn finish_add(self, amount: i64, outcome: AddOutcome) -> Result<()> {
        // Inflating may drop a host's object, whose panic must not prevent the wake-up.
        defer_drops(|_| {
            if outcome == AddedAndSampled {
                self.owner.record_sample(self.cell, self.position);
            } else if outcome == NotAdded
                && !(self.check_status().is_ok() && self.cell.add_slow(amount))
            {
                return self.add_and_get(amount).map(drop);
            }
            self.notify_waiters();
            Ok(())
        })
    }

    #[inline(always)]
    pub(crate) fn add_and_get(self, amount: i64) -> Result<i64> {
        if self.status.is_idle()
            && let Some(old) = self.cell.fetch_add(amount)
        {
            self.notify_waiters();
            return Ok(old + amount);
        }
        let next = move |this| move |old| add_checked(this, old, amount.into()).map(Some);
        Ok(self.call_out_of_line(move |this| this.change_integer(next(this)))? + amount)
    }

    /// Adds an integer of any size or a float.
    pub(crate) fn add_number(self, amount: &Term) -> Result<()> {
        let checked = Amount::new(amount)?;
        self.add_or_else(amount, |value| checked.add_to(self, value))
    }

    /// Adds a tally's `count`, to which a free variable is 0.
    pub(crate) fn add_count(self, count: i128) -> Result<()> {
        if count == 0 {
            // No count can be lost, so neither an erased owner nor another value is an error.
            _ = self.modify(|_, value| Ok((value.as_var().map(|_| Term::from(0)), ())));
            return Ok(());
        }
        let count = Term::from(count);
        self.add_or_else(&count, |value| match value.as_var() {
            Some(_) => Ok(count.clone()),
            None => Amount::new(&count)?.add_to(self, value),
        })
    }

    /// Adds `amount` as an increment does if that is possible, and otherwise stores the result of
    /// `get_sum`.
    fn add_or_else(self, amount: &Term, get_sum: impl Fn(&Term) -> Result<Term>) -> Result<()> {
        // A failed `add` has changed nothing. It is not tried on a float or a big integer, where it
        // would only build an error.
        if let Some(amount) = amount.as_integer()
            && self.cell.holds_countable()
            && self.add(amount).is_ok()
        {
            return Ok(());
        }
        self.modify(|_, value| Ok((Some(get_sum(value)?), ())))
    }

    pub(crate) fn fetch_min(self, bound: i64) -> Result<i64> {
        self.change_integer(|old| Ok((bound < old).then_some(bound)))
    }

    pub(crate) fn fetch_max(self, bound: i64) -> Result<i64> {
        self.change_integer(|old| Ok((bound > old).then_some(bound)))
    }

    /// Stores `bound` if it compares as `ordering` with the stored number. Returns `true` if so.
    pub(crate) fn update_bound(self, bound: &Term, ordering: Ordering) -> Result<bool> {
        let candidate = Candidate::new(bound, ordering)?;
        self.modify(|_, value| {
            let is_better = candidate.improves_bound(self, value)?;
            Ok((is_better.then(|| bound.clone()), is_better))
        })
    }

    /// Stores `cost-solution` if there is no stored cost, or `cost` compares as `ordering` with it.
    /// Returns `true` if so.
    #[inline]
    pub(crate) fn update_best_solution(
        self,
        cost: Term,
        ordering: Ordering,
        make_solution: impl FnOnce() -> Term,
    ) -> Result<bool> {
        let compare = || {
            let candidate = Candidate::new(&cost, ordering)?;
            match self.with_value(|value| candidate.compare_with_solution(value))? {
                Some(is_better) => Ok(is_better),
                None => self.call_out_of_line(|this| this.get_cost().map(|_| true)),
            }
        };
        match compare() {
            Ok(true) => {
                let solution = make_solution();
                self.call_out_of_line(move |this| this.store_solution(cost, ordering, solution))
            }
            Ok(false) => Ok(false),
            Err(error) => return_after_drop(Err(error), make_solution),
        }
    }

    #[inline(always)]
    fn store_solution(self, cost: Term, ordering: Ordering, solution: Term) -> Result<bool> {
        let candidate = Candidate::new(&cost, ordering)?;
        let cost = &cost;
        self.modify(move |_, value| {
            let is_better = candidate.improves_solution(self, value)?;
            Ok((is_better.then(|| (cost, &solution).into()), is_better))
        })
    }
}
