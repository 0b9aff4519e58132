//! The model of an array of any type. A variable is a prolog array of one element.

use super::{CellOp, Model, type_error};
use crate::error::ErrorKind;
use crate::value::{Reply, Value};

pub type IndexedOp = (usize, CellOp);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Element {
    Prolog,
    Integer,
    Byte,
    Float,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ArrayModel {
    pub element: Element,
    pub cells: Vec<Value>,
}

impl ArrayModel {
    pub fn new(element: Element, len: usize) -> Self {
        let initial = match element {
            Element::Prolog => Value::Free,
            Element::Integer | Element::Byte => Value::Integer(0),
            Element::Float => Value::FloatBits(0),
        };
        Self { element, cells: vec![initial; len] }
    }

    pub fn variable(value: Value) -> Self {
        Self { element: Element::Prolog, cells: vec![value] }
    }
}

impl Model for ArrayModel {
    type Op = IndexedOp;

    fn apply(&mut self, &(index, op): &IndexedOp) -> Reply {
        let Some(cell) = self.cells.get_mut(index) else { return ErrorKind::Range.into() };
        match self.element {
            Element::Prolog => op.apply(cell, type_error),
            Element::Integer => apply_to_number::<i64>(op, cell),
            Element::Byte => apply_to_number::<u8>(op, cell),
            Element::Float => apply_to_number::<f64>(op, cell),
        }
    }
}

/// The arithmetic of a numeric array's element type.
pub trait Numeric: Copy + PartialOrd {
    const ELEMENT: Element;

    /// Maps any value to some number.
    fn from_value(value: Value) -> Self;

    fn value(self) -> Value;

    /// Returns `None` if an integer overflows.
    fn plus(self, amount: i64) -> Option<Self>;
}

macro_rules! integers {
    ($($integer:ty: $element:ident),*) => {$(
        impl Numeric for $integer {
            const ELEMENT: Element = Element::$element;

            fn from_value(value: Value) -> Self {
                value.number() as Self
            }

            fn value(self) -> Value {
                Value::Integer(self.into())
            }

            fn plus(self, amount: i64) -> Option<Self> {
                let (sum, has_overflowed) = self.overflowing_add(amount as Self);
                (!has_overflowed || Self::ELEMENT == Element::Byte).then_some(sum)
            }
        }
    )*};
}

integers!(i64: Integer, u8: Byte);

impl Numeric for f64 {
    const ELEMENT: Element = Element::Float;

    fn from_value(value: Value) -> Self {
        match value {
            Value::FloatBits(bits) => Self::from_bits(bits),
            _ => i64::from_value(value) as Self,
        }
    }

    fn value(self) -> Value {
        Value::FloatBits(self.to_bits())
    }

    fn plus(self, amount: i64) -> Option<Self> {
        Some(self + amount as Self)
    }
}

pub fn number<T: Numeric>(integer: i64) -> T {
    T::from_value(Value::Integer(integer))
}

pub fn nearest_on_numbers(op: CellOp) -> CellOp {
    match op {
        CellOp::Read | CellOp::ReadTwice | CellOp::ReaderGet | CellOp::ReaderCost => CellOp::Get,
        CellOp::AddNumber(amount) => CellOp::Add(amount.number()),
        CellOp::SetMin(bound) => CellOp::Min(bound.number()),
        CellOp::SetMax(bound) => CellOp::Max(bound.number()),
        CellOp::SetIfLower(cost, _) => CellOp::Min(cost.into()),
        CellOp::SetIfHigher(cost, _) => CellOp::Max(cost.into()),
        _ => op,
    }
}

pub fn add_five_if_positive<T: Numeric>(old: T) -> Option<T> {
    old.plus(5).filter(|_| old > number(0))
}

fn apply_to_number<T: Numeric>(op: CellOp, cell: &mut Value) -> Reply {
    let old = T::from_value(*cell);
    let add = |amount, reply: fn(T) -> Reply| {
        (old.plus(amount), old.plus(amount).map_or(ErrorKind::Range.into(), reply))
    };
    let (new, reply) = match nearest_on_numbers(op) {
        CellOp::Get => (None, old.value().into()),
        CellOp::Wait(condition) => {
            (None, Some(old.value()).filter(|&it| condition.includes(it)).into())
        }
        CellOp::Set(new) => (Some(T::from_value(new)), Reply::Done),
        CellOp::Swap(new) => (Some(T::from_value(new)), old.value().into()),
        CellOp::TestAndSet(expected, new) => {
            let matches = old.value() == T::from_value(expected).value();
            (matches.then(|| T::from_value(new)), matches.into())
        }
        CellOp::Update => (add_five_if_positive(old), add_five_if_positive(old).is_some().into()),
        CellOp::Inc => add(1, |_| Reply::Done),
        CellOp::Dec => add(-1, |_| Reply::Done),
        CellOp::Add(amount) | CellOp::Flush(amount) => add(amount, |_| Reply::Done),
        CellOp::IncAndGet => add(1, |sum| sum.value().into()),
        CellOp::Min(_) | CellOp::Max(_) if old.partial_cmp(&old).is_none() => {
            (None, ErrorKind::Range.into())
        }
        CellOp::Min(bound) => (Some(number(bound)).filter(|new| *new < old), old.value().into()),
        CellOp::Max(bound) => (Some(number(bound)).filter(|new| *new > old), old.value().into()),
        _ => unreachable!("a number has no {op:?}"),
    };
    *cell = new.unwrap_or(old).value();
    reply
}
