//! Whole-shelf reads and writes against single slots, the floor of `shelf_dec`, and abolishing.

use std::ops::Deref;

use crate::check::{Model, Op, Subject, explore, op, run_concurrently};
use crate::error::Result;
use crate::models::CellOp::*;
use crate::models::{ShelfModel, ShelfOp};
use crate::slots::{boxed, boxed_value, wrap_term, wrap_value};
use crate::storage::Shelf;
use crate::term::Term;
use crate::tuning::Event::*;
use crate::tuning::{ForcedPath, hot, with_forced_path};
use crate::value::Value::{self, Integer};

/// A shelf of two slots.
#[derive(Clone)]
pub struct TwoSlotShelf(Shelf);

impl TwoSlotShelf {
    pub fn of_ones() -> Self {
        Self(Shelf::filled("s", 2, 1).unwrap())
    }

    /// Creates a shelf whose slots were set by a whole write.
    pub fn rewritten() -> Self {
        let shelf = Self::of_ones();
        shelf.set_both(1, 1).unwrap();
        shelf
    }

    pub fn set_both(&self, first: impl Into<Term>, second: impl Into<Term>) -> Result<()> {
        self.set_all(Term::compound("s", [first.into(), second.into()]))
    }
}

impl Deref for TwoSlotShelf {
    type Target = Shelf;

    fn deref(&self) -> &Shelf {
        &self.0
    }
}

impl Subject for TwoSlotShelf {
    type Model = ShelfModel<2>;

    fn to_model(&self) -> Self::Model {
        ShelfModel(Some([1, 2].map(|index| Value::from(&self.get(index).unwrap()))))
    }
}

/// Returns the arguments of the term that a whole read returned.
pub fn to_arguments(whole: Term) -> Vec<Term> {
    whole.functor().unwrap().1.to_vec()
}

/// Specifies [`TwoSlotShelf::set_both`].
pub fn set_all(first: Value, second: Value) -> ShelfOp {
    ShelfOp::SetAll([first, second, Value::Free])
}

const fn model(setup: fn() -> TwoSlotShelf) -> Model<TwoSlotShelf> {
    Model { setup, finally: &[GET_1, GET_2] }
}

const ONES: Model<TwoSlotShelf> = model(TwoSlotShelf::of_ones);
const FILLED: Model<TwoSlotShelf> =
    model(|| TwoSlotShelf(Shelf::filled("s", 2, boxed("a")).unwrap()));
const STRIPED: Model<TwoSlotShelf> = model(|| {
    let shelf = Shelf::new(Term::compound("s", [-1, 1])).unwrap();
    hot(|| shelf.inc(1)).and_then(|()| shelf.inc(1)).unwrap();
    TwoSlotShelf(shelf)
});

pub const GET_ALL: Op<TwoSlotShelf> = op!(|s| s.get_all().map(to_arguments) => ShelfOp::GetAll);
pub const HELPED_GET_ALL: Op<TwoSlotShelf> = op!(|s| with_forced_path(ForcedPath::Pessimistic, || s.get_all()).map(to_arguments) => ShelfOp::GetAll);
const SET_ALL: Op<TwoSlotShelf> =
    op!(|s| s.set_both(10, boxed("x")) => set_all(Integer(10), boxed_value("x")));
const SET_ALL_AGAIN: Op<TwoSlotShelf> =
    op!(|s| s.set_both("y", 20) => set_all(Value::Atom("y"), Integer(20)));
const ABOLISH: Op<TwoSlotShelf> = op!(|s| s.abolish() => ShelfOp::Abolish);
const GET_1: Op<TwoSlotShelf> = op!(|s| s.get(1) => ShelfOp::Slot(0, Get));
const GET_2: Op<TwoSlotShelf> = op!(|s| s.get(2) => ShelfOp::Slot(1, Get));
const INC_1: Op<TwoSlotShelf> = op!(|s| s.inc(1) => ShelfOp::Slot(0, Inc));
const INC_2: Op<TwoSlotShelf> = op!(|s| s.inc(2) => ShelfOp::Slot(1, Inc));
const DEC_1: Op<TwoSlotShelf> = op!(|s| s.dec(1) => ShelfOp::Slot(0, Dec));
const DEC_2: Op<TwoSlotShelf> = op!(|s| s.dec(2) => ShelfOp::Slot(1, Dec));
const SET_1: Op<TwoSlotShelf> =
    op!(|s| s.set(1, boxed("b")) => ShelfOp::Slot(0, Set(boxed_value("b"))));
