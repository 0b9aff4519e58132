//! The storage predicates as goals: check the arguments, then call the typed API.

mod arguments;
mod bags;
mod costs;
mod declarations;
mod handles;
mod list;
mod records;
mod shelves;
mod stores;
mod values;

use crate::cell::SpaceCheck;
use crate::engine::Engine;
use crate::error::Result;
use crate::term::{Term, Variables};
pub(crate) use costs::{CALL_COST, entry_cost, list_cost};
use list::{Signature, list_of_builtins, table};
pub use records::{RecordBuiltin, RecordOutcome};

/// One storage predicate, for a host engine to register. `docs/predicates.md` describes each.
///
/// [`all`](Self::all) lists them. Those for records are a second list, of [`RecordBuiltin`]s.
///
/// ```
/// use nonlogical::{Builtin, Outcome, Runtime, Term};
///
/// let mut engine = Runtime::new().engine();
/// engine.setval(&Term::atom("depth"), 3)?;
/// let getval = Builtin::find("getval", 2).unwrap();
/// let outcome = getval.call(&mut engine, &[Term::atom("depth"), Term::var()])?;
/// assert_eq!(outcome, Outcome::Unify(1, Term::from(3)));
/// # Ok::<_, nonlogical::Error>(())
/// ```
pub struct Builtin {
    signature: Signature,
    function: fn(&mut Engine, &[Term], SpaceCheck<'_>) -> Result<Outcome>,
    /// Returns the query cost of what the call will create or write. It is charged before the call, so
    /// that exceeding the budget changes nothing.
    pub(crate) cost_before: fn(&[Term]) -> usize,
    /// Returns the query cost of the call's result.
    pub(crate) cost_after: fn(&[Term], &Term) -> usize,
}

/// What the host must do after calling a [`Builtin`]. Unifying is the host's job.
///
/// A host must handle every case, so this enum is exhaustive.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Fail.
    Fail,
    /// Succeed.
    Succeed,
    /// Unify the argument at this position, from 0, with the term.
    Unify(usize, Term),
    /// Unify all the arguments with the first row, and on backtracking with each next one.
    Solutions(Vec<Vec<Term>>),
}

const TABLES: &[&[Builtin]] = &[
    values::TABLE,
    shelves::TABLE,
    stores::TABLE,
    bags::TABLE,
    declarations::TABLE,
    handles::TABLE,
];

list_of_builtins!(Builtin, TABLES);

impl Builtin {
    /// Runs the predicate in the engine's module. `args` must have the host's bindings applied.
    ///
    /// # Errors
    ///
    /// The predicate's own, or error 68 if `args` does not match its arity. A call that returns
    /// an error has changed nothing.
    #[inline]
    pub fn call(&self, engine: &mut Engine, args: &[Term]) -> Result<Outcome> {
        self.run(engine, args, None)
    }

    /// Calls with a capacity check, for a host that copies each result to its own stacks.
    ///
    /// It differs from [`call`](Self::call) in two ways. A built-in that removes the terms that it
    /// returns, such as `bag_take/2` or `swapval/3`, first passes each to `has_space`, and may pass more
    /// after a retry. If `has_space` returns `false`, the call is error 6 and has changed nothing. An
    /// element of a numeric array is not passed.
    ///
    /// Also, two reads of one stored term may return the same variables, so the host must create
    /// new ones of its own for each result, unless [`Engine::used_reference`] returns `true`.
    ///
    /// # Errors
    ///
    /// Those of `call`, and error 6 if `has_space` returns `false`.
    #[inline]
    pub fn call_with_room(
        &self,
        engine: &mut Engine,
        args: &[Term],
        has_space: &mut dyn FnMut(&Term) -> bool,
    ) -> Result<Outcome> {
        self.run(engine, args, Some(has_space))
    }

    #[inline(always)]
    fn run(
        &self,
        engine: &mut Engine,
        args: &[Term],
        has_space: SpaceCheck<'_>,
    ) -> Result<Outcome> {
        self.signature.begin(engine, args)?;
        (self.function)(engine, args, has_space)
    }
}

/// A host that checks capacity copies each result, and so renames its variables itself.
#[inline]
fn select_variables(has_space: &SpaceCheck<'_>) -> Variables {
    if has_space.is_some() { Variables::AsStored } else { Variables::Fresh }
}

/// Succeeds, ignoring a result that the predicate has no argument for.
fn succeed<T>(_: T) -> Outcome {
    Outcome::Succeed
}

fn succeed_if(condition: bool) -> Outcome {
    if condition { Outcome::Succeed } else { Outcome::Fail }
}

fn unify(position: usize, value: impl Into<Term>) -> Outcome {
    Outcome::Unify(position, value.into())
}

fn unify_or_fail(position: usize, value: Option<impl Into<Term>>) -> Outcome {
    value.map_or(Outcome::Fail, |value| unify(position, value))
}
