//! The typed handles. Each is cheap to clone, and can be shared by reference between threads.

mod arithmetic;
mod array;
mod bag;
mod debug;
mod record;
mod shelf;
mod slot_ref;
mod store;
mod variable;

pub use array::Array;
pub(crate) use array::any_array::AnyArray;
pub(crate) use array::bounds::Bounds;
pub use array::bounds::{Index, MAX_ARRAY_ELEMENTS};
pub use array::element::{Element, Number};
pub use bag::Bag;
pub use record::{Record, RecordEntries, RecordEntry};
pub use shelf::{MAX_SHELF_SLOTS, Shelf};
pub(crate) use slot_ref::element_ref::ElementRef;
pub use slot_ref::reader::Reader;
pub use slot_ref::tally::Tally;
pub use store::Store;
pub use variable::Variable;

/// Makes a handle type a term, equal to the terms of its clones.
macro_rules! handle_is_a_term {
    ($handle:ident, $kind:literal) => {
        impl crate::term::Object for $handle {
            fn kind(&self) -> &'static str {
                $kind
            }

            fn identity(&self) -> Option<usize> {
                Some(std::ptr::from_ref(&*self.0).addr())
            }
        }

        impl From<$handle> for crate::term::Term {
            fn from(handle: $handle) -> Self {
                crate::term::Handle::new(handle).into()
            }
        }

        impl From<&$handle> for crate::term::Term {
            fn from(handle: &$handle) -> Self {
                handle.clone().into()
            }
        }

        impl<'a> TryFrom<&'a crate::term::Term> for &'a $handle {
            type Error = crate::error::Error;

            #[inline]
            fn try_from(term: &'a crate::term::Term) -> crate::error::Result<Self> {
                let expected = crate::error::Expected::Handle($kind);
                term.as_object()
                    .ok_or_else(|| Self::Error::expected(expected, concat!("a ", $kind), term))
            }
        }
    };
}
use handle_is_a_term;
