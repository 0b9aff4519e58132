% A goal on a record that raises an exception has had no effect, so no job is lost or done twice.

:- module(test_jobs, []).
:- use_module(library(nonlogical)).
:- use_module(library(nonlogical/records)).
:- use_module(library(plunit)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module(library(time)).
:- use_module(support).

create_record(Terms, Record) :-
    record_create(Record),
    maplist(recordz(Record), Terms).

create_jobs(Count, Record) :-
    findall(job(Number), between(1, Count, Number), Jobs),
    create_record(Jobs, Record).

% search_case(Record, Pattern, Goal)
search_case(Record, Pattern, erase(Record, Pattern)).
search_case(Record, Pattern, erase_all(Record, Pattern)).
search_case(Record, Pattern, record_wait_remove(Record, Pattern, 0)).
search_case(Record, Pattern, record_wait_remove(Record, Pattern, block)).

% wait_case(Record, Entries, Wait, Change, Remaining): Change would let Wait succeed.
wait_case(R, [], record_wait_remove(R, _, block), recordz(R, job(1)), [job(1)]).
wait_case(R, [a], record_wait_remove(R, job(_), block), recordz(R, job(1)), [a, job(1)]).
wait_case(R, [], ( dif(X, 0), record_wait_remove(R, X, 100) ), recordz(R, 1), [1]).
wait_case(R, [a], record_wait_append(R, late, block, 1), erase(R, a), []).

stop_case(throw(stop), exception(stop)).
stop_case(thread_exit(told), exited(told)).
stop_case(abort, exception(_)).

% Goal runs in a thread that gets Signal each time that it calls signal_self/0.
with_signal(Signal, Goal, Status) :-
    thread_create(( nb_setval(signal, Signal), Goal ), Thread),
    thread_join(Thread, Status).

signal_self :-
    nb_getval(signal, Signal),
    thread_self(Self),
    thread_create(thread_signal(Self, Signal), Sender),
    thread_join(Sender).

increment_flag(Name, Count) :-
    flag(Name, Before, Before + 1),
    Count is Before + 1.

% A signal or an alarm may come at any time, but it throws only from inside a wait. Once the wait has
% returned, the job is the caller's.
throw_if_waiting :-
    prolog_current_frame(Frame),
    (   member(Wait, [record_wait_remove(_, _, _), record_wait_append(_, _, _, _)]),
        prolog_frame_attribute(Frame, parent_goal, nonlogical_records:Wait)
    ->  throw(stopped)
    ;   true
    ).

retry_if_stopped(Wait) :-
    repeat,
    random_member(Limit, [0.001, 0.01, 1]),
    catch(setup_call_cleanup(alarm(Limit, throw_if_waiting, Alarm), Wait, remove_alarm(Alarm)),
          stopped,
          ( incval(stops), fail )),
    !.

run_worker(Queue, Done) :-
    random_member(Timeout, [block, 0.002]),
    random_member(Job-Before, [_-true, job(_)-true, job(N)-dif(N, none)]),
    Before,
    retry_if_stopped(record_wait_remove(Queue, Job, Timeout)),
    (   Job == job(end)
    ->  true
    ;   bag_enter(Done, Job),
        run_worker(Queue, Done)
    ).

produce(Queue, Jobs) :-
    forall(member(Job, Jobs), retry_if_stopped(record_wait_append(Queue, Job, block, 4))).

send_random_signals(Threads) :-
    repeat,
    random_member(Thread, Threads),
    random_member(Signal, [throw_if_waiting, throw_if_waiting, true]),
    catch(thread_signal(Thread, Signal), error(existence_error(_, _), _), true),
    thread_self(Self),
    thread_get_message(Self, stop, [timeout(0.0002)]),
    !.

run_pool(Jobs, Done, Remaining) :-
    setval(stops, 0),
    record_create(Queue),
    bag_create(Bag),
    length(Workers, 64),
    maplist(thread_create(run_worker(Queue, Bag)), Workers),
    findall(job(end), member(_, Workers), Ends),
    append(Jobs, Ends, All),
    thread_create(produce(Queue, All), Producer),
    thread_create(send_random_signals([Producer|Workers]), Signaller),
    maplist(thread_join, [Producer|Workers]),
    thread_send_message(Signaller, stop),
    thread_join(Signaller),
    bag_dissolve(Bag, Unsorted),
    msort(Unsorted, Done),
    recorded_list(Queue, Remaining).

:- begin_tests(jobs).

test(interrupted_wait_has_no_effect,
     [forall(( wait_case(R, Entries, Wait, Change, Expected), stop_case(Signal, ExpectedStatus) )), Remaining == Expected]) :-
    create_record(Entries, R),
    thread_create(Wait, Thread),
    sleep(0.07),
    thread_signal(Thread, Signal),
    Change,
    thread_join(Thread, Status),
    assertion(subsumes_term(ExpectedStatus, Status)),
    recorded_list(R, Remaining).

test(signal_during_woken_goals_leaves_the_job,
     [forall(( search_case(R, job(X), Search), stop_case(Signal, ExpectedStatus) )), Remaining == [job(1)]]) :-
    create_jobs(1, R),
    with_signal(Signal, ( freeze(X, signal_self), Search ), Status),
    assertion(subsumes_term(ExpectedStatus, Status)),
    recorded_list(R, Remaining).

test(signal_ends_a_search_immediately, [forall(search_case(R, job(X), Search)), Tried == 500]) :-
    create_jobs(2000, R),
    flag(tried, _, 0),
    with_signal(throw(stop), ( freeze(X, ( increment_flag(tried, 500), signal_self, fail )), Search ), exception(stop)),
    flag(tried, Tried, 0).

test(returning_handlers_do_not_starve_a_search, [forall(search_case(R, job(X), Search)), Count == 99]) :-
    create_jobs(100, R),
    with_signal(true, ( freeze(X, ( signal_self, X == 100 )), Search ), true),
    recorded_count(R, Count).

test(blocked_signal_does_not_starve_a_search, [forall(search_case(R, job(2000), Search)), Count == 1999]) :-
    create_jobs(2000, R),
    with_signal(true, sig_atomic(( signal_self, Search )), true),
    recorded_count(R, Count).

% A request to collect garbage is a signal too, and would start the search again.
test(waiter_tests_each_entry_once, Tried == 1000) :-
    create_jobs(1000, R),
    garbage_collect,
    flag(tried, _, 0),
    freeze(X, ( increment_flag(tried, _), fail )),
    \+ record_wait_remove(R, job(X), 0.3),
    flag(tried, Tried, 0).

test(job_whose_goal_succeeds_once_is_not_lost, Found == [job(1), other]) :-
    create_jobs(1, R),
    flag(claims, _, 0),
    freeze(X, ( increment_flag(claims, 1), recorda(R, other) )),
    ( erase(R, job(X)) -> Taken = [job(X)] ; Taken = [] ),
    recorded_list(R, Remaining),
    append(Taken, Remaining, All),
    sort(0, @>=, All, Found).

test(woken_goal_that_prepends_does_not_starve, X == 1) :-
    create_jobs(1, R),
    freeze(X, ( X == 1, recorda(R, job(2)) )),
    erase(R, job(X)),
    \+ recorded(R, job(1)).

test(erase_all_runs_constraints_and_binds_nothing, Remaining == [job(2)]) :-
    create_jobs(600, R),
    dif(X, 2),
    erase_all(R, job(X)),
    var(X),
    recorded_list(R, Remaining).

test(pool_runs_each_job_once, Done-Remaining == Jobs-[]) :-
    findall(job(Number), between(1, 5000, Number), Jobs),
    run_pool(Jobs, Done, Remaining),
    getval(test_jobs:stops, Stops),
    assertion(Stops > 0).

test(alarm_during_woken_goals_leaves_the_job,
     [forall(search_case(R, job(X), Search)), Remaining == [job(1)]]) :-
    create_jobs(1, R),
    freeze(X, sleep(0.3)),
    thread_create(call_with_time_limit(0.05, Search), Thread),
    thread_join(Thread, exception(_)),
    recorded_list(R, Remaining).

:- end_tests(jobs).
