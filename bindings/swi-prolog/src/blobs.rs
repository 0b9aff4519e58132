//! Represents the core's handles as blobs, and Prolog's own blobs as handles.
//!
//! Equal handles must be one blob, and Prolog compares blobs by their bytes. So each object that
//! has a blob has one [`BlobPayload`], and the blob's bytes are the payload's address. Using a blob
//! follows that pointer; only creating one looks in the table of payloads.
//!
//! Prolog reads a saved state before it loads any foreign library, and crashes at a blob of an
//! unknown type. So our type is written to files under the name of the type of atoms, and a saved
//! handle is restored as an atom of the blob's bytes, which [`is_saved_handle`] recognizes.

use std::cell::UnsafeCell;
use std::ffi::{CStr, CString, c_int};
use std::ptr::null_mut;
use std::sync::{Arc, LazyLock, Weak};

use dashmap::DashMap;
use foldhash::fast::RandomState;
use nonlogical::{Handle, Object, Term};

use crate::ffi::{self, BlobType, Opaque, SharedBlobType, Symbol, TermRef};
use crate::prolog::{PinnedSymbol, catch_panic};

/// Keeps a handle alive. Its blob owns one reference to it.
struct BlobPayload(Term);

const LABEL: &str = "<handle>";

#[repr(C, packed)]
struct BlobBytes {
    label: [u8; LABEL.len()],
    payload: *const BlobPayload,
}

static PAYLOADS: LazyLock<DashMap<Term, Weak<BlobPayload>, RandomState>> =
    LazyLock::new(DashMap::default);

impl BlobPayload {
    fn get_or_create(handle: Term) -> Arc<Self> {
        let mut entry = PAYLOADS.entry(handle).or_default();
        entry.upgrade().unwrap_or_else(|| {
            let payload = Arc::new(Self(entry.key().clone()));
            *entry = Arc::downgrade(&payload);
            payload
        })
    }

    /// Returns the payload if `symbol` is one of our blobs.
    fn from_symbol(symbol: Symbol) -> Option<*const Self> {
        let mut blob_type = null_mut();
        let data = ffi::PL_blob_data(symbol, &mut 0, &mut blob_type);
        // SAFETY: a blob of our type holds `BlobBytes`.
        (blob_type == HANDLE_TYPE.0.get()).then(|| unsafe { (*data.cast::<BlobBytes>()).payload })
    }
}

impl Drop for BlobPayload {
    fn drop(&mut self) {
        // Another thread may already have inserted a new payload for the handle.
        PAYLOADS.remove_if(&self.0, |_, payload| payload.strong_count() == 0);
    }
}

static HANDLE_TYPE: SharedBlobType = SharedBlobType(UnsafeCell::new(BlobType {
    release: Some(release_blob),
    write: Some(write_blob),
    acquire: Some(acquire_blob),
    ..BlobType::DEFAULT
}));

/// Must be called once after each `PL_initialise`.
pub fn register_handle_type() {
    let (handle_type, atom_type_name) = (HANDLE_TYPE.0.get(), c"text".as_ptr());
    // SAFETY: the type is static, and has no blobs yet. Prolog keeps the first name for `blob/2`.
    unsafe {
        (*handle_type).name = c"nonlogical_handle".as_ptr();
        ffi::PL_register_blob_type(handle_type);
        let atom_type = ffi::PL_find_blob_type(atom_type_name);
        (*handle_type).name = atom_type_name;
        // Unless that name still finds the type of atoms, a file with a handle could not be read.
        if atom_type.is_null() || atom_type != ffi::PL_find_blob_type(atom_type_name) {
            (*handle_type).name = c"nonlogical_handle".as_ptr();
            (*handle_type).save = Some(reject_save);
        }
    }
}

extern "C" fn reject_save(_blob: Symbol, _stream: Opaque) -> c_int {
    0
}

unsafe extern "C" fn acquire_blob(blob: Symbol) {
    // SAFETY: Prolog has just created the blob for `export`, which still owns the payload.
    unsafe {
        BlobPayload::from_symbol(blob).inspect(|&payload| Arc::increment_strong_count(payload))
    };
}

