//! Declaring again, and global arrays.

use crate::check;

#[test]
fn a_declaration_is_the_same_up_to_the_names_of_its_variables() {
    check(
        "local(variable(v, f(_X, _X))), setval(v, used) ==> yes
         local(variable(v, f(_Y, _Y))), getval(v, V) ==> yes: V = used
         local(variable(v, f(_, _))), getval(v, V) ==> yes: V = f(_1,_2)
         local(variable(v, 1)), incval(v), local(variable(v, 1.0)), getval(v, V) ==> yes: V = 1.0
         local(variable(v, 0.0)), local(variable(v, -0.0)), getval(v, V) ==> yes: V = -0.0
         local(variable(v)), getval(v, V) ==> yes: V = _1
         setval(v, used), local(variable(v, _)), make_local_array(v), getval(v, V) ==> yes: V = used",
    );
}

#[test]
fn only_the_last_declaration_counts_as_the_same() {
    check(
        "local(variable(v, 1)), local(variable(v, 2)), local(variable(v, 1)), getval(v, V) ==> yes: V = 1
         setval(made, 5), incval(made), local(variable(made, 5)), getval(made, V) ==> yes: V = 5
         incval(v), erase_array(v), local(variable(v, 1)), getval(v, V) ==> yes: V = 1",
    );
}

#[test]
fn a_changed_declaration_leaves_other_modules_and_scopes() {
    check(
        "local(variable(v, 1)), local(variable(v, 1))@m, make_array(v), setval(v, 3)@n ==> yes
         local(variable(v, 2)), getval(v, A), getval(v, B)@m, getval(v, C)@n ==> yes: A = 2, B = 1, C = 3
         global(variable(v)), getval(v, A), getval(v, C)@n ==> yes: A = 2, C = 3",
    );
}

#[test]
fn a_shelf_follows_its_functor_size_and_values() {
    check(
        "local(shelf(s, c(0, _))), shelf_inc(s, 1), local(shelf(s, c(0, _))), shelf_get(s, 0, S) ==> yes: S = c(1,_1)
         local(shelf(s, d(0, _))), shelf_get(s, 0, S) ==> yes: S = d(0,_1)
         local(shelf(s, d(0))), shelf_get(s, 2, _) ==> error 6
         name_to_handle(shelf, s, _H), local(shelf(s, d(4))), xget(_H, 1, N) ==> yes: N = 4
         name_to_handle(shelf, s, _H), shelf_inc(s, 1), shelf_abolish(_H), shelf_size(s, _) ==> error 40
         local(shelf(s, d(4))), shelf_get(s, 1, N) ==> yes: N = 4",
    );
}

#[test]
fn a_store_an_array_and_a_struct_declared_again() {
    check(
        "local((store(h), array(a(2), integer), struct(p(x, y)))), store_inc(h, k), incval(a(1)) ==> yes
         local((store(h), array(a(2), integer))), store_get(h, k, N), getval(a(1), M) ==> yes: M = 1, N = 1
         local((array(a(3), integer), struct(p(y, x)))), getval(a(1), M) ==> yes: M = 0
         N = y of p ==> yes: N = 1",
    );
}

#[test]
fn a_changed_declaration_beside_a_bad_one_changes_nothing() {
    check(
        "local((variable(v, 1), shelf(s, c(1)))) ==> yes
         local((variable(v, 2), shelf(s, c(2)), array(a(0)))) ==> error 6
         local(shelf(s, atom)) ==> error 5
         getval(v, V), shelf_get(s, 0, S) ==> yes: S = c(1), V = 1",
    );
}

#[test]
fn make_array_declares_a_global() {
    check(
        "make_array(a(2), byte), decval(a(0))@m, make_array(a(2), byte)@n, getval(a(0), X) ==> yes: X = 255
         make_local_array(a(1))@m, current_array(a(N), P)@m ==> yes: N = 1, P = [prolog,local]
         make_array(a(3), float), getval(a(2), X)@n ==> yes: X = 0.0
         make_array(v, prolog), current_array(v, P)@m ==> yes: P = [prolog,global]
         make_array(_) ==> error 4
         make_array(a(1), _) ==> error 4
         make_array(1) ==> error 5
         make_array(a(1), 1) ==> error 5
         make_array(a(1.0)) ==> error 5
         make_array(a(x)) ==> error 24
         make_array(a(-1)) ==> error 6
         make_array(a(4294967297)) ==> error 6
         make_array(w, integer) ==> error 6
         current_array(a(N), P) ==> yes: N = 3, P = [float,global]",
    );
}
