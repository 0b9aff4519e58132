//! The slots of a prolog array, which are allocated and striped a block at a time.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use super::{Slot, Word};
use crate::deferred_drop::defer_drops;
use crate::limits::BLOCK_LEN;
use crate::sync::OnceBox;
use crate::tuning::{self, BlockSampler, Event, MAX_STRIPED_BLOCKS};

pub(crate) struct SlotBlocks {
    /// The number of elements.
    len: usize,
    /// Allocated on first use, so that declaring a large array is quick.
    blocks: Box<[OnceBox<Box<[Slot]>>]>,
    sampler: BlockSampler,
    striped_blocks: OnceBox<StripedBlocks>,
}

impl SlotBlocks {
    /// Creates `len` unset slots. Returns `None` if the allocation fails.
    pub(crate) fn new(len: usize) -> Option<Self> {
        let (block_count, mut blocks) = (len.div_ceil(BLOCK_LEN), Vec::new());
        blocks.try_reserve_exact(block_count).ok()?;
        blocks.resize_with(block_count, OnceBox::new);
        let (sampler, striped_blocks) = (BlockSampler::default(), OnceBox::new());
        Some(Self { len, blocks: blocks.into(), sampler, striped_blocks })
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> &Slot {
        let block_index = index / BLOCK_LEN;
        let slots = self.blocks[block_index].get().map(|slots| &**slots);
        &slots.unwrap_or_else(|| self.get_or_allocate_block(block_index))[index % BLOCK_LEN]
    }

    #[cold]
    fn get_or_allocate_block(&self, block_index: usize) -> &[Slot] {
        let len = BLOCK_LEN.min(self.len - block_index * BLOCK_LEN);
        let create_slots = || Box::new((0..len).map(|_| Slot::from_word(Word::UNSET)).collect());
        self.blocks[block_index].get_or_init(create_slots)
    }

    /// Records a sampled addition at `index`, and gives its block a new counter if that is due.
    pub(crate) fn record_sample(&self, index: usize) {
        if !self.sampler.record_sample(index, self.len) {
            return;
        }
        let striped_blocks = self.striped_blocks.get_or_init(|| Box::new(StripedBlocks::new()));
        defer_drops(|guard| {
            Slot::inflate(guard, self.get_or_allocate_block(index / BLOCK_LEN));
            if let Some(evicted) = striped_blocks.push(index / BLOCK_LEN) {
                self.get_or_allocate_block(evicted).iter().for_each(|slot| slot.deflate(guard));
            }
        });
    }
}

/// The indices of an array's striped blocks, in a ring buffer of [`MAX_STRIPED_BLOCKS`]. That bounds
/// the memory of their counters: the block that was striped first is evicted for the next.
pub(super) struct StripedBlocks {
    push_count: AtomicUsize,
    /// `usize::MAX` where unused.
    block_indices: [AtomicUsize; MAX_STRIPED_BLOCKS],
}

impl StripedBlocks {
    pub(super) fn new() -> Self {
        Self { push_count: 0.into(), block_indices: std::array::from_fn(|_| usize::MAX.into()) }
    }

    /// Adds `block_index` unless it is there, and returns the block to evict, if any. It is called
    /// after the block is striped, so that a concurrent eviction cannot leave it striped and unlisted.
    pub(super) fn push(&self, block_index: usize) -> Option<usize> {
        if self.block_indices.iter().any(|listed| listed.load(SeqCst) == block_index) {
            return None;
        }
        let oldest = &self.block_indices[self.push_count.fetch_add(1, SeqCst) % MAX_STRIPED_BLOCKS];
        let evicted = Some(oldest.swap(block_index, SeqCst)).filter(|&index| index != usize::MAX);
        evicted.inspect(|_| tuning::record_event(Event::BlockEvicted))
    }
}
