//! Declaring and erasing names.

use super::Engine;
use super::resolve::to_typed_array;
use crate::deferred_drop::defer_drops;
use crate::error::{Error, ErrorKind, Result};
use crate::runtime::{Declaration, Declared, IfChanged, Name, NamedObject, Namespace, Scope};
use crate::storage::{Array, Element, Number, Record, Shelf, Store, Variable};
use crate::term::{Atom, Term};

const MAX_WARNINGS: usize = 64;

/// Declaring and erasing names. These lock one name at a time.
impl Engine {
    pub(crate) fn declare_as(
        &mut self,
        scope: Scope,
        declaration: Declaration,
        if_changed: IfChanged,
    ) -> NamedObject {
        defer_drops(|guard| {
            let Declared { current, replaced } =
                self.runtime().declare(guard, self.module(), scope, &declaration, if_changed);
            drop(declaration);
            if let Some(NamedObject::Array(old)) = replaced
                && self.warnings.len() < MAX_WARNINGS
            {
                let (old, type_name) = (old.bounds().declaration(), old.type_name());
                let message =
                    format!("the {type_name} array {} was replaced", old.to_truncated_string());
                self.warnings.push(Error::new(ErrorKind::Redeclared, old, message));
            }
            self.cache.refresh();
            current
        })
    }

    fn declare(&mut self, scope: Scope, declaration: Declaration) -> NamedObject {
        self.declare_as(scope, declaration, IfChanged::Keep)
    }

    /// Declares a variable with the value `initial`. An existing one keeps its value.
    pub fn declare_variable(
        &mut self,
        scope: Scope,
        name: impl Into<Atom>,
        initial: impl Into<Term>,
    ) -> Variable {
        let declaration = Declaration::variable(name.into(), initial.into());
        self.declare(scope, declaration).expect_variable().clone()
    }

    /// Declares an array with the given `dimensions`.
    ///
    /// An existing one with the same dimensions and type keeps its contents. Any other with as many
    /// dimensions is replaced, with a [warning](Self::take_warnings).
    ///
    /// ```
    /// use nonlogical::{Runtime, Scope, Term};
    ///
    /// let mut engine = Runtime::new().engine();
    /// let grid = engine.declare_array::<i64>(Scope::Local, "grid", &[3, 4])?;
    /// grid.inc([2, 0])?;
    /// assert_eq!(engine.getval(&Term::compound("grid", [2, 0]))?, Term::from(1));
    /// # Ok::<_, nonlogical::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Error 6 if `dimensions` is empty or contains 0, for more elements than
    /// [`MAX_ARRAY_ELEMENTS`](crate::MAX_ARRAY_ELEMENTS), and for an allocation failure.
    pub fn declare_array<T: Element>(
        &mut self,
        scope: Scope,
        name: impl Into<Atom>,
        dimensions: &[usize],
    ) -> Result<Array<T>> {
        to_typed_array(
            &self.declare(scope, Declaration::array::<T>(name.into(), dimensions, false)?),
        )
    }

    /// Declares an array as [`declare_array`](Self::declare_array) does, with a cache line for each
    /// element to prevent false sharing. It replaces an array that is not padded.
    ///
    /// # Errors
    ///
    /// Those of `declare_array`.
    pub fn declare_padded_array<T: Number>(
        &mut self,
        scope: Scope,
        name: impl Into<Atom>,
        dimensions: &[usize],
    ) -> Result<Array<T>> {
        to_typed_array(
            &self.declare(scope, Declaration::array::<T>(name.into(), dimensions, true)?),
        )
    }

    /// Declares a local shelf, as [`Shelf::new`] creates it. An existing one keeps its contents.
    ///
    /// # Errors
    ///
    /// Those of `Shelf::new`.
    pub fn declare_shelf(
        &mut self,
        name: impl Into<Atom>,
        contents: impl Into<Term>,
    ) -> Result<Shelf> {
        let (name, contents) = (name.into(), contents.into());
        let declaration = defer_drops(|_| Declaration::shelf(name, 0, contents))?;
        Ok(self.declare(Scope::Local, declaration).expect_shelf().clone())
    }

    /// Declares a local store. An existing one keeps its contents.
    pub fn declare_store(&mut self, name: impl Into<Atom>) -> Store {
        self.declare(Scope::Local, Declaration::store(name.into(), 0)).expect_store().clone()
    }

    /// Declares a record. An existing one keeps its entries.
    pub fn declare_record(&mut self, scope: Scope, name: impl Into<Atom>) -> Record {
        self.declare(scope, Declaration::record(name.into(), 0)).expect_record().clone()
    }

    /// Declares a local reference whose value in each engine is `initial` until it is set: a ground
    /// term or a free variable.
    ///
    /// # Errors
    ///
    /// Error 4 if `initial` is a compound term with a variable.
    pub fn declare_reference(
        &mut self,
        name: impl Into<Atom>,
        initial: impl Into<Term>,
    ) -> Result<()> {
        self.declare(Scope::Local, Declaration::reference(name.into(), initial.into())?);
        Ok(())
    }

    /// Erases the visible array `name/arity`, or for arity 0 the variable.
    ///
    /// Its memory is freed once its handles are dropped, and each other engine that used it by name
    /// has used a name again or is dropped.
    ///
    /// # Errors
    ///
    /// Error 41 if there is none.
    pub fn erase_array(&mut self, name: impl Into<Atom>, arity: usize) -> Result<()> {
        let name = Name::new(Namespace::Value, name, arity);
        defer_drops(|guard| {
            let scopes = [Scope::Local, Scope::Global];
            let is_erased = self.runtime().erase(guard, self.module(), &name, &scopes);
            self.cache.refresh();
            is_erased.then_some(()).ok_or_else(|| self.cache.unknown_name_error(&name))
        })
    }

    /// Erases every local name of the current module, and this engine's values of its references.
    /// A host calls it when it destroys a module. Its cost depends on that module's names alone.
    ///
    /// Handles to the module's variables and arrays then give error 41. Those to its shelves,
    /// stores and records still work.
    pub fn erase_module(&mut self) {
        defer_drops(|guard| {
            self.runtime().erase_module(guard, self.module());
            self.references.erase_module(self.cache.module());
            self.cache.refresh();
        });
    }
}
