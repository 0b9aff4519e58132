% Counts the solutions of N queens on all cores: swipl queens.pl [N]

:- use_module(library(nonlogical)).
:- use_module(library(lists)).
:- use_module(library(main)).
:- use_module(library(thread)).

:- initialization(main, main).

:- local variable(solutions, 0).

main([]) :-
    !,
    count_solutions(8).
main([Text]) :-
    atom_number(Text, Size),
    integer(Size),
    between(1, 32, Size),
    !,
    count_solutions(Size).
main(Arguments) :-
    format(user_error, "expected a board size from 1 to 32, found ~w~n", [Arguments]),
    halt(2).

count_solutions(Size) :-
    numlist(1, Size, Columns),
    concurrent_forall(select(First, Columns, Free),
                      forall(place_queens(Free, [First]), incval(solutions))),
    getval(solutions, Count),
    format("solutions: ~d~n", [Count]).

% Placed has the columns of the queens so far, the nearest row first.
place_queens([], _).
place_queens(Free, Placed) :-
    select(Column, Free, Others),
    is_off_diagonals(Placed, Column, 1),
    place_queens(Others, [Column|Placed]).

is_off_diagonals([], _, _).
is_off_diagonals([Other|Placed], Column, Distance) :-
    abs(Other - Column) =\= Distance,
    Next is Distance + 1,
    is_off_diagonals(Placed, Column, Next).
