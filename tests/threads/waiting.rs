//! Waiters, and every write that must wake them.

use std::cell::Cell;
use std::thread;
use std::time::{Duration, Instant};

use nonlogical::{Array, Engine, Result, Runtime, Scope, Shelf, Term, Variable};

use crate::THREADS;
use crate::support::{
    Drops, Holder, TIMEOUT, engine, error_number, race, run_with_timeout, term, while_contended,
};

/// Usually enough for a waiter to park. A slower waiter only makes a test easier to pass.
const PARK_DELAY: Duration = Duration::from_millis(3);

/// Runs `wait` on a new thread, then `wake`, and returns the result of `wait`. Its timeout must be
/// [`TIMEOUT`] or longer: it checks once more at its timeout, so only the clock shows a lost wake-up.
#[track_caller]
fn wait_and_wake<R: Send>(wait: impl FnOnce() -> R + Send, wake: impl FnOnce()) -> R {
    let start = Instant::now();
    let result = thread::scope(|scope| {
        let waiter = scope.spawn(wait);
        thread::sleep(PARK_DELAY);
        wake();
        waiter.join().unwrap()
    });
    assert!(start.elapsed() < TIMEOUT, "the waiter was not woken");
    result
}

/// Returns every holder but a store's key, which has no wait.
fn get_waitable_holders() -> impl Iterator<Item = Holder> {
    Holder::all().into_iter().filter(|holder| !matches!(holder, Holder::Key(..)))
}

fn wait_until(holder: &Holder, condition: impl FnMut(&Term) -> bool) -> Result<Option<Term>> {
    match holder {
        Holder::Variable(variable) => variable.wait_until(TIMEOUT, condition),
        Holder::Element(array) => array.wait_until(1, TIMEOUT, condition),
        Holder::Slot(shelf) | Holder::Whole(shelf) => shelf.wait_until(1, TIMEOUT, condition),
        Holder::Key(..) => unreachable!("a store has no `wait_until`"),
    }
}

#[track_caller]
fn assert_wakes(holder: &Holder, new: Term, write: impl FnOnce(Term)) {
    let result = wait_and_wake(|| wait_until(holder, |value| *value == new), || write(new.clone()));
    assert_eq!(result, Ok(Some(new)));
}

#[test]
fn every_write_of_every_kind_of_value_wakes_cold_or_hot() {
    for (holder, is_hot) in get_waitable_holders().flat_map(|it| [(it.clone(), false), (it, true)])
    {
        let prepare = || if is_hot { holder.warm_up() } else { holder.set(0) };
        for new in [term("1"), term("f(x)"), Drops::default().object()] {
            let writes: [&dyn Fn(Term); 4] = [
                &|new| holder.set(new),
                &|new| drop(holder.swap(new)),
                &|new| assert!(holder.update(|_| Some(new.clone()))),
                &|new| assert!(holder.test_and_set(holder.get(), new)),
            ];
            for write in writes {
                prepare();
                assert_wakes(&holder, new.clone(), write);
            }
        }
    }
}

#[test]
fn a_striped_count_wakes() {
    for holder in get_waitable_holders() {
        for amount in [1, -1, 500] {
            holder.set(0);
            let check = || assert_wakes(&holder, amount.into(), |_| holder.add(amount));
            while_contended(|amount| holder.add(amount), check);
        }
    }
}

#[test]
fn a_count_wakes_in_a_typed_array() {
    let (integers, bytes) = (Array::<i64>::new(&[2]).unwrap(), Array::<u8>::new(&[2]).unwrap());
    let wait = |count| integers.wait_until(1, TIMEOUT, |value| value == count);
    let check = || assert_eq!(wait_and_wake(|| wait(1), || integers.inc(1).unwrap()), Ok(Some(1)));
    while_contended(|amount| integers.add(1, amount).unwrap(), check);
    assert_eq!(wait_and_wake(|| wait(5), || integers.add_all(&[0, 4]).unwrap()), Ok(Some(5)));
    assert_eq!(wait_and_wake(|| wait(6), || integers.tally(1).unwrap().inc()), Ok(Some(6)));
    assert_eq!(wait_and_wake(|| wait(7), || _ = integers.update(1, |_| Some(7))), Ok(Some(7)));

    let wait = || bytes.wait_until(1, TIMEOUT, |value| value > 0);
    let check = || assert_eq!(wait_and_wake(wait, || bytes.dec(1).unwrap()), Ok(Some(255)));
    while_contended(|amount| bytes.add(1, amount as u8).unwrap(), check);
}

