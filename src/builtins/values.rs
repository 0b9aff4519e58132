//! Variables, arrays and references.

use std::cmp::Ordering::{Greater, Less};

use super::arguments::{check_list_or_unbound, check_name, parse_indicator, parse_timeout};
use super::{Outcome, select_variables, succeed, succeed_if, table, unify, unify_or_fail};
use crate::engine::Engine;
use crate::error::Result;
use crate::term::{Atom, Term};

table! { engine, has_space;
    setval(spec, value) => succeed(engine.setval(spec, value)?);
    getval(spec, _value: out) => unify(1, engine.getval_as(spec, select_variables(&has_space))?);
    getval_cost(spec, _cost: out) =>
        unify_or_fail(1, engine.with_element(spec, |element| element.get_cost())?);
    incval(spec) => succeed(engine.incval(spec)?);
    decval(spec) => succeed(engine.decval(spec)?);
    test_and_setval(name, old, new) => succeed_if(engine.test_and_setval(name, old, new)?);
    addval(spec, amount) => succeed(engine.with_element(spec, |element| element.add(amount))?);
    incval_and_get(spec, _value: out) =>
        unify(1, engine.with_element(spec, |element| element.inc_and_get())?);
    setval_min(spec, bound) =>
        succeed(engine.with_element(spec, |element| element.update_bound(bound, Less))?);
    setval_max(spec, bound) =>
        succeed(engine.with_element(spec, |element| element.update_bound(bound, Greater))?);
    setval_if_lower(spec, cost, payload) => succeed_if(
        engine.with_element(spec, |element| element.update_best_solution(cost, Less, payload))?
    );
    setval_if_higher(spec, cost, payload) => succeed_if(
        engine.with_element(spec, |element| element.update_best_solution(cost, Greater, payload))?
    );
    swapval(spec, _old: out, new) => unify(1, engine.with_element(spec, |element| {
        element.swap(new.clone(), has_space.as_mut().map(|has_space| &mut **has_space as _))
    })?);
    getval_wait(spec, old, _new: out, seconds) => {
        let (poll, element) = (engine.poll(), engine.get_watched_element(spec)?);
        unify_or_fail(2, element.wait_for_change(old, parse_timeout(seconds)?, poll)?)
    };
    erase_array(spec) =>
        succeed(parse_indicator(spec).and_then(|(name, arity)| engine.erase_array(name, arity))?);
    current_array(spec: out, properties: out): nondet => current_array(engine, spec, properties)?;
    setref(name, value) => succeed(engine.setref(Atom::try_from(name)?, value)?);
    getref(name, _value: out) => unify(1, engine.getref(Atom::try_from(name)?)?);
    swapref(name, _old: out, new) => unify(1, engine.swapref(Atom::try_from(name)?, new)?);
}

fn current_array(engine: &Engine, spec: &Term, properties: &Term) -> Result<Outcome> {
    check_list_or_unbound(properties)?;
    let arrays = match spec.as_var() {
        Some(_) => engine.arrays(),
        None => {
            let functor = check_name(spec)?.functor();
            Vec::from_iter(
                functor.and_then(|(name, sizes)| engine.describe_array(name, sizes.len())),
            )
        }
    };
    Ok(Outcome::Solutions(arrays.into_iter().map(|row| <[Term; 2]>::from(row).into()).collect()))
}
