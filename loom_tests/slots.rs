//! One slot, as it changes between immediate values, pointers and a shared term.

use crate::check::{Model, Op, Subject, explore, op, run_concurrently};
use crate::models::ArrayModel;
use crate::models::CellOp::*;
use crate::storage::Variable;
use crate::term::Term;
use crate::tuning::Event::*;
use crate::tuning::hot;
use crate::value::Value::{self, Integer};

/// Returns `f(name)`, which is not an immediate value.
pub fn boxed(name: &str) -> Term {
    Term::compound("f", [name])
}

/// Returns the sequential model's value for [`boxed`].
pub fn boxed_value(name: &'static str) -> Value {
    Value::unary("f", Value::Atom(name))
}

/// Returns `g(old)`, as the closure of an `update`.
pub fn wrap_term(old: &Term) -> Option<Term> {
    Some(Term::compound("g", [old]))
}

/// Specifies an `update` with [`wrap_term`], which always returns `true`.
pub fn wrap_value(cell: &mut Value) -> bool {
    *cell = Value::unary("g", *cell);
    true
}

impl Subject for Variable {
    type Model = ArrayModel;

    fn to_model(&self) -> ArrayModel {
        ArrayModel::variable(Value::from(&self.get().unwrap()))
    }
}

/// Ends by reading and then counting, so that the slot's read path and increment path must agree.
pub const fn model(setup: fn() -> Variable) -> Model<Variable> {
    Model { setup, finally: &[GET, INC, GET] }
}

pub const ZERO: Model<Variable> = model(|| Variable::new(0));
pub const TERM: Model<Variable> = model(|| Variable::new(boxed("a")));
/// An integer in a slot that has held a term.
const RETURNED: Model<Variable> = model(|| {
    let variable = Variable::new(boxed("a"));
    variable.set(0).unwrap();
    variable
});

/// Holds `f(a)` in its arc-swap.
pub fn shared() -> Variable {
    let mut variable = Variable::new(boxed("a"));
    (SHARING_GET.call)(&mut variable);
    variable
}

/// The same, and this thread has a copy of its own.
pub fn copied() -> Variable {
    let variable = shared();
    (0..2).for_each(|_| drop(variable.get()));
    variable
}

pub const GET: Op<Variable> = op!(|v| v.get() => (0, Get));
pub const INC: Op<Variable> = op!(|v| v.inc() => (0, Inc));
pub const DEC: Op<Variable> = op!(|v| v.dec() => (0, Dec));
pub const ADD: Op<Variable> = op!(|v| v.add(5) => (0, Add(5)));
pub const SET_INTEGER: Op<Variable> = op!(|v| v.set(10) => (0, Set(Integer(10))));
pub const SET_TERM: Op<Variable> = op!(|v| v.set(boxed("b")) => (0, Set(boxed_value("b"))));
pub const SWAP_TERM: Op<Variable> = op!(|v| v.swap(boxed("c")) => (0, Swap(boxed_value("c"))));
pub const SWAP_INTEGER: Op<Variable> = op!(|v| v.swap(20) => (0, Swap(Integer(20))));
pub const INC_AND_GET: Op<Variable> = op!(|v| v.inc_and_get() => (0, IncAndGet));
pub const WRAP: Op<Variable> =
    op!(|v| v.update(wrap_term), |model| wrap_value(&mut model.cells[0]));
pub const INFLATING_INC: Op<Variable> = op!(|v| hot(|| v.inc()) => (0, Inc));
pub const INFLATING_DEC: Op<Variable> = op!(|v| hot(|| v.dec()) => (0, Dec));
pub const SHARING_GET: Op<Variable> = op!(|v| hot(|| v.get()) => (0, Get));

/// One for each code path of a slot that holds no integer.
pub const TERM_OPS: &[Op<Variable>] = &[
    GET,
    SET_TERM,
    WRAP,
    SET_INTEGER,
    SWAP_INTEGER,
    SHARING_GET,
    INC,
    op!(|v| v.set(0.5) => (0, Set(Value::float(0.5)))),
    op!(|v| v.set(Term::string("boxed")) => (0, Set(Value::String("boxed")))),
    op!(|v| v.set(Term::var()) => (0, Set(Value::Free))),
    op!(|v| v.test_and_set(boxed("a"), "atom") => (0, TestAndSet(boxed_value("a"), Value::Atom("atom")))),
];

/// The same for one that does.
pub const INTEGER_OPS: &[Op<Variable>] = &[
    INC,
    GET,
    DEC,
    ADD,
    SET_INTEGER,
    SET_TERM,
    SWAP_TERM,
    SWAP_INTEGER,
    INC_AND_GET,
    INFLATING_INC,
    op!(|v| v.fetch_max(1) => (0, Max(1))),
    op!(|v| v.test_and_set(1, 30) => (0, TestAndSet(Integer(1), Integer(30)))),
];

#[test]
#[ignore = "a long model"]
fn increment_against_increment() {
    ZERO.check(3, &[&[INC, INC], &[INC, INC], &[INC]]).assert_final_states(&["5, 6"]);
}

