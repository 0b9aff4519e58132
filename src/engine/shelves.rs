//! A shelf's slots by name and index.

use super::Engine;
use crate::deferred_drop::return_after_drop;
use crate::error::Result;
use crate::storage::Shelf;
use crate::term::{Atom, Term, Variables};

/// Shelves by name. As in the predicates, slots count from 1, and `index` 0 is the whole shelf.
impl Engine {
    /// `shelf_get/3`: returns slot `index` of the shelf `name`.
    ///
    /// # Errors
    ///
    /// Error 45 for an unknown `name`, 40 for an abolished shelf, and 6 if `index` is out of range.
    #[inline]
    pub fn shelf_get_at(&mut self, name: &Atom, index: usize) -> Result<Term> {
        self.get_named_shelf(name, 0)?.get_slot_or_all(index, Variables::Fresh)
    }

    /// `shelf_set/3`: stores `value` in slot `index` of the shelf `name`.
    ///
    /// # Errors
    ///
    /// Those of [`shelf_get_at`](Self::shelf_get_at), and for `index` 0 those of [`Shelf::set_all`].
    #[inline]
    pub fn shelf_set_at(
        &mut self,
        name: &Atom,
        index: usize,
        value: impl Into<Term>,
    ) -> Result<()> {
        match self.get_named_shelf(name, 0) {
            Ok(shelf) => shelf.set_slot_or_all(index, value),
            Err(error) => return_after_drop(Err(error), value),
        }
    }
}

/// The predicates' indexing, in which 0 is the whole shelf.
impl Shelf {
    #[inline(always)]
    pub(crate) fn get_slot_or_all(&self, index: usize, variables: Variables) -> Result<Term> {
        if index == 0 { self.get_all() } else { self.try_slot_ref(index)?.get_as(variables) }
    }

    #[inline(always)]
    pub(crate) fn set_slot_or_all(&self, index: usize, value: impl Into<Term>) -> Result<()> {
        if index == 0 { self.set_all(value) } else { self.set(index, value) }
    }
}
