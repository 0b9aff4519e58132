//! The built-ins that ECLiPSe lacks.

use crate::check;

#[test]
fn addval_adds_to_every_type() {
    check(
        "local((variable(n, 1), array(i(1), integer), array(f(1), float), array(b(1), byte))) ==> yes
         addval(n, 41), addval(n, -2), getval(n, X) ==> yes: X = 40
         addval(i(0), 9223372036854775807), addval(i(0), 2) ==> error 6
         addval(i(0), -7), getval(i(0), X) ==> yes: X = 9223372036854775800
         addval(f(0), 0.25), addval(f(0), 1.0), getval(f(0), X) ==> yes: X = 1.25
         addval(b(0), 300), addval(b(0), -45), getval(b(0), X) ==> yes: X = 255
         addval(n, 9223372036854775807), getval(n, X), addval(n, -9223372036854775807) ==> yes: X = 9223372036854775847
         addval(n, _) ==> error 4
         addval(n, 1_2) ==> error 5
         addval(i(0), 1.0) ==> error 5
         addval(f(0), 1) ==> error 5
         addval(i(1), x) ==> error 6
         addval(absent, x) ==> error 41
         getval(n, X) ==> yes: X = 40
         addval(n, 1.0), getval(n, X) ==> yes: X = 41.0",
    );
}

#[test]
fn incval_and_get_returns_the_sum() {
    check(
        "local((variable(n, 6), array(b(1), byte), array(f(1), float))) ==> yes
         incval_and_get(n, A), incval_and_get(n, B) ==> yes: A = 7, B = 8
         incval_and_get(n, 0) ==> no
         getval(n, X) ==> yes: X = 9
         setval(b(0), 255), incval_and_get(b(0), X) ==> yes: X = 0
         incval_and_get(f(0), _) ==> error 5
         setval(n, 9223372036854775807), incval_and_get(n, _) ==> error 6",
    );
}

#[test]
fn a_bound_only_improves() {
    let locations = [
        ("variable(p)", "setval(p", "getval(p", "setval_min(p", "setval_max(p"),
        ("shelf(p, s(0))", "shelf_set(p, 1", "shelf_get(p, 1", "shelf_min(p, 1", "shelf_max(p, 1"),
    ];
    for (declaration, set, get, min, max) in locations {
        check(&format!(
            "local({declaration}), {set}, 10), {min}, 12), {max}, 8), {get}, X) ==> yes: X = 10
             {min}, -3), {get}, X) ==> yes: X = -3
             {max}, 50), {get}, X) ==> yes: X = 50
             {min}, _) ==> error 4
             {max}, high) ==> error 5
             {max}, 1.5NaN) ==> error 6
             {max}, 50.0), {min}, 50_1), {get}, X) ==> yes: X = 50
             {max}, 99.0), {get}, X) ==> yes: X = 99.0
             {min}, 1_3), {min}, 0.3333333333333334), {get}, X) ==> yes: X = 1_3
             {set}, 0.5), {min}, 0), {get}, X) ==> yes: X = 0
             {set}, 1.5NaN), {min}, 0) ==> error 6"
        ));
    }
}

#[test]
fn bounds_on_typed_arrays() {
    check(
        "local((array(i(1), integer), array(f(1), float), array(b(1), byte))) ==> yes
         setval_min(i(0), -4), setval_max(i(0), -2), getval(i(0), X) ==> yes: X = -2
         setval_max(f(0), 2.5), setval_min(f(0), 1.5), getval(f(0), X) ==> yes: X = 1.5
         setval_min(f(0), 1.5NaN) ==> error 6
         getval(f(0), X) ==> yes: X = 1.5
         setval_max(b(0), 256), getval(b(0), X) ==> yes: X = 255
         setval_min(b(0), -1), getval(b(0), X) ==> yes: X = 0
         setval_min(f(0), 1) ==> error 5",
    );
}

#[test]
fn shelf_add_may_go_below_zero() {
    check(
        "local(shelf(s, s(1, word))), shelf_add(s, 1, -5), shelf_get(s, 1, X) ==> yes: X = -4
         shelf_add(s, 1, -9223372036854775807), shelf_get(s, 1, X) ==> yes: X = -9223372036854775811
         shelf_add(s, 1, 9223372036854775807) ==> yes
         shelf_add(s, 2, 1) ==> error 24
         shelf_add(s, 0, 1) ==> error 6
         shelf_add(s, 1, one) ==> error 5
         shelf_get(s, 0, X) ==> yes: X = s(-4,word)",
    );
}
