//! The core's two tables of built-ins as one, and their solutions.

use std::ffi::{c_char, c_int, c_void};
use std::iter;
use std::mem::MaybeUninit;
use std::sync::LazyLock;

use nonlogical::{Outcome, RecordBuiltin, RecordOutcome, Term};

use crate::engine::{CoreEngine, Engine, Status, with_engine};
use crate::error::{
    Error, NLG_ERROR_UNKNOWN_GOAL, NLG_FAIL, NLG_OK, Result, catch_errors, free_object, to_c_string,
};
use crate::pointers::{borrow_c_string, require};
use crate::term::clone_arguments;

type CoreBuiltin = nonlogical::Builtin;

/// One predicate, for a host to register. It is valid as long as the library is loaded.
#[repr(C)]
pub struct Builtin {
    /// NUL-terminated.
    name: *const c_char,
    arity: usize,
    /// Bit `1 << i` is set if argument `i`, from 0, is only unified with a result. The built-in reads
    /// no more than its functor, so the host need not convert the rest.
    output_mask: u32,
    /// True if it can have several solutions.
    enumerates: bool,
    /// True for the record predicates, which a host with its own `recorda/2` may leave out.
    is_record: bool,
    /// For the library's use.
    table_index: usize,
}

// SAFETY: `name` points to a string that is never changed or freed.
unsafe impl Send for Builtin {}
// SAFETY: as for `Send`.
unsafe impl Sync for Builtin {}

/// The core's two types of built-in have the same methods, but no common trait.
macro_rules! describe_table {
    ($table:ty, $is_record:expr) => {
        <$table>::all().enumerate().map(|(table_index, builtin)| {
            let outputs = (0..builtin.arity()).filter(|&index| builtin.is_output(index));
            let description = Builtin {
                name: to_c_string(builtin.name()).into_raw(),
                arity: builtin.arity(),
                output_mask: outputs.map(|index| 1 << index).sum(),
                enumerates: builtin.enumerates(),
                is_record: $is_record,
                table_index,
            };
            (builtin.name(), description)
        })
    };
}

static BUILTINS: LazyLock<Vec<(&str, Builtin)>> = LazyLock::new(|| {
    describe_table!(CoreBuiltin, false).chain(describe_table!(RecordBuiltin, true)).collect()
});

/// The host's part in one `nlg_call`. Each callback runs on the calling thread, and borrows `term`
/// until it returns.
#[repr(C)]
pub struct Callbacks {
    /// The first argument of each callback.
    context: *mut c_void,
    /// Optional. A built-in that removes what it returns, such as `swapval/3` or `bag_take/2`, first
    /// calls it with each term. If it returns false, as when the host's stack is full, the call is
    /// NLG_ERROR_RANGE and removes nothing. The record predicates do not call it.
    has_space: Option<extern "C" fn(context: *mut c_void, term: &Term) -> bool>,
    /// Required if `is_record` is true. Returns NLG_OK if an entry's `term` unifies with the host's
    /// argument 1, from 0, and NLG_FAIL if not, and undoes its bindings. Any other result means that
    /// the host has no memory to try: the call is then NLG_ERROR_RANGE and removes nothing.
    unifies: Option<extern "C" fn(context: *mut c_void, term: &Term) -> c_int>,
}

/// The solutions of one `nlg_call`, with a cursor that starts at the first. They are a snapshot,
/// which later calls do not change, so a choice point can keep them.
pub struct Solutions {
    /// The index of the argument that the first term of a row is for.
    first_index: usize,
    row: Vec<Term>,
    later_rows: Box<dyn ExactSizeIterator<Item = Vec<Term>> + Send>,
}

impl Solutions {
    /// Returns `None` if there is no row.
    fn new(
        first_index: usize,
        mut rows: impl ExactSizeIterator<Item = Vec<Term>> + Send + 'static,
    ) -> Option<Self> {
        let row = rows.next()?;
        Some(Self { first_index, row, later_rows: Box::new(rows) })
    }

    fn from_outcome(outcome: RecordOutcome, arity: usize) -> Option<Self> {
        match outcome {
            RecordOutcome::Plain(Outcome::Fail) => None,
            RecordOutcome::Plain(Outcome::Succeed) => Some(Self::from_row(0, Vec::new())),
            RecordOutcome::Plain(Outcome::Unify(index, term)) => {
                Some(Self::from_row(index, vec![term]))
            }
            RecordOutcome::Plain(Outcome::Solutions(rows)) => Self::new(0, rows.into_iter()),
            RecordOutcome::Entries(entries) if arity == 2 => {
                Self::new(1, entries.map(|entry| vec![entry.term()]))
            }
            RecordOutcome::Entries(entries) => {
                Self::new(1, entries.map(|entry| vec![entry.term(), entry.into()]))
            }
        }
    }

    fn from_row(first_index: usize, row: Vec<Term>) -> Self {
        Self { first_index, row, later_rows: Box::new(iter::empty()) }
    }
}

