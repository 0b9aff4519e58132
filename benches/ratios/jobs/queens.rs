//! N queens, on the board of the queens example: with shared globals, and with buffered counters.

#[path = "../../../examples/queens/board.rs"]
mod board;

use std::hint::black_box;

use board::Board;
use nonlogical::{Runtime, Term, Variable};

use super::{Job, sum_counts};
use crate::baselines::globals::{
    GLOBAL_TABLE_NAME, Globals, Names, ParkingLotGlobalTable, Predicates, StdGlobalTable,
};
use crate::partition::{TaskQueue, split_search};
use crate::pool::{get_thread_count, run_on_each_thread};
use crate::report::catalog::Group;
use crate::row::Row;

/// The number of queens on each of `Board::prefixes`, which are the roots of the search.
const PREFIX_DEPTH: usize = 2;

const ENGINES_SIZE: usize = 11;
/// The answer is the solutions, the nodes at the last depth, and all nodes.
const ENGINES_JOB: Job<[i64; 3]> =
    Job { operation_count: 166_914, expected: [2680, 2680, 166_914] };

const WORKERS_SIZE: u32 = 12;
/// The answer is the solutions, the nodes and the dead ends.
const WORKERS_JOB: Job<[i64; 3]> =
    Job { operation_count: 856_176, expected: [14_200, 856_176, 300_530] };

pub fn create_rows() -> Vec<Row> {
    let description = "11 queens: `incval` and `getval` at each node, 3 writes at each solution";
    let create_workload = |solve| ENGINES_JOB.create_workload(solve);
    let ours = create_workload(search_with_globals::<Runtime>);
    let engines_row = Row::new(Group::Engines, "search with globals", description, ours)
        .with_baseline(GLOBAL_TABLE_NAME, create_workload(search_with_globals::<StdGlobalTable>))
        .with_baseline(
            GLOBAL_TABLE_NAME,
            create_workload(search_with_globals::<ParkingLotGlobalTable>),
        );

    let description = "12 queens, with two counts in a `Tally` each";
    let ours = WORKERS_JOB.create_workload(search_with_tallies);
    let workers_row = Row::new(Group::Workers, "queens", description, ours).with_baseline(
        "private counters",
        WORKERS_JOB.create_workload(search_with_private_counters),
    );
    [engines_row, workers_row].map(|row| row.into_job("nodes").with_headline(true)).into()
}

/// A board, with the column of its last queen and its number of queens.
#[derive(Clone, Copy)]
struct Node {
    board: Board,
    column: usize,
    depth: usize,
}

impl Node {
    fn get_children(self) -> impl Iterator<Item = Self> {
        self.board.moves().map(move |(column, board)| Self { board, column, depth: self.depth + 1 })
    }
}

/// Returns subtrees for all threads, and calls `visit` on each node above them.
fn split_queens(size: u32, mut visit: impl FnMut(Node)) -> TaskQueue<Node> {
    let roots = Board::prefixes(black_box(size)).into_iter();
    let roots = roots.map(|(column, board)| Node { board, column, depth: PREFIX_DEPTH });
    TaskQueue::new(split_search(roots, get_thread_count(), |node| {
        visit(node);
        node.get_children()
    }))
}

fn search_with_globals<G: Globals>() -> [i64; 3] {
    let (globals, names) = (G::declare_globals(), Names::new());
    let mut engine = globals.create_engine();
    engine.setval(&names.limit, &[], ENGINES_SIZE.into());
    let subtrees = split_queens(ENGINES_SIZE as u32, |node| visit_node(&mut engine, &names, node));
    run_on_each_thread(|_| {
        let (mut engine, names) = (globals.create_engine(), Names::new());
        subtrees.claim_tasks().for_each(|node| visit_subtree(&mut engine, &names, node));
    });
    assert!(engine.getval(&names.latest, &[]).as_compound().is_some(), "no solution was stored");
    let mut get_count =
        |name, indices: &[usize]| engine.getval(name, indices).as_integer().unwrap();
    [
        get_count(&names.solutions, &[]),
        get_count(&names.nodes, &[ENGINES_SIZE]),
        (0..=ENGINES_SIZE).map(|depth| get_count(&names.nodes, &[depth])).sum(),
    ]
}

fn visit_subtree(engine: &mut impl Predicates, names: &Names, node: Node) {
    visit_node(engine, names, node);
    node.get_children().for_each(|child| visit_subtree(engine, names, child));
}

/// Counts `node` at its depth. If that is the shared limit, counts and stores it as a solution.
fn visit_node(engine: &mut impl Predicates, names: &Names, Node { column, depth, .. }: Node) {
    engine.incval(&names.nodes, &[depth]);
    if engine.getval(&names.limit, &[]).as_integer() == Some(depth as i64) {
        engine.incval(&names.solutions, &[]);
        engine.setval(&names.latest, &[], Term::compound("queen", [depth, column]));
        engine.shelf_set(&names.stats, 1, column.into());
    }
}

/// Returns the subtrees of the workers' job, and the counts of the nodes above them.
fn split_workers_job() -> (TaskQueue<Node>, [i64; 3]) {
    let mut counts = [0; 3];
    let subtrees = split_queens(WORKERS_SIZE, |Node { board, depth, .. }| {
        let node_counts = [depth == WORKERS_SIZE as usize, true, board.is_dead_end()];
        counts = sum_counts([counts, node_counts.map(i64::from)]);
    });
    (subtrees, counts)
}

/// Explores subtrees until none is left, and returns the number of solutions. Calls `increment` on
/// the first of `counters` at each node, and on the second at each dead end.
fn explore_subtrees<Counter>(
    subtrees: &TaskQueue<Node>,
    counters: &mut [Counter; 2],
    increment: impl Fn(&mut Counter),
) -> i64 {
    let mut visit = |board: Board| {
        increment(&mut counters[0]);
        if board.is_dead_end() {
            increment(&mut counters[1]);
        }
    };
    subtrees.claim_tasks().map(|node| node.board.explore(&mut visit)).sum()
}

fn search_with_tallies() -> [i64; 3] {
    let (subtrees, initial_counts) = split_workers_job();
    let totals = initial_counts.map(Variable::new);
    let [solutions, nodes, dead_ends] = &totals;
    run_on_each_thread(|_| {
        let tallies = &mut [nodes.tally(), dead_ends.tally()];
        solutions.add(explore_subtrees(&subtrees, tallies, |tally| tally.inc())).unwrap();
    });
    totals.map(|total| total.get_integer().unwrap())
}

fn search_with_private_counters() -> [i64; 3] {
    let (subtrees, initial_counts) = split_workers_job();
    let thread_counts = run_on_each_thread(|_| {
        let mut counters = [0; 2];
        let solution_count = explore_subtrees(&subtrees, &mut counters, |count| *count += 1);
        [solution_count, counters[0], counters[1]]
    });
    sum_counts(thread_counts.into_iter().chain([initial_counts]))
}
