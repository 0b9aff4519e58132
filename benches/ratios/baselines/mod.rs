//! Interfaces that let one generic workload run on this crate and on its baselines.

pub mod globals;
pub mod locks;
pub mod tables;
