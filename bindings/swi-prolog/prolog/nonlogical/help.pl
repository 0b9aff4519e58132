:- module(nonlogical_help, []).
:- autoload(library(prolog_xref), [xref_source/2]).

/** <module> help/1 for the foreign predicates

help/1 reads the comments of the file that defines a predicate, and a foreign one has no file. But
it first asks for the modes that PlDoc has kept in the module, so these clauses read the comments then.
If a version of help/1 does not ask, the clauses are never called.
*/

:- multifile
    nonlogical:'$mode'/2,
    nonlogical_records:'$mode'/2.

nonlogical:'$mode'(Head, Determinism) :-
    read_comments(nonlogical),
    nonlogical:'$mode'(Head, Determinism).
nonlogical_records:'$mode'(Head, Determinism) :-
    read_comments(nonlogical_records),
    nonlogical_records:'$mode'(Head, Determinism).

% Fails if the comments have been read before.
read_comments(Module) :-
    \+ current_prolog_flag(xref, true),
    \+ current_predicate(Module:'$pldoc'/4),
    module_property(Module, file(File)),
    xref_source(File, [comments(store), silent(true)]),
    current_predicate(Module:'$pldoc'/4).
