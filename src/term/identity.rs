//! Equality and hashing: Prolog's `==`.

use std::hash::{BuildHasher, Hash, Hasher};

use super::compound::MAX_SMALL_TREE_SIZE;
use super::matcher::{ShallowMatch, TermMatcher};
use super::seed::finalize_hash;
use super::{Compound, Repr, Seeded, Term};

impl PartialEq for Term {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (self.repr(), other.repr()) {
            (Repr::Integer(left), Repr::Integer(right)) => left == right,
            (Repr::ShortAtom(left), Repr::ShortAtom(right)) => left == right,
            _ => is_identical(self, other),
        }
    }
}

impl Eq for Term {}

/// Compares two terms that are not both integers or both short atoms.
fn is_identical(left: &Term, right: &Term) -> bool {
    match (left.repr(), right.repr()) {
        (Repr::Var(left), Repr::Var(right)) => left == right,
        (Repr::LongAtom(left), Repr::LongAtom(right)) => left == right,
        (Repr::Float(left), Repr::Float(right)) => left == right,
        (Repr::BigInteger(left), Repr::BigInteger(right)) => left == right,
        (Repr::Rational(left), Repr::Rational(right)) => left == right,
        (Repr::String(left), Repr::String(right)) => left == right,
        (Repr::BoxedString(left), Repr::BoxedString(right)) => left == right,
        (Repr::String(text), Repr::BoxedString(long))
        | (Repr::BoxedString(long), Repr::String(text)) => {
            text.hash() == long.hash && text[..] == long[..]
        }
        (Repr::Latin1String(left), Repr::Latin1String(right)) => left == right,
        (Repr::Handle(left), Repr::Handle(right)) => left == right,
        (Repr::Compound(left), Repr::Compound(right))
            if left.summary().tree_size <= MAX_SMALL_TREE_SIZE =>
        {
            is_identical_small(left, right)
        }
        (Repr::Compound(_), Repr::Compound(_)) => is_identical_large(left, right),
        _ => false,
    }
}

/// Recurses on every argument but the last, so a list is one loop.
fn is_identical_small<'a>(mut left: &'a Compound, mut right: &'a Compound) -> bool {
    loop {
        if let ShallowMatch::Decided(same) = match_roots(left, right) {
            return same;
        }
        let ([left_front @ .., left_last], [right_front @ .., right_last]) =
            (left.args(), right.args())
        else {
            return true;
        };
        if left_front.iter().zip(right_front).any(|(left, right)| left != right) {
            return false;
        }
        match (left_last.as_compound(), right_last.as_compound()) {
            (Some(left_last), Some(right_last)) => (left, right) = (left_last, right_last),
            _ => return left_last == right_last,
        }
    }
}

/// Out of line, so that small terms do not pay for its frame.
#[inline(never)]
fn is_identical_large(left: &Term, right: &Term) -> bool {
    TermMatcher::default().matches(left, right, match_identity)
}

#[inline]
pub(super) fn match_identity<'a>(left: &'a Term, right: &'a Term) -> ShallowMatch<'a> {
    match (left.repr(), right.repr()) {
        (Repr::Integer(left), Repr::Integer(right)) => ShallowMatch::Decided(left == right),
        (Repr::Compound(left), Repr::Compound(right))
            if left.summary().tree_size > MAX_SMALL_TREE_SIZE =>
        {
            match_roots(left, right)
        }
        _ => ShallowMatch::Decided(left == right),
    }
}

#[inline]
fn match_roots<'a>(left: &'a Compound, right: &'a Compound) -> ShallowMatch<'a> {
    if left.address() == right.address() {
        ShallowMatch::Decided(true)
    } else if left.summary().hash == right.summary().hash && left.has_same_functor(right) {
        ShallowMatch::ByArguments(left, right)
    } else {
        ShallowMatch::Decided(false)
    }
}

/// A term's hash differs from one process to the next.
impl Hash for Term {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.unmixed_hash(Seeded::default()));
    }
}

impl Term {
    /// Returns a hash whose high and low bits can both index a table.
    #[inline(always)]
    pub(crate) fn seeded_hash(&self) -> u64 {
        let seed = Seeded::default();
        finalize_hash(match self.repr() {
            // The commonest keys skip the call and the dispatch.
            Repr::Compound(compound) => compound.summary().hash,
            Repr::Integer(value) => seed.hash_one(*value as u64),
            Repr::ShortAtom(word) => seed.hash_one(word ^ seed.salt(1)),
            _ => seed.hash_one(self.unmixed_hash(seed)),
        })
    }

    /// Returns one word for the term, not yet mixed. Each kind has its own secret salt: otherwise
    /// `0` and `0.0` would collide, and so would every list of them.
    #[inline]
    pub(super) fn unmixed_hash(&self, seed: Seeded) -> u64 {
        match self.repr() {
            Repr::Integer(value) => *value as u64,
            Repr::Compound(compound) => compound.summary().hash,
            Repr::ShortAtom(_) | Repr::LongAtom(_) => self.0.digest() ^ seed.salt(1),
            Repr::Var(var) => var.number() ^ seed.salt(2),
            Repr::Float(bits) => bits ^ seed.salt(3),
            Repr::BigInteger(value) => value.hash ^ seed.salt(4),
            Repr::Rational(value) => value.hash ^ seed.salt(5),
            Repr::String(text) => text.hash() ^ seed.salt(6),
            Repr::BoxedString(long) => long.hash ^ seed.salt(6),
            Repr::Handle(handle) => hash_out_of_line(handle, seed) ^ seed.salt(7),
            Repr::Latin1String(string) => string.hash() ^ seed.salt(8),
        }
    }
}

#[inline(never)]
fn hash_out_of_line(value: &impl Hash, seed: Seeded) -> u64 {
    seed.hash_one(value)
}
