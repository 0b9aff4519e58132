//! Error numbers, the last error of an engine or a thread, and the barrier that stops panics.

use std::any::Any;
use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int};
use std::panic::{self, AssertUnwindSafe};
use std::ptr;

use nonlogical::{Expected, Term};

use crate::engine::Engine;

/// The call succeeded.
pub const NLG_OK: c_int = 0;
/// The goal failed, or there is no further result. This is not an error, and has no message.
pub const NLG_FAIL: c_int = -1;
/// A callback used the engine that was running it, or the library has a bug. After a bug the call
/// may have taken effect.
pub const NLG_ERROR_GENERAL: c_int = 1;
/// A pointer is NULL, or a term is a variable where none is allowed.
pub const NLG_ERROR_INSTANTIATION: c_int = 4;
/// An argument or a stored value has the wrong type.
pub const NLG_ERROR_TYPE: c_int = 5;
/// An argument or a result is out of range. The culprit is the index, the stored integer that would
/// overflow, the array's bounds or the unknown element type. Text that is not UTF-8 has no culprit.
pub const NLG_ERROR_RANGE: c_int = 6;
/// A number was expected.
pub const NLG_ERROR_NUMBER_EXPECTED: c_int = 24;
/// The shelf or bag was abolished.
pub const NLG_ERROR_STALE_HANDLE: c_int = 40;
/// The variable or array does not exist.
pub const NLG_ERROR_NO_SUCH_ARRAY: c_int = 41;
/// A declaration replaced an array. Only `nlg_take_warning` returns it.
pub const NLG_WARNING_REDECLARED: c_int = 42;
/// No shelf, store, record or reference has that name.
pub const NLG_ERROR_NO_SUCH_NAME: c_int = 45;
/// No built-in has that name and arity.
pub const NLG_ERROR_UNKNOWN_GOAL: c_int = 68;
/// The text is not a term.
pub const NLG_ERROR_SYNTAX: c_int = 114;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// An error in the form that C reads. Boxed, so that a `Result` stays in registers.
pub(crate) struct Error(Box<Details>);

struct Details {
    number: c_int,
    message: CString,
    culprit: Option<Term>,
    expected_type: Option<CString>,
}

impl Error {
    #[cold]
    pub(crate) fn new(number: c_int, message: String) -> Self {
        let message = to_c_string(&message);
        Self(Box::new(Details { number, message, culprit: None, expected_type: None }))
    }

    pub(crate) fn with_culprit(mut self, culprit: Term) -> Self {
        self.0.culprit = Some(culprit);
        self
    }

    /// Sets the expected type of a type error that has none.
    #[cold]
    pub(crate) fn with_default_type(mut self, expected_type: &CStr) -> Self {
        if self.0.number == NLG_ERROR_TYPE {
            self.0.expected_type.get_or_insert_with(|| expected_type.to_owned());
        }
        self
    }

    pub(crate) fn with_prefix(mut self, prefix: &str) -> Self {
        self.0.message = to_c_string(&format!("{prefix}: {}", self.0.message.to_string_lossy()));
        self
    }

    #[cold]
    fn from_panic(payload: Box<dyn Any + Send>) -> Self {
        let message = payload.downcast_ref::<String>().map(String::as_str);
        let message = message.or(payload.downcast_ref().copied()).unwrap_or("unknown panic");
        Self::new(NLG_ERROR_GENERAL, format!("internal error: {message}"))
    }
}

impl From<nonlogical::Error> for Error {
    #[cold]
    fn from(source: nonlogical::Error) -> Self {
        let mut error = Self::new(source.number().cast_signed(), source.to_string())
            .with_culprit(source.culprit().clone());
        error.0.expected_type = source.expected_type().map(|expected| match expected {
            Expected::Handle(kind) => to_c_string(kind),
            _ => to_c_string(&format!("{expected:?}").to_lowercase()),
        });
        error
    }
}

pub(crate) fn to_c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\\0")).expect("every NUL was replaced")
}

pub(crate) type LastError = RefCell<Option<Error>>;

