//! Calls to the operating system's dynamic loader.

pub use loader::{find_prolog_function, pin_library};

#[cfg(unix)]
mod loader {
    use std::ffi::{CStr, c_void};
    use std::mem::MaybeUninit;
    use std::ptr::NonNull;

    /// Keeps this library mapped until the process exits, because blobs and the thread exit hook
    /// point into it. Returns `false` on failure.
    pub fn pin_library() -> bool {
        let mut info = MaybeUninit::<libc::Dl_info>::uninit();
        let flags = libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE;
        // SAFETY: `dladdr` fills `info` if it succeeds, with the path of this library.
        unsafe {
            libc::dladdr(pin_library as *const c_void, info.as_mut_ptr()) != 0
                && !libc::dlopen(info.assume_init().dli_fname, flags).is_null()
        }
    }

    /// Returns the address of a function that only some versions of SWI-Prolog export.
    pub fn find_prolog_function(name: &CStr) -> Option<NonNull<c_void>> {
        // SAFETY: `name` ends in NUL.
        NonNull::new(unsafe { libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr()) })
    }
}

#[cfg(windows)]
mod loader {
    use std::ffi::{CStr, c_char, c_void};
    use std::ptr::{NonNull, null_mut};

    const GET_MODULE_HANDLE_EX_FLAG_PIN: u32 = 1;
    const GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS: u32 = 4;

    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetModuleHandleA(name: *const c_char) -> *mut c_void;
        fn GetModuleHandleExA(flags: u32, name: *const c_char, module: &mut *mut c_void) -> i32;
        fn GetProcAddress(module: *mut c_void, name: *const c_char) -> *mut c_void;
    }

    /// Keeps this library mapped until the process exits, because blobs and the thread exit hook
    /// point into it. Returns `false` on failure.
    pub fn pin_library() -> bool {
        let flags = GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS;
        // SAFETY: with these flags, the second argument is an address inside the library.
        unsafe { GetModuleHandleExA(flags, pin_library as *const c_char, &mut null_mut()) != 0 }
    }

    /// Returns the address of a function that only some versions of SWI-Prolog export.
    pub fn find_prolog_function(name: &CStr) -> Option<NonNull<c_void>> {
        // SAFETY: both names end in NUL, and this library is linked to `libswipl.dll`.
        NonNull::new(unsafe {
            GetProcAddress(GetModuleHandleA(c"libswipl.dll".as_ptr()), name.as_ptr())
        })
    }
}
