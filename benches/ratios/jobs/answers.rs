//! What a Prolog program keeps across backtracking: the best answer of a call, or all answers.

use std::hint::black_box;
use std::sync::Arc;

use nonlogical::{Bag, Shelf, Term};

use super::Job;
use crate::baselines::locks::{Lock, with_mutex_baselines};
use crate::pool::run_on_each_thread;
use crate::random::get_random_bits;
use crate::report::catalog::Group;
use crate::row::Row;

const KNAPSACK_COUNT: usize = 30_000;
const CAPACITY: usize = 100;
const RADIUS: usize = 600;

pub fn create_rows() -> Vec<Row> {
    vec![create_local_best_row(), create_collecting_row()]
}

fn create_local_best_row() -> Row {
    let find_best = |index| get_feasible_subsets(index).map(|(weight, _)| weight).max().unwrap();
    let expected = (0..KNAPSACK_COUNT).map(find_best).sum();
    let job = Job { operation_count: KNAPSACK_COUNT, expected };
    let description = "30,000 small knapsacks, each with a new shelf for its best answer";
    let ours = job.create_workload(|| sum_best_weights(find_best_with_shelf));
    let row = Row::new(Group::Structures, "local best", description, ours).into_job("calls");
    with_mutex_baselines!(row, "`Arc<Mutex>`", |Mutex<Term>| {
        job.create_workload(|| sum_best_weights(find_best_with_lock::<Mutex>))
    })
}

/// Returns the weight and bit mask of each subset of four items that is within `CAPACITY`.
fn get_feasible_subsets(knapsack_index: usize) -> impl Iterator<Item = (usize, usize)> {
    let weights: [usize; 4] =
        std::array::from_fn(|item| 1 + get_random_bits(item, knapsack_index) % 60);
    let sum_weights = move |subset| (0..4).map(|item| weights[item] * (subset >> item & 1)).sum();
    (0..16)
        .map(move |subset: usize| (sum_weights(subset), subset))
        .filter(|&(weight, _)| weight <= CAPACITY)
}

fn read_weight(best: &Term) -> usize {
    (&best.functor().unwrap().1[0]).try_into().unwrap()
}

fn sum_best_weights(find_best: fn(usize) -> usize) -> usize {
    let sums =
        run_on_each_thread(|thread| thread.get_range(KNAPSACK_COUNT).map(find_best).sum::<usize>());
    sums.into_iter().sum()
}

fn find_best_with_shelf(knapsack_index: usize) -> usize {
    let best = Shelf::filled("best", 1, (0, "none")).unwrap();
    for (weight, subset) in get_feasible_subsets(knapsack_index) {
        best.set_if_higher(1, weight, || subset).unwrap();
    }
    best.read(1, read_weight).unwrap()
}

fn find_best_with_lock<L: Lock<Value = Term>>(knapsack_index: usize) -> usize {
    let best = black_box(Arc::new(L::new((0, "none").into())));
    for (weight, subset) in get_feasible_subsets(knapsack_index) {
        let mut best = best.lock_exclusive();
        if weight > read_weight(&best) {
            *best = (weight, subset).into();
        }
    }
    read_weight(&best.lock_shared())
}

fn create_collecting_row() -> Row {
    let point_count = (0..RADIUS * RADIUS).filter_map(get_lattice_point).count();
    let job = Job { operation_count: point_count, expected: point_count };
    let description = "the 280,000 lattice points of a quarter circle, into one bag";
    let ours = job.create_workload(collect_into_bag);
    let row = Row::new(Group::Structures, "collecting answers", description, ours);
    with_mutex_baselines!(row, "`Mutex<Vec>`", |Mutex<Vec<Term>>| {
        job.create_workload(collect_into_vector::<Mutex>)
    })
    .into_job("answers")
    .with_headline(true)
}

/// Returns point `index` of the enclosing square, if it is inside the quarter circle.
fn get_lattice_point(index: usize) -> Option<(usize, usize)> {
    Some((index / RADIUS, index % RADIUS)).filter(|(x, y)| x * x + y * y < RADIUS * RADIUS)
}

fn find_all_points(collect_point: impl Fn(Term) + Sync) {
    run_on_each_thread(|thread| {
        let points = thread.get_strided_indices(RADIUS * RADIUS).filter_map(get_lattice_point);
        points.for_each(|point| collect_point(point.into()));
    });
}

fn collect_into_bag() -> usize {
    let points = Bag::new();
    find_all_points(|point| points.enter(point).unwrap());
    points.dissolve().unwrap().len()
}

fn collect_into_vector<L: Lock<Value = Vec<Term>>>() -> usize {
    let points = L::new(Vec::new());
    find_all_points(|point| points.lock_exclusive().push(point));
    points.lock_shared().len()
}
