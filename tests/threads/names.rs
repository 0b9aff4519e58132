//! Engines that declare, shadow and erase names concurrently.

use std::sync::atomic::{AtomicI64, Ordering::SeqCst};
use std::thread;

use nonlogical::{Engine, Runtime, Scope, Term};

use crate::support::{error_number, integer, race, term, text};
use crate::{THREADS, assert_each_once, watch_writers};

fn generate_names() -> impl Iterator<Item = String> {
    (0..2000).map(|number| format!("name{number}"))
}

#[test]
fn racing_declarations_create_one_object() {
    let runtime = Runtime::new();
    let count_in_each = |engine: &mut Engine, name: &str| {
        let store = engine.declare_store(name);
        let array = engine.declare_array::<i64>(Scope::Global, name, &[2]).unwrap();
        [
            engine.declare_variable(Scope::Local, name, 0).inc_and_get().unwrap(),
            engine.declare_shelf(name, Term::list([0])).unwrap().inc_and_get(1).unwrap(),
            array.inc_and_get(1).unwrap(),
            integer(store.inc(0).and_then(|()| store.get(0)).map(Option::unwrap)),
        ]
    };
    race(THREADS, |_| {
        let mut engine = runtime.engine();
        generate_names().for_each(|name| _ = count_in_each(&mut engine, &name));
        assert_eq!(engine.take_warnings(), []);
    });
    for name in generate_names() {
        assert_eq!(count_in_each(&mut runtime.engine(), &name), [THREADS as i64 + 1; 4]);
    }
}

#[test]
fn racing_first_setvals_create_one_variable() {
    let runtime = Runtime::new();
    let handles = race(THREADS, |_| {
        let mut engine = runtime.engine();
        let create = |name: String| {
            engine.setval(&Term::atom(&*name), 0).and_then(|()| engine.variable(name)).unwrap()
        };
        generate_names().map(create).collect::<Vec<_>>()
    });
    for name in 0..generate_names().count() {
        let sums = handles.iter().map(|own| own[name].inc_and_get().unwrap());
        assert_each_once(sums.collect(), 1..=THREADS as i64);
    }
}

#[test]
fn a_cached_name_follows_shadowing_and_erasing_on_another_thread() {
    let runtime = Runtime::new();
    let run_on_new_thread = |query| {
        let run = || runtime.engine().query(query).unwrap().unwrap();
        thread::scope(|scope| scope.spawn(run).join().unwrap());
    };
    let mut engine = runtime.engine();
    let mut count = |spec| engine.incval(&term(spec)).and_then(|()| engine.getval(&term(spec)));
    run_on_new_thread(
        "global((variable(n), array(a(1), integer))), setval(n, 10), setval(a(0), 10)",
    );
    assert_eq!([count("n"), count("a(0)")].map(integer), [11, 11]);
    run_on_new_thread("local((variable(n, 0), array(a(1), byte)))");
    assert_eq!([count("n"), count("a(0)")].map(integer), [1, 1]);
    run_on_new_thread("erase_array(n), erase_array(a/1)");
    assert_eq!([count("n"), count("a(0)")].map(integer), [12, 12]);
    run_on_new_thread("erase_array(n), erase_array(a/1)");
    assert_eq!([count("n"), count("a(0)")].map(error_number), [41, 41]);
}

#[test]
fn a_global_is_always_visible_behind_a_local_that_is_created_and_erased() {
    let (runtime, name) = (Runtime::new(), term("n"));
    runtime.engine().declare_variable(Scope::Global, "n", "global");
    watch_writers(
        |_| {
            let mut engine = runtime.engine();
            for _ in 0..50_000 {
                std::assert_matches!(text(engine.getval(&name)).as_str(), "global" | "local");
            }
        },
        || {
            let mut engine = runtime.engine();
            engine.declare_variable(Scope::Local, "n", "local");
            engine.erase_array("n", 0).unwrap();
        },
    );
}

#[test]
fn no_engine_reads_a_variable_that_was_replaced_earlier() {
    let (runtime, name, generation) = (Runtime::new(), term("n"), AtomicI64::new(0));
    runtime.engine().setval(&name, 0).unwrap();
    watch_writers(
        |_| {
            let mut engine = runtime.engine();
            for _ in 0..50_000 {
                let at_least = generation.load(SeqCst);
                match engine.getval(&name) {
                    Err(error) => assert_eq!(error.number(), 41),
                    value => assert!(integer(value) >= at_least),
                }
            }
        },
        || {
            let (mut engine, next) = (runtime.engine(), generation.load(SeqCst) + 1);
            engine.erase_array("n", 0).and_then(|()| engine.setval(&name, next)).unwrap();
            generation.store(next, SeqCst);
        },
    );
}

#[test]
fn a_changed_declaration_that_all_engines_make_is_applied_once() {
    let runtime = Runtime::new();
    for round in 0..120 {
        // Every other round changes the shelf's size too, to one that is small or large.
        let slots = format!(", {round}").repeat([1, 2, 20][round / 2 % 3]);
        let specs =
            format!("variable(v, {round}), shelf(s, s(0{slots})), array(a({}), byte)", round + 1);
        let warnings = race(THREADS, |_| {
            let mut engine = runtime.engine();
            let goals = format!("local(({specs})), incval(v), shelf_inc(s, 1), incval(a(0))");
            engine.query(&goals).unwrap().unwrap();
            engine.take_warnings().len()
        });
        let totals = format!(
            "getval(v, {}), shelf_get(s, 0, s({THREADS}{slots})), getval(a(0), {THREADS})",
            round + THREADS
        );
        assert!(runtime.engine().query(&totals).unwrap().is_some(), "{totals}");
        assert_eq!(warnings.iter().sum::<usize>(), round.min(1));
    }
}

#[test]
fn counting_many_names_in_two_modules_is_exact_while_others_are_erased() {
    let (runtime, names) =
        (Runtime::new(), Vec::from_iter(generate_names().take(100).map(Term::atom)));
    let in_both = |engine: &mut Engine, work: &dyn Fn(&mut Engine, &Term)| {
        for (name, module) in names.iter().flat_map(|name| [(name, "a"), (name, "b")]) {
            engine.set_module(module);
            work(engine, name);
        }
    };
    in_both(&mut runtime.engine(), &|engine, name| engine.setval(name, 0).unwrap());
    watch_writers(
        |_| {
            let mut engine = runtime.engine();
            (0..100)
                .for_each(|_| in_both(&mut engine, &|engine, name| engine.incval(name).unwrap()));
        },
        || _ = runtime.engine().query("setval(name7, 0), erase_array(name7)").unwrap(),
    );
    let is_exact = |engine: &mut Engine, name: &Term| {
        assert_eq!(integer(engine.getval(name)), THREADS as i64 * 100);
    };
    in_both(&mut runtime.engine(), &is_exact);
}
