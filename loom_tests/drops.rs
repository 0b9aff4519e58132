//! Every stored term is dropped exactly once, under no lock, and not while it can still be read.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use loom::thread;

use crate::check::{explore, explore_counts, run_concurrently};
use crate::runtime::{Runtime, Scope};
use crate::shelves::TwoSlotShelf;
use crate::slots::{boxed, shared};
use crate::storage::{Bag, Shelf, Store, Variable};
use crate::term::{Handle, Object, Term};
use crate::tuning::hot;

/// Makes terms, and counts those that are alive.
#[derive(Clone, Default)]
struct LiveObjectCounter(Arc<AtomicUsize>);

struct CountedObject {
    live_objects: LiveObjectCounter,
    on_drop: Box<dyn Fn() + Send + Sync>,
}

impl Object for CountedObject {
    fn kind(&self) -> &'static str {
        "counted"
    }

    /// Equal keys, whose hash is the same in every execution.
    fn identity(&self) -> Option<usize> {
        Some(0)
    }
}

impl Drop for CountedObject {
    fn drop(&mut self) {
        assert!(self.live_objects.0.fetch_sub(1, Relaxed) > 0);
        (self.on_drop)();
    }
}

impl LiveObjectCounter {
    fn term(&self) -> Term {
        self.term_that_calls(|| ())
    }

    fn term_that_calls(&self, on_drop: impl Fn() + Send + Sync + 'static) -> Term {
        self.0.fetch_add(1, Relaxed);
        Handle::new(CountedObject { live_objects: self.clone(), on_drop: Box::new(on_drop) }).into()
    }
}

/// After the race `alive` terms are left, and none once the object is dropped.
fn race<S: Clone + 'static>(
    new: fn(&LiveObjectCounter) -> S,
    threads: [fn(&S, &LiveObjectCounter); 2],
    alive: usize,
) {
    race_with(2, new, threads, alive);
}

fn race_with<S: Clone + 'static>(
    preemptions: usize,
    new: fn(&LiveObjectCounter) -> S,
    threads: [fn(&S, &LiveObjectCounter); 2],
    alive: usize,
) {
    explore(preemptions, move || {
        let live_objects = LiveObjectCounter::default();
        let object = new(&live_objects);
        let counted = live_objects.clone();
        run_concurrently(
            &object,
            |it| threads[0](it, &live_objects),
            move |it| threads[1](it, &counted),
        );
        assert_eq!(live_objects.0.load(Relaxed), alive);
        drop(object);
        assert_eq!(live_objects.0.load(Relaxed), 0);
    });
}

#[test]
fn overwritten_terms() {
    let set = |v: &Variable, c: &LiveObjectCounter| v.set(c.term()).unwrap();
    race(|_| Variable::new(0), [set, set], 1);
    let swap_and_clear =
        |v: &Variable, c: &LiveObjectCounter| v.swap(c.term()).and_then(|_| v.set(1)).unwrap();
    race(|_| Variable::new(0), [swap_and_clear, |v, _| v.set(2).unwrap()], 0);
    race::<Variable>(
        |c| Variable::new(c.term()),
        [|v, c| v.set(c.term()).unwrap(), |v, c| drop(v.swap(c.term()))],
        1,
    );
    race::<Variable>(
        |c| Variable::new(c.term()),
        [|v, _| v.set(1).unwrap(), |v, _| drop(v.get())],
        0,
    );
}

#[test]
fn a_term_outlives_its_borrow() {
    let borrow = |v: &Variable, live_objects: &LiveObjectCounter| {
        let is_counted = |term: &Term| {
            thread::yield_now();
            term.as_integer().is_some() || live_objects.0.load(Relaxed) == 1
        };
        assert!(v.read(is_counted).unwrap());
    };
    race::<Variable>(|c| Variable::new(c.term()), [borrow, |v, _| v.set(1).unwrap()], 0);
}

#[test]
fn terms_of_whole_shelf_operations() {
    let set_all =
        |s: &Shelf, c: &LiveObjectCounter| s.set_all(Term::compound("s", [c.term()])).unwrap();
    let new = |c: &LiveObjectCounter| Shelf::new(Term::compound("s", [c.term()])).unwrap();
    race(new, [set_all, |s, _| drop(s.get_all())], 1);
    race(new, [set_all, |s, c| s.set(1, c.term()).unwrap()], 1);
    let set_both = |s: &TwoSlotShelf, c: &LiveObjectCounter| s.set_both(c.term(), 0).unwrap();
    race(|_| TwoSlotShelf::of_ones(), [set_both, |s, c| s.set(1, c.term()).unwrap()], 1);
}

#[test]
fn an_abolished_shelf_keeps_no_term() {
    let set = |s: &Shelf, c: &LiveObjectCounter| drop(s.set(1, c.term()));
    race(|_| Shelf::filled("s", 1, 0).unwrap(), [set, |s, _| s.abolish()], 0);
    race(|c| Shelf::filled("s", 2, c.term()).unwrap(), [set, |s, _| s.abolish()], 0);
    for new in [
        |_: &LiveObjectCounter| TwoSlotShelf::of_ones(),
        |_: &LiveObjectCounter| TwoSlotShelf::rewritten(),
    ] {
        race(new, [|s, c| drop(s.set_both(c.term(), 0)), |s, _| s.abolish()], 0);
    }
}

