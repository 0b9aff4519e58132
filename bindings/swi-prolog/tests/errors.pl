:- module(test_errors, []).
:- use_module(library(nonlogical)).
:- use_module(library(plunit)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(yall)).
:- use_module(support).

:- local array(cells(3), integer), array(reals(1), float), shelf(pair, p(1, x)), store(memo).
:- setval(word, seven).

error_case(getval(_, _), instantiation_error, 4).
error_case(setval(cells(0), x), type_error(integer, x), 5).
error_case(setval(cells(a), 1), type_error(integer, a), 5).
error_case(setval(reals(0), 1), type_error(float, 1), 5).
error_case(incval(word), type_error(integer, seven), 5).
error_case((setval(t, f([a])), setval(t, f([b])), incval(t)), type_error(integer, f([b])), 5).
error_case((setval(t, p{a:[1]}), incval(t)), type_error(integer, p{a:[1]}), 5).
error_case(setval(cells(0), 1-[a]), type_error(integer, 1-[a]), 5).
error_case(shelf_set(pair, 0, q([a], b)), domain_error(in_range, q([a], b)), 6).
error_case(shelf_test_and_set(pair, 0, p([a], x), 1), domain_error(in_range, 0), 6).
error_case(local(reference(r, [_, _])), instantiation_error, 4).
error_case(test_and_setval(missing, f(1), 2), existence_error(variable, missing), 41).
error_case(incval(7), type_error(callable, 7), 5).
error_case(test_and_setval(f(1), 1, 2), type_error(atom, f(1)), 5).
error_case(local(variable(6)), type_error(atom, 6), 5).
error_case(local(array(z(6.0))), type_error(integer, 6.0), 5).
error_case(local(struct(s)), type_error(compound, s), 5).
error_case(local(nonsense), type_error(valid_argument, nonsense), 5).
error_case(erase_array(b(2)), type_error(predicate_indicator, b(2)), 5).
error_case(current_array("b", _), type_error(callable, "b"), 5).
error_case(current_array(word, 9), type_error(list, 9), 5).
error_case(shelf_inc(7, 1), type_error(shelf, 7), 5).
error_case(store_inc(7, 1), type_error(store, 7), 5).
error_case(bag_enter(name, 1), type_error(bag, name), 5).
error_case(bag_create(bound), uninstantiation_error(bound), 5).
error_case(xget(name, 1, _), type_error(shelf, name), 5).
error_case(setval_if_lower(word, cheap, x), type_error(number, cheap), 5).
error_case(getval(_:word, _), instantiation_error, 4).
error_case(getval(elsewhere:word, _), existence_error(variable, word), 41).
error_case(incval(cells(3)), domain_error(in_range, 3), 6).
error_case(shelf_inc(pair, 2), type_error(number, x), 24).
error_case((bag_create(B), bag_abolish(B), bag_enter(B, 1)), existence_error(bag, _), 40).
error_case(incval(missing), existence_error(variable, missing), 41).
error_case(incval(missing(0)), existence_error(array, missing/1), 41).
error_case(shelf_inc(missing, 1), existence_error(shelf, missing), 45).
error_case(stored_keys(missing, _), existence_error(store, missing), 45).
error_case(getref(missing, _), existence_error(reference, missing), 45).

raises_in_this_module(Goal, Formal, Number) :-
    raises(Goal, Formal, Number).

overflow_the_stack :-
    Error = error(resource_error(_), _),
    catch(( getval(long, _), fail ), Error, true),
    capture_messages(print_message(error, Error), [Text]),
    sub_string(Text, 0, _, _, "Stack limit"),
    getval(word, seven).

store_a_long_list :-
    numlist(1, 500 000, List),
    setval(long, List).

% removal_case(Term, Put, Take, IsStillStored): after Put, Take removes Term. IsStillStored then fails.
removal_case(Term, ( bag_create(Bag), bag_enter(Bag, Term) ), bag_dissolve(Bag, _), bag_count(Bag, 1)).
removal_case(Term, ( bag_create(Bag), bag_enter(Bag, Term) ), bag_take(Bag, _), bag_count(Bag, 1)).
removal_case(List, ( bag_create(Bag), maplist(bag_enter(Bag), List) ), bag_take(Bag, _),
      bag_retrieve(Bag, List)).
removal_case(List, ( bag_create(Bag), maplist(bag_enter(Bag), List) ),
      ( same_length_as(Bag, Result), bag_take(Bag, Result) ), bag_retrieve(Bag, List)).
removal_case(List, ( length(List, Length), store_set(memo, k, List) ),
      ( length(Result, Length), store_remove(memo, k, Result) ), store_get(memo, k, List)).
removal_case(Term, store_set(memo, k, Term), store_remove(memo, k, _), store_get(memo, k, Term)).
removal_case(Term, store_set(memo, k, Term), store_update(memo, k, _, new), store_get(memo, k, Term)).
removal_case(Term, setval(long, Term), swapval(long, _, new), getval(long, Term)).

same_length_as(Bag, List) :-
    bag_count(Bag, Count),
    length(List, Count).

