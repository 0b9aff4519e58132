//! `Tally`, the buffered counter.

use std::panic::{catch_unwind, panic_any};

use nonlogical::{Array, Scope, Shelf, Tally, Term, Variable};

use crate::support::{assert_error, engine, error_number};

fn check_batches(mut tally: Tally, total: impl Fn() -> i64) {
    for calls in 1..=3000 {
        tally.inc();
        assert_eq!(total(), calls - calls % 1024);
    }
    tally.add(-500);
    tally.add(0);
    assert_eq!(format!("{tally:?}"), "tally of 452");
    assert_eq!((tally.flush(), tally.flush(), total()), (Ok(()), Ok(()), 2500));
    tally.add(7);
    drop(tally);
    assert_eq!(total(), 2507);
}

#[test]
fn a_tally_adds_in_batches_on_flush_and_when_dropped() {
    let (variable, shelf) = (Variable::new(0), Shelf::filled("s", 2, 0).unwrap());
    let (terms, integers) =
        (Array::<Term>::new(&[2]).unwrap(), Array::<i64>::new(&[2, 2]).unwrap());
    terms.set(1, 0).unwrap();
    check_batches(variable.tally(), || variable.get_integer().unwrap());
    check_batches(shelf.tally(2).unwrap(), || shelf.get_integer(2).unwrap());
    check_batches(terms.tally(1).unwrap(), || terms.get_integer(1).unwrap());
    check_batches(integers.tally([1, 0]).unwrap(), || integers.get([1, 0]).unwrap());
}

#[test]
fn a_tally_overflows_an_integer_array_and_wraps_in_a_byte_array() {
    let integers = Array::<i64>::new(&[1]).unwrap();
    let mut tally = integers.tally(0).unwrap();
    (0..3).for_each(|_| tally.add(i64::MAX));
    assert_eq!((error_number(tally.flush()), integers.get(0)), (6, Ok(0)));
    tally.add(-i64::MAX);
    integers.set(0, i64::MIN).unwrap();
    assert_eq!((tally.flush(), integers.get(0)), (Ok(()), Ok(i64::MAX - 1)));

    for bytes in [2, 2000].map(|len| Array::<u8>::new(&[len]).unwrap()) {
        for (amount, expected) in [(1000, 232), (-233, 255), (i64::MAX, 254)] {
            bytes.tally(1).unwrap().add(amount);
            assert_eq!((bytes.get(0), bytes.get(1)), (Ok(0), Ok(expected)));
        }
    }
}

#[test]
fn a_failed_flush_keeps_the_count_in_the_tally() {
    let counter = Variable::new("paused");
    let mut tally = counter.tally();
    (0..2000).for_each(|_| tally.inc());
    assert_error(tally.flush(), 5, "the variable holds paused, not an integer or a float");
    counter.set(1).unwrap();
    assert_eq!((tally.flush(), counter.get_integer()), (Ok(()), Ok(2001)));
}

#[test]
fn a_total_past_64_bits_is_exact() {
    let counter = Variable::new(0);
    let mut tally = counter.tally();
    (0..10_000).for_each(|_| tally.add(1 << 50));
    assert_eq!((tally.flush(), counter.get()), (Ok(()), Ok((10_000_i128 << 50).into())));
    (0..2).for_each(|_| tally.add(i64::MIN));
    drop(tally);
    assert_eq!(counter.get_integer(), Ok(((10_000_i128 << 50) - (1 << 64)) as i64));
}

#[test]
fn a_free_variable_counts_from_zero() {
    for count in [0, 1, 5000] {
        let (variable, array) = (Variable::default(), Array::<Term>::new(&[1]).unwrap());
        for mut tally in [variable.tally(), array.tally(0).unwrap()] {
            (0..count).for_each(|_| tally.inc());
        }
        assert_eq!((variable.get_integer(), array.get_integer(0)), (Ok(count), Ok(count)));
    }
}

#[test]
fn dropping_a_count_that_cannot_be_added_panics_unless_the_thread_already_does() {
    let get_message = |call: fn(&mut Tally)| {
        let panic = catch_unwind(|| call(&mut Variable::new("none").tally())).err()?;
        panic.downcast::<String>().ok().map(|message| *message)
    };
    let expected = "a dropped tally cannot add its count of 1: \
                    the variable holds none, not an integer or a float";
    assert_eq!(get_message(|tally| tally.inc()).as_deref(), Some(expected));
    assert_eq!(get_message(|_| ()), None);
    let count_and_panic = |tally: &mut Tally| {
        tally.inc();
        panic_any("first".to_owned())
    };
    assert_eq!(get_message(count_and_panic).as_deref(), Some("first"));
}

#[test]
fn a_tally_of_something_gone_reports_it_on_flush_and_drops_quietly() {
    let (mut engine, shelf) = (engine(), Shelf::filled("s", 1, 0).unwrap());
    let variable = engine.declare_variable(Scope::Local, "v", 0);
    let array = engine.declare_array::<i64>(Scope::Local, "a", &[1]).unwrap();
    assert_eq!([shelf.tally(0), shelf.tally(2), array.tally(1)].map(error_number), [6; 3]);
    let tallies = [variable.tally(), array.tally(0).unwrap(), shelf.tally(1).unwrap()];
    engine.erase_module();
    shelf.abolish();
    let flush = |mut tally: Tally| {
        tally.inc();
        error_number(tally.flush())
    };
    assert_eq!(tallies.map(flush), [41, 41, 40]);
    assert_eq!([array.tally(0), shelf.tally(1)].map(error_number), [41, 40]);
}
