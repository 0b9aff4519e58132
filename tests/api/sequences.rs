//! Ordinary sequences of calls that must neither starve nor leave an object stuck.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Barrier;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread;

use nonlogical::{Array, Bag, Builtin, Outcome, Shelf, Store, Term, Variable};

use crate::support::{
    Drops, ELEMENT_EDGES, Holder, engine, error_number, run_alternately, run_on_new_thread,
    run_with_timeout,
};

fn plus_one(old: &Term) -> Option<Term> {
    Some((old.as_integer()? + 1).into())
}

#[test]
fn an_update_may_use_the_rest_of_its_shelf() {
    for size in [2, 100] {
        let (shelf, mut runs) = (Shelf::filled("s", size, 0).unwrap(), 0);
        shelf.set_all(Term::compound("s", vec![5; size])).unwrap();
        let update = |old: &Term| {
            runs += 1;
            run_alternately(2, |_| (0..2500).for_each(|_| shelf.inc(2).unwrap()), || ());
            shelf.get_all().ok().and(plus_one(old)).filter(|_| runs < 100)
        };
        assert_eq!((shelf.update(1, update), runs), (Ok(true), 1));
        assert_eq!((shelf.get_integer(1), shelf.get_integer(2)), (Ok(6), Ok(5005)));
    }
}

#[test]
fn an_update_may_read_its_own_value_any_number_of_times() {
    for (holder, start) in
        Holder::all().into_iter().zip([Term::from(1), (1, 1).into()].iter().cycle())
    {
        holder.set(start);
        let mut runs = 0;
        let update = |old: &Term| {
            runs += 1;
            (0..1000).for_each(|_| assert_eq!(holder.get(), *old));
            (runs < 100).then(|| (old, "seen").into())
        };
        assert!(holder.update(update) && runs <= 2, "{runs} runs for {holder:?}");
    }
}

#[test]
fn an_update_runs_again_after_a_whole_write() {
    for size in [2, 100] {
        let (shelf, mut is_first) = (Shelf::filled("s", size, 0).unwrap(), true);
        let update = |old: &Term| {
            if std::mem::take(&mut is_first) {
                run_on_new_thread(|| shelf.set_all(Term::compound("s", vec![10; size])).unwrap());
            }
            plus_one(old)
        };
        shelf.update(1, update).unwrap();
        assert_eq!(shelf.get_integer(1), Ok(11));
    }
}

#[test]
fn stopped_readers_hold_up_no_writer_and_keep_only_their_own_terms() {
    run_with_timeout(|| {
        let (drops, meeting) = (Drops::default(), Barrier::new(2));
        let (variable, release) = (Variable::new(0), Barrier::new(3));
        thread::scope(|scope| {
            for _ in 0..2 {
                variable.set(drops.object()).unwrap();
                scope.spawn(|| variable.read(|_| [&meeting, &release].map(Barrier::wait)).unwrap());
                meeting.wait();
            }
            for written in 0..100 {
                variable.set((written, drops.object())).unwrap();
                assert_eq!(
                    variable.read(|it| it.functor().unwrap().1[0].clone()),
                    Ok(written.into())
                );
                assert_eq!(drops.count(), written);
            }
            release.wait();
        });
        assert_eq!(drops.count(), 101);
    });
}

#[test]
fn a_closure_that_panics_releases_its_reference() {
    let (drops, variable) = (Drops::default(), Variable::new(0));
    let panics: [&dyn Fn(); 2] =
        [&|| variable.read(|_| resume_unwind(Box::new(()))).unwrap(), &|| {
            _ = variable.update(|_| resume_unwind(Box::new(())))
        }];
    for (overwritten, panic) in panics.iter().cycle().take(8).enumerate() {
        variable.set(drops.object()).unwrap();
        assert!(catch_unwind(AssertUnwindSafe(panic)).is_err());
        assert_eq!(drops.count(), overwritten);
    }
}

/// Calls `name/2` on a bag of 100 terms. Another is entered for each one shown, up to `room`.
fn behind_a_producer(name: &str, room: usize) -> (nonlogical::Result<Outcome>, Vec<Term>) {
    let (bag, mut entered) = (Bag::from_iter(0..100), 100);
    let mut show = |_: &Term| {
        bag.enter(entered).unwrap();
        entered += 1;
        entered < room
    };
    let args = [Term::from(&bag), Term::var()];
    let outcome = Builtin::find(name, 2).unwrap().call_with_room(&mut engine(), &args, &mut show);
    (outcome, bag.take().unwrap())
}

