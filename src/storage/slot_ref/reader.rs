//! Repeated reads of one slot.

use std::fmt;
use std::mem::replace;

use super::{SlotRef, with_value_or_variable};
use crate::cell::{SlotSnapshot, Word};
use crate::error::{Error, Result};
use crate::storage::arithmetic::{Location, get_cost};
use crate::term::Term;

/// One thread's view of a variable, element or slot, for repeated reads.
///
/// While a ground term stays unchanged, [`get`](Self::get) is a few plain loads and writes no
/// shared memory. A reader keeps the last term that it read alive.
///
/// ```
/// use nonlogical::Variable;
///
/// let best = Variable::default();
/// let mut bound = best.reader()?;
/// assert_eq!(bound.cost::<i64>()?, None);
/// best.set_if_lower(42, || "a tour")?;
/// assert_eq!(bound.cost::<i64>()?, Some(42));
/// # Ok::<_, nonlogical::Error>(())
/// ```
pub struct Reader<'a> {
    slot: SlotRef<'a>,
    copy: Term,
    cost: Option<Term>,
    /// The slot's words for which `copy` and `cost` are valid, or [`Word::NEVER`].
    copy_word: Word,
    cost_word: Word,
    /// Keeps an address in those words from being reused for another term.
    snapshot: SlotSnapshot,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(slot: SlotRef<'a>) -> Result<Self> {
        let (slot, snapshot) = (slot.check_not_erased()?, SlotSnapshot::NEVER);
        let (copy_word, cost_word) = (Word::NEVER, Word::NEVER);
        Ok(Self { slot, copy: Term::nil(), cost: None, copy_word, cost_word, snapshot })
    }

    /// Returns the current value. It reflects every write that has completed.
    ///
    /// # Errors
    ///
    /// Error 41 if its variable or array is erased, and 40 if its shelf is abolished.
    #[inline]
    pub fn get(&mut self) -> Result<&Term> {
        if !self.is_current(self.copy_word) {
            self.refresh_copy()?;
        }
        Ok(&self.copy)
    }

    /// Returns the bound that [`set_if_lower`](crate::Variable::set_if_lower) keeps: the `Cost` of
    /// a value `Cost-Solution`, a bare number itself, or `None` for a free variable.
    ///
    /// # Errors
    ///
    /// Those of [`get`](Self::get), that of `set_if_lower` for any other value, and that of
    /// converting the cost to `T`.
    #[inline]
    pub fn cost<T>(&mut self) -> Result<Option<T>>
    where
        T: for<'t> TryFrom<&'t Term, Error = Error>,
    {
        if !self.is_current(self.cost_word) {
            self.refresh_cost()?;
        }
        self.cost.as_ref().map(T::try_from).transpose()
    }

    #[inline]
    fn is_current(&self, word: Word) -> bool {
        self.slot.status.is_idle() && self.slot.cell.load_raw().eq_ignoring_ref_count(word)
    }

    #[cold]
    #[inline(never)]
    fn refresh_copy(&mut self) -> Result<()> {
        self.refresh_snapshot()?;
        self.copy = with_value_or_variable(self.snapshot.term(), Term::fresh_copy);
        self.copy_word = if self.copy.is_ground() { self.snapshot.word } else { Word::NEVER };
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn refresh_cost(&mut self) -> Result<()> {
        self.refresh_snapshot()?;
        let cost = self.snapshot.term().map(|value| get_cost(self.slot, value));
        self.cost = cost.transpose()?.flatten().cloned();
        self.cost_word = self.snapshot.word;
        Ok(())
    }

    /// Loads the slot again, and invalidates `copy` and `cost` if its word has changed.
    fn refresh_snapshot(&mut self) -> Result<()> {
        let old_snapshot = replace(&mut self.snapshot, self.slot.load()?);
        if !self.snapshot.word.eq_ignoring_ref_count(old_snapshot.word) {
            (self.copy_word, self.cost_word) = (Word::NEVER, Word::NEVER);
            // The old terms are dropped last, since that may run a host's code, which may panic.
            drop((replace(&mut self.copy, Term::nil()), old_snapshot));
        }
        Ok(())
    }
}

impl fmt::Debug for Reader<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "reader of {}", self.slot.describe())
    }
}
