//! Resolving `name(indices...)` to a variable or an array element.
//!
//! A `spec` is that reference as a term: an atom for a variable, or a compound term for an element.
//! A method such as `incval` unpacks its `spec` into a name and indices, which `incval_at` takes
//! directly. From there on the two share their path.

use super::Engine;
use crate::error::{Error, ErrorKind, Expected, Result};
use crate::runtime::{Name, NamedObject, Namespace};
use crate::storage::ElementRef;
use crate::term::{Atom, Handle, Object, Term};

/// An array index as the caller passed it: a `usize`, or an argument of a term.
pub(crate) trait ArrayIndex: Clone + Into<Term> {
    /// Returns `None` for a term that is not an integer in the range of `usize`.
    fn to_usize(&self) -> Option<usize>;
}

impl ArrayIndex for usize {
    #[inline]
    fn to_usize(&self) -> Option<usize> {
        Some(*self)
    }
}

impl ArrayIndex for Term {
    #[inline]
    fn to_usize(&self) -> Option<usize> {
        self.as_integer()?.try_into().ok()
    }
}

/// The handle that [`Engine::watch`] returns.
struct Watch {
    object: NamedObject,
    indices: Vec<i64>,
}

impl Object for Watch {
    fn kind(&self) -> &'static str {
        "watch"
    }
}

impl Engine {
    /// Resolves `spec` to a handle that `getval_wait/4` accepts in its place. A host that waits in
    /// time slices thereby stays with one variable or array, even if the name is bound to another.
    ///
    /// # Errors
    ///
    /// Error 4 or 5 for a malformed `spec`, and 41 for an unknown name.
    pub fn watch(&mut self, spec: &Term) -> Result<Term> {
        let (name, indices) = unpack_spec(spec)?;
        let indices = Vec::from_iter(check_indices(name, indices)?);
        let object = self.cache.get(Namespace::Value, name, indices.len())?.clone();
        Ok(Handle::new(Watch { object, indices }).into())
    }

    /// Returns `None` on a cache miss or a bad index. `name` may still be declared.
    #[inline(always)]
    pub(super) fn get_cached_element(
        &self,
        name: &Atom,
        indices: &[impl ArrayIndex],
    ) -> Option<ElementRef<'_>> {
        match (self.cache.get_fast(Namespace::Value, name, indices.len())?, indices) {
            (NamedObject::Variable(variable), []) => Some(ElementRef::Term(variable.slot_ref())),
            (NamedObject::Array(array), [_, ..]) => {
                let indices = indices.iter().map(ArrayIndex::to_usize);
                Some(array.element_ref(array.bounds().offset(indices)?))
            }
            _ => None,
        }
    }

    /// Applies `operation` to `name(indices...)`. If that fails because the variable or array was
    /// erased, it looks `name` up again and retries.
    #[inline(always)]
    pub(super) fn with_element_at<R>(
        &mut self,
        name: &Atom,
        indices: &[impl ArrayIndex],
        mut operation: impl FnMut(ElementRef<'_>) -> Result<R>,
    ) -> Result<R> {
        if let Some(element) = self.get_cached_element(name, indices) {
            let result = operation(element);
            if !is_erased_error(&result) {
                return result;
            }
        }
        self.with_element_slow(name, indices, operation)
    }

    /// Applies `operation` to `spec`, as [`with_element_at`](Self::with_element_at) does.
    #[inline(always)]
    pub(crate) fn with_element<R>(
        &mut self,
        spec: &Term,
        operation: impl FnMut(ElementRef<'_>) -> Result<R>,
    ) -> Result<R> {
        let (name, indices) = unpack_spec(spec)?;
        self.with_element_at(name, indices, operation)
    }

    #[inline(never)]
    fn with_element_slow<R>(
        &mut self,
        name: &Atom,
        indices: &[impl ArrayIndex],
        operation: impl FnMut(ElementRef<'_>) -> Result<R>,
    ) -> Result<R> {
        let result = self.try_with_element(name, indices, operation)?;
        result.ok_or_else(|| self.unknown_value_error(name, indices.len()))
    }

    /// Returns `Ok(None)` if `name` is unknown. Repeats the look-up if the object was erased after it,
    /// since the name may now be bound to another.
    #[inline]
    pub(super) fn try_with_element<R>(
        &mut self,
        name: &Atom,
        indices: &[impl ArrayIndex],
        mut operation: impl FnMut(ElementRef<'_>) -> Result<R>,
    ) -> Result<Option<R>> {
        loop {
            let Some(element) = self.find_element(name, indices)? else { return Ok(None) };
            let result = operation(element);
            if !is_erased_error(&result) {
                return result.map(Some);
            }
        }
    }

    /// Returns the element for a wait, which an erasure must end. `spec` may be a [`Watch`].
    pub(crate) fn get_watched_element<'a>(&'a mut self, spec: &'a Term) -> Result<ElementRef<'a>> {
        if let Some(Watch { object, indices }) = spec.as_object() {
            return select_element(object, indices.iter().copied());
        }
        let (name, indices) = unpack_spec(spec)?;
        let indices = check_indices(name, indices)?;
        select_element(self.cache.get(Namespace::Value, name, indices.len())?, indices)
    }

    /// Returns `Ok(None)` if `name` is unknown.
    fn find_element(
        &mut self,
        name: &Atom,
        indices: &[impl ArrayIndex],
    ) -> Result<Option<ElementRef<'_>>> {
        let indices = check_indices(name, indices)?;
        let object = self.cache.find(Namespace::Value, name, indices.len());
        object.map(|object| select_element(object, indices)).transpose()
    }

    #[cold]
    pub(super) fn unknown_value_error(&self, name: &Atom, arity: usize) -> Error {
        self.cache.unknown_name_error(&Name::new(Namespace::Value, name, arity))
    }
}

/// Returns the name and the indices of an atom, or of a compound term that has arguments.
#[inline(always)]
pub(super) fn unpack_spec(spec: &Term) -> Result<(&Atom, &[Term])> {
    match (spec.as_atom(), spec.as_compound()) {
        (Some(name), _) => Ok((name, &[])),
        (_, Some(element)) if !element.args().is_empty() => Ok((element.name(), element.args())),
        _ => {
            Err(Error::expected(Expected::Callable, "a variable's name or an array element", spec))
        }
    }
}

/// Returns `indices` as 64-bit integers, or error 4 or 5 for the first that is not one.
fn check_indices<I: ArrayIndex>(
    name: &Atom,
    indices: &[I],
) -> Result<impl ExactSizeIterator<Item = i64>> {
    let terms = indices.iter().map(|index| index.clone().into());
    if let Some(invalid) = terms.clone().find(|index: &Term| index.as_integer().is_none()) {
        let spec = Term::compound(name, terms).to_truncated_string();
        let expected = format!("an integer index in {spec}");
        return Err(Error::expected(Expected::Integer, &expected, &invalid));
    }
    Ok(terms.map(|index| index.as_integer().expect("every index was checked")))
}

fn select_element(
    object: &NamedObject,
    indices: impl ExactSizeIterator<Item = i64>,
) -> Result<ElementRef<'_>> {
    Ok(match object {
        NamedObject::Variable(variable) => ElementRef::Term(variable.slot_ref()),
        NamedObject::Array(array) => array.element_ref(array.bounds().position(indices)?),
        _ => unreachable!("the value namespace has only variables and arrays"),
    })
}

/// Returns `true` if an operation failed because its object was erased.
#[inline]
pub(super) fn is_erased_error<R>(result: &Result<R>) -> bool {
    result.as_ref().is_err_and(|error| error.kind() == ErrorKind::NoSuchArray)
}
