//! The UTF-8 text of a string or a long atom.

use std::cmp::Ordering;
use std::hash::BuildHasher;
use std::ops::Deref;

use arcstr::ArcStr;

use super::footprint::shared_size;
use super::{Hashed, Latin1String, Repr, Seeded, Term};

const HASH_BYTES: usize = size_of::<u64>();
const ASCII_MASK: u64 = u64::from_ne_bytes([0x7f; HASH_BYTES]);

/// A longer string stays in its caller's box, since a copy would briefly double its memory.
const MAX_COPIED_BYTES: usize = 256;

#[inline]
pub(super) fn hash_text(text: &[u8]) -> u64 {
    Seeded::default().hash_one(text) & ASCII_MASK
}

/// Shared text, in one allocation with its hash, which follows it as 8 ASCII characters.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct SharedText(ArcStr);

impl SharedText {
    pub(super) fn new(text: &str) -> Self {
        Self::from_utf8(text.as_bytes())
    }

    /// Panics if `text` is not UTF-8.
    pub(super) fn from_utf8(text: &[u8]) -> Self {
        let text_and_hash = ArcStr::init_with(text.len() + HASH_BYTES, |buffer| {
            let (text_bytes, hash_bytes) = buffer.split_at_mut(text.len());
            text_bytes.copy_from_slice(text);
            hash_bytes.copy_from_slice(&hash_text(text).to_ne_bytes());
        });
        Self(text_and_hash.expect("`text` is UTF-8 and the hash is ASCII"))
    }

    #[inline]
    pub(super) fn hash(&self) -> u64 {
        u64::from_ne_bytes(*self.0.as_bytes().last_chunk().expect("the hash follows the text"))
    }

    #[inline]
    pub(super) fn address(&self) -> usize {
        self.0.as_ptr().addr()
    }

    #[inline]
    pub(super) fn heap_bytes(&self) -> usize {
        Self::heap_bytes_for(self.0.len() - HASH_BYTES)
    }

    #[inline]
    pub(super) fn heap_bytes_for(len: usize) -> usize {
        shared_size::<()>() + len + HASH_BYTES
    }
}

impl Deref for SharedText {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        &self.0[..self.0.len() - HASH_BYTES]
    }
}

impl Term {
    /// Creates a string.
    pub fn string(text: impl Into<Box<str>>) -> Self {
        let text = text.into();
        Self::from_repr(match Latin1String::from_text(&text) {
            Some(string) => Repr::Latin1String(string),
            None if text.len() <= MAX_COPIED_BYTES => Repr::String(SharedText::new(&text)),
            None => Repr::BoxedString(Hashed::with_hash(hash_text(text.as_bytes()), text)),
        })
    }

    /// Returns the text of a string that is stored as UTF-8.
    #[inline]
    pub(super) fn as_utf8_string(&self) -> Option<&str> {
        match self.repr() {
            Repr::String(text) => Some(text),
            Repr::BoxedString(text) => Some(text),
            _ => None,
        }
    }

    /// Compares two strings by code point, without encoding either. Returns `None` for other terms.
    pub(super) fn compare_strings(&self, other: &Self) -> Option<Ordering> {
        Some(match (self.repr(), other.repr()) {
            (Repr::Latin1String(left), Repr::Latin1String(right)) => {
                left.as_bytes().cmp(right.as_bytes())
            }
            (Repr::Latin1String(left), _) => left.chars().cmp(other.as_utf8_string()?.chars()),
            (_, Repr::Latin1String(_)) => other.compare_strings(self)?.reverse(),
            _ => self.as_utf8_string()?.cmp(other.as_utf8_string()?),
        })
    }
}
