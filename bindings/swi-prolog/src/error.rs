//! The errors that end a call.

use std::any::Any;

use nonlogical::Error;

use crate::ffi::{PendingException, TermRef};

/// The reason why a call neither succeeded nor failed. It is boxed to keep a `Result` small.
pub struct CallError(pub Box<ErrorCause>);

pub enum ErrorCause {
    Core(Error),
    /// With the offending subterm.
    Unconvertible(Unconvertible, TermRef),
    Panic(Box<dyn Any + Send>),
    PendingException,
    /// The portable reader has run out of term references, and restarts with more.
    ReaderExhausted,
}

impl CallError {
    #[cold]
    pub fn new(cause: ErrorCause) -> Self {
        Self(Box::new(cause))
    }

    /// Turns the error for an unconvertible term into `None`, and passes on any other.
    pub fn skip_unconvertible<T>(result: Result<T, Self>) -> Result<Option<T>, Self> {
        match result {
            Err(error) if matches!(*error.0, ErrorCause::Unconvertible(..)) => Ok(None),
            result => result.map(Some),
        }
    }
}

/// The terms that the core cannot represent. They can be values, but not keys or names.
#[derive(Clone, Copy)]
pub enum Unconvertible {
    Cyclic,
    Attributed,
    Dict,
    NonUnicodeText,
    NonTextFunctor,
}

impl Unconvertible {
    /// Returns the first argument of the `type_error/2`.
    pub fn expected_type(self) -> &'static str {
        match self {
            Self::Cyclic => "acyclic_term",
            Self::Attributed => "free_of_attvar",
            Self::Dict => "free_of_dict",
            Self::NonUnicodeText => "unicode_text",
            Self::NonTextFunctor => "text_functor",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Cyclic => "a cyclic term",
            Self::Attributed => "an attributed variable",
            Self::Dict => "a dict",
            Self::NonUnicodeText => "text with a surrogate code point",
            Self::NonTextFunctor => "a compound term whose name is not Unicode text",
        }
    }

    pub fn into_error(self, culprit: TermRef) -> CallError {
        CallError::new(ErrorCause::Unconvertible(self, culprit))
    }
}

impl From<Error> for CallError {
    fn from(error: Error) -> Self {
        Self::new(ErrorCause::Core(error))
    }
}

impl From<PendingException> for CallError {
    fn from(_: PendingException) -> Self {
        Self::new(ErrorCause::PendingException)
    }
}
