//! Non-logical variables.

use std::sync::Arc;

use super::slot_ref::element_ref::ElementRef;
use super::slot_ref::tally::Tally;
use super::slot_ref::term_methods::term_methods;
use super::slot_ref::{Owner, SlotRef};
use crate::cell::{Slot, Status};
use crate::error::{Error, ErrorKind, Result};
use crate::term::{Atom, Term};

/// A non-logical variable: one term that all threads share. Create one with [`new`](Self::new), or
/// get a named one from an [`Engine`](crate::Engine). Its clones are the same variable.
///
/// Every method is linearizable, and all but `wait_until` are lock-free.
///
/// ```
/// use nonlogical::Variable;
///
/// let (solutions, best) = (&Variable::new(0), &Variable::default());
/// std::thread::scope(|threads| {
///     for (cost, route) in [(9, "north"), (7, "south")] {
///         threads.spawn(move || solutions.inc().and_then(|()| best.set_if_lower(cost, || route)));
///     }
/// });
/// assert_eq!(solutions.get_integer()?, 2);
/// assert_eq!(best.get()?.to_string(), "7-south");
/// # Ok::<_, nonlogical::Error>(())
/// ```
///
/// # Errors
///
/// Once the variable's name is erased, every method returns error 41, so no count is lost silently.
/// Counting a value that is not a 64-bit integer is error 5. [`ErrorKind`] lists the numbers.
#[derive(Clone)]
pub struct Variable(Arc<VariableState>);

/// Aligned so that two variables never share a cache line.
#[repr(align(64))]
struct VariableState {
    slot: Slot,
    status: Status,
    name: Option<Atom>,
}

impl Variable {
    /// Creates a variable without a name, which starts as `value`.
    pub fn new(value: impl Into<Term>) -> Self {
        Self::named(None, value.into())
    }

    pub(crate) fn named(name: Option<Atom>, value: Term) -> Self {
        Self(Arc::new(VariableState { slot: Slot::new(value), status: Status::new(), name }))
    }

    pub(crate) fn mark_erased(&self) {
        self.0.status.mark_erased();
    }

    #[inline]
    pub(crate) fn slot_ref(&self) -> SlotRef<'_> {
        SlotRef { cell: &self.0.slot, status: &self.0.status, owner: &*self.0, position: 0 }
    }

    #[inline]
    fn try_slot_ref(&self) -> Result<SlotRef<'_>> {
        Ok(self.slot_ref())
    }

    term_methods!();

    /// Subtracts 1 from the integer.
    ///
    /// # Errors
    ///
    /// If [the object is erased, or an index is out of range](Self#errors), or if the value is
    /// not a 64-bit integer. Error 6 if the sum would overflow `i64`.
    #[inline]
    pub fn dec(&self) -> Result<()> {
        self.add(-1)
    }

    /// Returns a [`Tally`] that adds to this variable.
    pub fn tally(&self) -> Tally<'_> {
        Tally::new(ElementRef::Term(self.slot_ref()))
    }
}

/// Creates a variable that holds a free variable.
impl Default for Variable {
    fn default() -> Self {
        Self::new(Term::var())
    }
}

impl Owner for VariableState {
    #[cold]
    fn erased_error(&self) -> Error {
        let name = self.name.as_ref().map_or_else(Term::var, Term::from);
        Error::new(ErrorKind::NoSuchArray, name, format!("{} was erased", self.describe(0)))
    }

    fn describe(&self, _: usize) -> String {
        let named = |name| format!("variable {}", Term::from(name).to_truncated_string());
        self.name.as_ref().map_or_else(|| "the variable".to_owned(), named)
    }
}
