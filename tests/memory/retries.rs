//! A retry costs only what has changed since the last attempt.

use nonlogical::{Bag, Builtin, Record, RecordBuiltin, Term};

use crate::allocator::Meter;
use crate::support::engine;

const RETRY_COUNT: usize = 100;

/// `measure` returns the callback count and the allocated bytes of one call, for a backlog and a
/// number of retries. Neither may grow with their product.
#[track_caller]
fn assert_retry_cost_is_independent_of_backlog(measure: impl Fn(usize, usize) -> (usize, usize)) {
    for backlog in [100, 50_000] {
        let (_, base_bytes) = measure(backlog, 0);
        let (call_count, bytes) = measure(backlog, RETRY_COUNT);
        assert_eq!(call_count, backlog + 1 + RETRY_COUNT);
        assert!(bytes < base_bytes + 2000 * RETRY_COUNT, "{bytes} bytes against {base_bytes}");
    }
}

#[test]
fn erase_all_beside_a_producer_at_either_end() {
    let (meter, erase_all) = (Meter::start(), RecordBuiltin::find("erase_all", 2).unwrap());
    assert_retry_cost_is_independent_of_backlog(|backlog, mut retry_count| {
        let (record, mut engine, mut call_count) = (Record::from_iter(0..backlog), engine(), 0);
        record.push_back("last");
        let mut unifies = |term: &Term| {
            call_count += 1;
            if term.as_atom().is_some() && retry_count > 0 {
                retry_count -= 1;
                if retry_count % 2 == 0 {
                    record.push_front("new")
                } else {
                    record.push_back("new")
                }
            }
            Some(true)
        };
        let args = [Term::from(&record), Term::var()];
        let call = || drop(erase_all.call(&mut engine, &args, &mut unifies).unwrap());
        let bytes = meter.requests(call).bytes;
        assert!(record.is_empty());
        (call_count, bytes)
    });
}

#[test]
fn checked_bag_dissolve_beside_a_producer() {
    let (meter, dissolve) = (Meter::start(), Builtin::find("bag_dissolve", 2).unwrap());
    assert_retry_cost_is_independent_of_backlog(|backlog, mut retry_count| {
        let (bag, mut engine, mut call_count) = (Bag::from_iter(0..backlog), engine(), 0);
        bag.enter("last").unwrap();
        let mut has_space = |term: &Term| {
            call_count += 1;
            if term.as_atom().is_some() && retry_count > 0 {
                retry_count -= 1;
                bag.enter("new").unwrap();
            }
            true
        };
        let args = [Term::from(&bag), Term::var()];
        let call = || drop(dissolve.call_with_room(&mut engine, &args, &mut has_space).unwrap());
        let bytes = meter.requests(call).bytes;
        (call_count, bytes)
    });
}

#[test]
fn a_search_that_keeps_losing_at_the_front_keeps_no_lost_entry() {
    let (meter, record, mut remaining_count) = (Meter::start(), Record::from_iter([0]), 10_000);
    let removed = record.remove_first(|_| {
        if remaining_count > 0 {
            remaining_count -= 1;
            record.pop_front().unwrap();
            record.push_front(Term::list(0..10));
        }
        true
    });
    assert_eq!((removed, remaining_count), (Some(Term::list(0..10)), 0));
    meter.assert_peak_below(0);
}
