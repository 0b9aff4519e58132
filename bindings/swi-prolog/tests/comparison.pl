% Comparisons, and what the core inspects, do not depend on the representation of a stored term.

:- module(test_comparison, []).
:- use_module(library(nonlogical)).
:- use_module(library(plunit)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(support).

:- local variable(v), shelf(s, s(0)), store(h).

% identical(Left, Right): identical terms that are built differently.
identical(f(1), f(1)).
identical([a, "b", 1.5, 2r3], [a, "b", 1.5, 2r3]).
identical(7-[a, b], 7-[a, b]).
identical(f(Part, Part), f(g([1]), g([1]))) :- Part = g([1]).
identical(p{a:1, b:[2]}, p{b:[2], a:1}).
identical(Left, Right) :- Left = [a|Left], Right = [a, a|Right].
identical(f(Long, [a]), f(Long, [a])) :- Long is 1 << 10 000.
identical(box(Bag, []), box(Bag, [])) :- bag_create(Bag).

different([1, 2], [1, 2.0]).
different([0.0], [-0.0]).
different(7-[a], 7-[b]).
different(7-[a], 8-[a]).
different([X], [X]).
different(X, X) :- dif(X, 1).
different(Left, Right) :- Left = s(Right, 0), Right = s(Left, 1).
different(Cyclic, [a|_]) :- Cyclic = [a|Cyclic].
different([a], a).
different(a, [a]).

% comparison_case(Stored, Old, Put, Test): Test succeeds if Old is identical to what Put stored.
comparison_case(T, Old, setval(v, T), ( test_and_setval(v, Old, new), getval(v, new) )).
comparison_case(T, Old, setval(v, T), \+ getval_wait(v, Old, _, 0)).
comparison_case(T, Old, setval(v, T), \+ getval_wait(v, Old, _, 0.001)).
comparison_case(T, Old, shelf_set(s, 0, s(T)), ( shelf_test_and_set(s, 1, Old, new), shelf_get(s, 1, new) )).
comparison_case(T, Old, shelf_set(s, 1, T), \+ shelf_wait(s, 1, Old, _, 0)).
comparison_case(T, Old, store_set(h, k, T), ( store_test_and_set(h, k, Old, new), store_get(h, k, new) )).
comparison_case(T, Old, store_set(h, k, T), ( store_test_and_delete(h, k, Old), store_count(h, 0) )).

compare_all(Pairs, Results) :-
    findall(Result,
            ( call(Pairs, Stored, Old),
              comparison_case(Stored, Old, Put, Test),
              call(Put),
              ( Test -> Result = identical ; Result = different )
            ),
            All),
    sort(All, Results).

% An equal term that is stored meanwhile must not make the test fail.
rewrite_or_test(1) :-
    forall(between(1, 20 000, _), setval(v, [same, again])).
rewrite_or_test(2) :-
    forall(between(1, 20 000, _), test_and_setval(v, [same, again], [same, again])).

push(_) :-
    forall(between(1, 500, _),
           once(( repeat, getval(v, Old), test_and_setval(v, Old, [x|Old]) ))).

push_in_threads(Length) :-
    setval(v, []),
    run_in_threads(4, push),
    getval(v, List),
    length(List, Length).

:- begin_tests(comparison).

test(identical_terms, Results == [identical]) :-
    compare_all(identical, Results).

test(different_terms, Results == [different]) :-
    compare_all(different, Results).

test(missing_key_matches_nothing, fail) :-
    store_test_and_set(test_comparison:h, missing, [a], new).

test(test_and_setval_is_atomic) :-
    setval(test_comparison:v, [same, again]),
    run_in_threads(2, rewrite_or_test).

test(concurrent_test_and_setval_loses_no_update, Length == 2000) :-
    push_in_threads(Length).

test(stored_pair_is_a_best_solution, [forall(member(Cost, [9, 9.5, 19r2, inf])), Best == 8-[b]]) :-
    Number is Cost,
    setval(best, Number-tour([a, _], p{})),
    \+ setval_if_lower(best, Number, [worse]),
    setval_if_lower(best, 8, [b]),
    getval(best, Best).

test(declared_pair_is_a_best_solution, Best == 8-[b]) :-
    local(variable(start, 9-[a, b])),
    setval_if_lower(start, 8, [b]),
    getval(start, Best).

test(whole_shelf_write_stores_each_slot, Contents == s(2, [a, b], [c])) :-
    shelf_create(s([], [], []), Shelf),
    shelf_set(Shelf, 0, s(1, [a, b], [z])),
    shelf_inc(Shelf, 1),
    shelf_set(Shelf, 3, [c]),
    shelf_get(Shelf, 0, Contents).

test(stored_keys_follow_msort, Found == [Sorted, Sorted]) :-
    findall(Key,
            ( between(1, 30, N),
              member(Make, [bag_create, mutex_create, =([]), =("text"), =(atom), =(N)]),
              call(Make, Part),
              member(Key, [Part, f(Part, N)])
            ),
            Keys),
    sort(Keys, Sorted),
    store_create(Store),
    maplist(store_inc(Store), Keys),
    stored_keys(Store, Listed),
    stored_keys_and_values(Store, Pairs),
    pairs_keys(Pairs, Paired),
    Found = [Listed, Paired].

test(terms_without_standard_order,
     [condition(current_prolog_flag(incomparable, _)), Results == [different]]) :-
    current_prolog_flag(incomparable, Default),
    setup_call_cleanup(set_prolog_flag(incomparable, error),
                       compare_all(different, Results),
                       set_prolog_flag(incomparable, Default)).

:- end_tests(comparison).