fn create_populated_engine() -> Engine {
    let mut engine = engine();
    let arrays = "array(p(2)), array(i(2), integer), array(b(2000), byte), array(f(2), float)";
    let others = "variable(v, 5), variable(best, 5-x), shelf(s, s(5, 5))";
    let values = "setval(p(1), 5), setval(i(1), 5), setval(b(1), 5), setval(f(1), 5.0)";
    engine.query(&format!("local(({arrays}, {others})), {values}")).unwrap().unwrap();
    engine
}

/// Returns the value of `New`, or the error's number, when `goal` follows `wait`.
fn query_and_wake(wait: &str, goal: &str) -> std::result::Result<Term, u32> {
    let mut engine = create_populated_engine();
    let (mut waiter, seconds) = (engine.runtime().engine(), TIMEOUT.as_secs());
    let wait = || waiter.query(&format!("{wait}, New, {seconds})"));
    let bindings = wait_and_wake(wait, || _ = engine.query(goal).unwrap().unwrap());
    Ok(bindings.map_err(|error| error.number())?.unwrap().get("New").unwrap().clone())
}

#[test]
fn every_goal_that_writes_wakes() {
    for spec in ["v", "p(1)", "i(1)", "b(1)"] {
        for (goal, new) in [
            ("setval(#, 9)", 9),
            ("swapval(#, _, 9)", 9),
            ("incval(#)", 6),
            ("decval(#)", 4),
            ("incval_and_get(#, _)", 6),
            ("addval(#, 4)", 9),
            ("setval_min(#, 1)", 1),
            ("setval_max(#, 9)", 9),
        ] {
            let wait = format!("getval_wait({spec}, 5");
            assert_eq!(
                query_and_wake(&wait, &goal.replace('#', spec)),
                Ok(new.into()),
                "{goal}, {spec}"
            );
        }
    }
    let slot = "shelf_wait(s, 2, 5";
    for (wait, goal, new) in [
        ("getval_wait(v, 5", "test_and_setval(v, 5, done)", "done"),
        ("getval_wait(v, 5", "addval(v, 0.5)", "5.5"),
        ("getval_wait(v, 5", "setval(v, 5), local(variable(v, 6))", "6"),
        ("getval_wait(best, 5-x", "setval_if_lower(best, 4, y)", "4-y"),
        ("getval_wait(best, 5-x", "setval_if_higher(best, 6, y)", "6-y"),
        ("getval_wait(f(1), 5.0", "addval(f(1), 0.5)", "5.5"),
        ("getval_wait(f(1), 5.0", "setval(f(1), -0.0)", "-0.0"),
        (slot, "shelf_inc(s, 1), shelf_inc(s, 2)", "6"),
        (slot, "shelf_dec(s, 2)", "4"),
        (slot, "shelf_get_and_dec(s, 2, _)", "4"),
        (slot, "shelf_add(s, 2, 0.5)", "5.5"),
        (slot, "shelf_min(s, 2, 0.5)", "0.5"),
        (slot, "shelf_test_and_set(s, 2, 5, x)", "x"),
        (slot, "shelf_set(s, 0, s(0, 5)), shelf_set(s, 0, s(0, x))", "x"),
        (slot, "shelf_set(s, 0, s(0, 5)), shelf_set(s, 2, x)", "x"),
        (slot, "name_to_handle(shelf, s, _S), xset(_S, 2, x)", "x"),
        (slot, "local(shelf(s, s(6, 7)))", "7"),
    ] {
        assert_eq!(query_and_wake(wait, goal), Ok(term(new)), "{goal}");
    }
}

