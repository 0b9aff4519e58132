//! A variable, slot or array element of any type, accessed through terms.

use std::cmp::Ordering;
use std::time::Duration;

use super::SlotRef;
use crate::cell::{Layout, SpaceCheck};
use crate::error::{Error, ErrorKind, Result};
use crate::storage::arithmetic::{Location, get_cost};
use crate::storage::array::numeric_element_ref::NumericElementRef;
use crate::term::{Term, Variables};
use crate::waiting::Poll;

#[derive(Clone, Copy)]
pub(crate) enum ElementRef<'a> {
    /// A slot, which can hold any term, including a number.
    Term(SlotRef<'a>),
    /// An element of an `integer`, `float` or `byte` array.
    Number(NumericElementRef<'a>, Layout),
}

use ElementRef::Number;
use Layout::{Bytes, Floats, Integers};

impl ElementRef<'_> {
    #[inline(always)]
    pub(crate) fn get(self, variables: Variables) -> Result<Term> {
        match self {
            Self::Term(slot) => slot.get_as(variables),
            Number(element, Integers) => element.get::<i64>().map(Term::from),
            Number(element, Floats) => element.get::<f64>().map(Term::from),
            Number(element, Bytes) => element.get::<u8>().map(Term::from),
        }
    }

    /// Returns the stored cost, or `None` for a free variable. The solution is not copied.
    #[inline]
    pub(crate) fn get_cost(self) -> Result<Option<Term>> {
        match self {
            Self::Term(slot) => slot.get_cost(),
            Number(element, _) => Ok(get_cost(element, &self.get(Variables::Fresh)?)?.cloned()),
        }
    }

    #[inline(always)]
    pub(crate) fn set(self, value: Term) -> Result<()> {
        let result = match (self, value.as_integer(), value.as_float()) {
            (Self::Term(slot), ..) => return slot.set(value),
            (Number(element, Integers), Some(integer), _) => element.swap(integer).map(drop),
            (Number(element, Bytes), Some(integer), _) => element.swap(integer as u8).map(drop),
            (Number(element, Floats), _, Some(float)) => element.swap(float).map(drop),
            (Number(_, Floats), ..) => return f64::try_from(value).map(drop),
            (Number(..), ..) => return i64::try_from(value).map(drop),
        };
        // A number owns nothing, and its drop would be a call.
        std::mem::forget(value);
        result
    }

    /// Stores `value` and returns the old one. A number needs no capacity check.
    pub(crate) fn swap(self, value: Term, has_space: SpaceCheck<'_>) -> Result<Term> {
        match self {
            Self::Term(slot) => slot.swap(value, has_space),
            Number(element, Integers) => element.swap(i64::try_from(value)?).map(Term::from),
            Number(element, Floats) => element.swap(f64::try_from(value)?).map(Term::from),
            Number(element, Bytes) => element.swap(i64::try_from(value)? as u8).map(Term::from),
        }
    }

    /// Adds `amount` to an integer or a byte.
    #[inline(always)]
    pub(crate) fn increment(self, amount: i64) -> Result<()> {
        match self {
            Self::Term(slot) => slot.add(amount),
            Number(element, Integers) => element.add(amount),
            Number(element, Bytes) => element.add(amount as u8),
            Number(element, Floats) => Err(element.call_out_of_line(float_increment_error)),
        }
    }

    #[inline]
    pub(crate) fn inc_and_get(self) -> Result<i64> {
        match self {
            Self::Term(slot) => slot.add_and_get(1),
            Number(element, Integers) => element.add_and_get(1),
            Number(element, Bytes) => element.add_and_get::<u8>(1).map(i64::from),
            Number(element, Floats) => Err(float_increment_error(element)),
        }
    }

    /// Adds `amount`, which must be of a numeric array's element type.
    #[inline]
    pub(crate) fn add(self, amount: &Term) -> Result<()> {
        match self {
            Self::Term(slot) => slot.add_number(amount),
            Number(element, Floats) => element.add(f64::try_from(amount)?),
            Number(..) => self.increment(amount.try_into()?),
        }
    }

    /// Adds a tally's `count`. No float element has a tally.
    pub(crate) fn add_count(self, count: i128) -> Result<()> {
        match (self, i64::try_from(count)) {
            (Self::Term(slot), _) => slot.add_count(count),
            (_, Ok(0)) => Ok(()),
            (Number(element, Integers), Err(_)) => element.add_and_get::<i64>(count).map(drop),
            _ => self.increment(count as i64),
        }
    }

    #[inline]
    pub(crate) fn update_bound(self, bound: &Term, ordering: Ordering) -> Result<()> {
        match self {
            Self::Term(slot) => slot.update_bound(bound, ordering).map(drop),
            Number(element, Integers) => {
                element.update_bound(i64::try_from(bound)?, ordering).map(drop)
            }
            Number(element, Floats) => {
                element.update_bound(f64::try_from(bound)?, ordering).map(drop)
            }
            Number(element, Bytes) => {
                element.update_bound(i64::try_from(bound)?.clamp(0, 255) as u8, ordering).map(drop)
            }
        }
    }

    pub(crate) fn update_best_solution(
        self,
        cost: &Term,
        ordering: Ordering,
        solution: &Term,
    ) -> Result<bool> {
        match self {
            Self::Term(slot) => {
                slot.update_best_solution(cost.clone(), ordering, || solution.clone())
            }
            Number(element, _) => {
                let reason = "its array is numeric; a pair Cost-Solution needs element type prolog";
                Err(element_type_error(element, "store a solution in", reason))
            }
        }
    }

    /// Blocks until the value is not identical to `old`. Returns `None` on a timeout or an
    /// interruption.
    pub(crate) fn wait_for_change(
        self,
        old: &Term,
        timeout: Option<Duration>,
        poll: Option<Poll>,
    ) -> Result<Option<Term>> {
        let (get, has_changed) = (|| self.get(Variables::Fresh), |value: &Term| value != old);
        match self {
            Self::Term(slot) => slot.wait_for(timeout, poll, get, has_changed),
            Number(element, _) => element.wait_for(timeout, poll, get, has_changed),
        }
    }
}

#[cold]
fn float_increment_error(element: NumericElementRef<'_>) -> Error {
    element_type_error(element, "increment", "its array has element type float; use addval/2")
}

#[cold]
fn element_type_error(element: NumericElementRef<'_>, operation: &str, reason: &str) -> Error {
    let message = format!("cannot {operation} {}: {reason}", element.describe());
    Error::new(ErrorKind::Type, element.owner.to_term(element.position), message)
}
