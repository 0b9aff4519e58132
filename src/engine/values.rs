//! The predicates on variables and array elements, by name.

use super::Engine;
use super::elements::{ArrayIndex, is_erased_error, unpack_spec};
use crate::deferred_drop::return_after_drop;
use crate::error::{Error, Expected, Result};
use crate::runtime::{Name, NamedObject, Namespace};
use crate::storage::{ElementRef, Variable};
use crate::term::{Atom, Term, Variables};

/// Passing this constant compiles a variable's call without the code for arrays.
const NO_INDICES: &[usize] = &[];

/// Calls by name and indices. Each is its predicate on `name(indices...)`, or on the atom `name` if
/// `indices` is empty, and saves building that term.
///
/// Each call is a look-up and then one atomic operation on the object that it found. Once the engine
/// has cached `name`, the call is lock-free, and allocates nothing for a small value.
///
/// ```
/// use nonlogical::{Atom, Runtime, Scope};
///
/// let (mut engine, grid) = (Runtime::new().engine(), Atom::new("grid"));
/// engine.declare_array::<i64>(Scope::Local, &grid, &[3, 4])?;
/// engine.setval_at(&grid, &[2, 0], 40)?;
/// engine.incval_at(&grid, &[2, 0])?;
/// assert_eq!(engine.getval_at(&grid, &[2, 0])?, 41.into());
/// # Ok::<_, nonlogical::Error>(())
/// ```
impl Engine {
    /// Stores `value`, as [`setval`](Self::setval) does.
    ///
    /// # Errors
    ///
    /// Those of `setval`.
    #[inline]
    pub fn setval_at(
        &mut self,
        name: &Atom,
        indices: &[usize],
        value: impl Into<Term>,
    ) -> Result<()> {
        self.clear_used_reference();
        self.set_value(name, indices, value.into())
    }

    /// Returns the value, as [`getval`](Self::getval) does.
    ///
    /// # Errors
    ///
    /// Those of `getval`.
    #[inline]
    pub fn getval_at(&mut self, name: &Atom, indices: &[usize]) -> Result<Term> {
        self.clear_used_reference();
        self.get_value(name, indices, Variables::Fresh)
    }

    /// Adds 1, as [`incval`](Self::incval) does.
    ///
    /// # Errors
    ///
    /// Those of `incval`.
    #[inline]
    pub fn incval_at(&mut self, name: &Atom, indices: &[usize]) -> Result<()> {
        self.increment::<1>(name, indices)
    }

    /// Subtracts 1, as [`decval`](Self::decval) does.
    ///
    /// # Errors
    ///
    /// Those of [`incval`](Self::incval).
    #[inline]
    pub fn decval_at(&mut self, name: &Atom, indices: &[usize]) -> Result<()> {
        self.increment::<-1>(name, indices)
    }

    /// `addval/2`: adds `amount`, which is an integer of any size or a float.
    ///
    /// # Errors
    ///
    /// Error 41 for an unknown `name`, and 6 for an index out of range. Then error 4 or 5 if `amount`
    /// or the value is not such a number, or `amount` is not of a numeric array's element type, and 6
    /// if the sum overflows an `integer` array's element.
    #[inline]
    pub fn addval_at(
        &mut self,
        name: &Atom,
        indices: &[usize],
        amount: impl Into<Term>,
    ) -> Result<()> {
        let amount = amount.into();
        let result = self.with_element_at(name, indices, |element| element.add(&amount));
        return_after_drop(result, amount)
    }
}

/// Calls by term. A `spec` is an atom, for a variable, or a term such as `grid(0, 3)`, for an element.
impl Engine {
    /// `setval/2`: stores `value`. An unknown atom becomes a local variable, unless it names a
    /// reference.
    ///
    /// # Errors
    ///
    /// Error 4 or 5 for a malformed `spec`, 41 for an unknown array, and 6 for an index out of
    /// range. Then error 4 or 5 if `value` is not of a numeric array's element type.
    #[inline]
    pub fn setval(&mut self, spec: &Term, value: impl Into<Term>) -> Result<()> {
        match unpack_spec(spec) {
            Ok((name, [])) => self.set_value(name, NO_INDICES, value.into()),
            Ok((name, indices)) => self.set_value(name, indices, value.into()),
            Err(error) => return_after_drop(Err(error), value),
        }
    }

    /// `getval/2`: returns the value. An atom that names no variable may name a reference.
    ///
    /// # Errors
    ///
    /// Error 4 or 5 for a malformed `spec`, 41 for an unknown name, and 6 for an index out of
    /// range.
    #[inline]
    pub fn getval(&mut self, spec: &Term) -> Result<Term> {
        self.getval_as(spec, Variables::Fresh)
    }

