//! Immutable Prolog terms. Only a term of a few nodes is ever walked by recursion.

mod atom;
mod bytes;
mod compound;
mod containers;
mod convert;
mod fingerprint;
mod footprint;
mod handle;
mod identity;
mod matcher;
mod numeric;
mod order;
mod rational;
mod repr;
mod seed;
mod string;
mod text;
mod var;
mod variant;
mod walk;

use std::fmt;

use num_bigint::BigInt;

pub use atom::Atom;
use bytes::Latin1String;
pub use compound::Compound;
pub(crate) use compound::Node;
pub(crate) use fingerprint::VariantFingerprint;
pub use handle::{Handle, Object};
pub use rational::Rational;
use repr::{Hashed, Repr};
pub(crate) use seed::{HashMap, HashSet, Seeded};
use string::SharedText;
pub(crate) use text::{parse_term, write_bindings};
pub use var::Var;
pub(crate) use variant::Variables;
pub use walk::Shape;

/// An immutable Prolog term, cloned in constant time.
///
/// Build one with the constructors, with `From`, or by parsing Prolog text. Take one apart with
/// [`view`](Self::view), the `as_` methods or `TryFrom`. `==` is Prolog's `==`: `1` differs from
/// `1.0`, and `0.0` from `-0.0`. `<` is the standard order of terms, Prolog's `@<`.
///
/// ```
/// use nonlogical::{Term, View};
///
/// let tour = Term::compound("tour", [Term::from(42), Term::list([3, 1, 2])]);
/// let View::Compound(parts) = tour.view() else { unreachable!() };
/// assert_eq!(parts.args()[0].as_integer(), Some(42));
/// ```
pub struct Term(
    /// Any `Repr`, in an `Atom`'s wrapper so that a term that is an atom can be borrowed as one.
    Atom,
);

impl Clone for Term {
    #[inline]
    fn clone(&self) -> Self {
        Self::from_repr(self.repr().clone())
    }
}

macro_rules! debug_as_display {
    ($($type:ty),*) => {$(
        impl fmt::Debug for $type {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, out)
            }
        }
    )*};
}

debug_as_display!(Term, Atom, Handle);

