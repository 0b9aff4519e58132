% The rest of SWI-Prolog works as it does without the library. Each test has a process of its own.

:- module(test_hosting, []).
:- use_module(library(plunit)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(process)).
:- use_module(support).

% Lines are what main/0 of the program prints.
run_program(Options, Program, Lines) :-
    with_file(Program, File,
              ( format(atom(Run), "consult(~q), main", [File]),
                append(Options, ['-g', Run, '-t', halt], Arguments),
                run_swipl(Arguments, Lines)
              )).

add_library_import(Program, [":- use_module(library(nonlogical))."|Program]).

run_with_library(Program, Lines) :-
    add_library_import(Program, Text),
    run_program([], Text, Lines).

% A program that leaves something in every cache and object for PL_cleanup() to free.
get_embedded_program(Program) :-
    get_pack_directory(Pack),
    format(string(Attach), ":- pack_attach(~q, []).", [Pack]),
    Program = [ Attach,
                ":- use_module(library(nonlogical)).",
                ":- local variable(runs, 0), shelf(s, s([a_long_atom, _])).",
                "main :- incval(runs), getval(runs, Runs), bag_create(Bag), mutex_create(Mutex),",
                "    bag_enter(Bag, [Bag, Mutex, 'another atom']), setval(v, point(north, [Bag])),",
                "    thread_create(getval(v, point(north, [Bag])), T), thread_join(T),",
                "    blob(Bag, Type), shelf_get(s, 1, [Atom|_]), garbage_collect_atoms,",
                "    format('~w ~w ~w~n', [Runs, Type, Atom])."
              ].

run_embedded(Source, File, Lines) :-
    current_prolog_flag(executable, Prolog),
    current_prolog_flag(home, Home),
    directory_file_path(Home, include, Headers),
    file_name_extension(File, so, Host),
    run_process(path(cc), ['-shared', '-fPIC', '-I', Headers, '-o', Host, Source], _),
    atom_concat('LD_PRELOAD=', Host, Preload),
    run_process(path(env), [Preload, Prolog, '-q', '-f', none, '--no-packs', File], Lines).

% Under Valgrind, SWI-Prolog's gc thread crashes in tcmalloc.
passes_valgrind(Goal) :-
    current_prolog_flag(executable, Prolog),
    current_prolog_flag(arch, Architecture),
    atom_concat('foreign=lib/', Architecture, Foreign),
    get_pack_directory(Pack),
    absolute_file_name(path(valgrind), Valgrind, [access(execute), file_errors(fail)]),
    process_create(Valgrind,
                   [ '--error-exitcode=1', '--undef-value-errors=no', Prolog, '-f', none,
                     '-p', Foreign, '-g', 'set_prolog_flag(gc_thread, false)', '-g', Goal, '-t', halt
                   ],
                   [cwd(Pack), stdin(null), stderr(null), process(Process)]),
    process_wait(Process, exit(0)).

:- begin_tests(hosting).

test(other_thread_exit_listeners_run, Lines == ["3"]) :-
    run_program([],
                [ ":- set_prolog_flag(gc_thread, false).",
                  "count(_) :- flag(exits, N, N + 1).",
                  ":- prolog_listen(thread_exit, count).",
                  ":- use_module(library(nonlogical)).",
                  "main :- forall(member(G, [true, setval(v, 1), true]),",
                  "               ( thread_create(G, T), thread_join(T) )),",
                  "    get_flag(exits, N), print(N)."
                ],
                Lines).

test(records_override_only_the_importing_module, Lines == ["[ours]-[theirs]"]) :-
    with_file([ ":- module(importer, [ours/1]).",
                ":- use_module(library(nonlogical/records)).",
                ":- local record(k), record(other).",
                "ours(L) :- recorda(k, ours), findall(X, recorded(k, X), L)."
              ],
              Importer,
              ( format(string(Import), ":- use_module(~q).", [Importer]),
                run_with_library([ Import,
                         "main :- recorda(k, theirs, Ref), ours(A), findall(X, recorded(k, X), B),",
                         "    erase(Ref), print(A-B)."
                       ],
                       Lines)
              )).

test(reinitialized_prolog_has_a_new_runtime, Lines == [Line, Line, Line]) :-
    Line = "1 nonlogical_handle a_long_atom",
    get_embedded_program(Program),
    with_file(Program, File, run_embedded('tests/reinitialize.c', File, Lines)).

test(cleanup_frees_the_context_of_a_pooled_engine, true(Percent < 25)) :-
    get_embedded_program([Attach, Load|_]),
    with_file([ Attach, Load, ":- local store(s).",
                "main :- numlist(1, 5000, L), forall(between(1, 1000, N), store_set(s, N, L))."
              ],
              File, run_embedded('tests/engines.c', File, [Line])),
    number_string(Percent, Line).

