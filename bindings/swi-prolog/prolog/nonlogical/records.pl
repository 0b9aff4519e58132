:- module(nonlogical_records,
          [ record_create/1, record/2, recordz/2, recordz/3, recorda/2, recorda/3, rerecord/2,
            recorded/2, recorded/3, recorded_list/2, recorded_count/2, referenced_record/2,
            recordedchk/2, recordedchk/3, erase/1, erase/2, erase_all/1, erase_all/2,
            local_record/1, is_record/1, current_record/1,
            record_wait_append/4, record_wait_remove/3
          ]).
:- reexport('../nonlogical',
            [ (local)/1, (global)/1, name_to_handle/3, is_handle/1, is_handle/2, handle_close/1,
              op(1, fx, local), op(1, fx, global)
            ]).
:- use_module(messages).
:- use_module(waiting).

/** <module> Ordered lists and work queues that are shared by threads

ECLiPSe's records. In a module that imports this library, recorda/2,3,
recordz/2,3, recorded/2,3 and erase/1 are no longer SWI-Prolog's. Given one of
SWI-Prolog's own references, erase/1 and recorded/3 still call its predicates.

```
:- local record(jobs).

?- recordz(jobs, job(1)), record_wait_remove(jobs, job(N), block).
N = 1.
```

A Key is a record's handle, or an atom or compound term of which only the name
and arity count. It belongs to the calling module, unless it is written
`Module:Key`. An entry is a copy of any term. Each operation is atomic, and
errors are those of library(nonlogical).
*/

:- module_transparent local_record/1, recordedchk/2, recordedchk/3.

%!  local_record(+Name) is det.
%
%   As `local(record(Name))`.

local_record(Name) :-
    context_module(M),
    call_as(local_record/1, nonlogical_names:declare_list(local, M:record(Name))).

%!  record_create(-Record) is det.
%
%   Record is a new, empty record with no name.

%!  record(+Key, +Term) is det.
%!  recordz(+Key, +Term) is det.
%!  recordz(+Key, +Term, ?Reference) is semidet.
%!  recorda(+Key, +Term) is det.
%!  recorda(+Key, +Term, ?Reference) is semidet.
%
%   Add an entry at the back, or with recorda/2,3 at the front. An unknown name
%   becomes a local record.

%!  rerecord(+Key, +Term) is det.
%
%   Leaves Term as the only entry.

%!  recorded(+Key, ?Term) is nondet.
%!  recorded(+Key, ?Term, ?Reference) is nondet.
%
%   Term is an entry that the record had at the call, from front to back.

%!  recordedchk(+Key, ?Term) is semidet.
%!  recordedchk(+Key, ?Term, ?Reference) is semidet.
%
%   The first solution of recorded/2,3.

recordedchk(Key, Term) :-
    context_module(M),
    call_as(recordedchk/2, nonlogical_records:recorded(M:Key, Term)),
    !.
recordedchk(Key, Term, Reference) :-
    context_module(M),
    call_as(recordedchk/3, nonlogical_records:recorded(M:Key, Term, Reference)),
    !.

%!  recorded_list(+Key, ?List) is semidet.
%!  recorded_count(+Key, ?Count) is semidet.
%
%   List the entries from front to back, or count them in constant time.

%!  referenced_record(+Reference, ?Term) is semidet.
%
%   Term is the entry's term, even after its removal.

%!  erase(+Key, ?Term) is semidet.
%
%   Removes the first entry that unifies with Term, and that no constraint on
%   either side rejects.

%!  erase(+Reference) is semidet.
%
%   Removes the entry, or fails if any goal has removed it before.

%!  erase_all(+Key) is det.
%!  erase_all(+Key, ?Term) is det.
%
%   Remove every entry, or every one that unifies with Term, atomically. Nothing
%   is bound. The record and its name stay.

%!  is_record(+Key) is semidet.
%!  current_record(?Key) is nondet.
%
%   Key is a visible record that has an entry.

%!  record_wait_append(+Key, +Term, +Timeout, +Max) is semidet.
%!  record_wait_remove(+Key, ?Term, +Timeout) is semidet.
%
%   As recordz/2 once there are fewer than Max entries, and as erase/2 once an
%   entry unifies. Fail after Timeout seconds, unless it is `block`. Signals are
%   handled meanwhile. The record must exist.

% The foreign predicates call these if they must wait, wake goals or test many entries.
:- public wait_append_slow/4, wait_remove_slow/3, erase_slow/2, erase_all_slow/2, unify_and_wake/2.
:- module_transparent wait_append_slow/4, wait_remove_slow/3, erase_slow/2, erase_all_slow/2.

wait_append_slow(Key, Term, Timeout, Max) :-
    context_module(M),
    resolve_handle(record, M:Key, Record),
    retry_wait(nonlogical_core:record_wait_append(Record, Term, Seconds, Max), Seconds, Timeout).

wait_remove_slow(Key, Term, Timeout) :-
    context_module(M),
    resolve_handle(record, M:Key, Record),
    retry_search(nonlogical_core:record_wait_remove(Record, Term, Seconds), Record, Seconds, Timeout).

erase_slow(Key, Term) :-
    context_module(M),
    resolve_handle(record, M:Key, Record),
    retry_search(nonlogical_core:erase(Record, Term), Record, _, 0).

erase_all_slow(Key, Term) :-
    context_module(M),
    resolve_handle(record, M:Key, Record),
    retry_search(nonlogical_core:erase_all(Record, Term), Record, _, 0).

unify_and_wake(Pattern, Entry) :-
    sig_atomic(unify(Pattern, Entry)).

unify(Term, Term).
