//! Whoever sees a change also sees all that its writer did before.

use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;

use loom::sync::atomic::AtomicBool;

use crate::check::{Model, Subject, explore, op, run_concurrently};
use crate::counters::striped;
use crate::models::CellOp::{Get, Inc};
use crate::models::Either::{Left, Right};
use crate::models::{ArrayModel, Both};
use crate::numbers::{inflated, zeros};
use crate::slots::{boxed, shared};
use crate::storage::{Array, Bag, Shelf, Store, Variable};
use crate::stores::with_keys;
use crate::term::Term;

/// The payload is relaxed, so only the flag can order it.
fn assert_publishes<F: Clone + 'static>(new: fn() -> F, raise: fn(&F), is_raised: fn(&F) -> bool) {
    explore(2, move || {
        let (flag, payload) = (new(), Rc::new(AtomicBool::new(false)));
        let (writer_flag, writer_payload) = (flag.clone(), payload.clone());
        let writer = loom::thread::spawn(move || {
            writer_payload.store(true, Relaxed);
            raise(&writer_flag);
        });
        if is_raised(&flag) {
            assert!(payload.load(Relaxed), "saw the flag without the payload");
        }
        writer.join().unwrap();
        assert!(is_raised(&flag));
    });
}

fn is_not_zero(variable: &Variable) -> bool {
    variable.get().unwrap() != Term::from(0)
}

#[test]
fn through_a_word() {
    assert_publishes(|| Variable::new(0), |v| v.inc().unwrap(), is_not_zero);
    assert_publishes(|| Variable::new(0), |v| v.set(1).unwrap(), is_not_zero);
}

#[test]
fn through_a_term() {
    assert_publishes(|| Variable::new(boxed("a")), |v| v.set(0).unwrap(), |v| !is_not_zero(v));
    assert_publishes(|| Variable::new(0), |v| v.set(boxed("b")).unwrap(), is_not_zero);
}

#[test]
fn through_a_shared_term() {
    assert_publishes(shared, |v| v.set(boxed("b")).unwrap(), |v| v.get() == Ok(boxed("b")));
}

#[test]
fn through_a_stripe() {
    assert_publishes(striped, |v| v.inc().unwrap(), is_not_zero);
    assert_publishes(striped, |v| v.inc().unwrap(), |v| v.swap(1).unwrap() != Term::from(0));
}

/// Joining a counter would order the payload by itself.
#[test]
fn through_a_stripe_that_the_writer_has_already() {
    explore(2, || {
        let write = |(flag, payload): &(Variable, Rc<AtomicBool>)| {
            payload.store(true, Relaxed);
            flag.inc().unwrap();
        };
        run_concurrently(&(striped(), Rc::default()), write, |(flag, payload)| {
            assert!(
                !is_not_zero(flag) || payload.load(Relaxed),
                "saw the flag without the payload"
            );
        });
    });
}

#[test]
fn through_an_array() {
    let integers = zeros::<i64>;
    assert_publishes(inflated, |a| a.inc(0).unwrap(), |a| a.get(0).unwrap() == 1);
    assert_publishes(zeros::<f64>, |a| a.set(0, 1.0).unwrap(), |a| a.get(0).unwrap() == 1.0);
    assert_publishes(integers, |a| a.inc(0).unwrap(), |a| a.get(0).unwrap() == 1);
    assert_publishes(integers, |a| a.set(0, 1).unwrap(), |a| a.get(0).unwrap() == 1);
    assert_publishes(integers, |a| _ = a.fetch_max(0, 1), |a| a.get(0).unwrap() == 1);
}

#[test]
fn through_a_shelf() {
    let zero = || Shelf::filled("s", 1, 0).unwrap();
    assert_publishes(zero, |s| s.inc(1).unwrap(), |s| s.get_all().unwrap().to_string() == "s(1)");
    assert_publishes(
        zero,
        |s| s.set_all(Term::compound("s", [1])).unwrap(),
        |s| s.get(1) == Ok(1.into()),
    );
}

#[test]
fn through_a_bag() {
    assert_publishes(Bag::new, |bag| bag.enter(1).unwrap(), |bag| bag.count().unwrap() == 1);
}

#[test]
fn through_a_store() {
    for setup in [Store::new, || with_keys(&["front"])] {
        assert_publishes(setup, |store| store.inc(1).unwrap(), |store| store.contains(1).unwrap());
    }
}

impl Subject for (Variable, Array<i64>) {
    type Model = Both<ArrayModel, ArrayModel>;

    fn to_model(&self) -> Self::Model {
        Both(self.0.to_model(), self.1.to_model())
    }
}

#[test]
fn two_objects_change_in_one_order() {
    for setup in [|| (Variable::new(0), zeros::<i64>()), || (striped(), zeros::<i64>())] {
        Model { setup, finally: &[op!(|(v, _)| v.get() => Left((0, Get)))] }.check(
            2,
            &[
                &[
                    op!(|(v, _)| v.inc() => Left((0, Inc))),
                    op!(|(_, a)| a.get(0) => Right((0, Get))),
                ],
                &[
                    op!(|(_, a)| a.inc(0) => Right((0, Inc))),
                    op!(|(v, _)| v.get() => Left((0, Get))),
                ],
            ],
        );
    }
}
