//! Shelves.

use std::cmp::Ordering::{Greater, Less};

use super::arguments::{check_unbound, parse_indicator, parse_timeout};
use super::costs::{filled_shelf_cost, slots_cost, whole_shelf_cost};
use super::{Outcome, select_variables, succeed, succeed_if, table, unify, unify_or_fail};
use crate::engine::Engine;
use crate::error::{Error, ErrorKind, Expected, Result};
use crate::storage::{ElementRef, Shelf};
use crate::term::{Term, Variables, View};

table! { engine, has_space;
    shelf_create(contents, handle: out) =>
        unify(1, check_unbound(handle).and_then(|()| Shelf::new(contents))?),
        before: slots_cost(contents);
    shelf_create(spec, value, handle: out) => create_filled(spec, value, handle)?,
        before: filled_shelf_cost(spec, value);
    shelf_get(shelf, index, _value: out) => get_slot(engine, shelf, index, select_variables(&has_space))?,
        after: |value| whole_shelf_cost(index, value);
    shelf_set(shelf, index, value) => set_slot(engine, shelf, index, value)?,
        before: whole_shelf_cost(index, value);
    xget(handle, index, _value: out) =>
        get_slot(engine, check_handle(handle)?, index, select_variables(&has_space))?,
        after: |value| whole_shelf_cost(index, value);
    xset(handle, index, value) => set_slot(engine, check_handle(handle)?, index, value)?,
        before: whole_shelf_cost(index, value);
    shelf_inc(shelf, index) => succeed(with_slot(engine, shelf, index, Shelf::inc)?);
    shelf_dec(shelf, index) => succeed_if(with_slot(engine, shelf, index, Shelf::dec)?);
    shelf_inc_and_get(shelf, index, _value: out) =>
        unify(2, with_slot(engine, shelf, index, Shelf::inc_and_get)?);
    shelf_get_and_dec(shelf, index, _value: out) =>
        unify_or_fail(2, with_slot(engine, shelf, index, Shelf::get_and_dec)?);
    shelf_test_and_set(shelf, index, old, new) => succeed_if(
        with_slot(engine, shelf, index, |shelf, index| shelf.test_and_set(index, old, new))?
    );
    shelf_add(shelf, index, amount) =>
        succeed(with_slot(engine, shelf, index, |shelf, index| shelf.add_number(index, amount))?);
    shelf_min(shelf, index, bound) =>
        succeed(with_slot(engine, shelf, index, |shelf, index| shelf.try_slot_ref(index)?.update_bound(bound, Less))?);
    shelf_max(shelf, index, bound) =>
        succeed(with_slot(engine, shelf, index, |shelf, index| shelf.try_slot_ref(index)?.update_bound(bound, Greater))?);
    shelf_wait(shelf, index, old, _new: out, seconds) => {
        let poll = engine.poll();
        unify_or_fail(3, with_slot(engine, shelf, index, |shelf, index| {
            ElementRef::Term(shelf.try_slot_ref(index)?).wait_for_change(old, parse_timeout(seconds)?, poll)
        })?)
    };
    shelf_size(shelf, _size: out) => unify(1, engine.get_shelf(shelf)?.size()?);
    shelf_abolish(shelf) => <&Shelf>::try_from(shelf).map(Shelf::abolish).map(succeed)?;
}

#[inline]
fn get_slot(
    engine: &mut Engine,
    shelf: &Term,
    index: &Term,
    variables: Variables,
) -> Result<Outcome> {
    let get = |shelf: &Shelf, index| shelf.get_slot_or_all(index, variables);
    Ok(unify(2, with_slot(engine, shelf, index, get)?))
}

#[inline]
fn set_slot(engine: &mut Engine, shelf: &Term, index: &Term, value: &Term) -> Result<Outcome> {
    with_slot(engine, shelf, index, |shelf, index| shelf.set_slot_or_all(index, value)).map(succeed)
}

/// Returns `shelf` if it is a shelf's handle, and error 4 or 5 for a name or any other term.
fn check_handle(shelf: &Term) -> Result<&Term> {
    <&Shelf>::try_from(shelf).map(|_| shelf)
}

fn create_filled(spec: &Term, value: &Term, handle: &Term) -> Result<Outcome> {
    check_unbound(handle)?;
    if spec.as_atom().is_some() {
        return Err(Error::expected(None, "Name/Arity", spec));
    }
    let (name, size) = parse_indicator(spec)?;
    Ok(unify(2, Shelf::filled(name, size, value)?))
}

#[inline(always)]
fn with_slot<R>(
    engine: &mut Engine,
    shelf: &Term,
    index: &Term,
    operation: impl FnOnce(&Shelf, usize) -> Result<R>,
) -> Result<R> {
    let index = match index.as_integer().map(usize::try_from) {
        Some(Ok(index)) => index,
        _ => parse_index_slow(engine, shelf, index)?,
    };
    operation(engine.get_shelf(shelf)?, index)
}

/// Returns the index of `Field of Struct`. An error about `shelf` takes precedence over one about `index`.
#[inline(never)]
fn parse_index_slow(engine: &mut Engine, shelf: &Term, index: &Term) -> Result<usize> {
    let field_index = engine.find_field_index(index);
    if let Ok(Some(field_index)) = field_index {
        return Ok(field_index);
    }
    let shelf = engine.get_shelf(shelf)?;
    if matches!(index.view(), View::Integer(_) | View::BigInteger(_)) {
        return Err(shelf.out_of_range(index));
    }
    shelf.size()?;
    field_index?;
    let error = Error::mismatch(ErrorKind::Type, "an integer or Field of Struct", index);
    Err(error.expecting(Expected::Integer))
}
