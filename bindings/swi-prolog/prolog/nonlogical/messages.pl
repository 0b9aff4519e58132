:- module(nonlogical_messages, [call_as/2]).

/** <module> The errors and warnings of library(nonlogical)
*/

:- meta_predicate call_as(+, 0).

%!  call_as(+Indicator, :Goal) is nondet.
%
%   Calls Goal. An error that the core raises in it names Indicator as its predicate.
call_as(Indicator, Goal) :-
    catch(Goal, error(Formal, Context), rethrow_as(Indicator, Formal, Context)).

rethrow_as(Indicator, Formal, Context) :-
    (   subsumes_term(context(_, eclipse(_, _)), Context)
    ->  arg(2, Context, Details),
        throw(error(Formal, context(Indicator, Details)))
    ;   throw(error(Formal, Context))
    ).

:- multifile
    prolog:message//1,
    prolog:message_context//1.

prolog:message(nonlogical(eclipse(Number, Message))) -->
    [ '~w (ECLiPSe warning ~d)'-[Message, Number] ].

prolog:message_context(context(_, Details)) -->
    { nonvar(Details),
      Details = eclipse(Number, Message),
      integer(Number)
    },
    [ nl, '~w (ECLiPSe error ~d)'-[Message, Number] ].
