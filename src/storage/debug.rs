//! `{:?}` of the objects: their contents, as for std's atomics.
//!
//! A handle inside a term is written as its kind and address, never by its contents, so the output for
//! an object that contains itself is finite. Long terms and long lists of terms are truncated.

use std::fmt::{self, Debug, Formatter};

use super::{Array, Bag, Element, Record, RecordEntry, Shelf, Store, Variable};
use crate::error::Result;
use crate::term::{Term, Variables};

const MAX_SHOWN: usize = 32;
/// A shelf, a bag or a store can only be read whole. One with more terms shows just their number.
const MAX_READ: usize = 100_000;

/// Returns a value whose `Debug` writes `text` without quotes.
fn unquote(text: String) -> impl Debug {
    fmt::from_fn(move |out| out.write_str(&text))
}

/// Returns a list of an object's first `items`, followed by `len` if the object has more.
fn make_excerpt(items: Vec<String>, len: usize) -> impl Debug {
    let rest = (len > items.len()).then(|| format!(".. {len} in all"));
    Vec::from_iter(items.into_iter().chain(rest).map(unquote))
}

/// Returns an excerpt of what `read` returns. Skips the read if `len` exceeds [`MAX_READ`].
fn read_excerpt<T>(
    len: usize,
    read: impl FnOnce() -> Result<Vec<T>>,
    format: impl Fn(&T) -> String,
) -> Result<impl Debug> {
    if len > MAX_READ {
        return Ok(make_excerpt(Vec::new(), len));
    }
    read().map(|all| make_excerpt(all.iter().take(MAX_SHOWN).map(format).collect(), all.len()))
}

/// Writes `name(contents)`, or the error instead of the contents if the object is destroyed.
fn write_object(out: &mut Formatter<'_>, name: &str, contents: Result<impl Debug>) -> fmt::Result {
    match contents {
        Ok(contents) => out.debug_tuple(name).field(&contents).finish(),
        Err(error) => write!(out, "{name}(<{error}>)"),
    }
}

/// Writes `Variable(3)`.
impl Debug for Variable {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write_object(out, "Variable", self.read(Term::to_truncated_string).map(unquote))
    }
}

/// Writes `Array[2, 2]([0, 0, 7, 0])`, with the first 32 elements in row-major order.
impl<T: Element> Debug for Array<T> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let sizes = self.dimensions();
        let len: usize = sizes.iter().product();
        let get_element = |index| self.0.element_ref(index).get(Variables::Fresh);
        let format = |index| Ok(get_element(index)?.to_truncated_string());
        let shown = (0..len.min(MAX_SHOWN)).map(format).collect::<Result<_>>();
        write_object(out, &format!("Array{sizes:?}"), shown.map(|shown| make_excerpt(shown, len)))
    }
}

/// Writes `Shelf([0, none])`, with the first 32 slots.
impl Debug for Shelf {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let get_slots = || Ok(self.get_all()?.args().to_vec());
        let read = |size| read_excerpt(size, get_slots, Term::to_truncated_string);
        write_object(out, "Shelf", self.size().and_then(read))
    }
}

/// Writes `Bag([a, b])`, with the first 32 terms.
impl Debug for Bag {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let read = |count| read_excerpt(count, || self.retrieve(), Term::to_truncated_string);
        write_object(out, "Bag", self.count().and_then(read))
    }
}

/// Writes `Store([a: 1, b: 2])`, with the first 32 keys in the standard order.
impl Debug for Store {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let pair = |(key, value): &(Term, Term)| {
            key.to_truncated_string() + ": " + &value.to_truncated_string()
        };
        write_object(out, "Store", read_excerpt(self.count(), || Ok(self.entries()), pair))
    }
}

/// Writes `Record([a, b])`, with the first 32 entries.
impl Debug for Record {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let terms = self.iter();
        let len = terms.len();
        let shown = terms.take(MAX_SHOWN).map(|term| term.to_truncated_string()).collect();
        write_object(out, "Record", Ok(make_excerpt(shown, len)))
    }
}

/// Writes `RecordEntry(a)`.
impl Debug for RecordEntry {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write_object(out, "RecordEntry", Ok(unquote(self.term().to_truncated_string())))
    }
}
