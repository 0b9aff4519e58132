//! Reading and writing terms.

use std::sync::RwLock;

use nonlogical::{Array, Term, Variable};

use super::{LAST_BATCH_OFFSET, check_read, get_batch_offset};
use crate::baselines::locks::{Lock, with_mutex_baselines};
use crate::random::get_random_bits;
use crate::report::catalog::Group::Structures;
use crate::row::Row;
use crate::timer::{BATCH_SIZE, Sample, Timer};

const ELEMENT_COUNT: usize = 8192;

/// Creates a row whose `$workload` is generic over [`Cell`].
macro_rules! create_variable_row {
    ($name:literal, $description:literal, $workload:ident) => {{
        let row = Row::new(Structures, $name, $description, $workload::<Variable>);
        with_mutex_baselines!(row, "mutex", |Mutex<Term>| $workload::<LockedCell<Mutex>>)
    }};
}

/// Creates a row whose `$workload` is generic over [`Elements`].
macro_rules! create_array_row {
    ($name:literal, $description:literal, $workload:ident) => {{
        let row = Row::new(Structures, $name, $description, $workload::<Array<Term>>);
        with_mutex_baselines!(row, "mutexes", |Mutex<Term>| $workload::<Vec<Mutex>>)
    }};
}

pub fn create_rows() -> Vec<Row> {
    let poll = Row::new(Structures, "poll a term", "`Reader::get` of a list", poll_reader);
    vec![
        create_variable_row!("set an integer", "`set`; floats and short atoms alike", set_integer),
        create_variable_row!("set a term", "`set` of a new term of two integers", set_term)
            .with_headline(true),
        create_variable_row!("update a term", "`update` of a term of two integers", update_term),
        create_variable_row!("get a term", "`get` of a list", get_term)
            .with_baseline("`RwLock`", get_term::<LockedCell<RwLock<Term>>>),
        with_mutex_baselines!(poll, "mutex", |Mutex<Term>| poll_lock::<Mutex>)
            .with_baseline("`RwLock`", poll_lock::<RwLock<Term>>)
            .with_headline(true),
        create_array_row!("set many elements", "`set` of a small term, over 8,192", set_elements),
        create_array_row!("get many elements", "`get` of a small term, over 8,192", get_elements),
    ]
}

trait Cell: Sync {
    fn new(value: Term) -> Self;

    fn load(&self) -> Term;

    fn store(&self, value: Term);

    fn update_value(&self, compute: impl Fn(&Term) -> Term);
}

impl Cell for Variable {
    fn new(value: Term) -> Self {
        Variable::new(value)
    }

    fn load(&self) -> Term {
        self.get().unwrap()
    }

    fn store(&self, value: Term) {
        self.set(value).unwrap();
    }

    fn update_value(&self, compute: impl Fn(&Term) -> Term) {
        self.update(|old| Some(compute(old))).unwrap();
    }
}

struct LockedCell<L>(L);

impl<L: Lock<Value = Term>> Cell for LockedCell<L> {
    fn new(value: Term) -> Self {
        Self(L::new(value))
    }

    fn load(&self) -> Term {
        self.0.lock_shared().clone()
    }

    fn store(&self, value: Term) {
        *self.0.lock_exclusive() = value;
    }

    fn update_value(&self, compute: impl Fn(&Term) -> Term) {
        let mut value = self.0.lock_exclusive();
        *value = compute(&value);
    }
}

fn build_pair(first: impl Into<Term>) -> Term {
    Term::compound("at", [first.into(), 1.into()])
}

fn build_list() -> Term {
    Term::list(0..10)
}

fn set_cell<C: Cell>(timer: Timer, build_value: impl Fn(usize) -> Term + Sync) -> Sample {
    let cell = C::new(0.into());
    let sample =
        timer.repeat_operation(|_, iteration| cell.store(build_value(get_batch_offset(iteration))));
    assert_eq!(cell.load(), build_value(LAST_BATCH_OFFSET));
    sample
}

fn set_integer<C: Cell>(timer: Timer) -> Sample {
    set_cell::<C>(timer, Term::from)
}

fn set_term<C: Cell>(timer: Timer) -> Sample {
    set_cell::<C>(timer, build_pair)
}

fn update_term<C: Cell>(timer: Timer) -> Sample {
    let cell = C::new(build_pair(0));
    let increment = |old: &Term| build_pair(old.functor().unwrap().1[0].as_integer().unwrap() + 1);
    let sample = timer.repeat_operation(|_, _| cell.update_value(increment));
    assert_eq!(cell.load(), build_pair(sample.operation_count));
    sample
}

fn get_term<C: Cell>(timer: Timer) -> Sample {
    let (cell, expected) = (C::new(build_list()), build_list());
    timer.repeat_operation(|_, iteration| check_read(iteration, cell.load(), |it| *it == expected))
}

fn poll_reader(timer: Timer) -> Sample {
    let (variable, expected) = (Variable::new(build_list()), &build_list());
    timer.repeat_with_state(|_| {
        let mut reader = variable.reader().unwrap();
        move |iteration| check_read(iteration, reader.get().unwrap(), |term| *term == expected)
    })
}

fn poll_lock<L: Lock<Value = Term>>(timer: Timer) -> Sample {
    let (lock, expected) = (L::new(build_list()), &build_list());
    timer.repeat_operation(|_, iteration| {
        check_read(iteration, &*lock.lock_shared(), |term| *term == expected);
    })
}

trait Elements: Sync {
    /// Creates `ELEMENT_COUNT` elements, each holding `build_pair(index)`.
    fn new() -> Self;

    fn load(&self, index: usize) -> Term;

    fn store(&self, index: usize, value: Term);
}

impl Elements for Array<Term> {
    fn new() -> Self {
        let array = Array::new(&[ELEMENT_COUNT]).unwrap();
        (0..ELEMENT_COUNT).for_each(|index| array.store(index, build_pair(index)));
        array
    }

    fn load(&self, index: usize) -> Term {
        self.get(index).unwrap()
    }

    fn store(&self, index: usize, value: Term) {
        self.set(index, value).unwrap();
    }
}

impl<L: Lock<Value = Term>> Elements for Vec<L> {
    fn new() -> Self {
        (0..ELEMENT_COUNT).map(|index| L::new(build_pair(index))).collect()
    }

    fn load(&self, index: usize) -> Term {
        self[index].lock_shared().clone()
    }

    fn store(&self, index: usize, value: Term) {
        *self[index].lock_exclusive() = value;
    }
}

fn choose_index(thread_index: usize, iteration: usize) -> usize {
    get_random_bits(thread_index, iteration) % ELEMENT_COUNT
}

fn set_elements<E: Elements>(timer: Timer) -> Sample {
    let elements = E::new();
    let sample = timer.repeat_operation(|thread_index, iteration| {
        let index = choose_index(thread_index, iteration);
        elements.store(index, build_pair(index + 1));
    });
    for index in (0..BATCH_SIZE).map(|iteration| choose_index(0, iteration)) {
        assert_eq!(elements.load(index), build_pair(index + 1));
    }
    sample
}

fn get_elements<E: Elements>(timer: Timer) -> Sample {
    let elements = E::new();
    timer.repeat_operation(|thread_index, iteration| {
        let index = choose_index(thread_index, iteration);
        check_read(iteration, elements.load(index), |term| *term == build_pair(index));
    })
}
