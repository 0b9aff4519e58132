//! A counter with two lanes, which serves a block of an array.

use crate::check::{Model, Op, explore, op};
use crate::models::CellOp::*;
use crate::numbers::integers;
use crate::storage::Array;
use crate::term::Term;
use crate::tuning::Event::*;
use crate::tuning::hot;
use crate::value::Value::{self, Integer};

type Integers = Array<i64>;

/// Returns `len` zeros, of which the first block is striped. This thread has a stripe.
fn create_striped(len: usize) -> Integers {
    let array = Array::<i64>::new(&[len]).unwrap();
    hot(|| array.inc(0)).and_then(|()| array.dec(0)).unwrap();
    array
}

const PLAIN: Model<Integers> = integers(|| Array::new(&[2]).unwrap());
const STRIPED: Model<Integers> = integers(|| create_striped(2));

const INC_0: Op<Integers> = op!(|a| a.inc(0) => (0, Inc));
const INC_1: Op<Integers> = op!(|a| a.inc(1) => (1, Inc));
const DEC_1: Op<Integers> = op!(|a| a.dec(1) => (1, Dec));
const GET_0: Op<Integers> = op!(|a| a.get(0) => (0, Get));
const GET_1: Op<Integers> = op!(|a| a.get(1) => (1, Get));
const SET_0: Op<Integers> = op!(|a| a.set(0, 5) => (0, Set(Integer(5))));
const STRIPE_0: Op<Integers> = op!(|a| hot(|| a.inc(0)) => (0, Inc));
const CLOSE_0: Op<Integers> = op!(|a| a.inc_and_get(0) => (0, IncAndGet));

const GET_TERMS: &[Op<Array<Term>>] =
    &[op!(|a| a.get(1) => (1, Get)), op!(|a| a.get(0) => (0, Get))];

/// The second thread has no stripe yet.
#[test]
fn registering_against_closing() {
    STRIPED
        .check(3, &[&[CLOSE_0], &[INC_0]])
        .assert_final_states(&["[2, 0]"])
        .assert_reached(&[StripesMerged]);
    STRIPED.check(2, &[&[CLOSE_0], &[INC_1, INC_0]]).assert_final_states(&["[2, 1]"]);
}

#[test]
fn a_read_against_additions_on_both_lanes() {
    STRIPED
        .check(2, &[&[INC_1, INC_0, DEC_1], &[GET_1, GET_0]])
        .assert_reached(&[StripesRead, BothSigns]);
    STRIPED.check(2, &[&[GET_0, GET_1], &[INC_1, INC_0]]).assert_reached(&[StripesRead]);
}

#[test]
fn a_set_against_an_addition_to_the_same_lane() {
    STRIPED
        .check(3, &[&[INC_0, INC_0], &[SET_0]])
        .assert_final_states(&["[5, 0]", "[6, 0]", "[7, 0]"]);
}

#[test]
fn a_set_against_an_addition_to_the_other_lane() {
    STRIPED
        .check(3, &[&[INC_1, INC_1, GET_1], &[SET_0]])
        .assert_final_states(&["[5, 2]"])
        .assert_reached(&[StripesRead]);
}

#[test]
fn two_threads_stripe_one_block() {
    let stripe: [Op<Integers>; 2] =
        [op!(|a| hot(|| a.inc(0)) => (0, Inc)), op!(|a| hot(|| a.inc(1)) => (1, Inc))];
    PLAIN
        .check(2, &[&[stripe[0], INC_1], &[stripe[1], INC_0]])
        .assert_final_states(&["[2, 2]"])
        .assert_reached(&[ElementStriped, Inflated, StripesMerged]);
}

#[test]
fn a_new_counter_takes_over_the_open_lanes() {
    STRIPED
        .check(2, &[&[INC_1, INC_1], &[SET_0, STRIPE_0]])
        .assert_final_states(&["[6, 2]"])
        .assert_reached(&[Inflated]);
}

