//! A call on a record, a bag or a shelf frees its result when the `Drop` of an argument panics.
//! Rust leaks a function's return value if one of its parameters panics as it is dropped.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use nonlogical::{Bag, Record, RecordBuiltin, Shelf, Term};

use crate::allocator::Meter;
use crate::support::{Drops, engine};

/// Returns a predicate that accepts everything and owns `object`.
fn capture(object: Term) -> impl Fn(&Term) -> bool {
    move |term| *term != object
}

/// Calls the built-in on a record that holds `object`. Its callback removes the entry and fails.
fn fail_after_removal(name: &str, object: Term) {
    let record = Record::from_iter([object]);
    let mut unifies = |_: &Term| {
        record.clear();
        None
    };
    let args = [Term::from(&record), Term::var(), 0.into()];
    let builtin = RecordBuiltin::find(name, 2).or(RecordBuiltin::find(name, 3)).unwrap();
    _ = builtin.call(&mut engine(), &args[..builtin.arity()], &mut unifies);
}

#[test]
fn no_result_leaks() {
    /// Each call is the last owner of `object`.
    type Call = fn(object: Term);
    let calls: [(&str, Call); 12] = [
        ("remove_first", |object| _ = Record::from_iter([(1, 2)]).remove_first(capture(object))),
        ("remove_first_timeout", |object| {
            Record::from_iter([(1, 2)]).remove_first_timeout(None, capture(object));
        }),
        ("send", |object| _ = Record::new().send(object, 0)),
        ("send_timeout", |object| _ = Record::new().send_timeout(object, 0, Duration::ZERO)),
        ("erase/2", |object| fail_after_removal("erase", object)),
        ("erase_all/2", |object| fail_after_removal("erase_all", object)),
        ("recordedchk/2", |object| fail_after_removal("recordedchk", object)),
        ("record_wait_remove/3", |object| fail_after_removal("record_wait_remove", object)),
        ("try_extend", |object| {
            let bag = Bag::new();
            bag.abolish();
            _ = bag.try_extend([1.into(), object]);
        }),
        ("enter", |object| {
            let bag = Bag::new();
            bag.abolish();
            _ = bag.enter(object);
        }),
        ("filled", |object| _ = Shelf::filled("s", usize::MAX, object)),
        ("set_all", |object| {
            let shelf = Shelf::filled("s", 1, 0).unwrap();
            shelf.abolish();
            _ = shelf.set_all(Term::compound("s", [object]));
        }),
    ];
    let (meter, drops) = (Meter::start(), Drops::default());
    let leaks = |&(name, call): &(&str, Call)| {
        let run = || {
            let result = catch_unwind(AssertUnwindSafe(|| call(drops.panicking_object())));
            assert!(result.is_err(), "{name} did not drop its argument");
        };
        // The first run may allocate thread-local state.
        run();
        meter.change_by(run) != 0
    };
    assert_eq!(Vec::from_iter(calls.into_iter().filter(leaks).map(|(name, _)| name)), [""; 0]);
}
