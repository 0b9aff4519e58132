% A value costs about the space that it takes, whatever it shares and wherever it is stored.

:- module(test_values, []).
:- use_module(library(nonlogical)).
:- use_module(library(nonlogical/records)).
:- use_module(library(plunit)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(terms)).
:- use_module(support).

:- local variable(v), shelf(s, s(0)), store(h), record(r).

% storage_case(Term, Put, Get, Copy)
storage_case(T, setval(v, T), getval(v, C), C).
storage_case(T, ( setval(v, _), setval_if_lower(v, 1, T) ), swapval(v, 1-C, 0), C).
storage_case(T, shelf_set(s, 0, s(T)), shelf_get(s, 1, C), C).
storage_case(T, ( bag_create(B), bag_enter(B, T) ), bag_dissolve(B, [C]), C).
storage_case(T, store_set(h, k, T), store_remove(h, k, C), C).
storage_case(T, rerecord(r, T), erase(r, C), C).

% Each takes 40 kB.
long_constant(Text) :- format(string(Text), "~*c", [40 000, 0'x]).
long_constant(Text) :- format(string(Text), "~*c", [10 000, 0x3b1]).
long_constant(Integer) :- Integer is 1 << 320 000 - 1.
long_constant(Rational) :- Rational is 1 rdiv (1 << 320 000 - 1).

% wrapper_case(Part, Term)
wrapper_case(Part, table(Numbers, Part)) :- numlist(1, 100, Numbers).
wrapper_case(Part, f(X, Part, X)).
wrapper_case(Part, table{rows:Part, name:_}).

large_list(List) :- numlist(1, 100 000, List).

round_trips_with_repeats(Long, Put, Get, Term, Copy) :-
    repeat_element(500, Long, Repeats),
    forall(wrapper_case(Repeats, Term), ( Put, Get, Copy =@= Term )).

% shared_term(Leaf, Term): Term contains small subterms many times, and each has Leaf.
shared_term(Leaf, Term) :- repeat_element(500, job(Leaf, [1, 2, 3, 4, 5, 6]), Term).
shared_term(Leaf, Term) :- numlist(1, 30, Levels), foldl(double_term, Levels, Leaf, Term).

double_term(_, Part, g(Part, Part)).

% fill_case(Term, Goal, Shelf): each of 300 slots has Term as a part.
fill_case(T, shelf_create(f/300, T, S), S).
fill_case(T, shelf_create(f/300, open(_, T), S), S).
fill_case(T, ( repeat_element(300, T, Slots), Whole =.. [f|Slots], shelf_create(Whole, S) ), S).
fill_case(T, ( numlist(1, 300, Ns), maplist(tag_term(T), Ns, Slots), Whole =.. [f|Slots],
           shelf_create(f/300, 0, S), shelf_set(S, 0, Whole)
         ), S).

tag_term(Term, Number, tag(Number, _, Term)).

whole_read_fits(Term, Fill, Shelf) :-
    Fill,
    shelf_get(Shelf, 0, All),
    arg(300, All, Last),
    contains(Last, Term).

contains(Term, Part) :- Term == Part.
contains(Term, Part) :- arg(_, Term, Arg), Arg == Part.

% mismatch_case(Term, Old, Put, Mismatch): Mismatch compares what Put stored with Old, which differs.
mismatch_case(T, Old, setval(v, T), \+ test_and_setval(v, Old, new)).
mismatch_case(T, Old, setval(v, 1-T), \+ test_and_setval(v, 1-Old, new)).
mismatch_case(T, Old, setval(v, T), \+ getval(v, Old)).
mismatch_case(T, Old, local(variable(declared, T)), local(variable(declared, Old))).
mismatch_case(T, Old, shelf_set(s, 1, T), \+ shelf_test_and_set(s, 1, Old, new)).
mismatch_case(T, Old, store_set(h, k, T), \+ store_test_and_set(h, k, Old, new)).
mismatch_case(T, Old, store_set(h, k, T), \+ store_test_and_delete(h, k, Old)).
mismatch_case(T, Old, rerecord(r, T), \+ erase(r, Old)).
mismatch_case(T, Old, rerecord(r, T), \+ record_wait_remove(r, Old, 0.001)).
mismatch_case(T, Old, rerecord(r, T), \+ recorded(r, Old)).
mismatch_case(T, Old, rerecord(r, T), ( erase_all(r, Old), recorded_count(r, 1) )).

% mismatching_pair(Large, Small)
mismatching_pair(state(1, List), state(0, [])) :- large_list(List).
mismatching_pair(job(List, big), job([1|_], small)) :- large_list(List).
mismatching_pair(List, [1, 2, 3]) :- large_list(List).
mismatching_pair(Wide, w(1)) :- large_list(List), Wide =.. [w|List].
mismatching_pair(box(Bag, List), box(none, [])) :- bag_create(Bag), large_list(List).
mismatching_pair(Cyclic, [0]) :- large_list(List), append(List, Cyclic, Cyclic).
mismatching_pair(Text, "x") :- repeat_element(2 000 000, 0'x, Codes), string_codes(Text, Codes).
mismatching_pair(Big, 100 000 000 000 000 000 000) :- Big is 1 << 16 000 000 - 1.

% container_case(Term, Goal, Handle)
container_case(T, shelf_create(s(T), S), S).
container_case(T, shelf_create(s/1, T, S), S).
container_case(T, ( bag_create(B), bag_enter(B, T) ), B).
container_case(T, ( store_create(S), store_set(S, k, T) ), S).
container_case(T, ( record_create(R), recordz(R, T) ), R).
container_case(T, ( record_create(R), recordz(R, T, Ref) ), Ref).

% Each link has a trie, which lives as long as the link does.
make_link(Template, _, Next, Link) :-
    trie_new(Marker),
    copy_term(Template, Around-Part-container_case(Term, Make, Link)),
    Around-Part = Term-next(Next, Marker),
    call(Make).

count_remaining_links(Template, Remaining) :-
    count_blobs(trie, Before),
    numlist(1, 200, Links),
    run_on_new_thread(foldl(make_link(Template), Links, nil, _)),
    forall(between(1, 6, _), ( garbage_collect_atoms, sleep(0.002) )),
    count_blobs(trie, After),
    Remaining is After - Before.

replace_by_reference(Term) :-
    trie_new(Marker),
    forall(recorded(r, _, Ref), erase(Ref)),
    recordz(r, Marker-Term).

:- begin_tests(values).

test(long_constant_is_copied_once, forall(storage_case(Term, Put, Get, Copy))) :-
    forall(long_constant(Long),
           run_with_small_stacks(round_trips_with_repeats(Long, test_values:Put, test_values:Get, Term, Copy))).

test(small_subterms_beside_a_handle_stay_shared, forall(storage_case(Term, Put, Get, Copy))) :-
    bag_create(Bag),
    forall(( member(Leaf, [Bag, open(Bag, _)]), shared_term(Leaf, Term) ),
           ( test_values:Put,
             test_values:Get,
             maplist(term_size, [Term, Copy], [Size, CopySize]),
             assertion(CopySize =< Size + 10)
           )).

test(small_subterms_of_a_slot_initializer_stay_shared) :-
    forall(shared_term(_, Term),
           ( shelf_create(f/40, Term, Shelf),
             shelf_get(Shelf, 0, All),
             term_variables(All, Variables),
             assertion(length(Variables, 40)),
             maplist(term_size, [Term, All], [Size, AllSize]),
             assertion(AllSize =< 40 * (Size + 10))
           )).

test(slots_share_their_ground_parts, forall(fill_case(Term, Fill, Shelf))) :-
    forall(( long_constant(Term) ; numlist(1, 2000, Term) ),
           run_with_small_stacks(whole_read_fits(Term, Fill, Shelf))).

test(slots_that_share_a_subterm_share_no_variable, Count == 300) :-
    numlist(1, 2000, List),
    repeat_element(300, f(X, List, g(X)), Slots),
    Whole =.. [f|Slots],
    shelf_create(Whole, Shelf),
    shelf_get(Shelf, 0, All),
    term_variables(All, Variables),
    length(Variables, Count).

test(slots_initialized_with_a_pair_share_no_variable, Counts == [2]) :-
    findall(Count,
            ( between(1, 40, Cells),
              Cost is 1 << (64 * Cells),
              shelf_create(f/2, Cost-open(_), Shelf),
              shelf_get(Shelf, 0, All),
              term_variables(All, Variables),
              length(Variables, Count)
            ),
            Found),
    sort(Found, Counts).

test(mismatch_copies_nothing, forall(mismatch_case(Large, Small, Put, Mismatch))) :-
    forall(mismatching_pair(Large, Small), ( test_values:Put, run_with_small_stacks(test_values:Mismatch) )).

test(late_mismatch_copies_nothing) :-
    large_list(List),
    setval(test_values:v, List),
    run_with_small_stacks(( numlist(1, 5000, Start), \+ test_and_setval(test_values:v, Start, new) )).

test(large_term_matches_after_atom_collection) :-
    Make = ( numlist(1, 500, List), atom_concat(temporary, 1, Atom), getval(kept, Bag),
             dict_pairs(Dict, t, [Atom-1, z-Bag])
           ),
    run_on_new_thread(( bag_create(New), setval(kept, New), Make, setval(old, f(Bag, Atom, Dict, List)) )),
    forall(between(1, 3, _), garbage_collect_atoms),
    forall(between(1, 100, N), ( atom_concat(other, N, _), bag_create(_) )),
    run_on_new_thread(( Make,
            getval(old, f(Bag, Atom, Dict, _)),
            test_and_setval(old, f(Bag, Atom, Dict, List), new)
          )).

test(handle_chain_is_freed_by_few_collections, [forall(( container_case(T, Make, Handle), wrapper_case(Part, Around) ))]) :-
    count_remaining_links(Around-Part-container_case(T, Make, Handle), Remaining),
    assertion(Remaining < 20).

% Few atoms are made here, so only the size of the entries can start a collection.
test(erased_entries_are_freed_by_their_size) :-
    format(string(Text), "~*c", [400 000, 0'x]),
    collect_until(true),
    count_blobs(trie, Before),
    forall(between(1, 600, _), replace_by_reference(Text)),
    count_blobs(trie, After),
    assertion(After - Before < 400).

:- end_tests(values).
