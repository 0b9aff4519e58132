% Declarations, modules, operators and the predicates that enumerate.

:- module(test_declarations, []).
:- use_module(library(nonlogical)).
:- use_module(library(nonlogical/records), []).
:- use_module(library(plunit)).
:- use_module(library(lists)).
:- use_module(support).

load_program(Module, Lines) :-
    capture_messages(load_text(Module, [":- use_module(library(nonlogical))."|Lines]), Messages),
    assertion(Messages == []).

initial_value([a, b, c]).
initial_value(f(X, X, _, [])).
initial_value(point{x:1}).
initial_value(Cyclic) :- Cyclic = [a|Cyclic].
initial_value(X) :- put_attr(X, colour, red).

repeat_declarations(Value) :-
    Declare = local((variable(again, Value), shelf(again, s(Value)), reference(once, [a, p{}]))),
    Declare,
    setval(again, new), shelf_set(again, 1, new), setref(once, new),
    garbage_collect_atoms,
    copy_term(Declare, Repeat),
    Repeat,
    local(shelf(again/0, s(Value))),
    getval(again, new), shelf_get(again, 1, new), getref(once, new).

:- begin_tests(declarations).

test(eclipse_style_directives, Values == [0, 1, 0, 0.0, 1, 0]) :-
    load_program(directives,
            [ ":- local variable(a, 0), array(b(3), integer).",
              ":- setval(c, 0).",
              ":- make_local_array(d(2), float).",
              ":- local struct(stats(nodes, best)), shelf(s, stats(0, none)), store(h).",
              "values([A, B, C, D, S, H]) :-",
              "    incval(b(2)), shelf_inc(s, nodes of stats),",
              "    getval(a, A), getval(b(2), B), getval(c, C), getval(d(1), D),",
              "    shelf_get(s, 1, S), store_count(h, H)."
            ]),
    directives:values(Values).

test(different_sharing_resets, [forall(member(First, [s(X, X), s(f(X), X), s(f(X), g(X))])), true(var(Slot))]) :-
    local(shelf(sharing, First)),
    shelf_set(sharing, 2, used),
    First = s(Part, _),
    local(shelf(sharing, s(Part, _))),
    shelf_get(sharing, 2, Slot).

test(qualified_redeclaration_keeps_contents) :-
    forall(initial_value(Value),
           ( local(inner:variable(again, Value)),
             setval(inner:again, used),
             local(outer:inner:variable(again, Value)),
             local(variable(inner:again, Value)),
             getval(inner:again, used)
           )).

test(goals_may_follow_declarations, Value == 5) :-
    load_program(mixed, [":- local variable(a), array(b(1)), setval(b(0), 5)."]),
    getval(b(0), Value)@mixed.

test(comma_list_at_toplevel, Count == 0) :-
    add_import_module(typed_in, test_declarations, start),
    setup_call_cleanup('$set_typein_module'(typed_in),
                       user:expand_query((local variable(a), store(h)), Goal, [], _),
                       '$set_typein_module'(user)),
    typed_in:Goal,
    store_count(h, Count)@typed_in.

test(global_comma_list, Found == [everywhere, table(2)]) :-
    load_program(publisher, [":- global variable(everywhere), array(table(2), byte)."]),
    findall(Spec, current_array(Spec, [_, global]), Found),
    erase_array(everywhere),
    erase_array((table)/1).

test(invalid_comma_list_declares_nothing, Found == []) :-
    capture_messages(load_text(faulty, [ ":- use_module(library(nonlogical)).",
                                ":- local variable(a), array(b(0))."
                              ]),
            [_|_]),
    findall(Spec, current_array(Spec, _)@faulty, Found).

test(clause_body_is_not_rewritten, Result == mine) :-
    load_program(own_goals, ["p(X) :- local variable(a), store(X).", "store(mine)."]),
    own_goals:p(Result).

test(names_belong_to_the_calling_module, Values == [2, 11, 11, 2]) :-
    Lines = [":- setval(x, 1).", "step :- maplist(incval, [x]).", "value(X) :- getval(x, X)."],
    load_program(first, Lines),
    load_program(second, Lines),
    second:setval(x, 10),
    first:step,
    second:step,
    first:value(A),
    second:value(B),
    Module = second,
    getval(x, C)@Module,
    first:getval(x, D),
    Values = [A, B, C, D].

test(redeclaration_keeps_contents) :-
    forall(initial_value(Value), repeat_declarations(Value)).

test(changed_declaration_resets, Values == [[a, c], [a, c]]) :-
    local((variable(changed, [a, b]), shelf(changed, s([a, b])))),
    local((variable(changed, [a, c]), shelf(changed, s([a, c])))),
    getval(changed, A), shelf_get(changed, 1, B),
    Values = [A, B].

