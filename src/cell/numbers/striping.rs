//! Makes the elements of a hot block the lanes of a counter, and plain cells again.
//!
//! A word is too small for an address, so its counter pointer is a serial number, and the counter is
//! in a directory with an entry for each block.
//!
//! # Invariants
//!
//! 1. Only the thread that put a counter in the directory *installs* its pointer, at most once in each
//!    word, by a compare-and-swap from the elements that it has made the lanes' bases.
//! 2. A counter pointer is replaced only with the final values of its word's lanes. No serial number
//!    is used twice, so a late replacement fails.
//! 3. A counter leaves the directory only after it is installed, with every lane closed and none of
//!    its pointers left. So a pointer whose counter is not in the directory has left its word. And a
//!    thread may add to its stripe of the block after loading any counter pointer: if the stripe is
//!    an older counter's, it is frozen.
//!
//! A thread that stops while it installs only keeps the block from getting another counter.

use std::ops::Range;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use super::layout::{FIRST_COUNTER, POINTER_COUNT, is_forwarding_pointer};
use super::{Layout, Numbers};
use crate::atomic_ref_counted::AtomicRefCounted;
use crate::cell::blocks::StripedBlocks;
use crate::cell::counter::Counter;
use crate::limits::{BLOCK_LEN, MAX_BASE};
use crate::ref_counted::RefCounted;
use crate::sync::{AtomicU8, AtomicU64};
use crate::tuning::{self, Event};

pub(super) struct Striping {
    directory: Box<[AtomicRefCounted<BlockCounter>]>,
    next_serial: std::sync::atomic::AtomicU64,
    striped_blocks: StripedBlocks,
}

pub(super) struct BlockCounter {
    pub(super) counter: Counter,
    pointer: u64,
    is_installed: AtomicU8,
}

/// Returns the ID of the first block of `words`. IDs are consecutive addresses inside `words`, so no
/// other live block has them, with tag bits of 0, so no slot's pointer has them. They start at a hashed
/// offset, since large allocations all have the same low address bits.
pub(super) fn choose_first_block_id(words: &[AtomicU64]) -> u64 {
    let address = words.as_ptr().addr();
    ((address + tuning::hash_address(address) % words.len().max(1)) as u64) << 4
}

impl Numbers {
    /// Returns the ID under which threads register the stripes for the block of `index`.
    #[inline(always)]
    pub(super) fn get_block_id(&self, index: usize) -> u64 {
        self.first_block_id + (((index / BLOCK_LEN) as u64) << 4)
    }

    /// Returns the counter that `pointer`, which was loaded for the element at `index`, refers to.
    /// Returns `None` if the word has changed since.
    pub(super) fn find_counter(
        &self,
        index: usize,
        pointer: u64,
    ) -> Option<RefCounted<BlockCounter>> {
        let current = self.striping.get()?.directory[index / BLOCK_LEN].load().value;
        current.filter(|block| block.pointer == pointer)
    }

    /// Closes the lanes of the word of `index` in `block`, and returns their values as a word. Stores
    /// that in place of the pointer to `block`, unless another thread has.
    #[cold]
    pub(super) fn close_word(&self, layout: Layout, index: usize, block: &BlockCounter) -> u64 {
        let close = |elements, index| layout.insert(elements, index, block.counter.close(index));
        let elements = layout.get_word_indices(index).fold(0, close);
        if self.get_word(layout, index).load(SeqCst) == block.pointer {
            self.replace_word(layout, index, block.pointer, elements);
        }
        elements
    }

    /// Records a sampled addition at `index`, and gives its block a new counter if that is due.
    #[cold]
    #[inline(never)]
    pub(super) fn record_sample(&self, layout: Layout, index: usize) {
        let len = self.words.len() * layout.elements_per_word();
        // A padded array is for elements that each have one writer.
        if self.stride > 1 || !self.sampler.record_sample(index, len) {
            return;
        }
        let striping = self.striping.get_or_init(|| {
            Box::new(Striping {
                directory: (0..len.div_ceil(BLOCK_LEN))
                    .map(|_| AtomicRefCounted::new(None))
                    .collect(),
                next_serial: 0.into(),
                striped_blocks: StripedBlocks::new(),
            })
        });
        let (block_index, serial) = (index / BLOCK_LEN, striping.next_serial.fetch_add(1, Relaxed));
        let indices = self.get_block_indices(layout, block_index);
        let new = RefCounted::new(BlockCounter {
            counter: Counter::new(indices.clone()),
            pointer: FIRST_COUNTER + serial % POINTER_COUNT,
            is_installed: AtomicU8::new(0),
        });
        if serial < POINTER_COUNT && self.replace_counter(layout, striping, block_index, Some(&new))
        {
            indices
                .step_by(layout.elements_per_word())
                .for_each(|it| self.install(layout, it, &new));
            new.is_installed.store(1, SeqCst);
            if let Some(evicted) = striping.striped_blocks.push(block_index) {
                self.replace_counter(layout, striping, evicted, None);
            }
        }
    }

    fn get_block_indices(&self, layout: Layout, block_index: usize) -> Range<usize> {
        let len = self.words.len() * layout.elements_per_word();
        block_index * BLOCK_LEN..len.min((block_index + 1) * BLOCK_LEN)
    }

    /// Closes the block's counter, if any, and puts `new` in the directory. Returns `false` if another
    /// thread is installing a counter or has replaced it first.
    fn replace_counter(
        &self,
        layout: Layout,
        striping: &Striping,
        block_index: usize,
        new: Option<&RefCounted<BlockCounter>>,
    ) -> bool {
        let entry = &striping.directory[block_index];
        let mut snapshot = entry.load();
        if let Some(old) = &snapshot.value {
            if old.is_installed.load(SeqCst) == 0 {
                return false;
            }
            let indices = self.get_block_indices(layout, block_index);
            indices
                .step_by(layout.elements_per_word())
                .for_each(|it| _ = self.close_word(layout, it, old));
        }
        entry.compare_and_set(&mut snapshot, new.cloned())
    }

    /// Makes the elements in the word of `index` lanes of `block`, unless they have escaped or are
    /// too large for a base.
    fn install(&self, layout: Layout, index: usize, block: &BlockCounter) {
        let set_bases = |elements: u64| {
            for index in layout.get_word_indices(index) {
                block.counter.set_base(index, layout.extract(elements, index));
            }
            let fits = layout.extract(elements, index).unsigned_abs() <= MAX_BASE;
            (fits && !is_forwarding_pointer(elements)).then_some(block.pointer)
        };
        if self.get_word(layout, index).try_update(SeqCst, SeqCst, set_bases).is_ok() {
            tuning::record_event(Event::ElementStriped);
        }
    }
}
