//! The foreign library behind SWI-Prolog's `library(nonlogical)`.
//!
//! Every predicate takes one path, from `entry` through `call`: convert the arguments, call the
//! core, convert the result. A module uses only the groups of modules above its own.

mod ffi;
mod platform;

mod host;

mod prolog;

mod atoms;
mod blobs;
mod error;
#[cfg(feature = "faults")]
#[path = "../tests/faults.rs"]
mod faults;
mod numbers;
mod references;
mod signals;

mod reader;

mod analysis;

mod stored;

mod import;
mod predicates;

mod converter;
mod export;

mod context;
mod messages;

mod comparison;
mod elements;
mod exceptions;
mod stack_reservation;

mod arguments;
mod records;

mod call;

mod entry;

mod install;
