% Runs the parallel search of docs/swi-prolog.md, from the text of that page.

:- module(test_manual, []).
:- use_module(library(nonlogical)).
:- use_module(library(plunit)).
:- use_module(library(aggregate)).
:- use_module(library(lists)).
:- use_module(library(readutil)).
:- use_module(library(time)).
:- use_module(support).

% Block is the first code block in the manual that contains Text.
get_code_block(Text, Block) :-
    getenv('NONLOGICAL_CASES', Cases),
    atom_concat(Cases, '/../../docs/swi-prolog.md', Manual),
    read_file_to_string(Manual, Page, [encoding(utf8)]),
    atomic_list_concat(Parts, '```', Page),
    member(Part, Parts),
    sub_atom(Part, _, _, _, Text),
    sub_string(Part, _, 1, After, "\n"),
    !,
    sub_string(Part, _, After, 0, Block).

% Loads the search as Module. Clauses come before those of its solve/1.
load_search(Module, Clauses) :-
    get_code_block("shortest_route(Start", Program),
    append([":- discontiguous solve/1."|Clauses], [Program], Lines),
    capture_messages(load_text(Module, Lines), []).

% The time limit turns a hang into a failed test.
run_jobs(Module, Jobs, WorkerCount) :-
    call_with_time_limit(60, Module:run_jobs(Jobs, WorkerCount)).

get_route_length([_], 0) :- !.
get_route_length([X0-Y0, X-Y|Route], Length) :-
    get_route_length([X-Y|Route], Rest),
    Length is Rest + abs(X - X0) + abs(Y - Y0).

worker_count(1).
worker_count(4).

:- begin_tests(manual).

test(search_finds_the_documented_route, [forall(worker_count(WorkerCount)), Length == Shortest]) :-
    load_search(route_search, []),
    get_code_block("?- shortest_route(", Session),
    split_string(Session, "\n", "?- \n", [Query, Answer|_]),
    term_string(shortest_route(Start, Points, _, _), Query),
    term_string(_ = Shortest, Answer),
    aggregate_all(min(Any), ( permutation(Points, Order), get_route_length([Start|Order], Any) ), Shortest),
    route_search:shortest_route(Start, Points, WorkerCount, Length-Route),
    get_route_length(Route, Length).

test(pool_ends_without_a_first_job, forall(worker_count(WorkerCount))) :-
    load_search(no_jobs, []),
    run_jobs(no_jobs, [], WorkerCount).

test(pool_ends_if_a_job_leaves_a_choice_point_or_fails, [forall(worker_count(WorkerCount)), Count == 4]) :-
    load_search(choice_points,
                ["solve(twice) :- member(_, [a, b]), incval(solved).", "solve(never) :- !, fail."]),
    setval(choice_points:solved, 0),
    run_jobs(choice_points, [twice, never, twice], WorkerCount),
    getval(choice_points:solved, Count).

test(pool_rethrows_an_error_and_can_run_again, [forall(worker_count(WorkerCount)), Error == job_error]) :-
    load_search(throwing, ["solve(throw) :- sleep(0.1), throw(job_error)."]),
    catch(run_jobs(throwing, [other, throw, other], WorkerCount), Error, true),
    run_jobs(throwing, [other], WorkerCount).

:- end_tests(manual).
