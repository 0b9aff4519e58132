//! How allocations grow with size. They are a proxy for time, which is too noisy to test.

use nonlogical::{Bag, Element, Scope, Shelf, Store, Term};

use crate::allocator::Meter;
use crate::support::{MILLION, engine, integer, shared_forty_levels, variable};

/// Tables double, so ten times the entries can take up to 16 times the bytes.
#[track_caller]
fn assert_linear(work: impl Fn(usize)) {
    let meter = Meter::start();
    let [small, large] = [MILLION / 10, MILLION].map(|size| meter.requests(|| work(size)));
    let is_linear = large.count <= 11 * small.count && large.bytes <= 17 * small.bytes;
    assert!(is_linear, "from {small:?} to {large:?}");
}

#[test]
fn names() {
    assert_linear(|size| {
        let (mut engine, names) = (engine(), (0..size).map(|n| Term::atom(format!("n{n}"))));
        for name in names {
            engine.setval(&name, 0).and_then(|()| engine.incval(&name)).unwrap();
        }
        assert_eq!(integer(engine.getval(&Term::atom("n0"))), 1);
    });
}

#[test]
fn keys() {
    assert_linear(|size| {
        let store = Store::new();
        (0..size).for_each(|key| store.inc(Term::compound("k", [key])).unwrap());
        assert_eq!(store.entries().len(), size);
    });
}

/// What a call allocates stands for what it moves, and for what a late reader could have to free.
#[test]
fn no_call_moves_much_of_a_store_while_it_is_filled_or_emptied() {
    let (meter, store, keys) = (Meter::start(), Store::new(), 300_000);
    let most = |call: &dyn Fn(usize)| (0..keys).map(|key| meter.requests(|| call(key)).bytes).max();
    let filling = most(&|key| store.set(key, key).unwrap()).unwrap();
    let size = meter.live() as usize;
    let emptying = most(&|key| assert!(store.remove(key).unwrap().is_some())).unwrap();
    assert!(filling.max(emptying) < size / 50, "{filling} and {emptying} bytes of {size}");
}

#[test]
fn bag_entries() {
    assert_linear(|size| {
        let bag = Bag::new();
        (0..size).for_each(|entry| bag.enter(Term::compound("e", [entry])).unwrap());
        assert_eq!(bag.dissolve().unwrap().len(), size);
    });
}

#[test]
fn list_elements() {
    assert_linear(|size| {
        let copy = variable(Term::list((0..size).map(|_| Term::var()))).get().unwrap();
        assert_eq!(Vec::try_from(&copy).unwrap().len(), size);
    });
}

#[test]
fn forty_shared_levels_are_copied_at_their_real_size() {
    let meter = Meter::start();
    let cell = variable(shared_forty_levels(Term::var(), "f"));
    assert!(meter.requests(|| assert!(!cell.get().unwrap().is_ground())).count < 200);
}

#[test]
fn arrays_take_the_documented_bytes() {
    fn bytes_per_thousand<T: Element>(meter: &Meter) -> usize {
        let mut engine = engine();
        let declare = || _ = engine.declare_array::<T>(Scope::Local, "a", &[10 * MILLION]).unwrap();
        meter.requests(declare).bytes / 10_000
    }
    let meter = Meter::start();
    assert_eq!(bytes_per_thousand::<i64>(&meter), 8000);
    assert_eq!(bytes_per_thousand::<f64>(&meter), 8000);
    assert_eq!(bytes_per_thousand::<u8>(&meter), 1000);
    assert!(bytes_per_thousand::<Term>(&meter) < 20, "untouched prolog elements take no room");
}

#[test]
fn one_slot_costs_the_same_on_any_shelf() {
    let meter = Meter::start();
    let bytes_for = |size| {
        let shelf = Shelf::filled("s", size, 0).unwrap();
        meter.requests(|| _ = shelf.set(2, "term").and_then(|()| shelf.swap(2, 1)).unwrap()).bytes
    };
    // A thread's first use may allocate its own records.
    bytes_for(3);
    assert_eq!(bytes_for(100_000), bytes_for(3));
}
