//! Whole-shelf operations against single-slot operations.

use nonlogical::{Shelf, Term};

use crate::support::{integer, race};
use crate::{THREADS, assert_each_once, watch_writers};

fn read_slots(shelf: &Shelf) -> Vec<Term> {
    shelf.get_all().unwrap().functor().unwrap().1.to_vec()
}

#[test]
fn a_whole_write_is_never_partly_visible() {
    let shelf = Shelf::filled("s", 8, 0).unwrap();
    watch_writers(
        |thread| {
            for round in 0..3000 {
                let value = if thread % 2 == 0 { round.into() } else { Term::list([round]) };
                shelf.set_all(Term::compound("s", [&value; 8])).unwrap();
            }
        },
        || assert!(read_slots(&shelf).is_sorted_by(|slot, next| slot == next)),
    );
}

#[test]
fn a_whole_read_shows_one_instant_of_hot_slots() {
    let (shelf, rounds) = (Shelf::filled("s", 3, 0).unwrap(), 100_000);
    watch_writers(
        |_| (0..rounds).for_each(|_| (1..=3).for_each(|slot| shelf.inc(slot).unwrap())),
        || {
            let counts: Vec<_> = read_slots(&shelf).iter().filter_map(Term::as_integer).collect();
            // Each writer is at most one round into the row.
            let is_possible =
                counts.iter().rev().is_sorted() && counts[0] - counts[2] <= THREADS as i64;
            assert!(is_possible, "{counts:?}");
        },
    );
    assert_eq!(read_slots(&shelf), vec![Term::from(THREADS * rounds); 3]);
}

#[test]
fn each_ticket_is_taken_once() {
    let shelf = Shelf::filled("s", 1, 200_000).unwrap();
    let take_all = |_| Vec::from_iter(std::iter::from_fn(|| shelf.get_and_dec(1).unwrap()));
    assert_each_once(race(THREADS, take_all).concat(), 1..=200_000);
    assert_eq!(integer(shelf.get(1)), 0);
}

#[test]
fn decrements_never_go_below_zero_while_increments_run() {
    let (shelf, call_count) = (Shelf::filled("s", 1, 0).unwrap(), 100_000);
    let changes = race(THREADS, |thread| {
        if thread % 2 == 0 {
            return (0..call_count).map(|_| shelf.inc(1).map(|()| 1).unwrap()).sum::<i64>();
        }
        let take = |_| {
            let is_taken = shelf.dec(1).unwrap();
            assert!(integer(shelf.get(1)) >= 0);
            -i64::from(is_taken)
        };
        (0..2 * call_count).map(take).sum()
    });
    assert_eq!(integer(shelf.get(1)), changes.iter().sum());
}
