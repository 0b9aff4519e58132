:- module(nonlogical,
          [ (local)/1, (global)/1, make_local_array/1, make_local_array/2,
            make_array/1, make_array/2, name_to_handle/3,
            is_handle/1, is_handle/2, handle_close/1,

            setval/2, getval/2, incval/1, decval/1, test_and_setval/3,
            addval/2, incval_and_get/2, setval_min/2, setval_max/2,
            setval_if_lower/3, setval_if_higher/3, getval_cost/2, swapval/3, getval_wait/4,
            erase_array/1, current_array/2,

            setref/2, getref/2, swapref/3,

            shelf_create/2, shelf_create/3, shelf_get/3, shelf_set/3,
            shelf_inc/2, shelf_dec/2, shelf_inc_and_get/3, shelf_get_and_dec/3,
            shelf_test_and_set/4, shelf_add/3, shelf_min/3, shelf_max/3,
            shelf_wait/5, shelf_size/2, shelf_abolish/1, xget/3, xset/3,

            bag_create/1, bag_enter/2, bag_count/2, bag_retrieve/2,
            bag_take/2, bag_erase/1, bag_dissolve/2, bag_abolish/1,

            store_create/1, store_set/3, store_get/3, store_insert/3,
            store_update/4, store_test_and_set/4, store_remove/3,
            store_delete/2, store_contains/2, store_inc/2, store_add/3,
            store_min/3, store_max/3, store_if_lower/4, store_if_higher/4,
            store_test_and_delete/3, store_count/2, store_erase/1,
            stored_keys/2, stored_keys_and_values/2, current_store/1,

            op(1, fx, local),
            op(1, fx, global),
            op(650, xfx, of),
            op(110, xfx, @)
          ]).
:- use_module(nonlogical/loader, []).
:- nonlogical_loader:load_library.
:- use_foreign_library(foreign(nonlogical)).    % for saved states and the cross-referencer
:- initialization(nonlogical_loader:check_library, restore_state).
:- use_module(nonlogical/declarations, []).
:- use_module(nonlogical/help, []).
:- use_module(nonlogical/messages, []).
:- use_module(nonlogical/names).
:- use_module(nonlogical/waiting).

/** <module> Storage that survives backtracking and is shared by threads

ECLiPSe's non-logical variables, arrays, shelves, bags and stores.

```
:- local variable(hits, 0).

?- concurrent_forall(between(1, 1000, _), incval(hits)), getval(hits, N).
N = 1000.
```

A stored term is a copy, and each read has new variables, with their
constraints. Each operation is atomic. A name belongs to the calling module,
unless it is written `Module:Name`.

An error is `error(Formal, context(Name/Arity, eclipse(Number, Message)))`,
with ECLiPSe's number, and changes nothing. A value is any term, but a cyclic
term, an attributed variable or a dict in a key is a type error.
*/

:- module_transparent
    (local)/1, (global)/1, make_local_array/1, make_local_array/2, make_array/1, make_array/2,
    name_to_handle/3, getval_wait/4, shelf_wait/5, erase_array/1, setref/2, getref/2, swapref/3,
    stored_keys/2, stored_keys_and_values/2.

%!  local(+Declarations) is det.
%
%   Declares names in the calling module. Declarations is one of these or a
%   comma list of them. Repeating a declaration keeps the contents, and a
%   changed one starts again.
%
%     - variable(Name), variable(Name, Initial)
%     - array(Bounds), array(Bounds, Type), such as `array(grid(3, 4), byte)`.
%       Type is `prolog`, `integer`, `float` or `byte`. Other bounds or
%       another type replace the array, with a warning.
%     - shelf(Name, Contents)
%     - store(Name)
%     - record(Name), after importing library(nonlogical/records)
%     - reference(Name), reference(Name, Initial)
%     - struct(Prototype), whose fields name a shelf's slots as
%       `Field of Struct`

local(Declarations) :- context_module(M), declare_list(local, M:Declarations).

%!  global(+Declarations) is det.
%
%   As local/1 for variable/1, array/1,2 and record/1, visible in every module
%   that has no local one of that name.

global(Declarations) :- context_module(M), declare_list(global, M:Declarations).

%!  make_local_array(+Bounds) is det.
%!  make_local_array(+Bounds, +Type) is det.
%!  make_array(+Bounds) is det.
%!  make_array(+Bounds, +Type) is det.
%
%   Declare `array(Bounds, Type)` as local, or global. An atom declares a variable.

make_local_array(Bounds) :- context_module(M), declare_array(make_local_array, M:Bounds, []).
make_local_array(Bounds, T) :- context_module(M), declare_array(make_local_array, M:Bounds, [T]).
make_array(Bounds) :- context_module(M), declare_array(make_array, M:Bounds, []).
make_array(Bounds, T) :- context_module(M), declare_array(make_array, M:Bounds, [T]).

%!  name_to_handle(+Kind, +Name, -Handle) is semidet.
%
%   Handle is that of the `shelf`, `store` or `record` called Name.

