//! One call of a predicate: converts its arguments, calls the core, and unifies the result.

use std::mem::MaybeUninit;
use std::vec;

use nonlogical::{Outcome, RecordEntries, RecordOutcome, Term, View};

use crate::arguments::Arguments;
use crate::comparison::{self, Relation, is_mismatch};
use crate::context::Context;
use crate::error::{CallError, Unconvertible};
use crate::export::export_term;
use crate::ffi::{self, Symbol, TermRef};
use crate::predicates::{Body, MAX_ARITY, Predicate, Role};
use crate::prolog::{Frame, PrologPredicate, TermRefs, get_calling_module, get_nil};
use crate::reader::Kind;
use crate::{blobs, elements, records, references, stack_reservation};

/// The remaining solutions of a nondeterministic call.
pub enum Solutions {
    Rows(vec::IntoIter<Vec<Term>>),
    Entries(RecordEntries),
}

impl Solutions {
    pub fn is_empty(&self) -> bool {
        match self {
            Self::Rows(rows) => rows.len() == 0,
            Self::Entries(entries) => entries.len() == 0,
        }
    }
}

/// What remains to be done after a call.
pub enum Continuation {
    /// Succeed if `true`, and otherwise fail.
    Return(bool),
    /// Call this predicate with the same arguments.
    Delegate(&'static PrologPredicate),
    Enumerate(Box<Solutions>),
}

#[inline(always)]
pub fn call_predicate(
    context: &mut Context,
    predicate: &'static Predicate,
    args: TermRefs,
) -> Result<Continuation, CallError> {
    if let Some(system_predicate) = &predicate.system_predicate
        && let Kind::Symbol(reference) = args.get(predicate.arity - 1).kind()
        && blobs::is_database_reference(reference)
    {
        return Ok(Continuation::Delegate(system_predicate));
    }
    let mut slots = [const { MaybeUninit::uninit() }; MAX_ARITY];
    let mut converted = Arguments::new(&mut slots);
    let mut module = predicate.takes_name.then(get_calling_module);
    converted.push(context, args.get(0), predicate.roles[0], module.as_mut())?;
    if let Some(module) = module.filter(|&module| Some(module) != context.module) {
        set_module(context, module)?;
    }
    // A reference stores no copy, so the other arguments are not converted.
    if let (Body::Builtin(_), Some(fallback)) = (predicate.body, &predicate.fallback)
        && !converted.has_indices
        && references::is_reference(&mut context.engine, &converted.terms()[0])
    {
        return Ok(Continuation::Delegate(fallback));
    }
    let (mut expected, mut pattern, mut may_wait) = (None, None, false);
    for index in 1..predicate.arity {
        let role = match converted.terms() {
            [_, slot] if predicate.takes_slots && slot.as_integer() == Some(0) => Role::Slots,
            _ => predicate.roles[index],
        };
        converted.push(context, args.get(index), role, None)?;
        match (role, converted.terms()[index].view()) {
            (Role::Expected(purpose), View::Var(_) | View::Compound(_)) => {
                expected = Some((purpose, index))
            }
            (Role::Output, _) if !converted.is_unbound_output(index) => {
                pattern = Some(args.get(index))
            }
            (Role::Timeout, _) => may_wait = converted.clear_timeout(index),
            _ => {}
        }
    }
    let terms = converted.terms();
    let outcome = match (predicate.body, predicate.roles[0], expected) {
        (_, Role::Element(operation), _) if converted.has_indices => {
            elements::call(&mut context.engine, operation, &context.indices, terms)?
        }
        _ if let Some(operation) = predicate.slot_operation
            && let Some(outcome) =
                elements::try_call_on_slot(&mut context.engine, operation, terms) =>
        {
            outcome?
        }
        (Body::Builtin(builtin), _, None) => {
            stack_reservation::call(context, builtin, &terms[..builtin.arity()], args, pattern)?
        }
        (Body::Builtin(builtin), _, Some((purpose, index))) => {
            comparison::call(context, purpose, builtin, terms, index, args.get(index))?
        }
        (Body::Record(builtin), ..) => match records::call(context, builtin, terms, args)? {
            Some(RecordOutcome::Entries(entries)) => {
                return Ok(Continuation::Enumerate(Box::new(Solutions::Entries(entries))));
            }
            Some(RecordOutcome::Plain(outcome))
                if !(may_wait && matches!(outcome, Outcome::Fail)) =>
            {
                outcome
            }
            _ => {
                let fallback = predicate.fallback.as_ref();
                return Ok(Continuation::Delegate(
                    fallback.expect("a search or a wait has a fallback"),
                ));
            }
        },
        (Body::Internal(function), ..) => function(&mut context.engine, terms)?,
    };
    Ok(match outcome {
        Outcome::Fail => Continuation::Return(false),
        Outcome::Succeed => Continuation::Return(true),
        Outcome::Unify(index, value) => {
            let is_unbound = converted.is_unbound_output(index);
            Continuation::Return(unify_result(context, args.get(index), is_unbound, &value)?)
        }
        Outcome::Solutions(rows) => {
            Continuation::Enumerate(Box::new(Solutions::Rows(rows.into_iter())))
        }
    })
}

#[inline(never)]
fn set_module(context: &mut Context, module: Symbol) -> Result<(), CallError> {
    let scratch = TermRef::new()?;
    let name = context.converter.atoms.import(module, scratch);
    context
        .engine
        .set_module(name.ok_or_else(|| Unconvertible::NonUnicodeText.into_error(scratch))?);
    context.module = Some(module);
    Ok(())
}

#[inline(always)]
fn unify_result(
    context: &mut Context,
    arg: TermRef,
    is_unbound: bool,
    value: &Term,
) -> Result<bool, CallError> {
    let converter = &mut context.converter;
    Ok(match value.view() {
        View::Integer(integer) if is_unbound => {
            ffi::PL_unify_int64(arg, integer).check().map(|()| true)?
        }
        View::Atom(atom) if is_unbound => {
            ffi::PL_unify_atom(arg, converter.atoms.export(atom)).check().map(|()| true)?
        }
        _ if !is_unbound && is_mismatch(converter, value, arg, Relation::Unifiable)? => false,
        _ => arg.unify(export_term(&mut converter.atoms, value)?)?,
    })
}

/// Unifies `args` with the next matching solution. Returns `false` if there is none.
pub fn find_next_solution(
    context: &mut Context,
    solutions: &mut Solutions,
    args: TermRefs,
) -> Result<bool, CallError> {
    while !solutions.is_empty() {
        let frame = Frame::open()?;
        if unify_next(context, solutions, args)? {
            return Ok(true);
        }
        frame.discard();
    }
    Ok(false)
}

fn unify_next(
    context: &mut Context,
    solutions: &mut Solutions,
    args: TermRefs,
) -> Result<bool, CallError> {
    match solutions {
        Solutions::Rows(rows) => {
            let row = rows.next().expect("`solutions` is not empty");
            let name = args.get(0).strip_module(&mut get_nil())?;
            row.iter().enumerate().try_fold(true, |is_unified, (index, value)| {
                let arg = if index == 0 { name } else { args.get(index) };
                Ok(is_unified && unify_result(context, arg, false, value)?)
            })
        }
        Solutions::Entries(entries) => {
            let entry = entries.next().expect("`solutions` is not empty");
            Ok(unify_result(context, args.get(1), false, &entry.term())?
                && (args.len() == 2 || unify_result(context, args.get(2), false, &entry.into())?))
        }
    }
}
