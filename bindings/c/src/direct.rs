//! The core predicates as direct calls. cbindgen does not expand macros, so each is written out.
//!
//! `name` is a raw pointer because it may point into the engine's last value, which a read replaces.

use std::ffi::{c_int, c_void};
use std::mem::{self, MaybeUninit};

use nonlogical::{Atom, Term};

use crate::engine::{CoreEngine, Engine, with_engine};
use crate::error::{Error, NLG_ERROR_RANGE, Result};
use crate::pointers::{borrow_slice, require, write_output};
use crate::value::Value;

/// The arguments that select a variable or an array element. Every method requires them to be
/// valid as the header describes.
struct Element(*const Atom, *const usize, usize);

/// The arguments that select a shelf's slot, with the same requirement.
struct ShelfSlot(*const Atom, usize);

trait Location: Sized {
    unsafe fn get(&self, core: &mut CoreEngine) -> Result<Term>;
    unsafe fn set(&self, core: &mut CoreEngine, value: impl Into<Term>) -> Result<()>;
    /// Returns a description such as `slot 2 of shelf stats`.
    unsafe fn describe(self) -> Result<String>;
}

impl Element {
    #[inline(always)]
    unsafe fn borrow(&self) -> Result<(&Atom, &[usize])> {
        let Self(name, indices, count) = *self;
        // SAFETY: the caller guarantees it.
        unsafe { Ok((require(name.as_ref(), "name")?, borrow_slice(indices, count, "indices")?)) }
    }

    #[inline(always)]
    unsafe fn update(
        &self,
        engine: *mut Engine,
        update: impl FnOnce(&mut CoreEngine, &Atom, &[usize]) -> Result<()>,
    ) -> c_int {
        // SAFETY: the caller guarantees it.
        unsafe {
            with_engine(engine, |core, _| {
                let (name, indices) = self.borrow()?;
                update(core, name, indices)
            })
        }
    }
}

/// Converts an error of a call with indices. The core reports an index above `i64::MAX`, such as
/// `(size_t)-1`, as a type error, which becomes a range error.
///
/// Only the message distinguishes it from a stored big integer. Checking the indices here would keep
/// them live across the call, at a cost to the fast path.
#[cold]
#[inline(never)]
fn convert_element_error(error: nonlogical::Error) -> Error {
    let message = error.to_string();
    let details = message.strip_prefix("expected an integer index in ");
    match details.and_then(|details| details.rsplit_once(", found ")) {
        Some((element, index)) => {
            Error::new(NLG_ERROR_RANGE, format!("index {index} of {element} is out of range"))
                .with_culprit(error.culprit().clone())
        }
        None => error.into(),
    }
}

/// Converts an error of `incval/1` or `decval/1`. The core names no type for a float array.
#[cold]
#[inline(never)]
fn convert_increment_error(error: nonlogical::Error) -> Error {
    convert_element_error(error).with_default_type(c"integer")
}

/// Prefixes `location` to the message of an `error` about its value.
#[cold]
#[inline(never)]
unsafe fn locate_error(error: nonlogical::Error, location: impl Location) -> Error {
    // SAFETY: the caller guarantees the pointers.
    match unsafe { location.describe() } {
        Ok(description) => Error::from(error).with_prefix(&description),
        Err(pointer_error) => pointer_error,
    }
}

impl Location for Element {
    #[inline(always)]
    unsafe fn get(&self, core: &mut CoreEngine) -> Result<Term> {
        // SAFETY: the caller guarantees it.
        let (name, indices) = unsafe { self.borrow() }?;
        core.getval_at(name, indices).map_err(convert_element_error)
    }

    #[inline(always)]
    unsafe fn set(&self, core: &mut CoreEngine, value: impl Into<Term>) -> Result<()> {
        // SAFETY: the caller guarantees it.
        let (name, indices) = unsafe { self.borrow() }?;
        core.setval_at(name, indices, value).map_err(convert_element_error)
    }

    unsafe fn describe(self) -> Result<String> {
        // SAFETY: the caller guarantees it.
        Ok(match unsafe { self.borrow() }? {
            (name, []) => format!("variable {}", Term::from(name)),
            (name, indices) => Term::compound(name, indices.iter().copied()).to_string(),
        })
    }
}

