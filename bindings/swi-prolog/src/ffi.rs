//! The parts of `SWI-Prolog.h` and `SWI-Stream.h` that the library uses.
//!
//! The functions that are marked `safe` rely on two rules. The library creates and uses a
//! [`TermRef`] only inside a foreign predicate, and keeps none after that returns, so the thread has
//! an engine and every `TermRef` is live. It uses a [`Symbol`] or a [`Functor`] only while a term, a
//! module or a registration keeps it alive.

use std::cell::UnsafeCell;
use std::ffi::{c_char, c_int, c_uint, c_void};
use std::mem::MaybeUninit;
use std::num::NonZeroUsize;
use std::ptr::{NonNull, null};

const _: () = assert!(usize::BITS == 64, "the pack needs a 64-bit target");

/// A cell of Prolog's stacks. Unless it is an atom, it is valid only until the stacks next grow.
pub type Word = usize;
/// The result of a foreign predicate: 0 to fail, 1 to succeed, or a request to be retried.
pub type Status = usize;
pub type Opaque = *mut c_void;
/// A predicate registered with `PL_FA_VARARGS`. Its first argument is `None` on `PL_PRUNED`.
pub type ForeignPredicate = unsafe extern "C-unwind" fn(Option<TermRef>, c_int, Opaque) -> Status;

/// A term reference, `term_t`. Only Prolog creates one.
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq)]
pub struct TermRef(NonZeroUsize);

impl TermRef {
    /// # Safety
    /// Prolog created at least `offset` more references together with this one.
    pub unsafe fn add(self, offset: usize) -> Self {
        Self(self.0.saturating_add(offset))
    }
}

/// An atom, `[]` or a blob: `atom_t`.
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbol(Word);

impl Symbol {
    /// # Safety
    /// `word` is that of a live symbol.
    pub unsafe fn from_word(word: Word) -> Self {
        Self(word)
    }

    pub fn to_word(self) -> Word {
        self.0
    }
}

/// A name with an arity, `functor_t`. Recent versions collect unused ones, as they do atoms.
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Functor(Word);

impl Functor {
    /// # Safety
    /// `word` is that of a live functor.
    pub unsafe fn from_word(word: Word) -> Self {
        Self(word)
    }

    pub fn to_word(self) -> Word {
        self.0
    }
}

/// A copy of a term, outside the stacks.
pub type Record = c_void;

/// A result that is an `int` in SWI-Prolog 9.0 and a `bool` later. Its low byte is valid in both.
#[repr(transparent)]
pub struct FfiBool(u8);

/// Prolog has an exception pending, such as a stack overflow. The predicate must return at once.
pub struct PendingException;

impl FfiBool {
    pub fn is_true(&self) -> bool {
        self.0 != 0
    }

    /// Converts the result of a function that fails only with an exception.
    pub fn check(self) -> Result<(), PendingException> {
        if self.is_true() { Ok(()) } else { Err(PendingException) }
    }
}

pub const PL_VARIABLE: c_int = 1;
pub const PL_ATOM: c_int = 2;
pub const PL_INTEGER: c_int = 3;
pub const PL_RATIONAL: c_int = 4;
pub const PL_FLOAT: c_int = 5;
pub const PL_STRING: c_int = 6;
pub const PL_TERM: c_int = 7;
pub const PL_NIL: c_int = 8;
pub const PL_BLOB: c_int = 9;
pub const PL_LIST_PAIR: c_int = 10;
pub const PL_DICT: c_int = 44;

pub const PL_VERSION_SYSTEM: c_int = 1;
pub const PL_VERSION_FLI: c_int = 2;
pub const PL_VERSION_REC: c_int = 3;

pub const PL_FIRST_CALL: c_int = 0;
pub const PL_PRUNED: c_int = 1;

pub const PL_FA_TRANSPARENT: c_int = 0x02;
pub const PL_FA_NONDETERMINISTIC: c_int = 0x04;
pub const PL_FA_VARARGS: c_int = 0x08;

pub const PL_Q_NODEBUG: c_int = 0x04;
pub const PL_Q_PASS_EXCEPTION: c_int = 0x10;

pub const CVT_ATOM: c_int = 0x01;
pub const CVT_STRING: c_int = 0x02;
pub const CVT_RATIONAL: c_int = 0x10;
pub const CVT_WRITEQ: c_int = 0x200;
pub const CVT_EXCEPTION: c_int = 0x1000;
pub const REP_UTF8: c_int = 0x0010_0000;

const PL_BLOB_MAGIC: usize = 0x7529_3a01;
const PL_BLOB_UNIQUE: usize = 0x01;

