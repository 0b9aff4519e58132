//! Stores: one winner for each key, and no deadlock.

use std::sync::atomic::{AtomicI64, Ordering::SeqCst};

use nonlogical::{Store, Term};

use crate::support::{Drops, on_drop, race, variable};
use crate::{THREADS, assert_each_once, watch_writers};

const KEYS: i64 = 5000;

fn assert_one_winner_for_each_key(wins: impl Fn(i64) -> bool + Sync) {
    let won = race(THREADS, |_| Vec::from_iter((0..KEYS).filter(|&key| wins(key))));
    assert_each_once(won.concat(), 0..KEYS);
}

#[test]
fn one_thread_inserts_swaps_and_removes_each_key() {
    let store = Store::new();
    assert_one_winner_for_each_key(|key| store.insert(key, "new").unwrap());
    assert_one_winner_for_each_key(|key| store.test_and_set(key, "new", "old").unwrap());
    assert_one_winner_for_each_key(|key| store.replace(key, 0).unwrap() == Some("old".into()));
    assert_one_winner_for_each_key(|key| store.remove(key).unwrap().is_some());
    assert_eq!(store.count(), 0);
}

#[test]
fn inc_and_update_lose_nothing_on_new_keys() {
    let store = Store::new();
    let plus_one =
        |old: Option<&Term>| Some((old.and_then(Term::as_integer).unwrap_or(0) + 1).into());
    race(THREADS, |_| {
        (0..KEYS)
            .for_each(|key| _ = store.inc(key).and_then(|()| store.update(key, plus_one)).unwrap());
    });
    assert!((0..KEYS).all(|key| store.get(key) == Ok(Some((2 * THREADS).into()))));
}

#[test]
fn a_listing_has_each_permanent_key_once_while_the_table_grows() {
    let store = Store::new();
    (0..KEYS).for_each(|key| store.set(key, 0).unwrap());
    watch_writers(
        |thread| {
            for key in 0..KEYS {
                let temporary = Term::list([thread.into(), Term::from(key)]);
                store.set(&temporary, 0).and_then(|()| store.inc(key)).unwrap();
                if key % 2 == 0 {
                    store.remove(temporary).unwrap();
                }
            }
        },
        || {
            let listed = store.entries().into_iter().map(|(key, _)| key).collect();
            for keys in [store.keys(), listed] {
                assert_each_once(keys.iter().filter_map(Term::as_integer).collect(), 0..KEYS);
            }
        },
    );
}

#[test]
fn closures_may_use_the_store() {
    let (store, variable_slot) = (Store::new(), variable("value"));
    race(THREADS, |thread| {
        let use_every_part = |_: Option<&Term>| {
            (100..400).for_each(|key| store.inc(key).unwrap());
            Some(store.keys().len().into())
        };
        for _ in 0..20 {
            assert_eq!(store.update(thread, use_every_part), Ok(true));
            variable_slot.read(|value| use_every_part(Some(value))).unwrap();
        }
    });
    assert!((100..400).all(|key| store.get(key) == Ok(Some((THREADS * 40).into()))));
}

#[test]
fn a_hosts_object_may_use_the_store_that_drops_it() {
    let drop_paths: [fn(&Store, Term); 8] = [
        |store, object| store.set(0, object).and_then(|()| store.set(0, 0)).unwrap(),
        |store, object| _ = store.set(0, object).and_then(|()| store.replace(0, 0)),
        |store, object| _ = store.set(0, object).and_then(|()| store.update(0, |_| Some(0.into()))),
        |store, object| _ = store.set(0, 0).and_then(|()| store.insert(0, object)),
        |store, object| _ = store.replace("absent", object),
        |store, object| _ = store.test_and_set(0, "other", object),
        |store, object| _ = store.set(&object, 0).and_then(|()| store.remove(object)),
        |store, object| store.set(object, 0).map(|()| store.erase()).unwrap(),
    ];
    let (store, drops) = (Store::new(), variable(0));
    race(THREADS, |_| {
        for drop_path in drop_paths.repeat(50) {
            let (held, drops) = (store.clone(), drops.clone());
            // Counting takes every lock of the store, so it would deadlock on any lock that the
            // drop ran under.
            let object = on_drop(move || _ = (held.count(), drops.inc()));
            drop_path(&store, Term::list([object]));
        }
    });
    store.erase();
    assert_eq!(drops.get(), Ok((THREADS * drop_paths.len() * 50).into()));
}

