//! Entering against retrieving, taking, erasing and dissolving.

use crate::check::{Model, Op, Subject, op};
use crate::models::{BagModel, BagOp, has_space};
use crate::storage::Bag;
use crate::term::Term;
use crate::tuning::Event::BatchTaken;
use crate::value::Value::{self, ShortAtom};

const RETRIEVE: Op<Bag> = op!(|bag| bag.retrieve() => BagOp::Retrieve);
const ENTER_A: Op<Bag> = op!(|bag| bag.enter("a") => BagOp::Enter(Value::Atom("a")));
const ENTER_DIGIT: Op<Bag> = op!(|bag| bag.enter(ShortAtom(2)) => BagOp::Enter(ShortAtom(2)));
const COUNT: Op<Bag> = op!(|bag| bag.count() => BagOp::Count);
const TAKE: Op<Bag> = op!(|bag| bag.take() => BagOp::Take);
const ERASE: Op<Bag> = op!(|bag| bag.erase() => BagOp::Erase);
const DISSOLVE: Op<Bag> = op!(|bag| bag.dissolve() => BagOp::Dissolve);
/// The host has space for any term but a digit atom.
const CHECKED_TAKE: Op<Bag> =
    op!(|bag| bag.take_into(false, Some(&mut check_space)) => BagOp::TakeChecked);
const CHECKED_DISSOLVE: Op<Bag> =
    op!(|bag| bag.take_into(true, Some(&mut check_space)) => BagOp::DissolveChecked);

fn check_space(term: &Term) -> bool {
    has_space(term.into())
}

impl Subject for Bag {
    type Model = BagModel;

    fn to_model(&self) -> BagModel {
        BagModel(Some(self.retrieve().unwrap().iter().map(Value::from).collect()))
    }
}

const EMPTY: Model<Bag> = Model { setup: Bag::new, finally: &[RETRIEVE] };
const NON_EMPTY: Model<Bag> = Model { setup: || Bag::from_iter([0]), finally: &[RETRIEVE] };

#[test]
fn each_pair() {
    let abolish: Op<Bag> = op!(|bag| bag.abolish() => BagOp::Abolish);
    let ops = [
        ENTER_A,
        ENTER_DIGIT,
        COUNT,
        TAKE,
        ERASE,
        DISSOLVE,
        CHECKED_TAKE,
        CHECKED_DISSOLVE,
        abolish,
    ];
    for model in [EMPTY, NON_EMPTY] {
        model.check_each_pair(2, &ops).assert_reached(&[BatchTaken]);
    }
}

#[test]
fn enter_against_retrieve() {
    EMPTY
        .check(2, &[&[ENTER_A], &[ENTER_DIGIT], &[RETRIEVE]])
        .assert_final_states(&["['2', a]", "[a, '2']"]);
}

#[test]
fn each_term_is_taken_once_or_stays() {
    NON_EMPTY.check(2, &[&[ENTER_A, TAKE], &[TAKE, ENTER_DIGIT]]);
    NON_EMPTY
        .check(2, &[&[CHECKED_TAKE, ENTER_A], &[ENTER_A, CHECKED_TAKE]])
        .assert_reached(&[BatchTaken]);
}

#[test]
fn a_checked_take_leaves_later_terms_only_if_the_bag_was_not_observed() {
    NON_EMPTY.check(2, &[&[CHECKED_TAKE], &[ENTER_A, COUNT]]).assert_reached(&[BatchTaken]);
    NON_EMPTY
        .check(2, &[&[CHECKED_TAKE], &[ENTER_DIGIT, CHECKED_TAKE]])
        .assert_reached(&[BatchTaken]);
}

#[test]
fn enter_against_dissolve_is_returned_or_fails() {
    for dissolve in [DISSOLVE, CHECKED_DISSOLVE] {
        NON_EMPTY.check(2, &[&[ENTER_A, ENTER_A], &[dissolve]]).assert_final_states(&["error 40"]);
    }
}

#[test]
fn erase_does_not_revive_a_dissolved_bag() {
    NON_EMPTY.check(3, &[&[ERASE, ENTER_A], &[DISSOLVE]]).assert_final_states(&["error 40"]);
}