% Result is the outcome when a thread with a small stack removes a list of Length elements.
get_removal_result(CaseIndex, Length, Result) :-
    findall(removal_case(A, B, C, D), removal_case(A, B, C, D), Cases),
    nth1(CaseIndex, Cases, removal_case(List, Put, Take, IsStillStored)),
    numlist(1, Length, List),
    call(Put),
    thread_create(Take, Thread, [stack_limit(1 000 000)]),
    thread_join(Thread, Status),
    (   Status == true
    ->  Result = taken
    ;   Status = exception(error(resource_error(_), _)),
        catch(IsStillStored, _, fail)
    ->  Result = kept
    ;   Result = lost(Length, Status)
    ).

% message_case(Goal, Term): the message of Goal's error contains Term as writeq/1 writes it.
message_case(addval(cells(0), 1r3), 1r3).
message_case(incval(cells(1r3)), cells(1r3)).
message_case(( setval(shown, f([1r3])), incval(shown) ), f([1r3])).
message_case(( setval(shown, Clause), incval(shown) ), Clause) :- clause(store_a_long_list, _, Clause).
message_case(( setval(shown, [Stream]), incval(shown) ), [Stream]) :- current_output(Stream).
message_case(shelf_inc(Clause, 1), Clause) :- clause(store_a_long_list, _, Clause).

:- begin_tests(errors).

test(formal_term_and_number, forall(error_case(Goal, Formal, Number))) :-
    raises_in_this_module(Goal, Formal, Number).

test(context_has_predicate_and_message,
     Context == context(incval/1, eclipse(6, "index 3 of cells/1 is out of range 0..=2"))) :-
    catch(incval(cells(3))@test_errors, error(_, Context), true).

test(printing, Lines == [ "incval/1: variable `missing' does not exist",
                          "no variable missing is visible in module m (ECLiPSe error 41)",
                          ""
                        ]) :-
    catch(incval(missing)@m, Error, true),
    capture_messages(print_message(error, Error), [Text]),
    split_string(Text, "\n", "", Lines).

test(oversized_result_is_a_resource_error, Status == true) :-
    store_a_long_list,
    thread_create(overflow_the_stack, Thread, [stack_limit(1 000 000)]),
    thread_join(Thread, Status).

test(stack_overflow_loses_nothing, [forall(between(1, 8, CaseIndex)), Results == [kept, taken]]) :-
    setof(Result,
          Step^Length^( between(1, 45, Step), Length is 1000 * Step, get_removal_result(CaseIndex, Length, Result) ),
          Results).

test(cyclic_qualifiers) :-
    Name = m:Name,
    forall(member(Goal, [ getval(Name, _), getref(Name, _), local(Name), local(variable(Name)),
                          make_array(Name), erase_array(Name), getval_wait(Name, 0, _, block),
                          name_to_handle(store, Name, _)
                        ]),
           raises(Goal, type_error(acyclic_term, _), 5)).

test(cyclic_or_exponential_declaration_list) :-
    Cyclic = (Cyclic, variable(a)),
    raises(local(Cyclic), type_error(acyclic_term, _), 5),
    numlist(1, 40, Levels),
    foldl([_, Half, (Half, Half)]>>true, Levels, variable(a), Shared),
    raises(local(Shared), domain_error(in_range, _), 6).

test(error_names_the_called_predicate,
     [ forall(member(Goal, [ local((variable(a), array(b(0)))), global((variable(a), store(h))),
                             local(_), make_array(b(0)), make_local_array(b(1), long),
                             erase_array(missing), name_to_handle(bag, b, _), getref(missing, _),
                             setref(_, 1), swapref(1, _, 2), shelf_wait(pair, 1, 1, _, -1),
                             getval_wait(word, seven, _, 1.5NaN), getval_wait(word, seven, _, soon)
                           ])),
       Indicator == Name/Arity
     ]) :-
    functor(Goal, Name, Arity),
    catch(Goal, error(_, context(Indicator, eclipse(_, _))), true).

test(message_shows_the_stored_term) :-
    setval(shown, f(_, x, [1, 2])),
    catch(incval(shown), error(_, context(_, eclipse(5, Message))), true),
    once(sub_string(Message, _, _, _, "f(_")),
    once(sub_string(Message, _, _, _, "x,[1,2])")).

test(message_describes_an_unconvertible_term,
     forall(member(Term-Text, [p{}-"holds a dict,", f(p{})-"holds a term with a dict,"]))) :-
    setval(shown, Term),
    catch(incval(shown), error(_, context(_, eclipse(5, Message))), true),
    once(sub_string(Message, _, _, _, Text)).

test(message_truncates_a_long_term, Result == "23,24,25,26,27,28,2...") :-
    numlist(1, 1000, List),
    setval(shown, List),
    catch(incval(shown), error(_, context(_, eclipse(5, Message))), true),
    once(sub_string(Message, Before, _, _, "23,")),
    sub_string(Message, Before, 22, _, Result).

test(message_uses_prolog_syntax, forall(message_case(Goal, Term))) :-
    catch(test_errors:Goal, error(_, context(_, eclipse(_, Message))), true),
    format(string(Expected), "~q", [Term]),
    assertion(sub_string(Message, _, _, _, Expected)).

:- end_tests(errors).
