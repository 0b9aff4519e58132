//! Whole-shelf operations, `dec`, sizes and abolishing.

use nonlogical::{MAX_SHELF_SLOTS, Shelf, Term};

use crate::support::{assert_error, error_number, term, text};

#[test]
fn whole_reads_and_writes_share_no_variable_between_slots() {
    let shelf = Shelf::filled("s", 2, term("g(X, X)")).unwrap();
    assert_eq!(text(shelf.get_all()), "s(g(_1,_1),g(_2,_2))");
    shelf.set_all(term("s(X, X)")).unwrap();
    let message = "expected a term s/2 for the whole shelf, found s(1)";
    assert_error(shelf.set_all(term("s(1)")), 6, message);
    assert_eq!((text(shelf.get_all()).as_str(), shelf.size()), ("s(_1,_2)", Ok(2)));
}

#[test]
fn a_reader_sees_whole_writes() {
    let shelf = Shelf::new(term("s(old)")).unwrap();
    let mut reader = shelf.reader(1).unwrap();
    assert_eq!(reader.get(), Ok(&term("old")));
    shelf.set_all(term("s(new)")).unwrap();
    assert_eq!(reader.get(), Ok(&term("new")));
}

#[test]
fn decrementing_stops_at_zero() {
    let shelf = Shelf::new(term("s(2, -1)")).unwrap();
    assert_eq!((shelf.get_and_dec(1), shelf.dec(1)), (Ok(Some(2)), Ok(true)));
    assert_eq!((shelf.get_and_dec(1), shelf.dec(2)), (Ok(None), Ok(false)));
    assert_eq!(text(shelf.get_all()), "s(0,-1)");
}

#[test]
fn inc_returns_the_errors_of_arithmetic() {
    let shelf = Shelf::new(term("s(_, 1_2, 99999999999999999999, word)")).unwrap();
    assert_eq!([1, 2, 3, 4].map(|slot| error_number(shelf.inc(slot))), [4, 5, 6, 24]);
}

#[test]
fn sizes_and_indices_are_checked() {
    assert_error(Shelf::new("s"), 5, "expected a compound term, found s");
    assert_error(Shelf::new(term("s()")), 6, "shelf s/0 must have 1 to 16777216 slots");
    for size in [0, MAX_SHELF_SLOTS + 1, usize::MAX] {
        assert_eq!(error_number(Shelf::filled("s", size, 0)), 6);
    }
    for index in [0, 3] {
        let message = format!("slot {index} of shelf s/2 is out of range 1..=2");
        assert_error(Shelf::filled("s", 2, 0).unwrap().get(index), 6, &message);
    }
}

#[test]
fn every_call_on_an_abolished_shelf_is_error_40() {
    let shelf = Shelf::new(term("s(1, a)")).unwrap();
    let mut reader = shelf.reader(2).unwrap();
    reader.get().unwrap();
    shelf.clone().abolish();
    shelf.abolish();
    for result in [
        shelf.inc(1),
        shelf.set(2, 0),
        shelf.get(9).map(drop),
        shelf.get_all().map(drop),
        shelf.set_all(term("s(1, 2)")),
        shelf.size().map(drop),
        reader.get().map(drop),
    ] {
        assert_error(result, 40, "shelf s/2 was abolished");
    }
}

#[test]
fn whole_and_single_calls_in_any_mix_agree_with_a_vector() {
    let (mut rng, values) = (fastrand::Rng::with_seed(6), ["0", "7", "a", "f(x)", "0.5"].map(term));
    for size in [1, 3, 16, 17] {
        let (shelf, mut model) =
            (Shelf::filled("s", size, &values[3]).unwrap(), vec![values[3].clone(); size]);
        let mut reader = shelf.reader(size).unwrap();
        for whole_percent in [0, 100, 1, 50, 0, 5] {
            for _ in 0..400 {
                let (index, value) = (rng.usize(..size), rng.choice(&values).unwrap());
                if rng.u8(..100) < whole_percent {
                    model.fill_with(|| rng.choice(&values).unwrap().clone());
                    shelf.set_all(Term::compound("s", &model)).unwrap();
                } else if let Some(count) = model[index].as_integer().filter(|_| rng.bool()) {
                    assert_eq!(shelf.inc_and_get(index + 1), Ok(count + 1));
                    model[index] = (count + 1).into();
                } else {
                    let old = std::mem::replace(&mut model[index], value.clone());
                    assert_eq!(shelf.swap(index + 1, value), Ok(old));
                }
                assert_eq!(reader.get(), Ok(&model[size - 1]));
                if rng.u8(..100) < whole_percent {
                    assert_eq!(shelf.get_all(), Ok(Term::compound("s", &model)));
                }
            }
        }
    }
}