test(loading_reads_only_its_own_memory, condition(passes_valgrind(true))) :-
    passes_valgrind('load_foreign_library(foreign(nonlogical))').

test(reloading_keeps_contents, Lines == ["[1]-2-3"]) :-
    run_with_library([ ":- use_module(library(nonlogical/records)).",
             ":- local variable(v, []), reference(r, 2).",
             "ours(File) :- source_file(File), sub_atom(File, _, _, _, '/prolog/nonlogical').",
             "main :- setval(v, [1]), setof(File, ours(File), Files), load_files(Files, [if(true)]),",
             "    global(variable(g)), setval(g, 3), local(variable(v, [])),",
             "    getval(v, V), getval(r, R), getval(other:g, G), erase_array(g),",
             "    recordz(q, a), recorded_count(q, 1), print(V-R-G)."
           ],
           Lines).

test(reloading_the_foreign_library_keeps_contents, Lines == ["[1]-nonlogical_handle"]) :-
    run_with_library([ "main :- bag_create(B), bag_enter(B, 1), setval(v, [B]),",
             "    unload_foreign_library(foreign(nonlogical)),",
             "    load_foreign_library(nonlogical:foreign(nonlogical)),",
             "    nonlogical:( getval(user:v, [B]), bag_retrieve(B, L) ), blob(B, T), print(L-T)."
           ],
           Lines).

test(traditional_lists, Lines == ["[a,[b]]", "[[],[k],'[|]'(a,b)]", "[prolog,local]"]) :-
    add_library_import([ "show(List) :- is_list(List), writeq(List), nl.",
                   "main :- bag_create(B), bag_enter(B, a), bag_enter(B, [b]),",
                   "    bag_retrieve(B, [H|T]), show([H|T]), store_create(S),",
                   "    forall(member(K, ['[|]'(a, b), [k], '[]', []]), store_inc(S, K)),",
                   "    stored_keys(S, Keys), show(Keys),",
                   "    setval(v, 1), current_array(v, Properties), show(Properties)."
                 ],
                 Program),
    run_program(['--traditional'], Program, Lines).

test(cross_referencing_a_comma_list, Lines == ["[local]"]) :-
    with_file([ ":- module(client, []).",
                ":- use_module(library(nonlogical)).",
                ":- local variable(a), variable(b), store(h)."
              ],
              Client,
              ( format(string(Main), "main :- xref_source(~q), called(Names), print(Names).", [Client]),
                run_program([],
                            [ ":- use_module(library(nonlogical), []).",
                              ":- use_module(library(prolog_xref)).",
                              "called(Names) :- findall(N, ( xref_called(_, G, _), functor(G, N, _) ), Names).",
                              Main
                            ],
                            Lines)
              )).

test(toplevel_runs_other_query_hooks, Found == true) :-
    with_file([ "use_module(library(nonlogical)).",
                "assertz((expand_query((Goal, later), (Goal, getval(a, A), print(a(A)), nl), B, B))).",
                "X = 5.",
                "local variable(a, $X), variable(b).",
                "local variable(c), variable(d), later."
              ],
              InputFile,
              ( format(atom(Input), "open(~q, read, In), set_stream(In, alias(user_input))", [InputFile]),
                run_swipl(['-g', Input], Lines)
              )),
    ( member(Line, Lines), sub_string(Line, _, _, _, "a(5)") -> Found = true ; Found = Lines ).

test(help_finds_a_foreign_predicate, condition(exists_source(library(help)))) :-
    run_with_library([ ":- use_module(library(nonlogical/records)).",
             "main :- set_prolog_flag(help_pager, false), help(bag_count/2), help(rerecord)."
           ],
           Lines),
    forall(member(Text, ["Count is the number of terms", "as the only entry"]),
           ( member(Line, Lines), sub_string(Line, _, _, _, Text) )).

test(sandbox_rejects_the_goals, Lines == ["rejected", "rejected", "rejected"]) :-
    run_with_library([ ":- use_module(library(sandbox)).",
             "main :- forall(member(Goal, [getval(v, _), local(variable(v)), stored_keys(h, _)]),",
             "    catch(safe_goal(Goal), error(_, _), writeln(rejected)))."
           ],
           Lines).

test(system_references_work_after_importing_records, Lines == ["k-v", "[]-[]"]) :-
    run_program([],
                [ ":- use_module(library(nonlogical/records)).",
                  "main :- assertz(cache:entry(1), Clause), cache:erase(Clause),",
                  "    system:recordz(k, v, Record), cache:recorded(K, V, Record), print(K-V), nl,",
                  "    cache:erase(Record), findall(X, clause(cache:entry(X), true), Clauses),",
                  "    findall(X, system:recorded(k, X), Records), print(Clauses-Records)."
                ],
                Lines).

:- end_tests(hosting).
