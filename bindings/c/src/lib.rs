//! The C library: argument conversion and error numbers over the `nonlogical` crate.
//!
//! cbindgen copies the doc comments of exported items to `include/nonlogical.h`, in the order of the
//! modules below. The header's preamble, in `cbindgen.toml`, is the safety contract of every
//! function. A pointer is an `Option` of a reference or a `Box` wherever that contract allows it.

mod engine;

mod declare;

mod direct;

pub mod error;

mod term;

mod value;

mod builtins;

mod pointers;
