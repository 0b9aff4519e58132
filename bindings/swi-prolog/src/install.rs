//! Loading: checks the host, and then defines the predicates.

use std::ffi::c_int;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::ffi::{self, Opaque, PendingException, Status, TermRef};
use crate::predicates::INTERNAL_MODULE;
use crate::prolog::catch_panic;
use crate::{blobs, context, entry, host, numbers, platform, reader};

/// The oldest supported SWI-Prolog, 9.0.4.
const MIN_VERSION: u32 = 90_004;
/// The version of the foreign interface that `ffi` declares.
const INTERFACE_VERSION: u32 = 2;

/// Defines the predicates, or else only `load_error/1`.
///
/// An install function cannot raise an exception, so `loader.pl` calls `load_error/1` afterwards.
///
/// # Safety
/// Only `use_foreign_library/1` may call this function.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn install_nonlogical() {
    *lock_load_error() =
        catch_panic(install).unwrap_or_else(|| Err("its initialization panicked".into())).err();
    // SAFETY: the names end in NUL, and the function has the type that `PL_FA_VARARGS` requires.
    unsafe {
        let (module, name) = (INTERNAL_MODULE.as_ptr(), c"load_error".as_ptr());
        ffi::PL_register_foreign_in_module(module, name, 1, unify_load_error, ffi::PL_FA_VARARGS);
    }
}

fn install() -> Result<(), String> {
    let version = ffi::PL_version_info(ffi::PL_VERSION_SYSTEM);
    if version < MIN_VERSION {
        return Err(format!("it needs SWI-Prolog version {MIN_VERSION} or later, found {version}"));
    }
    let interface = ffi::PL_version_info(ffi::PL_VERSION_FLI);
    if interface != INTERFACE_VERSION {
        return Err(format!(
            "it needs version {INTERFACE_VERSION} of the foreign interface, found {interface}"
        ));
    }
    #[cfg(feature = "faults")]
    crate::faults::inject_load_error()?;
    if !platform::pin_library() {
        return Err("the dynamic loader cannot keep it loaded for the life of the process".into());
    }
    host::detect_features()?;
    if !reader::check_identities()? {
        return Err("_PL_get_atomic() does not identify the terms of this SWI-Prolog".into());
    }
    if !context::has_runtime() {
        context::init_runtime()?;
        numbers::detect_record_layout();
        blobs::register_handle_type();
    }
    entry::register_predicates()
}

impl From<PendingException> for String {
    fn from(_: PendingException) -> Self {
        ffi::PL_clear_exception();
        "the Prolog stacks overflowed during its initialization".into()
    }
}

fn lock_load_error() -> MutexGuard<'static, Option<String>> {
    static LOAD_ERROR: Mutex<Option<String>> = Mutex::new(None);
    LOAD_ERROR.lock().unwrap_or_else(PoisonError::into_inner)
}

/// `load_error(-Message)` fails if the library has loaded.
extern "C-unwind" fn unify_load_error(output: Option<TermRef>, _: c_int, _: Opaque) -> Status {
    let (Some(output), Some(message)) = (output, &*lock_load_error()) else { return 0 };
    let text = TermRef::new().and_then(|text| text.put_string(message).map(|()| text));
    // After an error, the exception is pending.
    text.is_ok_and(|text| ffi::PL_unify(output, text).is_true()).into()
}
