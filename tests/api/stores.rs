//! Stores.

use std::collections::{BTreeMap, HashMap};
use std::panic::{AssertUnwindSafe, catch_unwind};

use nonlogical::{Error, Shape, Store, Term};

use crate::support::{Drops, assert_error, on_drop, run_on_new_thread, term, while_contended};

#[test]
fn random_operations_agree_with_a_hash_map() {
    let (store, mut model, mut rng) = (Store::new(), HashMap::new(), fastrand::Rng::with_seed(3));
    let terms = ["1", "1.0", "\"1\"", "'1'", "0.0", "-0.0", "f([a])"].map(term);
    for _ in 0..10_000 {
        let [key, value, expected] = [(); 3].map(|()| rng.choice(&terms).unwrap().clone());
        let old = model.get(&key).cloned();
        let is_stored = match rng.u8(..6) {
            0 => store.set(&key, &value).is_ok(),
            1 => {
                assert_eq!(store.insert(&key, &value), Ok(old.is_none()));
                old.is_none()
            }
            2 => {
                assert_eq!(store.replace(&key, &value).unwrap(), old);
                old.is_some()
            }
            3 => {
                let matches = old.as_ref() == Some(&expected);
                assert_eq!(store.test_and_set(&key, expected, &value), Ok(matches));
                matches
            }
            4 => {
                let unless_expected = |seen: Option<&Term>| {
                    assert_eq!(seen, old.as_ref());
                    (seen != Some(&expected)).then(|| value.clone())
                };
                store.update(&key, unless_expected).unwrap()
            }
            _ => {
                assert_eq!(store.remove(&key), Ok(model.remove(&key)));
                false
            }
        };
        model.extend(is_stored.then(|| (key.clone(), value)));
        assert_eq!(store.get(&key).unwrap().as_ref(), model.get(&key));
        assert_eq!(store.contains(&key), Ok(model.contains_key(&key)));
        assert_eq!((store.count(), store.keys().len()), (model.len(), model.len()));
        assert_eq!(HashMap::from_iter(store.entries()), model);
    }
}

#[test]
fn integer_keys_mix_with_others_as_a_store_grows_and_shrinks() {
    let (store, mut model, mut rng) = (Store::new(), BTreeMap::new(), fastrand::Rng::with_seed(5));
    let key = |n: i64| match n % 6 {
        0 => Term::from(n / 6),
        1 => (i64::MIN + n / 6).into(),
        2 => (i64::MAX - n / 6).into(),
        3 => ((n / 6) as f64).into(),
        4 => (u64::MAX - n as u64 / 6).into(),
        _ => Term::list([n / 6]),
    };
    // The first three kinds of key are integers.
    for (kinds, removals_in_ten) in [(3, 1), (6, 1), (6, 9), (3, 3), (6, 10)] {
        for value in 0..50_000 {
            let key = key(6 * rng.i64(0..4000) + rng.i64(0..kinds));
            assert_eq!(store.get(&key).unwrap().as_ref(), model.get(&key));
            if rng.u8(..10) < removals_in_ten {
                assert_eq!(store.remove(&key), Ok(model.remove(&key)));
            } else {
                store.set(&key, value).unwrap();
                model.insert(key, Term::from(value));
            }
        }
        assert_eq!((store.count(), store.entries()), (model.len(), Vec::from_iter(model.clone())));
    }
}

#[test]
fn every_read_has_fresh_variables() {
    let (store, free) = (Store::default(), Term::var());
    store.set(1, &free).unwrap();
    assert_eq!(store.test_and_set(1, &free, 0), Ok(false));
    let listed = Ok(store.entries().pop().map(|(_, value)| value));
    let reads = [listed, store.get(1), store.replace(1, &free), store.remove(1)];
    let reads = Term::list(reads.map(|read| read.unwrap().unwrap()));
    assert_eq!(Term::cons(free, reads).to_string(), "[_1,_2,_3,_4,_5]");
}

