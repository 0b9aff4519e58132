//! Seeded random scripts under seeded random schedules.
//!
//! `SCHEDULES_SEED=n` makes each quick test run that one seed. `SCHEDULES_HISTORIES=n` sizes the
//! long one: `cargo test --test schedules many_histories -- --ignored --nocapture`.
//!
//! Terms hash differently in each process. So a seed with names, or with a store of several shards,
//! may need a few runs to repeat.

use std::hint::spin_loop;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::{env, thread};

use fastrand::Rng;

use crate::generator::OperationGenerator;
use crate::linearizability::MAX_THREADS;
use crate::models::Both;
use crate::reached::Event::{self, *};
use crate::reached::Reached;
use crate::start::{Cells, Start};
use crate::subjects::*;
use crate::trial::{NOT_LINEARIZABLE, OBJECT_LEAKED, SchedulingPolicy, ThreadPlan, Trial};
use crate::value::Value;
use crate::worker_pool::{RunPermit, WorkerPool};

const QUICK_HISTORIES: u64 = 10_000;
const LONG_HISTORIES: u64 = 1_000_000;

/// One seed in eight has two threads running at once. The others repeat exactly.
fn is_parallel(seed: u64) -> bool {
    seed.is_multiple_of(8)
}

struct RandomScheduler {
    rng: Rng,
    accesses_per_switch: u8,
    /// In a parallel history, how many threads have begun.
    begun: Option<Arc<AtomicUsize>>,
}

impl SchedulingPolicy for RandomScheduler {
    fn begin(&mut self) {
        if let Some(begun) = &self.begun {
            // A script is over sooner than a second thread wakes. Bounded, as it may get no core.
            begun.fetch_add(1, Relaxed);
            (0..2_000).take_while(|_| begun.load(Relaxed) < 2).for_each(|_| spin_loop());
        }
    }

    fn before(&mut self, is_compare_exchange: bool, permit: &RunPermit) {
        // Most paths start with a lost race.
        let mut odds = self.accesses_per_switch / if is_compare_exchange { 3 } else { 1 };
        while self.rng.u8(..odds) == 0 {
            odds = self.accesses_per_switch;
            // Mostly back and forth, which leaves another thread stalled for long.
            match self.rng.u8(..8) {
                0 | 1 => permit.stall(),
                2 | 3 => permit.pass_to_recent(self.rng.usize(..6)),
                _ => permit.pass_to_recent(0),
            }
        }
    }
}

fn random_trial<S: Subject>(seed: u64) -> Trial<S, RandomScheduler> {
    let mut generator = OperationGenerator::new(seed);
    let begun = is_parallel(seed).then(Arc::default);
    let (start, accesses_per_switch) =
        (generator.start(), generator.pick(&[6, 12, 24, 24, 48, 48, 72, 96]));
    let thread = |_| ThreadPlan {
        script: (0..generator.rng.usize(2..=6)).map(|_| S::random_op(&mut generator)).collect(),
        config: generator.config(),
        keeps_thread_locals: !generator.one_in(3),
        policy: RandomScheduler {
            rng: generator.rng.fork(),
            accesses_per_switch,
            begun: begun.clone(),
        },
    };
    let thread_count = if seed.is_multiple_of(3) { MAX_THREADS } else { MAX_THREADS - 1 };
    let threads = (0..thread_count).map(thread).collect();
    Trial { start, permit_count: if is_parallel(seed) { 2 } else { 1 }, threads }
}

/// Counts only histories that repeat exactly, so that no assertion on it depends on the machine.
#[derive(Debug, Default)]
struct Explored {
    repeatable: u64,
    overlapping: u64,
    /// In histories that started without stripes or a shared term, so that the threads made them too.
    reached: Reached,
}

fn explore<S: Subject>(seeds: Range<u64>) -> Result<Explored, String> {
    let (pool, mut explored) = (WorkerPool::new(), Explored::default());
    for seed in seeds {
        let trial = random_trial::<S>(seed);
        let began_plain = matches!(trial.start.cells, Cells::Unset(_) | Cells::Holding(_));
        let passed = trial.run(&pool).map_err(|failure| format!("seed {seed}: {failure}"))?;
        if !is_parallel(seed) {
            explored.repeatable += 1;
            explored.overlapping += u64::from(passed.history.has_overlap());
            if began_plain {
                explored.reached += passed.reached;
            }
        }
    }
    Ok(explored)
}

fn check<S: Subject>(name: &str, required: &[&[Event]], seeds: Range<u64>) {
    let explored = explore::<S>(seeds.clone()).unwrap_or_else(|why| panic!("{name}, {why}"));
    println!("{name}, seeds {seeds:?}: {explored:?}");
    if seeds.end - seeds.start < QUICK_HISTORIES {
        return;
    }
    assert!(explored.overlapping * 3 > explored.repeatable * 2, "{name} seldom overlap");
    for &event in required.iter().copied().flatten() {
        let count = explored.reached.count(event);
        assert!(count * 500 > explored.repeatable, "{name} reach {event:?} only {count} times");
    }
}

