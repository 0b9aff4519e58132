//! Runtimes and engines: queries, modules, warnings, waits and the marks for references.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::ffi::{c_char, c_int, c_void};
use std::mem::{self, MaybeUninit};
use std::time::Duration;

use nonlogical::{Atom, Runtime, Term};

use crate::error::{
    Error, LastError, NLG_ERROR_GENERAL, NLG_FAIL, NLG_OK, Result, catch_errors, create_object,
    free_object, record_error,
};
use crate::pointers::{HostPointer, borrow_c_string, create_null_error, require};

pub(crate) type CoreEngine = nonlogical::Engine;
type CoreMark = nonlogical::Mark;

/// One thread's access to a runtime: its module, its cache of names, its references and its last
/// error. Create one for each thread or Prolog engine.
pub struct Engine {
    /// Borrowed for the whole of each call, which detects a callback that uses the engine again.
    pub(crate) core: RefCell<CoreEngine>,
    /// Owns what the last direct read returned a pointer into.
    last_value: Cell<Option<Term>>,
    pub(crate) last_error: LastError,
    warnings: RefCell<VecDeque<nonlogical::Error>>,
    _alignment: CacheLineAlignment,
}

/// Every call writes to its engine, so two engines must not share a cache line.
#[repr(align(128))]
struct CacheLineAlignment;

/// A state that an engine's references can be restored to. It is plain data, and needs no freeing.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Mark {
    opaque: usize,
}

impl Mark {
    fn from_core(mark: CoreMark) -> Self {
        // SAFETY: a core mark is one `usize`, and `transmute` checks the size.
        Self { opaque: unsafe { mem::transmute::<CoreMark, usize>(mark) } }
    }

    fn to_core(self) -> CoreMark {
        // SAFETY: as in `from_core`. The engine clamps a mark that it did not create.
        unsafe { mem::transmute::<usize, CoreMark>(self.opaque) }
    }
}

impl Engine {
    /// Keeps `term` alive in place of the previous one.
    ///
    /// # Safety
    ///
    /// The result, and every earlier one, must not be used after the next call of this method or
    /// of `nlg_clear_results`.
    #[inline]
    pub(crate) unsafe fn retain_value(&self, term: Term) -> &Term {
        self.last_value.set(None);
        // SAFETY: the engine is on one thread, and the caller uses no earlier borrow of the cell.
        unsafe { &mut *self.last_value.as_ptr() }.insert(term)
    }
}

/// What the body of a call returns if it has no error.
pub(crate) trait Status {
    fn to_status(self) -> c_int;
}

impl Status for () {
    fn to_status(self) -> c_int {
        NLG_OK
    }
}

impl Status for bool {
    fn to_status(self) -> c_int {
        if self { NLG_OK } else { NLG_FAIL }
    }
}

/// Runs the body of a call on `engine`, and returns its status.
///
/// # Safety
///
/// `engine` must be null, or a live engine that no other thread is using.
#[inline(always)]
pub(crate) unsafe fn with_engine<S: Status>(
    engine: *mut Engine,
    work: impl FnOnce(&mut CoreEngine, &Engine) -> Result<S>,
) -> c_int {
    // SAFETY: the caller guarantees it. The borrow is shared, so a callback may create another.
    let Some(engine) = (unsafe { engine.as_ref() }) else {
        return record_error(None, create_null_error("engine"));
    };
    // The borrow outlasts the recording of an error, which may release the previous culprit.
    let Ok(mut core) = engine.core.try_borrow_mut() else {
        return record_error(Some(engine), create_reentrancy_error());
    };
    catch_errors(Some(engine), || work(&mut core, engine))
        .map_or_else(|number| number, S::to_status)
}

#[cold]
fn create_reentrancy_error() -> Error {
    let message = "`engine` is already in a call; a callback must use another engine";
    Error::new(NLG_ERROR_GENERAL, message.to_owned())
}

/// Creates a runtime with no names.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_runtime_new() -> Option<Box<Runtime>> {
    create_object(|| Ok(Runtime::new()))
}

/// Frees the runtime. Its names and values live on until its last engine is freed.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_runtime_free(runtime: Option<Box<Runtime>>) {
    free_object(runtime);
}

/// Creates an engine, in the module `eclipse`.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_engine_new(runtime: Option<&Runtime>) -> Option<Box<Engine>> {
    create_object(|| {
        Ok(Engine {
            core: RefCell::new(require(runtime, "runtime")?.engine()),
            last_value: Cell::default(),
            last_error: LastError::default(),
            warnings: RefCell::default(),
            _alignment: CacheLineAlignment,
        })
    })
}

/// Frees the engine and its references.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_engine_free(engine: Option<Box<Engine>>) {
    free_object(engine);
}

