:- module(test_references, []).
:- use_module(library(nonlogical)).
:- use_module(library(plunit)).

:- begin_tests(references).

:- local reference(current, start), reference(open, _).

test(restored_on_backtracking, Values == [inner, outer]) :-
    setref(current, outer),
    findall(Value, ( ( setval(current, inner) ; true ), getval(current, Value) ), Values).

test(restored_by_an_exception, Value == start) :-
    catch(( setref(current, lost), throw(out) ), out, true),
    getref(current, Value).

test(term_is_not_copied) :-
    dif(X, 1),
    Term = f(Term, X, _{a:1}),
    setval(current, Term),
    garbage_collect,
    getval(current, Same),
    same_term(Term, Same).

test(initial_variable_keeps_its_identity, Second == bound) :-
    getref(open, First),
    First = bound,
    getref(open, Second).

test(failed_swap_changes_nothing, Value == start) :-
    \+ swapref(current, other, new),
    getref(current, Value).

test(woken_goal_keeps_its_solutions,
     [ forall(member(Read, [getval(current, X), getref(current, X), swapref(current, X, new)])),
       Found == [a, b]
     ]) :-
    findall(Y, ( freeze(X, member(Y, [a, b])), Read ), Found).

test(snapshot_does_not_undo_a_declaration, Values == [1, 2]) :-
    nb_setval(unrelated, other),
    snapshot(local(reference(snapped, 1))),
    getref(snapped, A),
    setref(snapped, 2),
    getval(snapped, B),
    Values = [A, B].

test(transaction_sees_a_later_declaration, Value == 1) :-
    transaction(( thread_create(local(reference(test_references:beside, 1)), Thread),
                  thread_join(Thread),
                  getref(test_references:beside, Value)
                )).

test(local_to_each_thread) :-
    setref(current, mine),
    thread_create(( getref(current, start), setref(current, theirs) ), Thread),
    thread_join(Thread),
    getref(current, mine).

test(local_to_each_engine, Values == [start, theirs, mine]) :-
    setref(current, mine),
    engine_create(Last,
                  ( swapref(current, First, theirs), engine_yield(First), getref(current, Last) ),
                  Engine),
    engine_next(Engine, A),
    engine_next(Engine, B),
    engine_destroy(Engine),
    getref(current, C),
    Values = [A, B, C].

test(local_to_each_module, Values == [1, 0]) :-
    local(reference('b:c'))@a,
    local(reference(c))@'a:b',
    setref('b:c', 1)@a,
    getref('b:c', A)@a,
    getref(c, B)@'a:b',
    Values = [A, B].

test(variable_hides_a_reference_from_getval, Values == [variable, reference]) :-
    local((reference(both, reference), variable(both, variable))),
    getval(both, A),
    erase_array(both),
    getval(both, B),
    Values = [A, B].

test(only_a_changed_declaration_resets, Values == [set, 2]) :-
    local(reference(edited, 1)),
    setref(edited, set),
    local(reference(edited, 1)),
    getref(edited, A),
    local(reference(edited, 2)),
    getref(edited, B),
    Values = [A, B].

test(signal_may_end_a_thread_that_uses_a_reference, [forall(between(1, 20, _)), Status == exited(told)]) :-
    thread_self(Self),
    thread_create(( thread_send_message(Self, started), repeat, swapref(current, _, x), fail ), Thread),
    thread_get_message(started),
    thread_signal(Thread, thread_exit(told)),
    thread_join(Thread, Status).

:- end_tests(references).
