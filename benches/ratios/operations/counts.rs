//! Counting in variables.

use std::collections::HashMap;
use std::hint::black_box;
use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::SeqCst;

use crossbeam_utils::CachePadded;
use foldhash::fast::RandomState;
use nonlogical::{Runtime, Scope, Term, Variable};

use super::check_total;
use crate::baselines::locks::{Lock, with_mutex_baselines};
use crate::report::catalog::Group::{Engines, Workers};
use crate::row::Row;
use crate::timer::{Sample, Timer};

const NAME_COUNT: usize = 100;
/// Keyed by integers, as interned atoms would be.
type CountsByName = HashMap<usize, i64, RandomState>;

pub fn create_rows() -> Vec<Row> {
    let by_name = Row::new(Engines, "count by name", "`incval` over 100 names", count_by_name);
    vec![
        with_mutex_baselines!(by_name, "`Mutex<HashMap>`", |Mutex<CountsByName>| count_in_map::<Mutex>),
        Row::new(Workers, "count", "`inc` of a variable", |timer| {
            count_in_variable(|count| timer.repeat_operation(|_, _| count.inc().unwrap()))
        })
        .with_baseline("shared atomic", |timer| {
            count_in_atomic(|count| timer.repeat_operation(|_, _| _ = count.fetch_add(1, SeqCst)))
        })
        .with_headline(true),
        Row::new(Workers, "count in a tally", "`Tally::inc`", count_in_tallies)
            .with_baseline("private counters", count_in_private_counters),
        Row::new(Workers, "count and read", "`inc_and_get` of a variable", |timer| {
            count_in_variable(|count| {
                timer.repeat_operation(|_, _| _ = black_box(count.inc_and_get().unwrap()))
            })
        })
        .with_baseline("shared atomic", |timer| {
            count_in_atomic(|count| {
                timer.repeat_operation(|_, _| _ = black_box(count.fetch_add(1, SeqCst)))
            })
        }),
    ]
}

fn count_in_variable(run: impl FnOnce(&Variable) -> Sample) -> Sample {
    let count = Variable::new(0);
    check_total(run(&count), count.get_integer().unwrap())
}

fn count_in_atomic(run: impl FnOnce(&AtomicI64) -> Sample) -> Sample {
    let count = CachePadded::new(AtomicI64::new(0));
    check_total(run(&count), count.load(SeqCst))
}

fn count_in_tallies(timer: Timer) -> Sample {
    count_in_variable(|count| {
        timer.repeat_with_state(|_| {
            let mut tally = count.tally();
            move |_| tally.inc()
        })
    })
}

/// A thread's own count, which it adds to `total` when it is dropped.
struct PrivateCounter<'a> {
    count: i64,
    total: &'a AtomicI64,
}

impl PrivateCounter<'_> {
    fn inc(&mut self) {
        self.count += 1;
    }
}

impl Drop for PrivateCounter<'_> {
    fn drop(&mut self) {
        self.total.fetch_add(self.count, SeqCst);
    }
}

fn count_in_private_counters(timer: Timer) -> Sample {
    count_in_atomic(|total| {
        timer.repeat_with_state(|_| {
            let mut counter = PrivateCounter { count: 0, total };
            move |_| counter.inc()
        })
    })
}

fn count_by_name(timer: Timer) -> Sample {
    let runtime = Runtime::new();
    let names = Vec::from_iter((0..NAME_COUNT).map(|n| Term::atom(format!("calls_of_rule_{n}"))));
    let declare_count =
        |name: &Term| runtime.engine().declare_variable(Scope::Local, name.as_atom().unwrap(), 0);
    let counts: Vec<Variable> = names.iter().map(declare_count).collect();
    let sample = timer.repeat_with_state(|_| {
        let (mut engine, names) = (runtime.engine(), &names);
        move |iteration| engine.incval(&names[iteration % NAME_COUNT]).unwrap()
    });
    check_total(sample, counts.iter().map(|count| count.get_integer().unwrap()).sum())
}

fn count_in_map<L: Lock<Value = CountsByName>>(timer: Timer) -> Sample {
    let counts = L::new((0..NAME_COUNT).map(|name| (name, 0)).collect());
    let sample = timer.repeat_operation(|_, iteration| {
        *counts.lock_exclusive().get_mut(&(iteration % NAME_COUNT)).unwrap() += 1;
    });
    check_total(sample, counts.lock_shared().values().sum())
}
