//! The counted pointer and its word, with every count one of loom's atomics.
//!
//! Loom fails a model that leaks a block, or whose drop of a value is not ordered after each use.
//! A word reserves 4 references, so the second load refills them.

use std::rc::Rc;

use loom::cell::UnsafeCell;
use loom::thread;

use crate::allocator::reuse_addresses;
use crate::check::{Coverage, explore_counts, run_concurrently};
use crate::ref_counted::{AtomicWord, OwnedWord, RefCounted, ReplacedWord, Tagged, Word};
use crate::slots::boxed;
use crate::storage::{Bag, Variable};
use crate::term::Term;
use crate::tuning::Event::*;
use crate::tuning::hot;

struct Payload(UnsafeCell<u8>);

impl Payload {
    fn new(number: u8) -> RefCounted<Self> {
        let payload = Self(UnsafeCell::new(0));
        // SAFETY: the cell is this thread's alone.
        payload.0.with_mut(|cell| unsafe { *cell = number });
        RefCounted::new(payload)
    }

    fn number(&self) -> u8 {
        // SAFETY: loom's threads take turns, and loom checks that they need not.
        self.0.with(|cell| unsafe { *cell })
    }
}

impl Drop for Payload {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            // SAFETY: as above.
            self.0.with_mut(|cell| unsafe { *cell = 0 });
        }
    }
}

type Cell = Rc<AtomicWord<Tagged<Payload>>>;

fn check(model: impl Fn() + Send + Sync + 'static) -> Coverage {
    explore_counts(3, model)
}

fn create_cell(payload: RefCounted<Payload>) -> Cell {
    Rc::new(AtomicWord::new(Tagged::Pointer0(payload)))
}

fn load_owned(cell: &Cell) -> Option<(Word, RefCounted<Payload>)> {
    let (word, Tagged::Pointer0(payload)) = cell.load_owned(cell.load_raw()) else { return None };
    assert_ne!(payload.number(), 0, "the value was dropped");
    Some((word, payload))
}

fn read(cell: &Cell) {
    load_owned(cell);
}

/// For the only writer.
fn swap(cell: &Cell, new: Tagged<Payload>) -> ReplacedWord<Tagged<Payload>> {
    cell.compare_exchange(cell.load_raw(), OwnedWord::new(new))
        .ok()
        .expect("a changed local count fails no compare-and-swap")
}

fn clear(cell: &Cell) {
    swap(cell, Tagged::Immediate(Word::UNSET));
}

#[test]
fn a_load_against_a_replacement() {
    check(|| {
        run_concurrently(&create_cell(Payload::new(1)), read, |cell| {
            swap(cell, Tagged::Pointer0(Payload::new(2)));
            clear(cell);
        });
    });
}

#[test]
fn two_refills() {
    check(|| {
        let cell = create_cell(Payload::new(1));
        let read_twice = |cell: &Cell| (0..2).for_each(|_| read(cell));
        read(&cell);
        run_concurrently(&cell, read_twice, read_twice);
        assert!(cell.load_raw().local_ref_count() < 2, "the local count was not lowered");
    })
    .assert_reached(&[Refilled]);
}

#[test]
fn a_refill_against_a_replacement() {
    check(|| {
        let cell = create_cell(Payload::new(1));
        read(&cell);
        run_concurrently(&cell, read, |cell| {
            swap(cell, Tagged::Pointer0(Payload::new(2)));
            (0..2).for_each(|_| read(cell));
        });
    })
    .assert_reached(&[Refilled]);
}

#[test]
fn a_refill_against_a_pointer_that_leaves_and_returns() {
    for read_count in 0..3 {
        check(move || {
            let payload = Payload::new(1);
            let cell = create_cell(payload.clone());
            read(&cell);
            run_concurrently(&cell, read, move |cell| {
                swap(cell, Tagged::Pointer0(payload));
                (0..read_count).for_each(|_| read(cell));
            });
        })
        .assert_reached(&[Refilled]);
    }
}

/// Between the writer's load and its compare-and-swap, the local count returns to the same value.
#[test]
fn a_replacement_sees_the_count_that_a_refill_left() {
    check(|| {
        let cell = create_cell(Payload::new(1));
        read(&cell);
        let seen = cell.load_raw();
        let write = |cell: &Cell| {
            drop(cell.compare_exchange(seen, OwnedWord::new(Tagged::Immediate(Word::UNSET))));
        };
        run_concurrently(&cell, write, |cell| drop([load_owned(cell), load_owned(cell)]));
    })
    .assert_reached(&[Refilled]);
}

/// Two readers stop before their refills, and the third finds no reserved reference left.
#[test]
fn a_reader_waits_while_no_reserved_reference_is_left() {
    check(|| {
        let cell = create_cell(Payload::new(1));
        read(&cell);
        run_concurrently(&cell, |cell| run_concurrently(cell, read, read), read);
    })
    .assert_reached(&[Yielded]);
}

#[test]
fn the_last_owner_drops_the_value() {
    check(|| {
        let (payload, read_clone) =
            (Payload::new(1), |own: RefCounted<Payload>| own.clone().number());
        let clone = payload.clone();
        let other = thread::spawn(move || read_clone(clone));
        assert_eq!((read_clone(payload), other.join().unwrap()), (1, 1));
    });
}

/// It finds itself alone by a load, with no read-modify-write.
#[test]
fn a_sole_owner_drops_the_value() {
    check(|| {
        let payload = Payload::new(1);
        let clone = payload.clone();
        let other = thread::spawn(move || clone.number());
        thread::yield_now();
        drop(payload);
        assert_eq!(other.join().unwrap(), 1);
    });
}

