//! Halts a thread before each of its shared accesses in turn, and has another finish meanwhile.
//!
//! Most halts meet one of the other thread's scripts, in rotation. With `SCHEDULES_EVERY_PAIR` set
//! each meets them all, which takes minutes.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use crate::hook;
use crate::locals;
use crate::models::{BagOp, CellOp, KeyOp, StoreOp, WaitCondition};
use crate::reached::Event::{self, *};
use crate::reached::Reached;
use crate::start::{Cells, Start};
use crate::subjects::*;
use crate::trial::{SchedulingPolicy, ThreadPlan, Trial};
use crate::tuning::TuningConfig;
use crate::value::{Reply, Value};
use crate::worker_pool::{RunPermit, WorkerPool};

/// A thread that makes this many accesses on its own is waiting for the halted one.
const MAX_ACCESSES: usize = 10_000;
const BLOCKED: &str = "another thread had to wait";

const ONE: Start = Start::of(Cells::Holding(Value::Integer(1)));
const UNSET: Start = Start::of(Cells::Unset(Value::Ground(1)));
const SHARED: Start = Start::of(Cells::Shared(Value::Pair(1, 1)));
const STRIPED: Start = Start::of(Cells::Striped(0, [2, -1]));

const fn holding(value: Value) -> Start {
    Start::of(Cells::Holding(value))
}

const SLOT_STARTS: [Start; 10] = [
    ONE,
    UNSET,
    SHARED,
    STRIPED,
    holding(Value::Object(1)),
    holding(Value::Ground(1)),
    holding(Value::LongAtom(1)),
    holding(Value::ShortAtom(1)),
    holding(Value::float(1.5)),
    Start { is_closed: true, ..STRIPED },
];
const MAIN_STARTS: &[Start] = SLOT_STARTS.split_at(5).0;

/// What goes on around the halted thread.
#[derive(Clone, Copy, Debug)]
struct Setting {
    config: TuningConfig,
    others: TuningConfig,
    /// A third thread waits on the first cell from the start.
    has_waiter: bool,
    /// A third thread writes just before the first compare-and-swap, which leads to the retries.
    has_competitor: bool,
}

const QUIET: Setting = Setting {
    config: TuningConfig::NEVER_PROMOTE,
    others: TuningConfig::NEVER_PROMOTE,
    has_waiter: false,
    has_competitor: false,
};
const SETTINGS: [Setting; 4] = [
    QUIET,
    // What the halted thread took for a plain word is inflated or striped.
    Setting { others: TuningConfig::ALWAYS_PROMOTE, ..QUIET },
    Setting {
        config: TuningConfig::ALWAYS_PROMOTE,
        others: TuningConfig::ALWAYS_PROMOTE,
        has_waiter: true,
        ..QUIET
    },
    Setting {
        config: TuningConfig::FORCE_SLOW_PATHS,
        others: TuningConfig::FORCE_SLOW_PATHS,
        has_competitor: true,
        ..QUIET
    },
];

enum Role {
    /// The other thread follows this one, and then the competitor if there is one.
    Halted {
        thread: usize,
        accesses_left: usize,
        other_finished: Arc<OnceLock<bool>>,
    },
    Running {
        halted: usize,
        accesses: usize,
    },
}

impl SchedulingPolicy for Role {
    fn before(&mut self, is_compare_exchange: bool, permit: &RunPermit) {
        match self {
            Self::Halted { other_finished, .. } if other_finished.get().is_some() => {}
            Self::Halted { thread, accesses_left: 0, other_finished } => {
                // The waiter runs only if it was woken.
                let others = [*thread + 1].into_iter().chain(0..*thread);
                others.clone().for_each(|other| permit.pass_to(other));
                other_finished.set(!others.into_iter().any(|it| permit.is_blocked(it))).unwrap();
            }
            Self::Halted { thread, accesses_left, .. } => {
                *accesses_left -= 1;
                if is_compare_exchange {
                    permit.pass_to(*thread + 2);
                }
            }
            Self::Running { halted, accesses } => {
                *accesses += 1;
                if *accesses > MAX_ACCESSES {
                    permit.pass_to(*halted);
                }
            }
        }
    }
}

#[derive(Debug)]
struct Case<'a, Op> {
    start: Start,
    setting: Setting,
    /// Called three times: later calls meet what the first left, such as a stripe or an own copy.
    halted: &'a Op,
    competitor: &'a Op,
    other: &'a [Op],
    access: usize,
}

