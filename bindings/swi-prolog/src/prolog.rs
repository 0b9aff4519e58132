//! Safe wrappers for operations that need several calls of the foreign interface, or an unsafe one.

use std::ffi::{CStr, c_int};
use std::mem::{ManuallyDrop, MaybeUninit};
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::{self, null_mut};
use std::sync::OnceLock;
use std::{array, slice};

use crate::ffi::{self, FfiBool, Functor, PendingException, Symbol, TermRef, Word};
use crate::host;

/// Limits the `Module:` prefixes that are stripped from a term. Only a cyclic term has more.
const MAX_QUALIFIERS: usize = 100;

/// A range of consecutive term references.
#[derive(Clone, Copy)]
pub struct TermRefs {
    first: TermRef,
    len: usize,
}

impl TermRefs {
    /// Creates `len` references to new variables.
    pub fn new(len: usize) -> Result<Self, PendingException> {
        // SWI-Prolog 9.0 takes the count as an `int`.
        if c_int::try_from(len).is_err() {
            return Err(raise_stack_overflow());
        }
        Ok(Self { first: ffi::PL_new_term_refs(len).ok_or(PendingException)?, len })
    }

    pub fn new_array<const N: usize>() -> Result<[TermRef; N], PendingException> {
        Self::new(N).map(|refs| array::from_fn(|index| refs.get(index)))
    }

    pub fn from_pair(first: TermRef, second: TermRef) -> Result<Self, PendingException> {
        let pair = Self::new(2)?;
        ffi::PL_put_term(pair.get(0), first).check()?;
        ffi::PL_put_term(pair.get(1), second).check().map(|()| pair)
    }

    /// # Safety
    /// `first` is the first of the `len` arguments of the running predicate.
    pub unsafe fn from_arguments(first: TermRef, len: usize) -> Self {
        Self { first, len }
    }

    pub fn len(self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> TermRef {
        assert!(index < self.len);
        // SAFETY: the range has `len` references.
        unsafe { self.first.add(index) }
    }

    /// Makes the unbound `target` a compound term with these arguments.
    ///
    /// # Safety
    /// The arity of `functor` is the length of this range.
    pub unsafe fn put_compound(
        self,
        target: TermRef,
        functor: Functor,
    ) -> Result<(), PendingException> {
        match self.len {
            0 => ffi::PL_unify_compound(target, functor).check(),
            // SAFETY: guaranteed by the caller.
            _ => unsafe { ffi::PL_cons_functor_v(target, functor, self.first) }.check(),
        }
    }
}

impl TermRef {
    pub fn new() -> Result<Self, PendingException> {
        ffi::PL_new_term_ref().ok_or(PendingException)
    }

    /// Returns a word that no other term has until the stacks next grow. Variables are not told
    /// apart, and equal constants may share a word. A symbol's identity is its own word.
    #[inline(always)]
    pub fn identity(self) -> Word {
        ffi::_PL_get_atomic(self)
    }

    /// Calls one of the `PL_get_` functions.
    #[inline(always)]
    pub fn get<T>(self, getter: extern "C" fn(Self, &mut MaybeUninit<T>) -> FfiBool) -> Option<T> {
        let mut value = MaybeUninit::uninit();
        // SAFETY: only Prolog's functions return an `FfiBool`, and on success they set the value.
        getter(self, &mut value).is_true().then(|| unsafe { value.assume_init() })
    }

    /// Returns the value of an integer that fits in 64 bits.
    pub fn get_int64(self) -> Option<i64> {
        (ffi::PL_term_type(self) == ffi::PL_INTEGER).then(|| self.get(ffi::PL_get_int64))?
    }

    /// Returns the value of a float. Panics if the term is not a number.
    #[inline(always)]
    pub fn get_float(self) -> f64 {
        self.get(ffi::PL_get_float).expect("the term is a float")
    }

    /// Returns the name and arity. Panics if the term is not compound.
    #[inline(always)]
    pub fn get_name_and_arity(self) -> (Symbol, usize) {
        let (mut name, mut arity) = (0, 0);
        assert!(ffi::PL_get_compound_name_arity_sz(self, &mut name, &mut arity).is_true());
        // SAFETY: the term keeps its name alive.
        (unsafe { Symbol::from_word(name) }, arity)
    }

    /// Returns a new reference to the argument at `position`, counted from 1.
    pub fn get_arg(self, position: usize) -> Result<Self, PendingException> {
        Self::new().inspect(|&arg| assert!(ffi::PL_get_arg_sz(position, self, arg).is_true()))
    }

