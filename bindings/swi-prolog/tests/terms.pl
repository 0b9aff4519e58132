% A stored value is read back identical, and so is a valid key.

:- module(test_terms, []).
:- encoding(utf8).
:- use_module(library(nonlogical)).
:- use_module(library(plunit)).
:- use_module(library(apply)).
:- use_module(library(clpfd)).
:- use_module(library(lists)).
:- use_module(library(terms)).
:- use_module(support).

sample(Term) :-
    member(Term, [ _, f(X, Y, X, g(Y, _)), [X, X|X], 0, -1, 1.0, -0.0, 5.0e-324, 2r3, -7r2,
                   '', "", a, "a", 'a longer atom', 'é', "é", '日本語🙂', "日本語🙂", '\0\', 'a\0\b',
                   "a\0\b\0\", '\0\🙂', [], '[]', '[]\0\', '[]\0\\0\', "[]", '[|]', '.', {}, {a},
                   f(), f(f(), f), '[]'(a), [](a), '[|]'(a), '[|]'(a, b, c), [a|b], m:t
                 ]).
sample(Term) :-
    compound_name_arguments(Term, '.', [a, b]).
sample(Number) :-
    member(Expression, [ 2**56 - 1, 2**56, -(2**56), -(2**56) - 1,
                         2**63 - 1, 2**63, -(2**63), -(2**63) - 1, 2**64, 7**500, -(7**500),
                         7**500 rdiv 2**200, -1 rdiv 2**64, inf, -inf, nan
                       ]),
    Number is Expression.
sample(Pointer) :-
    make_pointer(Pointer).
sample(Blob) :-
    (   current_output(Blob)
    ;   mutex_create(Blob)
    ;   bag_create(Blob)
    ).

% From SWI-Prolog 10.1.21 on, this integer is not identical to the plain integer of its value.
make_pointer(Pointer) :-
    trie_new(Trie),
    trie_insert(Trie, key, 0, Pointer).

has_pointer_integers :-
    make_pointer(Pointer),
    Plain is Pointer + 0,
    Plain \== Pointer.

% A term with a handle is converted node by node, as a key is.
round_trips(Term) :-
    setval(sample, Term),
    getval(sample, Copy),
    Copy =@= Term,
    shelf_create(s(Term), Shelf),
    shelf_get(Shelf, 1, Slot),
    Slot =@= Term,
    (   ground(Term)
    ->  round_trip_as_key(Term, Key),
        Key == Term
    ;   true
    ),
    bag_create(Handle),
    setval(sample, f(Handle, Term)),
    getval(sample, f(Handle, Converted)),
    Converted =@= Term.

round_trip_as_key(Term, Key) :-
    store_create(Store),
    store_set(Store, Term, 1),
    stored_keys(Store, [Key]).

make_nested(0, Term, Term) :- !.
make_nested(Depth, Inner, Term) :-
    Next is Depth - 1,
    make_nested(Next, f(Inner, Depth), Term).

make_doubled(0, Term, Term) :- !.
make_doubled(Levels, Inner, Term) :-
    Next is Levels - 1,
    make_doubled(Next, f(Inner, Inner), Term).

shapes_round_trip(Size) :-
    length(Variables, Size),
    repeat_element(Size, g(), Constants),
    compound_name_arguments(Wide, w, Constants),
    make_nested(Size, x, Deep),
    maplist(round_trips, [Variables-Variables, Constants, Wide, Deep]).

round_trips_without_growth(Term) :-
    setval(sample, Term),
    getval(sample, Copy),
    term_size(Term, Size),
    term_size(Copy, CopySize),
    CopySize =< 2 * Size + 1000,
    Copy =@= Term,
    round_trips(Term).

