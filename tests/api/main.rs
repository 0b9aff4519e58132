//! The typed API without races.

mod arrays;
mod bags;
mod calls_without_terms;
mod closures;
mod conversions;
mod debug;
mod drop_paths;
mod drops;
mod errors;
mod hashes;
mod large_terms;
mod names;
mod order;
mod panics;
mod records;
mod references;
mod search;
mod sequences;
mod shelves;
mod slot_methods;
mod stores;
#[path = "../support/mod.rs"]
mod support;
mod tallies;
mod terms;
mod thread_end;
mod values;
