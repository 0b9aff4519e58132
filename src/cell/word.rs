//! The immediate values that a word holds instead of a pointer.

use std::cell::Cell;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::ref_counted::Word;
use crate::term::{Atom, Term, Var};

// A number or an atom has 61 bits above a tag of 3. Pointers have the tags from 4 on.
const TAG_BITS: u32 = 3;
const TAG_MASK: u64 = (1 << TAG_BITS) - 1;
const INTEGER: u64 = 0;
const FLOAT: u64 = 1;
const ATOM: u64 = 2;
const OTHER: u64 = 3;

// The others have 59 bits above a tag of 5.
const LONG_TAG_BITS: u32 = 5;
const LONG_TAG_MASK: u64 = (1 << LONG_TAG_BITS) - 1;
const NOTHING: u64 = OTHER;
const VAR: u64 = 1 << TAG_BITS | OTHER;
const SHARED: u64 = 2 << TAG_BITS | OTHER;

impl Word {
    pub(crate) const UNSET: Self = Self(NOTHING);
    pub(super) const SEALED: Self = Self(1 << LONG_TAG_BITS | NOTHING);
    /// A word that is never stored, and so equals none that is loaded.
    pub(crate) const NEVER: Self = Self(2 << LONG_TAG_BITS | NOTHING);

    /// Returns a word that reads as unset, and differs from every earlier word.
    #[inline]
    pub(super) fn token() -> Self {
        Self(next_serial() << LONG_TAG_BITS | NOTHING)
    }

    /// Returns a word that means "in the arc-swap", and differs from every earlier word.
    pub(super) fn shared() -> Self {
        Self(next_serial() << LONG_TAG_BITS | SHARED)
    }

    #[inline]
    pub(super) fn is_shared(self) -> bool {
        self.0 & LONG_TAG_MASK == SHARED
    }

    /// Returns the immediate value that encodes `term` exactly, if there is one.
    #[inline(always)]
    pub(crate) fn from_term(term: &Term) -> Option<Self> {
        // Not `Term::view`, which would encode a string of bytes as UTF-8.
        let (payload, tag) = if let Some(integer) = term.as_integer() {
            return Self::from_integer(integer);
        } else if let Some(float) = term.as_float() {
            (encode_float(float.to_bits())?, FLOAT)
        } else if let Some(atom) = term.as_atom() {
            (atom.short_bits().filter(|bits| bits >> 56 == 0)?, ATOM)
        } else {
            return Some(Self(term.as_var()?.number().checked_mul(1 << LONG_TAG_BITS)? | VAR));
        };
        Some(Self(payload << TAG_BITS | tag))
    }

    #[inline]
    fn from_integer(integer: i64) -> Option<Self> {
        let shifted = integer << TAG_BITS;
        (shifted >> TAG_BITS == integer).then_some(Self(shifted as u64))
    }

    /// Returns the term, if the word is an immediate value that encodes one.
    #[inline(always)]
    pub(crate) fn value(self) -> Option<Term> {
        let payload = self.0 >> TAG_BITS;
        match self.0 & TAG_MASK {
            INTEGER => self.integer().map(Term::from),
            FLOAT => Some(f64::from_bits(decode_float(payload)).into()),
            ATOM => Some(Atom::from_short_bits(payload).into()),
            _ => (self.0 & LONG_TAG_MASK == VAR)
                .then(|| Var::from_number(self.0 >> LONG_TAG_BITS).into()),
        }
    }

    /// Returns the term, if the word is a number or an atom.
    #[inline(always)]
    pub(crate) fn constant(self) -> Option<Term> {
        if self.is_constant() { self.value() } else { None }
    }

    #[inline]
    pub(super) fn is_constant(self) -> bool {
        self.0 & TAG_MASK < OTHER
    }

    #[inline]
    pub(crate) fn integer(self) -> Option<i64> {
        (self.0 & TAG_MASK == INTEGER).then_some(self.0 as i64 >> TAG_BITS)
    }

    /// Returns this integer plus `amount`, if the word is an integer and the sum fits in one.
    #[inline]
    pub(super) fn checked_add(self, amount: i64) -> Option<Self> {
        self.integer()?;
        Some(Self((self.0 as i64).checked_add(Self::from_integer(amount)?.0 as i64)? as u64))
    }
}

/// Returns an unused serial number. At a billion a second, 59 bits last for 18 years. Threads
/// reserve them in blocks, and the first block is left to the constants.
#[inline]
fn next_serial() -> u64 {
    const BLOCK: u64 = 1 << 10;
    static NEXT_BLOCK: AtomicU64 = AtomicU64::new(BLOCK);
    thread_local!(static NEXT: Cell<u64> = const { Cell::new(0) });

    if NEXT.get().is_multiple_of(BLOCK) {
        NEXT.set(NEXT_BLOCK.fetch_add(BLOCK, Relaxed));
    }
    NEXT.replace(NEXT.get() + 1)
}

// A float keeps its sign and fraction, and 8 of its exponent's 11 bits. Those cover 2⁻¹²⁶ to 2¹²⁷,
// and the two exponents of zeros, subnormals, infinities and NaNs.
const FRACTION_BITS: u32 = 52;
const FRACTION_MASK: u64 = (1 << FRACTION_BITS) - 1;
const EXPONENT_OFFSET: u64 = 1023 - 127;

#[inline]
fn encode_float(bits: u64) -> Option<u64> {
    let exponent = match bits >> FRACTION_BITS & 0x7ff {
        common @ 897..=1150 => common - EXPONENT_OFFSET,
        0 => 0,
        0x7ff => 0xff,
        _ => return None,
    };
    Some((bits >> 63 << 8 | exponent) << FRACTION_BITS | bits & FRACTION_MASK)
}

#[inline]
fn decode_float(payload: u64) -> u64 {
    let exponent = match payload >> FRACTION_BITS & 0xff {
        0 => 0,
        0xff => 0x7ff,
        common => common + EXPONENT_OFFSET,
    };
    payload >> 60 << 63 | exponent << FRACTION_BITS | payload & FRACTION_MASK
}