const SET_2: Op<TwoSlotShelf> = op!(|s| s.set(2, 7) => ShelfOp::Slot(1, Set(Integer(7))));

const EVERY_OP: &[Op<TwoSlotShelf>] =
    &[INC_1, GET_1, DEC_1, SET_1, SET_2, GET_ALL, HELPED_GET_ALL, SET_ALL, ABOLISH];

#[test]
fn each_pair_from_integers() {
    ONES.check_each_pair(2, EVERY_OP).assert_reached(&[OptimisticRead, HelpedRead, LateProposal]);
}

#[test]
#[ignore = "a long model"]
fn each_pair_from_one_term_in_both_slots() {
    FILLED.check_each_pair(2, EVERY_OP).assert_reached(&[OptimisticRead, HelpedRead]);
}

#[test]
fn each_pair_from_stripes() {
    STRIPED.check_each_pair(1, EVERY_OP).assert_reached(&[StripesRead, StripesMerged]);
}

#[test]
fn an_optimistic_read_against_slot_writes() {
    ONES.check(3, &[&[GET_ALL], &[SET_1, SET_2]]).assert_reached(&[OptimisticRead]);
    ONES.check(3, &[&[GET_ALL], &[INC_1, INC_2, DEC_2, DEC_1]]).assert_reached(&[OptimisticRead]);
    STRIPED
        .check(2, &[&[INC_1, INC_2, DEC_1], &[GET_ALL]])
        .assert_reached(&[OptimisticRead, StripesRead]);
}

#[test]
fn an_optimistic_read_against_a_whole_write() {
    ONES.check(2, &[&[GET_ALL], &[SET_ALL]]).assert_reached(&[OptimisticRead]);
}

#[test]
fn a_helped_read_against_slot_writes() {
    ONES.check(3, &[&[HELPED_GET_ALL], &[SET_1, SET_2]]).assert_not_reached(OptimisticRead);
    ONES.check(3, &[&[HELPED_GET_ALL], &[INC_1, INC_2, DEC_2, DEC_1]])
        .assert_not_reached(OptimisticRead);
}

#[test]
fn whole_read_agrees_with_a_slot_reader() {
    ONES.check(2, &[&[GET_ALL], &[INC_1], &[GET_1, INC_2]]).assert_reached(&[OptimisticRead]);
    ONES.check(2, &[&[HELPED_GET_ALL], &[INC_1], &[GET_1, INC_2]]);
}

#[test]
fn whole_write_against_slot_reads() {
    ONES.check(2, &[&[SET_ALL], &[GET_1, GET_2]]);
}

/// A late helper finds the same word that it loaded.
#[test]
fn whole_write_reaches_each_slot_once() {
    let back_to_one: Op<TwoSlotShelf> = op!(|s| s.set(1, 1) => ShelfOp::Slot(0, Set(Integer(1))));
    ONES.check(2, &[&[SET_ALL], &[GET_1, back_to_one]]).assert_reached(&[LateProposal]);
    ONES.check(2, &[&[SET_ALL], &[INC_1, DEC_1, SET_2]]).assert_reached(&[LateProposal]);
}

/// The early write replaces a proposal without deciding it.
#[test]
fn whole_write_against_a_write_that_started_earlier() {
    ONES.check(2, &[&[SET_1], &[SET_ALL], &[GET_1]]);
}

#[test]
fn whole_write_closes_a_counter() {
    STRIPED.check(2, &[&[INC_1, INC_1], &[SET_ALL]]).assert_reached(&[StripesMerged]);
}

