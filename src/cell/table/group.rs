//! The groups of a hash index, and the order in which a search visits them.
//!
//! As in Abseil's Swiss tables and hashbrown, one load compares all of a group's tags, so the index
//! can be nearly full and stay in the processor's cache.

use std::array::from_fn;
use std::hint::cold_path;
use std::sync::atomic::Ordering::{self, Relaxed, SeqCst};

use crate::limits::STORE_GROUP_WIDTH as GROUP_WIDTH;
use crate::sync::{AtomicU16, AtomicU64};

const _: () = assert!(GROUP_WIDTH <= size_of::<u64>());

/// Returns the tag for `hash`: one of its bytes, never 0. It comes from the middle, since the low bits
/// select a group and the high bits a shard.
#[inline]
fn get_tag(hash: u64) -> u8 {
    ((hash >> 24) as u8).max(1)
}

/// A group's tags: one byte for each position in use, from the low end, and then zeros.
#[derive(Clone, Copy)]
struct Tags(u64);

impl Tags {
    #[inline]
    fn len(self) -> usize {
        size_of::<u64>() - self.0.leading_zeros() as usize / 8
    }

    #[inline]
    fn is_full(self) -> bool {
        self.0 >> (8 * (GROUP_WIDTH - 1)) != 0
    }

    /// Returns the positions that hold `tag`, with no false positives.
    #[inline]
    fn match_tag(self, tag: u8) -> BitMask {
        const LOW_BITS: u64 = u64::from_ne_bytes([0x7f; 8]);
        let tag_xor = self.0 ^ u64::from_ne_bytes([tag; 8]);
        // The addition carries into a byte's top bit unless its low seven bits are all 0.
        BitMask(!(((tag_xor & LOW_BITS) + LOW_BITS) | tag_xor | LOW_BITS))
    }
}

/// A set of positions in a group: the top bit of one byte for each.
struct BitMask(u64);

impl BitMask {
    #[inline]
    fn pop_lowest(&mut self) -> Option<usize> {
        let position = (self.0 != 0).then(|| self.0.trailing_zeros() as usize / 8)?;
        self.0 &= self.0 - 1;
        Some(position)
    }
}

pub(super) struct Group {
    tags: AtomicU64,
    entry_indices: [AtomicU16; GROUP_WIDTH],
}

impl Group {
    #[inline]
    pub(super) fn new() -> Self {
        Self { tags: AtomicU64::new(0), entry_indices: from_fn(|_| AtomicU16::new(0)) }
    }

    pub(super) fn load_used_positions(&self) -> &[AtomicU16] {
        &self.entry_indices[..Tags(self.tags.load(SeqCst)).len()]
    }

    /// Appends `entry_index` to a group that is not full. The store of the tags publishes it.
    #[inline]
    pub(super) fn push(&self, hash: u64, entry_index: usize, ordering: Ordering) {
        let tags = Tags(self.tags.load(Relaxed));
        self.entry_indices[tags.len()].store(entry_index as u16, Relaxed);
        self.tags.store(tags.0 | u64::from(get_tag(hash)) << (8 * tags.len()), ordering);
    }
}

/// Yields the positions that have a hash's tag, and ends at the first group that is not full.
///
/// The stride grows by one at each group, which visits all of a power-of-two number of groups.
pub(super) struct ProbeSequence<'a> {
    groups: &'a [Group],
    tag: u8,
    group_index: usize,
    stride: usize,
    /// The current group. Once the sequence has ended, a new entry belongs there.
    pub(super) group: &'a Group,
    /// The current group's tags, and those of its matches that are not yet yielded.
    tags: Tags,
    matches: BitMask,
}

impl<'a> ProbeSequence<'a> {
    #[inline]
    pub(super) fn new(groups: &'a [Group], hash: u64) -> Self {
        Self::load_group(groups, get_tag(hash), hash as usize, 0)
    }

    #[inline(always)]
    fn load_group(groups: &'a [Group], tag: u8, unmasked_index: usize, stride: usize) -> Self {
        let group_index = unmasked_index & (groups.len() - 1);
        let group = &groups[group_index];
        let tags = Tags(group.tags.load(SeqCst));
        Self { groups, tag, group_index, stride, group, tags, matches: tags.match_tag(tag) }
    }
}

impl<'a> Iterator for ProbeSequence<'a> {
    type Item = &'a AtomicU16;

    #[inline]
    fn next(&mut self) -> Option<&'a AtomicU16> {
        loop {
            if let Some(position) = self.matches.pop_lowest() {
                return Some(&self.group.entry_indices[position]);
            } else if !self.tags.is_full() {
                return None;
            }
            cold_path();
            let stride = self.stride + 1;
            *self = Self::load_group(self.groups, self.tag, self.group_index + stride, stride);
        }
    }
}
