//! The atomic cells of integer, byte and float arrays.
//!
//! Every element is passed as an `i64`, of which only the low 8 bits matter for a byte. A word has no
//! spare bit for a tag, so a small range of its values are forwarding pointers, as in Click's hash
//! table:
//!
//! | the word is | its elements are |
//! |---|---|
//! | a counter pointer | lanes of their block's counter, until they are closed; see [`striping`] |
//! | an escape pointer | in slots, permanently, since their own bits looked like a forwarding pointer. That is true of one hash in a billion |
//! | anything else | in the word itself |

mod layout;
mod striping;

use std::sync::atomic::Ordering::SeqCst;

use crossbeam_utils::CachePadded;
pub use layout::Layout;
use layout::{FIRST_ESCAPE, is_counter_pointer, is_forwarding_pointer};
use striping::Striping;

use super::counter::registry;
use super::{Slot, Update};
use crate::deferred_drop::defer_drops;
use crate::sync::{self, Arena, AtomicU64, OnceBox};
use crate::term::Term;
use crate::tuning::{self, Backoff, BlockSampler, Event};

/// Each method takes the `layout` that the cells were created with, so that it is a constant
/// wherever the element type is.
pub(crate) struct Numbers {
    /// Allocated when the first block is striped. It is declared, and so dropped, before `words`,
    /// whose address identifies its counters to the threads' registrations.
    striping: OnceBox<Striping>,
    words: Box<[AtomicU64]>,
    /// The distance between the indices of adjacent elements. More than 1 in a padded array.
    stride: usize,
    first_block_id: u64,
    sampler: BlockSampler,
    /// The slots for one word each, by their pointer's offset from [`FIRST_ESCAPE`].
    escapes: OnceBox<Arena<Box<[Slot]>>>,
}

impl Numbers {
    /// Creates `len` zeros. Returns `None` if the allocation fails.
    pub(crate) fn new(layout: Layout, len: usize, is_padded: bool) -> Option<Self> {
        let words_per_line = size_of::<CachePadded<u64>>() / size_of::<u64>();
        let stride = if is_padded { words_per_line * layout.elements_per_word() } else { 1 };
        let words = sync::zeroed(len.checked_mul(stride)?.div_ceil(layout.elements_per_word()))?;
        Some(Self {
            striping: OnceBox::new(),
            first_block_id: striping::choose_first_block_id(&words),
            words,
            stride,
            sampler: BlockSampler::default(),
            escapes: OnceBox::new(),
        })
    }

    /// Returns the index of the element at `position`, which differs only in a padded array. There it
    /// is in the middle of its stride, which keeps the first and last apart from other allocations too.
    #[inline(always)]
    fn get_index(&self, position: usize) -> usize {
        if self.stride == 1 {
            return position;
        }
        // A branch keeps the multiplication out of a dense array's chain of dependent instructions.
        std::hint::cold_path();
        position * self.stride + self.stride / 2
    }

    #[inline(always)]
    fn get_word(&self, layout: Layout, index: usize) -> &AtomicU64 {
        &self.words[index / layout.elements_per_word()]
    }

    #[inline(always)]
    pub(crate) fn get(&self, layout: Layout, position: usize) -> i64 {
        let index = self.get_index(position);
        match self.get_word(layout, index).load(SeqCst) {
            pointer if is_forwarding_pointer(pointer) => self.get_forwarded(layout, index, pointer),
            current => layout.extract(current, index),
        }
    }

    #[cold]
    #[inline(never)]
    fn get_forwarded(&self, layout: Layout, index: usize, mut current: u64) -> i64 {
        while is_counter_pointer(current) {
            if let Some(block) = self.find_counter(index, current) {
                let close = || layout.extract(self.close_word(layout, index, &block), index);
                return block.counter.sum(index).unwrap_or_else(close);
            }
            current = self.get_word(layout, index).load(SeqCst);
        }
        match is_forwarding_pointer(current) {
            true => self.get_escape(layout, index, current).read(to_integer).expect(NEVER_SEALED),
            false => layout.extract(current, index),
        }
    }

