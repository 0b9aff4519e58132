% No panic reaches Prolog's C code. This needs the library of `make panic-test`.

:- module(test_panics, []).
:- use_module(library(nonlogical)).
:- use_module(library(plunit)).
:- use_module(library(modules)).
:- use_module(support).

create_faulty_handle(When, Handle) :-
    nonlogical_core:create_faulty_handle(When, Handle).

% Calls Store on an object whose drop panics, and leaves that object without a blob.
store_the_only_handle(Store) :-
    run_on_new_thread(( create_faulty_handle(dropped, Handle), call(Store, Handle) )),
    collect_faulty_blobs.

collect_faulty_blobs :-
    run_on_new_thread(bag_create(_)),
    collect_until(count_blobs(nonlogical_handle, 0)).

% Thread caches the name, and so keeps the shelf when the module has ended.
start_sharing_a_shelf(Thread) :-
    local(shelf(job:cached, s(none))),
    store_the_only_handle(shelf_set(job:cached, 1)),
    thread_self(Self),
    thread_create(( shelf_size(job:cached, 1),
                    thread_send_message(Self, cached),
                    thread_get_message(erased)
                  ),
                  Thread),
    thread_get_message(cached).

assert_library_works :-
    setval(after, f(1)),
    getval(after, f(1)).

:- begin_tests(panics).

test(when_a_blob_is_collected) :-
    run_on_new_thread(forall(between(1, 3, _), create_faulty_handle(dropped, _))),
    collect_faulty_blobs,
    assert_library_works.

test(in_a_predicate, Error-Value = error(system_error(dropped), context(setval/2, _))-new) :-
    store_the_only_handle(setval(m:last_owner)),
    catch(setval(m:last_owner, new), Error, true),
    nonvar(Error),
    getval(m:last_owner, Value).

test(when_a_thread_ends_as_the_last_owner, Status == true) :-
    in_temporary_module(job, true, test_panics:start_sharing_a_shelf(Thread)),
    thread_send_message(Thread, erased),
    thread_join(Thread, Status),
    assert_library_works.

test(when_a_blob_is_written) :-
    create_faulty_handle(formatted, Handle),
    \+ catch(format(string(_), "~w", [Handle]), _, fail),
    assert_library_works.

test(failed_check_at_loading_raises_one_exception, Lines == ["nonlogical_load_error(\"injected\")"]) :-
    current_prolog_flag(executable, Prolog),
    run_process(path(env),
                [ 'NONLOGICAL_LOAD_ERROR=injected', Prolog, '-f', none, '--no-packs', '--on-error=status',
                  '-p', 'library=prolog', '-p', 'foreign=target/faulty',
                  '-g', 'catch(use_module(library(nonlogical)), Error, print(Error))', '-t', halt
                ],
                Lines).

:- end_tests(panics).