large_part(Part) :- numlist(1, 50 000, Numbers), Part =.. [wide|Numbers].
large_part(Part) :- repeat_element(500 000, 0'x, Codes), string_codes(Part, Codes).
large_part(Part) :- Part is 1 << 4 000 000.

invalid_key(Term, acyclic_term) :- Term = f(Term).
invalid_key(Term, acyclic_term) :- Term = [1, 2|Term].
invalid_key(Term, acyclic_term) :- functor(Term, wide, 1000), arg(500, Term, Term).
invalid_key(Term, free_of_attvar) :- freeze(Term, fail).
invalid_key(f([X]), free_of_attvar) :- dif(X, 1).
invalid_key(f(point{x:1}), free_of_dict).
invalid_key(Term, acyclic_term) :- numlist(1, 1000, Numbers), append(Numbers, Term, Term).
invalid_key(Term, unicode_text) :- make_surrogate(atom_codes, Term).
invalid_key(f(Text), unicode_text) :- make_surrogate(string_codes, Text).
invalid_key(Term, text_functor) :- current_output(Name), compound_name_arguments(Term, Name, [a]).

bag_contents([[]]).
bag_contents([[a], a, [[a]], []]).
bag_contents([f(X, X, []), _, 1, [_|_], _]).

% storage_case(Term, Put, Get, Copy): each way to store a value.
storage_case(T, setval(sample, T), getval(sample, C), C).
storage_case(T, ( local(array(cells(1))), setval(cells(0), T) ), getval(cells(0), C), C).
storage_case(T, swapval(sample, _, T), swapval(sample, C, 0), C).
storage_case(T, ( setval(sample, 0), test_and_setval(sample, 0, T) ), getval(sample, C), C).
storage_case(T, ( setval(sample, _), setval_if_lower(sample, 1, T) ), getval(sample, 1-C), C).
storage_case(T, ( setval(sample, _), setval_if_higher(sample, 1, T) ), getval(sample, 1-C), C).
storage_case(T, local(variable(declared, T)), getval(declared, C), C).
storage_case(T, local((shelf(declared, s(T)), store(other))), shelf_get(declared, 1, C), C).
storage_case(T, shelf_create(s(T), S), shelf_get(S, 0, s(C)), C).
storage_case(T, shelf_create(s/2, T, S), shelf_get(S, 2, C), C).
storage_case(T, ( shelf_create(s(0), S), shelf_set(S, 0, s(T)) ), shelf_get(S, 1, C), C).
storage_case(T, ( shelf_create(s(0), S), shelf_set(S, 1, T) ), xget(S, 0, s(C)), C).
storage_case(T, ( shelf_create(s(0), S), xset(S, 0, s(T)) ), xget(S, 1, C), C).
storage_case(T, ( shelf_create(s(0), S), shelf_test_and_set(S, 1, 0, T) ), xget(S, 1, C), C).
storage_case(T, ( bag_create(B), bag_enter(B, T) ), bag_dissolve(B, [C]), C).
storage_case(T, ( store_create(S), store_set(S, k, T) ), stored_keys_and_values(S, [k-C]), C).
storage_case(T, ( store_create(S), store_insert(S, k, T) ), store_remove(S, k, C), C).
storage_case(T, ( store_create(S), store_inc(S, k), store_update(S, k, _, T) ), store_get(S, k, C), C).
storage_case(T, ( store_create(S), store_inc(S, k), store_test_and_set(S, k, 1, T) ), store_get(S, k, C), C).

% SWI-Prolog 10.1 cannot create such text.
make_surrogate(Convert, Text) :-
    catch(call(Convert, Text, [0xD800]), error(type_error(character_code, _), _), fail).

% Each length of a number's last byte and last word, with and without zeros at its end.
large_number(Number) :-
    between(50, 200, Bits),
    member(Expression, [2**Bits, 2**Bits - 1, 5 << Bits, 3**Bits]),
    member(Form, [X, -X, X rdiv 7, -7 rdiv X, (X + 1) rdiv X]),
    X = Expression,
    Number is Form.

:- begin_tests(terms).

test(numbers_of_every_length, Wrong == []) :-
    findall(Number,
            ( large_number(Number),
              \+ ( setval(sample, Number), getval(sample, Copy),
                   Copy == Number, Copy - Number =:= 0
                 )
            ),
            Wrong).

test(million_bit_rational, Copy == Rational) :-
    Rational is 1 + 1 rdiv 3**400 000,
    setval(sample, Rational),
    getval(sample, Copy).

test(alone, forall(sample(Term))) :-
    round_trips(Term).

test(inside_a_term, forall(sample(Term))) :-
    round_trips(f(Term, [Term])).

test(inside_a_large_term, forall(sample(Term))) :-
    numlist(1, 1000, Padding),
    round_trips(f(Padding, Term, [Term])).

test(every_size_around_the_limits_of_small_terms) :-
    forall(between(0, 270, Size), shapes_round_trip(Size)).

test(different_terms_are_different_keys, Count == Expected) :-
    findall(Term, ( sample(Term), ground(Term) ), Keys),
    store_create(Store),
    maplist(store_inc(Store), Keys),
    store_count(Store, Count),
    length(Keys, Expected).

test(integer_does_not_match_another_type, [forall(member(Other, [1.0, a, "1", f(1), 1r2])), fail]) :-
    setval(one, 1),
    getval(one, Other).

test(integer_does_not_match_a_part_of_a_rational, [forall(between(0, 3, Integer)), fail]) :-
    setval(sample, Integer),
    getval(sample, 2r3).

test(shelf_slots_share_no_variables, Count == 40) :-
    shelf_create(s/2, f(_), Shelf),
    length(Copies, 20),
    maplist(shelf_get(Shelf, 0), Copies),
    term_variables(Copies, Variables),
    length(Variables, Count).

% The first use of an atom is converted another way than the later ones.
test(flat_key_is_stable, Counts == [3, 3, 3, 3, 3, 3]) :-
    Keys = [k(flat_a), k(1, flat_b), k(1, flat_c, -3), flat_m:flat_d, [flat_e|flat_f], k([], '[]')],
    store_create(Store),
    forall(( between(1, 3, _), member(Key, Keys) ), store_inc(Store, Key)),
    stored_keys(Store, Stored),
    msort(Stored, Sorted), msort(Keys, Sorted),
    maplist(store_get(Store), Keys, Counts).

test(read_returns_a_copy, Again == f(1)) :-
    setval(sample, f(1)),
    forall(between(1, 20, _), ( getval(sample, Copy), nb_setarg(1, Copy, 2) )),
    getval(sample, Again).

test(each_read_has_new_variables, Count == 20) :-
    setval(sample, f(X, X)),
    length(Copies, 20),
    maplist(getval(sample), Copies),
    term_variables(Copies, Variables),
    length(Variables, Count).

test(test_and_setval_compares_whole_terms) :-
    forall(( sample(Part), ground(Part) ),
           ( setval(sample, f(Part, [1])),
             \+ test_and_setval(sample, f(Part, [2]), wrong),
             \+ test_and_setval(sample, f(Part, [_]), wrong),
             test_and_setval(sample, f(Part, [1]), g(Part)),
             test_and_setval(sample, g(Part), right),
             getval(sample, right)
           )).

test(bag_take_keeps_the_order, [forall(bag_contents(Terms)), Taken =@= Terms]) :-
    bag_create(Bag),
    maplist(bag_enter(Bag), Terms),
    bag_take(Bag, Taken).

test(read_sees_each_write) :-
    forall(between(1, 300, Number), round_trips(f(Number))).

test(million_elements) :-
    numlist(1, 1 000 000, List),
    round_trips_without_growth(List).

test(many_variables) :-
    length(Variables, 100 000),
    reverse(Variables, Reversed),
    round_trips_without_growth(Variables-Reversed).

test(million_levels) :-
    make_nested(1 000 000, _, Term),
    round_trips_without_growth(Term).

test(sixty_shared_levels, forall(member(Leaf, [a, _]))) :-
    make_doubled(60, Leaf, Term),
    setval(sample, Term),
    getval(sample, Copy),
    term_size(Copy, Size),
    assertion(Size < 10 000),
    term_variables(Copy, Variables),
    term_variables(Term, Variables),
    Copy == Term.

test(sixty_shared_levels_in_a_key) :-
    make_doubled(60, a, Term),
    round_trip_as_key(Term, Key),
    term_size(Key, Size),
    assertion(Size < 10 000),
    Key == Term.

test(large_subterm_stays_shared, forall(between(1, 3, PartIndex))) :-
    findall(Part, large_part(Part), Parts),
    nth1(PartIndex, Parts, Part),
    repeat_element(5000, Part, List),
    setval(sample, List),
    getval(sample, Copy),
    garbage_collect,
    statistics(globalused, Bytes),      % term_size/2 counts a shared string at each occurrence
    assertion(Bytes < 80 000 000),
    length(Copy, 5000),
    last(Copy, Last),
    Last == Part.

test(invalid_key_changes_nothing, Count == 0) :-
    store_create(Store),
    forall(invalid_key(Term, Type), raises(store_set(Store, Term, 1), type_error(Type, _), 5)),
    store_count(Store, Count).

test(invalid_subterm_is_the_culprit, Culprit == point{x:1}) :-
    store_create(Store),
    raises(store_inc(Store, [a, f(point{x:1}), b]), type_error(_, Culprit), 5).

test(invalid_key_is_a_valid_value, Wrong == []) :-
    findall(Put,
            ( storage_case(Term, Put, Get, Copy),
              invalid_key(Part, _),
              bag_create(Handle),
              member(Term, [Part, 1-Part, f(Handle, Part)]),
              \+ ( Put, Get, Copy =@= Term )
            ),
            Wrong).

test(constraints_are_copied) :-
    Xs = [X, Y], Xs ins 1..3, X #< Y,
    setval(sample, Xs),
    getval(sample, [A, B]),
    A = 2,
    B == 3,
    fd_dom(X, 1..2).

test(result_wakes_an_attributed_variable, Woken == 3) :-
    setval(sample, f(3)),
    freeze(X, Woken = X),
    getval(sample, f(X)).

test(result_unifies_with_a_cyclic_term) :-
    setval(sample, f(_)),
    Cyclic = f(Cyclic),
    getval(sample, Cyclic).

test(pointer_differs_from_its_plain_integer, condition(has_pointer_integers)) :-
    make_pointer(Pointer),
    Plain is Pointer + 0,
    forall(member(Stored-Other, [Pointer-Plain, Plain-Pointer, f(Pointer)-f(Plain), (Pointer-a)-(Plain-a)]),
           ( setval(sample, Stored),
             \+ getval(sample, Other),
             \+ test_and_setval(sample, Other, wrong),
             test_and_setval(sample, Stored, right),
             store_create(Store),
             store_set(Store, Stored, 1),
             \+ store_contains(Store, Other)
           )).

:- end_tests(terms).
