//! What a term keeps alive, known in constant time.

use num_bigint::BigInt;

use super::{Hashed, Latin1String, Rational, Repr, SharedText, Term};

const MAX_SMALL_BYTES: usize = 4096;

/// Returns the size of an `Arc<T>`'s allocation.
pub(super) const fn shared_size<T>() -> usize {
    2 * size_of::<usize>() + size_of::<T>()
}

impl Term {
    /// Returns `true` if the term contains a handle, so that dropping it could run a host's code.
    #[inline]
    pub(crate) fn contains_handle(&self) -> bool {
        match self.repr() {
            Repr::Compound(compound) => compound.summary().contains_handle,
            Repr::Handle(_) => true,
            _ => false,
        }
    }

    /// Returns `true` if the term may be freed late: it has no handle and about 4 KiB at
    /// most. A shared part counts each time it occurs.
    #[inline]
    pub(crate) fn is_small_without_handles(&self) -> bool {
        !self.contains_handle() && self.heap_bytes() <= MAX_SMALL_BYTES
    }

    /// Returns an equal term whose root node has a reference count of its own, for one thread to clone.
    pub(crate) fn shallow_copy(&self) -> Term {
        match self.repr() {
            Repr::Compound(top) if self.is_ground() => Term::compound(top.name(), top.args()),
            Repr::LongAtom(text) => Term::atom(&**text),
            Repr::String(text) => Term::from_repr(Repr::String(SharedText::new(text))),
            Repr::BoxedString(text) => Term::from_repr(Repr::String(SharedText::new(text))),
            Repr::Latin1String(string) => {
                Term::from_repr(Repr::Latin1String(Latin1String::new(string.as_bytes())))
            }
            Repr::BigInteger(value) => BigInt::clone(value).into(),
            Repr::Rational(value) => Rational::clone(value).into(),
            _ => self.clone(),
        }
    }

    /// Returns the bytes that the term keeps alive, excluding handles, and at most `u16::MAX` for a
    /// compound term. Equal terms have the same size in every representation, so a store holds a
    /// key either always directly or always indirectly.
    #[inline]
    pub(crate) fn heap_bytes(&self) -> usize {
        match self.repr() {
            Repr::Var(_) | Repr::Integer(_) | Repr::Float(_) | Repr::Handle(_) => 0,
            Repr::ShortAtom(_) | Repr::LongAtom(_) => self.0.heap_bytes(),
            Repr::Compound(compound) => compound.summary().heap_bytes.into(),
            Repr::String(text) => text.heap_bytes(),
            Repr::BoxedString(long) => SharedText::heap_bytes_for(long.len()),
            Repr::Latin1String(string) => string.heap_bytes(),
            Repr::BigInteger(value) => shared_size::<Hashed<BigInt>>() + count_digit_bytes(value),
            Repr::Rational(value) => {
                let digits =
                    count_digit_bytes(value.numerator()) + count_digit_bytes(value.denominator());
                shared_size::<Hashed<Rational>>() + digits
            }
        }
    }
}

fn count_digit_bytes(value: &BigInt) -> usize {
    value.iter_u64_digits().len() * size_of::<u64>()
}
