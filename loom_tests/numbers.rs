//! The cells of integer, byte and float arrays, with their striped blocks and escaped elements.

use crate::check::{Model, Op, Subject, op};
use crate::error::Result;
use crate::models::CellOp::*;
use crate::models::{ArrayModel, Numeric};
use crate::storage::{Array, Element, Number};
use crate::term::Term;
use crate::tuning::Event::*;
use crate::tuning::hot;
use crate::value::Value::{self, Integer};

/// The lowest integer that looks like a forwarding pointer.
const POINTER: i64 = 0x9d30_6b54_0000_0000_u64 as i64;

pub fn zeros<T: Element>() -> Array<T> {
    Array::new(&[2]).unwrap()
}

/// Its first element holds 0, in stripes.
pub fn inflated() -> Array<i64> {
    let array = zeros::<i64>();
    hot(|| array.inc(0)).and_then(|()| array.dec(0)).unwrap();
    array
}

macro_rules! numeric_subjects {
    ($($number:ty),*) => {$(
        impl Subject for Array<$number> {
            type Model = ArrayModel;

            fn to_model(&self) -> ArrayModel {
                ArrayModel { element: <$number>::ELEMENT, cells: read_numbers(self).unwrap() }
            }
        }
    )*};
}

numeric_subjects!(i64, u8, f64);

impl Subject for Array<Term> {
    type Model = ArrayModel;

    fn to_model(&self) -> ArrayModel {
        let cells = (0..self.dimensions()[0]).map(|index| Value::from(&self.get(index).unwrap()));
        ArrayModel { element: crate::models::Element::Prolog, cells: cells.collect() }
    }
}

fn read_numbers<T: Number + Numeric>(array: &Array<T>) -> Result<Vec<Value>> {
    Ok(array.to_vec()?.into_iter().map(Numeric::value).collect())
}

pub const fn integers(setup: fn() -> Array<i64>) -> Model<Array<i64>> {
    Model { setup, finally: &[op!(|a| read_numbers(a), |model| model.cells.clone())] }
}

const INC: Op<Array<i64>> = op!(|a| a.inc(0) => (0, Inc));
const STRIPING_INC: Op<Array<i64>> = op!(|a| hot(|| a.inc(0)) => (0, Inc));
const EVERY_OP: &[Op<Array<i64>>] = &[
    op!(|a| a.dec(0) => (0, Dec)),
    op!(|a| a.get(0) => (0, Get)),
    op!(|a| a.inc_and_get(0) => (0, IncAndGet)),
    op!(|a| a.swap(0, i64::MAX) => (0, Swap(Integer(i64::MAX)))),
    op!(|a| a.swap(0, POINTER) => (0, Swap(Integer(POINTER)))),
    op!(|a| a.test_and_set(0, 0, 5) => (0, TestAndSet(Integer(0), Integer(5)))),
    op!(|a| a.fetch_min(0, -2) => (0, Min(-2))),
    op!(|a| a.add_all(&[2, 0]) => (0, Add(2))),
    STRIPING_INC,
];

#[test]
fn each_pair_on_an_integer() {
    integers(zeros).check_each_pair(2, EVERY_OP).assert_reached(&[ElementStriped, StripesMerged]);
}

#[test]
#[ignore = "a long model"]
fn each_pair_on_an_inflated_integer() {
    integers(inflated).check_each_pair(2, EVERY_OP).assert_reached(&[StripesRead, StripesMerged]);
}

#[test]
fn striping_against_increments() {
    integers(zeros)
        .check(3, &[&[STRIPING_INC], &[INC, INC]])
        .assert_final_states(&["[3, 0]"])
        .assert_reached(&[ElementStriped, Inflated]);
}

#[test]
fn striping_against_a_read() {
    integers(zeros)
        .check(3, &[&[STRIPING_INC], &[op!(|a| a.get(0) => (0, Get))]])
        .assert_reached(&[ElementStriped]);
}

