//! Raises errors as `error(Formal, context(Name/Arity, eclipse(Number, Message)))`.

use nonlogical::{Error, ErrorKind, Expected, Term, View};

use crate::atoms::AtomCache;
use crate::blobs;
use crate::error::{CallError, ErrorCause, Unconvertible};
use crate::export::export_term;
use crate::ffi::{self, PendingException, TermRef};
use crate::messages::format_message;
use crate::predicates::{Body, Predicate, Role};
use crate::prolog::TermRefs;

/// Leaves an exception pending: that for `error`, or the stack overflow that building it caused.
#[cold]
pub fn raise(predicate: &Predicate, args: TermRefs, error: CallError) {
    if let Ok(exception) = to_exception(predicate, args, error) {
        ffi::PL_raise_exception(exception);
    }
}

fn to_exception(
    predicate: &Predicate,
    args: TermRefs,
    error: CallError,
) -> Result<TermRef, PendingException> {
    match *error.0 {
        ErrorCause::PendingException => Err(PendingException),
        ErrorCause::Core(error) if is_about_saved_handle(&error) => {
            let kind = get_object_kind(predicate);
            let formal = Term::compound("existence_error", [&kind.into(), error.culprit()]);
            let message = format!("the {kind} was not saved with the program");
            build_exception(predicate, formal, make_details(ErrorKind::StaleHandle, message))
        }
        ErrorCause::Core(error) => {
            let is_key =
                |&index: &usize| matches!(predicate.roles[index], Role::Key | Role::Element(_));
            let keys = (0..args.len()).filter(is_key).map(|index| args.get(index));
            let message = format_message(&error, keys).unwrap_or_else(|_stack_overflow| {
                ffi::PL_clear_exception();
                error.to_string()
            });
            build_exception(
                predicate,
                make_formal(predicate, &error),
                make_details(error.kind(), message),
            )
        }
        ErrorCause::Unconvertible(reason, culprit) => build_type_error(predicate, reason, culprit),
        ErrorCause::Panic(payload) => {
            let text = payload.downcast_ref::<String>().map(String::as_str);
            let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("panic");
            build_exception(predicate, Term::compound("system_error", [text]), Term::var())
        }
        ErrorCause::ReaderExhausted => unreachable!("`PortableReader::run` handles this error"),
    }
}

fn make_details(kind: ErrorKind, message: String) -> Term {
    Term::compound("eclipse", [(kind as u32).into(), Term::string(message)])
}

fn build_exception(
    predicate: &Predicate,
    formal: Term,
    details: Term,
) -> Result<TermRef, PendingException> {
    let arity =
        if let Body::Record(builtin) = predicate.body { builtin.arity() } else { predicate.arity };
    let indicator = Term::compound("/", [Term::atom(predicate.name), arity.into()]);
    let context = Term::compound("context", [indicator, details]);
    export_term(&mut AtomCache::default(), &Term::compound("error", [formal, context]))
}

/// The core cannot represent `culprit`, so it is unified into the exception afterwards.
fn build_type_error(
    predicate: &Predicate,
    reason: Unconvertible,
    culprit: TermRef,
) -> Result<TermRef, PendingException> {
    let formal = Term::compound("type_error", [reason.expected_type().into(), Term::var()]);
    let message =
        format!("{} is not allowed in a store key, a name or a number", reason.description());
    let exception = build_exception(predicate, formal, make_details(ErrorKind::Type, message))?;
    exception.get_arg(1)?.get_arg(2)?.unify(culprit).map(|_| exception)
}

fn make_formal(predicate: &Predicate, error: &Error) -> Term {
    let culprit = error.culprit();
    let (class, detail) = match error.kind() {
        ErrorKind::Instantiation => return "instantiation_error".into(),
        ErrorKind::Type | ErrorKind::NumberExpected => match error.expected_type() {
            Some(Expected::Var) => return Term::compound("uninstantiation_error", [culprit]),
            expected => ("type_error", to_iso_type(expected)),
        },
        ErrorKind::StaleHandle => match culprit.view() {
            View::Handle(handle) => ("existence_error", handle.kind()),
            _ => ("existence_error", get_object_kind(predicate)),
        },
        ErrorKind::NoSuchArray if culprit.as_atom().is_some() => ("existence_error", "variable"),
        ErrorKind::NoSuchArray => ("existence_error", "array"),
        ErrorKind::NoSuchName => ("existence_error", get_object_kind(predicate)),
        _ => ("domain_error", "in_range"),
    };
    Term::compound(class, [&detail.into(), culprit])
}

/// A saved handle is an atom, which the core reports as an unknown name or as not a handle.
fn is_about_saved_handle(error: &Error) -> bool {
    let expected_handle = matches!(error.expected_type(), Some(Expected::Handle(_)));
    (expected_handle || error.kind() == ErrorKind::NoSuchName)
        && blobs::is_saved_handle(error.culprit())
}

fn get_object_kind(predicate: &Predicate) -> &'static str {
    if matches!(predicate.body, Body::Record(_)) {
        return "record";
    }
    let name = if predicate.name.starts_with('x') { "shelf" } else { predicate.name };
    ["shelf", "store", "bag"].into_iter().find(|kind| name.starts_with(kind)).unwrap_or("reference")
}

fn to_iso_type(expected: Option<Expected>) -> &'static str {
    match expected {
        Some(Expected::Atom) => "atom",
        Some(Expected::Number) => "number",
        Some(Expected::Integer) => "integer",
        Some(Expected::Float) => "float",
        Some(Expected::Compound) => "compound",
        Some(Expected::Callable) => "callable",
        Some(Expected::List) => "list",
        Some(Expected::Pair) => "pair",
        Some(Expected::Indicator) => "predicate_indicator",
        Some(Expected::Handle(kind)) => kind,
        _ => "valid_argument",
    }
}
