//! Whole jobs. Each is timed from creating its objects to dropping them, and checks its answer.

mod answers;
mod golomb;
mod memo;
mod paths;
mod queens;
mod queue;
mod search_tables;
mod walks;

use std::fmt::Debug;

use crate::row::{Row, Workload};
use crate::timer::{Sample, time_call};

pub fn create_rows() -> Vec<Row> {
    let modules = [
        queens::create_rows,
        walks::create_rows,
        golomb::create_rows,
        memo::create_rows,
        search_tables::create_rows,
        paths::create_rows,
        answers::create_rows,
        queue::create_rows,
    ];
    modules.into_iter().flat_map(|create_rows| create_rows()).collect()
}

/// What every implementation of a job has in common.
#[derive(Clone, Copy)]
struct Job<Answer> {
    /// The size of the job in its row's unit, which is the same for any number of threads.
    operation_count: usize,
    expected: Answer,
}

impl<Answer: Copy + PartialEq + Debug + Sync + 'static> Job<Answer> {
    /// Returns a workload that times `solve`, and panics unless it returns the expected answer.
    fn create_workload(self, solve: fn() -> Answer) -> impl Workload {
        move |_| {
            let (answer, elapsed) = time_call(solve);
            assert_eq!(answer, self.expected, "the job's answer is wrong");
            Sample { operation_count: self.operation_count, elapsed, latency: None }
        }
    }
}

/// Adds up the counts that threads or tasks return.
fn sum_counts<const N: usize>(parts: impl IntoIterator<Item = [i64; N]>) -> [i64; N] {
    parts
        .into_iter()
        .fold([0; N], |sum, part| std::array::from_fn(|index| sum[index] + part[index]))
}