#[repr(C)]
pub struct BlobType {
    pub magic: usize,
    pub flags: usize,
    pub name: *const c_char,
    pub release: Option<unsafe extern "C" fn(Symbol) -> c_int>,
    pub compare: Option<unsafe extern "C" fn(Symbol, Symbol) -> c_int>,
    pub write: Option<unsafe extern "C" fn(Opaque, Symbol, c_int) -> c_int>,
    pub acquire: Option<unsafe extern "C" fn(Symbol)>,
    pub save: Option<unsafe extern "C" fn(Symbol, Opaque) -> c_int>,
    /// `load` and the private fields, with padding for those of later versions.
    pub reserved: [usize; 48],
}

impl BlobType {
    pub const DEFAULT: Self = Self {
        magic: PL_BLOB_MAGIC,
        flags: PL_BLOB_UNIQUE,
        name: null(),
        release: None,
        compare: None,
        write: None,
        acquire: None,
        save: None,
        reserved: [0; 48],
    };
}

/// A blob type in a `static`.
pub struct SharedBlobType(pub UnsafeCell<BlobType>);

// SAFETY: once the type is registered only Prolog accesses it, under its own lock.
unsafe impl Sync for SharedBlobType {}

unsafe extern "C" {
    pub fn PL_register_foreign_in_module(
        module: *const c_char,
        name: *const c_char,
        arity: c_int,
        function: ForeignPredicate,
        flags: c_int,
        ...
    ) -> FfiBool;
    pub safe fn PL_version_info(which: c_int) -> c_uint;
    /// The macros `ATOM_nil` and `ATOM_dot`.
    pub safe fn _PL_atoms() -> &'static [Symbol; 2];
    /// The header declares `hook` as `void`, but SWI-Prolog 9 reads its result, and skips the later
    /// listeners if that is 0.
    pub safe fn PL_thread_at_exit(
        hook: extern "C" fn(Opaque) -> c_int,
        data: Opaque,
        all: c_int,
    ) -> FfiBool;
    pub fn PL_foreign_control(control: Opaque) -> c_int;
    pub fn PL_foreign_context_address(control: Opaque) -> Opaque;
    /// The macro `PL_retry_address`.
    pub fn _PL_retry_address(context: Opaque) -> Status;
    pub safe fn PL_context() -> Opaque;
    pub fn PL_module_name(module: Opaque) -> Symbol;
    pub fn PL_predicate(name: *const c_char, arity: c_int, module: *const c_char) -> Opaque;
    pub fn PL_exception(query: Opaque) -> usize;
    pub safe fn PL_raise_exception(exception: TermRef) -> FfiBool;
    pub safe fn PL_clear_exception();
    /// Runs the pending signal handlers. Before 9.3.13, one may end the thread without returning.
    pub fn PL_handle_signals() -> c_int;
    pub fn PL_resource_error(resource: *const c_char) -> FfiBool;
    pub safe fn PL_open_foreign_frame() -> Option<NonZeroUsize>;
    pub fn PL_close_foreign_frame(frame: NonZeroUsize);
    pub fn PL_discard_foreign_frame(frame: NonZeroUsize);

    pub fn PL_new_atom_mbchars(encoding: c_int, length: usize, text: *const u8) -> Symbol;
    pub safe fn PL_register_atom(atom: Symbol);
    pub fn PL_unregister_atom(atom: Symbol);
    /// Adds a reference to the functor, in the versions that collect functors.
    pub safe fn PL_new_functor_sz(name: Symbol, arity: usize) -> Functor;
    pub safe fn PL_functor_name(functor: Functor) -> Symbol;
    pub safe fn PL_functor_arity_sz(functor: Functor) -> usize;
    /// This and the next function implement the macros `PL_STRINGS_MARK` and `PL_STRINGS_RELEASE`.
    pub safe fn PL_mark_string_buffers(mark: &mut usize);
    pub fn PL_release_string_buffers_from_mark(mark: usize);

    pub safe fn PL_new_term_ref() -> Option<TermRef>;
    pub safe fn PL_new_term_refs(count: usize) -> Option<TermRef>;
    pub fn PL_reset_term_refs(first: TermRef);
    pub safe fn PL_term_type(term: TermRef) -> c_int;
    pub safe fn PL_compare(left: TermRef, right: TermRef) -> c_int;
    pub safe fn PL_is_functor(term: TermRef, functor: Functor) -> FfiBool;
    pub safe fn PL_is_attvar(term: TermRef) -> FfiBool;
    pub safe fn PL_is_ground(term: TermRef) -> FfiBool;
    pub safe fn PL_get_atom(term: TermRef, atom: &mut MaybeUninit<Symbol>) -> FfiBool;
    /// Only for the type `PL_INTEGER`: SWI-Prolog 10 returns a wrong value for a rational.
    pub safe fn PL_get_int64(term: TermRef, value: &mut MaybeUninit<i64>) -> FfiBool;
    pub safe fn PL_get_float(term: TermRef, value: &mut MaybeUninit<f64>) -> FfiBool;
    pub safe fn PL_get_pointer(term: TermRef, address: &mut MaybeUninit<Opaque>) -> FfiBool;
    pub safe fn PL_get_functor(term: TermRef, functor: &mut MaybeUninit<Functor>) -> FfiBool;
    /// The macro `PL_get_string_chars`. Fails for a string with a character above 255.
    pub safe fn PL_get_string(term: TermRef, text: &mut *const u8, length: &mut usize) -> FfiBool;
    pub safe fn PL_get_nchars(
        term: TermRef,
        length: &mut usize,
        text: &mut *const u8,
        flags: c_int,
    ) -> FfiBool;
    pub safe fn PL_get_compound_name_arity_sz(
        term: TermRef,
        name: &mut Word,
        arity: &mut usize,
    ) -> FfiBool;
    pub safe fn PL_get_arg_sz(index: usize, term: TermRef, arg: TermRef) -> FfiBool;
    pub fn _PL_get_arg_sz(index: usize, term: TermRef, arg: TermRef) -> FfiBool;
    /// Declared in the header, but not in the manual. See [`TermRef::identity`].
    pub safe fn _PL_get_atomic(term: TermRef) -> Word;
    /// Not in the manual. Only the in-place reader uses it.
    pub fn _PL_put_atomic(term: TermRef, word: Word);

    pub safe fn PL_put_term(to: TermRef, from: TermRef) -> FfiBool;
    pub safe fn PL_put_atom(term: TermRef, atom: Symbol) -> FfiBool;
    pub safe fn PL_put_int64(term: TermRef, value: i64) -> FfiBool;
    pub safe fn PL_put_pointer(term: TermRef, address: Opaque) -> FfiBool;
    pub safe fn PL_put_float(term: TermRef, value: f64) -> FfiBool;
    pub fn PL_put_chars(term: TermRef, flags: c_int, length: usize, text: *const u8) -> FfiBool;
    pub fn PL_put_string_nchars(term: TermRef, length: usize, text: *const u8) -> FfiBool;
    /// Also reads the byte after `text`.
    pub fn PL_put_term_from_chars(
        term: TermRef,
        flags: c_int,
        length: usize,
        text: *const u8,
    ) -> FfiBool;
    pub fn PL_cons_functor_v(term: TermRef, functor: Functor, args: TermRef) -> FfiBool;
    pub safe fn PL_cons_list(list: TermRef, head: TermRef, tail: TermRef) -> FfiBool;
    pub safe fn PL_unify(left: TermRef, right: TermRef) -> FfiBool;
    pub safe fn PL_unify_atom(term: TermRef, atom: Symbol) -> FfiBool;
    /// Only for a variable: SWI-Prolog 10 may unify an integer with a rational.
    pub safe fn PL_unify_int64(term: TermRef, value: i64) -> FfiBool;
    pub safe fn PL_unify_compound(term: TermRef, functor: Functor) -> FfiBool;

    pub safe fn PL_record(term: TermRef) -> Option<NonNull<Record>>;
    pub fn PL_recorded(record: NonNull<Record>, term: TermRef) -> FfiBool;
    pub fn PL_erase(record: NonNull<Record>);
    pub safe fn PL_record_external(term: TermRef, length: &mut usize) -> *mut u8;
    pub fn PL_recorded_external(record: *const u8, term: TermRef) -> FfiBool;
    pub fn PL_erase_external(record: *mut u8) -> FfiBool;

    pub fn PL_register_blob_type(blob_type: *mut BlobType);
    pub fn PL_find_blob_type(name: *const c_char) -> *mut BlobType;
    pub fn PL_put_blob(
        term: TermRef,
        data: *const c_void,
        length: usize,
        blob_type: *mut BlobType,
    ) -> FfiBool;
    pub safe fn PL_blob_data(
        atom: Symbol,
        length: &mut usize,
        blob_type: &mut *mut BlobType,
    ) -> Opaque;
    pub fn Sfputs(text: *const c_char, stream: Opaque) -> c_int;
}

// Before 9.3.13, `thread_exit/1` in a signal handler unwinds the C stack.
unsafe extern "C-unwind" {
    pub fn PL_call_predicate(module: Opaque, flags: c_int, goal: Opaque, args: TermRef) -> FfiBool;
}
