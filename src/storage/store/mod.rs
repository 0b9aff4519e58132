//! Stores.

mod arithmetic;
mod bulk;
mod conditional;
mod extend;

use std::sync::Arc;

use crate::cell::{Change, EntryOutcome, Slot, Table, UpsertOutcome, Word};
use crate::deferred_drop::{defer_drops, return_after_drop};
use crate::error::{Error, ErrorKind, Result};
use crate::term::Term;

/// A hash table from ground terms to terms, for a search's memo, dominance and transposition tables.
/// Its clones are the same store.
///
/// Every method on one key is linearizable. Looking a key up, and writing or incrementing one that
/// is present, are lock-free. Inserting or removing a key briefly locks one shard of the table, and
/// runs no user code under that lock, so no mix of calls can deadlock. Counting, listing and
/// erasing cover each key that is present throughout exactly once.
///
/// ```
/// use nonlogical::{Store, Term};
///
/// let seen = Store::new();
/// assert!(seen.insert(Term::list([1, 2]), "open")?);
/// assert!(!seen.insert(Term::list([1, 2]), "again")?);
/// # Ok::<_, nonlogical::Error>(())
/// ```
///
/// # Choosing keys
///
/// A key is any term without variables. Each call converts its key to a term, so choose one that is
/// cheap:
///
/// | the state is | use | not |
/// |---|---|---|
/// | a `u64`, such as a hash | `hash as i64`, which allocates nothing | `hash`: from 2⁶³ on it is a big integer |
/// | a few small fields | an `i64` with the fields in its bits | a tuple, which allocates for each member but one |
/// | an array of bytes | [`Term::bytes`], which allocates once | the array, which becomes a list |
///
/// A store whose keys are all `i64`s also takes a third less memory.
///
/// Keys match only if they are identical. A `&str` becomes an atom and a `String` a string, so the
/// same text makes two keys, as do `1` and `1.0`. From 2⁶³ on, so do `hash` and `hash as i64`. Cast at
/// every call, and get a listed key's hash back with `i64::try_from(key)? as u64`.
///
/// ```
/// use nonlogical::{Store, Term};
///
/// let table = Store::new();
/// let (hash, board) = (0xfeed_5eed_0000_0001_u64, [0, 1, 200, 7]);
/// table.set_max(hash as i64, 6)?;
/// table.set_min(Term::bytes(&board), 42)?;
/// assert_eq!(table.get(Term::bytes(&board))?, Some(42.into()));
///
/// table.set("text", 1)?;
/// assert_eq!(table.get(String::from("text"))?, None);
/// # Ok::<_, nonlogical::Error>(())
/// ```
///
/// # A transposition table
///
/// [`set_if_higher`](Self::set_if_higher) keeps each position's deepest result, as `Depth-Result`.
///
/// ```
/// type Entry = (u8, (i32, u16));
///
/// let table = nonlogical::Store::new();
/// for (hash, depth, score, best_move) in [(u64::MAX, 6, -15, 3), (u64::MAX, 4, 20, 1), (7, 2, 0, 5)] {
///     table.set_if_higher(hash as i64, depth, || (score, best_move))?;
/// }
/// let entry = table.get(u64::MAX as i64)?.map(Entry::try_from).transpose()?;
/// assert_eq!(entry, Some((6, (-15, 3))));
///
/// // Before the next search, drop the shallow results.
/// table.retain(|_, entry| Entry::try_from(entry).is_ok_and(|(depth, _)| depth > 2));
/// assert_eq!(table.count(), 1);
/// # Ok::<_, nonlogical::Error>(())
/// ```
#[derive(Clone)]
pub struct Store(Arc<Table>);

super::handle_is_a_term!(Store, "store");

impl Store {
    /// Creates an empty store.
    #[inline]
    pub fn new() -> Self {
        Self(Arc::new(Table::new()))
    }

    /// Returns a copy of the value of `key`, with fresh variables.
    ///
    /// # Errors
    ///
    /// Error 4 if `key` is not ground.
    #[inline]
    pub fn get(&self, key: impl Into<Term>) -> Result<Option<Term>> {
        let key = key.into();
        Ok(return_after_drop(self.get_by_ref(&key), key)?.map(Term::into_fresh))
    }

    /// Returns the stored term itself. Like the other `_by_ref` methods, it borrows its arguments.
    #[inline]
    pub(crate) fn get_by_ref(&self, key: &Term) -> Result<Option<Term>> {
        Ok(self.0.get(check_ground(key)?))
    }

