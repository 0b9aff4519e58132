% swipl bench.pl [--threads=1,2,8]
%
% Times library(nonlogical) and SWI-Prolog's own predicates alternately, and prints a Markdown table.
% A figure is the median of the runs. A run measures every row, and takes the median of its rounds.

:- use_module(library(nonlogical)).
:- use_module(library(nonlogical/records), [record_wait_append/4, record_wait_remove/3, recorded_count/2]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(main)).
:- use_module(library(pairs)).

:- initialization(main, main).

:- dynamic fact/1, memo_trie/1.
:- local array(cells(64), integer), store(entries), record(jobs).
:- message_queue_create(_, [alias(jobs), max_size(1024)]).

run_count(3).
round_count(5).

% row(Title, Ours, BaselineTitle, Baseline)
row('`incval/1` of a variable', incval, '`flag/3`', flag).
row('`incval/1` of 64 elements', elements, '`flag/3`', flags(63)).
row('`store_inc/2` of 1,024 keys', store_inc, '`flag/3`', flags(1023)).
row('`setval/2` of an atom', set_atom, '`set_flag/2`', flag_atom).
row('`getval/2` of an integer', get_integer, '`get_flag/2`', get_flag).
row('`getval_cost/2`', get_cost, '`get_flag/2`', get_flag).
row('`setval/2` of 20 nodes', set(small), '`recordz/3`, `erase/1`', record(small)).
row('`setval/2` of 1,000 integers', set(list), '`recordz/3`, `erase/1`', record(list)).
row('`getval/2` of 20 nodes', get(small), 'a dynamic fact', fact).
row('`getval/2` of 20 nodes', get(small), '`recorded/2`', recorded(small)).
row('`getval/2` of 100 open terms', get(open), '`recorded/2`', recorded(open)).
row('`store_get/3` in a memo table', store_get, '`trie_lookup/3`', trie_lookup).
row('a bag of 50 terms of 20 nodes', bag, '`findall/3`', findall).
row('a job through a record', queue, 'a message queue', messages).

% sample(Kind, Term, Thousands): that many thousand iterations with Term take about a tenth of a second.
sample(small, tour(1234, [amsterdam, berlin, cork, dublin], leg(3, 4, 4.5), cost(17, 29), open, done), 100).
sample(list, List, 2) :- numlist(1, 1000, List).
sample(open, List, 20) :- findall(task(N, _, "todo"), between(1, 100, N), List).

memo_entry(distance(From, home), km(From)) :-
    between(0, 1023, From).

% workload(Name, Thousands, Prepare, Loop, Total, Check): each thread runs that many thousand iterations
% N of Loop, after the part before its `->`, if any. Check must hold after Total iterations in all.
workload(incval, 1000, setval(count, 0), _^incval(count), Total, getval(count, Total)).
workload(flag, 100, set_flag(count, 0), _^flag(count, Old, Old + 1), Total, get_flag(count, Total)).
workload(elements, 500, forall(between(0, 63, I), setval(cells(I), 0)),
     N^( Key is N /\ 63, incval(cells(Key)) ),
     Total, aggregate_all(sum(Count), ( between(0, 63, J), getval(cells(J), Count) ), Total)).
workload(flags(Last), 100, forall(between(0, Last, I), set_flag(I, 0)),
     N^( Key is N /\ Last, flag(Key, Old, Old + 1) ),
     Total, aggregate_all(sum(Count), ( between(0, Last, J), get_flag(J, Count) ), Total)).
workload(store_inc, 500, store_erase(entries), N^( Key is N /\ 1023, store_inc(entries, Key) ),
     Total, ( stored_keys_and_values(entries, Pairs), pairs_values(Pairs, Counts),
              sum_list(Counts, Total) )).
workload(set_atom, 500, setval(phase, none), _^setval(phase, finished), _, getval(phase, finished)).
workload(flag_atom, 500, set_flag(phase, none), _^set_flag(phase, finished), _, get_flag(phase, finished)).
workload(set(Kind), Thousands, setval(best, none), _^( sample(Kind, Term, _) -> setval(best, Term) ),
     _, ( getval(best, Best), Best =@= Sample )) :-
    sample(Kind, Sample, Thousands).
