//! A word that holds one kind of pointer, or none.

use crate::ref_counted::{AtomicWord, OwnedWord, RefCounted, Tagged, Word};

const NULL: Word = Word(0);

/// An atomic `Option<RefCounted<T>>`.
pub(crate) struct AtomicRefCounted<T>(AtomicWord<Tagged<T>>);

#[inline]
fn encode<T>(pointer: Option<RefCounted<T>>) -> Tagged<T> {
    pointer.map_or(Tagged::Immediate(NULL), Tagged::Pointer0)
}

impl<T> Tagged<T> {
    /// Returns the pointer, if any. All kinds have one type here, so one arm for all saves a branch.
    #[inline(always)]
    pub(crate) fn into_pointer(self) -> Option<RefCounted<T>> {
        match self {
            Self::Immediate(_) => None,
            Self::Pointer0(it) | Self::Pointer1(it) | Self::Pointer2(it) | Self::Pointer3(it) => {
                Some(it)
            }
        }
    }
}

/// The result of loading an [`AtomicRefCounted`]. While `value` lives, its address cannot be reused.
pub(crate) struct Snapshot<T> {
    word: Word,
    pub(crate) value: Option<RefCounted<T>>,
}

impl<T> AtomicRefCounted<T> {
    #[inline]
    pub(crate) fn new(initial: Option<RefCounted<T>>) -> Self {
        Self(AtomicWord::new(encode(initial)))
    }

    /// Returns `true` if it still holds the value of `expected`. It only loads the word.
    #[inline]
    pub(crate) fn holds(&self, expected: &Snapshot<T>) -> bool {
        self.0.load_raw().eq_ignoring_ref_count(expected.word)
    }

    #[inline]
    pub(crate) fn load(&self) -> Snapshot<T> {
        let (word, value) = self.0.load_owned(self.0.load_raw());
        Snapshot { word, value: value.into_pointer() }
    }

    /// Stores `new` if it still holds the value of `expected`. Returns `true` if so.
    #[inline]
    pub(crate) fn compare_and_set(
        &self,
        expected: &mut Snapshot<T>,
        new: Option<RefCounted<T>>,
    ) -> bool {
        let Ok(old) = self.0.compare_exchange(expected.word, OwnedWord::new(encode(new))) else {
            return false;
        };
        if let Some(owner) = &mut expected.value {
            old.drop_with_owner(owner);
        }
        true
    }
}