name_to_handle(Kind, Qualified, Handle) :-
    context_module(M),
    strip_qualifiers(M:Qualified, Module:Name),
    nonlogical_core:name_to_handle(Module:Kind, Name, Handle).

%!  is_handle(@Term) is semidet.
%!  is_handle(@Term, ?Kind) is semidet.
%
%   Term is a handle, and not a name. Kind is `bag`, `shelf`, `store`, `record` or
%   `record_entry`, or `[]` once the object is abolished.

%!  handle_close(+Handle) is det.
%
%   Only checks that Handle is one. It stays valid, and its object is freed once
%   nothing refers to it.

%!  setval(+Element, +Value) is det.
%
%   Stores a copy of Value. Element is a variable's name or an array element
%   such as `grid(0, 3)`, with indices from 0. An atom that names no variable
%   sets the reference of that name, or else becomes a local variable.

%!  getval(+Element, ?Value) is semidet.
%
%   Value unifies with a copy of what Element holds, or with a reference's term.

%!  incval(+Element) is det.
%!  decval(+Element) is det.
%
%   Adds 1 to the integer in Element, or subtracts 1.

%!  test_and_setval(+Name, +Old, +New) is semidet.
%
%   Stores New if the variable Name is identical to Old, and otherwise fails.

%!  addval(+Element, +Amount) is det.
%
%   Adds Amount, an integer of any size or a float. An integer sum is exact, but
%   in an `integer` array a sum past 64 bits is an error.

%!  incval_and_get(+Element, ?New) is semidet.
%
%   Adds 1 and returns the result, which no other thread's call gets.

%!  setval_min(+Element, +Bound) is det.
%!  setval_max(+Element, +Bound) is det.
%
%   Stores Bound if it is less, or greater, than the number in Element.

%!  setval_if_lower(+Element, +Cost, +Payload) is semidet.
%!  setval_if_higher(+Element, +Cost, +Payload) is semidet.
%
%   Store Cost-Payload if Element is free, or holds a worse cost as a number or in
%   a pair. Any other value is an error.

%!  getval_cost(+Element, ?Cost) is semidet.
%
%   Cost is that of the Cost-Payload in Element, or the number in it. Fails if
%   Element is free. The payload is not copied.

%!  swapval(+Element, ?Old, +New) is semidet.
%
%   Stores New. The change stands even if Old does not unify with the old value.

%!  getval_wait(+Element, +Old, ?New, +Timeout) is semidet.
%!  shelf_wait(+Shelf, +Index, +Old, ?New, +Timeout) is semidet.
%
%   Sleep until the value, New, is not identical to Old. Fail after Timeout
%   seconds, unless it is `block`. Signals are handled meanwhile.

getval_wait(Element, Old, New, Timeout) :-
    context_module(M),
    wait_for_element(M:Element, Old, Value, Timeout),
    New = Value.
shelf_wait(Shelf, Index, Old, New, Timeout) :-
    context_module(M),
    wait_for_slot(M:Shelf, Index, Old, Value, Timeout),
    New = Value.

%!  erase_array(+Indicator) is det.
%
%   Erases the visible array Name/Arity, or the variable Name.

erase_array(Indicator) :- context_module(M), erase_visible(M:Indicator).

%!  current_array(?Bounds, ?Properties) is nondet.
%
%   Bounds is a visible array or variable, and Properties is its type and
%   visibility, such as `[integer, local]`.

%!  setref(+Name, +Term) is det.
%!  getref(+Name, ?Term) is semidet.
%!  swapref(+Name, ?Old, +New) is semidet.
%
%   Set, read or replace a declared reference. As with b_setval/2, its term is
%   not copied, belongs to one thread or engine, and is restored on
%   backtracking.

setref(Name, Term) :-
    context_module(M),
    @(nonlogical_core:setref(Name, Variable), M),
    b_setval(Variable, Term).
getref(Name, Term) :-
    context_module(M),
    @(nonlogical_core:getref(Name, Variable), M),
    ( nb_current(Variable, Value) -> true ; init_reference(M:Name, Variable, Value) ),
    Term = Value.
swapref(Name, Old, New) :-
    context_module(M),
    @(nonlogical_core:swapref(Name, Variable, 0), M),
    ( nb_current(Variable, Value) -> true ; init_reference(M:Name, Variable, Value) ),
    Old = Value,
    b_setval(Variable, New).

%!  shelf_create(+Contents, -Shelf) is det.
%!  shelf_create(+Indicator, +Value, -Shelf) is det.
%
%   Shelf has a slot for each argument of Contents, or the shape Name/Arity with
%   Value in each slot.

%!  shelf_get(+Shelf, +Index, ?Value) is semidet.
%!  shelf_set(+Shelf, +Index, +Value) is det.
%!  xget(+Handle, +Index, ?Value) is semidet.
%!  xset(+Handle, +Index, +Value) is det.
%
%   Read or write a slot. Shelf is a handle or a name. Index counts from 1 or is
%   `Field of Struct`, and 0 is the whole shelf at once.

