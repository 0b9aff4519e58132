//! Stores.

use std::cmp::Ordering::{Greater, Less};

use super::arguments::{check_name, check_unbound, none_if_undeclared};
use super::costs::{STORE_COST, list_cost};
use super::{Outcome, select_variables, succeed, succeed_if, table, unify, unify_or_fail};
use crate::engine::Engine;
use crate::error::Result;
use crate::runtime::Namespace;
use crate::storage::Store;
use crate::term::{Term, Variables};

table! { engine, has_space;
    store_create(handle: out) => check_unbound(handle).map(|()| unify(0, Store::new()))?,
        before: STORE_COST;
    store_set(store, key, value) => succeed(engine.get_store(store)?.set_by_ref(key, value)?);
    store_get(store, key, _value: out) => {
        let value = engine.get_store(store)?.get_by_ref(key)?;
        let needs_renaming = select_variables(&has_space) == Variables::Fresh;
        unify_or_fail(2, if needs_renaming { value.map(Term::into_fresh) } else { value })
    };
    store_insert(store, key, value) =>
        succeed_if(engine.get_store(store)?.insert(key, value)?);
    store_update(store, key, _old: out, new) =>
        unify_or_fail(2, engine.get_store(store)?.replace_by_ref(key, new, has_space)?);
    store_test_and_set(store, key, old, new) =>
        succeed_if(engine.get_store(store)?.test_and_set(key, old, new)?);
    store_remove(store, key, _value: out) =>
        unify_or_fail(2, engine.get_store(store)?.remove_by_ref(key, has_space)?);
    store_delete(store, key) => succeed(engine.get_store(store)?.remove_by_ref(key, None)?);
    store_contains(store, key) => succeed_if(engine.get_store(store)?.contains(key)?);
    store_inc(store, key) => succeed(engine.get_store(store)?.add_by_ref(key, 1)?);
    store_add(store, key, amount) => succeed(engine.get_store(store)?.add_number_by_ref(key, amount)?);
    store_test_and_delete(store, key, old) =>
        succeed_if(engine.get_store(store)?.test_and_commit(key, old, None)?);
    store_min(store, key, bound) => succeed(engine.get_store(store)?.update_bound(key, bound, Less)?);
    store_max(store, key, bound) => succeed(engine.get_store(store)?.update_bound(key, bound, Greater)?);
    store_if_lower(store, key, cost, solution) =>
        succeed_if(engine.get_store(store)?.update_best_solution(key, cost, Less, || solution.clone())?);
    store_if_higher(store, key, cost, solution) =>
        succeed_if(engine.get_store(store)?.update_best_solution(key, cost, Greater, || solution.clone())?);
    store_count(store, _count: out) => unify(1, engine.get_store(store)?.count());
    store_erase(store) => engine.get_store(store).map(Store::erase).map(succeed)?;
    stored_keys(store, _keys: out) => unify(1, Term::list(engine.get_store(store)?.keys())),
        after: list_cost;
    stored_keys_and_values(store, _pairs: out) =>
        unify(1, Term::list(engine.get_store(store)?.entries())),
        after: list_cost;
    current_store(store: out): nondet => current_store(engine, store)?;
}

fn current_store(engine: &mut Engine, store: &Term) -> Result<Outcome> {
    if store.as_var().is_none() {
        return Ok(succeed_if(none_if_undeclared(engine.get_store(check_name(store)?))?.is_some()));
    }
    let stores = engine.runtime().list(engine.module(), Namespace::Store).into_iter();
    Ok(Outcome::Solutions(stores.map(|(name, ..)| vec![name.into_pattern()]).collect()))
}
