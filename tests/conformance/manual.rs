//! Each success, failure and error that ECLiPSe's manual gives for these predicates.

use crate::check;
use crate::support::{engine, integer, term};

#[test]
fn setval_stores_any_term_and_overwrites_it() {
    check(
        r#"
        local(array(board(5, 2))), setval(board(0, 0), 7), setval(board(4, 1), "rook") ==> yes
        getval(board(0, 0), A), getval(board(4, 1), B) ==> yes: A = 7, B = "rook"
        setval(board(0, 0), _Free), _Free = bound, getval(board(0, 0), A) ==> yes: A = _1
        local(array(heat(3), float)), setval(heat(0), 0.5), setval(heat(2), -40.25) ==> yes
        getval(heat(0), A), getval(heat(2), B) ==> yes: A = 0.5, B = -40.25
        setval(fresh, 11), current_array(fresh, P) ==> yes: P = [prolog,local]
        setval(fresh, "now text"), fail ==> no
        getval(fresh, A) ==> yes: A = "now text"
        "#,
    );
}

#[test]
fn setval_checks_the_value_against_the_element_type() {
    for (element_type, wrong) in [("integer", "0.5"), ("float", "1"), ("byte", "one")] {
        check(&format!(
            "local(array(typed(2), {element_type})), setval(typed(1), _) ==> error 4
             setval(typed(1), {wrong}) ==> error 5"
        ));
    }
}

#[test]
fn getval_unifies_with_the_value() {
    check(
        r#"
        local(array(heat(3), float)), setval(heat(1), 6.0), getval(heat(1), 6.0) ==> yes
        setval(label, "7"), getval(label, L) ==> yes: L = "7"
        local(array(any(3))), setval(any(2), 1.25), getval(any(2), 9.0) ==> no
        setval(depth, 8), getval(depth, 1) ==> no
        "#,
    );
}

#[test]
fn setval_and_getval_reach_a_reference_without_copying() {
    check(
        "local(reference(here)), setval(here, at(X)), getval(here, Y) ==> yes: X = _1, Y = at(_1)
         getval(here, Y) ==> yes: Y = 0",
    );
}

#[test]
fn incval_and_decval_change_by_one() {
    for (predicate, from_minus_nine, from_zero) in [("incval", -8, 1), ("decval", -10, -1)] {
        check(&format!(
            "local(array(any(3), prolog)), setval(any(2), -9), {predicate}(any(2)) ==> yes
             getval(any(2), N) ==> yes: N = {from_minus_nine}
             local(array(grid(2, 6), integer)), {predicate}(grid(1, 4)) ==> yes
             getval(grid(1, 4), N) ==> yes: N = {from_zero}
             setval(n, -9), {predicate}(n), getval(n, N) ==> yes: N = {from_minus_nine}
             setval(n, 4.0), {predicate}(n) ==> error 5
             local(array(heat(3), float)), {predicate}(heat(0)) ==> error 5"
        ));
    }
}

#[test]
fn a_failure_driven_loop_counts_until_getval_stops_it() {
    let (mut engine, turns) = (engine(), term("turns"));
    engine.setval(&turns, 0).unwrap();
    let mut is_last_turn = || engine.query("incval(turns), getval(turns, 5)").unwrap().is_some();
    assert_eq!((1..10).find(|_| is_last_turn()), Some(5));
    assert_eq!(integer(engine.getval(&turns)), 5);
}

#[test]
fn all_four_reject_the_same_element_specs() {
    let errors = [
        ("_", 4),
        ("row(_)", 4),
        ("row(1.0)", 5),
        ("\"row\"", 5),
        ("\"row(0)\"", 5),
        ("row(-1)", 6),
        ("row(6)", 6),
        ("absent(0)", 41),
        ("absent(1, 3)", 41),
    ];
    for goal in ["setval(#, 1)", "getval(#, _)", "incval(#)", "decval(#)"] {
        for (spec, number) in errors {
            for element_type in ["prolog", "integer"] {
                let goal = goal.replace('#', spec);
                check(&format!("local(array(row(6), {element_type})), {goal} ==> error {number}"));
            }
        }
    }
}

#[test]
fn only_setval_creates_a_variable_and_only_in_its_module() {
    check(
        "getval(absent, _) ==> error 41
         incval(absent) ==> error 41
         decval(absent) ==> error 41
         setval(absent, 1)@inner, getval(absent, N)@inner ==> yes: N = 1
         getval(absent, _) ==> error 41",
    );
}

#[test]
fn shelf_set_writes_one_slot_or_all() {
    check(
        "local((shelf(log, entry(a, b, c)), struct(entry(who, what, when)))) ==> yes
         shelf_set(log, 2, kept), fail ==> no
         shelf_get(log, 0, E) ==> yes: E = entry(a,kept,c)
         shelf_set(log, when of entry, f(X)), shelf_get(log, 3, T) ==> yes: T = f(_1), X = _2
         shelf_set(log, 0, entry(_V, _V, 1)), shelf_get(log, 0, E) ==> yes: E = entry(_1,_2,1)
         local(shelf(pair/2, p(0))), shelf_set(pair(x, y), 1, 5) ==> yes
         shelf_get(pair(_, _), 1, N) ==> yes: N = 5",
    );
}

#[test]
fn shelf_set_errors() {
    check(
        "local(shelf(log, entry(a, b))), shelf_set(_, 1, x) ==> error 4
         shelf_set(log, _, x) ==> error 5
         shelf_set(1.5, 1, x) ==> error 5
         shelf_set(log, first, x) ==> error 5
         shelf_set(log, -1, x) ==> error 6
         shelf_set(log, 3, x) ==> error 6
         shelf_set(log, 0, other(a, b)) ==> error 6
         shelf_set(log, 1, x)@elsewhere ==> error 45
         shelf_create(s(0), S), shelf_abolish(S), shelf_set(S, 1, x) ==> error 40
         shelf_get(log, 0, E) ==> yes: E = entry(a,b)",
    );
}

#[test]
fn shelf_create_with_a_filler_requires_name_and_arity() {
    check(
        "shelf_create(s/_, 0, _) ==> error 4
         shelf_create(s(2), 0, _) ==> error 5
         shelf_create(s/2, 0, bound) ==> error 5
         shelf_create(s, 0, _) ==> error 5",
    );
}

#[test]
fn a_reference_redeclared_changes_only_its_initial_value() {
    check(
        "local(reference(r, 1)), setref(r, 2), local(reference(r, 3)), getref(r, X) ==> yes: X = 2
         getref(r, X) ==> yes: X = 3
         local(reference(free, _)), getref(free, X), getref(free, Y) ==> yes: X = _1, Y = _1
         local(reference(partial, f(_))) ==> error 4
         erase_array(r) ==> error 41
         current_array(r, _) ==> no",
    );
}