#[test]
fn erasing_and_abolishing_wake_with_their_error() {
    for (wait, goal, number) in [
        ("getval_wait(v, 5", "erase_array(v)", 41),
        ("getval_wait(p(1), 5", "erase_array(p/1)", 41),
        ("getval_wait(i(1), 5", "erase_array(i/1)", 41),
        ("getval_wait(f(1), 5.0", "erase_array(f/1)", 41),
        ("shelf_wait(s, 2, 5", "name_to_handle(shelf, s, _S), shelf_abolish(_S)", 40),
    ] {
        assert_eq!(query_and_wake(wait, goal), Err(number), "{goal}");
    }
    let mut engine = create_populated_engine();
    let (variable, array) = (engine.variable("v").unwrap(), engine.array::<u8>("b", 1).unwrap());
    let replace = || _ = engine.declare_array::<u8>(Scope::Local, "b", &[1]).unwrap();
    assert_eq!(
        error_number(wait_and_wake(|| array.wait_until(1, TIMEOUT, |_| false), replace)),
        41
    );
    let wait = || variable.wait_until(TIMEOUT, |_| false);
    assert_eq!(error_number(wait_and_wake(wait, || engine.erase_module())), 41);
}

#[test]
fn a_watch_stays_with_its_object() {
    let (mut engine, wait) =
        (create_populated_engine(), nonlogical::Builtin::find("getval_wait", 4).unwrap());
    for (spec, replace) in [
        ("v", "erase_array(v), local(variable(v, 6))"),
        ("i(1)", "erase_array(i/1), local(array(i(2), integer))"),
    ] {
        let args = [engine.watch(&term(spec)).unwrap(), 4.into(), Term::var(), 0.into()];
        assert_eq!(wait.call(&mut engine, &args), Ok(nonlogical::Outcome::Unify(2, 5.into())));
        engine.query(replace).unwrap().unwrap();
        assert_eq!(error_number(wait.call(&mut engine, &args)), 41);
    }
    assert_eq!(error_number(engine.watch(&term("missing"))), 41);
}

#[test]
fn a_waiter_is_woken_though_the_overwritten_object_panics() {
    for holder in get_waitable_holders() {
        holder.set(Drops::default().panicking_object());
        // Either thread can be the object's last owner.
        let catch_panic =
            |work: &dyn Fn()| std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
        let wait =
            || catch_panic(&|| drop(wait_until(&holder, |value| *value == 1.into()))).is_err();
        let writer_panicked = Cell::new(false);
        let waiter_panicked =
            wait_and_wake(wait, || writer_panicked.set(catch_panic(&|| holder.set(1)).is_err()));
        assert_ne!(waiter_panicked, writer_panicked.get());
    }
}

#[test]
fn one_write_wakes_every_waiter() {
    let shelf = Shelf::filled("s", 2, "wait").unwrap();
    let wait = |thread| shelf.wait_until(thread % 2 + 1, TIMEOUT, |it| it.as_integer().is_some());
    let result = wait_and_wake(|| race(8, wait), || shelf.set_all(term("s(1, 2)")).unwrap());
    assert_eq!(result, Vec::from_iter((0..8).map(|thread| Ok(Some((thread % 2 + 1).into())))));
}

#[test]
fn no_wakeup_is_lost_in_a_round_robin() {
    for holder in get_waitable_holders() {
        let (start, rounds) = (Instant::now(), 100);
        race(THREADS, |thread| {
            for turn in (thread..THREADS * rounds).step_by(THREADS) {
                wait_until(&holder, |value| *value == turn.into()).unwrap().unwrap();
                if turn % 3 == 0 { holder.set(turn + 1) } else { holder.add(1) }
            }
        });
        assert!(start.elapsed() < TIMEOUT, "a waiter on {holder:?} was not woken");
    }
}

