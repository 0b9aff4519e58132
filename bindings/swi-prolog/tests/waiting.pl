% Waits end at a change, at their timeout, and at a signal.

:- module(test_waiting, []).
:- use_module(library(nonlogical)).
:- use_module(library(nonlogical/records)).
:- use_module(library(plunit)).
:- use_module(library(lists)).
:- use_module(library(time)).
:- use_module(support).

:- local variable(state, idle), shelf(box, box(idle)), record(queue).

% wait_case(Wait, New, Change): Wait lasts until Change, and binds New.
wait_case(getval_wait(state, idle, New, Timeout), New, setval(state, done)) :-
    member(Timeout, [block, 1000, 1.0e3, 2001r2, 1.0Inf, 100 000 000 000 000 000 000]).
wait_case(shelf_wait(box, 1, idle, New, block), New, shelf_set(box, 1, done)).
wait_case(record_wait_remove(queue, job(New), Timeout), New, recordz(queue, job(done))) :-
    member(Timeout, [block, 1000]).
wait_case(( dif(Job, idle), record_wait_remove(queue, Job, block) ), Job, recorda(queue, done)).
wait_case(( record_wait_append(queue, done, block, 1), erase(queue, New) ), New, erase(queue, idle)).

reset_objects :-
    setval(state, idle),
    shelf_set(box, 1, idle),
    rerecord(queue, idle).

% Goal is likely to be asleep when this returns. The tests hold either way.
start_waiter(Goal, Thread) :-
    reset_objects,
    thread_self(Self),
    thread_create(( thread_send_message(Self, started), Goal ), Thread),
    thread_get_message(started),
    sleep(0.07).

% Signals a thread that is very likely asleep in Wait.
signal_waiter(Wait, Signal, Status) :-
    start_waiter(Wait, Thread),
    sleep(0.2),
    thread_signal(Thread, Signal),
    thread_join(Thread, Status).

% replacement_case(Declare, Wait, Replace, Number): after Replace the name means another object.
replacement_case(local(variable(v, 0)), getval_wait(v, 0, _, 20), ( erase_array(v), local(variable(v, 1)) ), 41).
replacement_case(local(array(a(2), integer)), getval_wait(a(1), 0, _, 20), ( erase_array(a/1), local(array(a(2))) ), 41).
replacement_case(local(shelf(s, s(0))), shelf_wait(s, 1, 0, _, 20),
         ( name_to_handle(shelf, s, S), shelf_abolish(S), local(shelf(s, s(1))) ), 40).

wait_too_long(Wait) :-
    reset_objects,
    call_with_time_limit(0.1, Wait).

:- begin_tests(waiting).

test(change_ends_a_wait, [forall(wait_case(Wait, New, Change)), Status == true]) :-
    start_waiter(( Wait, New == done ), Thread),
    test_waiting:Change,
    thread_join(Thread, Status).

test(wait_fails_no_sooner_than_its_timeout, forall(member(Timeout, [0, 0.01, 0.12, 1r8]))) :-
    setval(unchanged, 0),
    get_time(Start),
    \+ getval_wait(unchanged, 0, _, Timeout),
    get_time(End),
    End - Start >= Timeout - 0.001.

test(nonunifying_value_ends_a_wait, fail) :-
    setval(changed, 1),
    getval_wait(changed, 0, 2, block).

test(name_may_be_qualified, New == 1) :-
    setval(other:changed, 1),
    getval_wait(other:changed, 0, New, block).

test(error_names_the_predicate, Indicator == getval_wait/4) :-
    catch(getval_wait(missing, 0, _, block),
          error(existence_error(variable, missing), context(Indicator, _)),
          true).

test(erasing_ends_a_wait, Status == true) :-
    setval(test_waiting:erased, 0),
    start_waiter(raises(getval_wait(erased, 0, _, block), existence_error(variable, erased), 41), Thread),
    erase_array(test_waiting:erased),
    thread_join(Thread, Status).

% A signal makes both changes between two of the waiter's sleeps.
test(wait_stays_with_its_object, [forall(replacement_case(Declare, Wait, Replace, Number)), Status == true]) :-
    test_waiting:Declare,
    signal_waiter(raises(Wait, _, Number), Replace, Status).

test(wait_stays_with_a_hidden_variable, Status == true) :-
    global(variable(global_name)),
    setval(global_name, 0),
    signal_waiter(getval_wait(hiding:global_name, 0, seen, 20),
              ( local(variable(hiding:global_name, wrong)), setval(global_name, seen) ),
              Status),
    erase_array(global_name).

test(wait_stays_with_a_hidden_record, Status == true) :-
    global(record(global_name/1)),
    signal_waiter(( dif(Any, 1), record_wait_remove(hiding:global_name(Any), seen, 20) ),
              ( local(record(hiding:global_name/1)), recordz(global_name(_), seen) ),
              Status).

test(equal_term_is_not_a_change, Status == true) :-
    setval(test_waiting:route, [a, b, c]),
    signal_waiter(getval_wait(route, [a, b, c], [z], block),
              ( setval(route, [a, b, c]),
                thread_create(( forall(between(1, 20, _), ( setval(route, [a, b, c]), sleep(0.005) )),
                                setval(route, [z])
                              ),
                              _, [detached(true)])
              ),
              Status).

test(signal_may_throw, [forall(wait_case(Wait, _, _)), Status == exception(stop)]) :-
    start_waiter(Wait, Thread),
    thread_signal(Thread, throw(stop)),
    thread_join(Thread, Status).

test(signal_may_end_the_thread, [forall(wait_case(Wait, _, _)), Status == exited(told)]) :-
    start_waiter(Wait, Thread),
    thread_signal(Thread, thread_exit(told)),
    thread_join(Thread, Status).

test(signal_may_make_the_change, Status == true) :-
    start_waiter(getval_wait(state, idle, done, block), Thread),
    thread_signal(Thread, setval(test_waiting:state, done)),
    thread_join(Thread, Status).

test(time_limit_ends_a_wait, forall(wait_case(Wait, _, _))) :-
    catch(( wait_too_long(Wait), fail ), Error, true),
    functor(Error, time_limit_exceeded, _).

test(alarm_may_end_the_thread, [forall(wait_case(Wait, _, _)), Status == exited(told)]) :-
    start_waiter(( alarm(0.1, thread_exit(told), _, [remove(true)]), Wait ), Thread),
    thread_join(Thread, Status).

test(interrupt_ends_a_wait, Lines == ["int"]) :-
    run_swipl([ '-g', 'use_module(library(nonlogical)), use_module(library(process))',
                '-g', 'setval(v, 0), on_signal(int, _, throw), current_prolog_flag(pid, Self), \c
                       thread_create((sleep(0.1), process_kill(Self, int)), _, [detached(true)]), \c
                       catch(getval_wait(v, 0, _, block), error(signal(Name, _), _), write(Name))',
                '-t', halt
              ],
              Lines).

% Prolog gives up on a thread that does not end, and then its exit hook never runs.
test(halt_ends_a_wait, Lines == ["ended", "ended"]) :-
    run_swipl([ '-g', 'use_module(library(nonlogical)), use_module(library(nonlogical/records))',
                '-g', 'setval(v, 0), record_create(Q), \c
                       thread_create(record_wait_remove(Q, _, block), _, [at_exit(writeln(ended))]), \c
                       thread_create(getval_wait(v, 0, _, block), _, [at_exit(writeln(ended))]), \c
                       sleep(0.1)',
                '-t', halt
              ],
              Lines).

:- end_tests(waiting).
