% Qualified names, temporary modules, and files that are loaded again.

:- module(test_modules, []).
:- use_module(library(nonlogical)).
:- use_module(library(plunit)).
:- use_module(library(lists)).
:- use_module(library(modules)).
:- use_module(support).

declare_one_of_each(Module) :-
    local(Module:( variable(v, 0), array(a(2), integer), shelf(s, s(0)), store(h),
                   reference(r, 0), struct(pair(left, right))
                 )).

% Each is a goal that uses a name of the module, and the error if there is no such name.
name_use(M, ( incval(M:v), getval(M:v, 1) ), 41).
name_use(M, ( incval(M:a(1)), getval(M:a(1), 1) ), 41).
name_use(M, ( shelf_inc(M:s, left of pair), shelf_get(M:s, 0, s(1)) ), 45).
name_use(M, ( store_inc(M:h, k), store_get(M:h, k, 1) ), 45).
name_use(M, ( swapref(M:r, 0, 1), getval(M:r, 1) ), 45).

use_all(Module) :-
    findall(Goal, name_use(Module, Goal, _), Goals),
    maplist(call, Goals).

has_no_names(Module) :-
    forall(name_use(Module, Goal, Number), raises(Goal, _, Number)).

run_in_temporary_module(Module, Goal) :-
    in_temporary_module(Module, true, test_modules:Goal).

make_source(Limit, Contents,
        [":- module(edited, []).", ":- use_module(library(nonlogical)).", Declarations]) :-
    format(string(Declarations),
           ":- local variable(limit, ~q), variable(hits, 0), shelf(s, ~q), store(h).",
           [Limit, Contents]).

:- begin_tests(modules).

test(name_may_be_qualified) :-
    declare_one_of_each(qualified),
    use_all(qualified),
    getval(v, 1)@qualified,
    has_no_names(test_modules).

test(innermost_qualifier_wins, Value == inner) :-
    setval(outer:inner:x, inner),
    getval(x, Value)@inner.

test(qualifier_applies_to_one_call, Value == here) :-
    setval(x, here),
    setval(there:x, there),
    getval(x, Value).

test(qualified_value_is_a_plain_term, Values == [m:t, m:t, [m:t]]) :-
    setval(x, m:t), getval(x, A),
    shelf_create(m:t, Shelf), shelf_get(Shelf, 0, B),
    bag_create(Bag), bag_enter(Bag, m:t), bag_retrieve(Bag, C),
    Values = [A, B, C].

test(array_or_struct_may_be_named_colon, Values == [x, b]) :-
    local((array(2:3), struct(key:value))),
    setval(1:2, x),
    getval(1:2, A),
    shelf_create(a:b, Shelf),
    shelf_get(Shelf, value of (:), B),
    Values = [A, B].

test(declaring_listing_and_erasing, Found == [[a(2), v], [h], [v]]) :-
    local((variable(one:v, 1), one:store(h), variable(two:w))),
    make_local_array(one:a(2)),
    findall(Spec, current_array(one:Spec, [_, local]), Arrays),
    findall(Name, current_store(one:Name), Stores),
    name_to_handle(store, one:h, _),
    erase_array(one:a/1),
    findall(Spec, current_array(one:Spec, [_, local]), Remaining),
    Found = [Arrays, Stores, Remaining].

test(invalid_list_declares_nothing_in_any_module, fail) :-
    raises(local((variable(three:v), array(four:a(0)))), _, 6),
    current_array(three:v, _).

test(temporary_module_erases_its_names) :-
    run_in_temporary_module(job, ( declare_one_of_each(job), use_all(job), setval(job:implicit, 1) )),
    run_in_temporary_module(job, ( has_no_names(job), \+ current_array(job:implicit, _) )),
    run_in_temporary_module(job, ( declare_one_of_each(job), use_all(job) )).

test(temporary_module_erases_its_names_on_failure, forall(member(End, [fail, throw(out)]))) :-
    \+ catch(run_in_temporary_module(job, ( declare_one_of_each(job), End )), out, fail),
    has_no_names(job).

test(temporary_module_of_another_thread_erases_its_names) :-
    declare_one_of_each(permanent),
    run_on_new_thread(run_in_temporary_module(job, declare_one_of_each(job))),
    has_no_names(job),
    use_all(permanent).

test(global_name_outlives_a_temporary_module, Value == 1) :-
    run_in_temporary_module(job, ( global(job:variable(shared)), setval(job:shared, 1) )),
    getval(shared, Value),
    erase_array(shared).

test(reloading_applies_only_changed_declarations, Values == [99, 1, s(0, 0), 1]) :-
    make_source(10, s(0), First),
    make_source(99, s(0, 0), Second),
    with_file(First, File,
              ( load_files(File, []),
                incval(edited:hits), shelf_inc(edited:s, 1), store_inc(edited:h, k),
                write_lines(File, Second),
                load_files(File, [])
              )),
    getval(edited:limit, A), getval(edited:hits, B),
    shelf_get(edited:s, 0, C), store_get(edited:h, k, D),
    Values = [A, B, C, D].

test(temporary_module_erases_its_names_if_setup_fails) :-
    \+ in_temporary_module(job, test_modules:( declare_one_of_each(job), fail ), true),
    has_no_names(job).

test(temporary_module_keeps_its_choice_points, Values == [1, 2]) :-
    findall(Value,
            in_temporary_module(Module, setval(Module:v, 0),
                                ( member(_, [a, b]), incval_and_get(Module:v, Value) )),
            Values).

:- end_tests(modules).
