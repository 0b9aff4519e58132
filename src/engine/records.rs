//! Records by name.

use super::Engine;
use crate::deferred_drop::return_after_drop;
use crate::error::{Error, Expected, Result};
use crate::runtime::{Name, NamedObject, Namespace};
use crate::storage::Record;
use crate::term::Term;

/// Records by name. A `key` is a record's handle, or an atom or a compound term whose functor is
/// the name.
impl Engine {
    /// Returns the record for `key`.
    ///
    /// # Errors
    ///
    /// Error 45 for an unknown name, and 4 or 5 if `key` is neither a name nor a record's handle.
    pub fn record(&mut self, key: impl Into<Term>) -> Result<Record> {
        let key = key.into();
        return_after_drop(self.get_record(&key).cloned(), key)
    }

    pub(crate) fn get_record<'a>(&'a mut self, key: &'a Term) -> Result<&'a Record> {
        let Some((name, args)) = key.functor() else { return to_record_handle(key) };
        self.cache.get(Namespace::Record, name, args.len()).map(NamedObject::expect_record)
    }

    /// Returns `Ok(None)` if the name is unknown.
    pub(crate) fn with_record<R>(
        &mut self,
        key: &Term,
        callback: impl FnOnce(&Record) -> R,
    ) -> Result<Option<R>> {
        let Some((name, args)) = key.functor() else {
            return to_record_handle(key).map(callback).map(Some);
        };
        let object = self.cache.find(Namespace::Record, name, args.len());
        Ok(object.map(NamedObject::expect_record).map(callback))
    }

    /// Calls `add` on the record. An unknown name becomes a local record, which is published only
    /// after `add` has returned.
    pub(crate) fn add_to_record<R>(&mut self, key: &Term, add: impl Fn(&Record) -> R) -> Result<R> {
        loop {
            if let Some(result) = self.with_record(key, &add)? {
                return Ok(result);
            }
            let (atom, args) = key.functor().expect("only a name can be unknown");
            let (name, new) = (Name::new(Namespace::Record, atom, args.len()), Record::new());
            let result = add(&new);
            if self.runtime().create_if_unknown(self.module(), &name, NamedObject::Record(new)) {
                return Ok(result);
            }
        }
    }

    /// Returns error 4 or 5 if `key` is neither a name nor a record's handle.
    pub(crate) fn check_record_key(key: &Term) -> Result<()> {
        if key.functor().is_some() { Ok(()) } else { to_record_handle(key).map(drop) }
    }

    /// Returns the names of the visible records that have entries, sorted.
    pub(crate) fn list_record_names(&self) -> impl Iterator<Item = Name> + use<> {
        let all = self.runtime().list(self.module(), Namespace::Record).into_iter();
        all.filter(|(_, object, _)| !object.expect_record().is_empty()).map(|(name, ..)| name)
    }
}

fn to_record_handle(key: &Term) -> Result<&Record> {
    let expected = "a record's name or handle";
    key.as_object().ok_or_else(|| Error::expected(Expected::Handle("record"), expected, key))
}