struct Plan<S: Catalogue> {
    halted: Vec<OpOf<S>>,
    /// For the other thread.
    scripts: Vec<Vec<OpOf<S>>>,
    scripts_per_halt: usize,
    /// How many accesses counting may take afterwards, if it is bound to be as fast as ever.
    counting_cost: Option<usize>,
}

#[derive(Debug, Default)]
struct Halts {
    count: u64,
    reached: Reached,
}

impl<S: Catalogue> Plan<S> {
    /// Each halt meets every script.
    fn of(halted: Vec<OpOf<S>>, scripts: Vec<Vec<OpOf<S>>>) -> Self {
        Self { halted, scripts_per_halt: scripts.len(), scripts, counting_cost: None }
    }

    /// Every operation against every lock-free one.
    fn new() -> Self {
        let lock_free = [S::lock_free_ops(), S::destroying_ops()].concat();
        // One at a time too, since a long script would overwrite the traces of a lost update, and
        // its first call might finish the halted one's work for the rest.
        let then_a_read = |op: &OpOf<S>| [vec![op.clone()], S::on_each_cell(CellOp::Get)].concat();
        let scripts = lock_free.iter().map(then_a_read).chain([lock_free.clone()]).collect();
        let plan = Self::of([lock_free, S::locking_ops()].concat(), scripts);
        match std::env::var_os("SCHEDULES_EVERY_PAIR") {
            Some(_) => plan,
            None => Self { scripts_per_halt: 1, ..plan },
        }
    }

    fn recovering() -> Self {
        Self { counting_cost: Some(accesses_to_count(&ONE.build::<S>().subject)), ..Self::new() }
    }

    /// `None` if the halted thread makes too few accesses.
    fn halt(&self, pool: &WorkerPool, case: &Case<OpOf<S>>) -> Result<Option<Reached>, String> {
        let Setting { config, others, has_waiter, has_competitor } = case.setting;
        let waiter = S::on_each_cell(CellOp::Wait(WaitCondition::modulo_3(2))).into_iter().next();
        let waiter = waiter.filter(|_| has_waiter);
        let (thread, other_finished) = (usize::from(waiter.is_some()), Arc::new(OnceLock::new()));
        let running = |script| ThreadPlan {
            script,
            config: others,
            keeps_thread_locals: others.skip_optimistic_percent == 0,
            policy: Role::Running { halted: thread, accesses: 0 },
        };
        let policy = Role::Halted {
            thread,
            accesses_left: case.access,
            other_finished: other_finished.clone(),
        };

        let mut threads = Vec::from_iter(waiter.map(|op| running(vec![op])));
        threads.push(ThreadPlan {
            script: vec![case.halted.clone(); 3],
            config,
            keeps_thread_locals: false,
            policy,
        });
        threads.push(running(case.other.to_vec()));
        threads.extend(has_competitor.then(|| running(vec![case.competitor.clone()])));
        let passed = Trial::<S, _> { start: case.start, permit_count: 1, threads }.run(pool)?;
        let is_slow = |cost| accesses_to_count(&*passed.subject) > cost;
        match other_finished.get() {
            None if case.access == 0 => Err("the hook was never called".into()),
            None => Ok(None),
            Some(false) => Err(BLOCKED.into()),
            Some(true) if self.counting_cost.is_some_and(is_slow) => {
                Err("counting stays slow".into())
            }
            Some(true) => Ok(Some(passed.reached)),
        }
    }

    fn check(&self, starts: &[Start]) -> Result<Halts, String> {
        let (pool, mut halts) = (WorkerPool::new(), Halts::default());
        let (competitors, mut scripts) = (S::lock_free_ops(), self.scripts.iter().cycle());
        for (&start, setting) in starts.iter().flat_map(|start| SETTINGS.map(|it| (start, it))) {
            for halted in &self.halted {
                let competitor =
                    competitors.iter().find(|&op| op == halted).unwrap_or(&competitors[0]);
                let accesses =
                    (0..).flat_map(|access| std::iter::repeat_n(access, self.scripts_per_halt));
                for (access, other) in accesses.zip(&mut scripts) {
                    let case = Case { start, setting, halted, competitor, other, access };
                    let outcome = self.halt(&pool, &case);
                    match outcome.map_err(|why| format!("{case:?}: {why}"))? {
                        Some(reached) => halts.reached += reached,
                        None => break,
                    }
                    halts.count += 1;
                }
            }
        }
        Ok(halts)
    }

