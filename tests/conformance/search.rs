//! What search workers share: the best solution, swaps and waits.

use nonlogical::{Bag, Builtin, Outcome, Term};

use crate::check;
use crate::support::{engine, error_number, term};

const ARRAYS: &str =
    "local((array(p(2)), array(i(1), integer), array(f(1), float), array(b(1), byte))) ==> yes";

#[test]
fn every_goal_on_a_spec_rejects_a_bad_one_first() {
    let goals = [
        "swapval(#, _, _)",
        "addval(#, x)",
        "setval_min(#, x)",
        "setval_if_lower(#, x, _)",
        "setval_if_higher(#, x, _)",
        "getval_wait(#, _, _, x)",
    ];
    for goal in goals {
        for (spec, number) in [("_", 4), ("p(_)", 4), ("1", 5), ("p(a)", 5), ("p(2)", 6), ("q", 41)]
        {
            check(&format!("{ARRAYS}\n{} ==> error {number}", goal.replace('#', spec)));
        }
    }
}

#[test]
fn the_better_solution_is_kept() {
    check(&format!(
        "{ARRAYS}
         setval_if_higher(p(1), 1_2, t(X, X)), getval(p(1), B) ==> yes: B = 1_2-t(_1,_1), X = _2
         setval_if_higher(p(1), 0.5, tie) ==> no
         setval_if_higher(p(1), 1.0Inf, top), getval(p(1), B) ==> yes: B = 1.0Inf-top
         setval_if_lower(p(1), _, x) ==> error 4
         setval_if_lower(p(1), 1.5NaN, x) ==> error 6
         getval(p(1), B) ==> yes: B = 1.0Inf-top
         setval(p(0), 99), setval_if_lower(p(0), 99, x) ==> no
         setval_if_lower(p(0), 1, x), getval(p(0), B) ==> yes: B = 1-x
         setval_if_lower(i(0), 1, x) ==> error 5"
    ));
}

#[test]
fn swapval_exchanges_a_value_of_every_type() {
    check(&format!(
        "{ARRAYS}
         swapval(p(0), A, g(X)), swapval(p(0), B, 1) ==> yes: A = _1, B = g(_2), X = _3
         swapval(f(0), A, -0.0), swapval(f(0), B, 1.0) ==> yes: A = 0.0, B = -0.0
         swapval(b(0), A, 257), swapval(b(0), B, 0) ==> yes: A = 0, B = 1
         swapval(i(0), wrong, 5) ==> no
         swapval(i(0), _, 0.5) ==> error 5
         swapval(i(0), _, _) ==> error 4
         swapval(f(0), _, 1) ==> error 5
         getval(i(0), I), getval(f(0), F) ==> yes: F = 1.0, I = 5
         local(reference(r)), swapval(r, _, 1) ==> error 41"
    ));
}

#[test]
fn bag_take_checks_its_arguments_before_it_takes() {
    check(
        "bag_create(_B), bag_enter(_B, f(_X, _X)), bag_enter(_B, 2), setval(bag, _B) ==> yes
         bag_take(_, _) ==> error 4
         bag_take(bag, _) ==> error 5
         store_create(_S), bag_take(_S, _) ==> error 5
         getval(bag, _B), bag_take(_B, 7) ==> error 5
         getval(bag, _B), bag_take(_B, L), bag_count(_B, N) ==> yes: L = [f(_1,_1),2], N = 0
         getval(bag, _B), bag_abolish(_B), bag_take(_B, _) ==> error 40",
    );
}

#[test]
fn xget_and_xset_require_a_shelf_handle() {
    check(
        "local((shelf(s, p(a, b)), struct(p(x, y)))), name_to_handle(shelf, s, _S), setval(h, _S) ==> yes
         getval(h, _S), xset(_S, y of p, c), xget(_S, y of p, Y) ==> yes: Y = c
         xset(s, 1, z) ==> error 5
         xset(_, 1, z) ==> error 4
         bag_create(_B), xget(_B, 1, _) ==> error 5
         getval(h, _S), xset(_S, first, z) ==> error 5
         getval(h, _S), xset(_S, 3, z) ==> error 6
         getval(h, _S), xset(_S, 0, q(z, z)) ==> error 6
         shelf_get(s, 0, S) ==> yes: S = p(a,c)
         getval(h, _S), shelf_abolish(_S), xget(_S, 1, _) ==> error 40",
    );
}

