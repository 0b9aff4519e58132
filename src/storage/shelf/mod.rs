//! Shelves.

use std::sync::Arc;

use super::slot_ref::element_ref::ElementRef;
use super::slot_ref::tally::Tally;
use super::slot_ref::term_methods::term_methods;
use super::slot_ref::{Owner, SlotRef};
use crate::cell::{Row, Sealed, Slot};
use crate::deferred_drop::{defer_drops, return_after_drop};
use crate::error::{Error, ErrorKind, Expected, Result};
use crate::term::{Atom, Term};

/// The most slots that a shelf can have. More is error 6.
pub const MAX_SHELF_SLOTS: usize = 1 << 24;

/// A fixed row of slots, numbered from 1, that can also be read or written as a whole.
///
/// Every method is linearizable, and all but `wait_until` are lock-free. One on a single slot costs
/// the same on a shelf of any size.
///
/// ```
/// use nonlogical::{Shelf, Term};
///
/// let stats = Shelf::new(Term::compound("stats", [0, 0]))?;
/// stats.inc(2)?;
/// assert_eq!(stats.get_all()?.to_string(), "stats(0,1)");
/// # Ok::<_, nonlogical::Error>(())
/// ```
///
/// # Errors
///
/// Once the shelf is abolished, every method returns error 40. An index out of range is error 6, and so
/// is 0: use [`get_all`](Self::get_all) and [`set_all`](Self::set_all). Incrementing a slot that is not a
/// 64-bit integer is error 4 for a free variable, 6 for a big integer, 5 for another number and 24 for
/// the rest. [`ErrorKind`] lists the numbers.
#[derive(Clone)]
pub struct Shelf(Arc<ShelfState>);

struct ShelfState {
    row: Row,
    name: Atom,
}

super::handle_is_a_term!(Shelf, "shelf");

impl Shelf {
    /// Creates a shelf with one slot for each argument of the compound term `contents`.
    ///
    /// # Errors
    ///
    /// Error 4 or 5 if `contents` is not a compound term. Error 6 unless it has 1 to
    /// [`MAX_SHELF_SLOTS`] arguments, or if the allocation fails.
    pub fn new(contents: impl Into<Term>) -> Result<Self> {
        let contents = contents.into();
        let shelf = match contents.as_compound() {
            Some(compound) => {
                let slots = compound.args().iter().cloned().map(Slot::new);
                Self::from_slots(compound.name().clone(), slots)
            }
            None => Err(Error::expected(Expected::Compound, "a compound term", &contents)),
        };
        return_after_drop(shelf, contents)
    }

    /// Creates a shelf `name(...)` of `size` slots that each hold a copy of `value`.
    ///
    /// # Errors
    ///
    /// Error 6 unless `size` is 1 to [`MAX_SHELF_SLOTS`], or if the allocation fails.
    pub fn filled(name: impl Into<Atom>, size: usize, value: impl Into<Term>) -> Result<Self> {
        let (name, mut slots) = (name.into(), Slot::repeat(value.into(), size));
        return_after_drop(Self::from_slots(name, &mut slots), slots)
    }

    fn from_slots(name: Atom, slots: impl ExactSizeIterator<Item = Slot>) -> Result<Self> {
        let (size, mut row) = (slots.len(), Vec::new());
        let size_error = |reason: &str| {
            let culprit = Term::indicator(&name, size);
            let message = format!("shelf {} {reason}", culprit.to_truncated_string());
            Error::new(ErrorKind::Range, culprit, message)
        };
        if !(1..=MAX_SHELF_SLOTS).contains(&size) {
            return Err(size_error(&format!("must have 1 to {MAX_SHELF_SLOTS} slots")));
        }
        row.try_reserve_exact(size)
            .map_err(|_| size_error("needs more memory than the system gives"))?;
        row.extend(slots);
        Ok(Self(Arc::new(ShelfState { row: Row::new(row.into()), name })))
    }