    fn assert_lock_free(&self, starts: &[Start], required: &[&[Event]]) {
        let halts = self.check(starts).unwrap_or_else(|failure| panic!("{failure}"));
        println!("{}: {halts:?}", std::any::type_name::<S>());
        for &event in required.iter().copied().flatten() {
            assert!(halts.reached.count(event) > 0, "no halt met {event:?}");
        }
    }

    fn assert_blocks(&self, starts: &[Start]) {
        let failure = self.check(starts).expect_err("the lock went unnoticed");
        assert!(failure.ends_with(BLOCKED), "{failure}");
    }
}

/// On the first cell, once its value is back in its word.
fn accesses_to_count<S: Subject>(subject: &S) -> usize {
    let mut client = subject.client(0);
    let [reset, count] =
        [CellOp::Set(Value::Integer(0)), CellOp::Inc].map(|op| S::on_each_cell(op).swap_remove(0));
    client(&reset);
    let (reply, accesses) = accesses_of(|| client(&count));
    drop(locals::take());
    if reply == Reply::Done { accesses } else { 0 }
}

fn accesses_of<R>(call: impl FnOnce() -> R) -> (R, usize) {
    let accesses = Rc::new(Cell::new(0));
    let counter = accesses.clone();
    (hook::with(move |_| counter.set(counter.get() + 1), call), accesses.get())
}

fn in_layouts(starts: &[Start], layouts: &[usize]) -> Vec<Start> {
    let in_layout = |&layout| starts.iter().map(move |&start| Start { layout, ..start });
    layouts.iter().flat_map(in_layout).collect()
}

const STRIPES: &[Event] = &[Inflated, StripesRead, StripesMerged, BothSigns];
const ROWS: &[Event] = &[OptimisticRead, HelpedRead, LateProposal, Woken];
const TERMS: &[Event] = &[Refilled, Shared, SharedRead, CopyRead];

#[test]
fn variables() {
    Plan::<OneVariable>::recovering().assert_lock_free(&SLOT_STARTS, &[STRIPES, TERMS, &[Woken]]);
}

/// Its status and its word.
#[test]
fn a_reader_takes_two_loads_however_often_the_variable_was_written() {
    for writes in [1, 1000, 1001] {
        let variable = crate::storage::Variable::new(0);
        (0..writes).for_each(|number| variable.set(Value::Ground(number)).unwrap());
        let mut reader = variable.reader().unwrap();
        reader.get().unwrap();
        assert_eq!(accesses_of(|| reader.get().is_ok()), (true, 2));
    }
}

#[test]
fn prolog_arrays() {
    Plan::<PrologArray>::recovering().assert_lock_free(MAIN_STARTS, &[STRIPES, TERMS, &[Woken]]);
}

#[test]
fn shelves() {
    let required = [STRIPES, TERMS, ROWS];
    Plan::<OneShelf<2>>::recovering().assert_lock_free(MAIN_STARTS, &required);
}

/// A change that was made for the filler must not land once the slot is written and sealed.
#[test]
fn shelves_that_are_abolished_at_every_halt() {
    let plan = Plan::<OneShelf<2>>::of(
        OneShelf::<2>::lock_free_ops(),
        vec![OneShelf::<2>::destroying_ops()],
    );
    plan.assert_lock_free(&[UNSET, holding(Value::Object(1))], &[&[Woken]]);
}

#[test]
fn resolved_names() {
    Plan::<Names<1>>::recovering().assert_lock_free(&[ONE, SHARED, STRIPED], &[STRIPES, &[Shared]]);
}

#[test]
fn integer_arrays() {
    let edges = [POINTERS.start - 1, POINTERS.start, POINTERS.end, i64::MAX]
        .map(Value::Integer)
        .map(holding);
    let starts =
        [&in_layouts(&[ONE, STRIPED], &[0, 2])[..], &in_layouts(&[ONE], &[1]), &edges].concat();
    let required = [STRIPES, &[ElementStriped, ElementEscaped, StripeReused, Woken]];
    Plan::<NumberArray<i64>>::new().assert_lock_free(&starts, &required);
}

/// Striping the second element's block replaces its counter, or evicts the first element's block.
#[test]
fn additions_to_the_other_lane_or_block() {
    let ops = |index| {
        [CellOp::Set(Value::Integer(3)), CellOp::Inc, CellOp::Dec, CellOp::Get]
            .map(|op| (index, op))
    };
    let starts = in_layouts(&[ONE, STRIPED], &[0, 2]);
    for (halted, other) in [(0, 1), (1, 0)] {
        let plan = Plan::<NumberArray<i64>>::of(
            ops(halted).to_vec(),
            vec![ops(other).to_vec(), ops(other)[1..].to_vec()],
        );
        plan.assert_lock_free(&starts, &[STRIPES, &[BlockEvicted]]);
    }
}

