//! Resolving names to typed handles, and listing names.

use super::Engine;
use crate::deferred_drop::return_after_drop;
use crate::error::{Error, ErrorKind, Result};
use crate::runtime::{Name, NamedObject, Namespace, Scope};
use crate::storage::{Array, Element, Shelf, Store, Variable};
use crate::term::{Atom, Term};

/// Resolving and listing names. A listing, and the first use of a name, lock one name at a time.
impl Engine {
    /// Returns the visible variable `name`.
    ///
    /// # Errors
    ///
    /// Error 41 if there is none.
    pub fn variable(&mut self, name: impl Into<Atom>) -> Result<Variable> {
        let name = name.into();
        self.with_variable(&name, Variable::clone).ok_or_else(|| self.unknown_value_error(&name, 0))
    }

    /// Calls `callback` with the visible variable `name`, or returns `None` if there is none. Once
    /// `name` is cached this writes no shared memory, unlike [`variable`](Self::variable).
    ///
    /// `getval` and `setval` access a reference only where this returns `None`, so a host that keeps
    /// references on its own trail tries it first.
    #[inline]
    pub fn with_variable<R>(
        &mut self,
        name: &Atom,
        callback: impl FnOnce(&Variable) -> R,
    ) -> Option<R> {
        match self.cache.find(Namespace::Value, name, 0) {
            Some(NamedObject::Variable(variable)) => Some(callback(variable)),
            _ => None,
        }
    }

    /// Returns the visible array `name/arity`.
    ///
    /// # Errors
    ///
    /// Error 41 if there is none, 5 if its elements are not of type `T`, and 6 if `arity` is 0 and
    /// `name` is a variable's.
    pub fn array<T: Element>(&mut self, name: impl Into<Atom>, arity: usize) -> Result<Array<T>> {
        to_typed_array(self.cache.get(Namespace::Value, &name.into(), arity)?)
    }

    /// Returns the shelf for `shelf`: a handle, or an atom or compound term whose functor is its name.
    ///
    /// # Errors
    ///
    /// Error 45 for an unknown name, 4 for a variable, and 5 for any other term that is not a shelf's
    /// handle.
    pub fn shelf(&mut self, shelf: impl Into<Term>) -> Result<Shelf> {
        let shelf = shelf.into();
        return_after_drop(self.get_shelf(&shelf).cloned(), shelf)
    }

    /// Returns the store for `store`: a handle, or an atom or compound term whose functor is its name.
    ///
    /// # Errors
    ///
    /// Error 45 for an unknown name, 4 for a variable, and 5 for any other term that is not a store's
    /// handle.
    pub fn store(&mut self, store: impl Into<Term>) -> Result<Store> {
        let store = store.into();
        return_after_drop(self.get_store(&store).cloned(), store)
    }

    #[inline(always)]
    pub(crate) fn get_shelf<'a>(&'a mut self, shelf: &'a Term) -> Result<&'a Shelf> {
        match (shelf.as_atom(), shelf.as_compound()) {
            (Some(name), _) => self.get_named_shelf(name, 0),
            (_, Some(key)) => self.get_named_shelf(key.name(), key.args().len()),
            _ => shelf.try_into(),
        }
    }

    #[inline(always)]
    pub(super) fn get_named_shelf(&mut self, name: &Atom, arity: usize) -> Result<&Shelf> {
        Ok(self.cache.get(Namespace::Shelf, name, arity)?.expect_shelf())
    }

    #[inline(always)]
    pub(crate) fn get_store<'a>(&'a mut self, store: &'a Term) -> Result<&'a Store> {
        let Some((name, args)) = store.functor() else { return store.try_into() };
        Ok(self.cache.get(Namespace::Store, name, args.len())?.expect_store())
    }

    /// Returns the index, from 1, of the field that `term` names as `Field of Struct`. Returns
    /// `Ok(None)` if `term` has another form, and error 5 for an unknown struct or field.
    pub(crate) fn find_field_index(&mut self, term: &Term) -> Result<Option<usize>> {
        let Some((operator, [field, structure])) = term.functor() else { return Ok(None) };
        let ("of", Some(structure)) = (operator.as_str(), structure.as_atom()) else {
            return Ok(None);
        };
        let prototype = self.cache.get(Namespace::Struct, structure, 0)?.expect_struct();
        let Some(index) = prototype.args().iter().position(|other| other == field) else {
            let expected = format!("a field of {}", prototype.to_truncated_string());
            return Err(Error::mismatch(ErrorKind::Type, &expected, field));
        };
        Ok(Some(index + 1))
    }

    /// Returns the visible variables and arrays, sorted by name, as `current_array/2` enumerates them:
    /// a declaration such as `grid(3, 4)` or `count`, and a list such as `[integer, local]`.
    pub fn arrays(&self) -> Vec<(Term, Term)> {
        let visible = self.runtime().list(self.module(), Namespace::Value);
        let rows = visible.iter().map(|(name, object, scope)| describe_value(name, object, *scope));
        return_after_drop(rows.collect(), visible)
    }

    /// Returns the row of [`arrays`](Self::arrays) for `name/arity`.
    pub(crate) fn describe_array(&self, name: &Atom, arity: usize) -> Option<(Term, Term)> {
        let name = Name::new(Namespace::Value, name, arity);
        let (object, scope) = self.runtime().find(self.module(), &name)?;
        Some(return_after_drop(describe_value(&name, &object, scope), object))
    }
}

fn describe_value(name: &Name, object: &NamedObject, scope: Scope) -> (Term, Term) {
    let (declaration, type_name) = match object {
        NamedObject::Array(array) => (array.bounds().declaration(), array.type_name()),
        _ => (Term::from(&name.atom), "prolog"),
    };
    (declaration, Term::list([type_name, if scope == Scope::Local { "local" } else { "global" }]))
}

pub(super) fn to_typed_array<T: Element>(object: &NamedObject) -> Result<Array<T>> {
    let NamedObject::Array(array) = object else {
        return Err(Error::mismatch(ErrorKind::Range, "an array's arity, 1 or more", &0.into()));
    };
    Array::typed(array)
}
