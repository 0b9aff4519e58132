//! The tables of a search, against dashmap with the plain Rust keys and values that suit it best.

use std::hash::Hash;

use dashmap::DashMap;
use foldhash::fast::RandomState;
use nonlogical::{Store, Term};

use super::Job;
use crate::partition::{TaskQueue, split_search};
use crate::pool::{get_thread_count, run_on_each_thread};
use crate::random::get_random_bits;
use crate::report::catalog::Group;
use crate::row::Row;

const TASK_COUNT: usize = 12;
const SQUARE_COUNT: usize = 12;
/// The sum of 12! / (x! o! (12 - x - o)!) over x = o and x = o + 1, less the empty board.
const POSITION_COUNT: usize = 143_364;

pub fn create_rows() -> Vec<Row> {
    let create_row = |name, description, state_count, [ours, baseline]: [fn() -> usize; 2]| {
        let job = Job { operation_count: state_count, expected: state_count };
        Row::new(Group::Structures, name, description, job.create_workload(ours))
            .with_baseline("dashmap", job.create_workload(baseline))
            .into_job("keys")
    };
    vec![
        create_row(
            "dominance table",
            "the order of 12 tasks with the least setup time: `set_min` on 24,576 13-byte keys",
            TASK_COUNT << (TASK_COUNT - 1),
            [search_states::<Schedule, Store>, search_states::<Schedule, PlainMap<_>>],
        )
        .with_headline(true),
        create_row(
            "transposition table",
            "every position of 12 squares that two players fill in turn, by its Zobrist hash",
            POSITION_COUNT,
            [search_states::<Position, Store>, search_states::<Position, PlainMap<_>>],
        ),
    ]
}

type PlainMap<Key> = DashMap<Key, i64, RandomState>;

/// The least cost at which each state has been reached.
trait CostTable<Key>: Default + Sync {
    /// Returns `true` if `cost` is the new minimum for `key`.
    fn lower_cost(&self, key: Key, cost: i64) -> bool;

    fn count_keys(&self) -> usize;
}

impl<Key: Hash + Eq + Send + Sync> CostTable<Key> for PlainMap<Key> {
    fn lower_cost(&self, key: Key, cost: i64) -> bool {
        let mut min_cost = self.entry(key).or_insert(i64::MAX);
        let is_lower = cost < *min_cost;
        *min_cost = cost.min(*min_cost);
        is_lower
    }

    fn count_keys(&self) -> usize {
        self.len()
    }
}

impl CostTable<PackedSchedule> for Store {
    fn lower_cost(&self, key: PackedSchedule, cost: i64) -> bool {
        self.set_min(Term::bytes(&key), cost).unwrap()
    }

    fn count_keys(&self) -> usize {
        self.count()
    }
}

impl CostTable<u64> for Store {
    fn lower_cost(&self, key: u64, cost: i64) -> bool {
        self.set_min(key as i64, cost).unwrap()
    }

    fn count_keys(&self) -> usize {
        self.count()
    }
}

/// A node of a search that prunes each state that it has reached before at no greater cost.
trait State: Copy + Sync {
    type Key;

    /// The state before the first move, which the table does not hold.
    const INITIAL: Self;

    fn get_key_and_cost(self) -> (Self::Key, i64);

    fn get_children(self) -> impl Iterator<Item = Self>;

    /// Records the state in `table`, and returns `true` unless it is pruned.
    fn try_enter(self, table: &impl CostTable<Self::Key>) -> bool {
        let (key, cost) = self.get_key_and_cost();
        table.lower_cost(key, cost)
    }
}

/// Returns the number of distinct states.
fn search_states<S: State, T: CostTable<S::Key>>() -> usize {
    let table = T::default();
    let subtrees = split_search(S::INITIAL.get_children(), get_thread_count(), |state| {
        state.try_enter(&table).then(|| state.get_children()).into_iter().flatten()
    });
    let subtrees = TaskQueue::new(subtrees);
    run_on_each_thread(|_| subtrees.claim_tasks().for_each(|state| search_subtree(&table, state)));
    table.count_keys()
}

fn search_subtree<S: State>(table: &impl CostTable<S::Key>, state: S) {
    if state.try_enter(table) {
        state.get_children().for_each(|child| search_subtree(table, child));
    }
}

/// A flag for each task that is done, and then the index of the last of them.
type PackedSchedule = [u8; TASK_COUNT + 1];

#[derive(Clone, Copy)]
struct Schedule {
    packed: PackedSchedule,
    setup_time: i64,
}

impl State for Schedule {
    type Key = PackedSchedule;

    const INITIAL: Self = Self { packed: [0; TASK_COUNT + 1], setup_time: 0 };

    fn get_key_and_cost(self) -> (PackedSchedule, i64) {
        (self.packed, self.setup_time)
    }

    /// Returns the shortest setups first. The first task needs no setup.
    fn get_children(self) -> impl Iterator<Item = Self> {
        let last_task = usize::from(self.packed[TASK_COUNT]);
        let get_setup_time = move |task| match self.packed[last_task] {
            0 => 0,
            _ => (get_random_bits(last_task, task) % 100) as i64,
        };
        let mut tasks = Vec::from_iter((0..TASK_COUNT).filter(|&task| self.packed[task] == 0));
        tasks.sort_unstable_by_key(|&task| get_setup_time(task));
        tasks.into_iter().map(move |task| {
            let mut packed = self.packed;
            (packed[task], packed[TASK_COUNT]) = (1, task as u8);
            Self { packed, setup_time: self.setup_time + get_setup_time(task) }
        })
    }
}

#[derive(Clone, Copy)]
struct Position {
    zobrist_hash: u64,
    /// A bit for each square that has a mark.
    occupied_mask: u32,
}

impl State for Position {
    type Key = u64;

    const INITIAL: Self = Self { zobrist_hash: 0, occupied_mask: 0 };

    fn get_key_and_cost(self) -> (u64, i64) {
        (self.zobrist_hash, self.occupied_mask.count_ones().into())
    }

    fn get_children(self) -> impl Iterator<Item = Self> {
        let Self { zobrist_hash, occupied_mask } = self;
        let player = occupied_mask.count_ones() as usize % 2;
        (0..SQUARE_COUNT).filter(move |square| occupied_mask >> square & 1 == 0).map(
            move |square| {
                let [high, low] =
                    [1, 2].map(|stream| get_random_bits(stream, 2 * square + player) as u64);
                Self {
                    zobrist_hash: zobrist_hash ^ high << 32 ^ low,
                    occupied_mask: occupied_mask | 1 << square,
                }
            },
        )
    }
}
