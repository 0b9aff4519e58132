//! A host's `Drop` that panics.

use std::panic::{AssertUnwindSafe, catch_unwind};

use nonlogical::{Array, Bag, Engine, Scope, Shelf, Store, Term, Variable};

use crate::drop_paths::{for_each_drop_path, run};
use crate::support::{Drops, engine, error_number, run_with_timeout, term};

fn assert_panics(work: impl FnOnce()) {
    let panic = catch_unwind(AssertUnwindSafe(work)).expect_err("the panic is passed on");
    assert_eq!(panic.downcast_ref(), Some(&"in a host's drop"));
}

fn two_of_three_panic(drops: &Drops) -> [Term; 3] {
    [drops.panicking_object(), drops.object(), drops.panicking_object()]
}

#[test]
fn after_a_panic_in_a_drop_the_call_has_taken_effect_and_all_is_freed() {
    run_with_timeout(|| {
        for_each_drop_path(
            |drops, _| two_of_three_panic(drops),
            |release, _| assert_panics(release),
        );
    });
}

#[test]
fn a_panic_while_the_last_owner_is_dropped_frees_the_rest() {
    fn in_engine(objects: [Term; 3], put: fn(&mut Engine, String, Term)) -> Engine {
        let mut engine = engine();
        objects.into_iter().zip(0..).for_each(|(it, n)| put(&mut engine, format!("n{n}"), it));
        engine
    }
    let set_reference: fn(&mut Engine, String, Term) = |engine, name, object| {
        engine.declare_reference(&*name, 0).and_then(|()| engine.setref(name, object)).unwrap();
    };
    let set_variable: fn(&mut Engine, String, Term) = |engine, name, object| {
        let name = Term::atom(name);
        engine.setval(&name, object).and_then(|()| engine.getval(&name)).unwrap();
    };
    let in_query = |objects: [Term; 3], last_goal: &str| {
        let mut engine = engine();
        engine.setval(&term("v"), Term::list(objects)).unwrap();
        _ = engine.query(&format!("swapval(v, [_A, _B, _C], 0), {last_goal}"));
    };
    let owners: [&dyn Fn([Term; 3]); 16] = [
        &|objects| in_query(objects, "true"),
        &|objects| in_query(objects, "fail"),
        &|objects| in_query(objects, "incval(absent)"),
        &|objects| drop(Term::list(objects)),
        &|objects| drop(Variable::new(Term::compound("f", objects))),
        &|objects| drop(Shelf::new(Term::compound("s", objects))),
        &|objects| drop(Bag::from_iter(objects)),
        &|objects| drop(Store::from_iter((0..).zip(objects))),
        &|objects| drop(Store::from_iter((0..).zip((0..99).map(Term::from).chain(objects)))),
        &|objects| drop(Store::from_iter((0..99).map(Term::from).chain(objects).zip(0..))),
        &|objects| {
            let array = Array::<Term>::new(&[3000]).unwrap();
            objects.into_iter().zip([0, 1, 2999]).for_each(|(it, at)| array.set(at, it).unwrap());
        },
        &|objects| drop(in_engine(objects, set_variable)),
        &|objects| drop(in_engine(objects, set_reference)),
        &|objects| in_engine(objects, set_variable).erase_module(),
        &|objects| in_engine(objects, set_reference).erase_module(),
        &|objects| {
            let mut engine = engine();
            let mark = engine.mark();
            set_reference(&mut engine, "r".to_owned(), Term::list(objects));
            engine.undo(mark);
        },
    ];
    for (number, own_and_drop) in owners.into_iter().enumerate() {
        let drops = Drops::default();
        assert_panics(|| own_and_drop(two_of_three_panic(&drops)));
        assert_eq!(drops.count(), 3, "owner {number}");
    }
}