    /// Returns the term's text, or `None` if `cvt_flags` exclude its type or it is not Unicode.
    pub fn get_text(self, cvt_flags: c_int) -> Option<Box<str>> {
        let (mut mark, mut length, mut bytes) = (0, 0, ptr::null());
        ffi::PL_mark_string_buffers(&mut mark);
        let has_text =
            ffi::PL_get_nchars(self, &mut length, &mut bytes, cvt_flags | ffi::REP_UTF8).is_true();
        // SAFETY: the bytes are copied before their buffer is released.
        unsafe {
            let text = has_text.then(|| str::from_utf8(slice::from_raw_parts(bytes, length)).ok());
            let text = text.flatten().map(Box::from);
            ffi::PL_release_string_buffers_from_mark(mark);
            text
        }
    }

    pub fn put_string(self, text: &str) -> Result<(), PendingException> {
        let flags = ffi::PL_STRING | ffi::REP_UTF8;
        // SAFETY: Prolog copies `text.len()` bytes of UTF-8.
        unsafe { ffi::PL_put_chars(self, flags, text.len(), to_readable_pointer(text)) }.check()
    }

    pub fn unify(self, other: Self) -> Result<bool, PendingException> {
        check_exception(ffi::PL_unify(self, other).is_true())
    }

    pub fn is_ground(self) -> bool {
        ffi::PL_is_ground(self).is_true()
    }

    /// Returns `true` if the term is `_-_`.
    pub fn is_pair(self) -> bool {
        static MINUS: OnceLock<Functor> = OnceLock::new();
        self.has_builtin_functor(&MINUS, "-")
    }

    /// Returns `true` if the term is `_:_`.
    pub fn is_qualified(self) -> bool {
        static COLON: OnceLock<Functor> = OnceLock::new();
        self.has_builtin_functor(&COLON, ":")
    }

    /// A built-in functor keeps its handle after `PL_cleanup`, so `cache` may be static.
    fn has_builtin_functor(self, cache: &OnceLock<Functor>, name: &str) -> bool {
        let create = || ffi::PL_new_functor_sz(PinnedSymbol::from_text(name).get(), 2);
        ffi::PL_is_functor(self, *cache.get_or_init(create)).is_true()
    }

    /// Returns the term without its `Module:` prefixes, and stores the innermost one in `module`.
    pub fn strip_module(mut self, module: &mut Symbol) -> Result<Self, PendingException> {
        for _ in 0..MAX_QUALIFIERS {
            if !self.is_qualified() {
                break;
            }
            let Some(qualifier) = self.get_arg(1)?.get(ffi::PL_get_atom) else { break };
            (*module, self) = (qualifier, self.get_arg(2)?);
        }
        Ok(self)
    }
}

/// Converts the result of a function that can fail with or without an exception.
pub fn check_exception(has_succeeded: bool) -> Result<bool, PendingException> {
    if !has_succeeded && has_exception() { Err(PendingException) } else { Ok(has_succeeded) }
}

pub fn has_exception() -> bool {
    // SAFETY: a null query means the foreign predicate itself.
    unsafe { ffi::PL_exception(null_mut()) != 0 }
}

#[cold]
pub fn raise_out_of_memory() -> PendingException {
    // SAFETY: the text ends in NUL, and is copied.
    unsafe { ffi::PL_resource_error(c"memory".as_ptr()) };
    PendingException
}

/// Only Prolog can build a stack overflow's exception with the context that its message needs, so
/// this function requests 16 GiB of references.
#[cold]
pub fn raise_stack_overflow() -> PendingException {
    TermRefs::new(c_int::MAX as usize).err().unwrap_or_else(raise_out_of_memory)
}

/// Calls `callback` with bytes that are equal for identical strings, integers or rationals.
pub fn with_constant_bytes<R>(constant: TermRef, callback: impl FnOnce(&[u8]) -> R) -> R {
    let (mut text, mut length) = (ptr::null(), 0);
    if ffi::PL_get_string(constant, &mut text, &mut length).is_true() {
        // SAFETY: the string is on the stacks, and no `callback` allocates there.
        return callback(unsafe { slice::from_raw_parts(text, length) });
    }
    if let Some(integer) = constant.get_int64() {
        return callback(&integer.to_ne_bytes());
    }
    with_external_record(constant, |record| {
        // SWI-Prolog 10 records some rationals as small integers, so short records are not used.
        if record.len() > size_of::<u64>() {
            return callback(record);
        }
        let text = constant.get_text(ffi::CVT_RATIONAL | ffi::CVT_STRING).unwrap_or_default();
        callback(text.as_bytes())
    })
}

/// Calls `callback` with the bytes that `fast_write/2` would write for a string or a number.
pub fn with_external_record<R>(constant: TermRef, callback: impl FnOnce(&[u8]) -> R) -> R {
    let mut length = 0;
    // SAFETY: the record has `length` bytes until it is erased.
    unsafe {
        let record = ffi::PL_record_external(constant, &mut length);
        assert!(!record.is_null(), "PL_record_external() could not allocate a record");
        let result = callback(slice::from_raw_parts(record, length));
        ffi::PL_erase_external(record);
        result
    }
}

pub fn get_nil() -> Symbol {
    ffi::_PL_atoms()[0]
}

/// Returns the name of a list cell: `'[|]'`, or with `--traditional` a dot.
pub fn get_list_cell_name() -> Symbol {
    ffi::_PL_atoms()[1]
}

/// Returns the module that the running predicate was called from.
pub fn get_calling_module() -> Symbol {
    // SAFETY: an engine always has a context module.
    unsafe { ffi::PL_module_name(ffi::PL_context()) }
}

/// Keeps a panic from unwinding into Prolog's C code. The panic hook has already reported it.
pub fn catch_panic<R>(callback: impl FnOnce() -> R) -> Option<R> {
    catch_unwind(AssertUnwindSafe(callback)).ok()
}

/// The pointer of an empty `str` may dangle, which C functions do not allow.
fn to_readable_pointer(text: &str) -> *const u8 {
    if text.is_empty() { c"".as_ptr().cast() } else { text.as_ptr() }
}

/// A symbol that atom garbage collection must keep. The thread that drops it must have an engine.
pub struct PinnedSymbol(Symbol);

impl PinnedSymbol {
    pub fn new(symbol: Symbol) -> Self {
        ffi::PL_register_atom(symbol);
        Self(symbol)
    }

