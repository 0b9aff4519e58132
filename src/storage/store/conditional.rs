//! Replacing and removing a key's value, depending on what it is.

use super::{Store, check_ground};
use crate::cell::{Change, SpaceCheck};
use crate::deferred_drop::{DeferDropGuard, defer_drops, return_after_drop};
use crate::error::Result;
use crate::storage::slot_ref::check_space;
use crate::term::Term;

impl Store {
    /// Sets `key` to `value` if it is present, and then returns its old value.
    ///
    /// # Errors
    ///
    /// Error 4 if `key` is not ground.
    pub fn replace(&self, key: impl Into<Term>, value: impl Into<Term>) -> Result<Option<Term>> {
        let (key, value) = (key.into(), value.into());
        return_after_drop(self.replace_by_ref(&key, &value, None), (key, value))
    }

    pub(crate) fn replace_by_ref(
        &self,
        key: &Term,
        value: &Term,
        mut has_space: SpaceCheck<'_>,
    ) -> Result<Option<Term>> {
        let key = check_ground(key)?;
        let old = defer_drops(|guard| match has_space {
            None => Ok(self.0.update(guard, key, |old| Change::Store(value.clone(), old.clone()))),
            Some(_) => self.commit_if(guard, key, Some(value), |old| {
                check_space(guard, &mut has_space, old).map(|()| true)
            }),
        })?;
        Ok(old.map(Term::into_fresh))
    }

    /// If the value of `key` passes `test`, replaces it with `new`, or removes `key` if `new` is
    /// `None`. Returns the old value if so.
    ///
    /// `test` runs under no lock, and may be slow: it runs again only if the value has changed, and
    /// not merely because the entry has migrated.
    fn commit_if(
        &self,
        guard: &DeferDropGuard,
        key: &Term,
        new: Option<&Term>,
        mut test: impl FnMut(&Term) -> Result<bool>,
    ) -> Result<Option<Term>> {
        while let Some(current) = self.get_by_ref(key)?
            && test(&current)?
        {
            if self.compare_and_set(guard, key, &current, new) {
                return Ok(Some(current));
            }
            // Its `Drop` may write the key, which must happen before the next read.
            drop(current);
            guard.flush();
        }
        Ok(None)
    }

    /// If the value of `key` is identical to `expected`, replaces it with `new`, or removes `key` if
    /// `new` is `None`. Returns `true` if so.
    pub(super) fn compare_and_set(
        &self,
        guard: &DeferDropGuard,
        key: &Term,
        expected: &Term,
        new: Option<&Term>,
    ) -> bool {
        let Some(new) = new else {
            return self.0.remove_if(guard, key, |value| value == expected).is_some();
        };
        let decide = |value: &Term| match value == expected {
            true => Change::Store(new.clone(), true),
            false => Change::Keep(false),
        };
        self.0.update(guard, key, decide) == Some(true)
    }

    /// Sets `key` to `new` if its value is ground and identical to `expected`. Returns `true` if so.
    ///
    /// # Errors
    ///
    /// Error 4 if `key` is not ground.
    pub fn test_and_set(
        &self,
        key: impl Into<Term>,
        expected: impl Into<Term>,
        new: impl Into<Term>,
    ) -> Result<bool> {
        let (key, expected, new) = (key.into(), expected.into(), new.into());
        return_after_drop(self.test_and_commit(&key, &expected, Some(&new)), (key, expected, new))
    }

    /// Replaces or removes the value of `key`, as [`commit_if`](Self::commit_if) does, if it is
    /// ground and identical to `expected`. Returns `true` if so.
    pub(crate) fn test_and_commit(
        &self,
        key: &Term,
        expected: &Term,
        new: Option<&Term>,
    ) -> Result<bool> {
        let is_expected = |value: &Term| Ok(expected.is_ground() && value == expected);
        Ok(defer_drops(|guard| self.commit_if(guard, key, new, is_expected))?.is_some())
    }

    /// Atomically sets `key` to the term that `update` returns for its value, or for `None` if it
    /// is absent. Returns `false`, and changes nothing, if `update` returns `None`.
    ///
    /// `update` runs under no lock and may use the store. It runs again whenever the key's value
    /// changed meanwhile, so it must not keep changing that key itself.
    ///
    /// ```
    /// use nonlogical::{Store, Term};
    ///
    /// let callers = Store::new();
    /// for caller in ["main", "parse"] {
    ///     callers.update("read", |old| Some(Term::cons(caller, old.unwrap_or(&Term::nil()))))?;
    /// }
    /// assert_eq!(callers.get("read")?, Some(Term::list(["parse", "main"])));
    /// # Ok::<_, nonlogical::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Error 4 if `key` is not ground.
    pub fn update(
        &self,
        key: impl Into<Term>,
        mut update: impl FnMut(Option<&Term>) -> Option<Term>,
    ) -> Result<bool> {
        let key = key.into();
        let result = defer_drops(|guard| {
            loop {
                // The `Drop` of a value that lost a race may write the key, which must happen
                // before the read.
                guard.flush();
                let current = self.get_by_ref(&key)?;
                let copy = current.as_ref().map(Term::fresh_copy);
                let Some(new) = guard.suspend(|| update(copy.as_ref())) else { return Ok(false) };
                let is_stored = match &current {
                    Some(current) => self.compare_and_set(guard, &key, current, Some(&new)),
                    None => self.insert_if_absent(&key, &new).is_inserted(),
                };
                if is_stored {
                    return Ok(true);
                }
            }
        });
        return_after_drop(result, (key, update))
    }

    /// Removes `key`, and returns its value if it had one.
    ///
    /// # Errors
    ///
    /// Error 4 if `key` is not ground.
    #[inline]
    pub fn remove(&self, key: impl Into<Term>) -> Result<Option<Term>> {
        let key = key.into();
        return_after_drop(self.remove_by_ref(&key, None), key)
    }

    pub(crate) fn remove_by_ref(
        &self,
        key: &Term,
        mut has_space: SpaceCheck<'_>,
    ) -> Result<Option<Term>> {
        let key = check_ground(key)?;
        let removed = defer_drops(|guard| match has_space {
            None => Ok(self.0.remove_if(guard, key, |_| true)),
            Some(_) => self.commit_if(guard, key, None, |old| {
                check_space(guard, &mut has_space, old).map(|()| true)
            }),
        })?;
        Ok(removed.map(Term::into_fresh))
    }

    /// Removes `key` if its value passes `test`, atomically, and then returns the value.
    ///
    /// `test` runs under no lock and may use the store. It runs again whenever the key's value changed
    /// meanwhile, so it must not keep changing that key itself.
    ///
    /// ```
    /// use nonlogical::{Store, Term};
    ///
    /// let users = Store::new();
    /// users.add("file", 2)?;
    /// for left in [true, false] {
    ///     users.add("file", -1)?;
    ///     users.remove_if("file", |count| *count == Term::from(0))?;
    ///     assert_eq!(users.contains("file")?, left);
    /// }
    /// # Ok::<_, nonlogical::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Error 4 if `key` is not ground.
    pub fn remove_if(
        &self,
        key: impl Into<Term>,
        mut test: impl FnMut(&Term) -> bool,
    ) -> Result<Option<Term>> {
        let key = key.into();
        let removed = defer_drops(|guard| {
            self.commit_if(guard, &key, None, |value| {
                Ok(guard.suspend(|| test(&value.fresh_copy())))
            })
        });
        Ok(return_after_drop(removed, (key, test))?.map(Term::into_fresh))
    }
}
