//! Real threads, with totals that must be exact under any schedule.

mod bags;
mod counters;
mod drops;
#[cfg(unix)]
mod fork;
mod hot;
mod names;
mod polling;
mod records;
mod registrations;
mod shelves;
mod stores;
#[path = "../support/mod.rs"]
mod support;
mod waiting;
mod worker_pool;

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

const THREADS: usize = 4;

/// Runs `write` on each of `THREADS` threads, and `watch` on another until they are all done.
fn watch_writers(write: impl Fn(usize) + Sync, watch: impl Fn() + Sync) {
    /// Also counts a writer that panics, so that a failure does not become a hang.
    struct Finished<'a>(&'a AtomicUsize);

    impl Drop for Finished<'_> {
        fn drop(&mut self) {
            self.0.fetch_add(1, SeqCst);
        }
    }

    let finished = AtomicUsize::new(0);
    support::race(THREADS + 1, |thread| {
        if thread < THREADS {
            let _finished = Finished(&finished);
            return write(thread);
        }
        while finished.load(SeqCst) < THREADS {
            watch();
        }
        watch();
    });
}

#[track_caller]
fn assert_each_once(mut numbers: Vec<i64>, expected: impl Iterator<Item = i64>) {
    numbers.sort_unstable();
    assert!(numbers.into_iter().eq(expected), "a number is missing or repeated");
}
