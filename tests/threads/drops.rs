//! A host's objects under races: any call can turn out to be the last owner.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use nonlogical::{Bag, Runtime, Scope, Shelf, Term};

use crate::support::{Drops, Holder, race, run_with_timeout, term};
use crate::{THREADS, watch_writers};

#[test]
fn objects_that_use_names_are_overwritten_while_their_names_are_declared() {
    run_with_timeout(|| {
        let (runtime, drops, rounds) = (Runtime::new(), Drops::default(), 1000);
        let object = || {
            let runtime = runtime.clone();
            drops.object_that(move || {
                let mut engine = runtime.engine();
                engine.declare_variable(Scope::Local, "v", 0);
                engine.declare_shelf("s", term("s(0)")).and_then(|shelf| shelf.get_all()).unwrap();
            })
        };
        let declare = || {
            for specs in ["variable(v, 1), shelf(s, s(1))", "variable(v, 2), shelf(s, s(2))"] {
                runtime.engine().query(&format!("local(({specs}))")).unwrap();
            }
        };
        declare();
        let write = |_| {
            let mut engine = runtime.engine();
            let shelf = engine.shelf("s").unwrap();
            for _ in 0..rounds {
                engine.setval(&term("v"), object()).unwrap();
                shelf.set_all(Term::compound("s", [object()])).unwrap();
                shelf.set(1, object()).unwrap();
            }
        };
        watch_writers(write, declare);
        assert_eq!(drops.count(), THREADS * rounds * 3);
    });
}

#[test]
fn each_panic_reaches_one_caller_and_everything_goes_on() {
    run_with_timeout(|| {
        for holder in Holder::all() {
            let (drops, panics, rounds) = (Drops::default(), AtomicUsize::new(0), 300);
            let surviving = |work: &dyn Fn()| {
                panics.fetch_add(catch_unwind(AssertUnwindSafe(work)).is_err().into(), SeqCst);
            };
            let write = |_| {
                for round in 0..rounds {
                    surviving(&|| holder.set(drops.panicking_object()));
                    surviving(&|| holder.set((round, round)));
                }
            };
            watch_writers(write, || surviving(&|| drop(holder.get())));
            assert_eq!(drops.count(), THREADS * rounds, "{holder:?}");
            assert!((1..=drops.count()).contains(&panics.into_inner()));
            holder.set(0);
            assert_eq!((holder.inc(), holder.integer()), (Ok(()), 1));
        }
    });
}

#[test]
fn an_object_that_races_the_end_of_its_shelf_or_bag_is_freed() {
    for size in [2, 20].repeat(50) {
        let (shelf, bag, drops) =
            (Shelf::filled("s", size, 0).unwrap(), Bag::new(), Drops::default());
        race(THREADS, |thread| {
            for round in 0..30 {
                _ = shelf.set(1, drops.object());
                _ = shelf.set_all(Term::compound("s", vec![drops.object(); size]));
                _ = bag.enter(drops.object());
                if (thread, round) == (0, 15) {
                    shelf.abolish();
                    bag.abolish();
                }
            }
        });
        assert_eq!(drops.count(), THREADS * 30 * 3);
    }
}
