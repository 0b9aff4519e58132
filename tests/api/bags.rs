//! Bags.

use std::panic::catch_unwind;

use nonlogical::{Bag, Term};

use crate::support::{assert_error, term};

#[test]
fn retrieve_returns_fresh_copies_in_order_and_keeps_the_terms() {
    let (bag, nonground) = (Bag::default(), term("f(X, X)"));
    [&nonground, &term("1"), &nonground].into_iter().for_each(|entry| bag.enter(entry).unwrap());
    let both = Term::list([bag.retrieve().unwrap(), bag.retrieve().unwrap()].concat());
    assert_eq!(both.to_string(), "[f(_1,_1),1,f(_2,_2),f(_3,_3),1,f(_4,_4)]");
    assert_eq!(bag.count(), Ok(3));
    bag.erase().unwrap();
    bag.enter("later").unwrap();
    assert_eq!(bag.dissolve().unwrap(), [term("later")]);
}

#[test]
fn every_call_on_a_destroyed_bag_is_error_40() {
    for destroy in [Bag::abolish, |bag: &Bag| drop(bag.dissolve())] {
        let bag = Bag::new();
        destroy(&bag.clone());
        let reads = [bag.count().map(drop), bag.retrieve().map(drop), bag.dissolve().map(drop)];
        for result in reads.into_iter().chain([bag.enter(1), bag.erase()]) {
            assert_error(result, 40, "the bag was dissolved or abolished");
        }
    }
}

#[test]
fn take_empties_a_bag_of_any_size_and_leaves_it_usable() {
    let numbered = |range: std::ops::Range<usize>| Vec::from_iter(range.map(Term::from));
    for size in [0, 1, 5, 6, 7, 31, 63, 64, 65, 300] {
        let mut bag = Bag::from_iter(0..size);
        for _ in 0..3 {
            assert_eq!((bag.count(), bag.retrieve()), (Ok(size), Ok(numbered(0..size))));
            assert_eq!((bag.take(), bag.take()), (Ok(numbered(0..size)), Ok(vec![])));
            bag.extend(0..size);
        }
        (&bag).extend([size]);
        assert_eq!(bag.dissolve(), Ok(numbered(0..size + 1)));
    }
}

#[test]
fn small_terms_large_ones_and_handles_keep_their_order() {
    let entries = [term("1"), Term::list(0..500), term("a"), Bag::new().into(), term("f(x)")];
    for start in 0..entries.len() {
        assert_eq!(Bag::from_iter(&entries[start..]).take().unwrap(), entries[start..]);
    }
}

#[test]
fn extend_panics_with_the_error_of_try_extend() {
    let bag = Bag::new();
    let numbers = (0..).inspect(|&number| {
        if number == 3 {
            assert_eq!(bag.dissolve().map(|terms| terms.len()), Ok(3));
        }
    });
    let by_reference = catch_unwind(|| (&bag).extend(numbers));
    let by_value = catch_unwind(|| bag.clone().extend([1]));
    for payload in [by_reference, by_value].map(Result::unwrap_err) {
        let message = payload.downcast::<String>().unwrap();
        assert_eq!(*message, "cannot extend the bag: the bag was dissolved or abolished");
    }
    assert_error(bag.try_extend([1]), 40, "the bag was dissolved or abolished");
}

#[test]
fn bags_arrays_and_atoms_are_unwind_safe() {
    use nonlogical::{Array, Atom};

    let (bag, array, name) = (Bag::new(), Array::<Term>::new(&[1]).unwrap(), Atom::new("seen"));
    let write = || bag.enter(&name).and(array.set(0, &name));
    assert!(catch_unwind(write).unwrap().is_ok());
    let read = move || (bag.take().unwrap(), array.get(0).unwrap());
    assert_eq!(catch_unwind(read).unwrap(), (vec!["seen".into()], "seen".into()));
}
