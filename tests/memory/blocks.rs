//! What the striped blocks of an array take.

use std::sync::Barrier;

use nonlogical::{Array, Term};

use crate::allocator::{Meter, NOISE};
use crate::support::{MILLION, race, run_alternately};

const BLOCK_LEN: usize = 512;
/// A little over 8 KiB: the size of a block's counter, and of each stripe.
const BLOCK_BYTES: isize = 8400;
const MAX_STRIPED_BLOCKS: isize = 64;
/// Enough additions for one thread to find a block hot.
const ADDITIONS_TO_HEAT: usize = 72 * BLOCK_LEN;

fn warm_up_block(block: usize, inc: impl Fn(usize)) {
    (0..ADDITIONS_TO_HEAT).for_each(|count| inc(block * BLOCK_LEN + count % BLOCK_LEN));
}

#[test]
fn an_array_that_one_thread_counts_in_allocates_nothing() {
    let (meter, array) = (Meter::start(), Array::<i64>::new(&[16]).unwrap());
    let count = || (0..MILLION).for_each(|count| array.inc(count % 16).unwrap());
    assert_eq!(meter.requests(count).count, 0);
}

#[test]
fn a_block_is_striped_in_every_type_of_array_and_then_counts_without_allocating() {
    let meter = Meter::start();
    let (integers, bytes) =
        (Array::<i64>::new(&[4, 250]).unwrap(), Array::<u8>::new(&[5000]).unwrap());
    let terms = Array::<Term>::new(&[1000]).unwrap();
    (0..1000).for_each(|index| terms.set(index, 0).unwrap());
    let increments: [&(dyn Fn(usize) + Sync); 3] = [
        &|index| integers.inc([index / 250, index % 250]).unwrap(),
        &|index| bytes.inc(index).unwrap(),
        &|index| terms.inc(index).unwrap(),
    ];
    for inc in increments {
        let before = meter.live();
        let check = || {
            assert!(meter.live() - before > 2 * BLOCK_BYTES, "the block was not striped");
            assert_eq!(meter.requests(|| warm_up_block(0, inc)).count, 0);
        };
        run_alternately(3, |_| warm_up_block(0, inc), check);
    }
    let expected = 4 * ADDITIONS_TO_HEAT / BLOCK_LEN;
    assert_eq!((integers.get([2, 11]), bytes.get(511)), (Ok(expected as i64), Ok(expected as u8)));
    assert_eq!(terms.get_integer(511), Ok(expected as i64));
}

/// A lane that was closed would be plain, and its additions would allocate a new counter.
#[test]
fn a_block_stays_striped_beside_a_monitor_and_an_element_that_is_often_set() {
    let (meter, array) = (Meter::start(), Array::<i64>::new(&[BLOCK_LEN]).unwrap());
    let warm_up = || warm_up_block(0, |index| array.inc(index).unwrap());
    let check = || {
        for _ in 0..10 {
            array.to_vec().unwrap();
            (0..1000).for_each(|value| array.set(7, value).unwrap());
            warm_up();
        }
        // Only a thread that registers with a counter allocates.
        let add_on_new_thread =
            |index| race(1, |_| meter.requests(|| array.inc(index).unwrap()).count)[0];
        assert!(add_on_new_thread(8) > 0 && add_on_new_thread(7) == 0);
    };
    run_alternately(3, |_| warm_up(), check);
}

#[test]
fn a_hot_spot_that_moves_through_ten_million_elements_takes_bounded_memory() {
    const LEN: usize = 10 * MILLION;
    const HOT_BLOCK_COUNT: usize = 400;
    let (mut meter, array) = (Meter::start(), Array::<i64>::new(&[LEN]).unwrap());
    assert!(meter.live() < LEN as isize * 8 + NOISE);
    meter.restart();
    let warm_up = |turn: usize| warm_up_block(turn / 2 * 20, |index| array.inc(index).unwrap());
    run_alternately(2 * HOT_BLOCK_COUNT, warm_up, || ());
    let directory_bytes = (LEN / BLOCK_LEN * 8) as isize;
    // A thread keeps at most as many stripes of dropped counters as of live ones.
    meter.assert_peak_below(directory_bytes + MAX_STRIPED_BLOCKS * BLOCK_BYTES * (1 + 2 * 2));
    assert!(meter.live() > MAX_STRIPED_BLOCKS * BLOCK_BYTES, "few blocks were striped");
    let total: i64 = array.to_vec().unwrap().iter().sum();
    assert_eq!(total as usize, 2 * HOT_BLOCK_COUNT * ADDITIONS_TO_HEAT);
}

#[test]
fn sixty_four_threads_take_one_stripe_each_for_each_striped_block() {
    const THREAD_COUNT: usize = 64;
    const BLOCK_COUNT: usize = 8;
    let (meter, barrier) = (Meter::start(), Barrier::new(THREAD_COUNT));
    let array = Array::<i64>::new(&[BLOCK_COUNT * BLOCK_LEN]).unwrap();
    race(THREAD_COUNT, |_| {
        for block in (0..BLOCK_COUNT).cycle().take(2 * BLOCK_COUNT) {
            warm_up_block(block, |index| array.inc(index).unwrap());
            barrier.wait();
        }
    });
    let stripe_bytes = (THREAD_COUNT * BLOCK_COUNT) as isize * BLOCK_BYTES;
    assert!(meter.live() > stripe_bytes, "some thread had no stripe");
    meter.assert_peak_below(2 * stripe_bytes);
    let expected = (2 * THREAD_COUNT * ADDITIONS_TO_HEAT / BLOCK_LEN) as i64;
    assert!(array.to_vec().unwrap().iter().all(|&count| count == expected));
    drop(array);
    assert!(meter.live() < NOISE, "{} bytes were kept", meter.live());
}
