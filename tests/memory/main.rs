//! Memory, measured by a counting allocator.

mod allocation_failure;
mod allocator;
mod blocks;
mod comparing;
mod container_results;
mod contention;
mod growth;
mod hosts;
mod release;
mod retention;
mod retries;
mod sizes;
mod steady;
mod stores;
#[path = "../support/mod.rs"]
mod support;
