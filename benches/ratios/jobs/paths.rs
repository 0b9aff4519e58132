//! Each node's shortest path from the nearest of several sources on a weighted grid, by label
//! correcting.
//!
//! A node's label is `Distance-Previous`. The thread that lowers it then relaxes the node's edges.

use std::collections::VecDeque;

use nonlogical::{Array, Term};

use super::Job;
use crate::baselines::locks::{Lock, with_mutex_baselines};
use crate::partition::split_search;
use crate::pool::{get_thread_count, run_on_each_thread};
use crate::random::get_random_bits;
use crate::report::catalog::Group;
use crate::row::Row;

const SIDE_LENGTH: usize = 160;
const NODE_COUNT: usize = SIDE_LENGTH * SIDE_LENGTH;
const SOURCE_COUNT: usize = 16;

pub fn create_rows() -> Vec<Row> {
    let job = Job { operation_count: NODE_COUNT, expected: sum_distances_sequentially() };
    let create_row = |name, description| {
        let ours = job.create_workload(sum_distances::<Array<Term>>);
        let row = Row::new(Group::Structures, name, description, ours).into_job("nodes");
        with_mutex_baselines!(row, "mutexes", |Mutex<Term>| job.create_workload(sum_distances::<Vec<Mutex>>))
    };
    let description =
        "25,600 nodes, each a `Distance-Previous` element that `set_if_lower` relaxes";
    let large_pool_row =
        create_row("shortest paths, large pool", "shortest paths, while 256 other threads sleep");
    vec![
        create_row("shortest paths", description).with_headline(true),
        Row { idle_thread_count: 256, ..large_pool_row },
    ]
}

/// Returns the expected answer, by Bellman-Ford on plain integers.
fn sum_distances_sequentially() -> i64 {
    let mut distances = vec![i64::from(i32::MAX); NODE_COUNT];
    get_sources().for_each(|node| distances[node] = 0);
    loop {
        let previous_sum: i64 = distances.iter().sum();
        for from in 0..NODE_COUNT {
            for (to, weight) in get_edges(from) {
                distances[to] = distances[to].min(distances[from] + weight);
            }
        }
        if previous_sum == distances.iter().sum::<i64>() {
            return previous_sum;
        }
    }
}

trait Labels: Sync {
    /// Creates the labels with no node reached.
    fn new() -> Self;

    fn get_distance(&self, node: usize) -> Option<i64>;

    /// Returns `true` if `distance` is the node's new minimum.
    fn lower_distance(&self, node: usize, distance: i64, previous: usize) -> bool;
}

fn read_distance(label: &Term) -> Option<i64> {
    label.functor()?.1[0].as_integer()
}

impl Labels for Array<Term> {
    fn new() -> Self {
        Array::new(&[NODE_COUNT]).unwrap()
    }

    fn get_distance(&self, node: usize) -> Option<i64> {
        self.read(node, read_distance).unwrap()
    }

    fn lower_distance(&self, node: usize, distance: i64, previous: usize) -> bool {
        self.set_if_lower(node, distance, || previous).unwrap()
    }
}

impl<L: Lock<Value = Term>> Labels for Vec<L> {
    fn new() -> Self {
        (0..NODE_COUNT).map(|_| L::new(0.into())).collect()
    }

    fn get_distance(&self, node: usize) -> Option<i64> {
        read_distance(&self[node].lock_shared())
    }

    fn lower_distance(&self, node: usize, distance: i64, previous: usize) -> bool {
        let mut label = self[node].lock_exclusive();
        let is_lower = read_distance(&label).is_none_or(|old| distance < old);
        if is_lower {
            *label = (distance, previous).into();
        }
        is_lower
    }
}

fn get_sources() -> impl Iterator<Item = usize> {
    (0..SOURCE_COUNT).map(|index| get_random_bits(4, index) % NODE_COUNT)
}

/// Returns the target and weight of each edge. The grid wraps around.
fn get_edges(from: usize) -> impl Iterator<Item = (usize, i64)> {
    let offsets = [1, SIDE_LENGTH, NODE_COUNT - 1, NODE_COUNT - SIDE_LENGTH];
    offsets.into_iter().enumerate().map(move |(direction, offset)| {
        ((from + offset) % NODE_COUNT, 1 + (get_random_bits(direction, from) % 9) as i64)
    })
}

/// Relaxes the edges of `from`, and returns the nodes whose distance it lowers.
fn relax_edges(labels: &impl Labels, from: usize) -> impl Iterator<Item = usize> {
    let distance = labels.get_distance(from).unwrap();
    get_edges(from)
        .filter(move |&(to, weight)| labels.lower_distance(to, distance + weight, from))
        .map(|(to, _)| to)
}

fn sum_distances<L: Labels>() -> i64 {
    let labels = L::new();
    let sources = get_sources().filter(|&node| labels.lower_distance(node, 0, node));
    let frontier = split_search(sources, get_thread_count(), |node| relax_edges(&labels, node));
    run_on_each_thread(|thread| {
        let mut queue = VecDeque::from(frontier[thread.get_range(frontier.len())].to_vec());
        while let Some(node) = queue.pop_front() {
            queue.extend(relax_edges(&labels, node));
        }
    });
    (0..NODE_COUNT).map(|node| labels.get_distance(node).unwrap()).sum()
}
