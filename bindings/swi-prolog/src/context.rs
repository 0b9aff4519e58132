//! The state that each thread keeps between calls.
//!
//! It is only a cache: a Prolog engine, which may move between threads, keeps its references itself.
//!
//! A process may call `PL_initialise` and `PL_cleanup` repeatedly, and this library stays loaded in
//! between. So each `PL_cleanup` drops the runtime and every thread's context.

use std::cell::{Cell, UnsafeCell};
use std::ffi::c_int;
use std::ptr::null_mut;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use nonlogical::{Engine, Runtime, Term};

use crate::converter::Converter;
use crate::ffi::{self, BlobType, Opaque, SharedBlobType, Symbol, TermRef};
use crate::prolog::catch_panic;
use crate::signals;

/// How often a waiting thread polls for signals.
const POLL_PERIOD: Duration = Duration::from_millis(50);

struct Registry {
    /// `None` before the library is loaded, and after `PL_cleanup`.
    runtime: Option<Runtime>,
    /// One for each thread. The slot of a thread that has ended is reused.
    slots: Vec<Arc<ContextSlot>>,
}

fn lock_registry() -> MutexGuard<'static, Registry> {
    static REGISTRY: Mutex<Registry> = Mutex::new(Registry { runtime: None, slots: Vec::new() });
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Returns `true` if the library has been loaded since the last `PL_initialise`.
pub fn has_runtime() -> bool {
    lock_registry().runtime.is_some()
}

/// Creates the runtime, and installs the hooks that free it and the contexts.
pub fn init_runtime() -> Result<(), String> {
    if !ffi::PL_thread_at_exit(drop_thread_context, null_mut(), 1).is_true() {
        return Err("it needs a SWI-Prolog with threads, and PL_thread_at_exit() failed".into());
    }
    let sentinel = TermRef::new()?;
    // SAFETY: the type is static, and Prolog copies the byte.
    unsafe { ffi::PL_put_blob(sentinel, c"".as_ptr().cast(), 1, SENTINEL_TYPE.0.get()) };
    ffi::PL_register_atom(sentinel.get(ffi::PL_get_atom).expect("the sentinel is a blob"));
    lock_registry().runtime = Some(Runtime::new());
    Ok(())
}

/// Its one blob stays registered, so only `PL_cleanup` releases it. Unlike in a halt hook, no other
/// thread runs Prolog by then, and atoms and functors can still be unregistered.
static SENTINEL_TYPE: SharedBlobType = SharedBlobType(UnsafeCell::new(BlobType {
    name: c"nonlogical_sentinel".as_ptr(),
    release: Some(drop_runtime),
    ..BlobType::DEFAULT
}));

extern "C" fn drop_runtime(_sentinel: Symbol) -> c_int {
    let mut registry = lock_registry();
    let runtime = registry.runtime.take();
    let contexts = Vec::from_iter(registry.slots.iter().map(|slot| slot.0.take()));
    drop(registry);
    catch_panic(|| drop((runtime, contexts)));
    1
}

/// Drops the thread's context while its engine lives. A thread-local's destructor runs too late to
/// unregister an atom, which writes to the engine.
extern "C" fn drop_thread_context(_closure: Opaque) -> c_int {
    catch_panic(|| THREAD_SLOT.try_with(|slot| drop(slot.0.take())));
    1
}

/// Holds a thread's context between calls. Each call writes it, so it has its own cache lines.
#[derive(Default)]
#[repr(align(128))]
struct ContextSlot(Cell<Option<Box<Context>>>);

// SAFETY: only its thread uses it, except for `drop_runtime`, which the host orders after every call.
unsafe impl Sync for ContextSlot {}

thread_local! {
    static THREAD_SLOT: Arc<ContextSlot> = {
        let slots = &mut lock_registry().slots;
        let unused_index = slots.iter_mut().position(|slot| Arc::get_mut(slot).is_some());
        let index = unused_index.unwrap_or(slots.len());
        slots.resize_with(slots.len().max(index + 1), Arc::default);
        slots[index].clone()
    };
}

pub struct Context {
    pub engine: Engine,
    /// The engine's module. The converter's atom cache keeps the symbol alive.
    pub module: Option<Symbol>,
    pub converter: Converter,
    /// The indices of the array element that the current call names.
    pub indices: Vec<usize>,
    /// Stands for every unbound output.
    pub unbound: Term,
}

impl Context {
    /// Calls `callback` with the thread's context.
    ///
    /// A panic drops the context, so none is left half updated. A nested call, from a signal handler
    /// or a woken goal, gets a new context.
    #[inline(always)]
    pub fn with<R>(callback: impl FnOnce(&mut Self) -> R) -> R {
        // The temporary slot is for a thread whose thread-locals have been destroyed.
        let temporary_slot = Cell::new(None);
        let thread_slot = THREAD_SLOT.try_with(|slot| &raw const slot.0);
        // SAFETY: the registry never drops a slot.
        let slot = thread_slot.map_or(&temporary_slot, |slot| unsafe { &*slot });
        let mut context = slot.take().unwrap_or_else(Self::new);
        let result = callback(&mut context);
        if context.converter.atoms.is_full() {
            context.clear_atom_cache();
        }
        slot.set(Some(context));
        result
    }

    #[cold]
    fn clear_atom_cache(&mut self) {
        (self.module, self.converter) = Default::default();
    }

    #[cold]
    fn new() -> Box<Self> {
        let mut engine =
            lock_registry().runtime.as_ref().expect("loading creates the runtime").engine();
        engine.poll_while_waiting(POLL_PERIOD, signals::is_interrupted);
        Box::new(Self {
            engine,
            module: None,
            converter: Converter::default(),
            indices: Vec::new(),
            unbound: Term::var(),
        })
    }
}