#[test]
fn a_key_must_be_ground() {
    let (store, key) = (Store::new(), term("f(_)"));
    let tests = [store.contains(&key), store.insert(&key, 1), store.update(&key, |_| None)];
    let reads = [store.get(&key), store.replace(&key, 1), store.remove(&key)];
    let others = [store.set(&key, 1), store.inc(&key), store.test_and_set(&key, 1, 2).map(drop)];
    let all = [tests.map(|test| test.map(drop)), reads.map(|read| read.map(drop)), others];
    for result in all.concat() {
        assert_error(result, 4, "expected a key without variables, found f(_1)");
    }
    assert_eq!(store.count(), 0);
}

#[test]
fn inc_starts_at_zero_and_changes_nothing_on_an_error() {
    let store = Store::new();
    store.inc("k").unwrap();
    assert_eq!(store.replace("k", "word"), Ok(Some(1.into())));
    assert_error(store.inc("k"), 24, "key k holds word, not a 64-bit integer");
    assert_eq!(store.replace("k", i64::MAX), Ok(Some("word".into())));
    let message = "key k holds 9223372036854775807, and adding 1 would not fit in 64 bits";
    assert_error(store.inc("k"), 6, message);
    assert_eq!(store.get("k"), Ok(Some(i64::MAX.into())));
}

#[test]
fn any_amount_is_added_and_an_overflow_changes_nothing() {
    let store = Store::new();
    for (amount, sum) in [(0, 0), (-7, -7), (i64::MAX, i64::MAX - 7), (i64::MIN, -8)] {
        store.add("k", amount).unwrap();
        assert_eq!(store.get("k"), Ok(Some(sum.into())));
    }
    let message = "key k holds -8, and adding -9223372036854775808 would not fit in 64 bits";
    assert_error(store.add("k", i64::MIN), 6, message);
    assert_eq!(store.get("k"), Ok(Some((-8).into())));
}

#[test]
fn a_key_is_removed_only_with_a_value_that_passed_the_test() {
    let store = Store::from_iter([("k", 0)]);
    assert_eq!(store.remove_if("absent", |_| unreachable!("there is nothing to test")), Ok(None));
    let mut tested = vec![];
    let write_first = |count: &Term| {
        tested.push(count.clone());
        *count == 0.into() && store.inc("k").and_then(|()| store.insert("other", 0)).unwrap()
    };
    assert_eq!(store.remove_if("k", write_first), Ok(None));
    assert_eq!(Term::list(tested), term("[0, 1]"));

    assert!(catch_unwind(AssertUnwindSafe(|| store.remove_if("k", |_| panic!("test")))).is_err());
    assert_eq!(store.remove_if("k", |_| store.count() == 2), Ok(Some(1.into())));
    let open = term("f(_)");
    store.set("other", &open).unwrap();
    assert!(store.remove_if("other", |copy| *copy != open).unwrap().is_some());
    assert_eq!(store.count(), 0);
    let result = store.remove_if(open, |_| true);
    assert_error(result, 4, "expected a key without variables, found f(_1)");
}

#[test]
fn a_panic_in_update_leaves_the_key_usable() {
    let store = Store::new();
    store.inc("k").unwrap();
    assert!(catch_unwind(AssertUnwindSafe(|| store.update("k", |_| panic!("in update")))).is_err());
    store.inc("k").unwrap();
    assert_eq!(store.get("k"), Ok(Some(2.into())));
}

#[test]
fn a_store_agrees_with_a_sorted_map_while_it_grows_and_shrinks() {
    let (store, mut model, mut rng) = (Store::new(), BTreeMap::new(), fastrand::Rng::with_seed(4));
    let make_term = |number: i64| match number % 50 {
        0 => Term::list(number..number + 100),
        1..20 => (number, "k").into(),
        20..30 => Term::atom(format!("key number {number}")),
        _ => number.into(),
    };
    for (keys, removals_in_ten) in [(12, 3), (4000, 1), (4000, 10), (70, 5), (900, 2), (900, 9)] {
        for _ in 0..4 * keys + 200 {
            let (key, value) = (make_term(rng.i64(0..keys)), make_term(rng.i64(0..keys)));
            if rng.u8(..10) < removals_in_ten {
                assert_eq!(store.remove(&key), Ok(model.remove(&key)));
            } else if rng.bool() {
                store.set(&key, &value).unwrap();
                model.insert(key, value);
            } else {
                let got = store.get_or_insert_with(&key, || &value).unwrap();
                assert_eq!(&got, model.entry(key).or_insert(value));
            }
        }
        assert_eq!(store.count(), model.len());
        assert!(store.entries() == Vec::from_iter(model.clone()));
    }
    store.erase();
    assert_eq!((store.count(), store.keys()), (0, vec![]));
}

