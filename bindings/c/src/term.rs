//! Building and inspecting atoms and terms.

use std::ffi::{c_char, c_int, c_void};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::mem::MaybeUninit;

use nonlogical::{Atom, Handle, Term, View};

use crate::error::{
    Error, NLG_ERROR_RANGE, NLG_ERROR_TYPE, Result, catch_errors, create_object, free_object,
    run_for_status,
};
use crate::pointers::{HostPointer, borrow_slice, borrow_text, require, write_output};
use crate::value::{HostObject, Value};

/// Clones the terms of the parameter `arguments`.
///
/// # Safety
///
/// As for [`borrow_slice`], and each element must be null or a live term.
pub(crate) unsafe fn clone_arguments(
    arguments: *const *mut Term,
    count: usize,
) -> Result<Vec<Term>> {
    // SAFETY: the caller guarantees it, and `Option<&Term>` has the layout of `*mut Term`.
    let arguments = unsafe { borrow_slice::<Option<&Term>>(arguments.cast(), count, "arguments") }?;
    if let Some(index) = arguments.iter().position(Option::is_none) {
        return require(None, &format!("arguments[{index}]"));
    }
    Ok(arguments.iter().flatten().copied().cloned().collect())
}

/// Runs the body of a call that returns borrowed text or NULL.
fn return_text<'a>(
    length: Option<&mut MaybeUninit<usize>>,
    get_text: impl FnOnce() -> Result<&'a str>,
) -> *const c_char {
    let result = catch_errors(None, || {
        let text = get_text()?;
        write_output(length, "length", text.len())?;
        Ok(text.as_ptr().cast())
    });
    result.unwrap_or_default()
}

/// Creates an atom from a copy of `length` bytes of UTF-8. Create each name once and keep it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_atom_new(utf8: *const c_char, length: usize) -> Option<Box<Atom>> {
    // SAFETY: the header requires a valid array.
    create_object(|| unsafe { borrow_text(utf8, length, "utf8") }.map(Atom::new))
}

/// Frees the atom. Terms and declarations that were made with it are not affected.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_atom_free(atom: Option<Box<Atom>>) {
    free_object(atom);
}

/// Returns the atom's UTF-8 and writes its size in bytes to `length`, or returns NULL after an
/// error. The text is not NUL-terminated, and is valid as long as `atom`.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_atom_get_text(
    atom: Option<&Atom>,
    length: Option<&mut MaybeUninit<usize>>,
) -> *const c_char {
    return_text(length, || Ok(require(atom, "atom")?.as_str()))
}

/// Creates a variable that is distinct from every other.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_term_new_variable() -> Option<Box<Term>> {
    create_object(|| Ok(Term::var()))
}

/// Creates an integer.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_term_new_integer(value: i64) -> Option<Box<Term>> {
    create_object(|| Ok(value.into()))
}

/// Creates a float.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_term_new_float(value: f64) -> Option<Box<Term>> {
    create_object(|| Ok(value.into()))
}

/// Creates the term that is `atom`.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_term_new_atom(atom: Option<&Atom>) -> Option<Box<Term>> {
    create_object(|| Ok(require(atom, "atom")?.into()))
}

/// Creates a string with one character for each of `length` bytes, which may have any values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_term_new_bytes(
    bytes: *const c_void,
    length: usize,
) -> Option<Box<Term>> {
    // SAFETY: the header requires a valid array.
    create_object(|| unsafe { borrow_slice(bytes.cast(), length, "bytes") }.map(Term::bytes))
}

/// Creates a string from `length` bytes of UTF-8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_term_new_string(
    utf8: *const c_char,
    length: usize,
) -> Option<Box<Term>> {
    // SAFETY: the header requires a valid array.
    create_object(|| unsafe { borrow_text(utf8, length, "utf8") }.map(Term::string))
}

/// Creates `name(arguments...)`. It shares the arguments, which the caller still has to free. Here
/// and in `nlg_call` they are never modified, so a `const nlg_term *` may be cast for the array.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_term_new_compound(
    name: Option<&Atom>,
    arguments: *const *mut Term,
    arity: usize,
) -> Option<Box<Term>> {
    create_object(|| {
        // SAFETY: the header requires a valid array of valid terms.
        Ok(Term::compound(require(name, "name")?, unsafe { clone_arguments(arguments, arity) }?))
    })
}

