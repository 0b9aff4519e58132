% swipl differential.pl EARLIER CURRENT SEEDS
%
% Runs seeded random programs on two built packs, each in a process of its own. Every step must give
% the same answer on both, and the current pack must not need far more stack or memory.

:- module(test_differential, []).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(process)).
:- use_module(library(random)).
:- use_module(library(readutil)).
:- use_module(library(terms)).
:- use_module(library(yall)).

:- initialization(main, main).

step_count(60).

% Stacks grow by doubling, so these factors are generous.
exceeds_limit(stack, Earlier, Current) :- Current > 4 * Earlier + 500 000.
exceeds_limit(memory, Earlier, Current) :- Current > 4 * Earlier + 4 000 000.

main :-
    current_prolog_flag(argv, Arguments),
    (   Arguments = [run, Pack, Text]
    ->  term_to_atom(Seed-Skipped, Text),
        run(Pack, Seed, Skipped)
    ;   Arguments = [Earlier, Current, Text],
        atom_number(Text, Seeds),
        findall(x, ( between(1, Seeds, Seed), difference(Earlier, Current, Seed, What),
                     format("seed ~d: ~q~n", [Seed, What])
                   ),
                Differences),
        length(Differences, Count),
        format("~d differences in ~d programs~n", [Count, Seeds]),
        Count =:= 0
    ).

% A step that the earlier pack rejected has changed nothing, so the current one skips it.
difference(EarlierPack, CurrentPack, Seed, Step-What) :-
    get_results(EarlierPack, Seed-[], Earlier),
    findall(Number, nth1(Number, Earlier, result(rejected, _, _)), Skipped),
    get_results(CurrentPack, Seed-Skipped, Current),
    program(Seed, Steps),
    nth1(Number, Steps, Step),
    \+ memberchk(Number, Skipped),
    nth1(Number, Earlier, result(Answer0, Stack0, Memory0)),
    nth1(Number, Current, result(Answer, Stack, Memory)),
    (   Answer \== Answer0, What = answer(Answer0, Answer)
    ;   exceeds_limit(stack, Stack0, Stack), What = stack(Stack0, Stack)
    ;   exceeds_limit(memory, Memory0, Memory), What = memory(Memory0, Memory)
    ).

get_results(Pack, Task, Results) :-
    current_prolog_flag(executable, Prolog),
    module_property(test_differential, file(File)),
    term_to_atom(Task, Text),
    process_create(Prolog, ['-f', none, '--no-packs', File, run, Pack, Text], [stdout(pipe(Out))]),
    read(Out, Results),
    close(Out).

		 /*******************************
		 *           PROGRAMS           *
		 *******************************/

% A step is Goal-Answer, in which each make(Shape) stands for a term that is built when it runs.
% A few shapes recur, so that some comparisons succeed.
program(Seed, Steps) :-
    set_random(seed(Seed)),
    maplist(shape, [0, 1, 1, 1, 2, 2, 3], Shapes),
    step_count(Count),
    length(Steps, Count),
    maplist(step([integer(1), f([integer(0), atom]), f([variable, integer(1)])|Shapes]), Steps).

step(Shapes, Step) :-
    random_member(A, Shapes),
    random_member(B, Shapes),
    findall(Any, step(make(A), make(B), Any), All),
    random_member(Step, All).

step(A, _, setval(v, A)-[]).
step(A, _, setval(v, state(1, A))-[]).
step(_, _, getval(v, X)-X).
step(A, _, getval(v, A)-[]).
step(A, _, swapval(v, X, A)-X).
step(A, B, test_and_setval(v, A, B)-[]).
step(A, _, test_and_setval(v, state(1, A), done)-[]).
step(_, _, test_and_setval(v, state(0, []), done)-[]).
step(A, _, getval_wait(v, A, X, 0)-X).
step(A, _, ( setval(v, 9-A), setval_if_lower(v, 8, A) )-[]).
step(A, _, test_and_setval(v, 8-A, done)-[]).
step(A, _, local(variable(v, A))-[]).
step(A, B, local(shelf(s, s(A, B)))-[]).
step(A, _, shelf_set(s, 1, A)-[]).
step(A, B, shelf_set(s, 0, s(A, B))-[]).
step(_, _, shelf_get(s, 0, X)-X).
step(A, B, shelf_test_and_set(s, 1, A, B)-[]).
step(A, _, ( shelf_create(f/40, A, S), shelf_get(S, 0, X) )-X).
step(A, _, ( shelf_create(f/40, g(_, A), S), shelf_get(S, 0, X) )-X).
step(A, _, ( T = A, numlist(1, 40, Ns), maplist(tag_term(T), Ns, Slots), Contents =.. [f|Slots],
             shelf_create(Contents, S), setval(w, S), shelf_get(S, 0, X)
           )-X).
