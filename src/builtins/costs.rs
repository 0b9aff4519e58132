//! The query costs of the built-ins that create or list many terms. A unit is about 16 bytes written.

use crate::error::Error;
use crate::storage::{MAX_ARRAY_ELEMENTS, MAX_SHELF_SLOTS};
use crate::term::Term;

pub(crate) const CALL_COST: usize = 10;
pub(super) const STORE_COST: usize = 512;
const TERM_COST: usize = 8;
/// A new array's elements stay untouched, apart from an index of their blocks.
const ARRAY_ELEMENTS_PER_UNIT: u64 = 1024;

pub(super) fn filled_shelf_cost(spec: &Term, filler: &Term) -> usize {
    let size = spec.args().last().and_then(Term::as_integer).unwrap_or(0);
    // One read of the whole shelf copies a filler with variables once for each slot.
    let slot_cost = if filler.is_ground() { 1 } else { filler.tree_size() as usize };
    let slot_cost =
        if filler.is_small_without_handles() { slot_cost } else { slot_cost.max(TERM_COST) };
    usize::try_from(size).unwrap_or(0).min(MAX_SHELF_SLOTS).saturating_mul(slot_cost)
}

pub(super) fn whole_shelf_cost(index: &Term, contents: &Term) -> usize {
    if index.as_integer() == Some(0) { slots_cost(contents) } else { 0 }
}

/// Returns the cost of trying a record's entry, whose variables are renamed even if it then fails to unify.
pub(crate) fn entry_cost(entry: &Term) -> usize {
    const MAX_CHARGED_SIZE: u32 = 4096;
    CALL_COST + if entry.is_ground() { 0 } else { entry.tree_size().min(MAX_CHARGED_SIZE) as usize }
}

pub(crate) fn list_cost(list: &Term) -> usize {
    std::iter::successors(list.as_cons(), |(_, rest)| rest.as_cons()).count() * TERM_COST
}

pub(super) fn declaration_cost(specs: &Term) -> usize {
    let cost = specs.fold(|spec, parts: &[usize]| {
        Ok::<_, Error>(match spec.functor().map(|(kind, args)| (kind.as_str(), args)) {
            Some((",", [_, _])) => parts[0].saturating_add(parts[1]),
            Some(("store", _)) => STORE_COST,
            Some(("array", [bounds, ..])) => array_cost(bounds),
            Some(("shelf" | "struct", [.., contents])) => slots_cost(contents),
            _ => CALL_COST,
        })
    });
    cost.unwrap_or(usize::MAX)
}

pub(super) fn array_cost(bounds: &Term) -> usize {
    let sizes = bounds.args().iter().filter_map(Term::as_integer);
    let elements = sizes.map(i64::unsigned_abs).fold(1, u64::saturating_mul);
    slots_cost(bounds) + (elements.min(MAX_ARRAY_ELEMENTS) / ARRAY_ELEMENTS_PER_UNIT) as usize
}

pub(super) fn slots_cost(contents: &Term) -> usize {
    CALL_COST + contents.args().len().saturating_mul(TERM_COST)
}
