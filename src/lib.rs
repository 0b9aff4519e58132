//! Storage that survives backtracking and is shared, without locks, between the threads of a Prolog
//! system or a parallel search: ECLiPSe Prolog's non-logical variables and their family.
//!
//! | for | use |
//! |---|---|
//! | a Prolog engine's globals, by name | a [`Runtime`], and for each thread an [`Engine`]: [`Engine::incval_at`] and its family |
//! | every predicate, in a Prolog system of your own | [`Builtin`] and [`RecordBuiltin`] |
//! | a count | [`Variable::inc`], or a [`Tally`] for each worker |
//! | a bound or the best solution so far | [`Variable::set_min`] or [`Variable::set_if_lower`], and a [`Reader`] for each worker |
//! | one of those for each index | an [`Array`] |
//! | a few values that are also read or written together | a [`Shelf`] |
//! | all the answers | a [`Bag`] |
//! | a memo, dominance or transposition table | a [`Store`] |
//! | a work queue | a [`Record`] |
//!
//! Each object holds [`Term`]s, and takes whatever converts to one: numbers, `&str` (an atom), `String`
//! (a string), tuples and vectors. Threads share an object by reference or by cloning it.
//!
//! ```
//! use nonlogical::{Record, Result, Store, Variable};
//!
//! let (jobs, seen, best) = (Record::from_iter(1..=100), Store::new(), Variable::default());
//! let work = || -> Result<()> {
//!     while let Some(job) = jobs.pop_front() {
//!         let n = i64::try_from(job)?;
//!         let (state, cost) = (n % 10, (n - 42).abs());
//!         // Continue only with the cheapest path to this state so far.
//!         if seen.set_min(state, cost)? {
//!             best.set_if_lower(cost, || n)?;
//!         }
//!     }
//!     Ok(())
//! };
//! std::thread::scope(|threads| {
//!     let other = threads.spawn(work);
//!     work().and(other.join().unwrap())
//! })?;
//! assert_eq!(<(i64, i64)>::try_from(best.get()?)?, (0, 42));
//! # Ok::<_, nonlogical::Error>(())
//! ```
//!
//! Every operation on one variable, element, shelf, bag, key or record is linearizable, and one that
//! returns an [`Error`] has changed nothing. A [query](Engine::query) keeps the effects of the goals
//! before its error. The package's `docs/` directory has the manual: the guarantees, the benchmarks,
//! the predicates and how to embed them.

#![deny(unsafe_code, clippy::undocumented_unsafe_blocks)]
#![warn(clippy::missing_errors_doc)]

mod atomic_ref_counted;
mod builtins;
mod cell;
mod deferred_drop;
mod engine;
mod error;
mod limits;
mod locks;
mod query;
mod ref_counted;
mod runtime;
mod storage;
mod sync;
mod term;
mod tuning;
mod waiting;

pub use builtins::{Builtin, Outcome, RecordBuiltin, RecordOutcome};
pub use engine::{Engine, Mark};
pub use error::{Error, ErrorKind, Expected, Result};
pub use num_bigint::{BigInt, BigUint};
pub use query::Bindings;
pub use runtime::{Runtime, Scope};
pub use storage::{
    Array, Bag, Element, Index, MAX_ARRAY_ELEMENTS, MAX_SHELF_SLOTS, Number, Reader, Shelf, Store,
    Tally, Variable,
};
pub use storage::{Record, RecordEntries, RecordEntry};
pub use term::{Atom, Compound, Handle, Object, Rational, Shape, Term, Var, View};

/// Makes each Rust snippet of the README and `docs/` a test.
#[cfg(doctest)]
mod manual {
    macro_rules! pages {
        ($($page:ident: $file:literal),*) => {$(
            #[doc = include_str!(concat!("../docs/", $file, ".md"))]
            mod $page {}
        )*};
    }

    pages!(readme: "../README");
    pages!(embedding: "embedding", guarantees: "guarantees", performance: "performance");
    pages!(predicates: "predicates", swi_prolog: "swi-prolog", syntax: "syntax");
}
