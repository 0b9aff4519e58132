//! The bytes that small objects, elements and keys take, and what a store frees.

use nonlogical::{Array, Bag, Record, Shelf, Store, Term};

use crate::allocator::Meter;
use crate::support::MILLION;

const MANY: usize = 50_000;

/// Rounds down, which leaves out what all of them share.
#[track_caller]
fn assert_bytes_each<T>(most: usize, count: usize, make: impl FnOnce() -> T) {
    let bytes = Meter::start().kept_by(make);
    assert!(bytes / count <= most, "{} bytes each, against {most}", bytes as f64 / count as f64);
}

#[track_caller]
fn assert_object_bytes<T>(most: usize, make: impl Fn() -> T) {
    assert_bytes_each(most, 1000, || Vec::from_iter((0..1000).map(|_| make())));
}

#[test]
fn objects_of_three_terms() {
    assert_object_bytes(384, || Bag::from_iter(0..3));
    assert_object_bytes(136, || Shelf::filled("s", 3, 0).unwrap());
    assert_object_bytes(512, || Store::from_iter((0..3).zip(0..)));
}

#[test]
fn a_records_entries_and_what_they_leave() {
    assert_bytes_each(70, MANY, || Record::from_iter(0..MANY));
    assert_object_bytes(240, || {
        let record = Record::from_iter(0..100);
        assert_eq!(std::iter::from_fn(|| record.pop_front()).count(), 100);
        record
    });
}

#[track_caller]
fn assert_element_bytes(most: usize, writes: usize, value: fn(usize) -> Term) {
    let len = 10_000;
    assert_bytes_each(most, len, || {
        let array = Array::<Term>::new(&[len]).unwrap();
        (0..len * writes).for_each(|n| array.set(n / writes, value(n)).unwrap());
        array
    });
}

#[test]
fn elements_that_hold_immediate_values() {
    assert_element_bytes(16, 1, Term::from);
    assert_element_bytes(16, 1, |_| "7 bytes".into());
    assert_element_bytes(16, 1, |n| (n as f64 + 0.1).into());
    assert_element_bytes(16, 3, |n| {
        [Term::from(n), "a".into(), f64::INFINITY.into()][n % 3].clone()
    });
}

#[test]
fn elements_that_hold_pairs() {
    assert_element_bytes(208, 1, |n| (n, n).into());
    assert_element_bytes(208, 100, |n| (n, n).into());
}

/// Large, since a few elements can seem hot for what other tests did at a similar address.
#[test]
fn counted_integer_elements() {
    let len = 4 * MILLION;
    assert_bytes_each(8, len, || {
        let array = Array::<i64>::new(&[len]).unwrap();
        (0..len).for_each(|index| array.inc(index).unwrap());
        array
    });
}

#[test]
fn integer_elements_that_hashes_pass_through() {
    let (len, mut rng) = (2048, fastrand::Rng::with_seed(1));
    assert_bytes_each(8, len, || {
        let array = Array::<i64>::new(&[len]).unwrap();
        (0..len * 1000).for_each(|n| array.set(n % len, rng.i64(..)).unwrap());
        array
    });
}

#[test]
fn keys_with_integer_values_at_every_stage_of_growth() {
    for keys in (0..15).map(|iteration| 8000 + iteration * 3000) {
        assert_bytes_each(52, keys, || Store::from_iter((0..keys).zip(0..)));
        assert_bytes_each(80, keys, || Store::from_iter((0..keys).map(|key| (key as f64, 0))));
        let mixed = |key| if key % 2 == 0 { Term::from(key) } else { Term::from(key as f64) };
        assert_bytes_each(80, keys, || Store::from_iter((0..keys).map(mixed).zip(0..)));
    }
}

#[test]
fn removed_keys_in_any_order() {
    let orders: [fn(usize) -> usize; 3] = [|n| n, |n| MANY - 1 - n, |n| n * 7919 % MANY];
    for order in orders {
        assert_bytes_each(2, MANY, || {
            let store = Store::from_iter((0..MANY).map(|key| ((key, "k"), (key, "v"))));
            (0..MANY).for_each(|n| assert!(store.remove((order(n), "k")).unwrap().is_some()));
            store
        });
    }
}

#[test]
fn keys_that_come_and_go_leave_nothing_behind() {
    let (meter, store) = (Meter::start(), Store::new());
    for key in 0..200_000 {
        store.set((key, "k"), key).and_then(|()| store.remove((key - 100, "k"))).unwrap();
    }
    meter.assert_peak_below(0);
}

#[test]
fn a_short_life_takes_few_allocations() {
    let meter = Meter::start();
    let lives: [fn(); 3] = [
        || assert_eq!(Bag::from_iter(0..3).count(), Ok(3)),
        || assert_eq!(Shelf::filled("s", 3, 0).and_then(|shelf| shelf.inc_and_get(1)), Ok(1)),
        || assert_eq!(Store::from_iter((0..3).zip(0..)).count(), 3),
    ];
    // A bag takes one for itself, and a link for each term.
    let counts = lives.map(|life| meter.requests(life).count);
    assert!(counts.iter().zip([4, 2, 2]).all(|(&count, most)| count <= most), "{counts:?}");
}

#[test]
fn a_look_up_with_bytes_allocates_once() {
    let meter = Meter::start();
    for len in [0, 16, 100, 10_000] {
        let key = Vec::from_iter((0..len).map(|n| (n * 37) as u8));
        let store = Store::from_iter([(Term::bytes(&key), 1)]);
        let look_up = || assert_eq!(store.get(Term::bytes(&key)), Ok(Some(1.into())));
        assert_eq!(meter.requests(look_up).count, 1, "{len} bytes");
    }
}

#[test]
fn storing_and_reading_bytes_never_encodes_them() {
    let meter = Meter::start();
    let (value, smaller) = (Term::bytes(&[200; 100_000]), Term::bytes(&[199; 100_000]));
    let store = Store::new();
    let requests = meter.requests(|| {
        store.set(&value, (&value, Term::var())).unwrap();
        store.set(1, &value).unwrap();
        assert!(store.get(&value).unwrap().is_some() && smaller < value);
        let stored = store.get(1).unwrap().unwrap();
        assert_eq!(stored.as_bytes().map(<[u8]>::as_ptr), value.as_bytes().map(<[u8]>::as_ptr));
    });
    assert!(requests.bytes < 100_000, "{} bytes", requests.bytes);
}