#[test]
#[ignore = "a long model"]
fn increment_against_setval_of_a_term() {
    ZERO.check(4, &[&[INC, INC], &[SET_TERM, GET]]).assert_final_states(&["f(b), error 5, f(b)"]);
}

#[test]
fn increment_against_swap_for_a_term() {
    ZERO.check(3, &[&[INC, INC], &[SWAP_TERM]]).assert_final_states(&["f(c), error 5, f(c)"]);
}

#[test]
#[ignore = "a long model"]
fn test_and_setval_against_increment() {
    let tests: [Op<Variable>; 2] = [
        op!(|v| v.test_and_set(0, 10) => (0, TestAndSet(Integer(0), Integer(10)))),
        op!(|v| v.test_and_set(1, boxed("a")) => (0, TestAndSet(Integer(1), boxed_value("a")))),
    ];
    let final_states = ["12, 13", "2, 3", "f(a), error 5, f(a)"];
    ZERO.check(4, &[&tests, &[INC, INC]]).assert_final_states(&final_states);
}

#[test]
fn two_test_and_setvals_have_one_winner() {
    let either = ["1, 2", "f(b), error 5, f(b)"];
    let from_zero: [Op<Variable>; 2] = [
        op!(|v| v.test_and_set(0, 1) => (0, TestAndSet(Integer(0), Integer(1)))),
        op!(|v| v.test_and_set(0, boxed("b")) => (0, TestAndSet(Integer(0), boxed_value("b")))),
    ];
    ZERO.check(4, &[&from_zero[..1], &from_zero[1..]]).assert_final_states(&either);
    let from_a: [Op<Variable>; 2] = [
        op!(|v| v.test_and_set(boxed("a"), 1) => (0, TestAndSet(boxed_value("a"), Integer(1)))),
        op!(|v| v.test_and_set(boxed("a"), boxed("b")) => (0, TestAndSet(boxed_value("a"), boxed_value("b")))),
    ];
    TERM.check(4, &[&from_a[..1], &from_a[1..]]).assert_final_states(&either);
}

#[test]
fn each_pair_from_an_integer() {
    ZERO.check_each_pair(2, INTEGER_OPS).assert_reached(&[Inflated, StripesRead, StripesMerged]);
}

#[test]
fn each_pair_after_a_term() {
    RETURNED.check_each_pair(2, INTEGER_OPS).assert_reached(&[
        Inflated,
        StripesRead,
        StripesMerged,
    ]);
}

#[test]
fn each_pair_from_a_float() {
    let numeric: [Op<Variable>; 2] = [
        op!(|v| v.add_number(0.25) => (0, AddNumber(Value::float(0.25)))),
        op!(|v| v.set_min(-1e300) => (0, SetMin(Value::float(-1e300)))),
    ];
    let ops = [TERM_OPS, &numeric].concat();
    model(|| Variable::new(-0.0)).check_each_pair(2, &ops).assert_reached(&[Shared]);
}

#[test]
fn each_pair_from_a_short_atom() {
    model(|| Variable::new("a")).check_each_pair(2, TERM_OPS).assert_reached(&[Shared]);
}

#[test]
fn each_pair_from_a_variable() {
    model(Variable::default).check_each_pair(2, TERM_OPS).assert_reached(&[Shared]);
}

#[test]
#[ignore = "a long model"]
fn each_pair_from_a_term() {
    TERM.check_each_pair(2, TERM_OPS).assert_reached(&[Shared]);
}

#[test]
#[ignore = "a long model"]
fn a_copy_is_read_only_while_it_is_the_value() {
    let model = model(copied);
    model.check_against(3, &[GET, GET], TERM_OPS).assert_reached(&[CopyRead]);
    self::model(shared)
        .check(2, &[&[GET, GET, GET], &[SET_TERM, SWAP_TERM]])
        .assert_reached(&[CopyRead]);
    model.check(2, &[&[GET, GET], &[SET_TERM, SHARING_GET]]).assert_reached(&[CopyRead, Shared]);
    model.check(2, &[&[GET], &[SET_TERM], &[GET]]).assert_reached(&[CopyRead]);
}

#[test]
fn each_pair_from_a_shared_term() {
    model(shared).check_each_pair(2, TERM_OPS).assert_reached(&[SharedRead]);
}

#[test]
fn each_pair_from_a_boxed_term() {
    model(|| Variable::new(Term::string("a")))
        .check_each_pair(2, TERM_OPS)
        .assert_reached(&[Shared]);
}

#[test]
fn two_writers_against_a_reader() {
    TERM.check(2, &[&[SET_TERM], &[SWAP_TERM], &[GET]]).assert_reached(&[Refilled]);
    TERM.check(2, &[&[GET], &[SET_TERM, WRAP, GET]]);
    ZERO.check(2, &[&[SWAP_TERM], &[SWAP_INTEGER], &[GET]]);
    ZERO.check(2, &[&[SET_TERM], &[SWAP_TERM, GET]]);
}

/// The term that the reader loaded is freed before it takes its reference.
#[test]
fn a_late_reader_acquires_the_newer_term() {
    TERM.check(3, &[&[GET, GET], &[SET_INTEGER, SET_TERM]]);
    TERM.check(3, &[&[WRAP], &[SET_TERM, SWAP_TERM, SET_TERM]]);
}