workload(record(Kind), Thousands, replace_record(none),
     _^( sample(Kind, Term, _) -> recordz(best, Term, Record), erase(Record) ),
     _, findall(Remaining, recorded(best, Remaining), [none])) :-
    sample(Kind, _, Thousands).
workload(get_integer, 500, setval(count, 7), _^getval(count, _), _, getval(count, 7)).
workload(get_cost, 500, setval(best, 7-List), _^getval_cost(best, _), _, getval_cost(best, 7)) :-
    sample(list, List, _).
workload(get_flag, 500, set_flag(count, 7), _^get_flag(count, _), _, get_flag(count, 7)).
workload(get(Kind), Thousands, setval(best, Term), _^( getval(best, Copy), nonvar(Copy) ),
     _, ( getval(best, Read), Read =@= Term )) :-
    sample(Kind, Term, Thousands).
workload(fact, 300, replace_fact(Term), _^( fact(Copy), nonvar(Copy) ), _, fact(Term)) :-
    sample(small, Term, _).
workload(recorded(Kind), Thousands, replace_record(Term), _^( recorded(best, Copy), nonvar(Copy) ),
     _, ( recorded(best, Read), Read =@= Term )) :-
    sample(Kind, Term, Thousands).
workload(store_get, 300, ( store_erase(entries), forall(memo_entry(Key, Value), store_set(entries, Key, Value)) ),
     N^( From is N /\ 1023, store_get(entries, distance(From, home), _) ),
     _, store_get(entries, distance(5, home), km(5))).
workload(trie_lookup, 300, create_memo_trie,
     N^( memo_trie(Trie) -> From is N /\ 1023, trie_lookup(Trie, distance(From, home), _) ),
     _, ( memo_trie(Full), trie_lookup(Full, distance(5, home), km(5)) )).
workload(bag, 2, true, _^( sample(small, Term, _) -> collect_in_a_bag(Term, _) ),
     _, ( collect_in_a_bag(x, List), collect_with_findall(x, List) )).
workload(findall, 2, true, _^( sample(small, Term, _) -> collect_with_findall(Term, _) ),
     _, ( collect_with_findall(x, List), length(List, 50) )).
workload(queue, 50, true,
     N^( record_wait_append(jobs, job(N, a), block, 1024), record_wait_remove(jobs, job(_, _), block) ),
     _, recorded_count(jobs, 0)).
workload(messages, 50, true,
     N^( thread_send_message(jobs, job(N, a)), thread_get_message(jobs, job(_, _)) ),
     _, message_queue_property(jobs, size(0))).

collect_in_a_bag(Term, List) :-
    bag_create(Bag),
    (   between(1, 50, _), bag_enter(Bag, Term), fail
    ;   bag_dissolve(Bag, List)
    ).

collect_with_findall(Term, List) :-
    findall(Term, between(1, 50, _), List).

replace_fact(Term) :- retractall(fact(_)), assertz(fact(Term)).

replace_record(Term) :-
    forall(recorded(best, _, Record), erase(Record)),
    recorda(best, Term).

create_memo_trie :-
    trie_new(Trie),
    forall(memo_entry(Key, Value), trie_insert(Trie, Key, Value)),
    retractall(memo_trie(_)),
    assertz(memo_trie(Trie)).

% Each loop is a compiled clause of loop/1, which fails when it is done.
term_expansion(loops, Clauses) :-
    findall(( loop(Workload) :- Setup, between(1, Iterations, N), Body, fail ),
            ( setof(Name, T^O^BT^B^( row(T, O, BT, B), member(Name, [O, B]) ), Workloads),
              member(Workload, Workloads),
              workload(Workload, Thousands, _, N^Loop, _, _),
              Iterations is 1000 * Thousands,
              ( Loop = ( Setup -> Body ) -> true ; Setup-Body = true-Loop )
            ),
            Clauses).

loops.

% Rate is in iterations a second, summed over the threads.
measure_rate(Workload, ThreadCount, Rate) :-
    once(workload(Workload, Thousands, Prepare, _, Total, Check)),
    call(Prepare),
    length(Ids, ThreadCount),
    get_time(Start),
    maplist(thread_create(\+ loop(Workload)), Ids),
    maplist(thread_join, Ids),
    get_time(End),
    Total is 1000 * Thousands * ThreadCount,
    (   call(Check)
    ->  Rate is Total / (End - Start)
    ;   throw(error(assertion_failed(Check), _))
    ).