    /// Returns `true` if `key` has a value.
    ///
    /// # Errors
    ///
    /// Error 4 if `key` is not ground.
    pub fn contains(&self, key: impl Into<Term>) -> Result<bool> {
        Ok(self.0.get(check_ground(&key.into())?).is_some())
    }

    /// Returns the value of `key`. If it has none, first inserts the result of `compute`.
    ///
    /// `compute` runs under no lock and may use the store. Racing callers may each run theirs, and all
    /// get the value that was stored first.
    ///
    /// ```
    /// use nonlogical::Store;
    ///
    /// fn fibonacci(memo: &Store, n: i64) -> i64 {
    ///     let sum = || if n < 2 { n } else { fibonacci(memo, n - 1) + fibonacci(memo, n - 2) };
    ///     memo.get_or_insert_with(n, sum).and_then(i64::try_from).unwrap()
    /// }
    /// assert_eq!(fibonacci(&Store::new(), 80), 23_416_728_348_467_685);
    /// ```
    ///
    /// # Errors
    ///
    /// Error 4 if `key` is not ground.
    #[inline]
    pub fn get_or_insert_with<V: Into<Term>>(
        &self,
        key: impl Into<Term>,
        compute: impl FnOnce() -> V,
    ) -> Result<Term> {
        self.get_or_try_insert_with(key, || Ok(compute()))
    }

    /// Like [`get_or_insert_with`](Self::get_or_insert_with), for a computation that can fail.
    ///
    /// ```
    /// use nonlogical::{Store, Term};
    ///
    /// let parsed = Store::new();
    /// let parse = |text: &str| parsed.get_or_try_insert_with(text, || text.parse::<Term>());
    /// assert_eq!(parse("[1]")?, Term::list([1]));
    /// assert!(parse("[1").is_err());
    /// assert_eq!(parsed.count(), 1);
    /// # Ok::<_, nonlogical::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Error 4 if `key` is not ground, or the error of `compute`. Neither inserts `key`.
    #[inline]
    pub fn get_or_try_insert_with<V: Into<Term>, E: From<Error>>(
        &self,
        key: impl Into<Term>,
        compute: impl FnOnce() -> Result<V, E>,
    ) -> Result<Term, E> {
        let key = key.into();
        if let Some(found) = self.get_by_ref(&key).transpose() {
            return Ok(return_after_drop(found, (key, compute))?.into_fresh());
        }
        let value = match compute() {
            Ok(value) => value.into(),
            Err(error) => return return_after_drop(Err(error), key),
        };
        let winner = match self.insert_if_absent(&key, &value) {
            UpsertOutcome::Inserted => value.clone(),
            UpsertOutcome::Present(stored) => stored,
        };
        Ok(return_after_drop(winner, (key, value)).into_fresh())
    }

    /// Sets `key` to `value`, whether or not it had one.
    ///
    /// # Errors
    ///
    /// Error 4 if `key` is not ground.
    #[inline]
    pub fn set(&self, key: impl Into<Term>, value: impl Into<Term>) -> Result<()> {
        let (key, value) = (key.into(), value.into());
        return_after_drop(self.set_by_ref(&key, &value), (key, value))
    }

    pub(crate) fn set_by_ref(&self, key: &Term, value: &Term) -> Result<()> {
        let key = check_ground(key)?;
        defer_drops(|guard| {
            let overwrite = |slot: &Slot| match Word::from_term(value) {
                Some(word) if slot.try_store_immediate(word) => EntryOutcome::Applied(()),
                _ => slot.update_if_live(guard, |_| Change::Store(value.clone(), ())),
            };
            self.0.upsert(guard, key, || value, overwrite)
        });
        Ok(())
    }

    /// Sets `key` to `value` if it is absent. Returns `true` if so.
    ///
    /// # Errors
    ///
    /// Error 4 if `key` is not ground.
    pub fn insert(&self, key: impl Into<Term>, value: impl Into<Term>) -> Result<bool> {
        let (key, value) = (key.into(), value.into());
        let result = check_ground(&key).map(|key| self.insert_if_absent(key, &value).is_inserted());
        return_after_drop(result, (key, value))
    }

    /// Inserts the ground `key` with `value`, or else returns the term that it has.
    fn insert_if_absent(&self, key: &Term, value: &Term) -> UpsertOutcome<Term> {
        defer_drops(|guard| self.0.upsert(guard, key, || value, Slot::get_if_live))
    }
}

impl Default for Store {
    fn default() -> Self {
        Self::new()
    }
}

#[inline]
fn check_ground(key: &Term) -> Result<&Term> {
    if key.is_ground() {
        return Ok(key);
    }
    Err(Error::mismatch(ErrorKind::Instantiation, "a key without variables", key))
}
