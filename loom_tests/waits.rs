//! No wake-up is lost. Loom reports a waiter that stays parked as a deadlock.

use std::rc::Rc;
use std::sync::atomic::Ordering::SeqCst;

use loom::thread;

use crate::check::{Coverage, explore, run_concurrently};
use crate::counters::striped;
use crate::engine::Engine;
use crate::error::Result;
use crate::numbers::{inflated, zeros};
use crate::runtime::{Runtime, Scope};
use crate::shelves::TwoSlotShelf;
use crate::slots::{boxed, shared};
use crate::storage::{Array, Variable};
use crate::sync::AtomicU8;
use crate::term::Term;
use crate::tuning::Event::*;
use crate::waiting::Waiters;

fn format_result(result: Result<impl std::fmt::Debug>) -> String {
    result.map_or_else(|error| format!("error {}", error.number()), |value| format!("{value:?}"))
}

/// Asserts that `wait` returns `expected`, in some schedule after parking.
fn assert_wakes<S: Clone + 'static, T: std::fmt::Debug + 'static>(
    setup: fn() -> S,
    write: fn(&S) -> Result<()>,
    wait: fn(&S) -> Result<T>,
    expected: &'static str,
) -> Coverage {
    let model = move || {
        let result = run_concurrently(&setup(), wait, move |state| write(state).unwrap());
        assert_eq!(format_result(result), expected);
    };
    explore(2, model).assert_reached(&[Slept])
}

fn equals(value: impl Into<Term>) -> impl Fn(&Term) -> bool {
    let value = value.into();
    move |current| *current == value
}

fn wait_until_two(variable: &Variable) -> Result<Option<Term>> {
    variable.wait_until(None, equals(2))
}

#[test]
fn a_write_to_the_word() {
    let one = || Variable::new(1);
    assert_wakes(one, |v| v.set(2), wait_until_two, "Some(2)");
    assert_wakes(one, |v| v.inc_and_get().map(drop), wait_until_two, "Some(2)");
    assert_wakes(one, |v| v.swap(2).map(drop), wait_until_two, "Some(2)");
    assert_wakes(one, |v| v.set(3).and_then(|()| v.dec()), wait_until_two, "Some(2)");
    assert_wakes(
        one,
        |v| {
            v.tally().inc();
            Ok(())
        },
        wait_until_two,
        "Some(2)",
    );
}

#[test]
fn a_write_of_a_term() {
    let wait = |v: &Variable| v.wait_until(None, equals(boxed("b")));
    assert_wakes(Variable::default, |v| v.set(boxed("b")), wait, "Some(f(b))");
    assert_wakes(shared, |v| v.set(boxed("b")), wait, "Some(f(b))");
    let set_if_lower = |v: &Variable| v.set_if_lower(1, || "a").map(drop);
    assert_wakes(
        Variable::default,
        set_if_lower,
        |v| v.wait_until(None, Term::is_ground),
        "Some(1-a)",
    );
}

#[test]
fn a_striped_count() {
    // The first increment gives the writer its stripe.
    assert_wakes(striped, |v| v.inc().and_then(|()| v.inc()), wait_until_two, "Some(2)")
        .assert_reached(&[StripesRead]);
}

#[test]
fn a_write_to_an_element() {
    let wait = |a: &Array<i64>| a.wait_until(0, None, |value| value == 1);
    assert_wakes(zeros, |a| a.inc(0), wait, "Some(1)");
    assert_wakes(zeros, |a| a.fetch_max(0, 1).map(drop), wait, "Some(1)");
    assert_wakes(inflated, |a| a.inc(0), wait, "Some(1)");
    assert_wakes(inflated, |a| a.dec(0).and_then(|()| a.add(0, 2)), wait, "Some(1)")
        .assert_reached(&[StripesRead]);
}

fn wait_until_second_is_two(shelf: &TwoSlotShelf) -> Result<Option<Term>> {
    shelf.wait_until(2, None, equals(2))
}

#[test]
fn a_write_to_a_slot() {
    for setup in [TwoSlotShelf::of_ones, TwoSlotShelf::rewritten] {
        assert_wakes(setup, |s| s.inc(2), wait_until_second_is_two, "Some(2)");
    }
}

