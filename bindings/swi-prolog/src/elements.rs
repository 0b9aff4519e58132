//! Calls on an array element or a shelf's slot by name and indices, without building a term.

use nonlogical::{Engine, Outcome, Result, Term};

use crate::atoms::AtomCache;
use crate::ffi::{self, PendingException, Symbol, TermRef};
use crate::predicates::{ElementOperation, SlotOperation};
use crate::reader::Kind;

/// Parses the compound `term` as an array element: returns its name, and fills `indices`.
///
/// A `Module:` prefix goes to `module`. Returns `None` unless every argument is a valid `usize`; the
/// general path then reports the error.
#[inline(always)]
pub fn parse<'a>(
    atoms: &'a mut AtomCache,
    term: TermRef,
    indices: &mut Vec<usize>,
    module: &mut Symbol,
) -> Result<Option<&'a Term>, PendingException> {
    let scratch = TermRef::new()?;
    let name = match read_indices(term, indices, scratch) {
        Some(name) => Some(name),
        None => read_qualified_indices(term, indices, scratch, module)?,
    };
    let Some(name) = name.filter(|&name| atoms.import_borrowed(name, scratch).is_some()) else {
        return Ok(None);
    };
    // The name of a list cell is spelled differently in the core.
    let is_list_cell =
        |name: &Term| name.as_atom().is_some_and(|name| atoms.is_list_cell(name, indices.len()));
    Ok(atoms.get_cached(name.to_word()).filter(|name| !is_list_cell(name)))
}

#[inline(always)]
fn read_indices(term: TermRef, indices: &mut Vec<usize>, scratch: TermRef) -> Option<Symbol> {
    let (name, arity) = term.get_name_and_arity();
    indices.clear();
    for index in 0..arity {
        // SAFETY: `index + 1` is at most the arity.
        unsafe { ffi::_PL_get_arg_sz(index + 1, term, scratch) };
        let Kind::Integer(value) = scratch.kind() else { return None };
        indices.push(value.try_into().ok()?);
    }
    (arity > 0).then_some(name)
}

#[inline(never)]
fn read_qualified_indices(
    term: TermRef,
    indices: &mut Vec<usize>,
    scratch: TermRef,
    module: &mut Symbol,
) -> Result<Option<Symbol>, PendingException> {
    let element = term.strip_module(module)?;
    Ok((element.kind() == Kind::Compound)
        .then(|| read_indices(element, indices, scratch))
        .flatten())
}

/// Runs `operation`. `args` are the predicate's arguments, with only the array's name as the first.
#[inline(always)]
pub fn call(
    engine: &mut Engine,
    operation: ElementOperation,
    indices: &[usize],
    args: &[Term],
) -> Result<Outcome> {
    let name = args[0].as_atom().expect("`parse` returns an atom");
    match operation {
        ElementOperation::Get => return Ok(Outcome::Unify(1, engine.getval_at(name, indices)?)),
        ElementOperation::Set => engine.setval_at(name, indices, &args[1])?,
        ElementOperation::Increment => engine.incval_at(name, indices)?,
        ElementOperation::Decrement => engine.decval_at(name, indices)?,
        ElementOperation::Add => engine.addval_at(name, indices, &args[1])?,
    }
    Ok(Outcome::Succeed)
}

/// Runs `operation` if `args` start with an atom and a valid `usize`. Otherwise returns `None`.
#[inline(always)]
pub fn try_call_on_slot(
    engine: &mut Engine,
    operation: SlotOperation,
    args: &[Term],
) -> Option<Result<Outcome>> {
    let (name, index) = (args[0].as_atom()?, args[1].as_integer()?.try_into().ok()?);
    Some(match operation {
        SlotOperation::Get => {
            engine.shelf_get_at(name, index).map(|value| Outcome::Unify(2, value))
        }
        SlotOperation::Set => engine.shelf_set_at(name, index, &args[2]).map(|()| Outcome::Succeed),
    })
}
