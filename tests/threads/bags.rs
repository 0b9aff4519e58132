//! Bags that threads fill while another reads or dissolves them.

use std::sync::Mutex;

use nonlogical::{Bag, Term};

use crate::support::race;
use crate::{THREADS, assert_each_once, watch_writers};

fn make_entry(thread: usize, number: usize) -> usize {
    number * THREADS + thread
}

/// Returns the number of entries of each thread, after checking that they are its first ones, in order.
fn count_entries_by_thread(terms: &[Term]) -> [usize; THREADS] {
    let mut counts = [0; THREADS];
    for found in terms.iter().map(|term| term.as_integer().unwrap() as usize) {
        let thread = found % THREADS;
        assert_eq!(found, make_entry(thread, counts[thread]));
        counts[thread] += 1;
    }
    counts
}

#[test]
fn each_threads_terms_are_returned_in_its_order() {
    let (bag, per_thread) = (Bag::new(), 50_000);
    watch_writers(
        |thread| (0..per_thread).for_each(|number| bag.enter(make_entry(thread, number)).unwrap()),
        || {
            let min_count = bag.count().unwrap();
            assert!(
                count_entries_by_thread(&bag.retrieve().unwrap()).iter().sum::<usize>()
                    >= min_count
            );
        },
    );
    assert_eq!(count_entries_by_thread(&bag.dissolve().unwrap()), [per_thread; THREADS]);
}

#[test]
fn a_term_entered_during_a_dissolve_is_returned_or_rejected() {
    for _ in 0..100 {
        let bag = Bag::new();
        let outcomes = race(THREADS, |thread| {
            let accepted =
                (0..3000).take_while(|&number| bag.enter(make_entry(thread, number)).is_ok());
            (accepted.count(), bag.dissolve().ok())
        });
        let (accepted, results): (Vec<_>, Vec<_>) = outcomes.into_iter().unzip();
        let results: Vec<_> = results.into_iter().flatten().collect();
        assert_eq!(results.len(), 1);
        assert_eq!(count_entries_by_thread(&results[0]), accepted[..]);
    }
}

#[test]
fn a_collector_that_keeps_taking_gets_each_term_once_in_order() {
    for per_thread in [5, 20, 20, 20, 20_000] {
        let (bag, collected) = (Bag::new(), Mutex::new(Vec::new()));
        watch_writers(
            |thread| {
                (0..per_thread).for_each(|number| bag.enter(make_entry(thread, number)).unwrap())
            },
            || collected.lock().unwrap().extend(bag.take().unwrap()),
        );
        assert_eq!(
            count_entries_by_thread(&collected.into_inner().unwrap()),
            [per_thread; THREADS]
        );
    }
}

#[test]
fn racing_takes_return_each_term_once() {
    for per_thread in [3, 10, 5000].into_iter().chain([20; 100]) {
        let bag = Bag::new();
        let taken = race(THREADS, |thread| {
            let enter_and_take =
                |number| bag.enter(make_entry(thread, number)).and_then(|()| bag.take()).unwrap();
            Term::list((0..per_thread).flat_map(enter_and_take)).to_vec().unwrap()
        });
        assert_each_once(taken.concat(), 0..(THREADS * per_thread) as i64);
    }
}
