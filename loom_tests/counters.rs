//! Inflating a slot's integer, adding to its stripes, and merging them again.

use crate::check::{Model, Op, op};
use crate::slots::*;
use crate::storage::Variable;
use crate::tuning::Event::*;
use crate::tuning::{READS_TO_MERGE, hot};

/// Holds 0: a base of -1, and one increment in this thread's stripe.
pub fn striped() -> Variable {
    let variable = Variable::new(-2);
    hot(|| variable.inc()).and_then(|()| variable.inc()).unwrap();
    variable
}

const STRIPED: Model<Variable> = model(striped);
/// Holds 0, with an increment and a decrement in its stripe.
const MIXED: Model<Variable> = model(|| {
    let variable = striped();
    variable.inc().and_then(|()| variable.dec()).unwrap();
    variable
});
/// The next read merges it.
const POLLED: Model<Variable> = model(|| {
    let variable = striped();
    (0..READS_TO_MERGE).for_each(|_| drop(variable.get()));
    variable
});
/// Registers this thread with another counter, and adds to it.
const ADD_TO_OTHER_COUNTER: Op<Variable> = op!(|_| striped().add(3), |_| ());

#[test]
#[ignore = "a long model"]
fn each_pair_from_stripes() {
    STRIPED.check_each_pair(2, INTEGER_OPS).assert_reached(&[StripesRead, StripesMerged]);
}

#[test]
fn inflating_against_increments() {
    ZERO.check(2, &[&[INFLATING_INC, GET], &[INC, INC]])
        .assert_final_states(&["3, 4"])
        .assert_reached(&[StripesRead]);
}

#[test]
fn two_inflations_lose_nothing() {
    ZERO.check(2, &[&[INFLATING_INC, INC], &[INFLATING_INC, INC_AND_GET]])
        .assert_final_states(&["4, 5"])
        .assert_reached(&[StripesMerged]);
}

/// A write that does not read the value leaves the counter open.
#[test]
fn an_addition_to_an_overwritten_counter_precedes_the_write() {
    STRIPED.check(2, &[&[INC, INC], &[SET_INTEGER, GET]]).assert_not_reached(StripesMerged);
    STRIPED.check(2, &[&[INC], &[GET], &[SET_TERM]]).assert_reached(&[StripesRead]);
    ZERO.check(2, &[&[INFLATING_INC, INC], &[SET_TERM, SET_INTEGER]]).assert_reached(&[Inflated]);
}

/// One pass could see the decrement without the increment before it.
#[test]
fn a_sum_is_a_value_that_the_counter_held() {
    STRIPED.check(3, &[&[INC, DEC], &[GET]]).assert_reached(&[
        StripesRead,
        StripesMerged,
        BothSigns,
    ]);
    STRIPED.check(2, &[&[DEC], &[INC, ADD], &[GET]]).assert_reached(&[StripesRead, BothSigns]);
}

/// The reader's list of members lacks a thread whose addition came first.
#[test]
fn a_sum_misses_no_thread_that_registers() {
    STRIPED.check(2, &[&[ADD], &[DEC], &[GET]]).assert_reached(&[StripesRead, StripesMerged]);
}

#[test]
fn increments_and_decrements_against_set_and_swap() {
    let others = [SET_INTEGER, SWAP_INTEGER, SWAP_TERM];
    MIXED.check_against(2, &[DEC, INC, GET], &others).assert_reached(&[BothSigns]);
    MIXED.check(2, &[&[DEC], &[INC], &[SWAP_INTEGER]]).assert_reached(&[StripesMerged]);
}

#[test]
#[ignore = "a long model"]
fn merging_against_increments() {
    POLLED
        .check(2, &[&[INC], &[INC], &[GET]])
        .assert_final_states(&["2, 3"])
        .assert_reached(&[StripesMerged])
        .assert_not_reached(StripesRead);
    STRIPED.check(3, &[&[INC, GET], &[INC_AND_GET]]).assert_reached(&[StripesRead, StripesMerged]);
}

#[test]
fn a_full_stripe_merges() {
    STRIPED
        .check(2, &[&[ADD, ADD, INC], &[INC]])
        .assert_final_states(&["12, 13"])
        .assert_reached(&[StripesMerged]);
}

#[test]
fn a_late_increment_meets_a_new_counter() {
    STRIPED.check(2, &[&[INC, GET], &[INC_AND_GET, INFLATING_INC]]).assert_reached(&[Inflated]);
    STRIPED.check(2, &[&[INC, INC], &[SET_TERM, SET_INTEGER, INFLATING_INC]]);
    STRIPED.check(2, &[&[INC], &[INC_AND_GET, INFLATING_DEC, DEC]]).assert_final_states(&["0, 1"]);
}

#[test]
fn a_late_reader_sums_no_rejected_addition() {
    STRIPED
        .check(2, &[&[INC], &[GET], &[SWAP_INTEGER]])
        .assert_reached(&[StripesRead, StripesMerged]);
}

#[test]
fn a_thread_that_exits_leaves_its_additions() {
    STRIPED.check_with_exits(2, &[&[INC, DEC], &[INC]]).assert_final_states(&["1, 2"]);
}

#[test]
fn a_thread_that_adds_to_two_counters_keeps_them_apart() {
    STRIPED.check(2, &[&[ADD_TO_OTHER_COUNTER, INC], &[INC]]).assert_final_states(&["2, 3"]);
    STRIPED.check(2, &[&[ADD_TO_OTHER_COUNTER], &[GET]]).assert_reached(&[StripesRead]);
}

/// The registry is rebuilt without its live registrations, so another thread may take their stripes.
#[test]
fn a_registration_that_is_evicted_leaves_its_additions() {
    let evict: Op<Variable> = op!(|_| [(); 4].map(|()| striped())[0].add(3), |_| ());
    STRIPED
        .check(2, &[&[evict, INC], &[INC]])
        .assert_final_states(&["2, 3"])
        .assert_reached(&[StripeReused]);
}

#[test]
fn threads_beyond_the_limit_share_a_stripe() {
    STRIPED.check(1, &[&[INC], &[INC], &[INC], &[INC]]).assert_final_states(&["4, 5"]);
}

/// The second thread frees the counter, and allocates the next one at its address.
#[test]
fn a_registration_that_outlives_its_counter_takes_no_addition() {
    STRIPED
        .check(2, &[&[INC, INC], &[SET_INTEGER, INFLATING_INC]])
        .assert_reached(&[AddressReused]);
}
