//! An allocation failure is an error, not an abort.

use nonlogical::{Scope, Shelf, Term};

use crate::allocator::Meter;
use crate::support::{MILLION, assert_error, engine};

#[test]
fn a_failed_array_allocation_keeps_the_old_array() {
    let meter = Meter::start();
    let mut engine = engine();
    let old = engine.declare_array::<u8>(Scope::Local, "a", &[2 * MILLION]).unwrap();
    let sizes = &[100 * MILLION];
    let errors = meter.with_allocation_limit(MILLION, || {
        [
            engine.declare_array::<Term>(Scope::Local, "a", sizes).map(drop),
            engine.declare_array::<i64>(Scope::Local, "a", sizes).map(drop),
            engine.declare_array::<f64>(Scope::Local, "a", sizes).map(drop),
            engine.declare_padded_array::<u8>(Scope::Local, "a", sizes).map(drop),
        ]
    });
    for result in errors {
        assert_error(result, 6, "array a(100000000) needs more memory than the system gives");
    }
    let copied = meter.with_allocation_limit(MILLION, || old.to_vec());
    assert_error(copied, 6, "array a(2000000) is too large to copy");
    assert_eq!((old.inc_and_get(0), engine.take_warnings()), (Ok(1), vec![]));
}

#[test]
fn a_failed_shelf_allocation_is_an_error() {
    let result = Meter::start().with_allocation_limit(MILLION, || Shelf::filled("s", MILLION, 0));
    assert_error(result, 6, "shelf s/1000000 needs more memory than the system gives");
}
