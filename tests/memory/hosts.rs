//! What a host's calls allocate, and that none allocates or frees much under a lock of the names.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::mpsc;
use std::thread;

use nonlogical::{Atom, Builtin, Engine, Error, Scope, Shape, Term};

use crate::allocator::Meter;
use crate::support::{TIMEOUT, engine};

#[test]
fn building_a_flat_term_allocates_its_node_and_the_vector_of_arguments() {
    let meter = Meter::start();
    for root in [|| Shape::Compound("a".into()), || Shape::Shared("a".into(), 7)] {
        let inspect = |is_root: bool, args: &mut Vec<bool>| {
            args.extend(is_root.then_some(false));
            Ok::<_, Error>(if is_root { root() } else { Shape::Leaf(1.into()) })
        };
        let mut built = None;
        assert_eq!(meter.requests(|| built = Term::build(true, inspect).ok()).count, 2);
        assert_eq!(built, Some(Term::compound("a", [1])));
    }
}

#[test]
fn a_call_without_a_term_allocates_nothing_once_its_name_is_cached() {
    let (meter, mut engine) = (Meter::start(), engine());
    let declarations = "variable(a_long_name, 0), array(a_long_name(4, 4), integer), \
                        array(a_long_name(4), float), shelf(a_long_name, s(0, 0))";
    engine.query(&format!("local(({declarations}))")).unwrap();
    let mut call_each = |name: &Atom| {
        for indices in [&[][..], &[3, 1]] {
            engine.setval_at(name, indices, 5).unwrap();
            engine.incval_at(name, indices).unwrap();
            engine.decval_at(name, indices).unwrap();
            engine.addval_at(name, indices, 2).unwrap();
            assert_eq!(engine.getval_at(name, indices), Ok(7.into()));
        }
        engine.addval_at(name, &[2], 0.1).unwrap();
        engine.shelf_set_at(name, 2, "word").unwrap();
        assert_eq!(engine.shelf_get_at(name, 2), Ok("word".into()));
    };
    // The second is equal to the cached atom, but is another allocation.
    let names = [(); 2].map(|()| Atom::new("a_long_name"));
    call_each(&names[0]);
    assert_eq!(meter.requests(|| names.iter().for_each(call_each)).count, 0);
}

/// Stops `work` at some of its calls of the allocator, while another thread uses every shard.
fn assert_blocks_no_name(
    prepare: fn(&mut Engine),
    stops: fn(usize) -> bool,
    work: fn(&mut Engine),
) {
    let (meter, mut engine) = (Meter::start(), engine());
    prepare(&mut engine);
    let (ask, asked) = mpsc::sync_channel::<()>(1);
    let (answer, answered) = mpsc::sync_channel(1);
    let runtime = engine.runtime().clone();
    let other = thread::spawn(move || {
        let mut engine = runtime.engine();
        engine.set_module("other");
        for () in asked {
            (0..1000).for_each(|n| engine.setval(&Term::atom(format!("o{n}")), n).unwrap());
            engine.erase_module();
            _ = answer.send(());
        }
    });
    let (mut calls, has_finished) = (0, Rc::new(Cell::new(None)));
    let outcome = has_finished.clone();
    let pause = move || {
        calls += 1;
        if stops(calls) && outcome.get() != Some(false) {
            outcome.set(Some(ask.send(()).is_ok() && answered.recv_timeout(TIMEOUT).is_ok()));
        }
    };
    meter.pausing(pause, || work(&mut engine));
    assert_eq!(has_finished.get(), Some(true));
    other.join().unwrap();
}

fn large(leaf: i64) -> Term {
    Term::compound("s", (0..2000).map(|n| Term::compound("p", [n, leaf])))
}

#[test]
fn large_objects_are_filled_and_freed_outside_the_locks_of_the_names() {
    let work = |engine: &mut Engine| {
        let local = Builtin::find("local", 1).unwrap();
        for kind in ["variable", "shelf", "reference"] {
            for contents in [1, 1, 2].map(large) {
                local.call(engine, &[Term::compound(kind, ["x".into(), contents])]).unwrap();
            }
        }
        engine.erase_array("x", 0).unwrap();
        for size in [1, 2] {
            let array = engine.declare_array::<Term>(Scope::Local, "a", &[size]).unwrap();
            array.set(0, large(3)).unwrap();
        }
        engine.erase_module();
    };
    assert_blocks_no_name(|_| (), |calls| calls % 997 == 0, work);
}

#[test]
fn a_listing_allocates_under_no_lock() {
    let declare =
        |engine: &mut Engine| (0..300).for_each(|n| _ = engine.declare_store(format!("h{n}")));
    let list = |engine: &mut Engine| {
        let current_store = Builtin::find("current_store", 1).unwrap();
        current_store.call(engine, &[Term::var()]).unwrap();
    };
    assert_blocks_no_name(declare, |calls| calls < 30, list);
}