impl Location for ShelfSlot {
    #[inline(always)]
    unsafe fn get(&self, core: &mut CoreEngine) -> Result<Term> {
        // SAFETY: the caller guarantees it.
        Ok(core.shelf_get_at(require(unsafe { self.0.as_ref() }, "name")?, self.1)?)
    }

    #[inline(always)]
    unsafe fn set(&self, core: &mut CoreEngine, value: impl Into<Term>) -> Result<()> {
        // SAFETY: the caller guarantees it.
        Ok(core.shelf_set_at(require(unsafe { self.0.as_ref() }, "name")?, self.1, value)?)
    }

    unsafe fn describe(self) -> Result<String> {
        // SAFETY: the caller guarantees it.
        let name = require(unsafe { self.0.as_ref() }, "name")?;
        Ok(format!("slot {} of shelf {}", self.1, Term::from(name)))
    }
}

#[inline(always)]
unsafe fn read_value(
    engine: *mut Engine,
    location: impl Location,
    value: Option<&mut MaybeUninit<Value>>,
) -> c_int {
    // SAFETY: the caller guarantees the pointers. `get` has finished with them before the last
    // value is replaced.
    unsafe {
        with_engine(engine, |core, engine| {
            let value = require(value, "value")?;
            value.write(Value::new(engine.retain_value(location.get(core)?)));
            Ok(())
        })
    }
}

#[inline(always)]
unsafe fn read_number<T: TryFrom<Term, Error = nonlogical::Error>>(
    engine: *mut Engine,
    location: impl Location,
    as_number: impl FnOnce(&Term) -> Option<T>,
    value: Option<&mut MaybeUninit<T>>,
) -> c_int {
    let read = |core: &mut CoreEngine, _: &Engine| {
        // SAFETY: the caller guarantees the pointers.
        let term = unsafe { location.get(core) }?;
        let Some(number) = as_number(&term) else {
            // `try_into` supplies the error.
            // SAFETY: the caller guarantees the pointers.
            let number =
                term.try_into().map_err(|error| unsafe { locate_error(error, location) })?;
            return write_output(value, "value", number);
        };
        // A number owns nothing, and its drop would be a call.
        mem::forget(term);
        write_output(value, "value", number)
    };
    // SAFETY: the caller guarantees the engine.
    unsafe { with_engine(engine, read) }
}

#[inline(always)]
unsafe fn read_bytes(
    engine: *mut Engine,
    location: impl Location,
    bytes: Option<&mut MaybeUninit<*const c_void>>,
    length: Option<&mut MaybeUninit<usize>>,
) -> c_int {
    // SAFETY: as in `read_value`.
    unsafe {
        with_engine(engine, |core, engine| {
            let (bytes, length) = (require(bytes, "bytes")?, require(length, "length")?);
            let term = location.get(core)?;
            // This precedes `retain_value`, which may free the name that the message needs.
            let Some(slice) = term.as_bytes() else {
                let error = locate_error(term.to_bytes().unwrap_err(), location);
                return Err(error.with_default_type(c"string"));
            };
            bytes.write(slice.as_ptr().cast());
            length.write(slice.len());
            // A string's bytes are on the heap, so moving the term does not move them.
            engine.retain_value(term);
            Ok(())
        })
    }
}

#[inline(always)]
unsafe fn write_value<T: Into<Term>>(
    engine: *mut Engine,
    location: impl Location,
    convert_value: impl FnOnce() -> Result<T>,
) -> c_int {
    // SAFETY: the caller guarantees the pointers.
    unsafe { with_engine(engine, |core, _| location.set(core, convert_value()?)) }
}

/// `incval/1`: atomically adds 1 to a 64-bit integer, so concurrent calls lose no update.
///
/// Overflow is NLG_ERROR_RANGE, except in a byte array, whose elements wrap around.
/// Any other value is NLG_ERROR_TYPE. That includes the elements of a prolog array, which start
/// unbound: set them first, or declare the array with NLG_ELEMENT_INTEGER.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_incval(
    engine: *mut Engine,
    name: *const Atom,
    indices: *const usize,
    index_count: usize,
) -> c_int {
    // SAFETY: the header requires valid pointers.
    unsafe {
        Element(name, indices, index_count).update(engine, |core, name, indices| {
            core.incval_at(name, indices).map_err(convert_increment_error)
        })
    }
}

