//! Ensures that the stacks can hold a result before the core removes it from its object.
//!
//! Each term that the core passes to the capacity check is copied onto the front of a list. Either
//! that overflows the stacks while nothing has changed, or there is enough space. Usually the list
//! or its head is then the result. Otherwise it is discarded, which leaves the stacks large enough
//! for the real result.

use nonlogical::{Builtin, Outcome, Term};

use crate::context::Context;
use crate::converter::{Converter, Copies};
use crate::error::CallError;
use crate::export::export_term;
use crate::ffi::{self, PendingException, TermRef};
use crate::prolog::{Frame, TermRefs, get_nil};

struct StackReservation {
    frame: Frame,
    /// The terms that were copied, oldest first.
    terms: Vec<Term>,
    list: TermRef,
    head: TermRef,
}

/// Calls `builtin` with `args`, the converted `arg_refs`.
///
/// `pattern` is the output argument, unless that is a variable without attributes.
#[inline(always)]
pub fn call(
    context: &mut Context,
    builtin: &Builtin,
    args: &[Term],
    arg_refs: TermRefs,
    pattern: Option<TermRef>,
) -> Result<Outcome, CallError> {
    let Context { engine, converter, .. } = context;
    let (mut reservation, mut error) = (None, None);
    let outcome = builtin.call_with_room(engine, args, &mut |term| {
        if error.is_none() {
            error = reserve_stack_space(converter, &mut reservation, term, pattern).err();
        }
        error.is_none()
    });
    match (error, reservation) {
        (Some(error), _) => Err(error),
        (None, None) => Ok(outcome?),
        (None, Some(reservation)) => Ok(reservation.finish(outcome?, arg_refs, pattern)?),
    }
}

fn reserve_stack_space(
    converter: &mut Converter,
    reservation: &mut Option<StackReservation>,
    term: &Term,
    pattern: Option<TermRef>,
) -> Result<(), CallError> {
    let StackReservation { terms, list, head, .. } = match reservation {
        Some(reservation) => reservation,
        None => reservation.insert(StackReservation::new(converter, pattern)?),
    };
    let tail = *list;
    (*head, *list) = (export_term(&mut converter.atoms, term)?, TermRef::new()?);
    ffi::PL_cons_list(*list, *head, tail).check()?;
    terms.push(term.clone());
    if pattern.is_some() { reserve_trail_space(converter, *head) } else { Ok(()) }
}

impl StackReservation {
    fn new(converter: &mut Converter, pattern: Option<TermRef>) -> Result<Self, CallError> {
        let (frame, list) = (Frame::open()?, TermRef::new()?);
        ffi::PL_put_atom(list, get_nil());
        pattern.map_or(Ok(()), |pattern| reserve_trail_space(converter, pattern))?;
        Ok(Self { frame, terms: Vec::new(), list, head: list })
    }

    fn finish(
        self,
        outcome: Outcome,
        arg_refs: TermRefs,
        pattern: Option<TermRef>,
    ) -> Result<Outcome, PendingException> {
        if let (Outcome::Unify(index, result), None) = (&outcome, pattern)
            && let Some(copy) = self.find_copy(result)
        {
            let is_unified = arg_refs.get(*index).unify(copy)?;
            return Ok(if is_unified { Outcome::Succeed } else { Outcome::Fail });
        }
        self.frame.discard();
        Ok(outcome)
    }

    /// Returns the head or the list, if it is a copy of `result`.
    fn find_copy(&self, result: &Term) -> Option<TermRef> {
        if self.terms.last() == Some(result) {
            return Some(self.head);
        }
        let rest = self.terms.iter().rev().try_fold(result, |rest, term| {
            rest.as_cons().filter(|(head, _)| *head == term).map(|(_, tail)| tail)
        })?;
        (*rest == Term::nil()).then_some(self.list)
    }
}

/// Binds the variables of `term`, which uses as much of the trail as any unification with it can.
fn reserve_trail_space(converter: &mut Converter, term: TermRef) -> Result<(), CallError> {
    if !term.is_ground() {
        let copy = converter.import_value(term, Copies::One)?;
        term.unify(export_term(&mut converter.atoms, &copy)?)?;
    }
    Ok(())
}
