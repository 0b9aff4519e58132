//! Handles of any kind.

use super::{succeed, succeed_if, table, unify_or_fail};
use crate::error::{Error, Result};
use crate::storage::{Bag, Shelf};
use crate::term::{Handle, Term, View};

table! { engine, has_space;
    is_handle(term) => succeed_if(as_handle(term).is_some());
    is_handle(term, _kind: out) => unify_or_fail(1, as_handle(term).map(get_kind));
    handle_close(handle) => succeed(check_handle(handle)?);
}

fn as_handle(term: &Term) -> Option<&Handle> {
    if let View::Handle(handle) = term.view() { Some(handle) } else { None }
}

fn get_kind(handle: &Handle) -> Term {
    let is_destroyed = handle.downcast_ref().is_some_and(Shelf::is_abolished)
        || handle.downcast_ref().is_some_and(|bag: &Bag| bag.count().is_err());
    if is_destroyed { Term::nil() } else { Term::atom(handle.kind()) }
}

/// `handle_close/1` only checks its argument, since an object is freed with its last handle.
fn check_handle(term: &Term) -> Result<&Handle> {
    as_handle(term).ok_or_else(|| Error::expected(None, "a handle", term))
}
