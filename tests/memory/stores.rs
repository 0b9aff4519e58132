//! The memory of a store's operations.

use nonlogical::Store;

use crate::allocator::Meter;
use crate::support::run_on_new_thread;

#[test]
fn retain_copies_one_shard_at_a_time() {
    let mut meter = Meter::start();
    let store = Store::from_iter((0..500_000).zip(0..));
    let store_bytes = meter.live();
    meter.restart();
    store.retain(|key, _| key.as_integer().unwrap() % 8 == 0);
    meter.assert_peak_below(store_bytes / 16);
    assert_eq!(store.count(), 500_000 / 8);
}

/// A shard's generation moves to an arc-swap once a thread that did not create it reads it often.
#[test]
fn erase_frees_the_shards_that_other_threads_have_read() {
    let meter = Meter::start();
    let store = Store::from_iter((0..100_000).zip(0..));
    run_on_new_thread(|| (0..100_000).for_each(|key| assert_eq!(store.contains(key), Ok(true))));
    meter.assert_freed_by(|| store.erase());
}