#[test]
fn an_engine_survives_a_panic_while_it_forgets_erased_names() {
    run_with_timeout(|| {
        let (mut user, drops, name) = (engine(), Drops::default(), term("v"));
        let (mut eraser, modules) = (user.runtime().engine(), ["a", "b", "c"]);
        for (module, object) in modules.into_iter().zip(two_of_three_panic(&drops)) {
            user.set_module(module);
            user.setval(&name, object).and_then(|()| user.getval(&name)).unwrap();
        }
        for module in modules {
            eraser.set_module(module);
            eraser.erase_array("v", 0).unwrap();
        }
        assert_panics(|| drop(user.getval(&name)));
        assert_eq!(drops.count(), 3);
        for module in modules {
            user.set_module(module);
            assert_eq!(error_number(user.getval(&name)), 41);
            run(&mut user, "setval(v, 1), incval(v), getval(v, 2)");
        }
    });
}

/// Rust leaks a function's result if one of its locals panics as it is dropped.
#[test]
fn the_result_of_a_call_that_a_drop_interrupts_is_freed() {
    /// Each call is the last owner of `panicking`, and its result owns `other`.
    type Call = fn(panicking: Term, other: Term);
    let calls: [(&str, Call); 13] = [
        ("remove", |key, other| {
            let store = Store::from_iter([(&key, other)]);
            _ = store.remove(key);
        }),
        ("get_or_insert_with", |loser, other| {
            let store = Store::new();
            _ = store.get_or_insert_with(1, || store.set(1, other).map(|()| loser).unwrap());
        }),
        ("a failed replace", |value, other| _ = Store::new().replace((other, Term::var()), value)),
        ("a failed set_if_lower", |payload, other| {
            _ = Variable::default().set_if_lower(other, || payload);
        }),
        ("declare_variable", |unused, other| {
            let mut engine = engine();
            engine.declare_variable(Scope::Local, "v", other);
            engine.declare_variable(Scope::Local, "v", unused);
        }),
        ("declare_shelf", |unused, other| {
            let mut engine = engine();
            engine.declare_shelf("s", Term::list([other])).unwrap();
            _ = engine.declare_shelf("s", Term::list([unused]));
        }),
        ("a read that outlives the value", |value, other| {
            let variable = Variable::new(value);
            _ = variable.read(|_| variable.set(0).map(|()| other));
        }),
        ("a query that ends in an error", |bound, culprit| {
            let mut engine = engine();
            engine.setval(&term("v"), (bound, culprit)).unwrap();
            _ = engine.query("swapval(v, _Bound-Culprit, 0), incval(Culprit)");
        }),
        ("setval of a malformed spec", |value, spec| _ = engine().setval(&spec, value)),
        ("setval with a bad index", |value, index| {
            _ = engine().setval(&Term::compound("a", [index]), value);
        }),
        ("test_and_setval of a malformed name", |new, name| {
            _ = engine().test_and_setval(&name, 0, new);
        }),
        ("a query", |overwritten, other| {
            let mut engine = engine();
            engine.setval(&term("v"), (overwritten, other)).unwrap();
            _ = engine.query("swapval(v, _-Other, 0)");
        }),
        ("a query that sets a reference", |undone, other| {
            let mut engine = engine();
            engine.setval(&term("v"), (undone, other)).unwrap();
            _ = engine.query("local(reference(r)), swapval(v, _X-Other, 0), setref(r, _X)");
        }),
    ];
    let leaks = |(_, call): &(_, Call)| {
        let drops = Drops::default();
        assert_panics(|| call(drops.panicking_object(), drops.object()));
        drops.count() != 2
    };
    assert_eq!(Vec::from_iter(calls.into_iter().filter(leaks).map(|(name, _)| name)), [""; 0]);
}

#[test]
fn terms_and_handles_cross_threads_and_unwinding() {
    fn crosses<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    use nonlogical::*;
    crosses::<(Term, Atom, Compound, Error)>();
    crosses::<(Variable, Array<Term>, Array<i64>, Shelf, Bag, Record, RecordEntry, Runtime)>();
}
