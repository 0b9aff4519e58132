//! A generation's entries by index. Each stays at one address until the arena is dropped.
//!
//! The first few are inline, and the rest in equal chunks behind two levels of directory. Chunks that
//! doubled in size would at times leave over half of a store's memory unused.
//!
//! A look-up in a large table mostly waits for its entry's cache line. So while all of an arena's keys
//! are integers, they go to chunks where an entry takes 24 bytes instead of 40. From the first other
//! key on, all go to the chunks for terms, which continue the same sequence of indices.

use std::array::from_fn;
use std::sync::atomic::Ordering::Relaxed;

use super::entry::Entry;
use super::index::MAX_ENTRIES;
use super::key::{Key, StoredKey};
use crate::cell::{Slot, Word};
use crate::sync::{AtomicU64, Once, OnceBox};
use crate::term::Term;
use crate::tuning::{STORE_CHUNK_LEN as CHUNK_LEN, STORE_INLINE_ENTRIES as INLINE_LEN};

#[repr(C)]
pub(super) struct EntryArena {
    inline: [Once<(StoredKey, Slot)>; INLINE_LEN],
    terms: ChunkedArray<Once<(StoredKey, Slot)>>,
    /// Relaxed: a key is written once, before the hash index publishes its entry.
    integers: ChunkedArray<(AtomicU64, Slot)>,
}

impl EntryArena {
    #[inline]
    pub(super) fn new() -> Self {
        let (terms, integers) = (ChunkedArray(OnceBox::new()), ChunkedArray(OnceBox::new()));
        Self { inline: from_fn(|_| Once::new()), terms, integers }
    }

    /// Returns the entry at `entry_index`, which must be in use: an unused element of `integers`
    /// looks like a tombstone for the key 0.
    #[inline(always)]
    pub(super) fn get(&self, entry_index: usize) -> Option<Entry<'_>> {
        let Some(offset) = entry_index.checked_sub(INLINE_LEN) else {
            return self.inline[entry_index].get().map(borrow_entry);
        };
        if let Some(stored) = self.terms.get(offset).and_then(Once::get) {
            return Some(borrow_entry(stored));
        }
        let (key, slot) = self.integers.get(offset)?;
        Some(Entry { key: Key::Integer(key.load(Relaxed) as i64), slot })
    }

    /// Writes the entry at `entry_index`, the first unused index. The caller holds the lock.
    #[inline]
    pub(super) fn append(&self, entry_index: usize, key: Key, value: &Term) -> Entry<'_> {
        let cell = match (entry_index.checked_sub(INLINE_LEN), key.as_integer()) {
            (None, _) => &self.inline[entry_index],
            (Some(offset), Some(integer)) if self.has_only_integer_keys(offset) => {
                let new_element = || (AtomicU64::new(0), Slot::from_word(Word::UNSET));
                let (stored_key, slot) = self.integers.get_or_allocate(offset, new_element);
                stored_key.store(integer as u64, Relaxed);
                assert!(slot.store_if_unset(value), "entry {entry_index} is already in use");
                return Entry { key: Key::Integer(integer), slot };
            }
            (Some(offset), _) => self.terms.get_or_allocate(offset, Once::new),
        };
        borrow_entry(cell.get_or_init(|| (StoredKey::new(key), Slot::from_term(value))))
    }

    /// Returns `true` if the inline entries and the `chunked_count` others all have integer keys.
    /// Checking the inline keys only saves memory, so it is done once, for the first chunk.
    #[inline]
    fn has_only_integer_keys(&self, chunked_count: usize) -> bool {
        let is_integer = |index| self.get(index).and_then(|it| it.key.as_integer()).is_some();
        self.terms.0.get().is_none() && (chunked_count > 0 || (0..INLINE_LEN).all(is_integer))
    }
}

#[inline]
fn borrow_entry((key, slot): &(StoredKey, Slot)) -> Entry<'_> {
    Entry { key: key.as_key(), slot }
}

/// An array whose chunks are allocated on first use.
struct ChunkedArray<T>(OnceBox<[OnceBox<Directory<T>>; MAX_ENTRIES.div_ceil(CHUNK_LEN.pow(2))]>);

type Directory<T> = [OnceBox<[T; CHUNK_LEN]>; CHUNK_LEN];

impl<T> ChunkedArray<T> {
    #[inline]
    fn get(&self, index: usize) -> Option<&T> {
        let directory = self.0.get()?[index / CHUNK_LEN / CHUNK_LEN].get()?;
        Some(&directory[index / CHUNK_LEN % CHUNK_LEN].get()?[index % CHUNK_LEN])
    }

    #[inline]
    fn get_or_allocate(&self, index: usize, new_element: impl Fn() -> T) -> &T {
        let directory = &get_or_init_array(&self.0, OnceBox::new)[index / CHUNK_LEN / CHUNK_LEN];
        let chunk = &get_or_init_array(directory, OnceBox::new)[index / CHUNK_LEN % CHUNK_LEN];
        &get_or_init_array(chunk, new_element)[index % CHUNK_LEN]
    }
}

#[inline]
fn get_or_init_array<T, const N: usize>(cell: &OnceBox<[T; N]>, init: impl Fn() -> T) -> &[T; N] {
    cell.get_or_init(|| Box::new(from_fn(|_| init())))
}
