//! Non-logical arrays.

pub(super) mod any_array;
pub(super) mod bounds;
pub(super) mod element;
pub(super) mod numeric_element_ref;

use std::cmp::Ordering;
use std::marker::PhantomData;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

use super::arithmetic::add_checked;
use super::slot_ref::SlotRef;
use super::slot_ref::element_ref::ElementRef;
use super::slot_ref::tally::Tally;
use super::slot_ref::term_methods::term_methods;
use crate::cell::Layout;
use crate::error::{Error, ErrorKind, Result};
use crate::term::Term;
use any_array::AnyArray;
use bounds::{Bounds, Index};
use element::{Element, Number, type_name};
use numeric_element_ref::NumericElementRef;

/// A non-logical array of any number of dimensions, indexed from 0. Create one with
/// [`new`](Self::new), or get a named one from an [`Engine`](crate::Engine). Its clones are the same
/// array.
///
/// An `Array<Term>` starts as free variables, and each element is like a
/// [`Variable`](crate::Variable). The other types start at zero and take 8 bytes an element, or 1 in
/// a byte array. A byte wraps, and an integer sum past 64 bits is error 6.
///
/// Every method on one element is linearizable, and all but `wait_until` are lock-free.
///
/// ```
/// use nonlogical::{Array, Term};
///
/// let nodes_by_depth = Array::<i64>::new(&[8])?;
/// nodes_by_depth.inc(3)?;
/// assert_eq!(nodes_by_depth.get(3)?, 1);
///
/// let board = Array::<Term>::new(&[3, 3])?;
/// board.set([1, 2], "queen")?;
/// assert_eq!(board.get([1, 2])?, Term::atom("queen"));
/// # Ok::<_, nonlogical::Error>(())
/// ```
///
/// # Errors
///
/// Every method on an element returns error 6 for an index out of range, and error 41 once the array's
/// name is erased or declared anew. Counting a term that is not a 64-bit integer is error 5.
/// [`ErrorKind`] lists the numbers.
pub struct Array<T: Element>(pub(super) AnyArray, PhantomData<fn() -> T>);

impl<T: Element> Array<T> {
    /// Creates an array without a name.
    ///
    /// # Errors
    ///
    /// Error 6 for a dimension of 0, for more than
    /// [`MAX_ARRAY_ELEMENTS`](crate::MAX_ARRAY_ELEMENTS), or if the allocation fails.
    pub fn new(dimensions: &[usize]) -> Result<Self> {
        Self::typed(&AnyArray::new(Bounds::new("unnamed".into(), dimensions)?, T::LAYOUT, false)?)
    }

    pub(crate) fn typed(array: &AnyArray) -> Result<Self> {
        if array.layout() == T::LAYOUT {
            return Ok(Self(array.clone(), PhantomData));
        }
        let (culprit, actual, expected) =
            (array.bounds().declaration(), array.type_name(), type_name(T::LAYOUT));
        let message =
            format!("array {} is of type {actual}, not {expected}", culprit.to_truncated_string());
        Err(Error::new(ErrorKind::Type, culprit, message))
    }

    /// Returns the size of each dimension.
    pub fn dimensions(&self) -> &[usize] {
        &self.0.bounds().sizes
    }

    #[inline(always)]
    fn position(&self, index: impl Index) -> Result<usize> {
        self.0.bounds().position(index.coordinates().iter().copied())
    }
}

impl Array<Term> {
    #[inline(always)]
    fn try_slot_ref(&self, index: impl Index) -> Result<SlotRef<'_>> {
        Ok(self.0.slot_ref(self.position(index)?))
    }

    term_methods!(index: impl Index);

    /// Subtracts 1 from the integer.
    ///
    /// # Errors
    ///
    /// If [the object is erased, or an index is out of range](Self#errors), or if the value is
    /// not a 64-bit integer.
    #[inline(always)]
    pub fn dec(&self, index: impl Index) -> Result<()> {
        self.add(index, -1)
    }

    /// Returns a [`Tally`] that adds to the element.
    ///
    /// # Errors
    ///
    /// If [the object is erased, or an index is out of range](Self#errors).
    pub fn tally(&self, index: impl Index) -> Result<Tally<'_>> {
        Ok(Tally::new(ElementRef::Term(self.try_slot_ref(index)?.check_not_erased()?)))
    }
}