    /// Adds `amount` to an integer or a byte, in its word or in this thread's stripe. Returns `false`,
    /// with nothing added, if that takes more than one compare-and-swap or the sum overflows.
    #[inline(always)]
    pub(crate) fn try_add(&self, layout: Layout, position: usize, amount: i64) -> bool {
        let index = self.get_index(position);
        let word = self.get_word(layout, index);
        let current = word.load(SeqCst);
        if is_counter_pointer(current) {
            return registry::try_add(self.get_block_id(index), index, amount);
        }
        let Some(sum) = layout.extract(current, index).checked_add(amount) else { return false };
        let new = layout.insert(current, index, sum);
        let is_added = !is_forwarding_pointer(current)
            && !is_forwarding_pointer(new)
            && word.compare_exchange(current, new, SeqCst, SeqCst).is_ok();
        if is_added && tuning::is_sample_due() {
            self.record_sample(layout, index);
        }
        is_added
    }

    /// Follows a failed [`try_add`](Self::try_add), and registers a stripe if the element is a lane.
    /// Returns `false`, with nothing added, if the caller must use [`update`](Self::update).
    #[inline]
    pub(crate) fn register_and_add(&self, layout: Layout, position: usize, amount: i64) -> bool {
        let index = self.get_index(position);
        let current = self.get_word(layout, index).load(SeqCst);
        is_counter_pointer(current)
            && self.find_counter(index, current).is_some_and(|block| {
                registry::register_and_add(&block.counter, self.get_block_id(index), index, amount)
            })
    }

    /// Atomically replaces the element with the value that `update` returns for it, if any. Returns
    /// the last value that was passed to `update`.
    #[inline(always)]
    pub(crate) fn update(
        &self,
        layout: Layout,
        position: usize,
        mut update: impl FnMut(i64) -> Option<i64>,
    ) -> i64 {
        let (index, mut backoff) = (self.get_index(position), Backoff::new());
        loop {
            let current = self.get_word(layout, index).load(SeqCst);
            if !is_forwarding_pointer(current) {
                let old = layout.extract(current, index);
                let Some(new) = update(old) else { return old };
                if self.replace_word(layout, index, current, layout.insert(current, index, new)) {
                    return old;
                }
                backoff.pause();
            } else if is_counter_pointer(current) {
                if let Some(block) = self.find_counter(index, current) {
                    self.close_word(layout, index, &block);
                }
            } else {
                return update_escape(self.get_escape(layout, index, current), update);
            }
        }
    }

    /// Stores `elements` in the word of the element at `index`, if that word is `expected`. Returns
    /// `true` if it was.
    #[inline(always)]
    fn replace_word(&self, layout: Layout, index: usize, expected: u64, elements: u64) -> bool {
        let new = match is_forwarding_pointer(elements) {
            true => self.create_escape(layout, elements),
            false => elements,
        };
        self.get_word(layout, index).compare_exchange(expected, new, SeqCst, SeqCst).is_ok()
    }

    /// Puts `elements` in new slots, and returns the pointer to them.
    #[cold]
    fn create_escape(&self, layout: Layout, elements: u64) -> u64 {
        tuning::record_event(Event::ElementEscaped);
        let create_slot = |index| Slot::new(layout.extract(elements, index).into());
        let slots = layout.get_word_indices(0).map(create_slot).collect();
        FIRST_ESCAPE + self.escapes.get_or_init(|| Box::new(Arena::new())).push(slots) as u64
    }

    /// Returns the slot of the element at `index`, whose word is the escape `pointer`.
    #[cold]
    fn get_escape(&self, layout: Layout, index: usize, pointer: u64) -> &Slot {
        let slots = self.escapes.get().and_then(|all| all.get((pointer - FIRST_ESCAPE) as usize));
        &slots.expect("a pointer is published after its slots")[index % layout.elements_per_word()]
    }
}

const NEVER_SEALED: &str = "an escape slot is never sealed";

fn to_integer(value: Option<&Term>) -> i64 {
    value.and_then(Term::as_integer).expect("an escape slot holds an integer")
}

#[cold]
fn update_escape(slot: &Slot, mut update: impl FnMut(i64) -> Option<i64>) -> i64 {
    let result = defer_drops(|guard| {
        slot.update(guard, |value| {
            let old = to_integer(value);
            match guard.suspend(|| update(old)) {
                Some(new) => Update::Store(Some(new.into()), old),
                None => Update::Keep(old),
            }
        })
    });
    result.expect(NEVER_SEALED)
}
