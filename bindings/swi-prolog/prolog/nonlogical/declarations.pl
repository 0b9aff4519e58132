:- module(nonlogical_declarations, []).
:- use_module(library(lists), [member/2]).

/** <module> Comma lists after the operators local and global

With ECLiPSe's priority for them, SWI-Prolog could no longer read goals such as
`X = local, p(X)`. So they bind tightly, `local variable(a), array(b(3))` is read
as two goals, and in a directive or a query this module joins them again. In
a clause it does not, because there a goal such as store(X) may be the program's.
*/

% Fails if the conjunction has nothing to join.
join_declarations(Goals, Module, Joined) :-
    nonvar(Goals),
    Goals = (Goal, Rest0),
    (   is_declaring_goal(Goal, Module, Scope, First),
        take_declarations(Rest0, Others, Rest1)
    ->  Declare =.. [Scope, (First, Others)],
        (   join_declarations(Rest1, Module, Rest)
        ->  Joined = (Declare, Rest)
        ;   Joined = (Declare, Rest1)
        )
    ;   join_declarations(Rest0, Module, Rest),
        Joined = (Goal, Rest)
    ).

is_declaring_goal(Goal, Module, Scope, Declaration) :-
    compound(Goal),
    compound_name_arguments(Goal, Scope, [Declaration]),
    memberchk(Scope, [local, global]),
    (   current_prolog_flag(xref, true)         % xref imports operators, but no predicates
    ->  current_op(1, fx, Module:Scope)
    ;   predicate_property(Module:Goal, imported_from(nonlogical))
    ).

take_declarations(Goals, Goals, true) :-
    is_declaration(Goals),
    !.
take_declarations(Goals, Declarations, Rest) :-
    nonvar(Goals),
    Goals = (First, Others),
    is_declaration(First),
    (   take_declarations(Others, More, Rest)
    ->  Declarations = (First, More)
    ;   Declarations = First,
        Rest = Others
    ).

is_declaration(Term) :-
    compound(Term),
    compound_name_arity(Term, Name, Arity),
    memberchk(Name/Arity,
              [ variable/1, variable/2, array/1, array/2, shelf/2, store/1, record/1,
                reference/1, reference/2, struct/1
              ]).

:- multifile
    system:term_expansion/2,
    user:expand_query/4.

system:term_expansion((:- Goals), (:- Joined)) :-
    prolog_load_context(module, Module),
    join_declarations(Goals, Module, Joined).

% Only the first hook that succeeds is used, so this one calls the others on its result. Before
% version 9.2, the toplevel's own hook for $X is the last of them.
user:expand_query(Goals, Expanded, Bindings0, Bindings) :-
    '$current_typein_module'(Module),
    join_declarations(Goals, Module, Joined),
    (   member(HookModule, [user, toplevel_variables]),
        current_predicate(HookModule:expand_query/4),
        HookModule:expand_query(Joined, Expanded, Bindings0, Bindings)
    ->  true
    ;   Expanded-Bindings = Joined-Bindings0
    ).