%!  shelf_inc(+Shelf, +Index) is det.
%!  shelf_inc_and_get(+Shelf, +Index, ?New) is semidet.
%!  shelf_add(+Shelf, +Index, +Amount) is det.
%
%   Add 1 to the integer in a slot, or Amount to the number.

%!  shelf_dec(+Shelf, +Index) is semidet.
%!  shelf_get_and_dec(+Shelf, +Index, ?Old) is semidet.
%
%   Subtract 1 from the integer in a slot, or fail if it is not positive.

%!  shelf_test_and_set(+Shelf, +Index, +Old, +New) is semidet.
%
%   Stores New if the slot is identical to Old, and otherwise fails.

%!  shelf_min(+Shelf, +Index, +Bound) is det.
%!  shelf_max(+Shelf, +Index, +Bound) is det.
%
%   Stores Bound if it is less, or greater, than the number in the slot.

%!  shelf_size(+Shelf, ?Size) is semidet.
%
%   Size is the number of slots.

%!  shelf_abolish(+Handle) is det.
%
%   Frees the contents now. Using the shelf afterwards is an error.

%!  bag_create(-Bag) is det.
%
%   Bag is a new, empty bag.

%!  bag_enter(+Bag, +Term) is det.
%
%   Adds a copy of Term.

%!  bag_count(+Bag, ?Count) is semidet.
%
%   Count is the number of terms.

%!  bag_retrieve(+Bag, ?List) is semidet.
%!  bag_take(+Bag, ?List) is semidet.
%!  bag_dissolve(+Bag, ?List) is semidet.
%
%   List has the terms, oldest first. In the same operation bag_take/2 empties the
%   bag, and bag_dissolve/2 abolishes it.

%!  bag_erase(+Bag) is det.
%!  bag_abolish(+Bag) is det.
%
%   Empty the bag. After bag_abolish/1, using it is an error.

%!  store_create(-Store) is det.
%
%   Store is a new, empty hash table.

%!  store_set(+Store, +Key, +Value) is det.
%!  store_get(+Store, +Key, ?Value) is semidet.
%
%   Write or read an entry. Store is a handle or a name. Key is ground, and is
%   compared by identity.

%!  store_insert(+Store, +Key, +Value) is semidet.
%
%   Adds the entry, or fails if Key has one.

%!  store_update(+Store, +Key, ?Old, +New) is semidet.
%
%   Replaces the value of Key, or fails if it has none. The change stands even if
%   Old does not unify with the old value.

%!  store_test_and_set(+Store, +Key, +Old, +New) is semidet.
%
%   Stores New if the value of Key is identical to Old, and otherwise fails.

%!  store_remove(+Store, +Key, ?Value) is semidet.
%!  store_delete(+Store, +Key) is det.
%
%   Remove the entry of Key. store_remove/3 fails if there is none.

%!  store_test_and_delete(+Store, +Key, +Old) is semidet.
%
%   Removes the entry of Key if its value is identical to Old, and otherwise fails.

%!  store_contains(+Store, +Key) is semidet.
%
%   Key has an entry.

%!  store_inc(+Store, +Key) is det.
%!  store_add(+Store, +Key, +Amount) is det.
%
%   Add 1 to the integer at Key, or Amount to the number. A new key counts from 0.

%!  store_min(+Store, +Key, +Bound) is det.
%!  store_max(+Store, +Key, +Bound) is det.
%
%   Store Bound if Key is new, or if it is less, or greater, than the number at Key.

%!  store_if_lower(+Store, +Key, +Cost, +Payload) is semidet.
%!  store_if_higher(+Store, +Key, +Cost, +Payload) is semidet.
%
%   As setval_if_lower/3 and setval_if_higher/3. A new key counts as free.

%!  store_count(+Store, ?Count) is semidet.
%
%   Count is the number of entries.

%!  store_erase(+Store) is det.
%
%   Removes every entry.

%!  stored_keys(+Store, ?Keys) is semidet.
%!  stored_keys_and_values(+Store, ?Pairs) is semidet.
%
%   List the keys, or the Key-Value pairs, in the standard order of the keys.

% The core's order differs from Prolog's for a few types, such as blobs.
stored_keys(Store, Keys) :-
    context_module(M),
    nonlogical_core:stored_keys(M:Store, CoreOrder),
    msort(CoreOrder, Sorted),
    Keys = Sorted.
stored_keys_and_values(Store, Pairs) :-
    context_module(M),
    nonlogical_core:stored_keys_and_values(M:Store, CoreOrder),
    keysort(CoreOrder, Sorted),
    Pairs = Sorted.

%!  current_store(?Name) is nondet.
%
%   Name is a store that the calling module has declared.

% Last, because it calls the predicates above while it loads.
:- use_module(nonlogical/lifetimes, []).