#[test]
fn a_hosts_take_leaves_what_a_producer_adds_meanwhile() {
    let (outcome, left) = behind_a_producer("bag_take", 5000);
    assert_eq!(outcome, Ok(Outcome::Unify(1, Term::list(0..100))));
    assert_eq!(Term::list(left), Term::list(100..200));
}

#[test]
fn a_hosts_dissolve_that_never_catches_up_ends_with_its_room_and_loses_nothing() {
    let (outcome, left) = behind_a_producer("bag_dissolve", 5000);
    assert_eq!(error_number(outcome), 6);
    assert_eq!(Term::list(left), Term::list(0..5000));
}

#[test]
fn a_write_wakes_only_those_who_wait_for_its_element() {
    const WAITERS: usize = 100;
    let (array, check_count) = (&Array::<i64>::new(&[WAITERS + 1]).unwrap(), &AtomicUsize::new(0));
    thread::scope(|scope| {
        for index in 1..=WAITERS {
            let is_set = |value| {
                check_count.fetch_add(1, SeqCst);
                value == 1
            };
            scope.spawn(move || array.wait_until(index, None, is_set).unwrap());
        }
        // Each waiter checks its condition before it registers, and after.
        while check_count.load(SeqCst) < 2 * WAITERS {
            thread::yield_now();
        }
        (0..10_000).for_each(|number| array.set(0, number).unwrap());
        (1..=WAITERS).for_each(|index| array.set(index, 1).unwrap());
    });
    assert_eq!(check_count.load(SeqCst), 3 * WAITERS);
}

/// Many elements of one array become hot.
#[test]
fn hot_elements_at_any_index_count_from_values_of_every_size() {
    let sizes = (0..64).step_by(7).flat_map(|bits| [1 << bits, -1 << bits]);
    let edges = ELEMENT_EDGES.into_iter().flat_map(|edge| [edge.wrapping_sub(1500), edge]);
    let starts: Vec<i64> = sizes.chain(edges).cycle().take(1300).collect();
    let array = Array::<i64>::new(&[starts.len()]).unwrap();
    for (index, &start) in starts.iter().enumerate() {
        array.set(index, start).unwrap();
        run_alternately(2, |_| (0..1500).for_each(|_| array.inc(index).unwrap()), || ());
        array.dec(index).unwrap();
    }
    let ends = starts.iter().map(|start| start.wrapping_add(2999));
    assert_eq!(array.to_vec().unwrap(), Vec::from_iter(ends));
}

#[test]
fn an_update_that_keeps_losing_piles_up_no_objects_and_passes_a_panic_on_at_its_end() {
    let (drops, mut runs) = (Drops::default(), 0);
    let variable = Variable::new(drops.panicking_object());
    let update = |_: &Term| {
        assert_eq!(drops.count(), runs);
        runs += 1;
        if runs < 100 {
            run_on_new_thread(|| variable.set(drops.object()).unwrap());
        }
        Some("done".into())
    };
    let panic = catch_unwind(AssertUnwindSafe(|| variable.update(update))).unwrap_err();
    assert_eq!(panic.downcast_ref(), Some(&"in a host's drop"));
    assert_eq!((variable.get(), drops.count()), (Ok("done".into()), 100));
}

#[test]
fn other_keys_that_come_and_go_make_no_call_on_a_key_start_again() {
    let store = Store::from_iter((0..200).map(|key| (key, (key, key))));
    (1..200).for_each(|key| drop(store.remove(key)));
    for (name, rest) in
        [("store_update", &[Term::var(), (1, 2).into()][..]), ("store_remove", &[Term::var()])]
    {
        let mut asked = 0;
        let mut room = |_: &Term| {
            asked += 1;
            (1..1000).for_each(|key| drop(store.set(key, 0).and_then(|()| store.remove(key))));
            asked < 100
        };
        let args = [&[Term::from(&store), 0.into()], rest].concat();
        let builtin = Builtin::find(name, args.len()).unwrap();
        assert!(builtin.call_with_room(&mut engine(), &args, &mut room).is_ok());
        assert_eq!(asked, 1, "{name}");
    }
}