test(redeclaration_recreates_destroyed_object, Values == [[a], [a]]) :-
    Declare = local((variable(destroyed, [a]), shelf(destroyed, s([a])))),
    Declare,
    erase_array(destroyed),
    name_to_handle(shelf, destroyed, Shelf), shelf_abolish(Shelf),
    Declare,
    getval(destroyed, A), shelf_get(destroyed, 1, B),
    Values = [A, B].

test(replacing_an_array_warns, Texts == ["the prolog array w(2) was replaced (ECLiPSe warning 42)\n"]) :-
    local(array(w(2))),
    capture_messages(local(array(w(3))), Texts).

test(arrays_are_enumerated, Found == [a-prolog, b(2)-byte, c(1, 3)-float]) :-
    local((variable(a), array(b(2), byte), array(c(1, 3), float)))@listed,
    findall(Spec-Type, current_array(Spec, [Type, local])@listed, Found).

test(partial_match_leaves_no_binding, Found == [z(1)]) :-
    local((array(y(1), byte), array(z(1), float)))@half,
    findall(Spec, current_array(Spec, [float|_])@half, Found).

test(stores_are_enumerated, Found =@= [h, memo(_, _)]) :-
    local((store(h), store(memo/2)))@listed,
    findall(Name, current_store(Name)@listed, Found).

test(enumeration_can_be_cut, First == p) :-
    local((store(p), store(q)))@cut,
    once(current_store(First)@cut).

test(add_and_bounds, Values == [11, 4, 9]) :-
    setval(n, 0),
    addval(n, 10),
    incval_and_get(n, A),
    setval_min(n, 4), setval_min(n, 5), getval(n, B),
    setval_max(n, 9), setval_max(n, 8), getval(n, C),
    Values = [A, B, C].

test(add_and_bounds_on_a_shelf, Contents == s(7, 2, 9)) :-
    shelf_create(s/3, 5, Shelf),
    shelf_add(Shelf, 1, 2),
    shelf_min(Shelf, 2, 2),
    shelf_max(Shelf, 3, 9),
    shelf_get(Shelf, 0, Contents).

test(every_built_in_is_exported, BuiltIns == Exports) :-
    module_property(nonlogical, exports(Main)),
    module_property(nonlogical_records, exports(Records)),
    append(Main, Records, Unsorted),
    sort(Unsorted, Exports),
    setof(Name/Arity,
          Module^Head^( member(Module, [nonlogical, nonlogical_records, nonlogical_core]),
                        current_predicate(Name, Module:Head),
                        predicate_property(Module:Head, foreign),
                        \+ predicate_property(Module:Head, imported_from(_)),
                        \+ memberchk(Name, [ check_declaration, erase_module, get_digest,
                                             get_monotonic_time, has_feature, load_error,
                                             register_reference_name, resolve_element, take_warnings
                                           ]),
                        functor(Head, Name, Arity),
                        \+ memberchk(Name/Arity, [erase/4, erase_all/4, record_wait_remove/5])
                      ),
          BuiltIns).

test(no_export_hides_a_predicate_of_swi_prolog, Hidden == []) :-
    module_property(nonlogical, exports(Exports)),
    findall(Name/Arity,
            ( member(Name/Arity, Exports),
              functor(Head, Name, Arity),
              predicate_property(system:Head, visible)
            ),
            Hidden).

test(operators_remain_usable_as_atoms,
     [ forall(member(Text, [ "X = local, Y = global", "( X == local -> a ; b )", "local = X",
                             "local:goal", "dynamic global/2", "a :- \\+ local, b",
                             "a --> local, of, [x]", "[of-1, x-local, @]", "_{local:1, b:global}"
                           ])),
       With =@= Without
     ]) :-
    term_string(With, Text, [module(test_declarations)]),
    term_string(Without, Text, [module(system)]).

test(at_operator_can_be_excluded, Priority == 1200) :-
    load_text(rules, [ ":- op(1200, xfx, @).",
                       ":- use_module(library(nonlogical), except([op(_, _, @)]))."
                     ]),
    once(current_op(Priority, xfx, rules:(@))).

test(at_operator_parses_as_in_rdf11, Term == key-(@("chat", fr))) :-
    load_text(triples, [":- op(110, xfx, @).", ":- use_module(library(nonlogical))."]),
    term_string(Term, "key-\"chat\"@fr", [module(triples)]).

test(record_needs_its_library, [forall(member(Scope, [local, global])), Found == []]) :-
    Declare =.. [Scope, record(jobs)],
    raises(@(nonlogical:Declare, no_records), existence_error(import, library(nonlogical/records)), 68),
    findall(Handle, name_to_handle(record, no_records:jobs, Handle), Found).

test(record_is_declared_after_any_import,
     forall(member(Module-Imports, [some_records-"[recordz/2]", renamed_records-"[recordz/2 as send]"]))) :-
    format(string(Import), ":- use_module(library(nonlogical/records), ~s).", [Imports]),
    load_program(Module, [Import, ":- local record(jobs)."]),
    name_to_handle(record, Module:jobs, _).

:- end_tests(declarations).