    pub fn from_text(text: &str) -> Self {
        let bytes = to_readable_pointer(text);
        // SAFETY: Prolog copies `text.len()` bytes of UTF-8, and returns a registered atom.
        Self(unsafe { ffi::PL_new_atom_mbchars(ffi::REP_UTF8, text.len(), bytes) })
    }

    pub fn get(&self) -> Symbol {
        self.0
    }
}

impl Drop for PinnedSymbol {
    fn drop(&mut self) {
        // SAFETY: this undoes the one registration, and the thread has an engine.
        unsafe { ffi::PL_unregister_atom(self.0) }
    }
}

/// A functor that garbage collection must keep. The thread that drops it must have an engine.
pub struct PinnedFunctor(Functor);

impl PinnedFunctor {
    pub fn new(name: Symbol, arity: usize) -> Self {
        Self(ffi::PL_new_functor_sz(name, arity))
    }

    pub fn get(&self) -> Functor {
        self.0
    }
}

impl Drop for PinnedFunctor {
    fn drop(&mut self) {
        // SAFETY: this releases the reference that `new` added, and the thread has an engine.
        unsafe { host::unregister_functor(self.0) }
    }
}

/// A predicate that is not defined in this library.
#[derive(Clone, Copy)]
pub struct PrologPredicate {
    pub module: &'static CStr,
    pub name: &'static CStr,
}

impl PrologPredicate {
    /// Calls the predicate as `once/1` does.
    ///
    /// Before SWI-Prolog 9.3.13, a signal handler may end the thread meanwhile by unwinding the C
    /// stack. So unless signals are blocked, no caller may be catching panics or own a value with a
    /// destructor.
    pub fn call_once(self, args: TermRefs) -> Result<bool, PendingException> {
        let flags = ffi::PL_Q_NODEBUG | ffi::PL_Q_PASS_EXCEPTION;
        // SAFETY: the names end in NUL, and the predicate has a live reference for each argument.
        check_exception(unsafe {
            let predicate =
                ffi::PL_predicate(self.name.as_ptr(), args.len as c_int, self.module.as_ptr());
            ffi::PL_call_predicate(ffi::PL_context(), flags, predicate, args.first).is_true()
        })
    }
}

/// A foreign frame. Dropping it keeps its bindings, and frees the references created in it.
pub struct Frame(NonZeroUsize);

impl Frame {
    pub fn open() -> Result<Self, PendingException> {
        ffi::PL_open_foreign_frame().map(Self).ok_or(PendingException)
    }

    /// Also undoes the bindings and frees the terms that were created in the frame.
    pub fn discard(self) {
        // SAFETY: frames are local variables, so this is the innermost one.
        unsafe { ffi::PL_discard_foreign_frame(ManuallyDrop::new(self).0) }
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        // SAFETY: frames are local variables, so this is the innermost one.
        unsafe { ffi::PL_close_foreign_frame(self.0) }
    }
}