#[test]
fn byte_arrays() {
    let starts = [holding(Value::Integer(255)), STRIPED, Start { layout: 2, ..ONE }];
    Plan::<NumberArray<u8>>::new().assert_lock_free(&starts, &[STRIPES, &[ElementStriped, Woken]]);
}

#[test]
fn float_arrays() {
    Plan::<NumberArray<f64>>::recovering().assert_lock_free(&[ONE], &[&[Woken]]);
}

/// A sum that had the second addition without the first would be a value that was never held.
fn assert_reads_see_additions_in_order<S: Catalogue>() {
    let on_first = |op| S::on_each_cell(op).swap_remove(0);
    let amounts = [1, -1, 2, -3];
    let pairs = amounts.iter().flat_map(|&first| amounts.map(|second| [first, second]));
    let scripts = pairs.map(|pair| pair.map(CellOp::Add).map(on_first).to_vec()).collect();
    let plan = Plan::<S>::of(vec![on_first(CellOp::Get)], scripts);
    plan.assert_lock_free(&[STRIPED], &[&[StripesRead, BothSigns]]);
}

#[test]
fn reads_of_stripes_that_go_up_and_down() {
    assert_reads_see_additions_in_order::<OneVariable>();
    assert_reads_see_additions_in_order::<NumberArray<i64>>();
}

#[test]
fn bags() {
    let starts = in_layouts(&[UNSET, ONE], &[0, 1, 2, 3]);
    Plan::<OneBag>::new().assert_lock_free(&starts, &[&[Refilled]]);
    let only_enter = vec![vec![BagOp::Enter(Value::Integer(5))]];
    let plan = Plan::<OneBag>::of(vec![BagOp::TakeChecked], only_enter);
    plan.assert_lock_free(&starts, &[&[BatchTaken]]);
}

#[test]
fn records() {
    let starts = in_layouts(&[UNSET, ONE], &[1, 3]);
    Plan::<OneRecord>::new().assert_lock_free(&starts, &[&[Refilled, Woken]]);
}

#[test]
fn stores() {
    let mut starts = in_layouts(&[ONE], &OneStore::MAIN_LAYOUTS);
    starts.extend(in_layouts(&[UNSET, holding(Value::Object(1))], &[0, OneStore::FULL]));
    Plan::<OneStore>::new().assert_lock_free(&starts, &[TERMS, &[StripesRead, KeyForwarded]]);
}

/// A forwarded key shows that the keys migrated.
fn assert_migration_blocks_no_key(layout: usize, op: StoreOp) {
    let starts = in_layouts(&SLOT_STARTS, &[layout, layout + OneStore::OF_INTEGERS]);
    let plan = Plan::<OneStore> { halted: vec![op], ..Plan::new() };
    plan.assert_lock_free(&starts, &[&[KeyForwarded, StripesMerged]]);
}

#[test]
fn stores_that_leave_their_first_generation() {
    assert_migration_blocks_no_key(OneStore::FIRST, StoreOp::Key(9, KeyOp::Inc));
}

#[test]
fn stores_that_split() {
    assert_migration_blocks_no_key(OneStore::FULL, StoreOp::Key(9, KeyOp::Inc));
}

#[test]
fn stores_that_are_compacted() {
    assert_migration_blocks_no_key(OneStore::SPARSE, StoreOp::Key(1, KeyOp::Remove));
}

#[test]
fn stores_whose_index_grows_or_whose_key_is_tested_and_removed() {
    let halted = vec![StoreOp::Key(9, KeyOp::Inc), StoreOp::Key(1, KeyOp::RemoveIf)];
    let starts =
        in_layouts(&[ONE], &[OneStore::GROWING, OneStore::GROWING + OneStore::OF_INTEGERS]);
    Plan::<OneStore> { halted, ..Plan::new() }.assert_lock_free(&starts, &[&[CellFilled]]);
}

#[test]
fn a_spin_lock_is_found_to_block() {
    Plan::<Faulty<SpinLock>>::new().assert_blocks(&[ONE]);
}

#[test]
fn adding_and_removing_keys_are_found_to_block_each_other() {
    Plan::<OneStore>::of(OneStore::locking_ops(), vec![OneStore::locking_ops()])
        .assert_blocks(&[ONE]);
}
