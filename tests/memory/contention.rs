//! What hot counters take, and that it is freed.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use nonlogical::{Shelf, Variable};

use crate::allocator::{Meter, NOISE};
use crate::support::{Holder, READS_TO_SHARE, integer, race, run_alternately, run_on_new_thread};

/// A thread's stripes, and the counters that they refer to.
const THREAD: isize = (64 << 10) + 1024 * 384;
/// What a slot that was hot keeps until its next use: a closed counter.
const SLOT: isize = 400;
const ITERATIONS: usize = 2400;

/// Counts on one counter after another, on two threads in turn. Returns for each counter whether that
/// allocated, as only inflating does.
fn warm_up_each(meter: &Meter, len: usize, inc: impl Fn(usize) + Sync) -> Vec<bool> {
    let was_inflated = Vec::from_iter((0..len).map(|_| AtomicBool::new(false)));
    let warm_up = |turn: usize| {
        let requests = meter.requests(|| (0..ITERATIONS).for_each(|_| inc(turn / 2)));
        was_inflated[turn / 2].fetch_or(requests.count > 0, Relaxed);
    };
    run_on_new_thread(|| run_alternately(2 * len, warm_up, || ()));
    was_inflated.into_iter().map(AtomicBool::into_inner).collect()
}

#[track_caller]
fn assert_the_last_were_inflated(was_inflated: &[bool]) {
    let last = was_inflated.iter().rev().take(1000).filter(|&&it| it).count();
    assert!(last > 900, "only {last} of the last 1,000 counters were inflated");
}

/// There are more slots than a thread has stripes.
#[test]
fn slots_that_were_hot_once_leave_their_stripes_to_those_that_are_hot_now() {
    let (mut meter, len) = (Meter::start(), 5000);
    let shelf = Shelf::filled("s", len, 0).unwrap();
    meter.restart();
    assert_the_last_were_inflated(&warm_up_each(&meter, len, |slot| shelf.inc(slot + 1).unwrap()));
    meter.assert_peak_below(THREAD + len as isize * SLOT);
    assert!((1..=len).all(|slot| integer(shelf.get(slot)) == 2 * ITERATIONS as i64));
    assert!(meter.live() < len as isize * 96 + NOISE, "{} bytes were kept", meter.live());
}

#[test]
fn every_kind_of_counter_is_inflated_and_then_counts_without_allocating() {
    let meter = Meter::start();
    for holder in Holder::all() {
        let count = |increment_count| (0..increment_count).for_each(|_| holder.inc().unwrap());
        // Enough for a long key's entry to move to an arc-swap too, which allocates.
        let count_allocations = || meter.requests(|| count(READS_TO_SHARE)).count;
        let allocation_count = run_on_new_thread(count_allocations) + count_allocations();
        assert!(allocation_count > 0, "{holder:?} was not inflated");
        assert_eq!(meter.requests(|| count(10_000)).count, 0, "{holder:?}");
        assert_eq!(holder.integer(), 2 * READS_TO_SHARE as i64 + 10_000);
    }
}

#[test]
fn thousands_of_short_lived_threads_lose_no_increment_and_leak_nothing() {
    let (meter, count) = (Meter::start(), Variable::new(0));
    for threads in [4; 500].into_iter().chain([300]) {
        race(threads, |_| (0..ITERATIONS).for_each(|_| count.inc().unwrap()));
    }
    assert_eq!(count.get_integer(), Ok(2300 * ITERATIONS as i64));
    assert!(meter.live() < 300 * 256 + NOISE, "{} bytes were kept", meter.live());
}
