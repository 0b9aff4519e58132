//! Controls when the address of a reference-counted block is reused.
//!
//! Loom replays executions, so that may depend on the schedule alone. As a rule the address comes back
//! at once, which is the worst case for code that compares pointers. While counts are modelled it
//! stays away, so that a fault that uses a freed block finds it whole, with a count that says so.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::{Cell, RefCell};

use crate::sync::{Count, MODELS_COUNTS};
use crate::tuning::{self, Event};

/// The blocks freed in this execution, oldest first. It has no destructor, and never allocates.
struct Freed {
    blocks: RefCell<[(*mut u8, Layout); 512]>,
    len: Cell<usize>,
}

thread_local!(static FREED: Freed = const {
    Freed { blocks: RefCell::new([(std::ptr::null_mut(), Layout::new::<u8>()); 512]), len: Cell::new(0) }
});

thread_local!(static REUSES_ADDRESSES: Cell<bool> = const { Cell::new(false) });

/// Enables address reuse in this execution, although counts are modelled.
pub fn reuse_addresses() {
    REUSES_ADDRESSES.set(true);
}

/// Frees the retained blocks. Called before each execution.
pub fn free_retained_blocks() {
    REUSES_ADDRESSES.set(!MODELS_COUNTS.get());
    FREED.with(|freed| {
        for &(block, layout) in &freed.blocks.borrow()[..freed.len.take()] {
            // SAFETY: its owner gave it up, and it leaves the list here.
            unsafe { System.dealloc(block, layout) }
        }
    });
}

impl Freed {
    fn take(&self, layout: Layout) -> Option<*mut u8> {
        let blocks = &mut self.blocks.borrow_mut()[..self.len.get()];
        let newest = blocks.iter().rposition(|&(_, own)| own == layout)?;
        let (block, _) = blocks[newest];
        blocks[newest..].rotate_left(1);
        self.len.set(blocks.len() - 1);
        tuning::record_event(Event::AddressReused);
        Some(block)
    }

    fn put(&self, block: *mut u8, layout: Layout) -> Option<()> {
        *self.blocks.borrow_mut().get_mut(self.len.get())? = (block, layout);
        self.len.set(self.len.get() + 1);
        Some(())
    }
}

/// Hardly anything else has this alignment.
fn is_counted(layout: Layout) -> bool {
    layout.align() == align_of::<Count>()
}

struct Repeatable;

#[global_allocator]
static ALLOCATOR: Repeatable = Repeatable;

// SAFETY: each block comes from `System` with its layout, and has one owner at a time.
unsafe impl GlobalAlloc for Repeatable {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let reuses_addresses = is_counted(layout) && REUSES_ADDRESSES.get();
        let old = reuses_addresses.then(|| FREED.with(|freed| freed.take(layout))).flatten();
        // SAFETY: the caller's promise is the same.
        old.unwrap_or_else(|| unsafe { System.alloc(layout) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if !is_counted(layout) || FREED.with(|freed| freed.put(block, layout)).is_none() {
            // SAFETY: the caller's promise is the same.
            unsafe { System.dealloc(block, layout) }
        }
    }
}
