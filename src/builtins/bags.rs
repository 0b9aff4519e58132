//! Bags.

use super::arguments::{check_integer_or_unbound, check_list_or_unbound, check_unbound};
use super::costs::list_cost;
use super::{Outcome, succeed, table, unify};
use crate::error::Result;
use crate::storage::Bag;
use crate::term::Term;

table! { engine, has_space;
    bag_create(handle: out) => check_unbound(handle).map(|()| unify(0, Bag::new()))?;
    bag_enter(handle, term) => succeed(as_bag(handle)?.enter(term)?);
    bag_count(handle, count: out) =>
        unify(1, check_integer_or_unbound(count).and_then(|()| as_bag(handle)?.count())?);
    bag_retrieve(handle, list: out) => list_contents(handle, list, Bag::retrieve)?, after: list_cost;
    bag_take(handle, list: out) => list_contents(handle, list, |bag| bag.take_into(false, has_space))?;
    bag_dissolve(handle, list: out) => list_contents(handle, list, |bag| bag.take_into(true, has_space))?;
    bag_erase(handle) => succeed(as_bag(handle)?.erase()?);
    bag_abolish(handle) => as_bag(handle).map(Bag::abolish).map(succeed)?;
}

fn as_bag(handle: &Term) -> Result<&Bag> {
    handle.try_into()
}

fn list_contents(
    handle: &Term,
    list: &Term,
    get_terms: impl FnOnce(&Bag) -> Result<Vec<Term>>,
) -> Result<Outcome> {
    let bag = as_bag(handle)?;
    check_list_or_unbound(list).or_else(|error| bag.count().and(Err(error)))?;
    Ok(unify(1, Term::list(get_terms(bag)?)))
}
