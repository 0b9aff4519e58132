//! Declaring, resolving, shadowing and erasing names.

use std::collections::HashMap;

use nonlogical::{Atom, Bag, Builtin, ErrorKind, Runtime, Scope, Term, Variable};

use crate::support::{
    Drops, assert_error, engine, error_number, integer, run_with_timeout, term, text,
};

#[test]
fn a_name_and_its_handle_are_one_object() {
    let (mut engine, name) = (engine(), term("n"));
    engine.setval(&name, 5).unwrap();
    engine.variable("n").unwrap().dec().unwrap();
    engine.declare_variable(Scope::Local, "n", 99).add(10).unwrap();
    engine.decval(&name).unwrap();
    assert_eq!(engine.test_and_setval(&name, 13, "done"), Ok(true));

    engine.declare_array::<i64>(Scope::Local, "n", &[2]).unwrap().inc(1).unwrap();
    engine.incval(&term("n(1)")).unwrap();
    assert_eq!(engine.array::<i64>("n", 1).unwrap().get(1), Ok(2));

    engine.declare_shelf("n", term("s(0)")).unwrap().inc(1).unwrap();
    engine.declare_store("n").inc("key").unwrap();
    assert_eq!(integer(engine.shelf("n").unwrap().get(1)), 1);
    assert_eq!(engine.store("n").unwrap().count(), 1);
    assert_eq!(text(engine.getval(&name)), "done");
}

#[test]
fn an_unknown_name_is_reported_with_its_module() {
    let mut engine = engine();
    engine.set_module("m");
    assert_error(engine.variable("x"), 41, "no variable x is visible in module m");
    assert_error(engine.array::<u8>("x", 2), 41, "no array x/2 is visible in module m");
    assert_error(engine.erase_array("x", 1), 41, "no array x/1 is visible in module m");
    assert_error(engine.shelf(term("x(_)")), 45, "no shelf x/1 is visible in module m");
    assert_error(engine.store("x"), 45, "no store x is visible in module m");
    assert_error(engine.getref("x"), 45, "no reference x is visible in module m");
    assert_error(engine.store(3), 5, "expected a store, found 3");
}

#[test]
fn another_shape_or_type_replaces_an_array_with_a_warning() {
    let mut engine = engine();
    let old = engine.declare_array::<i64>(Scope::Local, "a", &[2]).unwrap();
    engine.declare_array::<i64>(Scope::Local, "a", &[2]).unwrap();
    assert_eq!(engine.take_warnings(), []);
    assert_error(engine.array::<f64>("a", 1), 5, "array a(2) is of type integer, not float");

    engine.declare_array::<f64>(Scope::Local, "a", &[2]).unwrap();
    let [warning] = &engine.take_warnings()[..] else { panic!("expected one warning") };
    assert_eq!(warning.kind(), ErrorKind::Redeclared);
    assert_eq!(warning.to_string(), "the integer array a(2) was replaced");
    assert_error(old.inc(0), 41, "array a/1 was erased or declared anew");
    assert_eq!([error_number(old.to_vec()), error_number(old.add_all(&[0, 0]))], [41, 41]);

    (1..100).for_each(|size| drop(engine.declare_array::<u8>(Scope::Local, "a", &[size])));
    assert_eq!(engine.take_warnings().len(), 64);
}

#[test]
fn a_padded_array_replaces_a_dense_one_but_not_the_reverse() {
    let mut engine = engine();
    let dense = engine.declare_array::<i64>(Scope::Local, "a", &[2]).unwrap();
    engine.declare_padded_array::<i64>(Scope::Local, "a", &[2]).unwrap().inc(0).unwrap();
    assert_eq!(error_number(dense.get(0)), 41);
    assert_eq!(engine.declare_array::<i64>(Scope::Local, "a", &[2]).unwrap().get(0), Ok(1));
}

#[test]
fn an_erased_variable_stays_erased_for_its_handles() {
    let mut engine = engine();
    let old = engine.declare_variable(Scope::Local, "v", "value");
    let mut reader = old.reader().unwrap();
    assert_eq!(reader.get(), Ok(&term("value")));
    engine.erase_array("v", 0).unwrap();
    engine.setval(&term("v"), 1).unwrap();
    assert_error(old.set(2), 41, "variable v was erased");
    assert_eq!([error_number(old.inc()), error_number(reader.get())], [41, 41]);
}