get_median(Numbers, Median) :-
    msort(Numbers, Sorted),
    length(Sorted, Length),
    Middle is Length // 2,
    nth0(Middle, Sorted, Median).

% Result is Nanoseconds-Ratio: our time for an iteration, and our rate over the baseline's.
compare_rates(Ours, Baseline, ThreadCount, Result) :-
    round_count(Rounds),
    findall(Nanoseconds-Ratio,
            ( between(1, Rounds, _),
              measure_rate(Ours, ThreadCount, OurRate),
              measure_rate(Baseline, ThreadCount, BaselineRate),
              Nanoseconds is 1.0e9 / OurRate,
              Ratio is OurRate / BaselineRate
            ),
            Results),
    get_medians(Results, Result).

get_medians(Pairs, Key-Value) :-
    pairs_keys_values(Pairs, Keys, Values),
    get_median(Keys, Key),
    get_median(Values, Value).

% Text is the median ratio, with its range over the runs.
format_ratio(Measured, Key, Nanoseconds, Text) :-
    findall(Result, member(Key-Result, Measured), Results),
    get_medians(Results, Nanoseconds-Ratio),
    aggregate_all(min(R)-max(R), member(_-R, Results), Lowest-Highest),
    format(string(Text), "~2f (~2f to ~2f)", [Ratio, Lowest, Highest]).

opt_type(threads, threads, atom).
opt_help(threads, "Comma-separated thread counts. By default they double up to all cores").
opt_meta(threads, 'COUNTS').

main(Arguments) :-
    argv_options(Arguments, Positional, Options),
    (   Positional == [],
        get_thread_counts(Options, ThreadCounts)
    ->  measure_all(ThreadCounts, Measured),
        print_table(ThreadCounts, Measured)
    ;   format(user_error, "expected --threads with thread counts from 1 to 1024, such as 1,2,8, found ~w~n",
               [Arguments]),
        halt(2)
    ).

get_thread_counts(Options, ThreadCounts) :-
    (   memberchk(threads(Text), Options)
    ->  atomic_list_concat(Fields, ',', Text),
        maplist(parse_thread_count, Fields, Counts)
    ;   current_prolog_flag(cpu_count, CoreCount),
        MaxExponent is msb(CoreCount),
        findall(Count, ( between(0, MaxExponent, Exponent), Count is 2 ** Exponent ; Count = CoreCount ), Counts)
    ),
    sort(Counts, ThreadCounts).

parse_thread_count(Field, Count) :-
    atom_number(Field, Count),
    integer(Count),
    between(1, 1024, Count).

measure_all(ThreadCounts, Measured) :-
    run_count(RunCount),
    findall(key(Ours, Baseline, ThreadCount)-Result,
            ( between(1, RunCount, Run),
              format(user_error, "run ~d of ~d~n", [Run, RunCount]),
              row(_, Ours, _, Baseline),
              member(ThreadCount, ThreadCounts),
              compare_rates(Ours, Baseline, ThreadCount, Result)
            ),
            Measured).

% The time is that of the first thread count.
print_table(ThreadCounts, Measured) :-
    format("| operation | ns | baseline |"),
    forall(member(Count, ThreadCounts),
           ( Count == 1 -> format(" ratio, 1 thread |") ; format(" ratio, ~d threads |", [Count]) )),
    format("~n|---|--:|---|"),
    forall(member(_, ThreadCounts), format("--:|")),
    nl,
    forall(row(Title, Ours, BaselineTitle, Baseline),
           ( findall(Nanoseconds-Text,
                     ( member(Count, ThreadCounts),
                       format_ratio(Measured, key(Ours, Baseline, Count), Nanoseconds, Text)
                     ),
                     Columns),
             pairs_keys_values(Columns, [FirstNanoseconds|_], Texts),
             Rounded is round(FirstNanoseconds),
             atomic_list_concat(Texts, ' | ', Ratios),
             format("| ~w | ~D | ~w | ~w |~n", [Title, Rounded, BaselineTitle, Ratios])
           )).
