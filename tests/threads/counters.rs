//! Contended variables and array elements.

use std::sync::atomic::{AtomicI64, Ordering::SeqCst};

use nonlogical::{Runtime, Scope, Term};

use crate::support::{integer, race, term, variable};
use crate::{THREADS, assert_each_once, watch_writers};

const ITERATIONS: i64 = 200_000;
const TOTAL: i64 = THREADS as i64 * ITERATIONS;

#[test]
fn counting_by_name_loses_nothing_in_any_type() {
    let runtime = Runtime::new();
    let declare = "local variable(n, 0), array(p(1)), array(i(1), integer), array(b(2), byte)";
    runtime.engine().query(declare).unwrap();
    runtime.engine().setval(&term("p(0)"), 0).unwrap();
    let specs = ["n", "p(0)", "i(0)", "b(0)", "b(1)"].map(term);
    race(THREADS, |thread| {
        let mut engine = runtime.engine();
        for spec in &specs {
            let update = |_| if thread == 0 { engine.decval(spec) } else { engine.incval(spec) };
            (0..ITERATIONS + 1).try_for_each(update).unwrap();
        }
    });
    let net = (THREADS as i64 - 2) * (ITERATIONS + 1);
    let totals = specs.map(|spec| integer(runtime.engine().getval(&spec)));
    assert_eq!(totals, [net, net, net, net % 256, net % 256]);
}

#[test]
fn histograms_add_up_in_a_padded_float_array() {
    let mut engine = Runtime::new().engine();
    let array = engine.declare_padded_array::<f64>(Scope::Local, "a", &[3]).unwrap();
    race(THREADS, |_| (0..ITERATIONS).for_each(|_| array.add_all(&[0.5, 0.0, 2.0]).unwrap()));
    assert_eq!(array.to_vec().unwrap(), [0.5, 0.0, 2.0].map(|each| each * TOTAL as f64));
}

#[test]
fn ids_are_unique() {
    let next = variable(0);
    let ids =
        race(THREADS, |_| Vec::from_iter((0..ITERATIONS).map(|_| next.inc_and_get().unwrap())));
    assert_each_once(ids.concat(), 1..=TOTAL);
}

#[test]
fn each_improvement_of_a_bound_is_made_once() {
    let (low, high) = (variable(0), variable(0));
    let gains = race(THREADS, |thread| {
        let bounds = (1..=TOTAL).skip(thread).step_by(THREADS);
        let gain = |bound: i64| {
            let (lowest, highest) =
                (low.fetch_min(-bound).unwrap(), high.fetch_max(bound).unwrap());
            (lowest + bound).max(0) + (bound - highest).max(0)
        };
        bounds.map(gain).sum::<i64>()
    });
    assert_eq!(gains.iter().sum::<i64>(), 2 * TOTAL);
    assert_eq!([low.get(), high.get()].map(integer), [-TOTAL, TOTAL]);
}

#[test]
fn reads_of_a_hot_counter_never_decrease_or_miss_a_finished_increment() {
    let (counter, last_read) = (variable(0), AtomicI64::new(0));
    watch_writers(
        |_| {
            let mut reader = counter.reader().unwrap();
            for _ in 0..ITERATIONS / 1000 {
                let before = integer(reader.get().cloned());
                (0..1000).for_each(|_| counter.inc().unwrap());
                assert!(integer(reader.get().cloned()) >= before + 1000);
            }
        },
        || {
            let now = integer(counter.get());
            assert!((last_read.swap(now, SeqCst)..=TOTAL).contains(&now));
        },
    );
    assert_eq!(last_read.into_inner(), TOTAL);
}

#[test]
fn draining_a_hot_counter_collects_every_increment() {
    let (counter, drained) = (variable(0), AtomicI64::new(0));
    watch_writers(
        |_| (0..ITERATIONS).for_each(|_| counter.inc().unwrap()),
        || _ = drained.fetch_add(integer(counter.swap(0)), SeqCst),
    );
    assert_eq!(drained.into_inner(), TOTAL);
}

#[test]
fn an_increment_is_counted_or_fails_while_terms_are_set() {
    let (counter, balance) = (variable(0), AtomicI64::new(0));
    watch_writers(
        |_| {
            let errors = (0..ITERATIONS / 4).filter_map(|_| counter.inc().err());
            let error_count = errors.inspect(|error| assert_eq!(error.number(), 5)).count();
            balance.fetch_add(ITERATIONS / 4 - error_count as i64, SeqCst);
        },
        || {
            balance.fetch_sub(integer(counter.swap("closed")), SeqCst);
            counter.set(0).unwrap();
        },
    );
    assert_eq!(balance.into_inner(), 0);
}

#[test]
fn exactly_the_additions_that_fit_in_i64_succeed() {
    for (end, amount) in [(i64::MAX, 1), (i64::MIN, -1)] {
        let counter = variable(end - amount * ITERATIONS / 4);
        let counted =
            race(THREADS, |_| (0..ITERATIONS / 8).filter(|_| counter.add(amount).is_ok()).count());
        assert_eq!(counted.iter().sum::<usize>() as i64, ITERATIONS / 4);
        assert_eq!(integer(counter.get()), end);
    }
}

#[test]
fn a_hot_counter_outgrows_any_number_of_bits() {
    for start in (58..63).map(|bits| (1 << bits) - ITERATIONS / 2) {
        let counter = variable(start);
        race(THREADS, |_| (0..ITERATIONS / 4).for_each(|_| counter.inc().unwrap()));
        assert_eq!(integer(counter.get()), start + TOTAL / 4);
    }
}

#[test]
fn racing_updates_of_a_term_all_take_effect() {
    let (list, each) = (variable(Term::nil()), 10_000);
    race(THREADS, |thread| {
        for item in thread * each..(thread + 1) * each {
            list.update(|rest| Some(Term::cons(item, rest))).unwrap();
        }
    });
    let items = Vec::try_from(&list.get().unwrap()).unwrap();
    assert_each_once(
        items.iter().filter_map(Term::as_integer).collect(),
        0..(THREADS * each) as i64,
    );
}
