//! Records.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use nonlogical::{Record, Runtime, Scope, Term};

use crate::support::{TIMEOUT, race};
use crate::{THREADS, assert_each_once, watch_writers};

const JOBS_PER_THREAD: i64 = 3000;

fn get_integer(term: Term) -> i64 {
    term.as_integer().unwrap()
}

#[test]
fn eight_threads_that_fill_and_drain_get_every_entry_once() {
    let record = Record::new();
    let removed = race(8, |thread| {
        let mut removed = Vec::new();
        for job in (0..JOBS_PER_THREAD).map(|job| thread as i64 * JOBS_PER_THREAD + job) {
            if job % 2 == 0 {
                record.push_back(job)
            } else {
                record.push_front(job)
            }
            removed.extend(match job % 5 {
                0 => record.pop_front(),
                1 => record.pop_back(),
                2 => record.remove_first(|term| term.as_integer().unwrap() % 3 != 0),
                3 => record.entries().find(|entry| entry.remove()).map(|entry| entry.term()),
                _ => None,
            });
        }
        removed.extend(std::iter::from_fn(|| record.pop_front()));
        removed
    });
    assert_each_once(
        removed.into_iter().flatten().map(get_integer).collect(),
        0..8 * JOBS_PER_THREAD,
    );
}

#[test]
fn a_bounded_queue_keeps_its_bound_and_each_producers_order() {
    const MAX: usize = 3;
    let record = Record::new();
    let removed = race(8, |thread| {
        let mut removed = Vec::new();
        for job in (0..JOBS_PER_THREAD).map(|job| thread as i64 * JOBS_PER_THREAD + job) {
            if thread < 4 {
                assert!(record.send_timeout(job, MAX, TIMEOUT).unwrap());
            } else {
                removed.push(get_integer(record.recv_timeout(TIMEOUT).unwrap()));
            }
            assert!(record.len() <= MAX);
        }
        for producer in 0..4 {
            assert!(removed.iter().filter(|&job| job / JOBS_PER_THREAD == producer).is_sorted());
        }
        removed
    });
    assert_each_once(removed.concat(), 0..4 * JOBS_PER_THREAD);
}

#[test]
fn each_waiter_gets_the_entry_that_it_waits_for() {
    let record = Record::from_iter([0]);
    race(THREADS, |thread| {
        for turn in (thread..2000).step_by(THREADS) {
            record.remove_first_timeout(TIMEOUT, |term| *term == Term::from(turn)).unwrap();
            record.push_front(turn + 1);
        }
    });
    assert!(record.iter().eq([Term::from(2000)]));
}

#[test]
fn a_record_whose_entry_is_replaced_is_never_seen_empty() {
    let record = Record::from_iter([0]);
    let replace = |_| (0..JOBS_PER_THREAD).for_each(|job| record.replace_all(job));
    watch_writers(replace, || assert_eq!(record.iter().count(), 1));
}

#[test]
fn a_slow_search_ends_beside_busy_producers() {
    let (record, found) = (Record::from_iter(0..20_000), AtomicUsize::new(0));
    race(3, |thread| {
        if thread == 0 {
            let expected = Term::from(19_999);
            let removed = record.remove_first(|term| term.to_string() == expected.to_string());
            found.store(1, SeqCst);
            assert_eq!(removed, Some(expected));
        }
        while found.load(SeqCst) == 0 {
            let entry =
                if thread == 1 { Record::push_back_entry } else { Record::push_front_entry };
            assert!(entry(&record, -1).remove());
        }
    });
    assert_eq!(record.len(), 19_999);
}

#[test]
fn erasing_many_entries_ends_beside_a_busy_queue() {
    let runtime = Runtime::new();
    let record = runtime.engine().declare_record(Scope::Local, "k");
    (&record).extend((0..20_000).map(|job| (job % 2, job)));
    let is_done = AtomicUsize::new(0);
    race(2, |thread| {
        if thread == 0 {
            let erased = runtime.engine().query("erase_all(k, 1-_)");
            is_done.store(1, SeqCst);
            assert!(erased.unwrap().is_some());
        }
        while is_done.load(SeqCst) == 0 {
            assert!(record.push_back_entry(-1).remove());
        }
    });
    assert!(record.iter().eq((0..20_000).step_by(2).map(|job| Term::from((0, job)))));
}

#[test]
fn engines_that_first_use_a_name_together_make_one_record() {
    let runtime = Runtime::new();
    race(THREADS, |thread| {
        let mut engine = runtime.engine();
        for name in 0..300 {
            engine.query(&format!("recordz(k{name}, {thread})")).unwrap().unwrap();
        }
    });
    for name in 0..300 {
        let record = runtime.engine().record(format!("k{name}").as_str()).unwrap();
        assert_each_once(record.iter().map(get_integer).collect(), 0..THREADS as i64);
    }
}