#[test]
fn a_shard_splits_when_it_runs_out_of_entry_indices() {
    let keys = 64 * 65_536 + 1;
    let store: Store = (0..keys).zip(0..keys).collect();
    assert_eq!(store.count(), keys);
    assert!((0..keys).all(|key| store.get(key) == Ok(Some(key.into()))));
}

#[test]
fn a_large_key_can_be_reinserted_in_a_store_of_any_size() {
    let large = Term::list(0..100);
    for others in [0, 7, 127, 511, 5000] {
        let store: Store = (0..others).zip(0..).collect();
        for round in 0..1000 {
            assert_eq!(store.insert(&large, round), Ok(true));
            assert_eq!(store.count(), others + 1);
            assert_eq!(store.remove(&large), Ok(Some(round.into())));
        }
        assert!(store.keys().into_iter().eq((0..others).map(Term::from)));
    }
}

#[test]
fn keys_are_sorted_regardless_of_insertion_order() {
    let sorted = term(r#"[-1, 1.0, 1, 2.5, "s", [], a, b, f(2), g(1), a-b, [a], f(1, 1, 1)]"#);
    let (mut keys, mut rng) = (Vec::try_from(&sorted).unwrap(), fastrand::Rng::with_seed(5));
    for _ in 0..20 {
        rng.shuffle(&mut keys);
        assert_eq!(Term::list(keys.iter().zip(0..).collect::<Store>().keys()), sorted);
    }
}

#[test]
fn collect_and_extend_keep_the_last_value() {
    let mut store = Store::from_iter([("a", 1), ("b", 2), ("a", 3)]);
    store.extend([(term("c"), 5)]);
    (&store).extend([("b", true)]);
    assert_eq!(Term::from(store.entries()), term("[a-3, b-true, c-5]"));
}

#[test]
fn a_value_is_computed_only_for_an_absent_key() {
    let (store, never) = (Store::new(), || -> Term { unreachable!("there is nothing to compute") });
    let first = store.get_or_insert_with("k", || term("f(X, X)")).unwrap();
    let second = store.get_or_insert_with("k", never).unwrap();
    assert_eq!(Term::list([first, second]).to_string(), "[f(_1,_1),f(_2,_2)]");
    let result = store.get_or_insert_with(term("f(_)"), never);
    assert_error(result, 4, "expected a key without variables, found f(_1)");

    let panicking = || store.get_or_insert_with("other", || -> Term { panic!("in compute") });
    assert!(catch_unwind(AssertUnwindSafe(panicking)).is_err());
    assert_eq!(store.keys(), [term("k")]);
}

#[test]
fn computing_a_value_may_grow_erase_or_fill_the_same_store() {
    fn paths(memo: &Store, across: i64, down: i64) -> i64 {
        let sum = || match across.min(down) {
            0 => 1,
            _ => paths(memo, across - 1, down) + paths(memo, across, down - 1),
        };
        memo.get_or_insert_with((across, down), sum).and_then(i64::try_from).unwrap()
    }
    let store = Store::new();
    assert_eq!((paths(&store, 30, 30), store.count()), (118_264_581_564_861_424, 960));

    let erasing = || {
        store.erase();
        "after"
    };
    assert_eq!(store.get_or_insert_with(1, erasing), Ok("after".into()));
    let write_first = || store.set(2, "inner").map(|()| "outer").unwrap();
    assert_eq!(store.get_or_insert_with(2, write_first), Ok("inner".into()));
    assert_eq!(Term::from(store.entries()), term("[1-after, 2-inner]"));
}

#[test]
fn hot_keys_keep_their_values_when_they_migrate() {
    let store: Store = (0..20).map(|key| (key, 0)).collect();
    let rebuild = || {
        (0..300).for_each(|round| store.set(18, (round, round)).unwrap());
        (100..2000).for_each(|key| store.inc(key).and_then(|()| store.inc(19)).unwrap());
        (100..2000).for_each(|key| store.remove(key).and_then(|_| store.inc(19)).unwrap());
    };
    while_contended(|amount| store.add(19, amount).unwrap(), rebuild);
    assert_eq!(Term::from(store.entries().split_off(18)), term("[18-(299-299), 19-3800]"));
}

#[test]
fn set_min_keeps_a_bound_per_key_and_inserts_nothing_on_an_error() {
    let store = Store::new();
    let candidates = [("5", true), ("5.0", false), ("9_2", true), ("-99999999999999999999", true)];
    for (bound, is_stored) in candidates {
        assert_eq!(store.set_min("low", term(bound)), Ok(is_stored));
    }
    assert_eq!([1, 3, 2].map(|bound| store.set_max("high", bound).unwrap()), [true, true, false]);
    while_contended(
        |amount| store.add("high", amount).unwrap(),
        || {
            assert_eq!([3, 4].map(|bound| store.set_max("high", bound).unwrap()), [false, true]);
        },
    );
    assert_error(store.set_min("new", "low"), 5, "expected a number, found low");
    store.set("text", "t").unwrap();
    assert_error(store.set_max("text", 1), 24, "key text holds t, not a number");
    assert_eq!(Term::from(store.entries()), term("[high-4, low- -99999999999999999999, text-t]"));
}

#[test]
fn set_if_lower_calls_solution_only_for_a_better_cost_and_without_a_lock() {
    let (store, never) = (Store::new(), || -> Term { unreachable!("its cost is not better") });
    for (key, cost, racing_cost, is_stored) in [(0, 5, 7, true), (1, 3, 3, false), (0, 4, 1, false)]
    {
        let solution = || {
            run_on_new_thread(|| store.set(key, (racing_cost, "inner")).unwrap());
            (100..400).for_each(|key| store.inc(key).unwrap());
            (100..400).for_each(|key| _ = store.remove(key));
            "outer"
        };
        assert_eq!(store.set_if_lower(key, cost, solution), Ok(is_stored));
    }
    assert_eq!(store.set_if_lower(0, 1, never), Ok(false));
    assert_eq!(store.set_if_higher(1, 2.5, never), Ok(false));
    assert_error(store.set_if_lower(2, "low", never), 5, "expected a number, found low");
    let panicking = || store.set_if_lower(2, 0, || -> Term { panic!("in solution") });
    assert!(catch_unwind(AssertUnwindSafe(panicking)).is_err());
    assert_eq!(Term::from(store.entries()), term("[0-(1-inner), 1-(3-inner)]"));
}

#[test]
fn a_computation_that_fails_adds_nothing() {
    let store = Store::new();
    let failing = || Err::<Term, Box<dyn std::error::Error>>("no answer".into());
    assert_eq!(store.get_or_try_insert_with(1, failing).unwrap_err().to_string(), "no answer");
    assert_eq!(store.count(), 0);
    assert_eq!(store.get_or_try_insert_with(1, || Ok::<_, Error>(2)), Ok(2.into()));
    assert_eq!(store.get_or_try_insert_with(1, failing).unwrap(), 2.into());
    assert!(store.get_or_try_insert_with(Term::var(), failing).unwrap_err().is::<Error>());
}

#[test]
fn iter_yields_a_snapshot_with_fresh_variables() {
    let store: Store = (0..2000).map(|key| (key, -key)).collect();
    let pairs = store.iter();
    store.erase();
    let mut pairs = Vec::from_iter(pairs);
    pairs.sort();
    assert!(pairs.into_iter().eq((0..2000).map(|key| (key.into(), (-key).into()))));

    store.set("open", term("f(X, X)")).unwrap();
    let twice = store.iter().chain(store.iter()).map(|(_, value)| value);
    assert_eq!(Term::list(twice).to_string(), "[f(_1,_1),f(_2,_2)]");
}

#[test]
fn retain_keeps_a_key_whose_value_has_changed() {
    let store: Store = (0..1000).map(|key| (key, key % 10)).collect();
    store.set(1000, term("f(_)")).unwrap();
    store.retain(|key, value| {
        if *key == 7.into() {
            store.inc(key).unwrap();
        }
        *value == 0.into()
    });
    assert_eq!((store.count(), store.get(7)), (101, Ok(Some(8.into()))));
    assert!((0..1000).step_by(10).all(|key| store.contains(key).unwrap()));
}

#[test]
fn a_value_that_lost_a_race_is_dropped_before_the_key_is_read_again() {
    let writing = |store: &Store, run: i32| {
        let store = store.clone();
        on_drop(move || store.set("k", ("closed", run)).unwrap())
    };
    for store in [Store::new(), Store::from_iter([("k", 0)])] {
        let mut runs = 0;
        let update = |_: Option<&Term>| {
            runs += 1;
            if runs == 1 {
                run_on_new_thread(|| store.set("k", 1).unwrap());
            }
            (runs < 100).then(|| writing(&store, runs))
        };
        assert_eq!((store.update("k", update), runs), (Ok(true), 2));

        // That value is replaced while it is tested, so this call is its last owner.
        let mut tested = Vec::new();
        let test = |value: &Term| {
            if tested.is_empty() {
                run_on_new_thread(|| store.set("k", 1).unwrap());
            }
            tested.push(*value == term("closed-2"));
            true
        };
        assert_eq!(store.remove_if("k", test), Ok(Some(term("closed-2"))));
        assert_eq!(tested, [false, true]);
    }
}

#[test]
fn collect_and_extend_panic_on_a_non_ground_key() {
    let pairs = || [(term("a"), 1), (term("f(_)"), 2)];
    let calls: [&dyn Fn(); 3] =
        [&|| drop(Store::from_iter(pairs())), &|| Store::new().extend(pairs()), &|| {
            (&Store::new()).extend(pairs())
        }];
    for call in calls {
        let payload = catch_unwind(AssertUnwindSafe(call)).unwrap_err();
        assert_eq!(
            payload.downcast_ref(),
            Some(&Store::try_from_iter(pairs()).unwrap_err().to_string())
        );
    }
}

#[test]
fn add_number_is_exact_for_integers_of_any_size() {
    let store = Store::new();
    for (amount, expected) in [
        ("18446744073709551616", "18446744073709551616"),
        ("-1", "18446744073709551615"),
        ("-9223372036854775808", "9223372036854775807"),
        ("1", "9223372036854775808"),
        ("-9223372036854775806", "2"),
        ("0.5", "2.5"),
        ("2", "4.5"),
    ] {
        store.add_number("k", term(amount)).unwrap();
        assert_eq!(store.get("k"), Ok(Some(term(expected))));
    }
}

#[test]
fn add_number_changes_nothing_on_an_error() {
    let store = Store::from_iter(
        [("atom", "a"), ("free", "_"), ("ratio", "1_2")].map(|(key, value)| (key, term(value))),
    );
    let invalid =
        [("atom", "1"), ("free", "1"), ("ratio", "1"), ("new", "1_2"), ("new", "_"), ("f(_)", "a")];
    let errors = invalid
        .map(|(key, amount)| store.add_number(term(key), term(amount)).unwrap_err().number());
    assert_eq!(errors, [24, 4, 5, 5, 4, 4]);
    assert_eq!(Term::from(store.entries()).to_string(), "[atom-a,free-_1,ratio-1_2]");
}

#[test]
fn set_if_lower_treats_a_bare_number_as_a_cost() {
    let store = Store::from_iter([("low", 5), ("high", 5)]);
    assert_eq!([5, 4].map(|cost| store.set_if_lower("low", cost, || "a")), [Ok(false), Ok(true)]);
    assert_eq!([5, 6].map(|cost| store.set_if_higher("high", cost, || "b")), [Ok(false), Ok(true)]);
    assert_eq!(Term::from(store.entries()), term("[high-(6-b), low-(4-a)]"));
}

#[test]
fn set_if_lower_rejects_a_value_without_a_cost() {
    for (value, expected) in [("none", 24), ("inf-none", 24), ("1-0-0", 24), ("1.5NaN-a", 6)] {
        let store = Store::from_iter([("k", term(value))]);
        let results = [store.set_if_lower("k", 0, || "a"), store.set_if_higher("k", 9, || "a")];
        assert_eq!(results.map(|result| result.unwrap_err().number()), [expected; 2], "{value}");
        assert_eq!(store.get("k"), Ok(Some(term(value))));
    }
}

#[test]
fn retain_visits_each_key_once_while_shards_split_and_compact() {
    let (store, mut visited) = (Store::from_iter((0..6000).zip(0..)), Vec::new());
    store.retain(|key, _| {
        let Some(key) = key.as_integer() else { return true };
        visited.push(key);
        (0..if key < 3000 { 8 } else { 0 }).for_each(|n| store.set((key, n), 0).unwrap());
        key % 10 == 0
    });
    visited.sort_unstable();
    assert!(visited.into_iter().eq(0..6000));
    assert_eq!(store.count(), 600 + 3000 * 8);
}

/// Rust leaks a function's result if the `Drop` of a parameter or a local panics.
#[test]
fn a_panic_in_an_arguments_drop_leaks_no_result() {
    /// The call is the last owner of `panicking`, and its result owns `other`.
    type Call = fn(panicking: Term, other: Term);
    fn open(other: Term) -> Term {
        (other, Term::var()).into()
    }
    fn holding(other: Term) -> Store {
        Store::from_iter([(1, other)])
    }
    fn error(other: Term) -> Error {
        i64::try_from(other).unwrap_err()
    }
    let calls: &[(&str, Call)] = &[
        ("set", |value, other| _ = Store::new().set(open(other), value)),
        ("insert", |value, other| _ = Store::new().insert(open(other), value)),
        ("replace", |value, other| _ = Store::new().replace(open(other), value)),
        ("test_and_set", |new, other| _ = Store::new().test_and_set(open(other), 0, new)),
        ("update", |new, other| _ = Store::new().update(open(other), move |_| Some(new.clone()))),
        ("remove_if", |old, other| _ = holding(other).remove_if(1, move |_| old.is_ground())),
        ("add_number", |key, other| _ = Store::new().add_number(key, other)),
        ("set_min", |key, other| _ = Store::new().set_min(key, other)),
        ("set_max", |key, other| _ = Store::new().set_max(key, other)),
        ("set_if_lower, key", |key, other| _ = Store::new().set_if_lower(key, other, || 0)),
        ("set_if_lower, cost", |unused, other| _ = Store::new().set_if_lower(1, other, || unused)),
        ("set_if_higher", |unused, other| _ = holding(other).set_if_higher(1, 0, || unused)),
        ("get_or_insert_with", |unused, other| _ = holding(other).get_or_insert_with(1, || unused)),
        ("get_or_insert_with, key", |unused, other| {
            _ = Store::new().get_or_insert_with(open(other), || unused)
        }),
        ("get_or_try_insert_with", |key, other| {
            _ = Store::new().get_or_try_insert_with(key, || Err::<Term, _>(error(other)))
        }),
        ("try_extend", |key, other| _ = Store::new().try_extend([(key, 0), (open(other), 0)])),
        ("try_from_iter", |key, other| _ = Store::try_from_iter([(key, 0), (open(other), 0)])),
        ("try_from_iter, rest", |key, other| {
            _ = Store::try_from_iter([(open(other), 0), (key, 0)])
        }),
        ("Vec::try_from", |rest, other| _ = Vec::<i64>::try_from(Term::list([other, rest]))),
        ("array try_from", |rest, other| _ = <[i64; 2]>::try_from(Term::list([other, rest]))),
        ("tuple try_from", |rest, other| _ = <(i64, i64)>::try_from(Term::from((other, rest)))),
        ("compound", |captured, other| {
            _ = Term::compound("f", [other].into_iter().filter(move |_| captured.is_ground()))
        }),
        ("fold", |captured, other| {
            _ = other.fold(move |part, _| captured.is_ground().then(|| part.clone()).ok_or(()))
        }),
        ("build", |unvisited, other| {
            let mut children = Some([other, unvisited]);
            _ = Term::build(Term::nil(), |node, args| {
                args.extend(children.take().ok_or_else(|| error(node))?);
                Ok::<_, Error>(Shape::Compound("f".into()))
            });
        }),
    ];
    for (name, call) in calls {
        let drops = Drops::default();
        assert!(catch_unwind(|| call(drops.panicking_object(), drops.object())).is_err(), "{name}");
        assert_eq!(drops.count(), 2, "{name}");
    }
}