#[test]
fn exactly_one_owner_gets_the_value() {
    check(|| {
        let (payload, take) =
            (Payload::new(1), |own| u8::from(RefCounted::into_inner(own).is_some()));
        let clone = payload.clone();
        let other = thread::spawn(move || (clone.number(), take(clone)).1);
        assert_eq!(take(payload) + other.join().unwrap(), 1);
    });
}

#[test]
fn only_a_sole_owner_unwraps_the_value() {
    check(|| {
        let payload = Payload::new(1);
        let clone = payload.clone();
        let other = thread::spawn(move || clone.number());
        thread::yield_now();
        drop(RefCounted::try_unwrap(payload));
        assert_eq!(other.join().unwrap(), 1);
    });
}

#[test]
fn one_pointer_is_stored_in_two_words() {
    check(|| {
        let (payload, store) = (Payload::new(1), |own| read(&create_cell(own)));
        let clone = payload.clone();
        let other = thread::spawn(move || store(clone));
        store(payload);
        other.join().unwrap();
    });
}

#[test]
fn refills_of_one_pointer_in_two_words() {
    check(|| {
        let payload = Payload::new(1);
        let cells = [create_cell(payload.clone()), create_cell(payload)];
        cells.iter().for_each(read);
        run_concurrently(&cells, |[a, b]| (read(a), clear(b)), |[a, b]| (read(b), clear(a)).0);
    })
    .assert_reached(&[Refilled]);
}

#[test]
fn a_failed_compare_exchange_returns_the_new_value() {
    check(|| {
        let (cell, payload) = (create_cell(Payload::new(1)), Payload::new(2));
        let failed =
            cell.compare_exchange(Word::UNSET, OwnedWord::new(Tagged::Pointer0(payload.clone())));
        let Tagged::Pointer0(back) = failed.err().unwrap().into_value() else {
            panic!("another kind")
        };
        drop(payload);
        assert_eq!(RefCounted::try_unwrap(back).ok().unwrap().number(), 2);
    });
}

/// The reader loaded a pointer that is freed, and takes a reference to the next value at that address.
#[test]
fn a_load_from_a_reused_address() {
    check(|| {
        reuse_addresses();
        run_concurrently(&create_cell(Payload::new(1)), read, |cell| {
            clear(cell);
            swap(cell, Tagged::Pointer0(Payload::new(2)));
            clear(cell);
        });
    })
    .assert_reached(&[AddressReused]);
}

/// The writer ends as the last owner, or the reader does.
#[test]
fn an_update_against_a_reader() {
    check(|| {
        run_concurrently(&create_cell(Payload::new(1)), read, |cell| {
            // Whichever loads second refills.
            let (word, mut old) = load_owned(cell).unwrap();
            let new = OwnedWord::new(Tagged::Pointer0(Payload::new(old.number() + 1)));
            cell.compare_exchange(word, new).ok().unwrap().drop_with_owner(&mut old);
            assert_eq!(old.number(), 1);
        });
    });
}

#[test]
fn a_word_is_dropped_beside_the_owner_of_another_value() {
    check(|| {
        let mut other = Payload::new(2);
        // As many as make the count equal the reserved references plus one owner.
        let clones: [_; 4] = std::array::from_fn(|_| other.clone());
        swap(&create_cell(Payload::new(1)), Tagged::Immediate(Word::UNSET))
            .drop_with_owner(&mut other);
        assert!(clones.into_iter().all(|clone| clone.number() == 2));
    });
}

#[test]
fn each_kind_comes_back_as_itself() {
    check(|| {
        let kinds: [Tagged<u8, u16, u32, u64>; 4] = [
            Tagged::Pointer0(RefCounted::new(1)),
            Tagged::Pointer1(RefCounted::new(2)),
            Tagged::Pointer2(RefCounted::new(3)),
            Tagged::Pointer3(RefCounted::new(4)),
        ];
        let found =
            kinds.map(AtomicWord::new).map(|cell| match cell.load_owned(cell.load_raw()).1 {
                Tagged::Pointer0(number) => ('a', u64::from(*number)),
                Tagged::Pointer1(number) => ('b', u64::from(*number)),
                Tagged::Pointer2(number) => ('c', u64::from(*number)),
                Tagged::Pointer3(number) => ('d', *number),
                Tagged::Immediate(word) => ('s', word.0),
            });
        assert_eq!(found, [('a', 1), ('b', 2), ('c', 3), ('d', 4)]);
    });
}

#[test]
fn sharing_against_a_write() {
    for value in [|| boxed("a"), || Term::string("a")] {
        check(move || {
            let variable = Variable::new(value());
            let share = |v: &Variable| [hot(|| v.get()), v.get()].map(Result::unwrap);
            let seen = run_concurrently(&variable, share, |v| v.set(boxed("b")).unwrap());
            assert!(seen[0] == value() || seen[1] == boxed("b"));
            assert_eq!(variable.get(), Ok(boxed("b")));
        })
        .assert_reached(&[Shared, SharedRead]);
    }
}

#[test]
fn entering_against_taking() {
    check(|| {
        let bag = Bag::from_iter([boxed("a")]);
        let taken = run_concurrently(&bag, Bag::take, |bag| bag.enter(boxed("b")).unwrap());
        assert_eq!([taken.unwrap(), bag.take().unwrap()].concat(), [boxed("a"), boxed("b")]);
    });
}
