//! Checks that several built-ins make on their arguments.

use std::time::Duration;

use crate::error::{Error, ErrorKind, Expected, Result};
use crate::term::{Atom, Term, View};

/// Checks that `output`, which is to receive a new handle, is unbound.
pub(super) fn check_unbound(output: &Term) -> Result<()> {
    match output.as_var() {
        Some(_) => Ok(()),
        None => Err(Error::expected(Expected::Var, "an unbound variable for the handle", output)),
    }
}

pub(super) fn check_list_or_unbound(output: &Term) -> Result<()> {
    if output.as_var().is_some() || output.as_cons().is_some() || *output == Term::nil() {
        return Ok(());
    }
    Err(Error::expected(Expected::List, "a list or an unbound variable", output))
}

pub(super) fn check_integer_or_unbound(output: &Term) -> Result<()> {
    match output.view() {
        View::Var(_) | View::Integer(_) | View::BigInteger(_) => Ok(()),
        _ => Err(Error::expected(Expected::Integer, "an integer or an unbound variable", output)),
    }
}

/// Parses `name/arity`, or an atom for arity 0.
pub(super) fn parse_indicator(term: &Term) -> Result<(Atom, usize)> {
    let (name, arity) = match term.functor() {
        Some((name, [])) if term.as_atom().is_some() => return Ok((name.clone(), 0)),
        Some((slash, [name, arity])) if slash.as_str() == "/" => (Atom::try_from(name)?, arity),
        _ => return Err(Error::expected(Expected::Indicator, "an atom or Name/Arity", term)),
    };
    match arity.view() {
        View::Integer(_) | View::BigInteger(_) => {
            Ok((name, parse_size(arity, "an arity of 0 or more")?))
        }
        _ => Err(Error::expected(Expected::Integer, "an integer arity", arity)),
    }
}

/// Parses a non-negative integer. Any other term is the error that arithmetic would raise.
pub(super) fn parse_size(term: &Term, expected: &str) -> Result<usize> {
    let size = term.as_integer().and_then(|size| usize::try_from(size).ok());
    size.ok_or_else(|| {
        Error::mismatch(Error::arithmetic_kind(term), expected, term).expecting(Expected::Integer)
    })
}

/// Maps error 45, for an unknown name, to `None`.
pub(super) fn none_if_undeclared<T>(found: Result<T>) -> Result<Option<T>> {
    match found {
        Err(error) if error.kind() == ErrorKind::NoSuchName => Ok(None),
        found => found.map(Some),
    }
}

/// Returns `term` if it is an atom or a compound term, whose functor is a name.
pub(super) fn check_name(term: &Term) -> Result<&Term> {
    term.functor()
        .map(|_| term)
        .ok_or_else(|| Error::expected(Expected::Callable, "an atom or a compound term", term))
}

/// Parses seconds or `block`. Returns `None`, for no timeout, also if the seconds overflow a `Duration`.
pub(super) fn parse_timeout(term: &Term) -> Result<Option<Duration>> {
    let expected = "0 or more seconds, or block";
    match term.to_float() {
        Some(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds.abs()).ok()),
        Some(_) => Err(Error::mismatch(ErrorKind::Range, expected, term)),
        None if *term == Term::atom("block") => Ok(None),
        None => Err(Error::expected(Expected::Number, expected, term)),
    }
}
