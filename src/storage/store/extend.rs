//! Filling a store from an iterator.

use super::{Store, check_ground};
use crate::deferred_drop::return_after_drop;
use crate::error::Result;
use crate::term::Term;

impl Store {
    /// Sets the keys one by one.
    ///
    /// ```
    /// use nonlogical::{Store, Term};
    ///
    /// let ages = Store::try_from_iter([("ann", 31), ("bo", 4)])?;
    /// assert!(ages.try_extend([(Term::atom("cy"), 9), (Term::var(), 0)]).is_err());
    /// assert_eq!(ages.count(), 2);
    /// # Ok::<_, nonlogical::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Error 4 if any key is not ground. It then sets none.
    pub fn try_extend(
        &self,
        pairs: impl IntoIterator<Item = (impl Into<Term>, impl Into<Term>)>,
    ) -> Result<()> {
        let pairs: Vec<(Term, Term)> =
            pairs.into_iter().map(|(key, value)| (key.into(), value.into())).collect();
        match pairs.iter().find_map(|(key, _)| check_ground(key).err()) {
            Some(error) => return_after_drop(Err(error), pairs),
            None => self.set_each(pairs),
        }
    }

    /// Creates a store of the keys and values in `pairs`.
    ///
    /// # Errors
    ///
    /// Error 4 if any key is not ground.
    pub fn try_from_iter(
        pairs: impl IntoIterator<Item = (impl Into<Term>, impl Into<Term>)>,
    ) -> Result<Self> {
        let store = Self::new();
        return_after_drop(store.set_each(pairs).map(|()| store.clone()), store)
    }

    /// Sets the keys one by one, up to the first error.
    fn set_each(
        &self,
        pairs: impl IntoIterator<Item = (impl Into<Term>, impl Into<Term>)>,
    ) -> Result<()> {
        let mut pairs = pairs.into_iter();
        return_after_drop(pairs.try_for_each(|(key, value)| self.set(key, value)), pairs)
    }
}

/// Sets the keys one by one.
///
/// # Panics
///
/// With the error of [`Store::try_extend`] if a key is not ground. The keys before it are set.
impl<K: Into<Term>, V: Into<Term>> Extend<(K, V)> for &Store {
    #[track_caller]
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, pairs: I) {
        if let Err(error) = self.set_each(pairs) {
            panic!("{error}");
        }
    }
}

/// As for `&Store`.
impl<K: Into<Term>, V: Into<Term>> Extend<(K, V)> for Store {
    #[track_caller]
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, pairs: I) {
        (&*self).extend(pairs);
    }
}

/// Creates a store of the keys and values.
///
/// # Panics
///
/// With the error of [`Store::try_from_iter`] if a key is not ground.
impl<K: Into<Term>, V: Into<Term>> FromIterator<(K, V)> for Store {
    #[track_caller]
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        let mut store = Self::new();
        store.extend(pairs);
        store
    }
}
