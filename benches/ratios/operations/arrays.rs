//! Counting at random indices of integer arrays of several lengths.

use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::SeqCst;

use nonlogical::Array;

use super::check_total;
use crate::pool::get_thread_count;
use crate::random::get_random_bits;
use crate::report::catalog::Group;
use crate::row::Row;
use crate::timer::{Sample, Timer};

/// Powers of two, so that choosing an index takes a mask and no division.
const LENGTHS: [usize; 6] = [16, 256, 1024, 4096, 16_384, 65_536];
/// The lengths that are also compared with a private array for each thread.
const PRIVATE_LENGTHS: [usize; 3] = [16, 1024, 65_536];
const HEADLINE_LENGTH: usize = 1024;
/// Unused elements after each array of atomics, so that two arrays share no cache line.
const PADDING_LENGTH: usize = 16;

pub fn create_rows() -> Vec<Row> {
    let create_row = |length: usize, name_suffix: &str| {
        let name = format!("array of {length}{name_suffix}");
        let description = format!("`Array::inc` of a random one of {length} integers");
        Row::new(Group::Workers, &name, &description, move |timer| count_in_array(timer, length))
            .with_headline(length == HEADLINE_LENGTH)
    };
    let shared_rows = LENGTHS.map(|length| {
        create_row(length, "")
            .with_baseline("shared atomics", move |timer| count_in_atomics(timer, length, 1))
    });
    let private_rows = PRIVATE_LENGTHS.map(|length| {
        create_row(length, ", private").with_baseline("private atomics", move |timer| {
            count_in_atomics(timer, length, get_thread_count())
        })
    });
    shared_rows.into_iter().chain(private_rows).collect()
}

fn choose_index(thread_index: usize, iteration: usize, length: usize) -> usize {
    get_random_bits(thread_index, iteration) & (length - 1)
}

fn count_in_array(timer: Timer, length: usize) -> Sample {
    let counts = &Array::<i64>::new(&[length]).unwrap();
    let sample = timer.repeat_operation(move |thread_index, iteration| {
        counts.inc(choose_index(thread_index, iteration, length)).unwrap();
    });
    check_total(sample, counts.to_vec().unwrap().iter().sum())
}

/// Counts in `array_count` arrays: one that all threads share, or one for each thread.
fn count_in_atomics(timer: Timer, length: usize, array_count: usize) -> Sample {
    let create_array = |_| Vec::from_iter((0..length + PADDING_LENGTH).map(|_| AtomicI64::new(0)));
    let arrays = Vec::from_iter((0..array_count).map(create_array));
    let sample = timer.repeat_with_state(|thread_index| {
        let counts = &arrays[thread_index % array_count][..];
        move |iteration| {
            counts[choose_index(thread_index, iteration, length)].fetch_add(1, SeqCst);
        }
    });
    check_total(sample, arrays.iter().flatten().map(|count| count.load(SeqCst)).sum())
}