    #[inline]
    pub(crate) fn try_slot_ref(&self, index: usize) -> Result<SlotRef<'_>> {
        let position = index.wrapping_sub(1);
        match self.0.row.slots.get(position) {
            Some(slot) => {
                Ok(SlotRef { cell: slot, status: &self.0.row.status, owner: &*self.0, position })
            }
            None => Err(self.out_of_range(index)),
        }
    }

    #[cold]
    pub(crate) fn out_of_range(&self, index: impl Into<Term>) -> Error {
        let (index, shelf) = (index.into(), self.0.indicator().to_truncated_string());
        self.size().err().unwrap_or_else(|| {
            let (text, size) = (index.to_truncated_string(), self.0.row.slots.len());
            let message = format!("slot {text} of shelf {shelf} is out of range 1..={size}");
            Error::new(ErrorKind::Range, index, message)
        })
    }

    term_methods!(index: usize);

    /// Returns a [`Tally`], a buffered counter that adds to the slot at `index`.
    ///
    /// # Errors
    ///
    /// If [the shelf is abolished, or `index` is out of range](Self#errors).
    pub fn tally(&self, index: usize) -> Result<Tally<'_>> {
        Ok(Tally::new(ElementRef::Term(self.try_slot_ref(index)?.check_not_erased()?)))
    }

    /// Subtracts 1 from the integer at `index` if it is above 0. Returns `true` if it was.
    ///
    /// # Errors
    ///
    /// If [the shelf is abolished, or `index` is out of range](Self#errors), or if the value is not a
    /// 64-bit integer.
    #[inline]
    pub fn dec(&self, index: usize) -> Result<bool> {
        Ok(self.get_and_dec(index)?.is_some())
    }

    /// Subtracts 1 from the integer at `index` if it is above 0, and returns its old value. Otherwise
    /// returns `None`.
    ///
    /// # Errors
    ///
    /// If [the shelf is abolished, or `index` is out of range](Self#errors), or if the value is not a
    /// 64-bit integer.
    #[inline]
    pub fn get_and_dec(&self, index: usize) -> Result<Option<i64>> {
        let old = self.try_slot_ref(index)?.change_integer(|old| Ok((old > 0).then(|| old - 1)))?;
        Ok((old > 0).then_some(old))
    }

    /// Atomically reads all slots, as a compound term. Two slots never share a variable.
    ///
    /// # Errors
    ///
    /// Error 40 if the shelf is abolished.
    pub fn get_all(&self) -> Result<Term> {
        let build = |values: &mut dyn ExactSizeIterator<Item = Option<Term>>| {
            let args = values.map(|value| value.map_or_else(Term::var, Term::into_fresh));
            Term::compound(&self.0.name, args)
        };
        defer_drops(|guard| self.0.row.read_all(guard, build))
            .map_err(|Sealed| self.0.erased_error())
    }

    /// Atomically sets all slots to the arguments of `contents`.
    ///
    /// # Errors
    ///
    /// Error 6 unless `contents` has the shelf's name and size, and 40 if the shelf is abolished.
    pub fn set_all(&self, contents: impl Into<Term>) -> Result<()> {
        let contents = contents.into();
        if !self.has_functor_of(&contents) {
            return return_after_drop(Err(self.functor_error(&contents)), contents);
        }
        defer_drops(|guard| self.0.row.write_all(guard, contents))
            .map_err(|Sealed| self.0.erased_error())
    }

    /// Like [`set_all`](Self::set_all), but returns `false` instead of an error.
    pub(crate) fn try_set_all(&self, contents: &Term) -> bool {
        self.has_functor_of(contents) && self.set_all(contents).is_ok()
    }

    #[inline]
    fn has_functor_of(&self, contents: &Term) -> bool {
        let is_same = |(name, values): (&Atom, &[Term])| {
            *name == self.0.name && values.len() == self.0.row.slots.len()
        };
        contents.functor().is_some_and(is_same)
    }

    #[cold]
    fn functor_error(&self, contents: &Term) -> Error {
        self.size().err().unwrap_or_else(|| {
            let indicator = self.0.indicator().to_truncated_string();
            let expected = format!("a term {indicator} for the whole shelf");
            Error::mismatch(ErrorKind::Range, &expected, contents)
        })
    }

    pub(crate) fn is_abolished(&self) -> bool {
        self.0.row.status.is_erased()
    }

    /// Returns the number of slots.
    ///
    /// # Errors
    ///
    /// Error 40 if the shelf is abolished.
    pub fn size(&self) -> Result<usize> {
        if self.is_abolished() { Err(self.0.erased_error()) } else { Ok(self.0.row.slots.len()) }
    }

    /// Destroys the shelf for all its handles, and drops its terms. It is idempotent.
    pub fn abolish(&self) {
        defer_drops(|guard| self.0.row.abolish(guard));
    }
}

impl ShelfState {
    fn indicator(&self) -> Term {
        Term::indicator(&self.name, self.row.slots.len())
    }
}

impl Owner for ShelfState {
    #[cold]
    fn erased_error(&self) -> Error {
        let message = format!("shelf {} was abolished", self.indicator().to_truncated_string());
        Error::new(ErrorKind::StaleHandle, self.indicator(), message)
    }

    fn describe(&self, position: usize) -> String {
        format!("slot {} of shelf {}", position + 1, self.indicator().to_truncated_string())
    }

    fn row(&self) -> Option<&Row> {
        Some(&self.row)
    }
}