#[test]
fn a_wait_ends_at_once_on_a_value_that_is_not_identical() {
    check(&format!(
        r"{ARRAYS}
         setval(v, 1), getval_wait(v, 1.0, A, block), getval_wait(v, _, B, block) ==> yes: A = 1, B = 1
         getval_wait(v, 0, 2, block) ==> no
         setval(v, f(_)), getval(v, _Old), getval_wait(v, _Old, New, block) ==> yes: New = f(_1)
         getval_wait(f(0), -0.0, F, block), getval_wait(b(0), 256, B, block) ==> yes: B = 0, F = 0.0
         \+ getval_wait(f(0), 0.0, _, 0), \+ getval_wait(i(0), 0, _, 0.001) ==> yes"
    ));
}

#[test]
fn a_timeout_is_any_number_that_is_not_negative() {
    let declare = "local((variable(v, a), shelf(s, s(a)))) ==> yes";
    let huge = ["block", "1.0Inf", "1.0e300", "9223372036854775807", "98765432109876543210987"];
    let rows = huge.map(|timeout| ("b", timeout, "yes")).into_iter().chain([
        ("a", "0", "no"),
        ("a", "-0.0", "no"),
        ("a", "5.0e-324", "no"),
        ("a", "1_1000", "no"),
        ("b", "-0.001", "error 6"),
        ("b", "-1.0Inf", "error 6"),
        ("b", "1.5NaN", "error 6"),
        ("b", "_", "error 4"),
        ("b", "\"1\"", "error 5"),
        ("b", "forever", "error 5"),
    ]);
    for (old, timeout, answer) in rows {
        check(&format!(
            "{declare}
             getval_wait(v, {old}, a, {timeout}) ==> {answer}
             shelf_wait(s, 1, {old}, a, {timeout}) ==> {answer}"
        ));
    }
}

#[test]
fn shelf_wait_is_for_one_slot_of_a_live_shelf() {
    check(
        "local((shelf(s, s(a, b)), struct(s(x, y)))) ==> yes
         shelf_wait(s, y of s, a, New, block) ==> yes: New = b
         shelf_wait(_, 1, a, _, block) ==> error 4
         shelf_wait(t, 1, a, _, block) ==> error 45
         shelf_wait(s, _, a, _, block) ==> error 5
         shelf_wait(s, 0, a, _, block) ==> error 6
         shelf_wait(s, 3, a, _, block) ==> error 6
         shelf_create(s(a), _S), shelf_abolish(_S), shelf_wait(_S, 1, a, _, block) ==> error 40",
    );
}

#[test]
fn keys_and_values_are_in_the_order_of_the_keys() {
    check(
        r#"local(store(h)), store_set(h, f(a), 1), store_set(h, "s", 2), store_set(h, 1, 3) ==> yes
           store_set(h, 1.0, _), stored_keys_and_values(h, P) ==> yes: P = [1.0-_1,1-3,"s"-2,f(a)-1]"#,
    );
}

#[test]
fn a_host_without_capacity_for_a_result_loses_nothing() {
    let (mut engine, kept) = (engine(), term("f(kept)"));
    let bags = [1, 100].map(|size| Term::from(Bag::from_iter(vec![&kept; size])));
    engine.query("setval(v, f(kept)), local(store(h)), store_set(h, k, f(kept))").unwrap();
    let on_names = ["swapval(v, _, 0)", "store_update(h, k, _, f(kept))", "store_remove(h, k, _)"];
    let on_bags = ["bag_take", "bag_dissolve"].into_iter().zip(bags);
    let on_bags = on_bags.map(|(name, bag)| Term::compound(name, [bag, Term::var()]));
    for goal in on_names.map(term).into_iter().chain(on_bags) {
        let (name, args) = goal.functor().unwrap();
        let builtin = Builtin::find(name.as_str(), args.len()).unwrap();
        assert_eq!(error_number(builtin.call_with_room(&mut engine, args, &mut |_| false)), 6);
        let outcome = builtin.call_with_room(&mut engine, args, &mut |checked| *checked == kept);
        let Ok(Outcome::Unify(_, result)) = outcome else { panic!("{goal} returned {outcome:?}") };
        assert_eq!(result.as_cons().map_or(&result, |(first, _)| first), &kept);
    }
}

#[test]
fn a_best_solution_starts_as_a_variable_a_number_or_a_pair_with_a_number() {
    check(
        "local(variable(best, 1.0Inf-none)), setval_if_lower(best, 9, a) ==> yes
         setval(best, _), setval_if_lower(best, 9, a) ==> yes
         setval(best, 1.0Inf), setval_if_lower(best, 9, a) ==> yes
         setval(best, inf-none), setval_if_lower(best, 9, a) ==> error 5",
    );
}
