% Loading selects a term reader, or raises one exception.

:- module(test_loading, []).
:- use_module(library(nonlogical), []).
:- use_module(library(plunit)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(support).

% Lines are what Goal prints in a process that looks for the foreign library in Directory only.
run_with_foreign_directory(Directory, Goal, Lines) :-
    current_prolog_flag(executable, Prolog),
    atom_concat('foreign=', Directory, Foreign),
    run_process(Prolog,
                [ '-f', none, '--no-packs', '--on-error=status', '--on-warning=status',
                  '-p', 'library=prolog', '-p', Foreign, '-g', Goal, '-t', halt
                ],
                Lines).

% Any other error or warning makes the process exit with status 1.
get_load_errors(Library, HasFile, Lines) :-
    format(atom(Goal),
           "forall(between(1, 2, _), \c
                   catch(use_module(library(~q)), nonlogical_load_error(error(Formal, _)), \c
                         ( functor(Formal, Name, _), writeln(Name) )))",
           [Library]),
    with_file([], File,
              ( file_directory_name(File, Directory),
                current_prolog_flag(shared_object_extension, Extension),
                format(atom(Corrupt), "~w/nonlogical.~w", [Directory, Extension]),
                ( HasFile == true -> write_lines(Corrupt, ["not a library"]) ; true ),
                run_with_foreign_directory(Directory, Goal, Lines)
              )).

:- begin_tests(loading).

test(reads_in_place_only_on_tested_versions, IsInPlace == Expected) :-
    current_prolog_flag(version, Version),
    (   memberchk(Version, [90004, 90209]), \+ getenv('NONLOGICAL_PORTABLE', '1')
    ->  Expected = true
    ;   Expected = false
    ),
    ( nonlogical_core:has_feature(reads_in_place) -> IsInPlace = true ; IsInPlace = false ).

test(each_failed_load_raises_one_exception,
     [ forall(( member(Library, [nonlogical, nonlogical/records]), member(HasFile, [false, true]) )),
       Lines == ["shared_object", "shared_object"]
     ]) :-
    get_load_errors(Library, HasFile, Lines).

test(load_error_message_names_the_cause,
     Texts == ["library(nonlogical) cannot load its foreign library: the cause\n"]) :-
    capture_messages(print_message(error, nonlogical_load_error("the cause")), Texts).

test(library_loads_after_a_failed_attempt, Lines == ["[a]"]) :-
    current_prolog_flag(arch, Architecture),
    format(atom(Goal),
           "catch(use_module(library(nonlogical/records)), nonlogical_load_error(_), true), \c
            assertz(file_search_path(foreign, 'lib/~w')), use_module(library(nonlogical/records)), \c
            G = ( local(record(k)), record_wait_append(k, a, 0, 1), recorded_list(k, L), print(L) ), call(G)",
           [Architecture]),
    run_with_foreign_directory(missing, Goal, Lines).

:- end_tests(loading).