#[test]
fn every_racing_caller_gets_the_value_that_won() {
    let store = Store::new();
    let got = race(THREADS, |thread| {
        let compute = |key: i64| store.inc((key, "tried")).map(|()| (key, thread)).unwrap();
        Vec::from_iter((0..KEYS).map(|key| store.get_or_insert_with(key, || compute(key)).unwrap()))
    });
    let stored = Vec::from_iter((0..KEYS).map(|key| store.get(key).unwrap().unwrap()));
    assert!(got.iter().all(|values| *values == stored));
}

/// Adds and removes enough keys for shards to split and to be compacted.
fn churn(store: &Store) {
    (KEYS..KEYS + 600).for_each(|key| store.set(key, (key, key)).unwrap());
    (KEYS..KEYS + 600).for_each(|key| assert_eq!(store.remove(key), Ok(Some((key, key).into()))));
}

#[test]
fn a_count_that_races_removal_and_growth_is_counted_once() {
    let (store, removed, rounds) = (Store::new(), AtomicI64::new(0), 3000);
    let keys = Vec::from_iter((0..15).map(Term::from).chain([Term::list(0..100)]));
    watch_writers(
        |thread| {
            for round in 0..rounds {
                keys.iter().for_each(|key| store.inc(key).unwrap());
                if round % 50 == thread {
                    let counts = keys.iter().filter_map(|key| store.remove(key).unwrap());
                    removed.fetch_add(counts.map(|it| it.as_integer().unwrap()).sum(), SeqCst);
                }
            }
        },
        || churn(&store),
    );
    let left: i64 = store.entries().iter().map(|(_, count)| count.as_integer().unwrap()).sum();
    assert_eq!(removed.into_inner() + left, (THREADS * rounds * keys.len()) as i64);
}

#[test]
fn remove_if_removes_only_a_count_at_zero() {
    let (store, removals) = (Store::new(), AtomicI64::new(0));
    let keys = [Term::from(0), Term::list(0..100)];
    watch_writers(
        |thread| {
            for key in keys.iter().cycle().take(20_000) {
                let share = thread as i64 + 1;
                store.add(key, share).unwrap();
                assert!(store.get(key).unwrap().and_then(|it| it.as_integer()) >= Some(share));
                store.add(key, -share).unwrap();
                let removed = store.remove_if(key, |count| *count == 0.into()).unwrap();
                assert!(removed.iter().all(|count| *count == 0.into()));
                removals.fetch_add(removed.is_some().into(), SeqCst);
            }
        },
        || churn(&store),
    );
    assert_eq!((store.count(), store.keys()), (0, vec![]));
    assert!(removals.into_inner() >= 2);
}

#[test]
fn no_count_is_lost_while_a_large_store_is_filled() {
    let (store, keys, hot) = (Store::new(), 600_000 / THREADS, 64);
    race(THREADS, |thread| {
        for n in 0..keys {
            store.set((thread, n), n).and_then(|()| store.inc(n % hot)).unwrap();
        }
    });
    let counts = (0..hot).map(|key| store.get(key).unwrap().unwrap().as_integer().unwrap());
    assert_eq!(counts.sum::<i64>(), (keys * THREADS) as i64);
    assert_eq!(store.count(), keys * THREADS + hot);
}

#[test]
fn a_key_is_never_missing_or_stale_while_it_migrates() {
    let store: Store = (0..20).map(|key| (key, 0)).collect();
    watch_writers(
        |thread| {
            let (key, mut last) = (thread + 12, Term::from(0));
            for round in 1..20_000 {
                let new = if round / 300 % 2 == 0 { round.into() } else { Term::list([round]) };
                assert_eq!(store.get(key), Ok(Some(last.clone())));
                if round % 2 == 0 {
                    store.set(key, &new).unwrap();
                } else {
                    assert_eq!(store.replace(key, &new), Ok(Some(last)));
                }
                last = new;
            }
        },
        || {
            churn(&store);
            assert_eq!(store.count(), 20);
        },
    );
}

#[test]
fn objects_are_freed_and_the_count_is_right_after_races_with_erasing() {
    let (store, drops, rounds) = (Store::new(), Drops::default(), 3000);
    watch_writers(
        |_| {
            for key in (0..rounds).map(|round| round % 200) {
                store.set(key, drops.object()).and_then(|()| store.set(drops.object(), 0)).unwrap();
            }
        },
        || {
            store.erase();
            std::thread::yield_now();
        },
    );
    assert_eq!((store.count(), store.keys(), drops.count()), (0, vec![], THREADS * rounds * 2));
}
