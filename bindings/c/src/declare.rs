//! Declaring arrays. The options are integers, since an invalid Rust enum is undefined behaviour.

use std::ffi::c_int;

use nonlogical::{Atom, Scope, Term};

use crate::engine::{CoreEngine, Engine, with_engine};
use crate::error::{Error, NLG_ERROR_RANGE};
use crate::pointers::{borrow_slice, require};

/// Elements hold any term, and start unbound.
pub const NLG_ELEMENT_PROLOG: c_int = 0;
/// Elements hold 64-bit integers, and start as 0. Overflow is NLG_ERROR_RANGE.
pub const NLG_ELEMENT_INTEGER: c_int = 1;
/// Elements hold doubles, and start as 0.0.
pub const NLG_ELEMENT_FLOAT: c_int = 2;
/// Elements hold the low 8 bits of an integer, and start as 0. `nlg_incval` wraps around.
pub const NLG_ELEMENT_BYTE: c_int = 3;

/// The name is visible in the engine's current module, on every thread.
pub const NLG_SCOPE_LOCAL: c_int = 0;
/// The name is visible in every module that has no local one of the same name and arity.
pub const NLG_SCOPE_GLOBAL: c_int = 1;

/// Declares the array `name(dimensions...)`, with one or more dimensions of 1 or more.
/// `element_type` is an `NLG_ELEMENT_` constant, and `scope` is an `NLG_SCOPE_` constant.
///
/// Repeating a declaration keeps the contents, so every thread may make it. One with the same
/// `dimension_count` but other dimensions or another type replaces the array, and leaves a warning
/// for `nlg_take_warning`. For other declarations, call `local/1` or `global/1` with `nlg_call`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_declare_array(
    engine: *mut Engine,
    name: Option<&Atom>,
    dimensions: *const usize,
    dimension_count: usize,
    element_type: c_int,
    scope: c_int,
) -> c_int {
    let declare = |core: &mut CoreEngine, _: &Engine| {
        let name = require(name, "name")?;
        // SAFETY: the header requires a valid array.
        let dimensions = unsafe { borrow_slice(dimensions, dimension_count, "dimensions") }?;
        let scope = match scope {
            NLG_SCOPE_LOCAL => Scope::Local,
            NLG_SCOPE_GLOBAL => Scope::Global,
            _ => return Err(create_constant_error("scope", scope, "NLG_SCOPE_")),
        };
        Ok(match element_type {
            NLG_ELEMENT_PROLOG => core.declare_array::<Term>(scope, name, dimensions).map(drop),
            NLG_ELEMENT_INTEGER => core.declare_array::<i64>(scope, name, dimensions).map(drop),
            NLG_ELEMENT_FLOAT => core.declare_array::<f64>(scope, name, dimensions).map(drop),
            NLG_ELEMENT_BYTE => core.declare_array::<u8>(scope, name, dimensions).map(drop),
            _ => return Err(create_constant_error("element_type", element_type, "NLG_ELEMENT_")),
        }?)
    };
    // SAFETY: the header requires a valid engine.
    unsafe { with_engine(engine, declare) }
}

fn create_constant_error(parameter: &str, value: c_int, prefix: &str) -> Error {
    let message = format!("`{parameter}` is {value}, which is not an {prefix} constant");
    Error::new(NLG_ERROR_RANGE, message).with_culprit(value.into())
}
