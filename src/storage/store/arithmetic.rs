//! Counts, bounds and best solutions by key.

use std::cell::LazyCell;
use std::cmp::Ordering::{self, Greater, Less};

use super::{Store, check_ground};
use crate::cell::{Change, EntryOutcome, Slot, Word};
use crate::deferred_drop::{defer_drops, return_after_drop};
use crate::error::Result;
use crate::storage::arithmetic::{Amount, Candidate, Location, add_checked, to_integer};
use crate::term::Term;

impl Store {
    /// Adds 1 to the key's integer, as [`add`](Self::add) does.
    ///
    /// # Errors
    ///
    /// Those of `add`.
    #[inline]
    pub fn inc(&self, key: impl Into<Term>) -> Result<()> {
        self.add(key, 1)
    }

    /// Adds `amount` to the key's integer, which starts at 0. A hot key scales with the threads, as
    /// a variable does.
    ///
    /// # Errors
    ///
    /// Error 4 if `key` is not ground or holds a free variable, 5 if it holds a float or a
    /// rational, 24 if it holds no number, and 6 if its integer or the sum does not fit in 64 bits.
    #[inline]
    pub fn add(&self, key: impl Into<Term>, amount: i64) -> Result<()> {
        let key = key.into();
        return_after_drop(self.add_by_ref(&key, amount), key)
    }

    /// Adds an integer of any size or a float to the key's number. An absent key gets `amount`.
    ///
    /// If `amount` or the value is a float, so is the sum. Otherwise the sum is exact, and may be a
    /// big integer.
    ///
    /// ```
    /// let counts = nonlogical::Store::new();
    /// counts.add_number("models", u64::MAX)?;
    /// counts.add_number("models", 1)?;
    /// assert_eq!(counts.get("models")?, Some((1_u128 << 64).into()));
    /// # Ok::<_, nonlogical::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Error 4 if `key` is not ground, or `amount` or the value is a variable. Error 5 if `amount`
    /// is neither an integer nor a float, or the value is a rational. Error 24 if the value is not
    /// a number.
    #[inline]
    pub fn add_number(&self, key: impl Into<Term>, amount: impl Into<Term>) -> Result<()> {
        let (key, amount) = (key.into(), amount.into());
        return_after_drop(self.add_number_by_ref(&key, &amount), (key, amount))
    }

    #[inline]
    pub(crate) fn add_by_ref(&self, key: &Term, amount: i64) -> Result<()> {
        let (key, initial) = (check_ground(key)?, Term::from(amount));
        self.add_or_else(key, &initial, |value| {
            let location = KeyLocation(key);
            add_checked(location, to_integer(location, value)?, amount.into()).map(Term::from)
        })
    }

    /// Like [`add_number`](Self::add_number). An error about `key` precedes one about `amount`.
    pub(crate) fn add_number_by_ref(&self, key: &Term, amount: &Term) -> Result<()> {
        let (key, checked) = (check_ground(key)?, Amount::new(amount)?);
        self.add_or_else(key, amount, |value| checked.add_to(KeyLocation(key), value))
    }

    /// Adds `amount` as an increment does if that is possible, and otherwise stores the result of
    /// `get_sum`. An absent key gets `amount`.
    #[inline]
    fn add_or_else(
        &self,
        key: &Term,
        amount: &Term,
        get_sum: impl Fn(&Term) -> Result<Term>,
    ) -> Result<()> {
        let decide = |value: &Term| match get_sum(value) {
            Ok(sum) => Change::Store(sum, Ok(())),
            Err(error) => Change::Keep(Err(error)),
        };
        defer_drops(|guard| {
            let add = |slot: &Slot| match amount.as_integer() {
                Some(integer) if slot.add(integer) => EntryOutcome::Applied(Ok(())),
                _ => slot.update_if_live(guard, decide),
            };
            self.0.upsert(guard, key, || amount, add).unwrap_or(Ok(()))
        })
    }

    /// Sets `key` to `bound` if it is absent or holds a higher number. Returns `true` if so. Any two
    /// numbers compare exactly by value, and a tie keeps the old one.
    ///
    /// ```
    /// let cheapest = nonlogical::Store::new();
    /// assert!(cheapest.set_min("bern", 90)?);
    /// assert!(cheapest.set_min("bern", 85.5)?);
    /// assert!(!cheapest.set_min("bern", 86)?);
    /// # Ok::<_, nonlogical::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Error 4 if `key` is not ground, or `bound` or the key's value is a variable. Error 5 if
    /// `bound` is not a number, 24 if the value is not, and 6 if either is NaN.
    #[inline]
    pub fn set_min(&self, key: impl Into<Term>, bound: impl Into<Term>) -> Result<bool> {
        let (key, bound) = (key.into(), bound.into());
        return_after_drop(self.update_bound(&key, &bound, Less), (key, bound))
    }

    /// Like [`set_min`](Self::set_min), for a higher `bound`.
    ///
    /// # Errors
    ///
    /// Those of `set_min`.
    #[inline]
    pub fn set_max(&self, key: impl Into<Term>, bound: impl Into<Term>) -> Result<bool> {
        let (key, bound) = (key.into(), bound.into());
        return_after_drop(self.update_bound(&key, &bound, Greater), (key, bound))
    }

