//! The partitions of each number up to 400, by a recursion that all threads memoize in one table.

use nonlogical::{Store, Term};

use super::Job;
use crate::baselines::tables::{Dashmap, Papaya, Table};
use crate::pool::run_on_each_thread;
use crate::report::catalog::Group;
use crate::row::Row;

const MAX_NUMBER: usize = 400;
/// The answer is the number of partitions of `MAX_NUMBER`.
const JOB: Job<i64> =
    Job { operation_count: MAX_NUMBER * (MAX_NUMBER + 1) / 2, expected: 6_727_090_051_741_041_926 };

pub fn create_rows() -> Vec<Row> {
    let description = "integer partitions up to 400, in a store of 80,200 compound keys";
    let row = Row::new(
        Group::Structures,
        "memo table",
        description,
        JOB.create_workload(fill_table::<Store>),
    )
    .with_baseline("dashmap", JOB.create_workload(fill_table::<Dashmap>))
    .with_baseline("papaya", JOB.create_workload(fill_table::<Papaya>));
    vec![row.into_job("keys").with_headline(true)]
}

fn fill_table<T: Table>() -> i64 {
    let memo = T::default();
    run_on_each_thread(|thread| {
        // With more threads than numbers, several threads share the recursion of one number.
        for task_index in thread.get_strided_indices(MAX_NUMBER.max(thread.count)) {
            let number = 1 + task_index % MAX_NUMBER;
            count_partitions(&memo, number, number);
        }
    });
    count_partitions(&memo, MAX_NUMBER, MAX_NUMBER)
}

/// Returns the number of ways to write `number` as a sum of parts of at most `max_part`.
fn count_partitions(memo: &impl Table, number: usize, max_part: usize) -> i64 {
    let max_part = max_part.min(number);
    if max_part == 0 {
        return i64::from(number == 0);
    }
    let build_key = || Term::compound("p", [number, max_part]);
    if let Some(count) = memo.get_value(build_key()) {
        return count.as_integer().unwrap();
    }
    let count = count_partitions(memo, number, max_part - 1)
        + count_partitions(memo, number - max_part, max_part);
    memo.set_value(build_key(), count.into());
    count
}