unsafe extern "C" fn release_blob(blob: Symbol) -> c_int {
    // SAFETY: Prolog releases a blob once, and this is the reference that `acquire_blob` added.
    let payload = unsafe { BlobPayload::from_symbol(blob).map(|payload| Arc::from_raw(payload)) };
    catch_panic(|| drop(payload));
    1
}

unsafe extern "C" fn write_blob(stream: Opaque, blob: Symbol, _flags: c_int) -> c_int {
    let text = catch_panic(|| CString::new(get_handle(&blob)?.to_string()).ok());
    // SAFETY: the stream is Prolog's, and the text ends in NUL.
    let write = |text: CString| unsafe { ffi::Sfputs(text.as_ptr(), stream) } >= 0;
    text.flatten().is_some_and(write).into()
}

/// One of Prolog's blobs, such as a stream, or an atom inside a value. It lives while it is stored.
pub struct ForeignBlob(PinnedSymbol);

impl Object for ForeignBlob {
    fn kind(&self) -> &'static str {
        "blob"
    }

    fn identity(&self) -> Option<usize> {
        Some(self.0.get().to_word())
    }
}

/// Returns the handle if `symbol` is one of our blobs. It is valid for as long as the symbol is.
#[inline]
pub fn get_handle(symbol: &Symbol) -> Option<&Term> {
    // SAFETY: a symbol is live, and a live blob keeps its payload alive.
    unsafe { BlobPayload::from_symbol(*symbol).map(|payload| &(*payload).0) }
}

/// Returns `true` if `symbol` refers to a clause, or to a record of SWI-Prolog's own database.
pub fn is_database_reference(symbol: Symbol) -> bool {
    let mut blob_type = null_mut();
    ffi::PL_blob_data(symbol, &mut 0, &mut blob_type);
    // SAFETY: a live symbol has a type, whose name ends in NUL.
    matches!(unsafe { CStr::from_ptr((*blob_type).name) }.to_bytes(), b"clause" | b"record")
}

pub fn import(blob: Symbol) -> Term {
    let wrap = || Handle::new(ForeignBlob(PinnedSymbol::new(blob))).into();
    get_handle(&blob).cloned().unwrap_or_else(wrap)
}

/// Puts the blob for `handle` in `target`. Returns `true` if that created one of our blobs.
pub fn export(handle: &Handle, target: TermRef) -> bool {
    if let Some(ForeignBlob(blob)) = handle.downcast_ref() {
        ffi::PL_put_atom(target, blob.get());
        return false;
    }
    let payload = BlobPayload::get_or_create(handle.clone().into());
    let is_new = Arc::strong_count(&payload) == 1;
    let label = LABEL.as_bytes().try_into().expect("the field has the length of `LABEL`");
    let bytes = BlobBytes { label, payload: Arc::as_ptr(&payload) };
    let (data, length) = ((&raw const bytes).cast(), size_of::<BlobBytes>());
    // SAFETY: Prolog copies the bytes, and the payload outlives the call.
    unsafe { ffi::PL_put_blob(target, data, length, HANDLE_TYPE.0.get()) };
    is_new
}

/// One garbage atom stands for this many cells, so the default `agc_margin` corresponds to 20 MB.
const CELLS_PER_ATOM: usize = 256;

static PRESSURE_TYPE: SharedBlobType = SharedBlobType(UnsafeCell::new(BlobType {
    name: c"nonlogical_gc_pressure".as_ptr(),
    flags: 0,
    ..BlobType::DEFAULT
}));

/// Creates garbage atoms in proportion to the `cell_count` that a new blob keeps alive, because
/// Prolog starts a collection by the number of atoms. Overwrites `scratch`.
pub fn add_collection_pressure(cell_count: usize, scratch: TermRef) {
    for _ in 0..cell_count / CELLS_PER_ATOM {
        // SAFETY: the type is static, and Prolog copies the byte.
        unsafe { ffi::PL_put_blob(scratch, c"".as_ptr().cast(), 1, PRESSURE_TYPE.0.get()) };
    }
}

/// Returns `true` if `term` is a handle that was restored from a saved state or a `.qlf` file.
pub fn is_saved_handle(term: &Term) -> bool {
    let has_blob_bytes =
        |text: &str| text.starts_with(LABEL) && text.chars().count() == size_of::<BlobBytes>();
    term.as_atom().is_some_and(|atom| has_blob_bytes(atom.as_str()))
}
