//! Rewrites the core's error messages, so that they show terms in SWI-Prolog's syntax.

use std::io::Write;

use nonlogical::{Error, Term, View};

use crate::blobs::ForeignBlob;
use crate::converter::Converter;
use crate::error::{CallError, ErrorCause};
use crate::export::export_term;
use crate::ffi::{self, TermRef};
use crate::import::PointerInteger;
use crate::prolog::Frame;
use crate::stored::StoredTerm;

/// The length at which the core's messages truncate a term.
const MAX_TERM_BYTES: usize = 77;
/// A rational with more bits is truncated in any message.
const MAX_RATIONAL_BITS: u64 = 4 * MAX_TERM_BYTES as u64;

/// Returns the message of `error`. Besides its culprit, it may mention the call's `keys`.
pub fn format_message(
    error: &Error,
    keys: impl Iterator<Item = TermRef>,
) -> Result<String, CallError> {
    let (mut message, mut converter) = (error.to_string(), Converter::default());
    replace_leaves(&mut converter, &mut message, error.culprit())?;
    for key in keys {
        if let Some(key) = CallError::skip_unconvertible(converter.import(key))? {
            replace_leaves(&mut converter, &mut message, &key)?;
        }
    }
    Ok(message)
}

/// Replaces, in `text`, each leaf of `term` that Prolog writes differently from the core.
fn replace_leaves(
    converter: &mut Converter,
    text: &mut String,
    term: &Term,
) -> Result<(), CallError> {
    term.fold(|leaf, _| {
        if has_prolog_syntax(leaf)
            && let core_text = leaf.to_string()
            && text.contains(&core_text)
        {
            *text = text.replace(&core_text, &format_leaf(converter, leaf)?);
        }
        Ok(())
    })
}

fn has_prolog_syntax(leaf: &Term) -> bool {
    match leaf.view() {
        View::Rational(value) => {
            value.numerator().bits() + value.denominator().bits() <= MAX_RATIONAL_BITS
        }
        _ => {
            leaf.as_object::<StoredTerm>().is_some()
                || leaf.as_object::<ForeignBlob>().is_some()
                || leaf.as_object::<PointerInteger>().is_some()
        }
    }
}

fn format_leaf(converter: &mut Converter, leaf: &Term) -> Result<String, CallError> {
    let frame = Frame::open()?;
    let text = match export_term(&mut converter.atoms, leaf) {
        Ok(copy) if leaf.as_object::<StoredTerm>().is_some() => format_stored_term(converter, copy),
        Ok(copy) => {
            let prefix =
                if leaf.as_object::<PointerInteger>().is_some() { "the pointer " } else { "" };
            Ok(copy
                .get_text(ffi::CVT_WRITEQ)
                .map_or_else(|| leaf.to_string(), |text| format!("{prefix}{text}")))
        }
        Err(exception) => Err(exception.into()),
    }?;
    frame.discard();
    Ok(text)
}

/// Uses the core's writer, which can stop early. A term with sharing may have an exponential text.
fn format_stored_term(converter: &mut Converter, copy: TermRef) -> Result<String, CallError> {
    let term = match converter.import(copy) {
        Ok(term) => term,
        Err(error) => {
            let ErrorCause::Unconvertible(reason, culprit) = *error.0 else { return Err(error) };
            let prefix = if culprit == copy { "" } else { "a term with " };
            return Ok(format!("{prefix}{}", reason.description()));
        }
    };
    let mut buffer = [0; MAX_TERM_BYTES];
    let mut unused = &mut buffer[..];
    let ellipsis = if write!(unused, "{term}").is_ok() { "" } else { "..." };
    let length = MAX_TERM_BYTES - unused.len();
    let mut text =
        buffer[..length].utf8_chunks().map(|chunk| chunk.valid()).chain([ellipsis]).collect();
    replace_leaves(converter, &mut text, &term)?;
    Ok(text)
}
