//! What a numeric array's word holds: its elements, or a forwarding pointer.

use std::ops::Range;

use crate::limits::BYTES_PER_WORD;

/// The first of the words that are forwarding pointers, far from every round number.
const FIRST_POINTER: u64 = 0x9d30_6b54_0000_0000;
const NUMBER_BITS: u32 = 33;
/// The number of forwarding pointers of each kind.
pub(super) const POINTER_COUNT: u64 = 1 << NUMBER_BITS;
/// The pointer to a block's counter with serial number 0.
pub(super) const FIRST_COUNTER: u64 = FIRST_POINTER;
/// The pointer to the escape slots with index 0.
pub(super) const FIRST_ESCAPE: u64 = FIRST_POINTER + POINTER_COUNT;

#[inline(always)]
pub(super) fn is_forwarding_pointer(word: u64) -> bool {
    word >> (NUMBER_BITS + 1) == FIRST_POINTER >> (NUMBER_BITS + 1)
}

#[inline(always)]
pub(super) fn is_counter_pointer(word: u64) -> bool {
    word >> NUMBER_BITS == FIRST_COUNTER >> NUMBER_BITS
}

/// The element type. A word holds one integer, one float's bits or [`BYTES_PER_WORD`] bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Integers,
    Floats,
    Bytes,
}

impl Layout {
    #[inline(always)]
    pub(super) fn elements_per_word(self) -> usize {
        if self == Self::Bytes { BYTES_PER_WORD } else { 1 }
    }

    /// Returns the indices of the elements that share a word with the one at `index`.
    pub(super) fn get_word_indices(self, index: usize) -> Range<usize> {
        let first = index - index % self.elements_per_word();
        first..first + self.elements_per_word()
    }

    /// Returns the element at `index` from its `word`.
    #[inline(always)]
    pub(super) fn extract(self, word: u64, index: usize) -> i64 {
        match self {
            Self::Bytes => (word >> (8 * (index % BYTES_PER_WORD)) & 0xff) as i64,
            _ => word as i64,
        }
    }

    /// Returns `word` with `value` as the element at `index`.
    #[inline(always)]
    pub(super) fn insert(self, word: u64, index: usize, value: i64) -> u64 {
        let shift = 8 * (index % BYTES_PER_WORD);
        match self {
            Self::Bytes => word & !(0xff << shift) | (value as u64 & 0xff) << shift,
            _ => value as u64,
        }
    }
}
