//! A thread's registered stripes, when counters are dropped or there are too many.

use nonlogical::{Array, Variable};

use crate::support::{race, run_alternately};

/// The allocator usually gives each array the address of the last, and so its blocks the same IDs.
#[test]
fn a_dropped_arrays_stripes_take_no_addition_for_the_next() {
    const ADDITION_COUNT: i64 = 4000;
    let current = std::sync::RwLock::new(None);
    let add = |turn: usize| {
        if turn.is_multiple_of(4) {
            let mut current = current.write().unwrap();
            *current = None;
            *current = Array::<i64>::new(&[4]).ok();
        }
        let array = current.read().unwrap().clone().unwrap();
        (0..ADDITION_COUNT).for_each(|_| array.inc(1).unwrap());
        assert_eq!(array.get(1), Ok((turn as i64 % 4 + 1) * ADDITION_COUNT));
    };
    run_alternately(200, add, || ());
}

#[test]
fn more_hot_counters_than_a_thread_can_register_count_exactly() {
    let variables = Vec::from_iter((0..1500).map(|_| Variable::new(0)));
    race(2, |_| {
        variables.iter().for_each(|variable| (0..2000).for_each(|_| variable.inc().unwrap()));
        variables.iter().cycle().take(100 * variables.len()).for_each(|it| it.inc().unwrap());
    });
    assert!(variables.iter().all(|variable| variable.get_integer() == Ok(2 * 2100)));
}
