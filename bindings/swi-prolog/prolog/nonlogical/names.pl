:- module(nonlogical_names,
          [ declare_list/2, declare_array/3, erase_visible/1, erase_module/1, list_declarations/1,
            redeclare/1, strip_qualifiers/2, init_reference/3
          ]).
:- use_module('../nonlogical',
              [ current_array/2, shelf_size/2, store_delete/2, store_get/3, store_remove/3,
                store_set/3, stored_keys/2
              ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(messages).

/** <module> The declarations in force

The store `declared` maps key(Owner, Kind, Name/Arity) to Digest-Goal, where Owner is local(Module) or
`global`, and Goal is the declaration. It is a store because a dynamic predicate would take part in
transactions, and the core does not.

A reference's term is in a global variable of Prolog's, and the core has that variable's name as the
reference's value. A changed declaration, or a new module of an old name, gets a new variable, and so
is reset in every thread.
*/

:- meta_predicate with_names_locked(0).
:- initialization(nonlogical_core:local(nonlogical_names:store(declared)), now).

% The core's names and the store here change together.
with_names_locked(Goal) :-
    with_mutex(nonlogical, sig_atomic(Goal)).

%!  strip_qualifiers(+Qualified, -Innermost) is det.
%
%   Both are Module:Term. A cycle of qualifiers is left for the core to reject.
strip_qualifiers(Qualified, Innermost) :-
    strip_qualifiers(Qualified, 100, Innermost).

strip_qualifiers(Module:Term, Budget, Innermost) :-
    (   is_qualified(Term), succ(Remaining, Budget)
    ->  strip_qualifiers(Term, Remaining, Innermost)
    ;   Innermost = Module:Term
    ).

is_qualified(Term) :- nonvar(Term), Term = Module:_, atom(Module).

%!  declare_list(+Scope, +Declarations) is det.
%
%   Declarations is qualified with the calling module. If it is invalid, nothing is declared in any
%   module.
declare_list(Scope, Declarations) :-
    (   flatten_declarations([Declarations], 20 000, Parts)
    ->  true
    ;   Parts = [Declarations]          % the core rejects a list of this length
    ),
    Declarations = Caller:_,
    maplist(check_record_import(Scope, Caller), Parts),
    (   Parts = [_, _|_]
    ->  call_as(Scope/1,
                     forall(member(_:Part, Parts), nonlogical_core:check_declaration(Scope, Part)))
    ;   true
    ),
    forall(member(Module:Part, Parts), declare(Scope, Module:Part, [])).

% Without library(nonlogical/records), recordz/2 would bypass the declared record silently.
check_record_import(Scope, Caller, Module:Spec) :-
    (   subsumes_term(record(_), Spec),
        \+ has_record_predicates(Caller),
        \+ has_record_predicates(Module)
    ->  Library = library(nonlogical/records),
        format(string(Message), "module ~q must import ~q before it declares a record",
               [Caller, Library]),
        throw(error(existence_error(import, Library), context(Scope/1, eclipse(68, Message))))
    ;   true
    ).

has_record_predicates(Module) :-
    current_module(Module),
    module_property(nonlogical_records, file(File)),
    (   module_property(nonlogical_records, exports(Exports)),
        member(Name/Arity, Exports),
        functor(Head, Name, Arity),
        current_predicate(Name, Module:Head),
        predicate_property(Module:Head, implementation_module(nonlogical_records))
    ;   source_file_property(File, load_context(Module, _, _))
    ),
    !.

flatten_declarations([], _, []).
flatten_declarations([Qualified|Pending], Budget0, Parts) :-
    succ(Budget, Budget0),
    strip_qualifiers(Qualified, Module:Spec),
    (   nonvar(Spec), Spec = (First, Rest)
    ->  flatten_declarations([Module:First, Module:Rest|Pending], Budget, Parts)
    ;   hoist_qualifier(Module:Spec, Part),
        Parts = [Part|Later],
        flatten_declarations(Pending, Budget, Later)
    ).

hoist_qualifier(Outer:Spec, Module:Plain) :-
    compound(Spec),
    compound_name_arguments(Spec, Kind, [Qualified|Rest]),
    strip_qualifiers(Outer:Qualified, Module:Name),
    \+ ( Kind == struct, atom(Name) ),  % key:value has two fields
    !,
    compound_name_arguments(Plain, Kind, [Name|Rest]).
hoist_qualifier(Part, Part).

%!  redeclare(+Goal) is det.
%
%   Repeats a declaration that list_declarations/1 has returned.
redeclare(Goal) :-
    Goal =.. [Predicate, Spec|ExtraArgs],
    declare(Predicate, Spec, ExtraArgs).

%!  declare_array(+Predicate, +Bounds, +ExtraArgs) is det.
declare_array(Predicate, Qualified, ExtraArgs) :-
    strip_qualifiers(Qualified, Bounds),
    declare(Predicate, Bounds, ExtraArgs).

declare(Predicate, Module:Spec, ExtraArgs) :-
    Goal =.. [Predicate, Module:Spec|ExtraArgs],
    with_names_locked(apply_declaration(Goal, Warnings)),
    forall(member(Warning, Warnings), print_message(warning, nonlogical(Warning))).

apply_declaration(Goal, []) :-
    is_repeated(Goal),
    !.
apply_declaration(Goal, []) :-
    get_initial_value(Goal, Name, _),
    !,
    Goal = local(Module:Spec),
    call_as((local)/1, nonlogical_core:check_declaration(local, Spec)),
    register_declaration(Goal),                     % before any thread can find the new variable
    flag(nonlogical_references, Count, Count + 1),
    atom_concat('$nonlogical ', Count, Variable),
    nonlogical_core:register_reference_name(Name),
    nonlogical_core:local(Module:reference(Name, Variable)).
apply_declaration(Goal, Warnings) :-
    nonlogical_core:Goal,
    register_declaration(Goal),
    nonlogical_core:take_warnings(Warnings).

register_declaration(Goal) :-
    Goal =.. [Predicate, Module:Spec|_],
    once(get_key(Predicate, Module, Spec, Key)),
    ( normalize_initialized(Spec, Plain) -> nonlogical_core:get_digest(Plain, Digest) ; Digest = 0 ),
    store_set(declared, Key, Digest-Goal).

% The core cannot compare stored values. The digest avoids copying a value that has changed.
is_repeated(local(Module:Spec)) :-
    normalize_initialized(Spec, Plain),
    get_key(local, Module, Plain, Key),
    nonlogical_core:get_digest(Plain, Digest),
    catch(store_get(declared, Key, Digest-local(_:LastSpec)), error(_, context(_, eclipse(_, _))), fail),
    normalize_initialized(LastSpec, LastPlain),
    LastPlain =@= Plain,
    (   Key = key(_, shelf, Name/Arity)
    ->  functor(Shelf, Name, Arity),
        catch(shelf_size(Module:Shelf, _), error(existence_error(shelf, _), _), fail)
    ;   true
    ).

% Plain is the canonical form of Spec. Fails unless Spec has an initial value.
normalize_initialized(Spec, Plain) :-
    nonvar(Spec),
    (   Spec = reference(Name)
    ->  Plain = reference(Name, 0)
    ;   Spec = shelf(Name, Contents)
    ->  ground(Name),
        to_indicator(Name, Indicator),
        Plain = shelf(Indicator, Contents)
    ;   ( Spec = variable(Name, _) ; Spec = reference(Name, _) )
    ->  Plain = Spec
    ),
    ground(Name).

get_key(local, Module, Spec, key(local(Module), Kind, Name)) :- get_kind_and_name(Spec, Kind, Name).
get_key(global, _, Spec, key(global, Kind, Name)) :- get_kind_and_name(Spec, Kind, Name).
get_key(make_local_array, Module, Bounds, Key) :- get_key(local, Module, array(Bounds), Key).
get_key(make_array, Module, Bounds, Key) :- get_key(global, Module, array(Bounds), Key).

% A variable counts as an array of arity 0.
get_kind_and_name(Spec, Kind, Indicator) :-
    Spec =.. [Declared, Term|_],
    functor(Term, Name, Arity, _),
    (   memberchk(Declared, [variable, array])
    ->  Kind-Indicator = array-Name/Arity
    ;   Declared == struct
    ->  Kind-Indicator = struct-Name/0
    ;   Kind = Declared,
        to_indicator(Term, Indicator)
    ).

to_indicator(Name/Arity, Name/Arity) :- !.
to_indicator(Name, Name/0).

get_initial_value(local(_:Spec), Name, Initial) :-
    normalize_initialized(Spec, Plain),
    Plain = reference(Name, Initial).

%!  init_reference(+Name, +Variable, -Value) is semidet.
%
%   Gives a reference that this thread has not set its initial value.
init_reference(Qualified, Variable, Value) :-
    strip_qualifiers(Qualified, Module:Name),
    store_get(declared, key(local(Module), reference, Name/0), _-Goal),
    get_initial_value(Goal, _, Value),
    b_setval(Variable, Value).

%!  erase_visible(+Indicator) is det.
erase_visible(Qualified) :-
    strip_qualifiers(Qualified, Module:Spec),
    with_names_locked(( nonlogical_core:erase_array(Module:Spec), unregister_array(Module, Spec) )).

unregister_array(Module, Spec) :-
    to_indicator(Spec, Name/Arity),
    functor(Bounds, Name, Arity),
    (   store_remove(declared, key(local(Module), array, Name/Arity), _)
    ->  true
    ;   current_array(Module:Bounds, _)        % setval/2 had created the erased one
    ->  true
    ;   store_delete(declared, key(global, array, Name/Arity))
    ).

%!  erase_module(+Module) is det.
erase_module(Module) :-
    with_names_locked(( nonlogical_core:erase_module(Module:_),
                  stored_keys(nonlogical_names:declared, Keys),
                  Key = key(local(Module), _, _),
                  forall(member(Key, Keys), store_delete(declared, Key))
                )).

%!  list_declarations(-Goals) is det.
list_declarations(Goals) :-
    with_names_locked(( stored_keys(nonlogical_names:declared, Keys), maplist(store_get(declared), Keys, Pairs) )),
    pairs_values(Pairs, Goals).
