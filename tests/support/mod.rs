//! What the test crates share.
#![allow(dead_code, unused_imports, reason = "each crate uses a part")]

mod holder;
mod objects;
mod threads;

use std::fmt::Debug;

use nonlogical::{Engine, Result, Runtime, Scope, Term, Variable};

pub use holder::Holder;
pub use objects::{Drops, on_drop};
pub use threads::{
    TIMEOUT, race, run_alternately, run_on_new_thread, run_on_small_stack, run_with_timeout,
    while_contended,
};

pub const MILLION: usize = 1_000_000;

/// The values at which an integer element changes representation: the ends of its forwarding pointers, and
/// the limits of a slot's word.
pub const ELEMENT_EDGES: [i64; 4] = {
    let first = 0x9d30_6b54 << 32;
    [first, first + (1 << 34), 1 << 60, -1 << 60]
};

pub fn term(text: &str) -> Term {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

pub fn engine() -> Engine {
    Runtime::new().engine()
}

/// The variable `v` of a runtime of its own.
pub fn variable(initial: impl Into<Term>) -> Variable {
    engine().declare_variable(Scope::Local, "v", initial)
}

#[track_caller]
pub fn integer(value: Result<Term>) -> i64 {
    value.and_then(i64::try_from).unwrap()
}

#[track_caller]
pub fn text(value: Result<Term>) -> String {
    value.unwrap().to_string()
}

#[track_caller]
pub fn error_number(result: Result<impl Debug>) -> u32 {
    result.unwrap_err().number()
}

#[track_caller]
pub fn assert_error(result: Result<impl Debug>, number: u32, message: &str) {
    let error = result.unwrap_err();
    assert_eq!((error.number(), error.to_string().as_str()), (number, message));
}

/// 41 nodes that stand for a tree of 2⁴⁰ leaves.
pub fn shared_forty_levels(leaf: impl Into<Term>, name: &str) -> Term {
    (0..40).fold(leaf.into(), |term, _| Term::compound(name, [&term, &term]))
}

/// Enough reads by one thread to move a term to its slot's arc-swap.
pub const READS_TO_SHARE: usize = 30_000;

pub fn share(variable: &Variable) {
    (0..READS_TO_SHARE).for_each(|_| variable.read(|_| ()).unwrap());
}