    /// Stores `bound` if `key` is absent or `bound` compares as `ordering` with its value. Returns
    /// `true` if so.
    #[inline]
    pub(crate) fn update_bound(
        &self,
        key: &Term,
        bound: &Term,
        ordering: Ordering,
    ) -> Result<bool> {
        let (key, candidate) = (check_ground(key)?, Candidate::new(bound, ordering)?);
        let decide = |value: &Term| match candidate.improves_bound(KeyLocation(key), value) {
            Ok(true) => Change::Store(bound.clone(), Ok(true)),
            rejected => Change::Keep(rejected),
        };
        defer_drops(|guard| {
            let update = |slot: &Slot| match try_update_integer_bound(slot, bound, ordering) {
                Some(is_stored) => EntryOutcome::Applied(Ok(is_stored)),
                None => slot.update_if_live(guard, decide),
            };
            // The default is not for an error: it is the result if `upsert` inserted `key`.
            self.0.upsert(guard, key, || bound, update).unwrap_or(Ok(true))
        })
    }

    /// Keeps the key's best solution: stores `cost-solution` if the key is absent, or holds a free
    /// variable, a pair with a higher cost or a higher bare number, such as the bound that
    /// [`set_min`](Self::set_min) stores. Returns `true` if so.
    ///
    /// A tie keeps the old value; [`update`](Self::update) serves any other rule.
    ///
    /// `solution` runs at most once, and only if `cost` is lower when it is first compared. It runs
    /// under no lock and may use the store.
    ///
    /// ```
    /// use nonlogical::{Store, Term};
    ///
    /// let routes = Store::new();
    /// assert!(routes.set_if_lower("bern", 90, || vec!["basel", "olten"])?);
    /// assert!(!routes.set_if_lower("bern", 120, || vec!["zug"])?);
    /// assert_eq!(routes.get("bern")?, Some(Term::from((90, vec!["basel", "olten"]))));
    /// # Ok::<_, nonlogical::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Error 4 if `key` is not ground or `cost` is a variable, 5 if `cost` is not a number, and
    /// 6 if it or the stored cost is NaN. Error 24 if the value has no numeric cost.
    #[inline]
    pub fn set_if_lower<S: Into<Term>>(
        &self,
        key: impl Into<Term>,
        cost: impl Into<Term>,
        solution: impl FnOnce() -> S,
    ) -> Result<bool> {
        let (key, cost) = (key.into(), cost.into());
        let result = self.update_best_solution(&key, &cost, Less, || solution().into());
        return_after_drop(result, (key, cost))
    }

    /// Like [`set_if_lower`](Self::set_if_lower), where a higher cost is better, as in
    /// [a transposition table](Self#a-transposition-table).
    ///
    /// # Errors
    ///
    /// Those of `set_if_lower`.
    #[inline]
    pub fn set_if_higher<S: Into<Term>>(
        &self,
        key: impl Into<Term>,
        cost: impl Into<Term>,
        solution: impl FnOnce() -> S,
    ) -> Result<bool> {
        let (key, cost) = (key.into(), cost.into());
        let result = self.update_best_solution(&key, &cost, Greater, || solution().into());
        return_after_drop(result, (key, cost))
    }

    /// Stores `cost-solution` if `key` has no cost yet, or `cost` compares as `ordering` with it.
    /// Returns `true` if so.
    pub(crate) fn update_best_solution(
        &self,
        key: &Term,
        cost: &Term,
        ordering: Ordering,
        make_solution: impl FnOnce() -> Term,
    ) -> Result<bool> {
        let candidate = match check_ground(key).and_then(|_| Candidate::new(cost, ordering)) {
            Ok(candidate) => candidate,
            Err(error) => return return_after_drop(Err(error), make_solution),
        };
        defer_drops(|guard| {
            let pair = LazyCell::new(|| Term::from((cost, guard.suspend(make_solution))));
            let decide = |value: &Term| match candidate.improves_solution(KeyLocation(key), value) {
                Ok(true) => Change::Store(Term::clone(&pair), Ok(true)),
                rejected => Change::Keep(rejected),
            };
            let outcome =
                self.0.upsert(guard, key, || &pair, |slot| slot.update_if_live(guard, decide));
            return_after_drop(outcome.unwrap_or(Ok(true)), pair)
        })
    }
}

/// The fast path of [`Store::update_bound`], for two immediate integers. Returns whether it stored
/// `bound`, or `None` for other values or if it loses a race. It takes effect at its
/// compare-and-swap if `bound` is better, and otherwise at its load.
#[inline]
fn try_update_integer_bound(slot: &Slot, bound: &Term, ordering: Ordering) -> Option<bool> {
    let current = slot.load_raw();
    if bound.as_integer()?.cmp(&current.integer()?) != ordering {
        return Some(false);
    }
    slot.compare_exchange_immediate(current, Word::from_term(bound)?).then_some(true)
}

#[derive(Clone, Copy)]
struct KeyLocation<'a>(&'a Term);

impl Location for KeyLocation<'_> {
    fn describe(self) -> String {
        format!("key {}", self.0.to_truncated_string())
    }
}