#[test]
fn an_update_runs_again_after_a_whole_write() {
    let update: Op<TwoSlotShelf> = op!(|s| s.update(1, wrap_term), |model| model
        .0
        .as_mut()
        .map(|slots| wrap_value(&mut slots[0])));
    ONES.check(2, &[&[update], &[SET_ALL, GET_1]]);
}

/// The closure's write comes first, so no whole read has the update without it.
#[test]
#[ignore = "a long model"]
fn a_whole_read_sees_what_a_closure_wrote_before_its_update() {
    let writes: [fn(&TwoSlotShelf); 3] = [
        |s| _ = s.update(2, |_| s.set(1, 2).ok().map(|()| 2.into())),
        |s| _ = s.set_if_lower(2, 0, || s.set(1, 2).map(|()| 0).unwrap()),
        |s| _ = s.try_slot_ref(2).unwrap().swap(2.into(), Some(&mut |_| s.set(1, 2).is_ok())),
    ];
    for (write, read) in
        writes.into_iter().flat_map(|write| [(write, GET_ALL), (write, HELPED_GET_ALL)])
    {
        explore(3, move || {
            let shelf = TwoSlotShelf(
                Shelf::new(Term::compound("s", [1.into(), Term::from((1, 1))])).unwrap(),
            );
            let all = run_concurrently(&shelf, |s| (read.call)(&mut s.clone()).to_string(), write);
            assert!(all == "[1, 1-1]" || all.starts_with("[2,"), "{all}");
        });
    }
}

/// If the closure has seen a whole write, the update must be linearized after that write.
#[test]
#[ignore = "a long model"]
fn an_update_follows_a_whole_write_that_its_closure_observed() {
    explore(3, || {
        let shelf = TwoSlotShelf::of_ones();
        let mut first = Term::nil();
        let update = |s: &TwoSlotShelf| {
            s.update(2, |old| {
                first = s.get(1).unwrap();
                Some((old, "seen").into())
            })
        };
        run_concurrently(&shelf, update, |s| s.set_both(10, 20).unwrap()).unwrap();
        assert!(first == Term::from(1) || shelf.get(2) == Ok((20, "seen").into()));
    });
}

#[test]
fn two_whole_reads_see_two_writes_in_one_order() {
    ONES.check(2, &[&[GET_ALL], &[INC_1, GET_ALL], &[INC_2]]).assert_reached(&[OptimisticRead]);
}

#[test]
#[ignore = "a long model"]
fn whole_writes_and_reads_are_serialized() {
    ONES.check(2, &[&[SET_ALL, GET_ALL], &[SET_ALL_AGAIN]]);
    ONES.check(3, &[&[GET_ALL], &[INC_1, GET_ALL]]);
    ONES.check(2, &[&[SET_ALL], &[SET_ALL_AGAIN], &[GET_ALL]]);
}

#[test]
#[ignore = "a long model"]
fn decrements_never_go_below_zero() {
    ONES.check(3, &[&[DEC_1], &[DEC_1], &[INC_1, DEC_1]]).assert_final_states(&["0, 1"]);
    STRIPED.check(2, &[&[DEC_1, DEC_1], &[INC_1, DEC_1]]).assert_reached(&[StripesMerged]);
}

#[test]
fn abolish_does_not_restore_the_initial_value() {
    FILLED.check(3, &[&[ABOLISH], &[SET_1, GET_1]]);
}

#[test]
fn a_swap_against_an_abolish_gets_no_term_twice() {
    let swaps: [Op<TwoSlotShelf>; 2] = [
        op!(|s| s.swap(1, 5) => ShelfOp::Slot(0, Swap(Integer(5)))),
        op!(|s| s.swap(1, boxed("c")) => ShelfOp::Slot(0, Swap(boxed_value("c")))),
    ];
    FILLED.check(2, &[&[swaps[0]], &[swaps[1], ABOLISH]]);
}

#[test]
fn abolish_against_use() {
    ONES.check(2, &[&[ABOLISH], &[SET_1, INC_2], &[GET_1]])
        .assert_final_states(&["error 40, error 40"]);
    FILLED.check(3, &[&[ABOLISH, GET_2], &[ABOLISH, GET_1]]);
}
