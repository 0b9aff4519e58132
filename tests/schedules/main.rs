//! Linearizability and progress of the shipped source, on real threads.
//!
//! The source is compiled here against a [`sync`] that wraps the real one and calls a [`hook`]
//! before each shared access, and a [`tuning`] with small limits and random choices.
//! [`random_histories`] uses the hook to shuffle threads and [`progress`] to halt one. The
//! [`checker`] verifies the histories of both.

#![allow(clippy::modulo_one, reason = "the test limits include tables of one bucket")]

include!("../../loom_tests/crate_modules.rs");

#[path = "../../loom_tests/linearizability/mod.rs"]
mod linearizability;
use linearizability::{checker, history, models, value};

mod checker_tests;
mod generator;
mod hook;
mod locals;
mod progress;
mod quarantine;
mod random_histories;
mod reached;
mod sharing;
mod start;
mod subjects;
mod sync;
mod trial;
mod tuning;
mod worker_pool;