step(A, _, ( getval(bag, Bag), bag_enter(Bag, A) )-[]).
step(_, _, ( getval(bag, Bag), bag_retrieve(Bag, X) )-X).
step(_, _, ( getval(bag, Bag), bag_take(Bag, [X|_]) )-X).
step(A, _, store_set(h, k, A)-[]).
step(A, B, store_set(h, key(A), B)-[]).
step(_, _, store_remove(h, k, X)-X).
step(A, B, store_test_and_set(h, k, A, B)-[]).
step(_, _, ( stored_keys_and_values(h, Pairs), length(Pairs, X) )-X).
step(A, _, recordz(r, job(large, A))-[]).
step(_, _, recordz(r, job(small, 1))-[]).
step(_, _, erase(r, job(small, X))-X).
step(A, _, erase(r, job(_, A))-[]).
step(_, _, recorded(r, job(_, X))-X).
step(A, _, ( forall(recorded(r, _, Ref), erase(Ref)), recordz(r, A) )-[]).

tag_term(Term, Number, Number-tag(Term)).

shape(Depth, Shape) :-
    random_member(Count, [2, 30, 400]),
    random_member(Size, [10, 3000, 60 000, 60 000]),
    Leaves = [atom, variable, numbers(Size), open(Count), text(Size), text(Size), big(Size)],
    (   succ(Less, Depth)
    ->  maplist(shape(Less), [A, B]),
        random_member(Kind, [shelf, shelf, bag, store, record, entry]),
        random_member(Shape, [ f([A, B]), f([A, B, A]), f([numbers(Size), A]), pair(A), A,
                               copies(Count, A), copies(Count, B), doubled(30, A), in(Kind, A),
                               chain(Count, Kind), cyclic(A), dict(A), constrained(A)
                             ])
    ;   random_member(Shape, Leaves)
    ).

