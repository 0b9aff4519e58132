//! Counters that are spread over stripes from the start, and slots whose terms keep changing.

use std::sync::atomic::{AtomicI64, Ordering::SeqCst};

use fastrand::Rng;
use nonlogical::{Array, Shelf, Term, Variable};
use rayon::prelude::*;

use crate::support::{Drops, ELEMENT_EDGES, Holder, race, while_contended};
use crate::{THREADS, assert_each_once, watch_writers};

const ITERATIONS: i64 = 20_000;

fn amounts(thread: usize) -> impl Iterator<Item = i64> {
    let mut rng = Rng::with_seed(thread as u64);
    (0..ITERATIONS).map(move |_| match rng.u16(..1000) {
        0 => rng.i64(-1 << 50..1 << 50),
        1..300 => rng.i64(-1000..1000),
        300..500 => -1,
        _ => 1,
    })
}

fn for_each_contended(check: impl Fn(&Holder)) {
    for holder in Holder::all() {
        while_contended(|amount| holder.add(amount), || check(&holder));
    }
}

#[test]
fn amounts_of_either_sign_add_up() {
    for_each_contended(|holder| {
        race(THREADS, |thread| amounts(thread).for_each(|amount| holder.add(amount)));
        assert_eq!(holder.integer(), (0..THREADS).flat_map(amounts).sum(), "{holder:?}");
    });
}

#[test]
fn the_largest_amounts_that_stripes_take_add_up() {
    for_each_contended(|holder| {
        race(THREADS, |_| (0..3000).for_each(|_| holder.add(1 << 40)));
        assert_eq!(holder.integer(), (THREADS as i64 * 3000) << 40);
    });
}

#[test]
fn a_polled_gauge_shows_only_values_that_it_had() {
    for amount in [1, 1000] {
        for_each_contended(|holder| {
            watch_writers(
                |_| {
                    (0..ITERATIONS / 2)
                        .for_each(|_| [amount, -amount].into_iter().for_each(|it| holder.add(it)))
                },
                || {
                    let level = holder.integer();
                    assert!(
                        level % amount == 0 && (0..=THREADS as i64).contains(&(level / amount))
                    );
                },
            );
            assert_eq!(holder.integer(), 0);
        });
    }
}

#[test]
fn a_reporter_that_swaps_in_zero_collects_every_amount() {
    for_each_contended(|holder| {
        let collected = AtomicI64::new(0);
        watch_writers(
            |thread| amounts(thread).for_each(|amount| holder.add(amount)),
            || {
                collected.fetch_add(holder.swap(0).try_into().unwrap(), SeqCst);
                std::thread::yield_now();
            },
        );
        assert_eq!(collected.into_inner(), (0..THREADS).flat_map(amounts).sum(), "{holder:?}");
    });
}

/// Skewed towards the low bins.
fn samples(thread: usize) -> impl Iterator<Item = (usize, i64)> {
    let mut rng = Rng::with_seed(!thread as u64);
    amounts(thread).map(move |amount| (rng.usize(..16).min(rng.usize(..16)), amount))
}

fn check_histogram(
    add: impl Fn(usize, i64) + Sync,
    swap: impl Fn(usize) -> i64 + Sync,
    wrap: fn(i64) -> i64,
) {
    let mut expected = [0; 16];
    (0..THREADS).flat_map(samples).for_each(|(bin, amount)| expected[bin] += amount);
    for is_drained_meanwhile in [false, true] {
        let collected = [0; 16].map(AtomicI64::new);
        let drain = || (0..16).for_each(|bin| _ = collected[bin].fetch_add(swap(bin), SeqCst));
        let fill = |thread| samples(thread).for_each(|(bin, amount)| add(bin, amount));
        let count = || match is_drained_meanwhile {
            true => watch_writers(fill, drain),
            false => drop(race(THREADS, fill)),
        };
        while_contended(|amount| (0..16).for_each(|bin| add(bin, amount)), count);
        drain();
        assert_eq!(collected.map(|sum| wrap(sum.into_inner())), expected.map(wrap));
    }
}

#[test]
fn a_weighted_histogram_is_exact_in_integers_terms_and_slots() {
    let integers = Array::<i64>::new(&[16]).unwrap();
    let add = |bin, amount| integers.add(bin, amount).unwrap();
    check_histogram(add, |bin| integers.swap(bin, 0).unwrap(), |sum| sum);

    let terms = Array::<Term>::new(&[16]).unwrap();
    (0..16).for_each(|bin| terms.set(bin, 0).unwrap());
    let swap = |bin| terms.swap(bin, 0).and_then(i64::try_from).unwrap();
    check_histogram(|bin, amount| terms.add(bin, amount).unwrap(), swap, |sum| sum);

    let shelf = Shelf::filled("s", 16, 0).unwrap();
    let swap = |bin| shelf.swap(bin + 1, 0).and_then(i64::try_from).unwrap();
    check_histogram(|bin, amount| shelf.add(bin + 1, amount).unwrap(), swap, |sum| sum);
}

