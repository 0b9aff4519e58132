//! Shelves, bags and records.

use std::collections::VecDeque;
use std::hint::black_box;
use std::ops::Range;
use std::sync::Arc;

use nonlogical::{Bag, Record, Shelf, Term};

use super::{LAST_BATCH_OFFSET, check_read, check_total, get_batch_offset};
use crate::baselines::locks::{Lock, with_mutex_baselines};
use crate::pool::get_thread_count;
use crate::report::catalog::Group::Structures;
use crate::row::Row;
use crate::timer::{Sample, Timer};

pub fn create_rows() -> Vec<Row> {
    let set_all = Row::new(Structures, "set a whole shelf", "`set_all` of 3 slots", set_shelf);
    let get_all = Row::new(Structures, "get a whole shelf", "`get_all` of 3 slots", get_shelf);
    let enter = Row::new(Structures, "enter into a bag", "`enter` of an integer", fill_bag);
    let description = "create a bag, enter 3 integers and dissolve it";
    let temporary = Row::new(Structures, "a short-lived bag", description, use_temporary_bag);
    let description = "`pop_front` and `push_back` on a record of 1,000";
    let rotate = Row::new(Structures, "push and pop", description, rotate_record);
    vec![
        with_mutex_baselines!(set_all, "`Mutex<Vec>`", |Mutex<Vec<Term>>| set_vector::<Mutex>),
        with_mutex_baselines!(get_all, "`Mutex<Vec>`", |Mutex<Vec<Term>>| get_vector::<Mutex>),
        with_mutex_baselines!(enter, "`Mutex<Vec>`", |Mutex<Vec<Term>>| fill_vector::<Mutex>),
        with_mutex_baselines!(temporary, "`Arc<Mutex<Vec>>`", |Mutex<Vec<Term>>| use_temporary_vector::<Mutex>),
        with_mutex_baselines!(rotate, "`Mutex<VecDeque>`", |Mutex<VecDeque<Term>>| rotate_deque::<Mutex>),
    ]
}

fn build_triple(first: usize) -> Term {
    Term::compound("stats", [first, first + 1, first + 2])
}

fn get_arguments(compound: &Term) -> &[Term] {
    compound.functor().unwrap().1
}

fn set_shelf(timer: Timer) -> Sample {
    let shelf = Shelf::new(build_triple(0)).unwrap();
    let sample = timer.repeat_operation(|_, iteration| {
        shelf.set_all(build_triple(get_batch_offset(iteration))).unwrap();
    });
    assert_eq!(shelf.get_all(), Ok(build_triple(LAST_BATCH_OFFSET)));
    sample
}

fn set_vector<L: Lock<Value = Vec<Term>>>(timer: Timer) -> Sample {
    let lock = L::new(get_arguments(&build_triple(0)).to_vec());
    let sample = timer.repeat_operation(|_, iteration| {
        let contents = build_triple(get_batch_offset(iteration));
        lock.lock_exclusive().clone_from_slice(get_arguments(&contents));
    });
    assert_eq!(*lock.lock_shared(), get_arguments(&build_triple(LAST_BATCH_OFFSET)));
    sample
}

fn get_shelf(timer: Timer) -> Sample {
    let shelf = Shelf::new(build_triple(0)).unwrap();
    timer.repeat_operation(|_, iteration| {
        check_read(iteration, shelf.get_all().unwrap(), |contents| *contents == build_triple(0));
    })
}

fn get_vector<L: Lock<Value = Vec<Term>>>(timer: Timer) -> Sample {
    let lock = L::new(get_arguments(&build_triple(0)).to_vec());
    timer.repeat_operation(|_, iteration| {
        let contents = Term::compound("stats", lock.lock_shared().iter());
        check_read(iteration, contents, |contents| *contents == build_triple(0));
    })
}

fn fill_bag(timer: Timer) -> Sample {
    let bag = Bag::new();
    let sample = timer.repeat_operation(|_, iteration| bag.enter(iteration).unwrap());
    check_total(sample, bag.dissolve().unwrap().len() as i64)
}

fn fill_vector<L: Lock<Value = Vec<Term>>>(timer: Timer) -> Sample {
    let lock = L::new(Vec::new());
    let sample =
        timer.repeat_operation(|_, iteration| lock.lock_exclusive().push(iteration.into()));
    check_total(sample, lock.lock_shared().len() as i64)
}

fn use_temporary_bag(timer: Timer) -> Sample {
    timer.repeat_operation(|_, iteration| {
        let bag = Bag::new();
        (iteration..iteration + 3).for_each(|value| bag.enter(value).unwrap());
        let terms = bag.dissolve().unwrap();
        check_read(iteration, terms, |terms| terms == get_arguments(&build_triple(iteration)));
    })
}

fn use_temporary_vector<L: Lock<Value = Vec<Term>>>(timer: Timer) -> Sample {
    timer.repeat_operation(|_, iteration| {
        let lock = black_box(Arc::new(L::new(Vec::new())));
        (iteration..iteration + 3).for_each(|value| lock.lock_exclusive().push(value.into()));
        let terms = std::mem::take(&mut *lock.lock_exclusive());
        check_read(iteration, terms, |terms| terms == get_arguments(&build_triple(iteration)));
    })
}

/// Returns the entries to rotate: 1,000, or one for each thread, so that no pop finds none.
fn get_entries() -> Range<usize> {
    0..get_thread_count().max(1000)
}

fn rotate_record(timer: Timer) -> Sample {
    let record = Record::from_iter(get_entries());
    let sample = timer.repeat_operation(|_, _| record.push_back(record.pop_front().unwrap()));
    check_entries(record.iter().collect());
    sample
}

fn rotate_deque<L: Lock<Value = VecDeque<Term>>>(timer: Timer) -> Sample {
    let lock = L::new(get_entries().map(Term::from).collect());
    let sample = timer.repeat_operation(|_, _| {
        let first = lock.lock_exclusive().pop_front().unwrap();
        lock.lock_exclusive().push_back(first);
    });
    check_entries(lock.lock_shared().clone().into());
    sample
}

fn check_entries(mut entries: Vec<Term>) {
    entries.sort();
    assert!(entries.into_iter().eq(get_entries().map(Term::from)), "an entry is lost or repeated");
}