/// The very same pointer leaves the word and returns.
#[test]
fn a_term_that_comes_back_is_still_the_value() {
    let swap_and_restore = |v: &Variable| v.swap(0).and_then(|old| v.set(old)).unwrap();
    explore(3, move || {
        let variable = Variable::new(boxed("a"));
        let wrap = |v: &Variable| v.test_and_set(boxed("a"), 1).unwrap();
        let has_won = run_concurrently(&variable, wrap, swap_and_restore);
        assert_eq!(variable.get().unwrap(), if has_won { 1.into() } else { boxed("a") });
    });
    explore(3, move || {
        let variable = Variable::new(boxed("a"));
        let share = |v: &Variable| hot(|| v.get()).unwrap();
        run_concurrently(&variable, share, swap_and_restore);
        assert_eq!(variable.get().unwrap(), boxed("a"));
    })
    .assert_reached(&[Shared]);
}

#[test]
fn updates_lose_nothing() {
    TERM.check(2, &[&[WRAP, WRAP], &[WRAP, WRAP]])
        .assert_final_states(&["g(g(g(g(f(a))))), error 5, g(g(g(g(f(a)))))"]);
}

#[test]
fn sharing_a_term_overwrites_no_newer_one() {
    TERM.check(3, &[&[SHARING_GET], &[WRAP]])
        .assert_final_states(&["g(f(a)), error 5, g(f(a))"])
        .assert_reached(&[Shared]);
}

/// The arc-swap holds one term, so the later reader finds it taken or empty again.
#[test]
#[ignore = "a long model"]
fn two_readers_share_different_terms() {
    TERM.check(3, &[&[SHARING_GET, GET], &[SET_TERM, SHARING_GET, GET]])
        .assert_reached(&[SharedRead]);
    model(shared).check(3, &[&[GET], &[SET_TERM, SHARING_GET]]).assert_reached(&[Shared]);
}

/// The word that comes with a term must stand for that term.
#[test]
fn a_late_reader_takes_no_later_term_for_its_own() {
    explore(2, || {
        let variable = shared();
        let word = variable.slot_ref().load().unwrap().word;
        let read = |v: &Variable| {
            let seen = v.slot_ref().load().unwrap();
            (seen.term() == Some(&boxed("a")), seen.word == word)
        };
        let (is_first_term, is_first_word) = run_concurrently(&variable, read, |v| {
            v.set(boxed("b")).and_then(|()| hot(|| v.get())).unwrap();
        });
        assert_eq!(is_first_term, is_first_word);
    })
    .assert_reached(&[SharedRead]);
}

#[test]
fn a_read_follows_changes_of_kind() {
    RETURNED.check(3, &[&[GET, GET], &[SET_TERM, SET_INTEGER, SET_TERM]]);
}

#[test]
fn the_ends_of_i64_hold() {
    let below_the_end = model(|| Variable::new(i64::MAX - 1));
    below_the_end
        .check(2, &[&[INC, INC], &[INC]])
        .assert_final_states(&[&format!("{0}, error 6, {0}", i64::MAX)]);
    below_the_end.check(2, &[&[INC, INC], &[INC, DEC]]);
    model(|| Variable::new(i64::MIN + 1)).check(2, &[&[DEC, DEC], &[DEC, INC]]);
}

#[test]
fn counting_passes_the_ends_of_the_word() {
    model(|| Variable::new((1_i64 << 60) - 1)).check(2, &[&[INC, INC], &[INFLATING_INC, DEC]]);
    model(|| Variable::new(1 - (1_i64 << 60))).check(2, &[&[DEC, DEC], &[INFLATING_DEC, INC]]);
}

#[test]
fn the_lowest_cost_stays_with_its_payload() {
    let candidates: [Op<Variable>; 3] = [
        op!(|v| v.set_if_lower(3, || 1) => (0, SetIfLower(6, 1))),
        op!(|v| v.set_if_lower(1.5, || 2) => (0, SetIfLower(3, 2))),
        op!(|v| v.set_if_lower(2, || 3) => (0, SetIfLower(4, 3))),
    ];
    let (model, best) = (model(Variable::default), ["1.5-2, error 5, 1.5-2"]);
    model.check(3, &[&candidates[..1], &candidates[1..2]]).assert_final_states(&best);
    model
        .check(2, &[&candidates[..1], &candidates[1..2], &candidates[2..]])
        .assert_final_states(&best);
}

#[test]
fn a_tally_is_flushed_whole_and_once() {
    let tally: Op<Variable> = op!(|v| {
        let mut tally = v.tally();
        tally.inc();
        tally.add(2);
        tally.flush()
    } => (0, Flush(3)));
    let dropped: Op<Variable> = op!(|v| v.tally().add(4) => (0, Flush(4)));
    ZERO.check(3, &[&[tally, GET], &[dropped, GET]]).assert_final_states(&["7, 8"]);
    ZERO.check(2, &[&[INFLATING_INC, tally], &[dropped, SWAP_INTEGER]])
        .assert_reached(&[StripesMerged]);
}
