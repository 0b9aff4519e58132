% What the conformance cases cannot test in records: threads, constraints and stack overflows.

:- module(test_records, []).
:- use_module(library(nonlogical)).
:- use_module(library(nonlogical/records)).
:- use_module(library(plunit)).
:- use_module(library(apply)).
:- use_module(library(clpfd)).
:- use_module(library(lists)).
:- use_module(library(modules)).
:- use_module(support).

create_record(Terms, Record) :-
    record_create(Record),
    maplist(recordz(Record), Terms).

% removal_case(Record, Term, Goal)
removal_case(Record, Term, erase(Record, Term)).
removal_case(Record, Term, record_wait_remove(Record, Term, block)).
removal_case(Record, Term, record_wait_remove(Record, Term, 0)).

sample_value(point{x:1, y:[a]}).
sample_value(Cyclic) :- Cyclic = [a|Cyclic].
sample_value(f(X, X)) :- dif(X, 1).
sample_value(X) :- X in 1..5.
sample_value(7-[_, "text"]).

% addition_case(Record, Term, Add), read_case(Record, Copy, Read)
addition_case(R, T, Add) :-
    member(Add, [ record(R, T), recorda(R, T), recordz(R, T, _), rerecord(R, T),
                  record_wait_append(R, T, block, 1)
                ]).
read_case(R, C, Read) :-
    (   removal_case(R, C, Read)
    ;   member(Read, [ recorded(R, C), recorded_list(R, [C]),
                       ( recorded(R, _, Ref), referenced_record(Ref, C), recorded(R, _, Ref) )
                     ])
    ).

% Four threads fill a queue of at most 8, and four drain it, one of them with a constraint.
fill_or_drain(Queue, _, Worker) :-
    Worker =< 4,
    !,
    forall(between(1, 2000, Step),
           ( Job is 4 * Step - Worker + 1,
             record_wait_append(Queue, job(Job, [_]), block, 8),
             recorded_count(Queue, Count),
             Count =< 8
           )).
fill_or_drain(Queue, Bag, Worker) :-
    forall(between(1, 2000, _),
           ( ( Worker == 8 -> dif(Job, none) ; true ),
             record_wait_remove(Queue, job(Job, _), block),
             bag_enter(Bag, Job)
           )).

% Result is the outcome when a thread with a small stack removes a list of Length elements.
get_removal_result(Length, Result) :-
    numlist(1, Length, List),
    create_record([List], Record),
    removal_case(Record, Pattern, Remove),
    member(Before, [true, length(Pattern, Length)]),
    rerecord(Record, List),
    thread_create(( Before, Remove ), Thread, [stack_limit(1 000 000)]),
    thread_join(Thread, Status),
    recorded_count(Record, Count),
    (   Status-Count = true-0
    ->  Result = taken
    ;   Status-Count = exception(error(resource_error(_), _))-1
    ->  Result = kept
    ;   Result = lost(Length, Status)
    ).

:- begin_tests(records).

test(entry_may_be_any_term, Wrong == []) :-
    findall(Add-Read,
            ( sample_value(Term), addition_case(Record, Term, Add), read_case(Record, Copy, Read),
              \+ ( record_create(Record), Add, Read, Copy =@= Term )
            ),
            Wrong).

test(key_may_have_any_arguments, List == [a, b]) :-
    dif(X, 1),
    recordz(edge(X, p{}), a),
    recordz(test_records:edge(_, _), elsewhere),
    Cyclic = edge(Cyclic, 1),
    recordz(Cyclic, b),
    recorded_list(edge(1, 2), List).

test(constraint_on_the_pattern_selects, [forall(removal_case(R, job(X), Remove)), X-Remaining == 7-[job(1), job(9)]]) :-
    create_record([job(1), job(7), job(9)], R),
    X #> 5,
    Remove,
    recorded_list(R, Remaining).

test(constraint_on_an_entry_selects, [forall(removal_case(R, job(7, Name), Remove)), Name-Count == high-1]) :-
    Low #< 5, High #> 5,
    create_record([job(Low, low), job(High, high)], R),
    Remove,
    recorded_count(R, Count).

test(constraint_that_rejects_all_removes_none, Remaining == [a]) :-
    create_record([a], Record),
    dif(X, a),
    \+ erase(Record, X),
    \+ record_wait_remove(Record, X, 0.01),
    recorded_list(Record, Remaining).

test(woken_goal_runs_once_and_may_use_the_library, [forall(removal_case(R, X, Remove)), Runs == 1]) :-
    create_record([a], R),
    setval(runs, 0),
    garbage_collect,                    % a request for it is a signal, which repeats the unification
    freeze(X, incval(runs)),
    Remove,
    getval(runs, Runs).

test(woken_goal_that_throws_removes_nothing, [forall(removal_case(R, X, Remove)), Remaining == [a]]) :-
    create_record([a], R),
    freeze(X, throw(out)),
    catch(( Remove, fail ), out, true),
    recorded_list(R, Remaining).

test(woken_goal_may_remove_the_entry, X == b) :-
    create_record([a, b], Record),
    freeze(X, ignore(erase(Record, a))),
    erase(Record, X).

test(partial_match_leaves_no_binding, X == 2) :-
    create_record([f(1, a), f(2, b)], Record),
    erase(Record, f(X, b)).

test(last_entry_leaves_no_choice_point, Deterministic == true) :-
    create_record([a, b], Record),
    call_cleanup(recorded(Record, b), Deterministic = true).

test(eight_threads_get_each_entry_once, Sorted == Expected) :-
    record_create(Queue),
    bag_create(Bag),
    run_in_threads(8, fill_or_drain(Queue, Bag)),
    bag_dissolve(Bag, Jobs),
    msort(Jobs, Sorted),
    numlist(1, 8000, Expected).

test(stack_overflow_loses_nothing, Results == [kept, taken]) :-
    setof(Result,
          Step^Length^( between(1, 22, Step), Length is 2000 * Step, get_removal_result(Length, Result) ),
          Results).

test(temporary_module_erases_its_records, Count == 0) :-
    in_temporary_module(job, true, test_records:recordz(job:k, a)),
    recorded_count(job:k, Count).

test(unknown_queue, Indicator == record_wait_remove/3) :-
    catch(record_wait_remove(missing, _, block),
          error(existence_error(record, missing), context(Indicator, _)),
          true).

:- end_tests(records).
