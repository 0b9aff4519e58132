//! Vectors, arrays and slices as lists, and tuples as `A-B`.

use std::convert::Infallible;

use super::{Atom, Term, View};
use crate::deferred_drop::return_after_drop;
use crate::error::{Error, ErrorKind, Expected, Result};

const MINUS: Atom = Atom::new_short("-");

/// The error of a member's conversion, which for a `Term` cannot fail. A `From<Infallible>` for
/// [`Error`] would do, but could stop callers' error types from being inferred.
pub trait MemberError {
    fn into_error(self) -> Error;
}

impl MemberError for Error {
    fn into_error(self) -> Error {
        self
    }
}

impl MemberError for Infallible {
    fn into_error(self) -> Error {
        match self {}
    }
}

fn convert_member<T: TryFrom<Term, Error: MemberError>>(term: &Term) -> Result<T> {
    T::try_from(term.clone()).map_err(MemberError::into_error)
}

impl Term {
    /// Returns the elements of a proper list, each converted to a `T`: a `Term`, or any type whose
    /// `TryFrom<Term>` returns an [`Error`].
    ///
    /// ```
    /// use nonlogical::Term;
    ///
    /// let edges = Term::from(vec![(1, true), (2, false)]);
    /// assert_eq!(edges.to_string(), "[1-true,2-false]");
    /// assert_eq!(edges.to_vec::<(u8, bool)>()?, [(1, true), (2, false)]);
    /// # Ok::<_, nonlogical::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Error 4 or 5 if this is not a proper list, and the error of the first member that does not
    /// convert.
    pub fn to_vec<T: TryFrom<Term, Error: MemberError>>(&self) -> Result<Vec<T>> {
        let (mut items, mut rest) = (Vec::new(), self);
        while let Some((head, tail)) = rest.as_cons() {
            items.push(convert_member(head)?);
            rest = tail;
        }
        match rest.view() {
            View::Atom(atom) if *atom == Atom::NIL => Ok(items),
            View::Var(_) => Err(Error::mismatch(ErrorKind::Instantiation, "a whole list", self)),
            _ => Err(Error::expected(Expected::List, "a list", self)),
        }
    }

    /// Returns the two sides, if this is `Left-Right`.
    #[inline]
    pub(crate) fn as_pair(&self) -> Option<(&Term, &Term)> {
        match self.functor()? {
            (name, [left, right]) if name.is_clone_of(const { &MINUS }) => Some((left, right)),
            _ => None,
        }
    }
}

/// A list.
impl<T: Into<Term>> From<Vec<T>> for Term {
    fn from(items: Vec<T>) -> Self {
        Self::list(items)
    }
}

/// A list.
impl<T: Into<Term>, const N: usize> From<[T; N]> for Term {
    fn from(items: [T; N]) -> Self {
        Self::list(items)
    }
}

/// A list.
impl<T: Clone + Into<Term>> From<&[T]> for Term {
    fn from(items: &[T]) -> Self {
        Self::list(items.iter().cloned())
    }
}

/// A list.
impl<T: Clone + Into<Term>, const N: usize> From<&[T; N]> for Term {
    fn from(items: &[T; N]) -> Self {
        items.as_slice().into()
    }
}

/// A list.
impl<T: Clone + Into<Term>> From<&Vec<T>> for Term {
    fn from(items: &Vec<T>) -> Self {
        items.as_slice().into()
    }
}

/// As [`Term::to_vec`]. A list of another length is error 6.
impl<T: TryFrom<Term, Error: MemberError>, const N: usize> TryFrom<&Term> for [T; N] {
    type Error = Error;

    fn try_from(list: &Term) -> Result<Self> {
        let length_error =
            |_| Error::mismatch(ErrorKind::Range, &format!("a list of {N} elements"), list);
        list.to_vec::<T>()?.try_into().map_err(length_error)
    }
}

/// As [`Term::to_vec`]. A list of another length is error 6.
impl<T: TryFrom<Term, Error: MemberError>, const N: usize> TryFrom<Term> for [T; N] {
    type Error = Error;

    fn try_from(list: Term) -> Result<Self> {
        return_after_drop(Self::try_from(&list), list)
    }
}

/// The elements of a proper list. For elements of another type use [`Term::to_vec`].
// Not generic, so that `Vec::try_from(&term)` needs no annotation.
impl TryFrom<&Term> for Vec<Term> {
    type Error = Error;

    fn try_from(list: &Term) -> Result<Self> {
        list.to_vec()
    }
}

/// As [`Term::to_vec`].
impl<T: TryFrom<Term, Error: MemberError>> TryFrom<Term> for Vec<T> {
    type Error = Error;

    fn try_from(list: Term) -> Result<Self> {
        return_after_drop(list.to_vec(), list)
    }
}

/// `-` groups to the left, so a tuple is the pair of its front and its last member.
macro_rules! tuple {
    ($shape:literal, $($front:ident: $Front:ident),+; $last:ident: $Last:ident) => {
        #[doc = concat!("`", $shape, "`.")]
        #[allow(unused_parens, reason = "the front of a pair is not a tuple")]
        impl<$($Front: Into<Term>,)+ $Last: Into<Term>> From<($($Front,)+ $Last)> for Term {
            #[inline]
            fn from(($($front,)+ $last): ($($Front,)+ $Last)) -> Self {
                Self::compound(MINUS, [Into::<Term>::into(($($front),+)), $last.into()])
            }
        }

        #[doc = concat!("The members of `", $shape, "`.")]
        #[allow(unused_parens, reason = "the front of a pair is not a tuple")]
        impl<$($Front,)+ $Last> TryFrom<&Term> for ($($Front,)+ $Last)
        where
            $($Front: TryFrom<Term, Error: MemberError>,)+
            $Last: TryFrom<Term, Error: MemberError>,
        {
            type Error = Error;

            fn try_from(term: &Term) -> Result<Self> {
                let type_error = || Error::expected(Expected::Pair, $shape, term);
                let (front, last) = term.as_pair().ok_or_else(type_error)?;
                let ($($front),+) = convert_member::<($($Front),+)>(front)?;
                Ok(($($front,)+ convert_member(last)?))
            }
        }

        #[doc = concat!("The members of `", $shape, "`.")]
        impl<$($Front,)+ $Last> TryFrom<Term> for ($($Front,)+ $Last)
        where
            $($Front: TryFrom<Term, Error: MemberError>,)+
            $Last: TryFrom<Term, Error: MemberError>,
        {
            type Error = Error;

            fn try_from(term: Term) -> Result<Self> {
                return_after_drop(Self::try_from(&term), term)
            }
        }
    };
}

tuple!("A-B", a: A; b: B);
tuple!("A-B-C", a: A, b: B; c: C);
tuple!("A-B-C-D", a: A, b: B, c: C; d: D);
