//! What thread-locals may hold and do while their thread ends.

use std::any::Any;
use std::cell::RefCell;
use std::time::Duration;

use nonlogical::{Array, Bag, Shelf, Store, Term, Variable};

use crate::support::{Drops, Holder, engine, on_drop, run_alternately, run_on_small_stack, term};

thread_local!(static KEPT: RefCell<Vec<Box<dyn Any>>> = const { RefCell::new(Vec::new()) });

/// Drops the result of `make` at the end of a thread, once before the crate's own thread-locals and
/// once after.
fn keep_to_the_end<T: 'static>(make: impl Fn() -> T + Clone + Send + 'static) {
    for is_made_first in [true, false] {
        let make = make.clone();
        run_on_small_stack(move || {
            if is_made_first {
                KEPT.with(|_| ());
            }
            Holder::all()[0].warm_up();
            let kept = make();
            KEPT.with_borrow_mut(|all| all.push(Box::new(kept)));
        });
    }
}

const LINKS: [fn(Term) -> Term; 9] = [
    |inner| Shelf::new(Term::compound("s", [inner])).unwrap().into(),
    |inner| Shelf::filled("s", 2, inner).unwrap().into(),
    |inner| {
        let shelf = Shelf::filled("s", 1, 0).unwrap();
        shelf.set_all(Term::compound("s", [inner])).map(|()| shelf.into()).unwrap()
    },
    |inner| Bag::from_iter([inner]).into(),
    |inner| Store::from_iter([(inner, 0)]).into(),
    |inner| Store::from_iter([(0, inner)]).into(),
    |inner| on_drop(move || drop(inner)),
    |inner| {
        let variable = Variable::new(inner);
        on_drop(move || variable.set(0).unwrap())
    },
    |inner| {
        let array = Array::<Term>::new(&[1]).unwrap();
        array.set(0, inner).map(|()| on_drop(move || drop(array))).unwrap()
    },
];

#[test]
fn a_long_chain_of_any_object_is_dropped_to_its_end() {
    for link in LINKS {
        let drops = Drops::default();
        let counted = drops.clone();
        keep_to_the_end(move || {
            let mut engine = engine();
            let chain = (0..10_000).fold(counted.object(), |inner, _| link(inner));
            engine.setval(&term("v"), chain).map(|()| engine).unwrap()
        });
        assert_eq!(drops.count(), 2);
    }
}

#[test]
fn a_drop_may_use_hot_slots_and_wait() {
    let drops = Drops::default();
    let counted = drops.clone();
    keep_to_the_end(move || {
        let holders = Vec::from_iter(Holder::cold_and_hot());
        counted.object_that(move || {
            for holder in holders {
                holder.warm_up();
                assert_eq!(holder.swap(0), term("299-299"));
                run_alternately(4, |_| (0..2000).for_each(|_| holder.inc().unwrap()), || ());
                assert_eq!(holder.integer(), 8000);
            }
            assert_eq!(Variable::new(0).wait_until(Duration::from_millis(1), |_| false), Ok(None));
        })
    });
    assert_eq!(drops.count(), 2);
}
