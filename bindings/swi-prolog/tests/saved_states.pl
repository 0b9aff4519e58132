% Saved states and .qlf files, each made by one process and used by another.

:- module(test_saved_states, []).
:- use_module(library(plunit)).
:- use_module(library(lists)).
:- use_module(support).

% Lines are what main/0 of the program prints after it has been saved in Format.
run_saved_program(Format, Program, Lines) :-
    Header = [ ":- use_module(library(nonlogical)).",
               "show(Goal) :- catch(Goal, error(E, context(_, eclipse(N, _))), true),",
               "    ( var(E) -> functor(Goal, _, A), arg(A, Goal, X), print(X)",
               "    ; arg(1, E, Kind), print(N-Kind) ), nl."
             ],
    append(Header, Program, Text),
    with_file(Text, File, save_and_run(Format, File, Lines)).

save_and_run(state, File, Lines) :-
    file_name_extension(File, state, State),
    format(atom(Save), "consult(~q), qsave_program(~q, [goal(main), toplevel(halt), autoload(false)])",
           [File, State]),
    run_swipl(['-g', Save, '-t', halt], _),
    run_swipl(['-x', State], Lines).
save_and_run(qlf, File, Lines) :-
    file_name_extension(Base, pl, File),
    file_name_extension(Base, qlf, Compiled),
    format(atom(Save), "qcompile(~q)", [File]),
    format(atom(Run), "load_files(~q, []), main", [Compiled]),
    run_swipl(['-g', Save, '-t', halt], _),
    delete_file(File),
    run_swipl(['-g', Run, '-t', halt], Lines).

save_format(state).
save_format(qlf).

:- begin_tests(saved_states).

test(declarations_are_restored,
     [forall(save_format(Format)), Lines == ["10", "0", "0.0", "b", "0", "7", "[prolog,global]", "5"]]) :-
    run_saved_program(Format,
                 [ ":- local variable(limit, 10), array(a(2), integer), store(h).",
                   ":- local struct(p(left, right)), shelf(s, p(a, b)), reference(depth, 7).",
                   ":- make_local_array(f(2), float), global(variable(g)).",
                   ":- local variable(other:limit, 5).",
                   "main :- maplist(show, [getval(limit, _), getval(a(1), _), getval(f(1), _),",
                   "    shelf_get(s, right of p, _), store_count(h, _), getref(depth, _),",
                   "    current_array(other:g, _), getval(other:limit, _)])."
                 ],
                 Lines).

test(state_has_the_last_declarations_and_no_contents,
     Lines == ["2", "41-variable", "41-array", "41-variable"]) :-
    run_saved_program(state,
                 [ ":- local variable(v, 1), variable(v, 2), array(a(1)).",
                   ":- global(variable(g)), incval(v), setval(made, 1).",
                   ":- erase_array(a/1), erase_array(g).",
                   "main :- maplist(show, [getval(v, _), getval(made, _), getval(a(0), _), getval(g, _)])."
                 ],
                 Lines).

test(initial_value_may_be_any_term, Lines == ["[a]", "red", "[1]"]) :-
    run_saved_program(state,
                 [ ":- Cyclic = [a|Cyclic], put_attr(X, colour, red), dict_pairs(Dict, p, [x-[1]]),",
                   "   local(variable(v, f(Cyclic, X, Dict))).",
                   "main :- getval(v, f([A|Rest], X, Dict)), Rest = [A|Rest], print([A]), nl,",
                   "    show(get_attr(X, colour, _)), show(get_dict(x, Dict, _))."
                 ],
                 Lines).

test(initialization_goals_see_the_declarations, Lines == ["2"]) :-
    run_saved_program(state,
                 [ ":- local variable(v, 1).",
                   ":- initialization(incval(v)).",
                   "main :- show(getval(v, _))."
                 ],
                 Lines).

test(saved_handle_is_stale,
     [forall(save_format(Format)), Lines == ["40-shelf", "40-shelf", "40-bag", "40-store", "nonlogical_handle"]]) :-
    run_saved_program(Format,
                 [ "term_expansion(handles, handles(S, B, H)) :-",
                   "    shelf_create(s(1), S), bag_create(B), store_create(H).",
                   "handles.",
                   "main :- handles(S, B, H), bag_create(New),",
                   "    maplist(show, [shelf_get(S, 1, _), xget(S, 1, _), bag_count(B, _),",
                   "                   store_count(H, _), blob(New, _)])."
                 ],
                 Lines).

test(records_are_restored, [forall(save_format(Format)), Lines == ["[a]", "40-record", "[]"]]) :-
    run_saved_program(Format,
                 [ ":- use_module(library(nonlogical/records)).",
                   ":- local record(q).",
                   "term_expansion(handle, handle(R)) :- record_create(R), recordz(q, lost).",
                   "handle.",
                   "main :- record_wait_append(q, a, 0, 1), show(recorded_list(q, _)), handle(R),",
                   "    show(recordz(R, x)), show(findall(X, system:recorded(q, X), _))."
                 ],
                 Lines).

test(temporary_modules_erase_their_names_after_a_restore, Lines == ["41-variable"]) :-
    run_saved_program(state,
                 [ ":- use_module(library(modules)).",
                   "main :- in_temporary_module(job, true, setval(job:v, 1)), show(getval(job:v, _))."
                 ],
                 Lines).

:- end_tests(saved_states).