#[test]
fn a_histogram_of_bytes_wraps() {
    for bytes in [16, 5000].map(|len| Array::<u8>::new(&[len]).unwrap()) {
        let add = |bin, amount| bytes.add(bin, amount as u8).unwrap();
        check_histogram(add, |bin| bytes.swap(bin, 0).unwrap().into(), |sum| sum.rem_euclid(256));
    }
}

#[test]
fn ids_stay_unique_in_an_element_that_others_count_on() {
    let array = Array::<i64>::new(&[2]).unwrap();
    let take_ids = |_| {
        let next = |_| array.inc(1).and_then(|()| array.inc_and_get(0)).unwrap();
        Vec::from_iter((0..ITERATIONS).map(next))
    };
    let ids = while_contended(|amount| array.add(0, amount).unwrap(), || race(THREADS, take_ids));
    assert_each_once(ids.concat(), 1..=array.get(1).unwrap());
}

#[test]
fn racing_additions_carry_an_element_across_every_edge() {
    for (edge, amount) in ELEMENT_EDGES.into_iter().flat_map(|edge| [(edge, 1), (edge, -1)]) {
        let (array, start) = (Array::<i64>::new(&[1]).unwrap(), edge - amount * ITERATIONS);
        array.set(0, start).unwrap();
        race(THREADS, |_| (0..ITERATIONS).for_each(|_| array.add(0, amount).unwrap()));
        assert_eq!(array.get(0), Ok(start + amount * ITERATIONS * THREADS as i64));
    }
}

#[test]
fn racing_additions_stop_exactly_at_the_end_of_the_range() {
    for (end, amount) in [(i64::MAX, 1), (i64::MIN, -1)] {
        let array = Array::<i64>::new(&[1]).unwrap();
        let count_successes = |_| (0..ITERATIONS).filter(|_| array.add(0, amount).is_ok()).count();
        let run =
            || array.set(0, end - amount * ITERATIONS).map(|()| race(THREADS, count_successes));
        let successes = while_contended(|amount| array.add(0, amount).unwrap(), run).unwrap();
        assert_eq!((successes.iter().sum(), array.get(0)), (ITERATIONS as usize, Ok(end)));
    }
}

/// The first few elements are drained all the time, and the whole array is read now and then.
#[test]
fn several_blocks_count_exactly_beside_a_monitor() {
    const LEN: usize = 1500;
    let get_additions = |thread| {
        let mut rng = Rng::with_seed(thread as u64);
        (0..20 * ITERATIONS).map(move |_| (rng.usize(..LEN), rng.i64(0..1000)))
    };
    let (array, drained) = (Array::<i64>::new(&[LEN]).unwrap(), [0; 4].map(AtomicI64::new));
    let last_total = AtomicI64::new(0);
    watch_writers(
        |thread| {
            get_additions(thread).for_each(|(index, amount)| array.add(index, amount).unwrap())
        },
        || {
            for (index, total) in drained.iter().enumerate().cycle().take(4000) {
                total.fetch_add(array.swap(index, 0).unwrap(), SeqCst);
            }
            let total = array.to_vec().unwrap()[drained.len()..].iter().sum();
            assert!(last_total.swap(total, SeqCst) <= total);
        },
    );
    let mut expected = vec![0; LEN];
    (0..THREADS).flat_map(get_additions).for_each(|(index, amount)| expected[index] += amount);
    expected.iter_mut().zip(drained).for_each(|(count, total)| *count -= total.into_inner());
    assert_eq!(array.to_vec().unwrap(), expected);
}

#[test]
fn whole_and_fractional_amounts_add_up_together() {
    let sum = Variable::new(0);
    let add = |thread| {
        for iteration in 0..ITERATIONS {
            let is_late = thread == 0 && iteration >= ITERATIONS / 2;
            sum.add_number(if is_late { Term::from(0.5) } else { 1.into() }).unwrap();
        }
    };
    while_contended(|amount| sum.add(amount).unwrap(), || race(THREADS, add));
    assert_eq!(sum.get(), Ok(((THREADS as f64 - 0.25) * ITERATIONS as f64).into()));
}