/// `decval/1`: atomically subtracts 1, with the rules of `nlg_incval`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_decval(
    engine: *mut Engine,
    name: *const Atom,
    indices: *const usize,
    index_count: usize,
) -> c_int {
    // SAFETY: the header requires valid pointers.
    unsafe {
        Element(name, indices, index_count).update(engine, |core, name, indices| {
            core.decval_at(name, indices).map_err(convert_increment_error)
        })
    }
}

/// `addval/2` with an integer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_addval_integer(
    engine: *mut Engine,
    name: *const Atom,
    indices: *const usize,
    index_count: usize,
    amount: i64,
) -> c_int {
    // SAFETY: the header requires valid pointers.
    unsafe {
        Element(name, indices, index_count).update(engine, |core, name, indices| {
            core.addval_at(name, indices, amount).map_err(convert_element_error)
        })
    }
}

/// `addval/2` with a float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_addval_float(
    engine: *mut Engine,
    name: *const Atom,
    indices: *const usize,
    index_count: usize,
    amount: f64,
) -> c_int {
    // SAFETY: the header requires valid pointers.
    unsafe {
        Element(name, indices, index_count).update(engine, |core, name, indices| {
            core.addval_at(name, indices, amount).map_err(convert_element_error)
        })
    }
}

/// `addval/2` with any number, such as a big integer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_addval_term(
    engine: *mut Engine,
    name: *const Atom,
    indices: *const usize,
    index_count: usize,
    amount: Option<&Term>,
) -> c_int {
    // SAFETY: the header requires valid pointers.
    unsafe {
        Element(name, indices, index_count).update(engine, |core, name, indices| {
            core.addval_at(name, indices, require(amount, "amount")?).map_err(convert_element_error)
        })
    }
}

/// `getval/2` of a value of any type.
///
/// The engine keeps the value, so the pointers in `value` stay valid whatever any thread stores.
/// They expire at the engine's next `nlg_getval`, `nlg_getval_bytes`, `nlg_shelf_get`,
/// `nlg_shelf_get_bytes`, `nlg_clear_results` or `nlg_engine_free`. To keep the value longer, pass
/// `value->term` to `nlg_term_clone`. A host object in the value is not released until then.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_getval(
    engine: *mut Engine,
    name: *const Atom,
    indices: *const usize,
    index_count: usize,
    value: Option<&mut MaybeUninit<Value>>,
) -> c_int {
    // SAFETY: the header requires valid pointers.
    unsafe { read_value(engine, Element(name, indices, index_count), value) }
}

/// `getval/2` of a 64-bit integer. Any other value is an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_getval_integer(
    engine: *mut Engine,
    name: *const Atom,
    indices: *const usize,
    index_count: usize,
    value: Option<&mut MaybeUninit<i64>>,
) -> c_int {
    // SAFETY: the header requires valid pointers.
    unsafe { read_number(engine, Element(name, indices, index_count), Term::as_integer, value) }
}

/// `getval/2` of a float. Any other value, even an integer, is an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_getval_float(
    engine: *mut Engine,
    name: *const Atom,
    indices: *const usize,
    index_count: usize,
    value: Option<&mut MaybeUninit<f64>>,
) -> c_int {
    // SAFETY: the header requires valid pointers.
    unsafe { read_number(engine, Element(name, indices, index_count), Term::as_float, value) }
}

/// `getval/2` of bytes, without copying them. They are not aligned or NUL-terminated, and are
/// valid as long as a result of `nlg_getval`. Any other value is an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_getval_bytes(
    engine: *mut Engine,
    name: *const Atom,
    indices: *const usize,
    index_count: usize,
    bytes: Option<&mut MaybeUninit<*const c_void>>,
    length: Option<&mut MaybeUninit<usize>>,
) -> c_int {
    // SAFETY: the header requires valid pointers.
    unsafe { read_bytes(engine, Element(name, indices, index_count), bytes, length) }
}

/// `setval/2` of an integer. In every `nlg_setval_` call, an unknown `name` without indices
/// becomes a variable of the engine's module.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_setval_integer(
    engine: *mut Engine,
    name: *const Atom,
    indices: *const usize,
    index_count: usize,
    value: i64,
) -> c_int {
    // SAFETY: the header requires valid pointers.
    unsafe { write_value(engine, Element(name, indices, index_count), || Ok(value)) }
}

/// `setval/2` of a float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_setval_float(
    engine: *mut Engine,
    name: *const Atom,
    indices: *const usize,
    index_count: usize,
    value: f64,
) -> c_int {
    // SAFETY: the header requires valid pointers.
    unsafe { write_value(engine, Element(name, indices, index_count), || Ok(value)) }
}