#[test]
fn neighbours_are_striped_in_separate_lanes() {
    integers(zeros)
        .check(
            2,
            &[
                &[STRIPING_INC, op!(|a| a.inc(1) => (1, Inc))],
                &[op!(|a| hot(|| a.add(1, 4)) => (1, Add(4)))],
            ],
        )
        .assert_final_states(&["[1, 5]"])
        .assert_reached(&[ElementStriped]);
}

#[test]
fn an_element_that_reaches_the_forwarding_pointers_escapes() {
    let below = integers(|| {
        let array = zeros::<i64>();
        array.set(0, POINTER - 1).unwrap();
        array
    });
    below
        .check_against(2, &[op!(|a| a.add(0, 5) => (0, Add(5)))], EVERY_OP)
        .assert_reached(&[ElementEscaped]);
    below
        .check(2, &[&[INC, INC], &[INC, INC]])
        .assert_final_states(&[&format!("[{}, 0]", POINTER + 3)])
        .assert_reached(&[ElementEscaped]);
}

#[test]
fn neighbouring_bytes_wrap_alone() {
    let threads: [&[Op<Array<u8>>]; 2] = [
        &[op!(|a| a.dec(0) => (0, Dec)), op!(|a| a.inc(1) => (1, Inc))],
        &[op!(|a| a.inc_and_get(0) => (0, IncAndGet))],
    ];
    let finally: &[Op<Array<u8>>] = &[op!(|a| a.get(0) => (0, Get)), op!(|a| a.get(1) => (1, Get))];
    Model { setup: zeros::<u8>, finally }.check(3, &threads).assert_final_states(&["0, 1"]);
}

#[test]
fn a_hot_byte_wraps_in_its_stripes() {
    let model = Model {
        setup: zeros::<u8>,
        finally: &[op!(|a| read_numbers(a), |model| model.cells.clone())],
    };
    let others: [Op<Array<u8>>; 4] = [
        op!(|a| a.get(0) => (0, Get)),
        op!(|a| a.inc(0) => (0, Inc)),
        op!(|a| a.swap(0, 200) => (0, Swap(Integer(200)))),
        op!(|a| a.test_and_set(0, 255, 7) => (0, TestAndSet(Integer(255), Integer(7)))),
    ];
    let events = [ElementStriped, StripesRead, StripesMerged];
    model
        .check_against(
            2,
            &[op!(|a| hot(|| a.dec(0)) => (0, Dec)), op!(|a| a.inc(0) => (0, Inc))],
            &others,
        )
        .assert_reached(&events);
}

#[test]
fn each_pair_on_a_float() {
    let ops: [Op<Array<f64>>; 4] = [
        op!(|a| a.add(0, 1.0) => (0, Add(1))),
        op!(|a| a.swap(0, -0.0) => (0, Swap(Value::float(-0.0)))),
        op!(|a| a.test_and_set(0, 0.0, 4.0) => (0, TestAndSet(Value::float(0.0), Value::float(4.0)))),
        op!(|a| a.fetch_max(0, 2.0) => (0, Max(2))),
    ];
    Model {
        setup: zeros::<f64>,
        finally: &[op!(|a| read_numbers(a), |model| model.cells.clone())],
    }
    .check_each_pair(3, &ops);
}

#[test]
#[ignore = "a long model"]
fn racing_first_uses_of_a_prolog_array_share_one_chunk() {
    let model = Model { setup: zeros::<Term>, finally: &[op!(|a| a.get(1) => (1, Get))] };
    model.check(
        3,
        &[
            &[op!(|a| a.set(0, 1) => (0, Set(Integer(1)))), op!(|a| a.inc(1) => (1, Inc))],
            &[op!(|a| a.set(1, 2) => (1, Set(Integer(2)))), op!(|a| a.get(0) => (0, Get))],
        ],
    );
}
