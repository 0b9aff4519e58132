//! The public methods of every type that has a `try_slot_ref` method, written once.

macro_rules! term_methods {
    ($($index:ident: $index_type:ty)?) => {
        /// Returns a copy of the value, with fresh variables. A ground term takes constant time.
        ///
        /// # Errors
        ///
        /// If [the object is erased, or an index is out of range](Self#errors).
        #[inline(always)]
        pub fn get(&self $(, $index: $index_type)?) -> Result<Term> {
            self.try_slot_ref($($index)?)?.get()
        }

        /// Returns the value, which must be a 64-bit integer.
        ///
        /// # Errors
        ///
        /// If [the object is erased, or an index is out of range](Self#errors), or if the value is
        /// not a 64-bit integer.
        #[inline(always)]
        pub fn get_integer(&self $(, $index: $index_type)?) -> Result<i64> {
            self.try_slot_ref($($index)?)?.get_integer()
        }

        /// Returns the float nearest to the value, which must be a number.
        ///
        /// # Errors
        ///
        /// If [the object is erased, or an index is out of range](Self#errors), or if the value is
        /// not a number.
        #[inline]
        pub fn get_float(&self $(, $index: $index_type)?) -> Result<f64> {
            self.try_slot_ref($($index)?)?.get_float()
        }

        /// Calls `read` with the value. A ground term is not copied or cloned.
        ///
        /// # Errors
        ///
        /// If [the object is erased, or an index is out of range](Self#errors).
        #[inline]
        pub fn read<R>(&self, $($index: $index_type,)? read: impl FnOnce(&Term) -> R) -> Result<R> {
            crate::storage::slot_ref::apply(self.try_slot_ref($($index)?), move |slot| {
                slot.read(read)
            })
        }

        /// Returns a [`Reader`](crate::Reader), the fastest way to read one value repeatedly.
        ///
        /// # Errors
        ///
        /// If [the object is erased, or an index is out of range](Self#errors).
        pub fn reader(&self $(, $index: $index_type)?) -> Result<crate::storage::Reader<'_>> {
            crate::storage::Reader::new(self.try_slot_ref($($index)?)?)
        }

        /// Stores `value`.
        ///
        /// # Errors
        ///
        /// If [the object is erased, or an index is out of range](Self#errors).
        #[inline(always)]
        pub fn set(&self, $($index: $index_type,)? value: impl Into<Term>) -> Result<()> {
            crate::storage::slot_ref::apply(self.try_slot_ref($($index)?), move |slot| {
                slot.set(value.into())
            })
        }

        /// Stores `value` and returns the old value.
        ///
        /// # Errors
        ///
        /// If [the object is erased, or an index is out of range](Self#errors).
        #[inline]
        pub fn swap(&self, $($index: $index_type,)? value: impl Into<Term>) -> Result<Term> {
            crate::storage::slot_ref::apply(self.try_slot_ref($($index)?), move |slot| {
                slot.swap(value.into(), None)
            })
        }

        /// Stores `new` if the value is ground and identical to `expected`. Returns `true` if so.
        ///
        /// # Errors
        ///
        /// If [the object is erased, or an index is out of range](Self#errors).
        #[inline]
        pub fn test_and_set(
            &self,
            $($index: $index_type,)?
            expected: impl Into<Term>,
            new: impl Into<Term>,
        ) -> Result<bool> {
            crate::storage::slot_ref::apply(self.try_slot_ref($($index)?), move |slot| {
                slot.test_and_set(expected.into(), new.into())
            })
        }

        /// Replaces the value with the term that `update` returns for it, if any, atomically.
        /// Returns `true` if it was replaced.
        ///
        /// `update` runs again if the value changed meanwhile, so it must not keep changing that value
        /// itself. Rarely, other threads' reads make it run again too. It holds no lock, and if it
        /// panics the value stays as it was.
        ///
        /// # Errors
        ///
        /// If [the object is erased, or an index is out of range](Self#errors).
        #[inline]
        pub fn update(
            &self,
            $($index: $index_type,)?
            update: impl FnMut(&Term) -> Option<Term>,
        ) -> Result<bool> {
            crate::storage::slot_ref::apply(self.try_slot_ref($($index)?), move |slot| {
                slot.update(update)
            })
        }

        /// Adds 1 to the integer. Scales with the threads, as `add` does.
        ///
        /// # Errors
        ///
        /// If [the object is erased, or an index is out of range](Self#errors), or if the value is
        /// not a 64-bit integer. Error 6 if the sum would overflow `i64`.
        #[inline(always)]
        pub fn inc(&self $(, $index: $index_type)?) -> Result<()> {
            self.try_slot_ref($($index)?)?.add(1)
        }

        /// Adds `amount` to the integer.
        ///
        /// # Errors
        ///
        /// If [the object is erased, or an index is out of range](Self#errors), or if the value is
        /// not a 64-bit integer. Error 6 if the sum would overflow `i64`.
        #[inline(always)]
        pub fn add(&self, $($index: $index_type,)? amount: i64) -> Result<()> {
            self.try_slot_ref($($index)?)?.add(amount)
        }

        /// Adds an integer of any size or a float. If `amount` or the value is a float, so is the
        /// sum. Otherwise the sum is exact, and may be a big integer.
        ///
        /// # Errors
        ///
        /// If [the object is erased, or an index is out of range](Self#errors), or if the value is
        /// neither an integer nor a float. Error 4 or 5 if `amount` is neither.
        #[inline]
        pub fn add_number(&self, $($index: $index_type,)? amount: impl Into<Term>) -> Result<()> {
            crate::storage::slot_ref::apply(self.try_slot_ref($($index)?), move |slot| {
                slot.add_number(&amount.into())
            })
        }

        /// Adds 1 to the integer and returns the sum, which no other caller gets.
        ///
        /// # Errors
        ///
        /// If [the object is erased, or an index is out of range](Self#errors), or if the value is
        /// not a 64-bit integer. Error 6 if the sum would overflow `i64`.
        #[inline(always)]
        pub fn inc_and_get(&self $(, $index: $index_type)?) -> Result<i64> {
            self.try_slot_ref($($index)?)?.add_and_get(1)
        }

        /// Lowers the integer to `bound` if it is higher. Returns the old integer.
        ///
        /// # Errors
        ///
        /// If [the object is erased, or an index is out of range](Self#errors), or if the value is
        /// not a 64-bit integer.
        #[inline]
        pub fn fetch_min(&self, $($index: $index_type,)? bound: i64) -> Result<i64> {
            self.try_slot_ref($($index)?)?.fetch_min(bound)
        }

        /// Raises the integer to `bound` if it is lower. Returns the old integer.
        ///
        /// # Errors
        ///
        /// If [the object is erased, or an index is out of range](Self#errors), or if the value is
        /// not a 64-bit integer.
        #[inline]
        pub fn fetch_max(&self, $($index: $index_type,)? bound: i64) -> Result<i64> {
            self.try_slot_ref($($index)?)?.fetch_max(bound)
        }

        /// Stores `bound` if it is lower than the stored number, and returns `true` if so. Any two
        /// numbers compare exactly by value.
        ///
        /// # Errors
        ///
        /// If [the object is erased, or an index is out of range](Self#errors), or if the value is
        /// not a number. Error 4 or 5 if `bound` is not a number, and 6 if either is NaN.
        #[inline]
        pub fn set_min(&self, $($index: $index_type,)? bound: impl Into<Term>) -> Result<bool> {
            crate::storage::slot_ref::apply(self.try_slot_ref($($index)?), move |slot| {
                slot.update_bound(&bound.into(), std::cmp::Ordering::Less)
            })
        }

        /// Like [`set_min`](Self::set_min), for a higher `bound`.
        ///
        /// # Errors
        ///
        /// If [the object is erased, or an index is out of range](Self#errors), or if the value is
        /// not a number. Error 4 or 5 if `bound` is not a number, and 6 if either is NaN.
        #[inline]
        pub fn set_max(&self, $($index: $index_type,)? bound: impl Into<Term>) -> Result<bool> {
            crate::storage::slot_ref::apply(self.try_slot_ref($($index)?), move |slot| {
                slot.update_bound(&bound.into(), std::cmp::Ordering::Greater)
            })
        }

        /// Keeps the better solution: stores `cost-solution` if the value is a free variable, a pair
        /// with a higher cost or a higher bare number, such as an initial bound. Returns `true` if so.
        ///
        /// `solution` runs at most once, and only if `cost` is lower when it is first compared. A
        /// cost is any number but NaN. [`Reader::cost`](crate::Reader::cost) reads the bound.
        ///
        /// # Errors
        ///
        /// If [the object is erased, or an index is out of range](Self#errors). Error 4 or 5 if
        /// `cost` is not a number, and 6 if it is NaN. For any other stored value, the error of
        /// [`set_min`](Self::set_min).
        #[inline]
        pub fn set_if_lower<P: Into<Term>>(
            &self,
            $($index: $index_type,)?
            cost: impl Into<Term>,
            solution: impl FnOnce() -> P,
        ) -> Result<bool> {
            crate::storage::slot_ref::apply(self.try_slot_ref($($index)?), move |slot| {
                slot.update_best_solution(cost.into(), std::cmp::Ordering::Less, || solution().into())
            })
        }

        /// Like [`set_if_lower`](Self::set_if_lower), where a higher cost is better.
        ///
        /// # Errors
        ///
        /// Those of `set_if_lower`.
        #[inline]
        pub fn set_if_higher<P: Into<Term>>(
            &self,
            $($index: $index_type,)?
            cost: impl Into<Term>,
            solution: impl FnOnce() -> P,
        ) -> Result<bool> {
            crate::storage::slot_ref::apply(self.try_slot_ref($($index)?), move |slot| {
                slot.update_best_solution(cost.into(), std::cmp::Ordering::Greater, || solution().into())
            })
        }

        /// Blocks until the value satisfies `condition` and returns it, or `None` after `timeout`,
        /// which is a `Duration` or `None` for no limit.
        ///
        /// The condition is tested at once and after each write, but not on a value that is
        /// overwritten before this thread wakes.
        ///
        /// # Errors
        ///
        /// If [the object is erased, or an index is out of range](Self#errors), also during the wait.
        pub fn wait_until(
            &self,
            $($index: $index_type,)?
            timeout: impl Into<Option<std::time::Duration>>,
            condition: impl FnMut(&Term) -> bool,
        ) -> Result<Option<Term>> {
            crate::storage::slot_ref::apply(self.try_slot_ref($($index)?), move |slot| {
                slot.wait_until(timeout.into(), condition)
            })
        }
    };
}
pub(crate) use term_methods;
