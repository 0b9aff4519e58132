//! Code that a thread runs before each of its shared accesses.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

#[derive(Clone, Copy)]
pub enum Access<'a> {
    CompareExchange,
    Other,
    /// Another thread holds the lock that this one is acquiring.
    Blocked,
    /// The hook is to return once this flag is set, or no thread is left that could set it.
    Park(&'a Arc<AtomicBool>),
}

type Hook = Box<dyn FnMut(Access)>;

thread_local!(static HOOK: Cell<Option<Hook>> = const { Cell::new(None) });

/// Runs `work` with `hook` on this thread. The hook's own accesses do not call it again.
pub fn with<R>(hook: impl FnMut(Access) + 'static, work: impl FnOnce() -> R) -> R {
    HOOK.set(Some(Box::new(hook)));
    let result = work();
    HOOK.set(None);
    result
}

#[inline(never)]
pub fn before(access: Access) {
    if let Ok(Some(mut hook)) = HOOK.try_with(Cell::take) {
        hook(access);
        HOOK.set(Some(hook));
    }
}
