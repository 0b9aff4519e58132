:- module(nonlogical_loader, []).
:- use_module(library(lists), [member/2]).

/** <module> Loads the foreign library, or raises one exception that names the cause

The exception is nonlogical_load_error(Cause). It is not an error/2 term, because the compiler would
print that and go on to load a library without predicates.
*/

:- multifile
    user:file_search_path/2,
    user:prolog_load_file/2,
    prolog:message//1.
:- dynamic
    user:file_search_path/2,
    user:prolog_load_file/2,
    is_incomplete/0.

% The repository's top-level Makefile installs the library here. If it were in the pack's lib/,
% pack_install/2 would skip every later build.
user:file_search_path(foreign, Directory) :-
    module_property(nonlogical_loader, file(File)),
    file_directory_name(File, Parent),
    current_prolog_flag(arch, Architecture),
    atomic_list_concat([Parent, lib, Architecture], /, Directory).

:- public load_library/0, check_library/0.

load_library :-
    assertz(is_incomplete),
    catch(load_foreign_library(nonlogical:foreign(nonlogical)),
          error(Formal, Context),
          throw(nonlogical_load_error(error(Formal, Context)))),
    check_library,
    retractall(is_incomplete).

% Prolog counts a file as loaded even if an exception ended its loading. So a later use_module/1
% would succeed with no predicates, unless this hook loads the file again first. It does so twice,
% because the first reload leaves the new predicates without their module_transparent attribute.
user:prolog_load_file(_:Spec, _Options) :-
    is_incomplete,
    memberchk(Spec, [library(nonlogical), library(nonlogical/records)]),
    retractall(is_incomplete),
    forall(( member(Module, [nonlogical, nonlogical_records]), module_property(Module, file(File)),
             between(1, 2, _)
           ),
           load_files(File, [if(true), imports([])])),
    fail.

check_library :-
    (   \+ current_predicate(nonlogical_core:load_error/1)
    ->  throw(nonlogical_load_error("it was built for an earlier version of the pack"))
    ;   nonlogical_core:load_error(Message)
    ->  throw(nonlogical_load_error(Message))
    ;   true
    ).

prolog:message(unhandled_exception(nonlogical_load_error(Cause))) -->
    prolog:message(nonlogical_load_error(Cause)).
prolog:message(nonlogical_load_error(Cause)) -->
    [ 'library(nonlogical) cannot load its foreign library: '-[] ],
    (   { string(Cause) }
    ->  [ '~w'-[Cause] ]
    ;   prolog:translate_message(Cause)
    ).
