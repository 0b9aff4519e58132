//! Self-avoiding walks on a square lattice, counted by their length.

use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::Relaxed;

use crossbeam_utils::CachePadded;
use nonlogical::Array;

use super::Job;
use crate::partition::{TaskQueue, split_search};
use crate::pool::{get_thread_count, run_on_each_thread};
use crate::report::catalog::Group;
use crate::row::Row;

const MAX_LENGTH: usize = 13;
/// The number of walks of each length from 1.
const WALK_COUNTS: [i64; MAX_LENGTH] =
    [4, 12, 36, 100, 284, 780, 2172, 5916, 16_268, 44_100, 120_292, 324_932, 881_500];
const SIDE_LENGTH: usize = 2 * MAX_LENGTH + 1;
const POINT_COUNT: usize = SIDE_LENGTH * SIDE_LENGTH;

pub fn create_rows() -> Vec<Row> {
    let operation_count = WALK_COUNTS.iter().sum::<i64>() as usize;
    let job = Job { operation_count, expected: WALK_COUNTS };
    let description = "1.4 million self-avoiding walks, each an `inc` in an array";
    let row = Row::new(
        Group::Workers,
        "nodes by depth",
        description,
        job.create_workload(count_in_array),
    )
    .with_baseline("private atomics", job.create_workload(count_in_private_atomics));
    vec![row.into_job("nodes")]
}

fn count_in_array() -> [i64; MAX_LENGTH] {
    let counts = &Array::<i64>::new(&[MAX_LENGTH]).unwrap();
    count_walks(|_| move |depth| counts.inc(depth).unwrap());
    counts.to_vec().unwrap().try_into().unwrap()
}

fn count_in_private_atomics() -> [i64; MAX_LENGTH] {
    let arrays: Vec<CachePadded<[AtomicI64; MAX_LENGTH]>> =
        (0..get_thread_count()).map(|_| CachePadded::default()).collect();
    count_walks(|thread_index| {
        let counts = &arrays[thread_index];
        move |depth| _ = counts[depth].fetch_add(1, Relaxed)
    });
    std::array::from_fn(|depth| arrays.iter().map(|counts| counts[depth].load(Relaxed)).sum())
}

/// A walk of `depth + 1` edges that ends at `end`. `is_visited` marks its other points.
#[derive(Clone, Copy)]
struct Walk {
    is_visited: [bool; POINT_COUNT],
    end: usize,
    depth: usize,
}

impl Walk {
    /// Returns the walks that continue from `end` to an unvisited neighbour, with `depth`.
    fn get_extensions(mut self, depth: usize) -> impl Iterator<Item = Self> {
        self.is_visited[self.end] = true;
        (get_neighbours(self.end).into_iter())
            .filter(move |&end| depth < MAX_LENGTH && !self.is_visited[end])
            .map(move |end| Self { end, depth, ..self })
    }
}

fn get_neighbours(point: usize) -> [usize; 4] {
    [point - 1, point + 1, point - SIDE_LENGTH, point + SIDE_LENGTH]
}

/// Calls a counter with the depth of each walk. `create_counter` takes a thread's index.
fn count_walks<Counter: Fn(usize)>(create_counter: impl Fn(usize) -> Counter + Sync) {
    let origin = Walk { is_visited: [false; POINT_COUNT], end: POINT_COUNT / 2, depth: 0 };
    let count_walk = create_counter(0);
    let subtrees =
        TaskQueue::new(split_search(origin.get_extensions(0), get_thread_count(), |walk| {
            count_walk(walk.depth);
            walk.get_extensions(walk.depth + 1)
        }));
    run_on_each_thread(|thread| {
        let count_walk = create_counter(thread.index);
        for mut walk in subtrees.claim_tasks() {
            count_subtree(&mut walk.is_visited, walk.end, walk.depth, &count_walk);
        }
    });
}

/// Counts a walk and all its extensions, depth first and without copying `is_visited`.
fn count_subtree(
    is_visited: &mut [bool; POINT_COUNT],
    end: usize,
    depth: usize,
    count_walk: &impl Fn(usize),
) {
    count_walk(depth);
    if depth + 1 < MAX_LENGTH {
        is_visited[end] = true;
        for next in get_neighbours(end) {
            if !is_visited[next] {
                count_subtree(is_visited, next, depth + 1, count_walk);
            }
        }
        is_visited[end] = false;
    }
}
