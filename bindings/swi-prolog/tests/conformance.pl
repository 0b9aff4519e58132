% Runs the core's conformance cases, from the directory that NONLOGICAL_CASES names.

:- module(test_conformance, []).
:- use_module(library(nonlogical)).
:- use_module(library(nonlogical/records)).
:- use_module(library(plunit)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(readutil)).
:- use_module(support).

% ECLiPSe's rational 2_3 is 2r3 here, where 2_3 is the integer 23.
to_swi_syntax(Text, Replaced) :-
    foldl(replace_text, ["2_3"-"2r3", "1_100"-"1r100"], Text, Replaced).

replace_text(Old-New, Text, Replaced) :-
    atomic_list_concat(Parts, Old, Text),
    atomic_list_concat(Parts, New, Atom),
    atom_string(Atom, Replaced).

load_cases(Cases) :-
    getenv('NONLOGICAL_CASES', Directory),
    atom_concat(Directory, '/*.tsv', Pattern),
    expand_file_name(Pattern, Files),
    findall(Row,
            ( member(File, Files),
              file_base_name(File, Name),
              read_file_to_string(File, Text, [encoding(utf8)]),
              split_string(Text, "\n", "\r", [_Header|Lines]),
              member(Line, Lines),
              parse_row(Name, Line, Row)
            ),
            Rows),
    group_pairs_by_key(Rows, Cases).

parse_row(File, Line, Case-(Query-Answer)) :-
    Line \== "",
    split_string(Line, "\t", "", [Name, QueryText, AnswerText|_]),
    atomic_list_concat([File, Name], /, Case),
    maplist(to_swi_syntax, [QueryText, AnswerText], [Query, Answer]).

case_name(Name) :-
    load_cases(Cases),
    member(Name-_, Cases).

% A process has one runtime, so each case gets its own modules, and its globals are erased or
% emptied.
find_wrong_answers(Case, Wrong) :-
    load_cases(Cases),
    memberchk(Case-Rows, Cases),
    get_case_module(Case, main, Module),
    convlist(is_wrong_answer(Case, Module), Rows, Wrong),
    forall(current_array(Spec, [_, global]),
           ( functor(Spec, Name, Arity), erase_array(Name/Arity) )),
    forall(current_record(unrelated:Key), erase_all(unrelated:Key)).

get_case_module(Case, Name, Module) :-
    atomic_list_concat([Case, Name], /, Module),
    add_import_module(Module, test_conformance, start).

rename_modules(Case, (A0, B0), (A, B)) :-
    !,
    rename_modules(Case, A0, A),
    rename_modules(Case, B0, B).
rename_modules(Case, Goal@Name, Goal@Module) :-
    !,
    get_case_module(Case, Name, Module).
rename_modules(_, Goal, Goal).

is_wrong_answer(Case, Module, Query-Text, wrong(Query, Expected, Answer)) :-
    term_string(Goal0, Query, [variable_names(Bindings), module(test_conformance)]),
    rename_modules(Case, Goal0, Goal),
    capture_messages(findall(Found, get_answer(Module:Goal, Bindings, Found), [Answer]), _Warnings),
    parse_answer(Text, Expected),
    Answer \=@= Expected.

get_answer(Goal, Bindings, Answer) :-
    catch(( Goal
          ->  exclude(is_hidden, Bindings, Shown),
              sort(1, @<, Shown, Sorted),
              Answer = yes(Sorted)
          ;   Answer = no
          ),
          error(_, context(_, eclipse(Number, _))),
          Answer = error(Number)).

is_hidden(Name = _) :-
    sub_atom(Name, 0, _, _, '_').

parse_answer("no", no) :- !.
parse_answer("yes", yes([])) :- !.
parse_answer(Text, error(Number)) :-
    string_concat("error ", Digits, Text),
    !,
    number_string(Number, Digits).
parse_answer(Text, yes(Equations)) :-
    string_concat("yes: ", Listed, Text),
    format(string(List), "[~s]", [Listed]),
    term_string(Equations, List, [variable_names(Bindings)]),
    exclude(is_hidden, Bindings, Shown),
    maplist(call, Shown).

:- begin_tests(conformance).

test(files_have_cases) :-
    load_cases([_|_]).

test(case, [forall(case_name(Case)), Wrong == []]) :-
    find_wrong_answers(Case, Wrong).

test(wrong_answer_is_detected, Wrong = wrong(_, yes(['X' = 2]), yes(['X' = 1]))) :-
    get_case_module(probe, main, Module),
    is_wrong_answer(probe, Module, "setval(a, 1), getval(a, X)"-"yes: X = 2", Wrong).

test(repeat_loop_sees_each_increment, Count == 1000) :-
    setval(iterations, 0),
    repeat,
    incval(iterations),
    getval(iterations, Count),
    Count >= 1000,
    !.

:- end_tests(conformance).
