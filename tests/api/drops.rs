//! When a host's object is dropped, and what its `Drop` may do.

use std::sync::mpsc;
use std::thread;

use nonlogical::{Array, Bag, Runtime, Scope, Shelf, Store, Term, Variable};

use crate::drop_paths::{acquire_every_lock, for_each_drop_path};
use crate::support::{
    Drops, Holder, engine, error_number, on_drop, run_on_new_thread, run_with_timeout, term,
    while_contended,
};

fn plain(drops: &Drops, _: &Runtime) -> [Term; 3] {
    [(); 3].map(|()| drops.object())
}

#[test]
fn an_object_is_dropped_by_the_call_that_releases_it() {
    for_each_drop_path(plain, |release, _| release());
}

#[test]
fn so_it_is_inside_the_drop_of_another() {
    for_each_drop_path(plain, |release, drops| {
        let drops = drops.clone();
        let outer = on_drop(move || {
            release();
            assert_eq!(drops.count(), 3);
        });
        Variable::new(outer).set(0).unwrap();
    });
}

#[test]
fn a_drop_may_use_everything_and_wait_for_a_thread_that_does() {
    let busy = |drops: &Drops, runtime: &Runtime| {
        let (here, there) = (runtime.clone(), runtime.clone());
        let wait = move || run_on_new_thread(|| acquire_every_lock(&there));
        [
            drops.object_that(move || acquire_every_lock(&here)),
            drops.object_that(wait),
            drops.object(),
        ]
    };
    run_with_timeout(move || for_each_drop_path(busy, |release, _| release()));
}

const OVERWRITES: [fn(&Holder, Term); 4] = [
    |holder, new| holder.set(new),
    |holder, new| drop(holder.swap(new)),
    |holder, new| assert!(holder.update(|_| Some(new.clone()))),
    |holder, new| assert!(holder.test_and_set(holder.get(), new)),
];

#[test]
fn every_write_of_every_kind_of_value_frees_the_object_that_it_replaces() {
    for holder in Holder::all() {
        for (overwrite, is_hot) in OVERWRITES.into_iter().flat_map(|it| [(it, false), (it, true)]) {
            for new in ["1", "0.5", "a", "_", "f(x)", "\"text\""].map(term) {
                let drops = Drops::default();
                if is_hot {
                    holder.warm_up();
                }
                overwrite(&holder, Term::list([drops.object()]));
                (0..3).for_each(|_| drop(holder.get()));
                assert_eq!(drops.count(), 0);
                overwrite(&holder, new.clone());
                assert_eq!(drops.count(), 1, "{holder:?}, {new}");
                holder.set(0);
            }
        }
    }
}

#[test]
fn a_slot_that_only_ever_holds_objects_never_keeps_an_old_one() {
    for (holder, drops) in Holder::all().into_iter().map(|it| (it, Drops::default())) {
        for round in 0..600 {
            OVERWRITES[round / 150](&holder, (round, drops.object()).into());
            assert_eq!(drops.count(), round, "{holder:?}");
        }
    }
}

#[test]
fn a_shelfs_filler_is_freed_with_the_last_slot_that_holds_it() {
    for (size, is_written_whole) in [(2, false), (2, true), (20, false), (20, true)] {
        let drops = Drops::default();
        let shelf = Shelf::filled("s", size, drops.object()).unwrap();
        (2..=size).for_each(|slot| shelf.set(slot, 0).unwrap());
        assert_eq!(drops.count(), 0);
        if is_written_whole {
            shelf.set_all(Term::compound("s", 0..size)).unwrap();
        } else {
            shelf.set(1, 0).unwrap();
        }
        assert_eq!(drops.count(), 1);
    }
}

#[test]
fn a_drop_finds_its_successor_stored_and_may_overwrite_it() {
    for holder in Holder::cold_and_hot() {
        for overwrite in OVERWRITES {
            let same = holder.clone();
            holder.set(on_drop(move || assert_eq!(same.swap("from the drop"), term("f(new)"))));
            overwrite(&holder, term("f(new)"));
            assert_eq!(holder.get(), "from the drop".into());
        }
    }
}