#[test]
fn a_dissolved_bag_keeps_no_term() {
    race::<Bag>(
        |_| Bag::new(),
        [|bag, c| drop(bag.enter(c.term())), |bag, _| drop(bag.dissolve())],
        0,
    );
}

#[test]
fn the_arc_swap_keeps_no_overwritten_term() {
    let new = |live_objects: &LiveObjectCounter| {
        let variable = Variable::new(live_objects.term());
        hot(|| variable.get()).unwrap();
        variable
    };
    race(new, [|v, _| drop(v.get()), |v, _| v.set(boxed("b")).unwrap()], 0);
    race::<Variable>(
        |c| Variable::new(c.term()),
        [|v, _| drop(hot(|| v.get())), |v, _| v.set(1).unwrap()],
        0,
    );
    race(new, [|v, _| drop(v.swap(1)), |v, _| drop(v.get())], 0);
    race::<Variable>(
        |_| shared(),
        [|v, c| v.set(c.term()).unwrap(), |v, c| drop(v.swap(c.term()))],
        1,
    );
}

/// The writer replaces the object while the reader holds a reference to it.
#[test]
fn a_late_reader_drops_the_term_that_it_is_last_to_own() {
    // All of a model's threads take turns on one real thread, so this is shared.
    std::thread_local!(static READER_DROPPED_IT: Cell<bool> = const { Cell::new(false) });
    loom::thread_local!(static IS_READER: Cell<bool> = Cell::new(false));
    let new = |live_objects: &LiveObjectCounter| {
        let record_drop =
            || READER_DROPPED_IT.set(READER_DROPPED_IT.get() || IS_READER.with(Cell::get));
        Variable::new(live_objects.term_that_calls(record_drop))
    };
    let read = |v: &Variable, _: &LiveObjectCounter| {
        IS_READER.with(|it| it.set(true));
        v.read(|_| thread::yield_now()).unwrap();
    };
    race_with(3, new, [read, |v, _| v.set(1).unwrap()], 0);
    assert!(READER_DROPPED_IT.get(), "no read was the last owner");
}

/// Its drop takes each of the store's locks.
fn create_locking_term(store: &Store, live_objects: &LiveObjectCounter) -> Term {
    let store = store.clone();
    live_objects.term_that_calls(move || _ = store.count())
}

#[test]
fn a_stores_keys_and_values_are_dropped_outside_its_locks() {
    let new = |live_objects: &LiveObjectCounter| {
        let store = Store::new();
        store.set("front", create_locking_term(&store, live_objects)).unwrap();
        store
            .set(
                create_locking_term(&store, live_objects),
                create_locking_term(&store, live_objects),
            )
            .unwrap();
        store.set("k", 1).unwrap();
        store
    };
    let erase = |store: &Store, _: &LiveObjectCounter| store.erase();
    race(new, [erase, |store, c| drop(store.remove(c.term()))], 0);
    race(new, [erase, |store, _| store.set("grows", 1).unwrap()], 0);
    race(new, [erase, |store, _| drop(store.get("front"))], 0);
}

#[test]
fn a_removed_key_is_freed_at_once() {
    let new = |c: &LiveObjectCounter| {
        Store::from_iter(["front".into(), c.term(), 0.into()].map(|key| (key, 1)))
    };
    race(new, [|store, c| drop(store.remove(c.term())), |store, _| store.inc(1).unwrap()], 0);
}

#[test]
fn a_named_term_is_dropped_outside_the_lock_of_the_names() {
    let new = |live_objects: &LiveObjectCounter| {
        let runtime = Runtime::new();
        let used = runtime.clone();
        let term = live_objects.term_that_calls(move || drop(used.engine().variable("other")));
        runtime.engine().declare_variable(Scope::Local, "v", term);
        runtime
    };
    let erase =
        |runtime: &Runtime, _: &LiveObjectCounter| runtime.engine().erase_array("v", 0).unwrap();
    race(new, [erase, |runtime, _| drop(runtime.engine().variable("v"))], 0);
}

/// The search meets the key as it is removed, and may be the last to own it.
#[test]
fn a_write_to_an_indirect_key_drops_the_old_one_only_afterwards() {
    std::thread_local!(static HAS_WRITTEN_FIRST: Cell<bool> = const { Cell::new(true) });
    loom::thread_local!(static IS_WRITER: Cell<bool> = Cell::new(false));
    explore_counts(2, || {
        let (live_objects, store) = (LiveObjectCounter::default(), Store::new());
        let counted = store.clone();
        let check_count = move || {
            if IS_WRITER.with(Cell::get) && counted.count() == 0 {
                HAS_WRITTEN_FIRST.set(false);
            }
        };
        store.set(live_objects.term_that_calls(check_count), 100).unwrap();
        let (key, same_key) = (live_objects.term(), live_objects.term());
        let removed = Arc::new(AtomicUsize::new(0));
        let seen = removed.clone();
        let write = |store: &Store| {
            IS_WRITER.with(|it| it.set(true));
            HAS_WRITTEN_FIRST.set(true);
            store.inc(&key).unwrap();
            IS_WRITER.with(|it| it.set(false));
        };
        run_concurrently(&store, write, move |store| {
            let old = store.remove(&same_key).unwrap().unwrap();
            seen.store(old.as_integer().unwrap() as usize, Relaxed);
        });
        assert!(removed.load(Relaxed) == 101 || HAS_WRITTEN_FIRST.get());
    });
}
