//! Compares a stored value with an argument, for the predicates that take an expected value.
//!
//! The core compares [`StoredTerm`]s by address. So Prolog compares a copy of the stored term with
//! the argument, and the core then gets the stored term itself as the expected value. Owning that
//! term keeps its address from being reused. A large term is copied only if it is likely to match.

use std::slice;

use nonlogical::{Builtin, Engine, Outcome, Term, View};

use crate::analysis::{CYCLES, VARIABLES};
use crate::context::Context;
use crate::converter::Converter;
use crate::error::CallError;
use crate::export::export_term;
use crate::ffi::{self, TermRef};
use crate::predicates::ComparisonPurpose;
use crate::prolog::{Frame, check_exception};
use crate::reader::{Kind, TermReader, read_term};
use crate::stored::StoredTerm;

#[derive(Clone, Copy, PartialEq)]
pub enum Relation {
    Unifiable,
    Identical,
}

/// Returns `true` if a check that copies nothing proves that `value` and `term` lack `relation`.
pub fn is_mismatch(
    converter: &mut Converter,
    value: &Term,
    term: TermRef,
    relation: Relation,
) -> Result<bool, CallError> {
    let kind = term.kind();
    if matches!(kind, Kind::Variable | Kind::Attributed) {
        return Ok(relation == Relation::Identical);
    }
    Ok(match (value.as_object::<StoredTerm>(), value.view()) {
        (Some(StoredTerm { summary, prefix, .. }), _) if relation == Relation::Identical => {
            summary.has_any(VARIABLES)
                || prefix.is_some() && summary.hash != converter.summarize(term)?.hash
        }
        // SAFETY: `cannot_unify` allocates nothing on the stacks.
        (Some(StoredTerm { prefix: Some(prefix), .. }), _) => unsafe {
            read_term!(term, |reader| prefix.cannot_unify(reader, reader.root()))?
        },
        (_, View::Integer(integer)) => matches!(kind, Kind::Integer(other) if other != integer),
        (_, View::BigInteger(_) | View::Rational(_)) => {
            kind != Kind::BigNumber || converter.import(term)? != *value
        }
        (_, View::Compound(pair)) if pair.name().as_str() == "-" && pair.args().len() == 2 => {
            !term.is_pair()
                || is_mismatch(converter, &pair.args()[0], term.get_arg(1)?, relation)?
                || is_mismatch(converter, &pair.args()[1], term.get_arg(2)?, relation)?
        }
        _ => false,
    })
}

/// Calls `builtin` with the Prolog term `expected` as its argument at `index`.
///
/// `args[index]` is the converted `expected`, or else a variable, which matches no stored value.
pub fn call(
    context: &mut Context,
    purpose: ComparisonPurpose,
    builtin: &Builtin,
    args: &[Term],
    index: usize,
    expected: TermRef,
) -> Result<Outcome, CallError> {
    let Context { engine, converter, unbound, .. } = context;
    let call_expecting = |engine: &mut Engine, value: &Term| {
        let mut args = args.to_vec();
        args[index] = value.clone();
        builtin.call(engine, &args)
    };
    let ComparisonPurpose::TestAndSet { getter } = purpose else {
        let first = call_expecting(engine, unbound)?;
        let Some(current) = get_if_identical(converter, &first, expected)? else {
            return Ok(first);
        };
        let next = call_expecting(engine, current)?;
        let is_unchanged = get_if_identical(converter, &next, expected)?.is_some();
        return Ok(if is_unchanged { Outcome::Fail } else { next });
    };
    // The first call also reports any error in the arguments.
    let mut outcome = builtin.call(engine, args)?;
    while outcome == Outcome::Fail {
        let read = getter.call(engine, &[&args[..index], slice::from_ref(unbound)].concat())?;
        let Some(current) = get_if_identical(converter, &read, expected)? else { break };
        outcome = call_expecting(engine, current)?;
    }
    Ok(outcome)
}

/// Returns the value in `outcome` if a copy of it is `==` to `expected`.
fn get_if_identical<'a>(
    converter: &mut Converter,
    outcome: &'a Outcome,
    expected: TermRef,
) -> Result<Option<&'a Term>, CallError> {
    let Outcome::Unify(_, value) = outcome else { return Ok(None) };
    let frame = Frame::open()?;
    let is_identical = !is_mismatch(converter, value, expected, Relation::Identical)? && {
        let copy = export_term(&mut converter.atoms, value)?;
        if StoredTerm::has_any(value, CYCLES) {
            // Two cyclic terms may have no standard order, for which `PL_compare` can raise an
            // exception. `value` is ground here, and ground terms unify only if they are identical.
            expected.is_ground() && copy.unify(expected)?
        } else {
            check_exception(ffi::PL_compare(copy, expected) == 0)?
        }
    };
    frame.discard();
    Ok(is_identical.then_some(value))
}
