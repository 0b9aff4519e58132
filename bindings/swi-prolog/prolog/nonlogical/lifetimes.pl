:- module(nonlogical_lifetimes, []).
:- use_module(library(apply)).
:- use_module(library(modules), [in_temporary_module/3]).
:- use_module(library(prolog_wrap), [wrap_predicate/4]).
:- use_module(library(terms), [term_factorized/3]).
:- use_module(names).

/** <module> Erases the names of a temporary module, and restores those of a saved state

This file is loaded after the foreign library, and so is restored after it too.
*/

% SWI-Prolog has no hook for the end of a module, so a predicate of library(modules) is wrapped. The
% private destroy_module/1 is preferred, because it also ends a module inside which this library was
% first loaded. Wrapping the system's '$destroy_module'/1 would make PL_cleanup() use freed memory.
install_module_hook :-
    (   \+ getenv('NONLOGICAL_PORTABLE', '1'),
        current_predicate(modules:destroy_module/1),
        wrap_predicate(modules:destroy_module(Module), nonlogical, Destroy,
                       ( nonlogical_names:erase_module(Module), Destroy )),
        are_temporary_names_erased
    ->  true
    ;   wrap_predicate(modules:in_temporary_module(Module, Setup, Goal), nonlogical, Wrapped,
                       modules:( context_module(Caller),
                                 nonlogical_lifetimes:add_cleanup(Module, Caller:Setup, Caller:Goal, Wrapped)
                               ))
    ).

are_temporary_names_erased :-
    Module = nonlogical_probe,
    \+ \+ in_temporary_module(Module, true, nonlogical:setval(Module:probe, 0)),
    \+ nonlogical:current_array(Module:probe, _).

:- public add_cleanup/4, call_with_cleanup/3.

add_cleanup(Module, Setup, Goal, Wrapped) :-
    (   strip_module(Goal, nonlogical_lifetimes, Plain),
        subsumes_term(call_with_cleanup(_, _, _), Plain)
    ->  call(Wrapped)
    ;   in_temporary_module(Module, true, nonlogical_lifetimes:call_with_cleanup(Module, Setup, Goal))
    ).

call_with_cleanup(Module, Setup, Goal) :-
    call_cleanup(( @(Setup, Module) -> @(Goal, Module) ), erase_module(Module)).

% A clause has no attributes and no cycles, so those of the initial values are saved beside it.
:- dynamic saved_declarations/2.

save_declarations :-
    list_declarations(Goals),
    term_attvars(Goals, Variables),
    maplist(get_attrs, Variables, Attributes),
    copy_term_nat(Goals-Variables-Attributes, Plain),
    (   acyclic_term(Plain)
    ->  Skeleton-Cycles = Plain-[]
    ;   term_factorized(Plain, Skeleton, Cycles)
    ),
    retractall(saved_declarations(_, _)),
    assertz(saved_declarations(Skeleton, Cycles)).

restore_declarations :-
    forall(retract(saved_declarations(Skeleton, Cycles)),
           ( maplist(call, Cycles),
             Skeleton = Goals-Variables-Attributes,
             maplist(put_attrs, Variables, Attributes),
             maplist(redeclare, Goals)
           )).

:- initialization(install_module_hook, now).
:- initialization(save_declarations, prepare_state).
:- initialization(restore_declarations, restore_state).