impl<T: Number> Array<T> {
    #[inline(always)]
    fn try_numeric_ref(&self, index: impl Index) -> Result<NumericElementRef<'_>> {
        Ok(self.0.numeric_ref(self.position(index)?))
    }

    /// Returns the element.
    ///
    /// # Errors
    ///
    /// If [the object is erased, or an index is out of range](Self#errors).
    #[inline]
    pub fn get(&self, index: impl Index) -> Result<T> {
        self.try_numeric_ref(index)?.get()
    }

    /// Stores `value`.
    ///
    /// # Errors
    ///
    /// If [the object is erased, or an index is out of range](Self#errors).
    #[inline]
    pub fn set(&self, index: impl Index, value: T) -> Result<()> {
        self.swap(index, value).map(drop)
    }

    /// Stores `value` and returns the old element.
    ///
    /// # Errors
    ///
    /// If [the object is erased, or an index is out of range](Self#errors).
    #[inline]
    pub fn swap(&self, index: impl Index, value: T) -> Result<T> {
        self.try_numeric_ref(index)?.swap(value)
    }

    /// Stores `new` if the element has the same bits as `expected`. Returns `true` if so.
    ///
    /// # Errors
    ///
    /// If [the object is erased, or an index is out of range](Self#errors).
    #[inline]
    pub fn test_and_set(&self, index: impl Index, expected: T, new: T) -> Result<bool> {
        self.update(index, |old| (old.to_cell() == expected.to_cell()).then_some(new))
    }

    /// Replaces the element with the value that `update` returns for it, if any, atomically.
    /// Returns `true` if it was replaced. `update` runs again whenever the element changed meanwhile.
    ///
    /// # Errors
    ///
    /// If [the object is erased, or an index is out of range](Self#errors).
    #[inline]
    pub fn update(
        &self,
        index: impl Index,
        mut update: impl FnMut(T) -> Option<T>,
    ) -> Result<bool> {
        Ok(self.try_numeric_ref(index)?.update(|old| Ok(update(old)))?.1.is_some())
    }

    /// Adds `amount`.
    ///
    /// # Errors
    ///
    /// If [the object is erased, or an index is out of range](Self#errors). Error 6 if an
    /// integer sum would overflow `i64`.
    #[inline(always)]
    pub fn add(&self, index: impl Index, amount: T) -> Result<()> {
        self.try_numeric_ref(index)?.add(amount)
    }

    /// Lowers the element to `bound` if it is higher. Returns the old element.
    ///
    /// # Errors
    ///
    /// If [the object is erased, or an index is out of range](Self#errors). Error 6 if `bound` or
    /// the element is NaN.
    #[inline]
    pub fn fetch_min(&self, index: impl Index, bound: T) -> Result<T> {
        self.try_numeric_ref(index)?.update_bound(bound, Ordering::Less)
    }

    /// Raises the element to `bound` if it is lower. Returns the old element.
    ///
    /// # Errors
    ///
    /// If [the object is erased, or an index is out of range](Self#errors). Error 6 if `bound` or
    /// the element is NaN.
    #[inline]
    pub fn fetch_max(&self, index: impl Index, bound: T) -> Result<T> {
        self.try_numeric_ref(index)?.update_bound(bound, Ordering::Greater)
    }

    /// Blocks until the element satisfies `condition`, as
    /// [`Variable::wait_until`](crate::Variable::wait_until) does.
    ///
    /// # Errors
    ///
    /// If [the object is erased, or an index is out of range](Self#errors), also during the wait.
    pub fn wait_until(
        &self,
        index: impl Index,
        timeout: impl Into<Option<Duration>>,
        mut condition: impl FnMut(T) -> bool,
    ) -> Result<Option<T>> {
        let element = self.try_numeric_ref(index)?;
        element.wait_for(timeout.into(), None, || element.get(), |&value| condition(value))
    }

    /// Adds a whole local histogram: one amount for each element, in row-major order.
    ///
    /// Each element's addition is atomic, but not all of them together. Zeros write nothing.
    ///
    /// # Errors
    ///
    /// Error 6 for another number of amounts or if an integer sum would overflow, and 41 if the
    /// array is erased. If it is another thread's addition that causes the overflow during the call,
    /// the amounts that were already added are subtracted again.
    pub fn add_all(&self, amounts: &[T]) -> Result<()> {
        let bounds = self.0.bounds();
        if amounts.len() != bounds.len {
            let reason = format!("has {} elements, not {}", bounds.len, amounts.len());
            return Err(bounds.range_error(&reason));
        }
        self.0.numeric_ref(0).check_not_erased()?;
        let additions = amounts.iter().enumerate().filter(|&(_, &amount)| amount != T::ZERO);
        let additions = additions.map(|(position, &amount)| (self.0.numeric_ref(position), amount));
        if T::CELLS == Layout::Integers {
            for (element, amount) in additions.clone() {
                add_checked(element, element.get()?, amount.to_cell().into())?;
            }
        }
        for (added_count, (element, amount)) in additions.clone().enumerate() {
            // After an erasure nobody can observe the elements, so the call counts as earlier.
            if let Err(error) = element.add(amount)
                && error.kind() == ErrorKind::Range
            {
                for (element, amount) in additions.take(added_count) {
                    // If another thread has moved the element to the end of its range meanwhile, the
                    // remaining elements are still restored.
                    _ = element.add_and_get::<i64>(-i128::from(amount.to_cell()));
                }
                return Err(error);
            }
        }
        Ok(())
    }

    /// Returns every element in row-major order, read one after another.
    ///
    /// # Errors
    ///
    /// Error 6 if the allocation fails, and 41 if the array is erased.
    pub fn to_vec(&self) -> Result<Vec<T>> {
        let (bounds, mut all) = (self.0.bounds(), Vec::new());
        all.try_reserve_exact(bounds.len)
            .map_err(|_| bounds.range_error("is too large to copy"))?;
        for position in 0..bounds.len {
            all.push(self.0.numeric_ref(position).get()?);
        }
        Ok(all)
    }
}