/// Creates a term that holds a host's `object`, and is identical only to its own copies. Storing or
/// reading it copies only the pointer, so all threads share the object.
///
/// `release(object)` is called once, when the last copy is dropped. That can be inside any call of
/// this library, on any thread that used the term. An engine's last value and last error hold
/// copies, so they delay the release until they are replaced or `nlg_clear_results` is called.
/// `object` and `release` may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_term_new_object(
    object: *mut c_void,
    release: Option<extern "C" fn(object: *mut c_void)>,
) -> Option<Box<Term>> {
    let pointer = HostPointer::new(object);
    create_object(|| Ok(Handle::new(HostObject { pointer, release }).into()))
}

/// Creates a term from `length` bytes of Prolog text in ECLiPSe's syntax, such as "f(X, [1, 2])".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_term_parse(utf8: *const c_char, length: usize) -> Option<Box<Term>> {
    // SAFETY: the header requires a valid array.
    create_object(|| Ok(unsafe { borrow_text(utf8, length, "utf8") }?.parse()?))
}

/// Creates a string of the text that `writeq/1` writes for `term`. Text past 64 MiB is truncated.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_term_format(term: Option<&Term>) -> Option<Box<Term>> {
    create_object(|| Ok(Term::string(require(term, "term")?.to_string())))
}

/// Creates an identical term, with the same variables, in constant time.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_term_clone(term: Option<&Term>) -> Option<Box<Term>> {
    create_object(|| require(term, "term").cloned())
}

/// Frees the term. Its clones, and terms or storage that contain it, are not affected.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_term_free(term: Option<Box<Term>>) {
    free_object(term);
}

/// Writes the top of `term` to `value`, whose pointers are valid as long as `term`.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_term_inspect(
    term: Option<&Term>,
    value: Option<&mut MaybeUninit<Value>>,
) -> c_int {
    run_for_status(|| write_output(value, "value", Value::new(require(term, "term")?)))
}

/// Returns the argument of a compound term at `index`, from 0, or NULL after an error. It is valid
/// as long as `term`.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_term_get_argument(term: Option<&Term>, index: usize) -> Option<&Term> {
    let get_argument = || {
        let arguments = require(term, "term")?.functor().map_or(&[][..], |functor| functor.1);
        arguments.get(index).ok_or_else(|| {
            let arity = arguments.len();
            Error::new(NLG_ERROR_RANGE, format!("`index` is {index}, but `term` has arity {arity}"))
        })
    };
    catch_errors(None, get_argument).ok()
}

/// Returns the UTF-8 of a string or an atom, or a handle's kind such as "shelf", and writes its size
/// in bytes to `length`. Returns NULL after an error. The text is not NUL-terminated, and is valid
/// as long as `term`.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_term_get_text(
    term: Option<&Term>,
    length: Option<&mut MaybeUninit<usize>>,
) -> *const c_char {
    return_text(length, || match require(term, "term")?.view() {
        View::String(text) => Ok(text),
        View::Atom(atom) => Ok(atom.as_str()),
        View::Handle(handle) => Ok(handle.kind()),
        _ => Err(Error::new(NLG_ERROR_TYPE, "`term` must be a string, atom or handle".to_owned())),
    })
}

/// Writes -1, 0 or 1 to `order`, by the standard order of terms. 0 means identical, as `==/2` does,
/// which is how to recognize a variable or a handle that was seen before.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_term_compare(
    left: Option<&Term>,
    right: Option<&Term>,
    order: Option<&mut MaybeUninit<c_int>>,
) -> c_int {
    run_for_status(|| {
        write_output(order, "order", require(left, "left")?.cmp(require(right, "right")?) as c_int)
    })
}

/// Writes a hash of `term` to `hash`. Identical terms have the same hash within one process.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_term_hash(term: Option<&Term>, hash: Option<&mut MaybeUninit<u64>>) -> c_int {
    let hasher = BuildHasherDefault::<DefaultHasher>::new();
    run_for_status(|| write_output(hash, "hash", hasher.hash_one(require(term, "term")?)))
}