#[test]
fn tallies_show_progress_and_end_in_an_exact_total() {
    let (nodes, done) = (Variable::new(0), AtomicI64::new(0));
    watch_writers(
        |_| {
            let mut tally = nodes.tally();
            for _ in 0..ITERATIONS / 10 {
                (0..100).for_each(|_| tally.inc());
                done.fetch_add(100, SeqCst);
            }
        },
        || {
            let at_least = done.load(SeqCst) - 1023 * THREADS as i64;
            assert!(nodes.get_integer().unwrap() >= at_least);
        },
    );
    assert_eq!(nodes.swap(0), Ok(done.into_inner().into()));
    (0..ITERATIONS)
        .into_par_iter()
        .for_each_init(|| nodes.tally(), |tally, number| tally.add(number));
    assert_eq!(nodes.get_integer(), Ok((0..ITERATIONS).sum()));
}

/// The kind changes in runs, so that the slot passes through each representation of a value.
fn numbered(number: i64, drops: &Drops) -> Term {
    match number / 200 % 10 {
        0 => number.into(),
        1 => (number as f64).into(),
        2 => Term::atom(number.to_string()),
        3 if number % 20 == 0 => (number, drops.object()).into(),
        4 => (number, Term::var()).into(),
        _ => (number, "pair").into(),
    }
}

fn number_of(term: &Term) -> i64 {
    match term.functor() {
        Some((_, [number, _])) => number_of(number),
        Some((digits, _)) => digits.as_str().parse().unwrap(),
        None => term.as_integer().unwrap_or_else(|| term.as_float().unwrap() as i64),
    }
}

const WRITES: i64 = 4000;

fn own_numbers(thread: usize) -> std::ops::RangeInclusive<i64> {
    thread as i64 * WRITES + 1..=(thread as i64 + 1) * WRITES
}

#[test]
fn each_swapped_value_comes_out_once() {
    for holder in Holder::all() {
        let drops = Drops::default();
        let swap = |number| number_of(&holder.swap(numbered(number, &drops)));
        let mut olds = race(THREADS, |thread| Vec::from_iter(own_numbers(thread).map(swap)));
        olds.push(vec![swap(0)]);
        assert_each_once(olds.concat(), 0..=THREADS as i64 * WRITES);
        assert_eq!(drops.count(), THREADS * WRITES as usize / 200, "{holder:?}");
    }
}

#[test]
fn updates_lose_nothing_while_the_kind_changes() {
    for holder in Holder::all() {
        let (drops, last_read) = (Drops::default(), AtomicI64::new(0));
        let next = |old: &Term| Some(numbered(number_of(old) + 1, &drops));
        watch_writers(
            |_| (0..WRITES).for_each(|_| assert!(holder.update(next))),
            || {
                let now = number_of(&holder.get());
                assert!(last_read.swap(now, SeqCst) <= now);
            },
        );
        assert_eq!(last_read.into_inner(), THREADS as i64 * WRITES, "{holder:?}");
    }
}

#[test]
fn no_thread_reads_a_value_that_its_writer_has_overwritten() {
    for holder in Holder::all() {
        let (drops, finished) = (Drops::default(), [0; THREADS].map(AtomicI64::new));
        let read = || {
            let at_least = finished.each_ref().map(|number| number.load(SeqCst));
            let number = number_of(&holder.get());
            assert!(number >= at_least[((number - 1) / WRITES) as usize], "{holder:?}");
        };
        let write = |thread| {
            for number in own_numbers(thread) {
                holder.set(numbered(number, &drops));
                finished[thread].store(number, SeqCst);
                read();
            }
        };
        watch_writers(write, read);
        holder.set(0);
        assert_eq!(drops.count(), THREADS * WRITES as usize / 200, "{holder:?}");
    }
}

#[test]
fn the_best_solution_wins_with_its_own_payload() {
    let (best, bound) = (Variable::default(), Variable::new(f64::INFINITY));
    watch_writers(
        |thread| {
            let mut reader = best.reader().unwrap();
            for cost in
                (0..ITERATIONS).rev().map(|iteration| iteration * THREADS as i64 + thread as i64)
            {
                best.set_if_lower(cost, || -cost).unwrap();
                assert!(reader.cost::<i64>().unwrap().is_some_and(|known| known <= cost));
                let either = if cost % 3 == 0 { Term::from(cost) } else { (cost as f64).into() };
                bound.set_min(either).unwrap();
                assert!(bound.get_float().unwrap() <= cost as f64);
            }
        },
        || {
            if let Ok((cost, payload)) = <(i64, i64)>::try_from(best.get().unwrap()) {
                assert_eq!(cost, -payload);
            }
        },
    );
    assert_eq!((best.get(), bound.get()), (Ok((0, 0).into()), Ok(0.into())));
}