#[test]
fn a_count_during_a_whole_read() {
    explore(2, || {
        let shelf = TwoSlotShelf::of_ones();
        let other = shelf.clone();
        let reader = thread::spawn(move || other.get_all().unwrap());
        let result = run_concurrently(&shelf, wait_until_second_is_two, |s| s.inc(2).unwrap());
        assert_eq!(format_result(result), "Some(2)");
        reader.join().unwrap();
    })
    .assert_reached(&[Slept, OptimisticRead]);
}

#[test]
fn a_whole_shelf_write() {
    for setup in [TwoSlotShelf::of_ones, TwoSlotShelf::rewritten] {
        assert_wakes(setup, |s| s.set_both(0, 2), wait_until_second_is_two, "Some(2)");
    }
}

#[test]
fn abolishing() {
    assert_wakes(
        TwoSlotShelf::of_ones,
        |s| {
            s.abolish();
            Ok(())
        },
        wait_until_second_is_two,
        "error 40",
    );
}

#[test]
fn erasing() {
    fn declare_in_new_runtime<T>(declare: fn(&mut Engine) -> T) -> (Runtime, T) {
        let runtime = Runtime::new();
        (runtime.clone(), declare(&mut runtime.engine()))
    }
    assert_wakes(
        || declare_in_new_runtime(|engine| engine.declare_variable(Scope::Local, "v", 0)),
        |(runtime, _)| runtime.engine().erase_array("v", 0),
        |(_, variable)| wait_until_two(variable),
        "error 41",
    );
    assert_wakes(
        || {
            declare_in_new_runtime(|engine| {
                engine.declare_array::<f64>(Scope::Local, "a", &[1]).unwrap()
            })
        },
        |(runtime, _)| {
            runtime.engine().erase_module();
            Ok(())
        },
        |(_, array)| array.wait_until(0, None, f64::is_nan),
        "error 41",
    );
}

#[test]
#[ignore = "a long model"]
fn two_waiters_both_wake() {
    explore(2, || {
        let variable = Variable::new(1);
        let wait =
            |variable: &Variable| assert_eq!(format_result(wait_until_two(variable)), "Some(2)");
        run_concurrently(&variable, |v| run_concurrently(v, wait, wait), |v| v.inc().unwrap());
    })
    .assert_reached(&[Slept]);
}

/// A bare waiter list, with one number that all indices share.
struct WaitableNumber(Waiters, AtomicU8);

impl WaitableNumber {
    fn new() -> Rc<Self> {
        Rc::new(Self(Waiters::new(), AtomicU8::new(0)))
    }

    fn write(&self, index: usize, number: u8) {
        self.1.store(number, SeqCst);
        self.0.wake(index);
    }

    fn wait(&self, index: usize, minimum: u8) {
        self.0.wait(index, None, None, || (self.1.load(SeqCst) >= minimum).then_some(()));
    }
}

#[test]
fn a_waiter_arms_again_while_its_flag_is_cleared() {
    explore(3, || {
        let waitable = WaitableNumber::new();
        run_concurrently(
            &waitable,
            |state| state.wait(0, 2),
            |state| (1..=2).for_each(|n| state.write(0, n)),
        );
        assert!(waitable.0.is_empty());
    })
    .assert_reached(&[Slept]);
}

#[test]
fn a_flag_stays_set_for_another_index_that_shares_it() {
    explore(1, || {
        let waitable = WaitableNumber::new();
        let wait_then_write = |state: &Rc<WaitableNumber>| {
            state.wait(16, 1);
            state.write(0, 2);
        };
        let others = |state: &Rc<WaitableNumber>| {
            run_concurrently(state, |state| state.wait(0, 2), |state| state.write(16, 1))
        };
        run_concurrently(&waitable, others, wait_then_write);
        assert!(waitable.0.is_empty());
    })
    .assert_reached(&[Slept]);
}

/// The first waiter's second attempt succeeds without the write, as state would on an earlier job.
#[test]
fn a_wakeup_during_a_successful_attempt_is_forwarded() {
    explore(2, || {
        let succeed_on_retry = |state: &Rc<WaitableNumber>| {
            let mut attempts = [None, Some(())].into_iter();
            state.0.wait(0, None, None, || attempts.next().unwrap());
        };
        let wake_one = |state: &Rc<WaitableNumber>| {
            state.1.store(1, SeqCst);
            state.0.wake_some(0, 1, 0);
        };
        let others =
            |state: &Rc<WaitableNumber>| run_concurrently(state, succeed_on_retry, wake_one);
        run_concurrently(&WaitableNumber::new(), others, |state| state.wait(0, 1));
    })
    .assert_reached(&[Slept]);
}
