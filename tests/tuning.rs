//! The shipped rules for which integers, blocks and terms are hot, which other tests see only by
//! their effects.

#[allow(dead_code)]
#[path = "../src/limits.rs"]
mod limits;
#[allow(dead_code)]
#[path = "../src/tuning/sampling.rs"]
mod sampling;

use std::collections::HashSet;
use std::thread;

use fastrand::Rng;
use sampling::{BlockSampler, is_hot, is_sample_due, should_share_term};

/// Returns the `indices` that turn hot, where index `n` has `lane_count` lanes at offset `n * stride`.
fn find_hot(
    indices: impl Iterator<Item = usize>,
    stride: usize,
    lane_count: usize,
) -> HashSet<usize> {
    indices
        .filter(|index| is_sample_due() && is_hot((1 << 30) + index * stride, lane_count))
        .collect()
}

#[test]
fn one_integer_is_hot_after_about_a_thousand_additions() {
    let addition_count = (0..).take_while(|_| !(is_sample_due() && is_hot(1 << 20, 1))).count();
    assert!((500..2000).contains(&addition_count), "{addition_count}");
}

#[test]
fn each_of_a_few_integers_turns_hot_however_they_are_spaced() {
    for (len, stride) in [(2, 8), (16, 8), (16, 16), (64, 128), (16, 4096)] {
        let hot = find_hot((0..len).cycle().take(len * 30_000), stride, 1);
        assert_eq!(hot.len(), len, "{len} at {stride}");
    }
}

#[test]
fn a_large_table_that_is_counted_evenly_stays_cold() {
    assert!(find_hot((0..100_003).cycle().take(20_000_000), 8, 1).len() < 3);
}

#[test]
fn a_few_blocks_in_even_use_turn_hot_and_many_do_not() {
    let mut rng = Rng::with_seed(1);
    for (block_count, expected) in [(1, 1), (8, 8), (16, 16), (128, 0), (20_000, 0)] {
        let hot = find_hot((0..3_000_000).map(|_| rng.usize(..block_count)), 16, 512);
        assert_eq!(hot.len(), expected, "of {block_count} blocks");
    }
}

#[test]
fn a_scan_of_a_large_array_leaves_it_cold() {
    assert_eq!(find_hot((0..10_000_000).map(|index| index / 512 % 128), 16, 512).len(), 0);
}

#[test]
fn only_the_hot_blocks_of_a_large_array_turn_hot() {
    let mut rng = Rng::with_seed(2);
    let indices =
        (0..3_000_000).map(|_| if rng.bool() { rng.usize(..4) } else { rng.usize(..20_000) });
    assert_eq!(find_hot(indices, 16, 512), HashSet::from([0, 1, 2, 3]));
}

#[test]
fn a_block_is_striped_only_for_a_second_thread() {
    let sampler = BlockSampler::default();
    let is_striped = |index| (0..1000).any(|_| sampler.record_sample(index, 4096));
    let is_striped_on_new_thread =
        |index| thread::scope(|scope| scope.spawn(|| is_striped(index)).join().unwrap());
    assert!(!is_striped_on_new_thread(512) && !is_striped(0));
    assert!(is_striped_on_new_thread(511));
}

#[test]
fn a_slot_is_striped_only_for_a_second_thread() {
    let is_striped = || (0..1000).any(|_| sampling::should_stripe_slot(1 << 20));
    assert!(!is_striped());
    assert!(thread::scope(|scope| scope.spawn(is_striped).join().unwrap()));
}

#[test]
fn a_term_is_shared_soon_if_readers_collide_and_late_if_not() {
    let count_reads =
        |gap: u64| (0..).find(|&before| should_share_term(1 << 20, before, before + gap));
    assert_eq!(count_reads(2), Some(64));
    assert!((4000..16_000).contains(&count_reads(1).unwrap()));
}

#[test]
fn a_generation_is_shared_only_if_another_thread_uses_it_often() {
    let creator = sampling::current_thread_id();
    let decide = move || [63, 64].map(|loads| sampling::should_share_generation(creator, loads));
    assert_eq!(decide(), [false, false]);
    assert_eq!(thread::spawn(decide).join().unwrap(), [false, true]);
}