/// `setval/2` of a copy of `length` bytes, stored as by `nlg_term_new_bytes`. A read cannot
/// distinguish them from a Prolog string, such as the initial value in `local variable(s, "abc")`.
/// A host that serializes its terms declares `variable(s)` and then sets it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_setval_bytes(
    engine: *mut Engine,
    name: *const Atom,
    indices: *const usize,
    index_count: usize,
    bytes: *const c_void,
    length: usize,
) -> c_int {
    // SAFETY: the header requires valid pointers.
    unsafe {
        write_value(engine, Element(name, indices, index_count), || {
            borrow_slice(bytes.cast(), length, "bytes").map(Term::bytes)
        })
    }
}

/// `setval/2` of any term.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_setval_term(
    engine: *mut Engine,
    name: *const Atom,
    indices: *const usize,
    index_count: usize,
    value: Option<&Term>,
) -> c_int {
    // SAFETY: the header requires valid pointers.
    unsafe { write_value(engine, Element(name, indices, index_count), || require(value, "value")) }
}

/// `shelf_get/3` of a value of any type, which is valid as long as a result of `nlg_getval`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_shelf_get(
    engine: *mut Engine,
    name: *const Atom,
    index: usize,
    value: Option<&mut MaybeUninit<Value>>,
) -> c_int {
    // SAFETY: the header requires valid pointers.
    unsafe { read_value(engine, ShelfSlot(name, index), value) }
}

/// `shelf_get/3` of a 64-bit integer. Any other value is an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_shelf_get_integer(
    engine: *mut Engine,
    name: *const Atom,
    index: usize,
    value: Option<&mut MaybeUninit<i64>>,
) -> c_int {
    // SAFETY: the header requires valid pointers.
    unsafe { read_number(engine, ShelfSlot(name, index), Term::as_integer, value) }
}

/// `shelf_get/3` of a float. Any other value, even an integer, is an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_shelf_get_float(
    engine: *mut Engine,
    name: *const Atom,
    index: usize,
    value: Option<&mut MaybeUninit<f64>>,
) -> c_int {
    // SAFETY: the header requires valid pointers.
    unsafe { read_number(engine, ShelfSlot(name, index), Term::as_float, value) }
}

/// `shelf_get/3` of bytes, without copying them. They are not aligned or NUL-terminated, and are
/// valid as long as a result of `nlg_getval`. Any other value is an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_shelf_get_bytes(
    engine: *mut Engine,
    name: *const Atom,
    index: usize,
    bytes: Option<&mut MaybeUninit<*const c_void>>,
    length: Option<&mut MaybeUninit<usize>>,
) -> c_int {
    // SAFETY: the header requires valid pointers.
    unsafe { read_bytes(engine, ShelfSlot(name, index), bytes, length) }
}

/// `shelf_set/3` of an integer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_shelf_set_integer(
    engine: *mut Engine,
    name: *const Atom,
    index: usize,
    value: i64,
) -> c_int {
    // SAFETY: the header requires valid pointers.
    unsafe { write_value(engine, ShelfSlot(name, index), || Ok(value)) }
}

/// `shelf_set/3` of a float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_shelf_set_float(
    engine: *mut Engine,
    name: *const Atom,
    index: usize,
    value: f64,
) -> c_int {
    // SAFETY: the header requires valid pointers.
    unsafe { write_value(engine, ShelfSlot(name, index), || Ok(value)) }
}

/// `shelf_set/3` of a copy of `length` bytes, stored as by `nlg_term_new_bytes`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_shelf_set_bytes(
    engine: *mut Engine,
    name: *const Atom,
    index: usize,
    bytes: *const c_void,
    length: usize,
) -> c_int {
    // SAFETY: the header requires valid pointers.
    unsafe {
        write_value(engine, ShelfSlot(name, index), || {
            borrow_slice(bytes.cast(), length, "bytes").map(Term::bytes)
        })
    }
}

/// `shelf_set/3` of any term.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_shelf_set_term(
    engine: *mut Engine,
    name: *const Atom,
    index: usize,
    value: Option<&Term>,
) -> c_int {
    // SAFETY: the header requires valid pointers.
    unsafe { write_value(engine, ShelfSlot(name, index), || require(value, "value")) }
}