    /// `incval/1`: adds 1.
    ///
    /// # Errors
    ///
    /// Error 4 or 5 for a malformed `spec`, 41 for an unknown name, and 6 for an index out of
    /// range. Then error 5 if the value is not a 64-bit integer, and 6 if the sum overflows one. An
    /// element of a `byte` array wraps.
    #[inline]
    pub fn incval(&mut self, spec: &Term) -> Result<()> {
        self.increment_spec::<1>(spec)
    }

    /// `decval/1`: subtracts 1.
    ///
    /// # Errors
    ///
    /// Those of [`incval`](Self::incval).
    #[inline]
    pub fn decval(&mut self, spec: &Term) -> Result<()> {
        self.increment_spec::<-1>(spec)
    }

    /// `test_and_setval/3`: stores `new` if the variable `name` is identical to `expected`. Returns
    /// `true` if it did.
    ///
    /// # Errors
    ///
    /// Error 4 or 5 if `name` is not an atom, and 41 if no such variable is visible.
    pub fn test_and_setval(
        &mut self,
        name: &Term,
        expected: impl Into<Term>,
        new: impl Into<Term>,
    ) -> Result<bool> {
        let (expected, new) = (expected.into(), new.into());
        let result = match name.as_atom() {
            Some(name) => self.with_element_at(name, NO_INDICES, |element| match element {
                ElementRef::Term(slot) => slot.test_and_set(expected.clone(), new.clone()),
                _ => unreachable!("a name without indices is a variable's"),
            }),
            None => Err(Error::expected(Expected::Atom, "a variable's name", name)),
        };
        return_after_drop(result, (expected, new))
    }

    /// Adds `AMOUNT` to `name(indices...)`. `incval`, `decval` and their `_at` forms all call this.
    #[inline(always)]
    fn increment<const AMOUNT: i64>(
        &mut self,
        name: &Atom,
        indices: &[impl ArrayIndex],
    ) -> Result<()> {
        self.with_element_at(
            name,
            indices,
            #[inline(always)]
            |element| element.increment(AMOUNT),
        )
    }

    #[inline(always)]
    pub(crate) fn getval_as(&mut self, spec: &Term, variables: Variables) -> Result<Term> {
        match unpack_spec(spec)? {
            (name, []) => self.get_value(name, NO_INDICES, variables),
            (name, indices) => self.get_value(name, indices, variables),
        }
    }

    #[inline(always)]
    fn increment_spec<const AMOUNT: i64>(&mut self, spec: &Term) -> Result<()> {
        match unpack_spec(spec)? {
            (name, []) => self.increment::<AMOUNT>(name, NO_INDICES),
            (name, indices) => self.increment::<AMOUNT>(name, indices),
        }
    }

    #[inline(always)]
    fn get_value(
        &mut self,
        name: &Atom,
        indices: &[impl ArrayIndex],
        variables: Variables,
    ) -> Result<Term> {
        if let Some(element) = self.get_cached_element(name, indices)
            && let Ok(value) = element.get(variables)
        {
            return Ok(value);
        }
        // Unwrapped separately from the value above, so that a small value stays in registers.
        let value = self.get_value_slow(name, indices, variables)?;
        Ok(value)
    }

    #[inline(never)]
    fn get_value_slow(
        &mut self,
        name: &Atom,
        indices: &[impl ArrayIndex],
        variables: Variables,
    ) -> Result<Term> {
        match self.try_with_element(name, indices, |element| element.get(variables))? {
            Some(value) => Ok(value),
            None if indices.is_empty() && self.is_reference(name) => self.getref(name),
            None => Err(self.unknown_value_error(name, indices.len())),
        }
    }

    #[inline(always)]
    fn set_value(&mut self, name: &Atom, indices: &[impl ArrayIndex], value: Term) -> Result<()> {
        let Some(element) = self.get_cached_element(name, indices) else {
            return self.set_value_slow(name, indices, value);
        };
        // If the object was erased after the look-up, the write linearizes just before the erasure,
        // where no other thread can observe it.
        let result = element.set(value);
        if is_erased_error(&result) { Ok(()) } else { result }
    }

    #[inline(never)]
    fn set_value_slow(
        &mut self,
        name: &Atom,
        indices: &[impl ArrayIndex],
        value: Term,
    ) -> Result<()> {
        let result = loop {
            match self.try_with_element(name, indices, |element| element.set(value.clone())) {
                Ok(None) if !indices.is_empty() => {
                    break Err(self.unknown_value_error(name, indices.len()));
                }
                Ok(None) if self.is_reference(name) => break self.setref(name, &value),
                Ok(None) if !self.try_create_variable(name, &value) => {}
                result => break result.map(drop),
            }
        };
        return_after_drop(result, value)
    }

    /// Creates the local variable `name`. Returns `false` if another engine declared it first.
    fn try_create_variable(&mut self, name: &Atom, value: &Term) -> bool {
        let variable = NamedObject::Variable(Variable::named(Some(name.clone()), value.clone()));
        let name = Name::new(Namespace::Value, name, 0);
        self.runtime().create_if_unknown(self.module(), &name, variable)
    }
}