macro_rules! counting_methods {
    ($($integer:ty),*) => {$(
        impl Array<$integer> {
            /// Adds 1.
            ///
            /// # Errors
            ///
            /// If [the object is erased, or an index is out of range](Self#errors). Error 6 if an
            /// integer sum would overflow `i64`.
            #[inline(always)]
            pub fn inc(&self, index: impl Index) -> Result<()> {
                self.add(index, 1)
            }

            /// Subtracts 1.
            ///
            /// # Errors
            ///
            /// If [the object is erased, or an index is out of range](Self#errors). Error 6 if an
            /// integer sum would overflow `i64`.
            #[inline(always)]
            pub fn dec(&self, index: impl Index) -> Result<()> {
                self.add(index, <$integer>::wrapping_neg(1))
            }

            /// Adds 1 and returns the sum.
            ///
            /// # Errors
            ///
            /// If [the object is erased, or an index is out of range](Self#errors). Error 6 if an
            /// integer sum would overflow `i64`.
            #[inline]
            pub fn inc_and_get(&self, index: impl Index) -> Result<$integer> {
                self.try_numeric_ref(index)?.add_and_get(1)
            }

            /// Returns a [`Tally`] that adds to the element.
            ///
            /// # Errors
            ///
            /// If [the object is erased, or an index is out of range](Self#errors).
            pub fn tally(&self, index: impl Index) -> Result<Tally<'_>> {
                Ok(Tally::new(self.0.element_ref(self.try_numeric_ref(index)?.check_not_erased()?.position)))
            }
        }
    )*};
}

counting_methods!(i64, u8);

// A panic leaves every element valid.
impl<T: Element> UnwindSafe for Array<T> {}
impl<T: Element> RefUnwindSafe for Array<T> {}

impl<T: Element> Clone for Array<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}
