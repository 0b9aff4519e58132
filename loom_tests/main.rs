//! Loom models of the shipped source. `CONTRIBUTING.md` says what they cover.
#![allow(clippy::modulo_one, reason = "the test limits include tables of one bucket")]

include!("crate_modules.rs");

mod allocator;
mod check;
mod linearizability;
mod locals;
mod sync;
mod tuning;

use linearizability::{checker, history, models, value};

mod addresses;
mod bags;
mod counters;
mod drops;
mod lanes;
mod names;
mod numbers;
mod publication;
mod readers;
mod records;
mod ref_counts;
mod shelves;
mod slots;
mod stores;
mod waits;
