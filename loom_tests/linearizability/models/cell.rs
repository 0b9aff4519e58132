//! The operations on one variable, element or slot, and their effect on one that holds a term.

use std::cmp::Ordering::{self, Greater, Less};

use crate::error::ErrorKind;
use crate::value::{Reply, Value};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CellOp {
    Get,
    Read,
    /// Reads again inside a read, and so holds two references at once.
    ReadTwice,
    ReaderGet,
    ReaderCost,
    Set(Value),
    Swap(Value),
    TestAndSet(Value, Value),
    Update,
    Inc,
    Dec,
    Add(i64),
    AddNumber(Value),
    /// Flushes a tally of this amount, which is not 0.
    Flush(i64),
    IncAndGet,
    Min(i64),
    Max(i64),
    SetMin(Value),
    SetMax(Value),
    /// With the fields of a [`Value::Pair`].
    SetIfLower(i8, u8),
    SetIfHigher(i8, u8),
    /// Returns nothing if the other threads finish without storing a value that matches.
    Wait(WaitCondition),
}

/// Matches the values whose [number](Value::number) is congruent to `remainder`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WaitCondition {
    modulus: i64,
    remainder: i64,
}

impl WaitCondition {
    pub const EVEN: Self = Self { modulus: 2, remainder: 0 };

    pub fn modulo_3(remainder: i64) -> Self {
        Self { modulus: 3, remainder }
    }

    pub fn includes(self, value: Value) -> bool {
        value.number().rem_euclid(self.modulus) == self.remainder
    }
}

impl CellOp {
    /// `increment_error` returns the error for incrementing a value that is not an integer.
    pub fn apply(self, cell: &mut Value, increment_error: fn(Value) -> ErrorKind) -> Reply {
        let old = *cell;
        let store_if = |wins: bool, new| (wins.then_some(new), wins.into());
        let update_bound = |bound, ordering| match (compare(bound, old), old) {
            (Some(order), _) => store_if(order == ordering, bound),
            (None, Value::FloatBits(_)) => (None, ErrorKind::Range.into()),
            (None, _) => (None, increment_error(old).into()),
        };
        let stored_cost = || match old {
            Value::Free => Ok(None),
            Value::Pair(cost, _) => Ok(Some(Value::cost(cost))),
            _ if compare(old, old).is_some() => Ok(Some(old)),
            Value::FloatBits(_) => Err(ErrorKind::Range),
            _ => Err(increment_error(old)),
        };
        let update_best_solution = |cost: i8, payload, ordering| match stored_cost() {
            Ok(old) => {
                let is_better =
                    old.is_none_or(|old| compare(Value::cost(cost), old) == Some(ordering));
                store_if(is_better, Value::Pair(cost, payload))
            }
            Err(kind) => (None, kind.into()),
        };
        let (new, reply) = match (self, old) {
            (Self::Get | Self::Read | Self::ReadTwice | Self::ReaderGet, _) => (None, old.into()),
            (Self::ReaderCost, _) => (None, stored_cost().map_or_else(Reply::from, Reply::from)),
            (Self::Wait(condition), _) => (None, condition.includes(old).then_some(old).into()),
            (Self::Set(new), _) => (Some(new), Reply::Done),
            (Self::Swap(new), _) => (Some(new), old.into()),
            (Self::TestAndSet(expected, new), _) => {
                store_if(old.is_ground() && old == expected, new)
            }
            (Self::Update, _) => (old.updated(), old.updated().is_some().into()),
            (Self::Inc, Value::Integer(number)) => sum(number, 1, |_| Reply::Done),
            (Self::Dec, Value::Integer(number)) => sum(number, -1, |_| Reply::Done),
            (Self::Add(amount), Value::Integer(number)) => sum(number, amount, |_| Reply::Done),
            (Self::Flush(amount), Value::Free) => (Some(Value::Integer(amount)), Reply::Done),
            (Self::Flush(amount), _) => {
                return Self::AddNumber(Value::Integer(amount)).apply(cell, increment_error);
            }
            (Self::AddNumber(amount), _) if float(old).is_some() => {
                let sum = match exact(old).zip(exact(amount)) {
                    Some((old, amount)) => Value::integer(old + amount),
                    None => Value::float(float(old).unwrap() + float(amount).unwrap()),
                };
                (Some(sum), Reply::Done)
            }
            (Self::IncAndGet, Value::Integer(number)) => sum(number, 1, Reply::from),
            (Self::Min(bound), Value::Integer(number)) => {
                (Some(Value::Integer(number.min(bound))), old.into())
            }
            (Self::Max(bound), Value::Integer(number)) => {
                (Some(Value::Integer(number.max(bound))), old.into())
            }
            (Self::SetMin(bound), _) => update_bound(bound, Less),
            (Self::SetMax(bound), _) => update_bound(bound, Greater),
            (Self::SetIfLower(cost, payload), _) => update_best_solution(cost, payload, Less),
            (Self::SetIfHigher(cost, payload), _) => update_best_solution(cost, payload, Greater),
            _ => (None, increment_error(old).into()),
        };
        *cell = new.unwrap_or(old);
        reply
    }
}

fn sum(number: i64, amount: i64, reply: fn(i64) -> Reply) -> (Option<Value>, Reply) {
    let sum = number.checked_add(amount);
    (sum.map(Value::Integer), sum.map_or(ErrorKind::Range.into(), reply))
}

fn exact(value: Value) -> Option<i128> {
    match value {
        Value::Integer(number) => Some(number.into()),
        Value::BigInteger(number) => Some(number),
        _ => None,
    }
}

fn float(value: Value) -> Option<f64> {
    match value {
        Value::FloatBits(bits) => Some(f64::from_bits(bits)),
        _ => exact(value).map(|number| number as f64),
    }
}

/// Exact: where rounding makes two numbers equal, both are whole.
fn compare(one: Value, other: Value) -> Option<Ordering> {
    let whole = |value| exact(value).or(float(value).map(|float| float as i128));
    Some(float(one)?.partial_cmp(&float(other)?)?.then(whole(one).cmp(&whole(other))))
}

/// Returns the error of a variable or an array element that holds a value of the wrong type.
pub fn type_error(_: Value) -> ErrorKind {
    ErrorKind::Type
}

/// Returns the error of a shelf or a store that cannot increment `value`.
pub fn arithmetic_error(value: Value) -> ErrorKind {
    match value {
        Value::Free => ErrorKind::Instantiation,
        Value::BigInteger(_) => ErrorKind::Range,
        Value::FloatBits(_) => ErrorKind::Type,
        _ => ErrorKind::NumberExpected,
    }
}
