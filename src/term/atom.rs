//! Atoms. There is no table of them, so creating one takes no lock and an unused one is freed.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::{Repr, SharedText, Term};

/// A Prolog atom. Two atoms are equal when their text is.
pub struct Atom(pub(super) Repr);

// Its `Repr` is never a handle.
impl UnwindSafe for Atom {}
impl RefUnwindSafe for Atom {}

#[derive(Clone, Copy)]
enum AtomText<'a> {
    Short(&'a u64),
    Long(&'a SharedText),
}

impl Atom {
    pub(crate) const NIL: Self = Self::new_short("[]");
    pub(crate) const CONS: Self = Self::new_short(".");

    /// Returns the atom with this `text`.
    #[inline]
    pub fn new(text: &str) -> Self {
        if text.len() <= size_of::<u64>() && text.bytes().all(|byte| byte != 0) {
            return Self::new_short(text);
        }
        Self::new_long(text)
    }

    fn new_long(text: &str) -> Self {
        Self(Repr::LongAtom(SharedText::new(text)))
    }

    /// Packs `text` byte by byte, since a copy to memory would stall the load that follows it.
    #[inline]
    pub(super) const fn new_short(text: &str) -> Self {
        let (mut bytes, mut bits) = (text.as_bytes(), 0);
        while let [front @ .., last] = bytes {
            (bytes, bits) = (front, bits << 8 | *last as u64);
        }
        Self(Repr::ShortAtom(u64::from_le(bits)))
    }

    #[inline]
    fn as_text(&self) -> AtomText<'_> {
        match &self.0 {
            Repr::ShortAtom(word) => AtomText::Short(word),
            Repr::LongAtom(long) => AtomText::Long(long),
            _ => unreachable!("an `Atom` holds a `Repr` that is not an atom"),
        }
    }

    /// Returns the atom's text, without quotes.
    #[inline]
    pub fn as_str(&self) -> &str {
        match self.as_text() {
            AtomText::Short(word) => {
                let padding = word.to_le().leading_zeros() as usize / 8;
                let bytes = &bytemuck::bytes_of(word)[..size_of::<u64>() - padding];
                str::from_utf8(bytes).expect("a short atom is UTF-8")
            }
            AtomText::Long(long) => long,
        }
    }

    /// Compares by code point, which is also the order of the bytes.
    pub(crate) fn compare_text(&self, other: &Self) -> Ordering {
        match (self.as_text(), other.as_text()) {
            (AtomText::Short(left), AtomText::Short(right)) => left.to_be().cmp(&right.to_be()),
            _ => self.as_str().cmp(other.as_str()),
        }
    }

    #[inline]
    pub(super) fn heap_bytes(&self) -> usize {
        match self.as_text() {
            AtomText::Short(_) => 0,
            AtomText::Long(long) => long.heap_bytes(),
        }
    }

    #[inline]
    pub(crate) fn digest(&self) -> u64 {
        match self.as_text() {
            AtomText::Short(word) => *word,
            AtomText::Long(long) => long.hash(),
        }
    }

    /// Returns `true` if one is a clone of the other, or both are the same short atom.
    #[inline]
    pub(crate) fn is_clone_of(&self, other: &Self) -> bool {
        match &self.0 {
            Repr::LongAtom(own) => {
                matches!(&other.0, Repr::LongAtom(long) if own.address() == long.address())
            }
            Repr::ShortAtom(own) => matches!(&other.0, Repr::ShortAtom(word) if own == word),
            _ => false,
        }
    }

    /// Returns a short atom's bytes or a long atom's address, and `true` if it is long. Two live atoms
    /// have the same identity only if they are equal.
    #[inline]
    pub(crate) fn identity(&self) -> (u64, bool) {
        match self.as_text() {
            AtomText::Short(word) => (*word, false),
            AtomText::Long(long) => (long.address() as u64, true),
        }
    }

    /// Returns the bytes of a short atom, the first in the low end.
    #[inline]
    pub(crate) fn short_bits(&self) -> Option<u64> {
        match self.as_text() {
            AtomText::Short(word) => Some(word.to_le()),
            AtomText::Long(_) => None,
        }
    }

    /// Returns the atom that has these [`short_bits`](Self::short_bits).
    #[inline]
    pub(crate) fn from_short_bits(bits: u64) -> Self {
        Self(Repr::ShortAtom(u64::from_le(bits)))
    }
}

impl Clone for Atom {
    #[inline]
    fn clone(&self) -> Self {
        match self.as_text() {
            AtomText::Short(word) => Self(Repr::ShortAtom(*word)),
            AtomText::Long(long) => Self(Repr::LongAtom(long.clone())),
        }
    }
}

impl PartialEq for Atom {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Repr::ShortAtom(left), Repr::ShortAtom(right)) => left == right,
            (Repr::LongAtom(left), Repr::LongAtom(right)) => left == right,
            _ => false,
        }
    }
}

impl Eq for Atom {}

impl Hash for Atom {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.digest());
    }
}

impl From<&str> for Atom {
    #[inline]
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

impl From<String> for Atom {
    fn from(text: String) -> Self {
        Self::new(&text)
    }
}

impl From<&Atom> for Atom {
    #[inline]
    fn from(atom: &Atom) -> Self {
        atom.clone()
    }
}

/// Writes the atom as Prolog text, with quotes if it needs them.
impl fmt::Display for Atom {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&Term::atom(self), out)
    }
}