/// The first thread's stripe is the old counter's, in which the second element was too large for a lane.
/// The reader keeps the old counter from being dropped, which would freeze its stripes too.
#[test]
fn a_stripe_of_an_older_counter_takes_no_addition() {
    let setup = || {
        let array = Array::<i64>::new(&[2]).unwrap();
        array.set(1, i64::MAX).and_then(|()| hot(|| array.inc(0))).unwrap();
        array.dec(0).and_then(|()| array.set(1, 0)).unwrap();
        array
    };
    integers(setup)
        .check(2, &[&[INC_1], &[op!(|a| hot(|| a.inc(1)) => (1, Inc))], &[GET_0]])
        .assert_final_states(&["[0, 2]"]);
}

#[test]
fn a_read_against_a_new_counter() {
    STRIPED
        .check(2, &[&[INC_1, GET_1], &[SET_0, STRIPE_0]])
        .assert_reached(&[StripesRead, ElementStriped]);
}

/// The closer is preempted, and the word gets a pointer to the next counter.
#[test]
fn a_late_closer_leaves_the_next_counter_alone() {
    STRIPED.check(2, &[&[CLOSE_0], &[SET_0, STRIPE_0, INC_0]]).assert_reached(&[ElementStriped]);
}

#[test]
fn a_thread_that_exits_leaves_its_stripe_to_the_next() {
    STRIPED
        .check_with_exits(1, &[&[GET_1], &[INC_1, INC_0], &[INC_1]])
        .assert_final_states(&["[1, 2]"])
        .assert_reached(&[StripeReused]);
}

#[test]
fn evicting_a_block_against_additions() {
    integers(|| create_striped(3))
        .check(2, &[&[INC_0, INC_1], &[op!(|a| hot(|| a.inc(2)) => (2, Inc))]])
        .assert_final_states(&["[1, 1, 1]"])
        .assert_reached(&[BlockEvicted]);
}

#[test]
fn two_threads_stripe_one_block_of_a_prolog_array() {
    let setup = || {
        let array = Array::<Term>::new(&[2]).unwrap();
        (0..2).for_each(|index| array.set(index, 0).unwrap());
        array
    };
    let stripe: [Op<Array<Term>>; 2] =
        [op!(|a| hot(|| a.inc(0)) => (0, Inc)), op!(|a| hot(|| a.inc(1)) => (1, Inc))];
    Model { setup, finally: GET_TERMS }
        .check(2, &[&[stripe[0], op!(|a| a.inc(1) => (1, Inc))], &[stripe[1]]])
        .assert_final_states(&["2, 1"]);
}

/// Writing a term does not close the lane.
#[test]
fn a_term_in_one_lane_of_a_prolog_array() {
    let setup = || {
        let array = Array::<Term>::new(&[2]).unwrap();
        (0..2).for_each(|index| array.set(index, 0).unwrap());
        hot(|| array.inc(0)).and_then(|()| array.dec(0)).unwrap();
        array
    };
    let model = Model { setup, finally: GET_TERMS };
    let additions: [Op<Array<Term>>; 2] =
        [op!(|a| a.inc(0) => (0, Inc)), op!(|a| a.inc(1) => (1, Inc))];
    let writes: [Op<Array<Term>>; 2] =
        [op!(|a| a.set(0, (1, 2)) => (0, Set(Value::Pair(2, 2)))), op!(|a| a.inc(1) => (1, Inc))];
    model.check(2, &[&additions, &writes]).assert_not_reached(StripesMerged);
}

#[test]
fn a_thread_keeps_the_blocks_of_two_arrays_apart() {
    explore(0, || {
        let arrays = [create_striped(2), create_striped(2)];
        arrays[0].add(1, 2).and_then(|()| arrays[1].add(1, 3)).unwrap();
        assert_eq!(arrays.map(|array| array.get(1)), [Ok(2), Ok(3)]);
    })
    .assert_reached(&[StripesRead]);
}