#[test]
fn the_listing_is_sorted_and_shows_the_visible_names() {
    let mut engine = engine();
    engine.declare_variable(Scope::Global, "z", 0);
    engine.declare_variable(Scope::Global, "a", 0);
    engine.declare_variable(Scope::Local, "unseen", 0);
    engine.set_module("other");
    engine.declare_variable(Scope::Local, "a", 0);
    engine.declare_array::<u8>(Scope::Local, "a", &[4, 2]).unwrap();
    let rows = engine.arrays().into_iter().map(|(name, properties)| Term::cons(name, properties));
    assert_eq!(
        Term::list(rows),
        term("[[a,prolog,local], [a(4,2),byte,local], [z,prolog,global]]")
    );
}

#[test]
fn clones_of_a_runtime_share_names_and_other_runtimes_do_not() {
    let runtime = Runtime::new();
    runtime.clone().engine().setval(&term("v"), 1).unwrap();
    assert_eq!(integer(runtime.engine().runtime().engine().getval(&term("v"))), 1);
    assert_eq!(error_number(engine().getval(&term("v"))), 41);
}

#[test]
fn generate_names_in_many_modules_are_distinct() {
    let mut engine = engine();
    for round in 0..3 {
        for number in 0..1000 {
            let name = Term::atom(format!("n{}", number % 200));
            engine.set_module(format!("m{}", number / 200));
            if round == 0 { engine.setval(&name, number) } else { engine.incval(&name) }.unwrap();
            assert_eq!(integer(engine.getval(&name)), number + round);
        }
    }
}

#[test]
fn a_variable_needs_no_name() {
    let (first, second) = (Variable::new(1), Variable::default());
    first.clone().inc().unwrap();
    assert_eq!(first.get_integer(), Ok(2));
    assert_error(second.inc(), 5, "the variable holds a free variable, not a 64-bit integer");
}

#[test]
fn a_changed_declaration_reaches_the_handles_that_still_fit() {
    let mut engine = engine();
    let limit = engine.declare_variable(Scope::Local, "limit", 10);
    let shelf = engine.declare_shelf("s", term("c(0)")).unwrap();
    engine.query("local variable(limit, 99), shelf(s, c(5))").unwrap();
    assert_eq!([limit.get(), shelf.get(1)].map(integer), [99, 5]);
    engine.query("local shelf(s, c(6, 6))").unwrap();
    assert_eq!(
        [shelf.get_all(), engine.shelf("s").unwrap().get_all()].map(text),
        ["c(5)", "c(6,6)"]
    );

    assert_eq!(integer(engine.declare_variable(Scope::Local, "limit", 1).get()), 99);
    assert_eq!(text(engine.declare_shelf("s", term("d(1)")).unwrap().get_all()), "c(6,6)");
}

#[test]
fn a_large_declaration_is_the_same_only_if_all_of_it_is() {
    let (mut engine, name, local) = (engine(), term("v"), Builtin::find("local", 1).unwrap());
    let mut takes_effect = |last: Term| {
        let value = Term::list((0..1000).map(Term::from).chain([last]));
        engine.setval(&name, "used").unwrap();
        local.call(&mut engine, &[Term::compound("variable", [&name, &value])]).unwrap();
        engine.getval(&name) != Ok("used".into())
    };
    let [bag, other] = [Bag::new(), Bag::new()].map(Term::from);
    let lasts = ["1", "1.0", "f(X, X)", "f(X, Y)", "\"a\"", "a"].map(term);
    for last in lasts.into_iter().chain([bag, other]) {
        assert!(takes_effect(last.clone()), "{last}");
        assert!(!takes_effect(Variable::new(&last).get().unwrap()), "{last}");
    }
    assert!((0..100).all(|_| takes_effect(Bag::new().into())), "an address may come back");
}

