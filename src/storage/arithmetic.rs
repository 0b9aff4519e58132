//! The rules for sums, bounds and costs, which variables, elements, shelves and stores share.

use std::cmp::Ordering;

use num_bigint::BigInt;

use crate::error::{Error, ErrorKind, Expected, Result};
use crate::term::{Term, View};

/// Where a value is stored, for the errors about that value.
pub(crate) trait Location: Copy {
    /// Returns a description such as `slot 2 of shelf stats/2`.
    fn describe(self) -> String;

    /// Returns the kind of error for a stored `value` of the wrong type.
    fn classify_type_error(self, value: &Term) -> ErrorKind {
        Error::arithmetic_kind(value)
    }
}

/// Returns the stored `value` as a 64-bit integer.
#[inline]
pub(crate) fn to_integer(location: impl Location, value: &Term) -> Result<i64> {
    let type_error = || stored_type_error(location, value, Expected::Integer, "a 64-bit integer");
    value.as_integer().ok_or_else(type_error)
}

/// Returns the float nearest to the stored `value`.
#[inline]
pub(crate) fn to_float(location: impl Location, value: &Term) -> Result<f64> {
    value.to_float().ok_or_else(|| stored_type_error(location, value, Expected::Number, "a number"))
}

/// Returns `value + amount`, or error 6 if that does not fit in 64 bits.
#[inline]
pub(crate) fn add_checked(location: impl Location, value: i64, amount: i128) -> Result<i64> {
    let sum = amount.checked_add(value.into()).and_then(|sum| i64::try_from(sum).ok());
    sum.ok_or_else(|| overflow_error(location, value, amount))
}

/// An integer of any size or a float, to be added to a stored number.
#[derive(Clone, Copy)]
pub(crate) struct Amount<'a>(&'a Term);

impl<'a> Amount<'a> {
    #[inline]
    pub(crate) fn new(amount: &'a Term) -> Result<Self> {
        match amount.view() {
            View::Integer(_) | View::BigInteger(_) | View::Float(_) => Ok(Self(amount)),
            _ => Err(Error::expected(Expected::Integer, "an integer or a float to add", amount)),
        }
    }

    /// Returns the sum with the stored `value`. It is a float if either is, and otherwise exact.
    pub(crate) fn add_to(self, location: impl Location, value: &Term) -> Result<Term> {
        if let Some((value, amount)) = value.as_integer().zip(self.0.as_integer()) {
            return Ok((i128::from(value) + i128::from(amount)).into());
        }
        match value.view() {
            View::Integer(_) | View::BigInteger(_) | View::Float(_) => {
                if value.as_float().is_some() || self.0.as_float().is_some() {
                    return Ok((to_float(location, value)? + to_float(location, self.0)?).into());
                }
                Ok((BigInt::try_from(value)? + BigInt::try_from(self.0)?).into())
            }
            _ => Err(stored_type_error(location, value, Expected::Number, "an integer or a float")),
        }
    }
}

/// A bound or a cost that is to replace the stored one if it is better.
#[derive(Clone, Copy)]
pub(crate) struct Candidate<'a> {
    number: &'a Term,
    /// How `number` must compare with the stored number to be better.
    ordering: Ordering,
}

impl<'a> Candidate<'a> {
    #[inline]
    pub(crate) fn new(number: &'a Term, ordering: Ordering) -> Result<Self> {
        match number.compare_numbers(number) {
            Some(_) => Ok(Self { number, ordering }),
            None if number.as_float().is_some() => Err(nan_candidate_error(number)),
            None => Err(Error::expected(Expected::Number, "a number", number)),
        }
    }

    /// Returns `true` if this is better than the stored `value`, which must be a number.
    #[inline]
    pub(crate) fn improves_bound(self, location: impl Location, value: &Term) -> Result<bool> {
        let ordering = self.number.compare_numbers(value);
        Ok(ordering.ok_or_else(|| stored_bound_error(location, value))? == self.ordering)
    }

    /// Returns `true` if the stored `value` has no [cost](get_cost) yet, or a worse one.
    #[inline]
    pub(crate) fn improves_solution(self, location: impl Location, value: &Term) -> Result<bool> {
        match self.compare_with_solution(value) {
            Some(is_better) => Ok(is_better),
            None => get_cost(location, value).map(|_| false),
        }
    }

    /// Like [`improves_solution`](Self::improves_solution), with `None` instead of an error.
    #[inline]
    pub(crate) fn compare_with_solution(self, value: &Term) -> Option<bool> {
        let cost = value.as_pair().map_or(value, |(cost, _)| cost);
        let is_better = self.number.compare_numbers(cost).map(|actual| actual == self.ordering);
        is_better.or_else(|| value.as_var().map(|_| true))
    }
}

/// Returns the cost of the stored `value`: `Cost` of a pair `Cost-Solution`, or a bare number.
/// Returns `None` for a free variable.
#[inline]
pub(crate) fn get_cost(location: impl Location, value: &Term) -> Result<Option<&Term>> {
    let cost = value.as_pair().map_or(value, |(cost, _)| cost);
    match cost.compare_numbers(cost) {
        Some(_) => Ok(Some(cost)),
        None if value.as_var().is_some() => Ok(None),
        None if cost.as_float().is_some() => Err(stored_nan_error(location, value)),
        None => {
            let description = "a number or a pair Cost-Solution with a numeric Cost";
            Err(stored_type_error(location, value, Expected::Number, description))
        }
    }
}

#[cold]
fn nan_candidate_error(number: &Term) -> Error {
    Error::new(ErrorKind::Range, number, "a bound or a cost must not be NaN".to_owned())
}

#[cold]
fn stored_bound_error(location: impl Location, value: &Term) -> Error {
    match value.as_float() {
        Some(_) => stored_nan_error(location, value),
        None => stored_type_error(location, value, Expected::Number, "a number"),
    }
}

#[cold]
fn stored_nan_error(location: impl Location, value: &Term) -> Error {
    let (location, text) = (location.describe(), value.to_truncated_string());
    let message = format!("{location} holds {text}, but a bound or a cost must not be NaN");
    Error::new(ErrorKind::Range, value.fresh_copy(), message)
}

#[cold]
fn stored_type_error(
    location: impl Location,
    value: &Term,
    expected: Expected,
    expected_description: &str,
) -> Error {
    let text = match value.as_var() {
        Some(_) => "a free variable".to_owned(),
        None => value.to_truncated_string(),
    };
    let message = format!("{} holds {text}, not {expected_description}", location.describe());
    Error::new(location.classify_type_error(value), value.fresh_copy(), message).expecting(expected)
}

#[cold]
fn overflow_error(location: impl Location, value: i64, amount: i128) -> Error {
    let location = location.describe();
    let message = format!("{location} holds {value}, and adding {amount} would not fit in 64 bits");
    Error::new(ErrorKind::Range, value, message)
}
