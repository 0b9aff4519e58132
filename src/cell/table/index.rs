//! The hash index, which maps a hash to the indices of the entries that may have it.
//!
//! One thread writes at a time. Outgrown arrays of groups are kept for threads that still search
//! them, and together are smaller than the newest.

use std::array::from_fn;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use super::group::{Group, ProbeSequence};
use crate::limits::{SHARD_ENTRY_LIMITS, STORE_GROUP_WIDTH, STORE_MIN_HEAP_GROUPS};
use crate::sync::{AtomicU8, Once, OnceBox};
use crate::tuning::{STORE_INDEX_GROWTH_BITS as GROWTH_BITS, STORE_INLINE_ENTRIES};

pub(super) const MAX_ENTRIES: usize = SHARD_ENTRY_LIMITS[SHARD_ENTRY_LIMITS.len() - 1];
const _: () = assert!(MAX_ENTRIES <= 1 << u16::BITS && STORE_MIN_HEAP_GROUPS.is_power_of_two());

/// The highest average load. It leaves some group that is not full, which ends every search.
const ENTRIES_PER_GROUP: usize = STORE_GROUP_WIDTH - 1;

#[repr(C)]
pub(super) struct HashIndex {
    /// Which array is in use: 0 for `inline`, and `n` for `heap_arrays[n - 1]`.
    size_class: AtomicU8,
    heap_arrays: OnceBox<[Once<Box<[Group]>>; get_size_class(MAX_ENTRIES)]>,
    inline: [Group; count_groups(STORE_INLINE_ENTRIES)],
}

const fn count_groups(capacity: usize) -> usize {
    capacity.div_ceil(ENTRIES_PER_GROUP).next_power_of_two()
}

/// Returns the size class of the smallest heap array for `capacity` entries.
const fn get_size_class(capacity: usize) -> usize {
    let growth_factor = count_groups(capacity).div_ceil(STORE_MIN_HEAP_GROUPS);
    growth_factor.ilog2().div_ceil(GROWTH_BITS) as usize + 1
}

impl HashIndex {
    #[inline]
    pub(super) fn new() -> Self {
        let inline = from_fn(|_| Group::new());
        Self { size_class: AtomicU8::new(0), heap_arrays: OnceBox::new(), inline }
    }

    #[inline]
    fn load_groups(&self) -> &[Group] {
        let Some(index) = self.size_class.load(SeqCst).checked_sub(1) else { return &self.inline };
        let groups = self.heap_arrays.get().and_then(|arrays| arrays[usize::from(index)].get());
        groups.expect("an array is set before `size_class` selects it")
    }

    /// Returns the indices of the entries that may have `hash`.
    #[inline]
    pub(super) fn probe(&self, hash: u64) -> impl Iterator<Item = usize> {
        ProbeSequence::new(self.load_groups(), hash).map(|position| position.load(SeqCst).into())
    }

    /// Returns the indices of all entries.
    pub(super) fn iter(&self) -> impl Iterator<Item = usize> {
        let positions = self.load_groups().iter().flat_map(Group::load_used_positions);
        positions.map(|position| position.load(SeqCst).into())
    }

    /// Publishes `entry_index` under `hash`. Returns `false`, and changes nothing, if the array is
    /// full.
    ///
    /// It reuses the position of an entry with the same tag whose key `is_released`. Otherwise an
    /// indirect key would lengthen its probe sequence each time it was removed and inserted again.
    #[inline]
    pub(super) fn try_insert(
        &self,
        hash: u64,
        entry_index: usize,
        is_released: impl Fn(usize) -> bool,
    ) -> bool {
        let groups = self.load_groups();
        if entry_index >= groups.len() * ENTRIES_PER_GROUP {
            return false;
        }
        let mut probe = ProbeSequence::new(groups, hash);
        match probe.find(|position| is_released(position.load(Relaxed).into())) {
            Some(position) => position.store(entry_index as u16, SeqCst),
            None => probe.group.push(hash, entry_index, SeqCst),
        }
        true
    }

    /// Switches to an array for `capacity` entries that holds `entries`, each an index and a hash.
    #[cold]
    pub(super) fn grow(&self, capacity: usize, entries: impl IntoIterator<Item = (usize, u64)>) {
        let size_class = get_size_class(capacity);
        let group_count = STORE_MIN_HEAP_GROUPS << (GROWTH_BITS as usize * (size_class - 1));
        let groups: Box<[_]> = (0..group_count).map(|_| Group::new()).collect();
        for (entry_index, hash) in entries {
            let mut probe = ProbeSequence::new(&groups, hash);
            probe.by_ref().for_each(drop);
            probe.group.push(hash, entry_index, Relaxed);
        }
        let arrays = self.heap_arrays.get_or_init(|| Box::new(from_fn(|_| Once::new())));
        arrays[size_class - 1].get_or_init(|| groups);
        self.size_class.store(size_class as u8, SeqCst);
    }
}
