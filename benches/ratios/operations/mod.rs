//! Single operations, one for each distinct cost. All threads use the same object.

mod arrays;
mod containers;
mod counts;
mod keys;
mod predicates;
mod values;

use std::hint::black_box;

use crate::row::Row;
use crate::timer::{BATCH_SIZE, Sample};

/// The [`get_batch_offset`] of every thread's last iteration.
const LAST_BATCH_OFFSET: usize = BATCH_SIZE - 1;

pub fn create_rows() -> Vec<Row> {
    let modules = [
        predicates::create_rows,
        counts::create_rows,
        arrays::create_rows,
        values::create_rows,
        containers::create_rows,
        keys::create_rows,
    ];
    modules.into_iter().flat_map(|create_rows| create_rows()).collect()
}

/// Returns a value to write in `iteration`, such that the last write is known whichever thread makes it.
fn get_batch_offset(iteration: usize) -> usize {
    iteration % BATCH_SIZE
}

/// Returns `sample`, after checking that `total` is its number of operations.
#[track_caller]
fn check_total(sample: Sample, total: i64) -> Sample {
    assert_eq!(total, sample.operation_count as i64, "the total is not the number of operations");
    sample
}

/// Consumes the result of a read, and checks one in each batch. A check costs more than a read.
#[inline(always)]
fn check_read<T>(iteration: usize, result: T, is_correct: impl FnOnce(&T) -> bool) {
    let result = black_box(result);
    let is_checked = iteration.is_multiple_of(BATCH_SIZE);
    assert!(!is_checked || is_correct(&result), "iteration {iteration} read a wrong value");
}
