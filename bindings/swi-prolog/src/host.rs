//! The features in which the supported versions of SWI-Prolog differ.
//!
//! They are detected before any predicate is defined, so relaxed loads see their final values.

use std::ffi::c_void;
use std::mem::{self, MaybeUninit};
use std::ptr::NonNull;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::ffi::{self, Functor, PendingException};
use crate::platform;

/// The versions whose stacks are read in place: 9.0.4 and 9.2.9. CI runs every test on each.
const IN_PLACE_VERSIONS: [u32; 2] = [90_004, 90_209];
/// Since 9.3.13, `thread_exit/1` raises an exception. Before, it calls `pthread_exit`.
const THREAD_EXIT_EXCEPTION_VERSION: u32 = 90_313;

type UnregisterFunctor = unsafe extern "C" fn(Functor);

static READS_IN_PLACE: AtomicBool = AtomicBool::new(false);
static HAS_POINTER_INTEGERS: AtomicBool = AtomicBool::new(false);
static UNREGISTER_FUNCTOR: OnceLock<UnregisterFunctor> = OnceLock::new();

pub fn detect_features() -> Result<(), PendingException> {
    let version = ffi::PL_version_info(ffi::PL_VERSION_SYSTEM);
    READS_IN_PLACE.store(IN_PLACE_VERSIONS.contains(&version) && !is_portable_forced(), Relaxed);

    let integer = ffi::PL_new_term_ref().ok_or(PendingException)?;
    ffi::PL_put_int64(integer, 8).check()?;
    let is_pointer = ffi::PL_get_pointer(integer, &mut MaybeUninit::uninit()).is_true();
    HAS_POINTER_INTEGERS.store(!is_pointer, Relaxed);

    if let Some(address) = platform::find_prolog_function(c"PL_unregister_functor") {
        // SAFETY: the manual gives the function this signature.
        let function = unsafe { mem::transmute::<NonNull<c_void>, UnregisterFunctor>(address) };
        UNREGISTER_FUNCTOR.get_or_init(|| function);
    }
    Ok(())
}

fn is_portable_forced() -> bool {
    std::env::var_os("NONLOGICAL_PORTABLE").is_some_and(|value| value == "1")
}

/// Returns `true` if terms are read from the stacks, and not through the foreign interface.
#[inline(always)]
pub fn reads_in_place() -> bool {
    READS_IN_PLACE.load(Relaxed)
}

/// Returns `true` if `PL_put_pointer` makes an integer that differs from the plain one.
#[inline(always)]
pub fn has_pointer_integers() -> bool {
    HAS_POINTER_INTEGERS.load(Relaxed)
}

/// Returns `true` if a signal handler always returns to its caller, even to end the thread.
pub fn signal_handlers_return() -> bool {
    ffi::PL_version_info(ffi::PL_VERSION_SYSTEM) >= THREAD_EXIT_EXCEPTION_VERSION
}

/// Releases the reference that `PL_new_functor_sz` added, if this version collects functors.
///
/// # Safety
/// The caller owns such a reference, and the thread has an engine.
pub unsafe fn unregister_functor(functor: Functor) {
    if let Some(unregister) = UNREGISTER_FUNCTOR.get() {
        // SAFETY: guaranteed by the caller.
        unsafe { unregister(functor) }
    }
}