/// Passes `access` the last error of `engine`, or else of this thread. Returns `None` if the
/// thread is exiting and has already destroyed it.
fn with_last_error<R>(engine: Option<&Engine>, access: impl FnOnce(&LastError) -> R) -> Option<R> {
    thread_local!(static THREAD_ERROR: LastError = const { RefCell::new(None) });

    match engine {
        Some(engine) => Some(access(&engine.last_error)),
        None => THREAD_ERROR.try_with(access).ok(),
    }
}

/// Makes `error` the last error, and returns its number.
#[cold]
#[inline(never)]
pub(crate) fn record_error(engine: Option<&Engine>, error: Error) -> c_int {
    let number = error.0.number;
    with_last_error(engine, |last_error| {
        // The old culprit goes first, since its release callback may record an error of its own.
        drop(last_error.take());
        last_error.replace(Some(error))
    });
    number
}

/// Runs `work`. Records its error or its panic as the last error, and returns that number.
#[inline(always)]
pub(crate) fn catch_errors<T>(
    engine: Option<&Engine>,
    work: impl FnOnce() -> Result<T>,
) -> Result<T, c_int> {
    panic::catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|payload| Err(Error::from_panic(payload)))
        .map_err(|error| record_error(engine, error))
}

/// Runs the body of a call that has no engine and returns a status.
pub(crate) fn run_for_status(work: impl FnOnce() -> Result<()>) -> c_int {
    catch_errors(None, work).err().unwrap_or(NLG_OK)
}

/// Runs the body of a call that returns a new object or NULL.
pub(crate) fn create_object<T>(create: impl FnOnce() -> Result<T>) -> Option<Box<T>> {
    catch_errors(None, create).ok().map(Box::new)
}

/// Runs the body of a `_free` call.
pub(crate) fn free_object<T>(object: Option<Box<T>>) {
    run_for_status(|| {
        drop(object);
        Ok(())
    });
}

fn read_last_error<R>(
    engine: Option<&Engine>,
    read: impl FnOnce(&Details) -> Option<R>,
) -> Option<R> {
    with_last_error(engine, |last_error| read(&last_error.borrow().as_ref()?.0))?
}

/// Returns the message of the engine's last error, as NUL-terminated UTF-8, or "" if it has none.
/// It is valid until the engine's next error, `nlg_clear_results` or `nlg_engine_free`.
///
/// In this call and the next three, a NULL `engine` selects the calling thread's last error from a
/// call without an engine, such as `nlg_atom_new`. That lasts until the next one or the thread's exit.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_get_error_message(engine: Option<&Engine>) -> *const c_char {
    read_last_error(engine, |error| Some(error.message.as_ptr())).unwrap_or(c"".as_ptr())
}

/// Returns the number of the last error, or NLG_OK if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_get_error_number(engine: Option<&Engine>) -> c_int {
    read_last_error(engine, |error| Some(error.number)).unwrap_or(NLG_OK)
}

/// Returns the term that caused the last error, or NULL if no term did. The caller frees it.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_copy_error_culprit(engine: Option<&Engine>) -> Option<Box<Term>> {
    read_last_error(engine, |error| error.culprit.clone().map(Box::new))
}

/// Returns the type that the culprit should have had, for an ISO `type_error/2`, or NULL if the last
/// error names none: "var", "atom", "number", "integer", "float", "compound", "callable", "list",
/// "pair", "indicator", "string", or a kind of handle such as "shelf". It is valid as long as the
/// message. A type error names none if no single type fits, as for a malformed declaration, or if
/// it is about an array's element type and comes from `nlg_call` or `nlg_query`.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_get_error_expected_type(engine: Option<&Engine>) -> *const c_char {
    read_last_error(engine, |error| Some(error.expected_type.as_ref()?.as_ptr()))
        .unwrap_or(ptr::null())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn panic_becomes_general_error() {
        let assert_reported = |work: fn() -> Result<()>, expected: &str| {
            assert_eq!(run_for_status(work), NLG_ERROR_GENERAL);
            let message = read_last_error(None, |error| Some(error.message.clone()));
            assert_eq!(message.unwrap(), to_c_string(expected));
        };
        assert_reported(|| panic!("literal"), "internal error: literal");
        assert_reported(|| panic::panic_any("a\0b".to_owned()), "internal error: a\\0b");
        assert_reported(|| panic::panic_any(7), "internal error: unknown panic");
    }
}
