//! Every path on which a goal drops a host's objects.

use std::sync::{Arc, Mutex};

use nonlogical::{Engine, Runtime, Term};

use crate::support::{Drops, engine, term};

/// Goals that store the objects `_A`, `_B` and `_C`, goals that drop all three, and goals that
/// succeed only after that. `#` stands for a small store and for a large one.
const DROP_PATHS: &[[&str; 3]] = &[
    ["setval(v, f(_A, _B, _C))", "setval(v, 1)", "getval(v, 1)"],
    ["setval(v, [_A, _B, _C]), getval(v, _), getval(v, _)", "setval(v, g(x))", "getval(v, g(x))"],
    ["setval(v, f(_A, _B, _C, _))", "swapval(v, _, 1)", "getval(v, 1)"],
    ["setval(v, 9-f(_A, _B, _C))", "setval_if_lower(v, 1, x)", "getval(v, 1-x)"],
    ["setval(v, f(_A, _B, _C))", "getval(v, _X), test_and_setval(v, _X, 1)", "getval(v, 1)"],
    ["setval(v, f(_A, _B, _C))", "erase_array(v)", r"\+ current_array(v, _)"],
    ["local(variable(v, f(_A, _B, _C)))", "setval(v, 1)", "getval(v, 1)"],
    [
        "setval(v, f(_A, _B, _C))",
        "local((variable(v, 7), variable(w, 8)))",
        "getval(v, 7), getval(w, 8)",
    ],
    ["setval(a(1), f(_A, _B, _C))", "setval(a(1), 0.5)", "getval(a(1), 0.5)"],
    [IN_ARRAY, "erase_array(a/1)", r"\+ current_array(a(_), _)"],
    [IN_ARRAY, "local(array(a(2), byte))", "getval(a(0), 0)"],
    ["shelf_set(s, 2, f(_A, _B, _C))", "shelf_set(s, 2, x)", "shelf_get(s, 2, x)"],
    [IN_SLOTS, "shelf_set(s, 0, s(1, 2, 3))", "shelf_get(s, 0, s(1, 2, 3))"],
    [IN_SLOTS, "local(shelf(s, s(1, 2, 3)))", "shelf_get(s, 0, s(1, 2, 3))"],
    [IN_SLOTS, "local(shelf(s, t(1)))", "shelf_get(s, 0, t(1))"],
    [IN_SLOTS, ABOLISH, "local(shelf(s, s(0, 0, 0))), shelf_get(s, 0, s(0, 0, 0))"],
    ["shelf_set(s, 0, s(_A, _B, _C))", "shelf_set(s, 0, s(1, 2, 3))", "shelf_get(s, 3, 3)"],
    ["shelf_set(s, 0, s(0, f(_A, _B, _C), 0))", "shelf_set(s, 2, x)", "shelf_get(s, 2, x)"],
    ["shelf_set(s, 0, s(_A, _B, _C))", ABOLISH, "local(shelf(s, s(0, 0, 0))), shelf_inc(s, 1)"],
    ["local(shelf(s, s(_A, _B, _C)))", "shelf_set(s, 0, s(1, 2, 3))", "shelf_get(s, 1, 1)"],
    [
        "local(shelf(s, s(_A,0,0,0,0,0,0,0,0,_B,0,0,0,0,0,0,0,_C))), shelf_get(s, 0, _)",
        "shelf_set(s, 0, s(1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1))",
        "shelf_get(s, 18, 1)",
    ],
    [FILLED, "getval(v, _S), shelf_abolish(_S)", "getval(v, _S), shelf_abolish(_S)"],
    [FILLED, "setval(v, 1)", "getval(v, 1)"],
    [IN_BAG, "getval(bag, _G), bag_erase(_G)", "getval(bag, _G), bag_count(_G, 0)"],
    [IN_BAG, "getval(bag, _G), bag_take(_G, _)", "getval(bag, _G), bag_count(_G, 0)"],
    [IN_BAG, "getval(bag, _G), bag_dissolve(_G, _)", "getval(bag, _G), bag_abolish(_G)"],
    [IN_BAG, "getval(bag, _G), bag_abolish(_G)", "getval(bag, _G), bag_abolish(_G)"],
    [IN_BAG, "setval(bag, 1)", "getval(bag, 1)"],
    [AS_VALUE, "store_set(#, k, 1)", "store_get(#, k, 1)"],
    [AS_VALUE, "store_update(#, k, _, 1)", "store_get(#, k, 1)"],
    [AS_VALUE, "store_get(#, k, _X), store_test_and_set(#, k, _X, 1)", "store_get(#, k, 1)"],
    ["store_set(#, k, 9-f(_A, _B, _C))", "store_if_lower(#, k, 1, x)", "store_get(#, k, 1-x)"],
    [AS_VALUE, "store_delete(#, k)", r"\+ store_contains(#, k)"],
    [AS_VALUE, "store_remove(#, k, _)", "store_insert(#, k, 1)"],
    [
        "store_count(#, _N), setval(n, _N), store_set(#, f(_A, _B, _C), 0), setval(v, f(_A, _B, _C))",
        "swapval(v, _K, 0), store_delete(#, _K)",
        "getval(n, _N), store_count(#, _N)",
    ],
    [
        "store_set(#, _A, 0), store_set(#, k, _B), store_set(#, f(_C), _C)",
        "store_erase(#)",
        r"\+ store_contains(#, k)",
    ],
    ["local(reference(r, f(_A, _B, _C)))", "local(reference(r, 1))", "getref(r, 1)"],
];
const IN_ARRAY: &str = "setval(a(0), _A), setval(a(1), _B), setval(a(999), _C)";
const IN_SLOTS: &str = "shelf_set(s, 1, _A), shelf_set(s, 2, _B), shelf_set(s, 3, _C)";
const ABOLISH: &str = "name_to_handle(shelf, s, _S), shelf_abolish(_S)";
const FILLED: &str = "shelf_create(s/40, f(_A, _B, _C), _S), shelf_get(_S, 0, _), setval(v, _S)";
const IN_BAG: &str = "getval(bag, _G), bag_enter(_G, _A), bag_enter(_G, f(_B)), bag_enter(_G, _C)";
const AS_VALUE: &str = "store_set(#, k, f(_A, _B, _C))";