impl Builtin {
    fn call(
        &self,
        core: &mut CoreEngine,
        arguments: &[Term],
        callbacks: Option<&Callbacks>,
    ) -> Result<RecordOutcome> {
        const INVALID_INDEX: &str = "`builtin->table_index` is not one that the library set";
        if self.is_record {
            let Callbacks { context, unifies, .. } = *require(callbacks, "callbacks")?;
            let unifies = require(unifies, "callbacks->unifies")?;
            let mut unifies = |term: &Term| match unifies(context, term) {
                NLG_OK => Some(true),
                NLG_FAIL => Some(false),
                _ => None,
            };
            let builtin = RecordBuiltin::nth(self.table_index).expect(INVALID_INDEX);
            return Ok(builtin.call(core, arguments, &mut unifies)?);
        }
        let builtin = CoreBuiltin::nth(self.table_index).expect(INVALID_INDEX);
        let outcome = match callbacks {
            Some(&Callbacks { context, has_space: Some(has_space), .. }) => {
                builtin.call_with_room(core, arguments, &mut |term| has_space(context, term))
            }
            _ => builtin.call(core, arguments),
        };
        Ok(outcome?.into())
    }
}

/// Returns the built-in at `index`, from 0, or NULL past the last. Indices differ between releases.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_get_builtin(index: usize) -> Option<&'static Builtin> {
    BUILTINS.get(index).map(|(_, builtin)| builtin)
}

/// Returns the built-in `name/arity`, or NULL after an error. `name` is NUL-terminated. The search
/// is linear, so keep the result.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_find_builtin(
    name: *const c_char,
    arity: usize,
) -> Option<&'static Builtin> {
    let find_builtin = || {
        // SAFETY: the header requires a valid string.
        let name = unsafe { borrow_c_string(name, "name") }?;
        let entry = BUILTINS.iter().find(|entry| entry.0 == name && entry.1.arity == arity);
        entry.map(|(_, builtin)| builtin).ok_or_else(|| {
            Error::new(NLG_ERROR_UNKNOWN_GOAL, format!("{name}/{arity} is not a built-in"))
        })
    };
    catch_errors(None, find_builtin).ok()
}

/// Calls `builtin` in the engine's module. `arguments` must have the host's bindings applied, and a
/// variable for each unbound output. `callbacks` may be NULL unless `builtin->is_record` is true.
///
/// The library binds nothing. After NLG_OK, the host unifies each argument with its term in
/// `*solutions`, and then frees that. `*solutions` is NULL if there is nothing to unify, and after
/// NLG_FAIL or an error. Pass a NULL `solutions` to discard them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nlg_call(
    engine: *mut Engine,
    builtin: Option<&Builtin>,
    arguments: *const *mut Term,
    argument_count: usize,
    callbacks: Option<&Callbacks>,
    solutions: Option<&mut MaybeUninit<Option<Box<Solutions>>>>,
) -> c_int {
    let output = solutions.map(|output| output.write(None));
    let call = |core: &mut CoreEngine, _: &Engine| {
        let builtin = require(builtin, "builtin")?;
        // SAFETY: the header requires a valid array of valid terms.
        let arguments = unsafe { clone_arguments(arguments, argument_count) }?;
        let outcome = builtin.call(core, &arguments, callbacks)?;
        let Some(solutions) = Solutions::from_outcome(outcome, builtin.arity) else {
            return Ok(false);
        };
        if let Some(output) = output
            && !solutions.row.is_empty()
        {
            *output = Some(Box::new(solutions));
        }
        Ok(true)
    };
    // SAFETY: the header requires a valid engine.
    unsafe { with_engine(engine, call) }
}

/// Returns true if the engine's last `nlg_call` read or set a reference, as `getval/2` and `setval/2`
/// may. The variables in its arguments and solutions then keep their identity between calls, so the
/// host keeps its map of them. Otherwise the host creates new variables for each solution. Returns
/// false for a NULL `engine`.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_has_used_reference(engine: Option<&Engine>) -> bool {
    engine.is_some_and(|engine| engine.core.try_borrow().is_ok_and(|core| core.used_reference()))
}

/// Returns the term that the current solution unifies with the argument at `index`, from 0. Returns
/// NULL if it leaves that argument alone, or if `solutions` is NULL. The term is valid until
/// `nlg_solutions_advance` or `nlg_solutions_free`.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_solutions_get_term(
    solutions: Option<&Solutions>,
    index: usize,
) -> Option<&Term> {
    let solutions = solutions?;
    solutions.row.get(index.checked_sub(solutions.first_index)?)
}

/// Returns the number of solutions after the current one, or 0 if `solutions` is NULL. At 0 the host
/// needs no choice point.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_solutions_count_remaining(solutions: Option<&Solutions>) -> usize {
    solutions.map_or(0, |solutions| solutions.later_rows.len())
}

/// Moves to the next solution. Returns NLG_FAIL if there is none, or if `solutions` is NULL.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_solutions_advance(solutions: Option<&mut Solutions>) -> c_int {
    let Some(Solutions { row, later_rows, .. }) = solutions else { return NLG_FAIL };
    let result = catch_errors(None, || Ok(later_rows.next().map(|next| *row = next).is_some()));
    result.map_or_else(|number| number, Status::to_status)
}

/// Frees the solutions, including those that were not visited.
#[unsafe(no_mangle)]
pub extern "C" fn nlg_solutions_free(solutions: Option<Box<Solutions>>) {
    free_object(solutions);
}
