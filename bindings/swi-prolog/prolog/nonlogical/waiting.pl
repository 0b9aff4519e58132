:- module(nonlogical_waiting,
          [wait_for_element/4, wait_for_slot/5, resolve_handle/3, retry_wait/3, retry_search/4]).
:- use_module(messages, [call_as/2]).
:- use_module(names, [strip_qualifiers/2]).

/** <module> Waits and searches that handle signals

From SWI-Prolog 9.3.13 on, a foreign wait runs the signal handlers itself. Before that, a handler may
end the thread without returning, so the foreign wait runs with signals blocked and returns with no
effect if one is pending. The signal is then handled here, and the wait is retried. A retry uses a
handle, because a name may meanwhile refer to another object.
*/

% The first call reports any error in the arguments, including an invalid Timeout.
wait_for_element(Element, Old, New, Timeout) :-
    (   \+ is_positive_timeout(Timeout)
    ->  nonlogical_core:getval_wait(Element, Old, New, Timeout)
    ;   nonlogical_core:getval_wait(Element, Old, New, 0)
    ->  true
    ;   call_as(getval_wait/4, nonlogical_core:resolve_element(Element, Handle)),
        retry_wait(nonlogical_core:getval_wait(Handle, Old, New, Seconds), Seconds, Timeout)
    ).

wait_for_slot(Shelf, Index, Old, New, Timeout) :-
    (   \+ is_positive_timeout(Timeout)
    ->  nonlogical_core:shelf_wait(Shelf, Index, Old, New, Timeout)
    ;   nonlogical_core:shelf_wait(Shelf, Index, Old, New, 0)
    ->  true
    ;   resolve_handle(shelf, Shelf, Handle),
        retry_wait(nonlogical_core:shelf_wait(Handle, Index, Old, New, Seconds), Seconds, Timeout)
    ).

is_positive_timeout(Timeout) :-
    ( Timeout == block -> true ; number(Timeout), Timeout > 0 ).

%!  resolve_handle(+Kind, +Object, -Handle) is det.
%
%   Object and Handle are module-qualified. A name that has just been erased is returned unchanged,
%   so that the wait raises its error.
resolve_handle(Kind, Qualified, Module:Handle) :-
    strip_qualifiers(Qualified, Module:Object),
    (   generalize_name(Object, Name),
        nonlogical_core:name_to_handle(Module:Kind, Name, Found)
    ->  Handle = Found
    ;   Handle = Object
    ).

% Only the name and arity matter, and a record's key may have any arguments.
generalize_name(Object, Name) :-
    (   compound(Object)
    ->  compound_name_arity(Object, Functor, Arity),
        compound_name_arity(Name, Functor, Arity)
    ;   ( atom(Object) ; Object == [] )
    ->  Name = Object
    ).

%!  retry_wait(+Wait, -Seconds, +Timeout) is semidet.
%
%   Calls Wait, which sleeps for at most Seconds, until it succeeds or Timeout expires.
retry_wait(Wait, Seconds, Timeout) :-
    get_deadline(Timeout, Deadline),
    repeat,
    get_remaining_time(Deadline, Seconds),
    (   call_slow_form(Wait)
    ->  !
    ;   get_remaining_time(Deadline, 0.0)
    ->  !,
        fail
    ).

%!  retry_search(+Search, +Record, -Seconds, +Timeout) is semidet.
%
%   As retry_wait/3 for a search of Record, which is completed even after Timeout has expired. A
%   search that stopped goes twice as far before it next polls, so that signals whose handlers return
%   cannot starve it. No predicate is called after the search succeeds, since a call handles signals.
retry_search(Search, Record, Seconds, Timeout) :-
    get_deadline(Timeout, Deadline),
    State = entries_before_poll(0),
    repeat,
    arg(1, State, EntriesBeforePoll),
    get_remaining_time(Deadline, Seconds),
    (   call_slow_form(call(Search, EntriesBeforePoll, TestedCount))
    ->  (   var(TestedCount)
        ->  !
        ;   nonlogical_records:recorded_count(Record, EntryCount),
            Doubled is 2 * min(TestedCount, EntryCount),
            nb_setarg(1, State, Doubled),
            fail
        )
    ;   get_remaining_time(Deadline, 0.0)
    ->  !,
        fail
    ).

call_slow_form(Goal) :-
    (   nonlogical_core:has_feature(signal_handlers_return)
    ->  call(Goal)
    ;   sig_atomic(Goal)
    ).

get_deadline(Timeout, Deadline) :-
    nonlogical_core:get_monotonic_time(Now),
    MaxTimeout = 1 000 000 000 000 000,
    ( Timeout == block -> Deadline = MaxTimeout ; Deadline is Now + min(Timeout, MaxTimeout) ).

get_remaining_time(Deadline, Seconds) :-
    nonlogical_core:get_monotonic_time(Now),
    Seconds is max(0.0, Deadline - Now).