#[test]
fn an_object_that_is_turned_down_is_not_kept() {
    let (drops, best, store) = (Drops::default(), Variable::new((1, "x")), Store::new());
    let (mut engine, bag, shelf) = (engine(), Bag::new(), Shelf::filled("s", 1, 0).unwrap());
    store.set("k", 0).unwrap();
    let large_bag = Bag::from_iter(0..100);
    [&bag, &large_bag].into_iter().for_each(Bag::abolish);
    shelf.abolish();
    engine.declare_variable(Scope::Local, "v", 0);
    engine.declare_shelf("s", term("s(0)")).unwrap();
    let calls: [&mut dyn FnMut(Term); 11] = [
        &mut |object| assert_eq!(best.test_and_set(0, object), Ok(false)),
        &mut |object| assert_eq!(best.set_if_lower(2, || object), Ok(false)),
        &mut |object| assert_eq!(store.insert("k", object), Ok(false)),
        &mut |object| assert_eq!(store.set_if_lower("k", 2, || object), Ok(false)),
        &mut |object| assert_eq!(store.replace(&object, &object), Ok(None)),
        &mut |object| assert_eq!(store.remove(object), Ok(None)),
        &mut |object| assert_eq!(error_number(bag.enter(object)), 40),
        &mut |object| assert_eq!(error_number(large_bag.enter(object)), 40),
        &mut |object| assert_eq!(error_number(shelf.set(1, object)), 40),
        &mut |object| assert_eq!(error_number(shelf.set_all(Term::compound("s", [object]))), 40),
        &mut |object| {
            engine.declare_variable(Scope::Local, "v", &object);
            engine.declare_shelf("s", Term::compound("s", [object])).unwrap();
        },
    ];
    for (number, call) in calls.into_iter().enumerate() {
        call(drops.object());
        assert_eq!(drops.count(), number + 1);
    }
}

#[test]
fn drops_inside_a_callers_closure_are_prompt() {
    let drop_one = || {
        let drops = Drops::default();
        Variable::new(drops.object()).set(0).unwrap();
        assert_eq!(drops.count(), 1);
    };
    let passing = |value| {
        drop_one();
        Some(value)
    };
    for holder in Holder::cold_and_hot() {
        assert!(holder.update(|_| passing(1.into())));
    }
    let cell = Variable::default();
    assert_eq!(cell.set_if_lower(1, || passing(1.into()).unwrap()), Ok(true));
    cell.read(|_| drop_one()).unwrap();
    cell.wait_until(None, |value| passing(value.clone()).is_some()).unwrap();
    let store = Store::new();
    store.get_or_insert_with(1, || passing(1.into()).unwrap()).unwrap();
    for cost in [2, 1] {
        assert_eq!(store.set_if_lower(2, cost, || passing(1.into()).unwrap()), Ok(true));
    }
    store.retain(|_, value| passing(value.clone()).is_none());

    let counts = Array::<i64>::new(&[1]).unwrap();
    let update = || counts.update(0, |old| passing(old.into())?.as_integer());
    assert_eq!(update(), Ok(true));
    assert_eq!(while_contended(|amount| counts.add(0, amount).unwrap(), update), Ok(true));
}

#[test]
fn a_drop_may_close_a_workers_channel_and_join_it() {
    run_with_timeout(|| {
        let ((sender, receiver), store) = (mpsc::channel::<()>(), Store::new());
        let worker = thread::spawn(move || receiver.iter().count());
        store.set("channel", on_drop(move || drop(sender))).unwrap();
        let owner = on_drop(move || {
            store.erase();
            assert_eq!(worker.join().unwrap(), 0);
        });
        Variable::new(owner).set(0).unwrap();
    });
}

#[test]
fn sixteen_drops_nest_and_deeper_ones_follow_before_the_outermost_call_returns() {
    let (drops, were_prompt, depth) = (Drops::default(), Bag::new(), 100);
    let outermost = (1..depth).rev().fold(drops.object(), |inner, level| {
        let (cell, seen, were_prompt) = (Variable::new(inner), drops.clone(), were_prompt.clone());
        drops.object_that(move || {
            let before = seen.count();
            cell.set(0).unwrap();
            were_prompt.enter((level + 1, seen.count() > before)).unwrap();
        })
    });
    drop(outermost);
    assert_eq!(drops.count(), depth);
    let mut levels = Term::list(were_prompt.take().unwrap()).to_vec::<(usize, bool)>().unwrap();
    levels.sort_unstable();
    assert_eq!(levels, Vec::from_iter((2..=depth).map(|level| (level, level <= 16))));
}
