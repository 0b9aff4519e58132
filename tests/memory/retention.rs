//! Terms are freed at once, but for a thread's own copies.

use nonlogical::{Bag, Shelf, Store, Term, Variable};

use crate::allocator::{Meter, NOISE};
use crate::support::{Holder, run_on_new_thread, share};

/// About the largest term that a thread may cache.
fn small() -> Term {
    Term::string("s".repeat(4000))
}

#[test]
fn a_large_term_is_freed_when_it_is_overwritten_even_in_a_hot_slot() {
    let meter = Meter::start();
    let larges: [fn() -> Term; 4] = [
        || Term::string("l".repeat(5000)),
        || Term::atom("l".repeat(5000)),
        || Term::list(0..500),
        || Term::compound("f", [Term::var(), Term::string("l".repeat(70_000))]),
    ];
    for (holder, make) in Holder::all().iter().flat_map(|it| larges.map(|make| (it, make))) {
        for new in [Term::from(1), (1, 2).into()] {
            holder.warm_up();
            let large = make();
            holder.set(&large);
            (0..3).for_each(|_| drop(holder.get()));
            holder.set(new);
            assert!(meter.freed_by(|| drop(large)) >= 5000, "{holder:?}");
        }
    }
}

#[test]
fn a_large_term_is_freed_when_it_leaves_a_bag_or_store() {
    let meter = Meter::start();
    for others in [0, 100] {
        let (bag, store) = (Bag::from_iter(0..others), Store::from_iter((0..others).zip(0..)));
        let passes: [&dyn Fn(&Term); 5] = [
            &|large| bag.enter(large).and_then(|()| bag.erase()).unwrap(),
            &|large| store.set(large, 0).and_then(|()| store.remove(large)).map(drop).unwrap(),
            &|large| store.set("a", large).and_then(|()| store.remove("a")).map(drop).unwrap(),
            &|large| store.set("b", large).and_then(|()| store.set("b", 0)).unwrap(),
            &|large| store.set(large, large).map(|()| store.erase()).unwrap(),
        ];
        for pass in passes {
            let large = Term::string("l".repeat(5000));
            pass(&large);
            assert!(meter.freed_by(|| drop(large)) >= 5000);
        }
    }
}

#[test]
fn a_small_term_is_freed_when_it_is_overwritten_however_often_that_happened() {
    let meter = Meter::start();
    for holder in Holder::cold_and_hot() {
        for _ in 0..300 {
            let term = small();
            holder.set(&term);
            (0..3).for_each(|_| drop(holder.get()));
            holder.set((1, 2));
            assert!(meter.freed_by(|| drop(term)) >= 4000, "{holder:?}");
        }
    }
}

#[test]
fn immediate_values_allocate_nothing_where_many_terms_were() {
    let meter = Meter::start();
    let is_whole = |holder: &Holder| matches!(holder, Holder::Whole(_));
    for holder in Holder::cold_and_hot().filter(|holder| !is_whole(holder)) {
        let values = [Term::from(1), "idle".into(), 0.5.into()];
        let write = || values.iter().cycle().take(1000).for_each(|value| holder.set(value));
        assert_eq!(meter.requests(write).count, 0, "{holder:?}");
    }
}

#[test]
fn a_reading_thread_keeps_at_most_256_copies_until_it_ends() {
    let mut meter = Meter::start();
    let cells = Vec::from_iter((0..1000).map(|_| Variable::new(small())));
    cells.iter().for_each(share);
    meter.restart();
    run_on_new_thread(|| cells.iter().for_each(|cell| (0..3).for_each(|_| drop(cell.get()))));
    assert!(meter.peak() > 200 * 4000, "it made no copies");
    meter.assert_peak_below(256 * 4096);
    assert!(meter.live() < NOISE);
}

#[test]
fn an_emptied_object_keeps_no_terms_but_a_stores_first_keys() {
    let meter = Meter::start();
    let kilobyte = || Term::string("k".repeat(980));
    let bag = || {
        let bag = Bag::new();
        (0..1000).for_each(|_| bag.enter(kilobyte()).and_then(|()| bag.erase()).unwrap());
        bag
    };
    assert!(meter.kept_by(bag) < 256);
    let store = || {
        let store = Store::from_iter((0..1000).map(|key| ((key, kilobyte()), kilobyte())));
        store.erase();
        store
    };
    assert!(meter.kept_by(store) < 24 << 10);
    let shelf = || {
        let shelf = Shelf::new(Term::compound("s", (0..1000).map(|_| kilobyte()))).unwrap();
        shelf.set_all(Term::compound("s", 0..1000)).map(|()| shelf).unwrap()
    };
    assert!(meter.kept_by(shelf) < 200 << 10);
}

#[test]
fn a_store_that_was_large_keeps_few_of_the_large_keys_that_pass_through_it() {
    let (meter, store) = (Meter::start(), Store::from_iter((0..100_000).zip(0..)));
    store.erase();
    let key = || Term::string("k".repeat(3800));
    let pass = |n| drop(store.set((n, key()), 0).and_then(|()| store.remove((n, key()))));
    let kept = meter.change_by(|| (0..5000).for_each(pass));
    assert!(kept < 64 * (32 << 10), "{kept} bytes in 64 shards");
}
