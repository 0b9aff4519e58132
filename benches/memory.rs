//! The live bytes of each kind of item, as requested from the allocator.
//!
//! `cargo bench --bench memory [-- PART_OF_A_NAME...]`. It is a separate program, because counting
//! allocations would slow the timed rows.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/memory/allocator.rs"]
mod allocator;

use std::any::Any;
use std::process::ExitCode;

use nonlogical::{Array, Bag, Record, Shelf, Store, Term};

/// Enough items that the process's fixed overhead rounds to 0 bytes an item.
const ITEM_COUNT: usize = 200_000;

/// The row's name, the item's description, and a function that creates `ITEM_COUNT` such items.
type Row = (&'static str, &'static str, fn() -> Box<dyn Any>);

#[rustfmt::skip]
const ROWS: &[Row] = &[
    ("bag-of-3", "a bag of three integers", || create_objects(|| Bag::from_iter(0..3))),
    ("shelf-of-3", "a shelf of three integers", || create_objects(|| Shelf::filled("s", 3, 0).unwrap())),
    ("store-of-3", "a store of three keys", || create_objects(|| create_store(3))),
    ("store-key", "an integer key and value in a large store", || Box::new(create_store(ITEM_COUNT))),
    ("record-entry", "an integer in a large record", || Box::new(Record::from_iter(0..ITEM_COUNT))),
    ("integer-element", "an integer, a float or a short atom in a prolog array", || create_term_array(Term::from)),
    ("pair-element", "a term of two integers in one, with the term", || create_term_array(create_pair)),
    ("large-integer-array", "a counted element of an integer array", || create_counted_array(1_i64)),
    ("large-byte-array", "a counted element of a byte array", || create_counted_array(1_u8)),
];

/// Creates `ITEM_COUNT` objects, and a vector of their handles.
fn create_objects<T: 'static>(create: fn() -> T) -> Box<dyn Any> {
    Box::new((0..ITEM_COUNT).map(|_| create()).collect::<Vec<T>>())
}

fn create_store(key_count: usize) -> Store {
    let store: Store = (0..key_count).map(|key| (key, key)).collect();
    assert_eq!(store.count(), key_count);
    store
}

fn create_pair(n: usize) -> Term {
    Term::compound("at", [n, 1])
}

fn create_term_array(value: fn(usize) -> Term) -> Box<dyn Any> {
    let array = Array::<Term>::new(&[ITEM_COUNT]).unwrap();
    (0..ITEM_COUNT).for_each(|index| array.set(index, value(index)).unwrap());
    assert!((0..ITEM_COUNT).all(|index| array.get(index).unwrap() == value(index)));
    Box::new(array)
}

fn create_counted_array<T: nonlogical::Number + std::fmt::Debug>(one: T) -> Box<dyn Any> {
    let array = Array::<T>::new(&[ITEM_COUNT]).unwrap();
    (0..ITEM_COUNT).for_each(|index| array.add(index, one).unwrap());
    assert_eq!(array.to_vec().unwrap(), vec![one; ITEM_COUNT]);
    Box::new(array)
}

fn main() -> ExitCode {
    let name_filters: Vec<String> =
        std::env::args().skip(1).filter(|arg| arg != "--bench").collect();
    if let Some(filter) =
        name_filters.iter().find(|&filter| !ROWS.iter().any(|row| row.0.contains(filter)))
    {
        eprintln!("no row name contains the filter {filter:?}");
        return ExitCode::FAILURE;
    }
    println!("| row | item | bytes |\n|---|---|--:|");
    for &(name, description, create) in ROWS {
        if name_filters.is_empty() || name_filters.iter().any(|filter| name.contains(filter)) {
            let meter = allocator::Meter::start();
            let _items = create();
            let bytes = (meter.live() as f64 / ITEM_COUNT as f64).round();
            println!("| {name} | {description} | {bytes} |");
        }
    }
    ExitCode::SUCCESS
}