#[test]
fn erasing_a_module_leaves_other_modules_and_the_globals() {
    let mut engine = engine();
    let names = "variable(v, 1), array(a(1)), shelf(s, s(0)), store(h), reference(r)";
    engine.query(&format!("local(({names})), local(({names}))@m, make_array(g)")).unwrap();
    let (variable, shelf) = (engine.variable("v").unwrap(), engine.shelf("s").unwrap());
    engine.erase_module();
    let uses =
        ["incval(v)", "getval(a(0), _)", "shelf_inc(s, 1)", "store_inc(h, k)", "getref(r, _)"];
    assert_eq!(uses.map(|goal| error_number(engine.query(goal))), [41, 41, 45, 45, 45]);
    assert!(engine.query(&format!("({})@m, getval(g, _)", uses.join(", "))).unwrap().is_some());
    assert_eq!((error_number(variable.inc()), shelf.inc_and_get(1)), (41, Ok(1)));
}

/// Visiting the other module's names in each round would take 10¹⁰ operations for each goal.
#[test]
fn erasing_and_listing_a_module_visits_no_other() {
    run_with_timeout(|| {
        let mut engine = engine();
        for name in (0..200_000).map(|n| format!("n{n}")) {
            engine.declare_reference(name.as_str(), 0).unwrap();
            engine.setref(name.as_str(), 1).unwrap();
        }
        engine.set_module("scratch");
        for _ in 0..50_000 {
            engine.declare_variable(Scope::Local, "own", 0);
            assert_eq!(engine.arrays().len(), 1);
            engine.erase_module();
        }
        assert_eq!(engine.arrays(), []);
        engine.set_module("eclipse");
        assert_eq!(integer(engine.getref("n7")), 1);
    });
}

#[test]
fn erasing_a_module_drops_the_values_that_its_references_had_earlier() {
    let (mut engine, drops) = (engine(), Drops::default());
    let mut marks = Vec::new();
    for round in 0..5 {
        marks.push(engine.mark());
        for module in ["kept", "erased"] {
            engine.set_module(module);
            engine.declare_reference("r", 0).unwrap();
            engine.setref("r", (round, drops.object())).unwrap();
        }
        match round {
            0 => engine.commit(),
            2 => engine.undo(marks[2]),
            _ => {}
        }
    }
    assert_eq!(drops.count(), 2);
    engine.erase_module();
    assert_eq!(drops.count(), 2 + 4);
    engine.undo(marks[3]);
    assert_eq!(error_number(engine.getref("r")), 45);
    engine.set_module("kept");
    assert!(text(engine.getref("r")).starts_with('1'));
}

#[test]
fn a_cache_agrees_with_a_map_while_names_are_created_and_erased() {
    let (mut engine, mut rng) = (engine(), fastrand::Rng::with_seed(6));
    let (mut other, mut model) = (engine.runtime().engine(), HashMap::new());
    for (names, erasures_in_100) in [(5, 30), (2000, 1), (2000, 60), (300, 5)] {
        for iteration in 0..20_000 {
            let (module, number) = (rng.choice(["", "m"]).unwrap(), rng.usize(..names));
            let name = Atom::new(&format!("{number:x<width$}", width = number % 12));
            [&mut engine, &mut other].into_iter().for_each(|it| it.set_module(module));
            if rng.u8(..100) < erasures_in_100 {
                let was_declared = model.remove(&(module, number)).is_some();
                assert_eq!(other.erase_array(&name, 0).is_ok(), was_declared);
            } else if rng.bool() {
                other.setval(&Term::from(&name), iteration).unwrap();
                model.insert((module, number), Term::from(iteration));
            }
            assert_eq!(engine.getval(&name.into()).ok().as_ref(), model.get(&(module, number)));
        }
        let in_module = model.keys().filter(|key| key.0 == engine.module().as_str());
        assert_eq!(engine.arrays().len(), in_module.count());
    }
}

#[test]
fn the_empty_atom_is_listed_and_erased_like_any_name() {
    let mut engine = engine();
    engine.query("local((variable(''), store(''), struct(''(a))))").unwrap();
    assert_eq!(engine.arrays().len(), 1);
    engine.erase_module();
    assert_eq!(format!("{:?}", engine.runtime()), "Runtime { names: 0 }");
}
