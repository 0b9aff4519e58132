//! The one error type.

use std::fmt;

use crate::term::{Term, View};

/// The result of an operation that can raise an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The kind of an [`Error`]. Each kind has ECLiPSe's error number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// 4: an argument is a variable, or contains one where none may be.
    Instantiation = 4,
    /// 5: an argument or a stored value has the wrong type.
    Type = 5,
    /// 6: an index, a size or a result is out of range.
    Range = 6,
    /// 24: a number was expected.
    NumberExpected = 24,
    /// 40: the shelf or bag was abolished.
    StaleHandle = 40,
    /// 41: the variable or array does not exist.
    NoSuchArray = 41,
    /// 42: a declaration replaced an array. Only a warning: see
    /// [`Engine::take_warnings`](crate::Engine::take_warnings).
    Redeclared = 42,
    /// 45: no shelf, store, record or reference has that name.
    NoSuchName = 45,
    /// 68: a query calls a goal that is not built in.
    UnknownGoal = 68,
    /// 114: the text is not a term.
    Syntax = 114,
}

/// The type that a culprit should have had. See [`Error::expected_type`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Expected {
    /// An unbound variable.
    Var,
    /// An atom.
    Atom,
    /// Any number.
    Number,
    /// An integer.
    Integer,
    /// A float.
    Float,
    /// A compound term.
    Compound,
    /// An atom or a compound term.
    Callable,
    /// A list.
    List,
    /// `Key-Value`.
    Pair,
    /// `Name/Arity`.
    Indicator,
    /// A handle of this [kind](crate::Handle::kind), such as `"shelf"`.
    Handle(&'static str),
}

/// The reason that an operation failed. The operation changed nothing.
///
/// `Display` writes a plain message, such as `index 9 of a/1 is out of range 0..=8`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    /// First, since `Debug` is what `unwrap` and a failing `main` print.
    message: String,
    kind: ErrorKind,
    expected: Option<Expected>,
    culprit: Term,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, culprit: impl Into<Term>, message: String) -> Self {
        let culprit = culprit.into();
        Self(Box::new(Details { kind, expected: None, culprit, message }))
    }

    /// Sets the expected type, which is reported only for error 5.
    #[cold]
    pub(crate) fn expecting(mut self, expected: impl Into<Option<Expected>>) -> Self {
        self.0.expected = expected.into();
        self
    }

    /// Returns the error for a `culprit` that does not match a `description` such as "an atom".
    #[cold]
    pub(crate) fn mismatch(kind: ErrorKind, description: &str, culprit: &Term) -> Self {
        let message = if culprit.as_var().is_some() {
            format!("expected {description}, found an unbound variable")
        } else {
            format!("expected {description}, found {}", culprit.to_truncated_string())
        };
        Self::new(kind, culprit, message)
    }

    /// Returns the usual mismatch: error 4 for a variable and error 5 for anything else.
    #[cold]
    pub(crate) fn expected(
        expected: impl Into<Option<Expected>>,
        description: &str,
        culprit: &Term,
    ) -> Self {
        let kind = match culprit.as_var() {
            Some(_) => ErrorKind::Instantiation,
            None => ErrorKind::Type,
        };
        Self::mismatch(kind, description, culprit).expecting(expected)
    }

    /// Returns the error for a `result` that the host's capacity check rejected.
    #[cold]
    pub(crate) fn no_space(result: impl Into<Term>) -> Self {
        let result = result.into();
        let message = format!(
            "the capacity check rejected {}; nothing was removed",
            result.to_truncated_string()
        );
        Self::new(ErrorKind::Range, result, message)
    }

    /// Returns the kind of an arithmetic error about `culprit`, which is not a 64-bit integer.
    pub(crate) fn arithmetic_kind(culprit: &Term) -> ErrorKind {
        match culprit.view() {
            View::Var(_) => ErrorKind::Instantiation,
            View::Integer(_) | View::BigInteger(_) => ErrorKind::Range,
            View::Float(_) | View::Rational(_) => ErrorKind::Type,
            _ => ErrorKind::NumberExpected,
        }
    }

    /// Returns the kind of error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Returns ECLiPSe's error code.
    pub fn number(&self) -> u32 {
        self.0.kind as u32
    }

    /// Returns the type that the culprit should have had, for a host that raises ISO's `type_error/2`.
    ///
    /// Only errors 5 and 24 have one. It is `None` too if no [`Expected`] describes the expected
    /// term, such as a declaration or a struct's field.
    pub fn expected_type(&self) -> Option<Expected> {
        match self.0.kind {
            ErrorKind::Type => self.0.expected,
            ErrorKind::NumberExpected => Some(Expected::Number),
            _ => None,
        }
    }

    /// Returns the term that caused the error, which ISO Prolog calls the culprit.
    pub fn culprit(&self) -> &Term {
        &self.0.culprit
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}
