% Blobs, and what atom garbage collection may and may not free.

:- module(test_handles, []).
:- use_module(library(nonlogical)).
:- use_module(library(plunit)).
:- use_module(library(aggregate)).
:- use_module(library(modules)).
:- use_module(support).

% Only the shelf holds the trie, so counting tries shows whether the shelf itself was freed.
create_marked_shelf(Shelf) :-
    trie_new(Marker),
    shelf_create(s(0, Marker), Shelf).

count_handles_and_markers(Handles-Markers) :-
    count_blobs(nonlogical_handle, Handles),
    count_blobs(trie, Markers).

% Prolog keeps the last atom that each thread unregistered.
assert_no_leak(Goal) :-
    count_handles_and_markers(Handles0-Markers0),
    run_on_new_thread(Goal),
    collect_until(( count_handles_and_markers(Handles-Markers),
                           Handles =< Handles0 + 2,
                           Markers =< Markers0 + 2
                         )).

replace_handles(Worker) :-
    forall(between(1, 3000, Step),
           ( create_marked_shelf(Shelf),
             format(atom(Name), "transient ~d ~d", [Worker, Step]),
             setval(latest, box(Shelf, Name, Worker, Step)),
             getval(latest, box(Any, AnyName, AnyWorker, AnyStep)),
             format(atom(AnyName), "transient ~d ~d", [AnyWorker, AnyStep]),
             shelf_inc(Any, 1),
             shelf_get(Any, 2, Marker),
             is_trie(Marker),
             getval(permanent, Permanent),
             shelf_inc(Permanent, 1)
           )).

count_atoms_with_prefix(Prefix, Count) :-
    aggregate_all(count, ( current_atom(Atom), sub_atom(Atom, 0, _, _, Prefix) ), Count).

store_new_atoms(Count) :-
    forall(between(1, Count, Number),
           ( atom_concat('short-lived ', Number, Atom),
             setval(latest, f(Atom)),
             getval(latest, f(Atom))
           )).

replace_handles_in_threads :-
    run_on_new_thread(( shelf_create(s(0), Shelf), setval(permanent, Shelf) )),
    run_in_threads(4, replace_handles),
    getval(permanent, Permanent),
    shelf_get(Permanent, 1, 12 000),
    setval(latest, none),
    setval(permanent, none).

% Each functor is new, and only the stored value or the thread's cache refers to it.
make_unique_term(Prefix, Number, Arguments, Term) :-
    atom_concat(Prefix, Number, Name),
    Term =.. [Name|Arguments].

make_large_term(Term) :-
    getval(shared_bag, Bag),
    numlist(1, 200, List),
    make_unique_term(unique_functor_, 1, [Bag, List], Inner),
    dict_pairs(Dict, tag, [a-Inner, b-1, c-2, d-3, e-4, f-5, g-6, h-7, i-8, j-9, k-10]),
    Term = [Dict].

collects_functors :-
    current_prolog_flag(version, Version),
    Version >= 110000.

:- begin_tests(handles).

test(printing, forall(member(Create-Start, [ shelf_create(s(1))-"<shelf>(0x",
                                             bag_create-"<bag>(0x",
                                             store_create-"<store>(0x"
                                           ]))) :-
    call(Create, Handle),
    blob(Handle, nonlogical_handle),
    format(string(Text), "~p", [Handle]),
    string_concat(Start, _, Text).

test(foreign_blobs_are_not_handles, Found == []) :-
    Cyclic = f(Cyclic), dif(Constrained, 1), current_output(Stream), bag_create(Bag),
    include(is_handle, [Cyclic, Constrained, Stream, p{}, "text", m:Bag, f(Bag)], Found).

test(one_object_is_one_blob) :-
    local((store(one), store(other))),
    name_to_handle(store, one, First),
    name_to_handle(store, one, Second),
    name_to_handle(store, other, Other),
    First == Second,
    First \== Other.

test(stored_handle_outlives_its_blob, Count == 1) :-
    thread_create(( bag_create(New), bag_enter(New, a), setval(bag, New) ), Thread),
    thread_join(Thread),
    garbage_collect_atoms,
    garbage_collect_atoms,
    getval(bag, Bag),
    bag_count(Bag, Count).

test(unused_handles_free_their_objects) :-
    assert_no_leak(forall(between(1, 1000, _), create_marked_shelf(_))).

test(repeated_reads_do_not_retain_a_handle) :-
    assert_no_leak(forall(between(1, 200, _),
                          ( create_marked_shelf(Shelf),
                            setval(latest, box(Shelf)),
                            forall(between(1, 20, _), getval(latest, _))
                          ))).

test(nothing_dangles_or_leaks_during_collections) :-
    assert_no_leak(with_concurrent_agc(replace_handles_in_threads)).

test(ended_thread_retains_no_atoms) :-
    run_on_new_thread(forall(between(1, 500, Number),
                 ( atom_concat('left over ', Number, Atom), setval(latest, Atom) ))),
    collect_until(( count_atoms_with_prefix('left over ', Count), Count < 5 )).

test(running_thread_retains_few_atoms) :-
    store_new_atoms(50 000),
    collect_until(( count_atoms_with_prefix('short-lived ', Count), Count < 3000 )).

test(temporary_module_leaks_nothing) :-
    assert_no_leak(forall(between(1, 200, _),
                          ( create_marked_shelf(Shelf),
                            in_temporary_module(Module, true,
                                                nonlogical:local(Module:variable(v, Shelf)))
                          ))).

test(erased_declaration_leaks_nothing) :-
    assert_no_leak(forall(between(1, 200, Number),
                          ( create_marked_shelf(Shelf),
                            atom_concat(temporary, Number, Name),
                            local(variable(Name, Shelf)),
                            erase_array(Name)
                          ))).

test(stored_value_keeps_its_functors) :-
    run_on_new_thread(( bag_create(Bag), setval(test_handles:shared_bag, Bag),
                        make_large_term(Stored), setval(large, Stored)
                      )),
    forall(between(1, 3, _), garbage_collect_atoms),
    forall(between(1, 1000, Number), make_unique_term(other_functor_, Number, [a, b], _)),
    make_large_term(Expected),
    getval(large, Expected),
    test_and_setval(large, Expected, replaced).

test(exported_functors_are_collected, condition(collects_functors)) :-
    run_on_new_thread(forall(between(1, 500, Number),
                             ( make_unique_term('exported functor ', Number, [1], Term),
                               setval(latest, Term),
                               getval(latest, _)
                             ))),
    collect_until(( count_atoms_with_prefix('exported functor ', Count), Count < 5 )).

:- end_tests(handles).
