//! Terms from and to Prolog text. `docs/syntax.md` describes the syntax and the limits.

mod characters;
mod cursor;
mod lexer;
mod number;
mod operators;
mod output;
mod parser;
mod quoted;
mod writer;

use std::fmt;
use std::str::FromStr;

use super::{HashMap, Term, Var};
use crate::error::{Error, ErrorKind, Result};
use writer::Writer;

/// The maximum length of a text that is parsed, and of one that is written before it is truncated.
const MAX_TEXT_BYTES: usize = 64 << 20;
const MAX_EXCERPT_BYTES: usize = 77;
/// The priority of the right side of `=`.
const BINDING_PRIORITY: u16 = 699;

impl Term {
    /// Returns the start of the term's text, for a message. Its time does not grow with the term.
    pub(crate) fn to_truncated_string(&self) -> String {
        format_term(self, MAX_EXCERPT_BYTES)
    }
}

/// Returns the term in `text`, and its named variables.
pub(crate) fn parse_term(text: &str) -> Result<(Term, HashMap<&str, Var>)> {
    if text.len() > MAX_TEXT_BYTES {
        let length = text.len();
        let message = format!("a text of {length} bytes is past the limit of {MAX_TEXT_BYTES}");
        return Err(Error::new(ErrorKind::Range, length, message));
    }
    parser::parse(text)
}

fn format_term(term: &Term, limit: usize) -> String {
    let mut text = String::new();
    let mut writer = Writer::new(&mut text, limit);
    let outcome = writer.write(term, operators::MAX_PRIORITY);
    writer.output.finish(outcome).expect("a string accepts every write");
    text
}

/// Writes `A = 1, B = f(_1)`, with one numbering of variables across the values.
pub(crate) fn write_bindings(
    out: &mut fmt::Formatter<'_>,
    bindings: &[(String, Term)],
) -> fmt::Result {
    let mut writer = Writer::new(out, MAX_TEXT_BYTES);
    let outcome = bindings.iter().enumerate().try_for_each(|(index, (name, value))| {
        for piece in [if index == 0 { "" } else { ", " }, name, " = "] {
            writer.output.write_plain(piece)?;
        }
        writer.write(value, BINDING_PRIORITY)
    });
    writer.output.finish(outcome)
}

/// Reads one term in ECLiPSe's syntax. The final full stop is optional.
///
/// Text that is not a term is error 114, with its line and column. Text past a size limit, such
/// as 64 MiB in all or 100,000 digits in a number, is error 6.
///
/// ```
/// use nonlogical::Term;
///
/// let term: Term = "route([a, 'B' | Rest], 2 + 3, Rest)".parse()?;
/// assert_eq!(term.to_string(), "route([a,'B'|_1],2+3,_1)");
/// # Ok::<_, nonlogical::Error>(())
/// ```
impl FromStr for Term {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        parse_term(text).map(|(term, _)| term)
    }
}

/// Writes the term on one line, as `writeq/1` does. Text past 64 MiB is truncated with `...`.
impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if out.width().is_some() || out.precision().is_some() {
            return out.pad(&format_term(self, MAX_TEXT_BYTES));
        }
        let mut writer = Writer::new(out, MAX_TEXT_BYTES);
        let outcome = writer.write(self, operators::MAX_PRIORITY);
        writer.output.finish(outcome)
    }
}
