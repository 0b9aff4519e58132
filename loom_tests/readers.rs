//! Readers, which keep a value for as long as the slot's word stays the same.

use crate::check::{Coverage, explore, run_concurrently};
use crate::counters::striped;
use crate::shelves::TwoSlotShelf;
use crate::slots::{boxed, shared};
use crate::storage::Variable;
use crate::term::Term;
use crate::tuning::Event::*;

/// Stores each of `values` but the first, which the variable holds. A reader must see them in order,
/// and none older than a write that happens before the read.
fn assert_follows(
    preemptions: usize,
    setup: fn() -> Variable,
    write: fn(&Variable, &Term),
    values: fn() -> [Term; 3],
) -> Coverage {
    explore(preemptions, move || {
        let state = (setup(), Variable::new(0));
        let mut reader = state.0.reader().unwrap();
        let read = |(_, round): &(Variable, Variable)| {
            let mut oldest = 0;
            for _ in 0..2 {
                oldest = oldest.max(round.get_integer().unwrap() as usize);
                let seen = reader.get().unwrap();
                oldest += values()[oldest..].iter().position(|value| value == seen).unwrap();
            }
        };
        run_concurrently(&state, read, move |(variable, round)| {
            for value in &values()[1..] {
                write(variable, value);
                round.inc().unwrap();
            }
        });
        assert_eq!(reader.get().unwrap(), &values()[2]);
    })
}

fn set(variable: &Variable, value: &Term) {
    variable.set(value).unwrap();
}

#[test]
fn a_reader_sees_every_write_that_happens_before_its_read() {
    assert_follows(2, || Variable::new(boxed("a")), set, || [boxed("a"), 1.into(), boxed("b")]);
    assert_follows(2, || Variable::new(boxed("a")), set, || ["a", "b", "c"].map(boxed));
}

#[test]
fn a_reader_follows_a_word_that_comes_back() {
    assert_follows(3, || Variable::new(0), set, || [0, 1, 0].map(Term::from));
}

#[test]
fn a_reader_follows_a_shared_term() {
    assert_follows(2, shared, set, || ["a", "b", "c"].map(boxed));
}

#[test]
fn a_reader_follows_stripes() {
    let inc = |variable: &Variable, _: &Term| variable.inc().unwrap();
    assert_follows(2, striped, inc, || [0, 1, 2].map(Term::from)).assert_reached(&[StripesRead]);
}

#[test]
fn a_term_that_a_reader_saw_has_ended_the_counting() {
    explore(2, || {
        let variable = Variable::new(boxed("a"));
        let read_then_inc =
            |v: &Variable| *v.reader().unwrap().get().unwrap() == boxed("b") && v.inc().is_ok();
        let against_one = |v: &Variable| run_concurrently(v, read_then_inc, |v| set(v, &1.into()));
        if run_concurrently(&variable, against_one, |v| set(v, &boxed("b"))) {
            assert_eq!(variable.get().unwrap(), Term::from(2));
        }
    });
}

#[test]
fn a_reader_takes_part_in_a_whole_shelf_write() {
    for setup in [TwoSlotShelf::of_ones, TwoSlotShelf::rewritten] {
        explore(2, move || {
            let shelf = setup();
            let mut reader = shelf.reader(2).unwrap();
            reader.get().unwrap();
            let read = |shelf: &TwoSlotShelf| {
                if shelf.get(1).unwrap() == Term::from("new") {
                    assert_eq!(reader.get().unwrap(), &Term::from("new"));
                }
            };
            run_concurrently(&shelf, read, |shelf| shelf.set_both("new", "new").unwrap());
        });
    }
}
