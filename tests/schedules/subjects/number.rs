//! Integer, byte and float arrays, through their handles.

use std::ops::Range;

use super::cell_op::{flush, on_first_cell};
use super::{Catalogue, CellOp, Subject};
use crate::generator::OperationGenerator;
use crate::limits::BLOCK_LEN;
use crate::models::{
    ArrayModel, IndexedOp, Numeric, add_five_if_positive, nearest_on_numbers, number,
};
use crate::runtime::{Runtime, Scope};
use crate::storage::{Array, Number};
use crate::value::{Reply, Value};

/// The integers that look like forwarding pointers, and so escape to a slot when they are stored.
pub const POINTERS: Range<i64> = FIRST_POINTER..FIRST_POINTER + (1 << 34);
const FIRST_POINTER: i64 = 0x9d30_6b54_0000_0000_u64 as i64;

/// An element type whose array can run the increments.
pub trait Increment: Numeric + Number + Send + Sync {
    /// Runs `op`, which is `Inc`, `Dec`, `Flush` or `IncAndGet`.
    fn increment(array: &Array<Self>, index: usize, op: CellOp) -> Reply;
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Increment for $integer {
            fn increment(array: &Array<Self>, index: usize, op: CellOp) -> Reply {
                match op {
                    CellOp::Inc => array.inc(index).into(),
                    CellOp::Dec => array.dec(index).into(),
                    CellOp::Flush(amount) => flush(array.tally(index), amount),
                    _ => array.inc_and_get(index).map(Self::value).into(),
                }
            }
        }
    )*};
}

integers!(i64, u8);

impl Increment for f64 {
    /// A float array has no such methods.
    fn increment(array: &Array<Self>, index: usize, op: CellOp) -> Reply {
        let mut sum = 0.0;
        let add_one = |old: Self| {
            sum = old + 1.0;
            Some(sum)
        };
        match op {
            CellOp::Inc => array.add(index, 1.0).into(),
            CellOp::Dec => array.add(index, -1.0).into(),
            CellOp::Flush(amount) => array.add(index, amount as Self).into(),
            _ => array.update(index, add_one).map(|_| sum.value()).into(),
        }
    }
}

/// An array, and the distance between the two elements that are used.
pub struct NumberArray<T: Increment>(Array<T>, usize);

impl<T: Increment> NumberArray<T> {
    fn call(&self, index: usize, op: CellOp) -> Reply {
        let (array, index, convert) = (&self.0, index * self.1, T::from_value);
        match nearest_on_numbers(op) {
            CellOp::Wait(condition) => condition.wait(|ends| {
                Ok(array.wait_until(index, None, |number| ends(number.value()))?.map(T::value))
            }),
            CellOp::Get => array.get(index).map(T::value).into(),
            CellOp::Set(new) => array.set(index, convert(new)).into(),
            CellOp::Swap(new) => array.swap(index, convert(new)).map(T::value).into(),
            CellOp::TestAndSet(old, new) => {
                array.test_and_set(index, convert(old), convert(new)).into()
            }
            CellOp::Update => array.update(index, add_five_if_positive).into(),
            CellOp::Inc | CellOp::Dec | CellOp::Flush(_) | CellOp::IncAndGet => {
                T::increment(array, index, op)
            }
            CellOp::Add(amount) => array.add(index, number(amount)).into(),
            CellOp::Min(bound) => array.fetch_min(index, number(bound)).map(T::value).into(),
            CellOp::Max(bound) => array.fetch_max(index, number(bound)).map(T::value).into(),
            _ => unreachable!("a number has no {op:?}"),
        }
    }
}

impl<T: Increment> Subject for NumberArray<T> {
    type Model = ArrayModel;

    /// The two elements share a block, except in a padded array and in layouts 2 and 3.
    fn new(_: Value, layout: usize) -> (Self, ArrayModel) {
        let (array, distance) = match layout % 8 {
            1 => (Runtime::new().engine().declare_padded_array(Scope::Local, "a", &[2]), 1),
            2 | 3 => (Array::new(&[2 * BLOCK_LEN]), BLOCK_LEN),
            _ => (Array::new(&[2]), 1),
        };
        (Self(array.unwrap(), distance), ArrayModel::new(T::ELEMENT, 2))
    }

    fn client(&self, _: usize) -> impl FnMut(&IndexedOp) -> Reply {
        |&(index, op)| self.call(index, op)
    }

    fn random_op(generator: &mut OperationGenerator) -> IndexedOp {
        (generator.index(2), generator.cell_op())
    }

    fn on_each_cell(op: CellOp) -> Vec<IndexedOp> {
        vec![(0, op), (1, op)]
    }
}

impl<T: Increment> Catalogue for NumberArray<T> {
    fn lock_free_ops() -> Vec<IndexedOp> {
        on_first_cell().into_iter().filter(|&(_, op)| nearest_on_numbers(op) == op).collect()
    }
}
