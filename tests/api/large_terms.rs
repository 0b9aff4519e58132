//! Long, deep and heavily shared terms, on a 256 KiB stack.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use nonlogical::{Bag, Error, Shape, Shelf, Store, Term};

use crate::support::{MILLION, on_drop, run_on_small_stack, shared_forty_levels, variable};

fn long_list(last: Term) -> Term {
    Term::list((1..MILLION).map(Term::from).chain([last]))
}

fn left_nested_term(leaf: Term) -> Term {
    (0..MILLION).fold(leaf, |inner, _| Term::compound("f", [inner, 0.into(), 0.into()]))
}

fn shared_term(leaf: Term) -> Term {
    shared_forty_levels(leaf, "f")
}

fn collect_variables(term: &Term) -> Vec<Term> {
    let mut variables = Vec::new();
    let collect = |part: &Term, _: &[()]| {
        variables.extend(part.as_var().map(Term::from));
        Ok::<_, Error>(())
    };
    term.fold(collect).unwrap();
    variables.dedup();
    variables
}

/// Uses `assert!`, since a failing `assert_eq!` would print megabytes.
fn check_storing_and_comparing(make: fn(Term) -> Term) {
    run_on_small_stack(move || {
        let (one, equal, other) = (make("a".into()), make("a".into()), make("b".into()));
        let hasher = RandomState::new();
        assert!(one == equal && one != other && hasher.hash_one(&one) == hasher.hash_one(&equal));

        let store = Store::new();
        store.set(&one, &other).unwrap();
        assert!(store.get(&equal).unwrap().as_ref() == Some(&other));
        assert!(!store.contains(other).unwrap());

        let (variable_slot, free) = (variable(one), Term::var());
        assert!(variable_slot.test_and_set(equal, make(free.clone())).unwrap());
        let fresh = collect_variables(&variable_slot.get().unwrap());
        assert!(fresh.len() == 1 && fresh[0] != free);
    });
}

#[test]
fn a_million_elements() {
    check_storing_and_comparing(long_list);
}

#[test]
fn a_million_levels() {
    check_storing_and_comparing(left_nested_term);
}

#[test]
fn forty_shared_levels() {
    check_storing_and_comparing(shared_term);
}

#[test]
fn a_million_levels_are_built_folded_and_printed() {
    run_on_small_stack(|| {
        let built = Term::build(MILLION, |level, args| {
            args.extend(level.checked_sub(1));
            Ok::<_, Error>(Shape::Compound("s".into()))
        });
        let built = built.unwrap();
        let depth = |_: &Term, args: &[usize]| Ok::<_, Error>(args.first().map_or(0, |n| n + 1));
        assert_eq!(built.fold(depth), Ok(MILLION));
        assert!(built.to_string() == "s(".repeat(MILLION + 1) + &")".repeat(MILLION + 1));
    });
}

#[test]
fn a_million_elements_are_printed() {
    run_on_small_stack(|| {
        let numbers: String = (1..MILLION).map(|number| format!("{number},")).collect();
        assert!(long_list(Term::var()).to_string() == format!("[{numbers}_1]"));
    });
}

#[test]
fn a_long_chain_of_handles_is_dropped_to_its_end() {
    let in_shelf = |inner| Shelf::new(Term::compound("s", [inner])).unwrap().into();
    let in_bag = |inner| {
        let bag = Bag::new();
        bag.enter(inner).map(|()| bag.into()).unwrap()
    };
    let in_store = |inner| {
        let store = Store::new();
        store.set(inner, 0).map(|()| store.into()).unwrap()
    };
    type Link = fn(Term) -> Term;
    let links: [(Link, _); 3] = [(in_shelf, 200_000), (in_bag, 20_000), (in_store, 10_000)];
    run_on_small_stack(move || {
        for (link, length) in links {
            let witness = Arc::new(());
            let weak = Arc::downgrade(&witness);
            let chain =
                (0..length).fold(on_drop(move || drop(witness.clone())), |inner, _| link(inner));
            assert_eq!(weak.strong_count(), 1);
            drop(chain);
            assert_eq!(weak.strong_count(), 0);
        }
    });
}

/// Their reserved references would overflow a count of 32 bits.
#[test]
fn one_term_is_stored_in_a_million_slots() {
    let drops = crate::support::Drops::default();
    let shelf = nonlogical::Shelf::filled("s", 1 << 20, Term::list([drops.object()])).unwrap();
    (1..1 << 20).for_each(|index| drop(shelf.swap(index, 0)));
    assert_eq!(drops.count(), 0);
    shelf.set(1 << 20, 0).unwrap();
    assert_eq!(drops.count(), 1);
}
