//! The two words that a term and an atom are made of.
//!
//! Every variant holds one integer or one pointer, so the compiler keeps a term in two registers.
//! With a nested enum or an `f64` here it would write the words one by one and move them as a block,
//! which stalls the processor's store forwarding at every move.

use std::hash::{BuildHasher, Hash};
use std::ops::Deref;
use std::sync::Arc;

use num_bigint::BigInt;

use super::{Compound, Handle, Latin1String, Rational, Seeded, SharedText, Var};

#[derive(Clone)]
pub(super) enum Repr {
    Var(Var),
    Integer(i64),
    /// The bits of an `f64`.
    Float(u64),
    /// Up to eight bytes, none of them zero, padded with zeros. Copying it writes no count that
    /// threads share.
    ShortAtom(u64),
    LongAtom(SharedText),
    /// Always outside the range of `i64`.
    BigInteger(Arc<Hashed<BigInt>>),
    Rational(Arc<Hashed<Rational>>),
    /// ASCII, or with a character above 255. So is a `BoxedString`.
    String(SharedText),
    /// A long string that was passed in a box, which is kept to save a copy.
    BoxedString(Arc<Hashed<Box<str>>>),
    Latin1String(Latin1String),
    Compound(Compound),
    Handle(Handle),
}

/// A constant of any size with its hash, so that each term that holds it takes constant time to make.
#[derive(PartialEq, Eq)]
pub(super) struct Hashed<T> {
    pub(super) hash: u64,
    value: T,
}

impl<T: Hash> Hashed<T> {
    pub(super) fn shared(value: T) -> Arc<Self> {
        Self::with_hash(Seeded::default().hash_one(&value), value)
    }

    pub(super) fn with_hash(hash: u64, value: T) -> Arc<Self> {
        Arc::new(Self { hash, value })
    }
}

impl<T> Deref for Hashed<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.value
    }
}
