:- module(test_threads, []).
:- use_module(library(nonlogical)).
:- use_module(library(plunit)).
:- use_module(library(lists)).
:- use_module(library(yall)).
:- use_module(support).

:- local array(each(2), integer), shelf(counter, t(0)), store(counts).

increment_all(_) :-
    forall(between(1, 20 000, Step),
           ( incval(total), addval(each(1), 2), shelf_inc(counter, 1),
             Key is Step mod 10,
             store_inc(counts, Key)
           )).

get_totals([Total, Element, Slot, Entry]) :-
    setval(total, 0),
    run_in_threads(8, increment_all),
    getval(total, Total),
    getval(each(1), Element),
    shelf_get(counter, 1, Slot),
    store_get(counts, 3, Entry).

:- local variable(boxed).

replace_terms(_) :-
    forall(between(1, 2000, _),
           once(( repeat,
                  getval(boxed, box(Old)),
                  New is Old + 1,
                  test_and_setval(boxed, box(Old), box(New))
                ))).

:- begin_tests(threads).

test(eight_threads_reach_exact_totals, Totals == [160 000, 320 000, 160 000, 16 000]) :-
    get_totals(Totals).

test(eight_threads_get_distinct_tickets, Sorted == Expected) :-
    setval(ticket, 0),
    bag_create(Bag),
    run_in_threads(8, {Bag}/[_]>>forall(between(1, 1000, _),
                                    ( incval_and_get(ticket, Ticket), bag_enter(Bag, Ticket) ))),
    bag_dissolve(Bag, Tickets),
    msort(Tickets, Sorted),
    numlist(1, 8000, Expected).

test(eight_threads_replace_a_term_exactly, Final == box(16 000)) :-
    setval(boxed, box(0))@test_threads,
    run_in_threads(8, replace_terms),
    getval(boxed, Final)@test_threads.

test(value_outlives_its_thread, Value == left("behind", 'by a thread')) :-
    thread_create(setval(survivor, left("behind", 'by a thread')), Thread),
    thread_join(Thread),
    getval(survivor, Value).

test(engine_may_move_between_threads, Next == 3) :-
    setval(moves, 0),
    engine_create(Count, ( repeat, incval_and_get(moves, Count) ), Engine),
    engine_next(Engine, 1),
    thread_create(engine_next(Engine, 2), Thread),
    thread_join(Thread),
    engine_next(Engine, Next),
    engine_destroy(Engine).

test(thread_may_end_as_the_last_owner_of_a_blob) :-
    thread_self(Self),
    thread_create(( mutex_create(Mutex), setval(last_owner, Mutex), getval(last_owner, _),
                    thread_send_message(Self, stored), thread_get_message(erased)
                  ),
                  Thread),
    thread_get_message(stored),
    erase_array(last_owner),
    thread_send_message(Thread, erased),
    thread_join(Thread, true).

test(exit_hook_may_store, Value == last(words)) :-
    thread_create(setval(from_exit_hook, none), Thread, [at_exit(setval(from_exit_hook, last(words)))]),
    thread_join(Thread),
    getval(from_exit_hook, Value).

test(thread_and_engine_created_before_loading, Lines == ["2"]) :-
    run_swipl([ '-g', 'thread_create((thread_get_message(G), G), T), \c
                       engine_create(x, incval(n), E), \c
                       use_module(library(nonlogical)), setval(n, 0), \c
                       thread_send_message(T, incval(n)), thread_join(T), engine_next(E, _), \c
                       getval(n, N), print(N)',
                '-t', halt
              ],
              Lines).

test(queens_example, Lines == ["solutions: 92"]) :-
    run_swipl(['-g', 'consult(\'examples/queens.pl\'), main([\'8\']), halt'], Lines).

:- end_tests(threads).