fn read_env_number(name: &str) -> Option<u64> {
    env::var(name)
        .ok()
        .map(|text| text.parse().unwrap_or_else(|_| panic!("{name} is not a number")))
}

macro_rules! families {
    ($($name:ident: $subject:ty, $required:expr;)*) => {
        const FAMILIES: &[fn(Range<u64>)] =
            &[$(|seeds| check::<$subject>(stringify!($name), &$required, seeds)),*];

        $(#[test]
        fn $name() {
            let seeds = read_env_number("SCHEDULES_SEED").map_or(0..QUICK_HISTORIES, |seed| seed..seed + 1);
            check::<$subject>(stringify!($name), &$required, seeds);
        })*
    };
}

const STRIPES: &[Event] = &[Inflated, StripesRead, StripesMerged];
const MIXED: &[Event] = &[BothSigns];
const ROWS: &[Event] = &[OptimisticRead, HelpedRead, LateProposal, Woken];
const TERMS: &[Event] = &[Refilled, Shared, SharedRead, CopyRead];

families! {
    variables: OneVariable, [STRIPES, MIXED, TERMS, &[Woken]];
    prolog_arrays: PrologArray, [STRIPES, MIXED, TERMS, &[Woken]];
    // These have stripes only in a block that is striped.
    integer_arrays: NumberArray<i64>, [STRIPES, MIXED, &[ElementStriped, StripeReused, BlockEvicted, Woken]];
    byte_arrays: NumberArray<u8>, [STRIPES, MIXED, &[ElementStriped, Woken]];
    small_shelves: OneShelf<2>, [STRIPES, MIXED, TERMS, ROWS];
    longer_shelves: OneShelf<3>, [STRIPES, MIXED, TERMS, ROWS];
    bags: OneBag, [&[BatchTaken, Refilled]];
    records: OneRecord, [&[Refilled, Woken]];
    stores: OneStore, [STRIPES, &[Shared, KeyForwarded, WaitedForLock]];
    names_in_one_module: Names<1>, [STRIPES, &[Shared, ElementStriped, WaitedForLock]];
    names_in_two_modules: Names<2>, [STRIPES, &[Shared, WaitedForLock]];
    named_shelves: NamedShelf, [&[OptimisticRead, HelpedRead, WaitedForLock]];
    variables_with_shelves_and_floats:
        Both<OneVariable, Both<OneShelf<2>, NumberArray<f64>>>, [STRIPES, TERMS, &[Woken]];
    all_kinds_of_object:
        Both<Both<Names<1>, OneShelf<2>>, Both<OneBag, Both<OneStore, NumberArray<i64>>>>, [];
}

/// One family at a time on each core.
#[test]
#[ignore = "takes minutes"]
fn many_histories() {
    let total = read_env_number("SCHEDULES_HISTORIES").unwrap_or(LONG_HISTORIES);
    let cores = thread::available_parallelism().map_or(1, usize::from) as u64;
    let each = total.div_ceil(FAMILIES.len() as u64 * cores);
    let first = read_env_number("SCHEDULES_SEED").unwrap_or(QUICK_HISTORIES);
    thread::scope(|scope| {
        for first in (0..cores).map(|core| first + core * each) {
            scope.spawn(move || FAMILIES.iter().for_each(|family| family(first..first + each)));
        }
    });
}

fn assert_rejected<S: Subject>(why: &str) {
    let failure = explore::<S>(0..QUICK_HISTORIES).expect_err("the fault went unnoticed");
    assert!(failure.contains(why), "{failure}");
}

#[test]
fn an_increment_made_of_a_read_and_a_write_is_rejected() {
    assert_rejected::<Faulty<ReadThenWrite>>(NOT_LINEARIZABLE);
}

#[test]
fn a_whole_shelf_read_made_slot_by_slot_is_rejected() {
    assert_rejected::<Faulty<SlotBySlot>>(NOT_LINEARIZABLE);
}

#[test]
fn an_overwritten_object_that_lives_on_is_rejected() {
    assert_rejected::<Faulty<Leaking>>(OBJECT_LEAKED);
}

#[test]
fn the_generator_has_the_range_of_the_forwarding_pointers() {
    let escapes = |number| {
        crate::reached::take_events();
        Start::of(Cells::Holding(Value::Integer(number))).build::<NumberArray<i64>>();
        Reached::of_trial(crate::reached::take_events()).count(ElementEscaped) > 0
    };
    let Range { start, end } = POINTERS;
    assert_eq!([start - 1, start, end - 1, end].map(escapes), [false, true, true, false]);
}

#[test]
fn a_seed_repeats_its_history() {
    let pool = WorkerPool::new();
    let quarantine = |is_on| {
        let set = move |_| crate::quarantine::set(is_on);
        crate::quarantine::set(is_on);
        pool.run(1, vec![set; MAX_THREADS]).unwrap();
    };
    quarantine(true);
    let history = |seed| random_trial::<OneVariable>(seed).run(&pool).unwrap().history.to_string();
    for seed in (0..200).filter(|&seed| !is_parallel(seed)) {
        assert_eq!(history(seed), history(seed));
    }
    quarantine(false);
}
