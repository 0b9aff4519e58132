//! Each comparison of words, while a freed address is reused for another value (the ABA problem).

use crate::check::{Model, Op, explore, op, run_concurrently};
use crate::counters::striped;
use crate::models::CellOp::*;
use crate::models::{BagOp, KeyOp, ShelfOp};
use crate::shelves::{GET_ALL, HELPED_GET_ALL, TwoSlotShelf, set_all};
use crate::slots::{
    GET, INC, INFLATING_INC, SET_INTEGER, SET_TERM, SHARING_GET, TERM, WRAP, boxed, copied, model,
};
use crate::storage::{Bag, Store, Variable};
use crate::stores::{assign_keys, on_key, with_keys};
use crate::term::Term;
use crate::tuning::Event::*;
use crate::tuning::hot;
use crate::value::Value::{self, Integer};

#[test]
fn an_update() {
    let set_string: Op<Variable> =
        op!(|v| v.set(Term::string("b")) => (0, Set(Value::String("b"))));
    TERM.check(3, &[&[WRAP], &[SET_INTEGER, SET_TERM]]).assert_reached(&[AddressReused]);
    model(|| Variable::new(Term::string("a")))
        .check(3, &[&[WRAP], &[SET_INTEGER, set_string]])
        .assert_reached(&[AddressReused]);
}

#[test]
fn a_best_solution() {
    let candidate: Op<Variable> = op!(|v| v.set_if_lower(3, || 2) => (0, SetIfLower(6, 2)));
    model(|| Variable::new((5, 1)))
        .check(
            3,
            &[&[candidate], &[SET_INTEGER, op!(|v| v.set((1, 3)) => (0, Set(Value::Pair(2, 3))))]],
        )
        .assert_reached(&[AddressReused]);
}

#[test]
fn a_reader() {
    let kinds: [fn(i64) -> Term; 3] =
        [|n| (n, 0).into(), |n| (n, Term::var()).into(), |n| (n + (1 << 62)).into()];
    for kind in kinds {
        explore(0, move || {
            let variable = Variable::new(kind(0));
            let mut reader = variable.reader().unwrap();
            for n in 0..4 {
                assert_eq!(reader.cost::<i64>(), Ok(kind(n).as_integer().or(Some(n))));
                assert!(reader.get().unwrap().is_variant(&kind(n)));
                variable.set(0).and_then(|()| variable.set(kind(n + 1))).unwrap();
            }
        })
        .assert_reached(&[AddressReused]);
    }
}

#[test]
fn a_threads_own_copy() {
    model(copied)
        .check(2, &[&[GET, GET], &[SET_INTEGER, SET_TERM, SHARING_GET]])
        .assert_reached(&[AddressReused, CopyRead]);
}

/// The first thread's stripe served a counter that has been merged and freed.
#[test]
fn a_stripe() {
    let inflate_again = [SET_INTEGER, INFLATING_INC, INC];
    model(striped).check(2, &[&[INC, INC], &inflate_again]).assert_reached(&[AddressReused]);
    // The second fills the stripe, and the third leaves it.
    let add: Op<Variable> = op!(|v| v.add(4) => (0, Add(4)));
    model(striped)
        .check(1, &[&[add, add, add, GET, INFLATING_INC, INC], &[GET]])
        .assert_reached(&[AddressReused]);
}

/// A helper of the first descriptor, or of a proposal, stops until later ones have come.
#[test]
fn a_descriptor_and_its_proposals() {
    let writes: [Op<TwoSlotShelf>; 2] = [
        op!(|s| s.set_both(2, 2) => set_all(Integer(2), Integer(2))),
        op!(|s| s.set_both(3, 3) => set_all(Integer(3), Integer(3))),
    ];
    Model { setup: TwoSlotShelf::of_ones, finally: &[GET_ALL] }
        .check_against(2, &writes, &[HELPED_GET_ALL, op!(|s| s.inc(1) => ShelfOp::Slot(0, Inc))])
        .assert_reached(&[AddressReused]);
}

/// Both slots go to another term and back to their addresses while the first is being read.
#[test]
fn a_whole_read() {
    explore(2, || {
        let shelf = TwoSlotShelf::of_ones();
        shelf.set_both(boxed("a"), boxed("a")).unwrap();
        let write = |s: &TwoSlotShelf| {
            for index in 1..=2 {
                s.set(index, 0).and_then(|()| s.set(index, boxed("b"))).unwrap();
            }
        };
        let all = run_concurrently(&shelf, |s| s.get_all().unwrap().to_string(), write);
        assert!(all.ends_with(",f(a))") || all.starts_with("s(f(b),"), "{all}");
    })
    .assert_reached(&[AddressReused, OptimisticRead]);
}

/// Reads move a generation to its arc-swap while it is split or compacted.
#[test]
fn a_stores_generation() {
    let full = || with_keys(&["a", "b", "c", "k", "other"]);
    let reads: [Op<Store>; 2] = [
        op!(|s| hot(|| s.get("k")) => on_key("k", KeyOp::Get)),
        op!(|s| s.inc("k") => on_key("k", KeyOp::Inc)),
    ];
    let shrink: Op<Store> = op!(
        |s| ["a", "b", "c", "other"].iter().try_for_each(|&key| s.remove(key).map(drop)),
        |model| assign_keys(model, ["a", "b", "c", "other"], None)
    );
    let model = Model { setup: full, finally: &[op!(|s| s.get("k") => on_key("k", KeyOp::Get))] };
    model
        .check_against(
            2,
            &reads,
            &[op!(|s| s.set("new", 1) => on_key("new", KeyOp::Set(Integer(1)))), shrink],
        )
        .assert_reached(&[Shared, SharedRead, KeyForwarded, AddressReused]);
}

#[test]
fn the_top_of_a_bag() {
    let refill: [Op<Bag>; 3] = [
        op!(|b| b.erase() => BagOp::Erase),
        op!(|b| b.enter(1) => BagOp::Enter(Integer(1))),
        op!(|b| b.enter(2) => BagOp::Enter(Integer(2))),
    ];
    Model { setup: || Bag::from_iter([0]), finally: &[op!(|b| b.retrieve() => BagOp::Retrieve)] }
        .check_against(
            2,
            &refill,
            &[
                op!(|b| b.enter(3) => BagOp::Enter(Integer(3))),
                op!(|b| b.take() => BagOp::Take),
                op!(|b| b.take_into(false, Some(&mut |_| true)) => BagOp::Take),
            ],
        )
        .assert_reached(&[AddressReused]);
}

/// A waiter leaves the list and joins it again, while the writer has loaded the old list.
#[test]
fn the_list_of_waiters() {
    explore(2, || {
        let wait = |v: &Variable| {
            for goal in 1..=2 {
                v.wait_until(None, |now| now.as_integer() >= Some(goal)).unwrap();
            }
        };
        run_concurrently(&Variable::new(0), wait, |v| (0..2).for_each(|_| v.inc().unwrap()));
    })
    .assert_reached(&[AddressReused, Slept]);
}