/// Runs `goal`, which is NUL-terminated Prolog text such as "local array(grid(4, 5), integer)", to
/// its first solution, and discards the bindings. In a conjunction, the goals before an error or a
/// failure keep their effects.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_query(engine: *mut Engine, goal: *const c_char) -> c_int {
    // SAFETY: the header requires valid pointers.
    unsafe {
        with_engine(engine, |core, _| Ok(core.query(borrow_c_string(goal, "goal")?)?.is_some()))
    }
}

/// Sets the module in which the engine declares and looks up names. It needs no declaration.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_set_module(engine: *mut Engine, module_name: Option<&Atom>) -> c_int {
    let set_module = |core: &mut CoreEngine, _: &Engine| {
        let module_name = require(module_name, "module_name")?;
        // A host calls this before every goal, and cloning a long atom writes a shared count.
        if core.module() != module_name {
            core.set_module(module_name);
        }
        Ok(())
    };
    // SAFETY: the header requires a valid engine.
    unsafe { with_engine(engine, set_module) }
}

/// Erases every local name of the engine's current module.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_erase_module(engine: *mut Engine) -> c_int {
    let erase_module = |core: &mut CoreEngine, _: &Engine| {
        core.erase_module();
        Ok(())
    };
    // SAFETY: the header requires a valid engine.
    unsafe { with_engine(engine, erase_module) }
}

/// Removes the engine's oldest warning, makes it the last error, and returns its number. Returns
/// NLG_OK if there is none. Call it after a declaration: the engine keeps only the first 64.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_take_warning(engine: *mut Engine) -> c_int {
    let take_warning = |core: &mut CoreEngine, engine: &Engine| {
        let mut warnings = engine.warnings.borrow_mut();
        if warnings.is_empty() {
            warnings.extend(core.take_warnings());
        }
        warnings.pop_front().map_or(Ok(()), |warning| Err(warning.into()))
    };
    // SAFETY: the header requires a valid engine.
    unsafe { with_engine(engine, take_warning) }
}

/// Drops the engine's last value and last error. Otherwise it keeps each, with any host object in
/// it, until the next one replaces it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_clear_results(engine: *mut Engine) -> c_int {
    let clear_results = |_: &mut CoreEngine, engine: &Engine| {
        drop((engine.last_value.take(), engine.last_error.take()));
        Ok(())
    };
    // SAFETY: the header requires a valid engine.
    unsafe { with_engine(engine, clear_results) }
}

/// Makes the engine's waits, such as `getval_wait/4`, call `is_interrupted(context)` on the waiting
/// thread after each wake-up and at least once every `period_ms` milliseconds. If it returns true,
/// the goal fails and has had no effect. A NULL `is_interrupted` removes the callback. `context` may
/// be NULL, and stays the caller's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_poll_while_waiting(
    engine: *mut Engine,
    period_ms: u32,
    is_interrupted: Option<extern "C" fn(context: *mut c_void) -> bool>,
    context: *mut c_void,
) -> c_int {
    let context = HostPointer::new(context);
    let period = is_interrupted.map_or(Duration::MAX, |_| Duration::from_millis(period_ms.into()));
    let poll = move || is_interrupted.is_some_and(|callback| callback(context.get()));
    let set_poll = |core: &mut CoreEngine, _: &Engine| {
        core.poll_while_waiting(period, poll);
        Ok(())
    };
    // SAFETY: the header requires a valid engine.
    unsafe { with_engine(engine, set_poll) }
}

/// Writes the current state of the engine's references to `mark`. Call it for each choice point.
/// Only references take part in backtracking, so a host that has none needs no marks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_mark_references(
    engine: *mut Engine,
    mark: Option<&mut MaybeUninit<Mark>>,
) -> c_int {
    let write_mark = |core: &mut CoreEngine, _: &Engine| {
        require(mark, "mark")?.write(Mark::from_core(core.mark()));
        Ok(())
    };
    // SAFETY: the header requires a valid engine.
    unsafe { with_engine(engine, write_mark) }
}

/// Restores the references to `mark`, on backtracking. `mark` stays usable; later marks do not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_undo_references(engine: *mut Engine, mark: Option<&Mark>) -> c_int {
    let undo = |core: &mut CoreEngine, _: &Engine| {
        core.undo(require(mark, "mark")?.to_core());
        Ok(())
    };
    // SAFETY: the header requires a valid engine.
    unsafe { with_engine(engine, undo) }
}

/// Frees the old values that only marks after `newest` need, on a cut. `newest` is the mark of the
/// newest remaining choice point, or NULL if there is none. The references keep their values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_cut_references(engine: *mut Engine, newest: Option<&Mark>) -> c_int {
    let cut = |core: &mut CoreEngine, _: &Engine| {
        core.cut(newest.map(|mark| mark.to_core()));
        Ok(())
    };
    // SAFETY: the header requires a valid engine.
    unsafe { with_engine(engine, cut) }
}