#[track_caller]
pub fn run(engine: &mut Engine, goals: &str) {
    std::assert_matches!(engine.query(goals), Ok(Some(_)), "{goals}");
}

fn create_engine(is_hot: bool) -> Engine {
    let mut engine = engine();
    let specs = "variable(v, 0), array(a(1000)), shelf(s, s(0, 0, 0)), store(small), store(large)";
    run(&mut engine, &format!("local(({specs})), bag_create(_G), setval(bag, _G)"));
    engine.declare_store("large").extend((0..100).map(|key| (key, key)));
    let writes = "setval(v, f(x)), setval(a(1), f(x)), shelf_set(s, 2, f(x)), \
                  store_set(small, k, f(x)), store_set(large, k, f(x)), ";
    run(&mut engine, &format!("{}true", writes.repeat(if is_hot { 150 } else { 0 })));
    engine
}

/// Takes every lock there is, and leaves what the goals of `DROP_PATHS` read unchanged.
pub fn acquire_every_lock(runtime: &Runtime) {
    let mut engine = runtime.engine();
    for store in ["small", "large"] {
        let goals = "store_count(#, _), store_inc(#, extra), store_delete(#, extra)";
        run(&mut engine, &goals.replace('#', store));
    }
    _ = engine.query("getval(v, _), getval(a(1), _), shelf_get(s, 0, _)");
    engine.set_module("scratch");
    run(&mut engine, "local(variable(v, 0)), incval(v)");
    engine.erase_module();
}

/// For each path, calls `check` with the closure that drops the objects that `make` created.
pub fn for_each_drop_path(
    make: impl Fn(&Drops, &Runtime) -> [Term; 3],
    check: impl Fn(Box<dyn FnOnce() + Send + Sync>, &Drops),
) {
    let cases = DROP_PATHS.iter().flat_map(|path| [(path, "small"), (path, "large")]);
    let cases = cases.filter(|(path, store)| *store == "small" || path[0].contains('#'));
    for ((path, store), is_hot) in cases.flat_map(|case| [(case, false), (case, true)]) {
        let [store_objects, release, after] = path.map(|goals| goals.replace('#', store));
        println!("{store_objects} ==> {release}, hot: {is_hot}");
        let (mut engine, drops) = (create_engine(is_hot), Drops::default());
        engine.setval(&term("objects"), Term::list(make(&drops, engine.runtime()))).unwrap();
        run(&mut engine, &format!("swapval(objects, [_A, _B, _C], 0), {store_objects}"));
        assert_eq!(drops.count(), 0);

        // The engine outlives the closure, so that nothing is freed merely by its end.
        let engine = Arc::new(Mutex::new(engine));
        let shared_engine = engine.clone();
        check(Box::new(move || run(&mut shared_engine.lock().unwrap(), &release)), &drops);
        assert_eq!(drops.count(), 3);

        engine.clear_poison();
        let engine = &mut engine.lock().unwrap();
        run(engine, &after);
        acquire_every_lock(engine.runtime());
    }
}
