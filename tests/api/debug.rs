//! `{:?}` of the objects.

use nonlogical::{Array, Bag, Record, Scope, Shelf, Store, Term, Variable};

use crate::support::{MILLION, engine, shared_forty_levels, term};

#[track_caller]
fn assert_debug_eq(object: impl std::fmt::Debug, text: &str) {
    assert_eq!(format!("{object:?}"), text);
}

#[test]
fn every_object_shows_its_contents() {
    assert_debug_eq(Variable::new(term("f(X, 'A', X)")), "Variable(f(_1,'A',_1))");
    let grid = Array::<i64>::new(&[2, 3]).unwrap();
    grid.set([1, 0], 7).unwrap();
    assert_debug_eq(grid, "Array[2, 3]([0, 0, 0, 7, 0, 0])");
    assert_debug_eq(Array::<f64>::new(&[1]).unwrap(), "Array[1]([0.0])");
    assert_debug_eq(Array::<u8>::new(&[1]).unwrap(), "Array[1]([0])");
    assert_debug_eq(Array::<Term>::new(&[1]).unwrap(), "Array[1]([_1])");
    assert_debug_eq(Shelf::new(term("stats(0, none)")).unwrap(), "Shelf([0, none])");
    assert_debug_eq(Bag::from_iter(["a", "b"]), "Bag([a, b])");
    assert_debug_eq(Store::from_iter([("b", 2), ("a", 1)]), "Store([a: 1, b: 2])");
    assert_debug_eq(Record::from_iter(["a", "b"]), "Record([a, b])");
    assert_debug_eq(Record::new().push_back_entry("a"), "RecordEntry(a)");
}

#[test]
fn a_destroyed_object_shows_its_error() {
    let (mut engine, bag) = (engine(), Bag::new());
    let variable = engine.declare_variable(Scope::Local, "v", 0);
    engine.erase_module();
    bag.abolish();
    assert_debug_eq(variable, "Variable(<variable v was erased>)");
    assert_debug_eq(bag, "Bag(<the bag was dissolved or abolished>)");
}

#[test]
fn a_large_object_is_truncated() {
    let all = [
        format!("{:?}", Array::<u8>::new(&[10, 100]).unwrap()),
        format!("{:?}", Shelf::filled("s", 1000, 0).unwrap()),
        format!("{:?}", Bag::from_iter(0..1000)),
        format!("{:?}", Store::from_iter((0..1000).zip(0..))),
        format!("{:?}", Record::from_iter(0..1000)),
    ];
    for text in all {
        assert!(text.contains("([0") && text.ends_with(", .. 1000 in all])"), "{text}");
        assert!(text.len() < 300, "{text}");
    }
    assert_debug_eq(Shelf::filled("s", MILLION, 0).unwrap(), "Shelf([.. 1000000 in all])");
    assert!(format!("{:?}", Variable::new(shared_forty_levels(0, "f"))).len() < 100);
}

#[test]
fn an_object_that_holds_itself_shows_its_handle() {
    let record = Record::new();
    record.push_back(&record);
    assert_debug_eq(&record, &format!("Record([{}])", Term::from(&record)));
    record.clear();
}