#[test]
fn a_waiter_sees_the_last_count_of_a_race() {
    for holder in get_waitable_holders() {
        let count = |_| _ = race(THREADS, |_| (0..5000).for_each(|_| holder.add(1)));
        let check = || assert_wakes(&holder, (THREADS * 5000).into(), count);
        while_contended(|amount| holder.add(amount), check);
    }
}

#[test]
fn a_waiter_blocks_for_its_whole_timeout() {
    let (flag, timeout, mut check_count) = (Variable::new(0), Duration::from_millis(50), 0);
    // Other code may leave a parking token behind.
    thread::current().unpark();
    let never = |_: &Term| {
        check_count += 1;
        false
    };
    let start = Instant::now();
    assert_eq!(flag.wait_until(timeout, never), Ok(None));
    assert!(start.elapsed() >= timeout && check_count <= 3, "{check_count} checks");

    let start = Instant::now();
    assert!(create_populated_engine().query("getval_wait(v, 5, _, 0.05)").unwrap().is_none());
    assert!(start.elapsed() >= timeout);
}

#[test]
fn writes_that_do_not_meet_the_condition_do_not_extend_the_timeout() {
    run_with_timeout(|| {
        let counter = Variable::new(0);
        thread::scope(|scope| {
            let waiter = scope.spawn(|| counter.wait_until(10 * PARK_DELAY, |_| false));
            while !waiter.is_finished() {
                counter.inc().unwrap();
            }
            assert_eq!(waiter.join().unwrap(), Ok(None));
        });
    });
}

#[test]
fn a_waiter_beside_a_busy_writer_checks_a_few_times_a_millisecond() {
    let (counter, mut check_count, start) = (Variable::new(0), 0, Instant::now());
    thread::scope(|scope| {
        let never = |_: &Term| {
            check_count += 1;
            false
        };
        let waiter = scope.spawn(|| counter.wait_until(10 * PARK_DELAY, never));
        while !waiter.is_finished() {
            counter.inc().unwrap();
        }
    });
    // Its backoff restarts only after a millisecond without a wake-up.
    assert!(check_count <= 25 * (start.elapsed().as_millis() + 1), "{check_count} checks");
}

#[test]
fn a_timeout_that_overflows_is_unlimited() {
    run_with_timeout(|| {
        let years = |count: u64| Some(Duration::from_secs(count * 365 * 86_400));
        for timeout in [None, Some(Duration::MAX), years(600), years(200_000_000_000)] {
            let flag = Variable::new(false);
            let wait = || flag.wait_until(timeout, |value| *value == true.into());
            assert_eq!(wait_and_wake(wait, || flag.set(true).unwrap()), Ok(Some(true.into())));
        }
        for timeout in ["block", "1.0Inf", "1.0e19", "9223372036854775807", "9.0e18"] {
            let runtime = Runtime::new();
            let flag = runtime.engine().declare_variable(Scope::Local, "v", 0);
            let wait = || runtime.engine().query(&format!("getval_wait(v, 0, 1, {timeout})"));
            assert!(wait_and_wake(wait, || flag.inc().unwrap()).unwrap().is_some(), "{timeout}");
        }
    });
}

#[test]
fn a_condition_may_write_wait_or_panic() {
    run_with_timeout(|| {
        let (counter, other) = (Variable::new(0), Variable::new(0));
        let count_to_ten = |value: &Term| {
            counter.inc().and_then(|()| other.wait_until(PARK_DELAY / 10, |_| false)).unwrap();
            *value == 10.into()
        };
        assert_eq!(counter.wait_until(None, count_to_ten), Ok(Some(10.into())));

        let panicking = || counter.wait_until(None, |value| value.as_integer().unwrap() < 0);
        let ended = wait_and_wake(
            || thread::scope(|scope| scope.spawn(panicking).join()),
            || counter.set("x").unwrap(),
        );
        assert!(ended.is_err());
        assert_wakes(&Holder::Variable(counter.clone()), 1.into(), |new| counter.set(new).unwrap());
    });
}
