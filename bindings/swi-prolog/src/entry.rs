//! The functions that Prolog calls. They convert errors and panics to exceptions.

use std::ffi::{CString, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::call::{self, Continuation, Solutions};
use crate::context::Context;
use crate::error::{CallError, ErrorCause};
use crate::exceptions;
use crate::ffi::{self, ForeignPredicate, Opaque, PendingException, Status, TermRef};
use crate::predicates::{self, Predicate, Role};
use crate::prolog::{PrologPredicate, TermRefs, catch_panic};

/// A foreign predicate has no closure, so each needs its own instance of [`run_predicate`].
macro_rules! entry_points {
    ($($eights:literal)*) => { [$(entry_points!(@row $eights: 0 1 2 3 4 5 6 7)),*] };
    (@row $eights:literal: $($ones:literal)*) => { [$(run_predicate::<{ $eights * 8 + $ones }>),*] };
}

const ROW_COUNT: usize = 14;
static ENTRY_POINTS: [[ForeignPredicate; 8]; ROW_COUNT] =
    entry_points!(0 1 2 3 4 5 6 7 8 9 10 11 12 13);
const _: () = assert!(predicates::nth(8 * ROW_COUNT).is_none(), "ENTRY_POINTS needs another row");

pub fn register_predicates() -> Result<(), String> {
    for (predicate, &function) in (0..).map_while(predicates::nth).zip(ENTRY_POINTS.as_flattened())
    {
        let Predicate { module, name, arity, .. } = predicate;
        let c_name = CString::new(name).expect("a predicate's name has no NUL");
        let nondeterminism = if predicate.enumerates { ffi::PL_FA_NONDETERMINISTIC } else { 0 };
        let flags = ffi::PL_FA_VARARGS | ffi::PL_FA_TRANSPARENT | nondeterminism;
        // SAFETY: the names end in NUL and are copied, and the function has the type that
        // `PL_FA_VARARGS` requires.
        let is_registered = unsafe {
            let (module, name) = (module.as_ptr(), c_name.as_ptr());
            ffi::PL_register_foreign_in_module(module, name, arity as c_int, function, flags)
        };
        if !is_registered.is_true() {
            ffi::PL_clear_exception();
            return Err(format!(
                "{name}/{arity} cannot be defined in module {}",
                module.to_string_lossy()
            ));
        }
    }
    Ok(())
}

/// # Safety
/// Prolog calls this function as the predicate `INDEX`.
unsafe extern "C-unwind" fn run_predicate<const INDEX: usize>(
    first_arg: Option<TermRef>,
    _arity: c_int,
    control: Opaque,
) -> Status {
    let Some(predicate) = (const { &predicates::nth(INDEX) }) else { return 0 };
    let mut remaining = None;
    if predicate.enumerates {
        // SAFETY: `control` is that of this nondeterministic predicate. On a redo or a cut, Prolog
        // passes back the box that `enumerate` gave it, once.
        unsafe {
            let reason = ffi::PL_foreign_control(control);
            if reason != ffi::PL_FIRST_CALL {
                remaining = Some(Box::from_raw(ffi::PL_foreign_context_address(control).cast()));
            }
            if reason == ffi::PL_PRUNED {
                catch_panic(|| drop(remaining));
                return 1;
            }
        }
    }
    let Some(first_arg) = first_arg else { return 0 };
    // SAFETY: the predicate was registered with this arity.
    let args = unsafe { TermRefs::from_arguments(first_arg, predicate.arity) };
    let mut delegate = None;
    let run = || {
        if let Some(solutions) = remaining {
            return enumerate(solutions, args);
        }
        match Context::with(|context| call_specialized::<INDEX>(context, args))? {
            Continuation::Return(has_succeeded) => Ok(has_succeeded.into()),
            Continuation::Delegate(target) => {
                delegate = Some(target);
                Ok(0)
            }
            Continuation::Enumerate(solutions) => enumerate(solutions, args),
        }
    };
    let status = catch_unwind(AssertUnwindSafe(run))
        .unwrap_or_else(|payload| Err(CallError::new(ErrorCause::Panic(payload))))
        .unwrap_or_else(|error| raise_error(predicate, args, error));
    // The delegate may handle signals, so it runs outside `catch_unwind`. Its exception stays pending.
    delegate
        .map_or(status, |&target| call_delegate(predicate, target, args).unwrap_or(false).into())
}

/// Reads the predicate from a constant, so that the compiler keeps only this predicate's branches. A
/// closure that captured it instead could be merged with those of the other predicates.
#[inline(always)]
fn call_specialized<const INDEX: usize>(
    context: &mut Context,
    args: TermRefs,
) -> Result<Continuation, CallError> {
    match const { &predicates::nth(INDEX) } {
        Some(predicate) => call::call_predicate(context, predicate, args),
        None => unreachable!("no predicate has the index {INDEX}"),
    }
}

/// An output is unified afterwards, so that the goals that it wakes keep their choice points.
#[cold]
fn call_delegate(
    predicate: &Predicate,
    delegate: PrologPredicate,
    args: TermRefs,
) -> Result<bool, PendingException> {
    if !matches!(predicate.roles[1], Role::Output) {
        return delegate.call_once(args);
    }
    let delegate_args = TermRefs::from_pair(args.get(0), TermRef::new()?)?;
    Ok(delegate.call_once(delegate_args)? && args.get(1).unify(delegate_args.get(1))?)
}

#[cold]
fn raise_error(predicate: &Predicate, args: TermRefs, error: CallError) -> Status {
    // Formatting a message runs an object's code, which may panic. That panic is raised instead.
    let raise = |error| exceptions::raise(predicate, args, error);
    if let Err(payload) = catch_unwind(AssertUnwindSafe(|| raise(error))) {
        catch_panic(|| raise(CallError::new(ErrorCause::Panic(payload))));
    }
    0
}

#[inline(never)]
fn enumerate(mut solutions: Box<Solutions>, args: TermRefs) -> Result<Status, CallError> {
    let is_found =
        Context::with(|context| call::find_next_solution(context, &mut solutions, args))?;
    if !is_found || solutions.is_empty() {
        return Ok(is_found.into());
    }
    // SAFETY: the box is aligned enough for Prolog to tag its address.
    Ok(unsafe { ffi::_PL_retry_address(Box::into_raw(solutions).cast()) })
}
