//! Bags.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use crate::cell::{BagCell, Sealed, SpaceCheck};
use crate::deferred_drop::{DeferDropGuard, defer_drops, return_after_drop};
use crate::error::{Error, ErrorKind, Result};
use crate::term::Term;

/// A collection that any number of threads add terms to.
///
/// Every method is linearizable and lock-free, and terms are returned in the order they were entered.
///
/// ```
/// use nonlogical::{Bag, Term};
///
/// let found = Bag::new();
/// found.enter("first")?;
/// found.enter(2)?;
/// assert_eq!(found.dissolve()?, [Term::atom("first"), Term::from(2)]);
/// # Ok::<_, nonlogical::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Bag(Arc<BagCell>);

super::handle_is_a_term!(Bag, "bag");

impl Bag {
    /// Creates an empty bag.
    #[inline]
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds `term`.
    ///
    /// # Errors
    ///
    /// Error 40 if the bag is dissolved or abolished.
    #[inline]
    pub fn enter(&self, term: impl Into<Term>) -> Result<()> {
        let term = term.into();
        self.run(|guard| self.0.push(guard, term))
    }

    /// Enters the terms one by one, and stops at the first error.
    ///
    /// # Errors
    ///
    /// Error 40 if the bag is dissolved or abolished.
    pub fn try_extend(&self, terms: impl IntoIterator<Item: Into<Term>>) -> Result<()> {
        let mut terms = terms.into_iter();
        return_after_drop(terms.try_for_each(|term| self.enter(term)), terms)
    }

    /// Returns the number of terms, in constant time.
    ///
    /// # Errors
    ///
    /// Error 40 if the bag is dissolved or abolished.
    pub fn count(&self) -> Result<usize> {
        self.run(|guard| Ok(self.0.observe(guard)?.term_count()))
    }

    /// Returns copies of the terms, which stay in the bag.
    ///
    /// # Errors
    ///
    /// Error 40 if the bag is dissolved or abolished.
    pub fn retrieve(&self) -> Result<Vec<Term>> {
        self.run(|guard| Ok(self.0.observe(guard)?.into_terms()))
    }

    /// Removes all terms.
    ///
    /// # Errors
    ///
    /// Error 40 if the bag is dissolved or abolished.
    pub fn erase(&self) -> Result<()> {
        self.run(|guard| self.0.take(guard, false).map(drop))
    }

    /// Atomically removes and returns all terms. A racing [`enter`](Self::enter) is either in the result or
    /// stays in the bag.
    ///
    /// # Errors
    ///
    /// Error 40 if the bag is dissolved or abolished.
    pub fn take(&self) -> Result<Vec<Term>> {
        self.take_into(false, None)
    }

    /// Atomically returns all terms and destroys the bag. A racing [`enter`](Self::enter) is either in
    /// the result or returns error 40.
    ///
    /// # Errors
    ///
    /// Error 40 if the bag is dissolved or abolished.
    pub fn dissolve(&self) -> Result<Vec<Term>> {
        self.take_into(true, None)
    }

    /// Takes or dissolves. If `has_space` rejects a term, returns error 6 and takes nothing.
    #[inline]
    pub(crate) fn take_into(&self, dissolve: bool, has_space: SpaceCheck<'_>) -> Result<Vec<Term>> {
        let terms = self.run(|guard| match has_space {
            None => Ok(Some(self.0.take(guard, dissolve)?.into_terms())),
            Some(check) => {
                Ok(self.0.take_checked(guard, dissolve, check)?.map(|all| all.into_terms()))
            }
        })?;
        terms.ok_or_else(|| Error::no_space(self))
    }

    /// Destroys the bag for all its handles, and drops its terms. It is idempotent.
    pub fn abolish(&self) {
        let (Ok(()) | Err(Sealed)) = defer_drops(|guard| self.0.take(guard, true).map(drop));
    }

    /// Runs `operation` with deferred drops, and converts [`Sealed`] to error 40.
    #[inline]
    fn run<R>(&self, operation: impl FnOnce(&DeferDropGuard) -> Result<R, Sealed>) -> Result<R> {
        defer_drops(operation).map_err(|Sealed| {
            Error::new(
                ErrorKind::StaleHandle,
                self,
                "the bag was dissolved or abolished".to_owned(),
            )
        })
    }
}

/// Enters the terms one by one.
///
/// # Panics
///
/// With the error of [`Bag::try_extend`], if the bag is dissolved or abolished.
impl<T: Into<Term>> Extend<T> for &Bag {
    #[track_caller]
    fn extend<I: IntoIterator<Item = T>>(&mut self, terms: I) {
        if let Err(error) = self.try_extend(terms) {
            panic!("cannot extend the bag: {error}");
        }
    }
}

/// As for `&Bag`.
impl<T: Into<Term>> Extend<T> for Bag {
    #[track_caller]
    fn extend<I: IntoIterator<Item = T>>(&mut self, terms: I) {
        (&*self).extend(terms);
    }
}

impl<T: Into<Term>> FromIterator<T> for Bag {
    fn from_iter<I: IntoIterator<Item = T>>(terms: I) -> Self {
        let mut bag = Self::new();
        bag.extend(terms);
        bag
    }
}

// A panic leaves the bag consistent.
impl UnwindSafe for Bag {}
impl RefUnwindSafe for Bag {}
