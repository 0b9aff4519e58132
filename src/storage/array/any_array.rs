//! An array of any element type.

use std::sync::Arc;

use super::bounds::Bounds;
use super::element::type_name;
use super::numeric_element_ref::NumericElementRef;
use crate::cell::{Layout, Numbers, Slot, SlotBlocks, Status};
use crate::error::{Error, ErrorKind, Result};
use crate::storage::slot_ref::element_ref::ElementRef;
use crate::storage::slot_ref::{Owner, SlotRef};
use crate::term::Term;

#[derive(Clone)]
pub(crate) struct AnyArray(Arc<ArrayState>);

/// Either `slots` or `numbers` is empty.
struct ArrayState {
    status: Status,
    bounds: Bounds,
    layout: Option<Layout>,
    is_padded: bool,
    slots: SlotBlocks,
    numbers: Numbers,
}

impl AnyArray {
    pub(crate) fn new(bounds: Bounds, layout: Option<Layout>, is_padded: bool) -> Result<Self> {
        let (slot_count, number_count) = layout.map_or((bounds.len, 0), |_| (0, bounds.len));
        let numbers = Numbers::new(layout.unwrap_or(Layout::Floats), number_count, is_padded);
        let Some((numbers, slots)) =
            numbers.and_then(|it| Some((it, SlotBlocks::new(slot_count)?)))
        else {
            return Err(bounds.range_error("needs more memory than the system gives"));
        };
        let status = Status::new();
        Ok(Self(Arc::new(ArrayState { status, bounds, layout, is_padded, slots, numbers })))
    }

    #[inline(always)]
    pub(crate) fn bounds(&self) -> &Bounds {
        &self.0.bounds
    }

    pub(crate) fn layout(&self) -> Option<Layout> {
        self.0.layout
    }

    pub(crate) fn type_name(&self) -> &'static str {
        type_name(self.0.layout)
    }

    /// Returns `true` if declaring `new` may keep this array.
    pub(crate) fn is_compatible_with(&self, new: &Self) -> bool {
        let (old, new) = (&self.0, &new.0);
        old.bounds == new.bounds && old.layout == new.layout && (old.is_padded || !new.is_padded)
    }

    pub(crate) fn mark_erased(&self) {
        self.0.status.mark_erased();
    }

    /// Returns the element at `position` of an array of terms.
    #[inline(always)]
    pub(crate) fn slot_ref(&self, position: usize) -> SlotRef<'_> {
        let cell = self.0.slots.get(position);
        SlotRef { cell, status: &self.0.status, owner: &*self.0, position }
    }

    /// Returns the element at `position` of an array of numbers.
    #[inline(always)]
    pub(crate) fn numeric_ref(&self, position: usize) -> NumericElementRef<'_> {
        NumericElementRef {
            cell: &self.0.numbers,
            status: &self.0.status,
            owner: &*self.0,
            position,
        }
    }

    #[inline(always)]
    pub(crate) fn element_ref(&self, position: usize) -> ElementRef<'_> {
        match self.0.layout {
            None => ElementRef::Term(self.slot_ref(position)),
            Some(layout) => ElementRef::Number(self.numeric_ref(position), layout),
        }
    }
}

impl Owner for ArrayState {
    #[cold]
    fn erased_error(&self) -> Error {
        let array = self.bounds.indicator();
        let message = format!("array {} was erased or declared anew", array.to_truncated_string());
        Error::new(ErrorKind::NoSuchArray, array, message)
    }

    fn describe(&self, position: usize) -> String {
        self.to_term(position).to_truncated_string()
    }

    fn to_term(&self, position: usize) -> Term {
        self.bounds.element(position)
    }

    fn record_sample(&self, _: &Slot, position: usize) {
        self.slots.record_sample(position);
    }
}
