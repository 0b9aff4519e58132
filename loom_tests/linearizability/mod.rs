//! The linearizability checker and the sequential models, for the loom models and `tests/schedules`.
//!
//! No model calls the storage that it specifies.
#![allow(dead_code, reason = "neither test crate uses every operation")]

pub mod checker;
pub mod history;
pub mod models;
pub mod value;

/// The maximum number of threads whose calls overlap in one history.
pub const MAX_THREADS: usize = 4;
