//! Strings whose characters all fit in a byte.
//!
//! Such a string is stored as those bytes. If they are all ASCII they are also its UTF-8, so it is
//! an ordinary string. Otherwise it is always a [`Latin1String`], whichever constructor made it, so
//! equal strings have the same hash and the same heap size.

use once_cell::race::OnceBox;
use triomphe::ThinArc;

use super::string::{SharedText, hash_text};
use super::{Repr, Term};
use crate::error::{Error, ErrorKind, Result};

/// A string of characters up to 255, at least one of them above 127, in one allocation.
#[derive(Clone)]
pub(super) struct Latin1String(ThinArc<Header, u8>);

struct Header {
    hash: u64,
    /// Encoded at the first request for a `&str`. Threads that race each encode it; none waits.
    utf8: OnceBox<Box<str>>,
}

impl Latin1String {
    /// `bytes` must not be all ASCII.
    #[inline]
    pub(super) fn new(bytes: &[u8]) -> Self {
        let header = Header { hash: hash_text(bytes), utf8: OnceBox::new() };
        Self(ThinArc::from_header_and_slice(header, bytes))
    }

    /// Returns `None` if `text` is ASCII or has a character above 255.
    pub(super) fn from_text(text: &str) -> Option<Self> {
        if text.is_ascii() {
            return None;
        }
        let bytes: Result<Vec<u8>, _> = text.chars().map(u8::try_from).collect();
        Some(Self::new(&bytes.ok()?))
    }

    #[inline]
    pub(super) fn as_bytes(&self) -> &[u8] {
        &self.0.slice
    }

    pub(super) fn chars(&self) -> impl Iterator<Item = char> {
        self.as_bytes().iter().copied().map(char::from)
    }

    #[inline(never)]
    pub(super) fn as_str(&self) -> &str {
        self.0.header.header.utf8.get_or_init(|| Box::new(self.chars().collect()))
    }

    #[inline]
    pub(super) fn hash(&self) -> u64 {
        self.0.header.header.hash
    }

    /// Includes room for the UTF-8, at two bytes a character, whether or not it is encoded yet.
    #[inline]
    pub(super) fn heap_bytes(&self) -> usize {
        2 * size_of::<usize>() + size_of::<Header>() + 3 * self.as_bytes().len()
    }
}

impl PartialEq for Latin1String {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0.ptr() == other.0.ptr()
            || self.hash() == other.hash() && self.as_bytes() == other.as_bytes()
    }
}

impl Term {
    /// Creates a string with one character, from 0 to 255, for each byte.
    ///
    /// It copies `bytes` into one allocation and encodes nothing, so it is the cheap way to use a
    /// packed state as a [`Store`](crate::Store)'s key. [`as_bytes`](Self::as_bytes) borrows the
    /// bytes back. If a byte is above 127, the first [`view`](Self::view) of the string encodes it
    /// as UTF-8, and the string then keeps both forms.
    ///
    /// ```
    /// use nonlogical::Term;
    ///
    /// assert_eq!(Term::bytes(b"ok"), Term::string("ok"));
    /// assert_eq!(Term::bytes(&[0, 200]), Term::string("\0È"));
    /// ```
    pub fn bytes(bytes: &[u8]) -> Self {
        Self::from_repr(if bytes.is_ascii() {
            Repr::String(SharedText::from_utf8(bytes))
        } else {
            Repr::Latin1String(Latin1String::new(bytes))
        })
    }

    /// Returns one byte for each character, without copying, if this is a string whose characters
    /// are all at most 255. This is the inverse of [`bytes`](Self::bytes), and is not UTF-8.
    ///
    /// ```
    /// use nonlogical::Term;
    ///
    /// assert_eq!(Term::string("é!").as_bytes(), Some(&[0xe9, b'!'][..]));
    /// assert_eq!(Term::string("€").as_bytes(), None);
    /// ```
    pub fn as_bytes(&self) -> Option<&[u8]> {
        match self.repr() {
            Repr::Latin1String(string) => Some(string.as_bytes()),
            _ => self.as_utf8_string().filter(|text| text.is_ascii()).map(str::as_bytes),
        }
    }

    /// Returns a copy of [`as_bytes`](Self::as_bytes).
    ///
    /// # Errors
    ///
    /// Error 5 for anything but a string, and 6 for one with a character above 255.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        self.as_bytes().map(<[u8]>::to_vec).ok_or_else(|| match self.as_utf8_string() {
            Some(_) => Error::mismatch(ErrorKind::Range, "a string of characters up to 255", self),
            None => Error::mismatch(ErrorKind::Type, "a string", self),
        })
    }
}