/// The root node of a term, for `match`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum View<'a> {
    /// A variable.
    Var(Var),
    /// An atom. The empty list is the atom `[]`.
    Atom(&'a Atom),
    /// An integer that fits in 64 bits.
    Integer(i64),
    /// An integer that does not fit in 64 bits.
    BigInteger(&'a BigInt),
    /// A rational number.
    Rational(&'a Rational),
    /// A float.
    Float(f64),
    /// A string.
    String(&'a str),
    /// A compound term. A list cell is `'.'(Head, Tail)`.
    Compound(&'a Compound),
    /// A handle to a shelf, a bag, a store or a host's object.
    Handle(&'a Handle),
}

impl Term {
    #[inline]
    fn from_repr(repr: Repr) -> Self {
        Self(Atom(repr))
    }

    #[inline]
    fn repr(&self) -> &Repr {
        &self.0.0
    }

    /// Creates a variable, distinct from every other.
    pub fn var() -> Self {
        Var::new().into()
    }

    /// Returns the atom `name`.
    #[inline]
    pub fn atom(name: impl Into<Atom>) -> Self {
        Self(name.into())
    }

    /// Creates the compound term `name(args...)`. Without arguments it is `name()`, which is not an
    /// atom.
    #[inline]
    pub fn compound(name: impl Into<Atom>, args: impl IntoIterator<Item: Into<Term>>) -> Self {
        let args = args.into_iter().map(Into::into);
        Self::from_repr(Repr::Compound(Compound::new(name.into(), args)))
    }

    /// Returns the empty list.
    pub fn nil() -> Self {
        Self::atom(Atom::NIL)
    }

    /// Creates the list cell `[head|tail]`.
    pub fn cons(head: impl Into<Term>, tail: impl Into<Term>) -> Self {
        Self::compound(Atom::CONS, [head.into(), tail.into()])
    }

    /// Creates the list of `items`.
    pub fn list(items: impl IntoIterator<Item: Into<Term>>) -> Self {
        let items: Vec<Term> = items.into_iter().map(Into::into).collect();
        items.into_iter().rfold(Self::nil(), |tail, head| Self::cons(head, tail))
    }

    /// Creates `name/arity`.
    pub(crate) fn indicator(name: &Atom, arity: usize) -> Self {
        Self::compound("/", [Self::from(name), Self::from(arity)])
    }

    /// Returns the root node of this term, for `match`.
    #[inline]
    pub fn view(&self) -> View<'_> {
        match self.repr() {
            Repr::Var(var) => View::Var(*var),
            Repr::ShortAtom(_) | Repr::LongAtom(_) => View::Atom(&self.0),
            Repr::Integer(value) => View::Integer(*value),
            Repr::Float(bits) => View::Float(f64::from_bits(*bits)),
            Repr::BigInteger(value) => View::BigInteger(value),
            Repr::Rational(value) => View::Rational(value),
            Repr::String(text) => View::String(text),
            Repr::BoxedString(long) => View::String(long),
            Repr::Latin1String(string) => View::String(string.as_str()),
            Repr::Compound(compound) => View::Compound(compound),
            Repr::Handle(handle) => View::Handle(handle),
        }
    }

    /// Returns `true` if the term contains no variable. Takes constant time.
    #[inline]
    pub fn is_ground(&self) -> bool {
        match self.repr() {
            Repr::Var(_) => false,
            Repr::Compound(compound) => compound.summary().is_ground,
            _ => true,
        }
    }

    /// Returns the variable, if this is one.
    #[inline]
    pub fn as_var(&self) -> Option<Var> {
        match *self.repr() {
            Repr::Var(var) => Some(var),
            _ => None,
        }
    }

    /// Returns the atom, if this is one.
    #[inline]
    pub fn as_atom(&self) -> Option<&Atom> {
        match self.repr() {
            Repr::ShortAtom(_) | Repr::LongAtom(_) => Some(&self.0),
            _ => None,
        }
    }

    /// Returns the integer, if this is one that fits in 64 bits.
    #[inline]
    pub fn as_integer(&self) -> Option<i64> {
        match *self.repr() {
            Repr::Integer(value) => Some(value),
            _ => None,
        }
    }

    /// Returns the float, if this is one.
    #[inline]
    pub fn as_float(&self) -> Option<f64> {
        match *self.repr() {
            Repr::Float(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    /// Returns the compound term, if this is one.
    #[inline]
    pub fn as_compound(&self) -> Option<&Compound> {
        match self.repr() {
            Repr::Compound(compound) => Some(compound),
            _ => None,
        }
    }

    /// Returns the object, if this is a handle to a `T`.
    #[inline]
    pub fn as_object<T: Object>(&self) -> Option<&T> {
        match self.repr() {
            Repr::Handle(handle) => handle.downcast_ref(),
            _ => None,
        }
    }

    /// Returns the name and arguments of an atom or a compound term.
    #[inline]
    pub fn functor(&self) -> Option<(&Atom, &[Term])> {
        match self.repr() {
            Repr::ShortAtom(_) | Repr::LongAtom(_) => Some((&self.0, &[])),
            Repr::Compound(compound) => Some((compound.name(), compound.args())),
            _ => None,
        }
    }

    /// Returns the arguments of a compound term. Any other term has none.
    pub(crate) fn args(&self) -> &[Term] {
        self.as_compound().map_or(&[], Compound::args)
    }

    /// Returns the head and tail, if this is a list cell.
    pub fn as_cons(&self) -> Option<(&Term, &Term)> {
        match self.functor()? {
            (name, [head, tail]) if name.is_clone_of(const { &Atom::CONS }) => Some((head, tail)),
            _ => None,
        }
    }

    /// Returns the number of nodes that the term has when written out, up to `u32::MAX`.
    #[inline]
    pub(crate) fn tree_size(&self) -> u32 {
        self.as_compound().map_or(1, |compound| compound.summary().tree_size)
    }
}