make(atom, name).
make(variable, _).
make(integer(N), N).
make(numbers(N), List) :- numlist(1, N, List).
make(open(N), List) :- findall(task(I, _, "todo"), between(1, N, I), List).
make(text(N), Text) :- format(string(Text), "~*c", [N, 0'x]).
make(big(N), Big) :- Big is 7 ** N.
make(f(Shapes), Term) :- maplist(make, Shapes, Args), Term =.. [f|Args].
make(pair(Shape), 5-Term) :- make(Shape, Term).
make(copies(N, Shape), List) :- make(Shape, Term), length(List, N), maplist(=(Term), List).
make(doubled(N, Shape), Term) :-
    make(Shape, Leaf),
    numlist(1, N, Levels),
    foldl([_, Part, g(Part, Part)]>>true, Levels, Leaf, Term).
make(in(Kind, Shape), Handle) :- make(Shape, Term), create_container(Kind, Term, Handle).
make(chain(N, Kind), Head) :-
    make(text(20 000), Text),
    numlist(1, N, Links),
    foldl(link(Kind, Text), Links, nil, Head).
make(cyclic(Shape), Cyclic) :- make(Shape, Term), Cyclic = loop(Term, Cyclic).
make(dict(Shape), Dict) :- make(Shape, Term), dict_pairs(Dict, tag, [a-1, b-Term]).
make(constrained(Shape), X-Term) :- make(Shape, Term), put_attr(X, test_differential, []).

attr_unify_hook(_, _).

link(Kind, Text, _, Next, Handle) :- create_container(Kind, node(Text, next(Next)), Handle).

create_container(shelf, Term, S) :- program:( shelf_create(s(Term), S) ).
create_container(bag, Term, B) :- program:( bag_create(B), bag_enter(B, Term) ).
create_container(store, Term, S) :- program:( store_create(S), store_set(S, k, Term) ).
create_container(record, Term, R) :- program:( record_create(R), recordz(R, Term) ).
create_container(entry, Term, Ref) :- program:( record_create(R), recordz(R, Term, Ref) ).

instantiate(make(Shape), Term) => make(Shape, Term).
instantiate(Template, Term), compound(Template) => mapargs(instantiate, Template, Term).
instantiate(Template, Term) => Term = Template.

		 /*******************************
		 *            RUNNING           *
		 *******************************/

run(Pack, Seed, Skipped) :-
    set_prolog_flag(gc_thread, false),
    absolute_file_name(Pack, Directory),
    pack_attach(Directory, []),
    program:use_module(library(nonlogical)),
    forall(exists_source(library(nonlogical/records)), program:use_module(library(nonlogical/records))),
    program:( local((shelf(s, s(0, 0)), store(h))), setval(v, 0), bag_create(B), setval(bag, B) ),
    program(Seed, Steps),
    memory(Start),
    findall(result(Answer, Stack, Memory),
            ( nth1(Number, Steps, Step),
              (   ( memberchk(Number, Skipped) ; lacks_records_for(Step) )
              ->  Answer = rejected
              ;   run_step_on_new_thread(Step, Answer-Stack)
              ),
              memory(Now),
              Memory is max(0, Now - Start)
            ),
            Results),
    format("~q.~n", [Results]).

lacks_records_for(Step) :-
    \+ current_module(nonlogical_records),
    sub_term(Part, Step),
    atom(Part),
    memberchk(Part, [r, record, entry]).

run_step_on_new_thread(Step, Result) :-
    thread_self(Me),
    thread_create(( measure(Step, Found), thread_send_message(Me, Found) ), Thread),
    thread_join(Thread),
    thread_get_message(Result).

% Without collections the stacks stay as large as they had to become.
measure(Template-Term, Answer-Stack) :-
    set_prolog_flag(gc, false),
    statistics(stack, Before),
    catch(( instantiate(Template, Goal), program:Goal -> Outcome = yes ; Outcome = no ),
          error(Formal, _),
          Outcome = Formal),
    statistics(stack, After),
    Stack is After - Before,
    (   Outcome == yes
    ->  term_variables(Term, Variables),
        foldl([Variable, N0, N]>>( N is N0 + 1, put_attr(Variable, number, N) ), Variables, 0, _),
        fingerprint([Term], 5000, 0, Answer)
    ;   Outcome = type_error(Type, _), memberchk(Type, [acyclic_term, free_of_attvar, free_of_dict])
    ->  Answer = rejected
    ;   functor(Outcome, Answer, _)
    ).

% A hash of the first nodes of the terms as trees, which may be huge or infinite.
fingerprint(Terms, Left, Hash0, Hash) :-
    (   Terms = [Term|Rest],
        succ(Fewer, Left)
    ->  node(Term, Node, Args),
        term_hash(Hash0-Node, Hash1),
        append(Args, Rest, Next),
        fingerprint(Next, Fewer, Hash1, Hash)
    ;   Hash = Hash0
    ).

node(Term, Node, Args), var(Term) => get_attr(Term, number, N), Node-Args = variable(N)-[].
node(Term, Node, Args), is_dict(Term) => dict_pairs(Term, Node, Args).
node(Term, Node, Args), compound(Term) => compound_name_arguments(Term, Node, Args).
node(Term, Node, Args), blob(Term, nonlogical_handle) => Node-Args = handle-[].
node(Term, Node, Args) => Node-Args = Term-[].

% The bytes in use after a few collections, or failing tcmalloc the size of the process.
memory(Bytes) :-
    forall(between(1, 3, _), garbage_collect_atoms),
    (   current_predicate(system:malloc_property/1)
    ->  malloc_property('generic.current_allocated_bytes'(Bytes))
    ;   read_file_to_string('/proc/self/statm', Text, []),
        split_string(Text, " ", "", [_, Pages|_]),
        number_string(Count, Pages),
        Bytes is 4096 * Count
    ).
