//! Checked conversion of C's pointers. `parameter` is always the name in the header.

use std::ffi::{CStr, c_char, c_void};
use std::mem::MaybeUninit;

use crate::error::{Error, NLG_ERROR_INSTANTIATION, NLG_ERROR_RANGE, Result};

/// A pointer that is only passed back to the host.
pub(crate) struct HostPointer(*mut c_void);

// SAFETY: it is never dereferenced here, and the header says on which threads its callback runs.
unsafe impl Send for HostPointer {}
// SAFETY: as for `Send`.
unsafe impl Sync for HostPointer {}

impl HostPointer {
    pub(crate) fn new(pointer: *mut c_void) -> Self {
        Self(pointer)
    }

    pub(crate) fn get(&self) -> *mut c_void {
        self.0
    }
}

/// Returns the target of `pointer`, or an error if it is NULL.
#[inline]
pub(crate) fn require<T>(pointer: Option<T>, parameter: &str) -> Result<T> {
    pointer.ok_or_else(|| create_null_error(parameter))
}

#[cold]
pub(crate) fn create_null_error(parameter: &str) -> Error {
    Error::new(NLG_ERROR_INSTANTIATION, format!("`{parameter}` must not be NULL"))
}

/// Writes to the output parameter `output`, or returns an error if it is NULL.
#[inline]
pub(crate) fn write_output<T>(
    output: Option<&mut MaybeUninit<T>>,
    parameter: &str,
    value: T,
) -> Result<()> {
    require(output, parameter)?.write(value);
    Ok(())
}

/// Borrows an array, which may be NULL if `length` is 0.
///
/// # Safety
///
/// A non-null `pointer` must point to `length` elements that do not change during `'a`.
#[inline]
pub(crate) unsafe fn borrow_slice<'a, T>(
    pointer: *const T,
    length: usize,
    parameter: &str,
) -> Result<&'a [T]> {
    if length == 0 {
        Ok(&[])
    } else if pointer.is_null() {
        Err(create_null_error(parameter))
    } else if length > isize::MAX as usize / size_of::<T>() {
        Err(create_length_error(length, parameter))
    } else {
        // SAFETY: the pointer is not null, the size fits, and the caller guarantees the rest.
        Ok(unsafe { std::slice::from_raw_parts(pointer, length) })
    }
}

#[cold]
fn create_length_error(length: usize, parameter: &str) -> Error {
    Error::new(NLG_ERROR_RANGE, format!("`{parameter}` cannot have length {length}"))
}

/// Borrows `length` bytes of UTF-8.
///
/// # Safety
///
/// As for [`borrow_slice`].
pub(crate) unsafe fn borrow_text<'a>(
    pointer: *const c_char,
    length: usize,
    parameter: &str,
) -> Result<&'a str> {
    // SAFETY: the caller guarantees it.
    let bytes = unsafe { borrow_slice(pointer.cast(), length, parameter) }?;
    str::from_utf8(bytes).map_err(|error| {
        Error::new(NLG_ERROR_RANGE, format!("`{parameter}` is not UTF-8: {error}"))
    })
}

/// Borrows NUL-terminated UTF-8.
///
/// # Safety
///
/// A non-null `pointer` must point to a NUL-terminated string that does not change during `'a`.
pub(crate) unsafe fn borrow_c_string<'a>(
    pointer: *const c_char,
    parameter: &str,
) -> Result<&'a str> {
    if pointer.is_null() {
        return Err(create_null_error(parameter));
    }
    // SAFETY: the pointer is not null, and the caller guarantees the rest.
    unsafe { borrow_text(pointer, CStr::from_ptr(pointer).count_bytes(), parameter) }
}
