% Calls on array elements, which reach the core by name and indices.

:- module(test_elements, []).
:- use_module(library(nonlogical)).
:- use_module(library(plunit)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(yall)).
:- use_module(support).

% The last element of a new array with Rank dimensions of 2, and that array's first element.
declare_array(Name, Rank, Type, Last, First) :-
    maplist({Name, Rank}/[Argument, Term]>>( repeat_element(Rank, Argument, Arguments),
                                            Term =.. [Name|Arguments]
                                          ),
            [2, 1, 0], [Bounds, Last, First]),
    local(array(Bounds, Type)).

array_case(Type, Last, First) :-
    member(Rank, [1, 2, 3, 4, 12]),
    atomic_list_concat([Type, 'array with a long name'], ' ', LongName),
    member(Name, [Type, LongName]),
    declare_array(Name, Rank, Type, Last, First).

:- begin_tests(elements).

test(integer_operations, [forall(member(Type, [prolog, integer, byte]))]) :-
    forall(( array_case(Type, Last, First), Element = test_elements:Last ),
           ( setval(test_elements:First, 7),
             setval(Element, 10), incval(Element), addval(Element, 5), decval(Last)@test_elements,
             getval(Element, 15),
             \+ getval(Element, 16),
             swapval(Element, 15, 0),
             getval(First, 7)@test_elements
           )).

test(float_operations) :-
    forall(( array_case(float, Last, _), Element = test_elements:Last ),
           ( setval(Element, 1.5), addval(Element, 0.25), getval(Element, 1.75),
             raises(incval(Element), _, 5)
           )).

test(value_may_be_any_term) :-
    local(array(terms(2, 2))),
    dif(X, 1),
    forall(member(Value, [_, f(Y, Y, "text"), X, 1-[_], p{a:1}]),
           ( setval(terms(1, 0), Value), getval(terms(1, 0), Copy), Copy =@= Value )).

test(invalid_index,
     forall(member(Index-Number, [-1-6, 2-6, 0x7fffffffffffffff-6, 0x10000000000000000-5, a-5, 1.0-5, _-4]))) :-
    local(array(grid(2, 2), integer)),
    Element = grid(0, Index),
    forall(member(Goal, [getval(Element, _), setval(Element, 1), incval(Element), addval(Element, 1)]),
           raises(Goal, _, Number)).

test(array_may_be_named_like_a_list_cell, Values == [x, x]) :-
    local(array([2|2])),
    setval([0|1], x),
    getval([0|1], A),
    swapval([0|1], B, y),
    Values = [A, B].

test(element_is_not_the_variable_or_reference_of_its_name, Values == [element, reference]) :-
    local((array(same(1)), reference(same, reference))),
    setval(same(0), element),
    getval(same(0), A),
    getval(same, B),
    raises(getval(same(), _), _, 5),
    Values = [A, B].

:- end_tests(elements).
