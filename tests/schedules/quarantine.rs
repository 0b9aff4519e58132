//! An allocator that can keep freed addresses from coming back.
//!
//! Whether one does decides whether a stale compare-and-swap succeeds, and so how a history goes on.
//! That is the one thing that a seed does not fix.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// More than a trial frees.
const KEPT: usize = 4096;

type Block = Option<(*mut u8, Layout)>;

thread_local! {
    static FREED: [Cell<Block>; KEPT] = const { [const { Cell::new(None) }; KEPT] };
    /// Where the next freed block goes, if this thread keeps them.
    static NEXT: Cell<Option<usize>> = const { Cell::new(None) };
}

/// Starts or ends the quarantine of what this thread frees.
pub fn set(is_on: bool) {
    NEXT.set(is_on.then_some(0));
    FREED.with(|freed| freed.iter().for_each(|block| free(block.take())));
}

fn free(block: Block) {
    if let Some((block, layout)) = block {
        // SAFETY: it came from `System` with this layout, its owner gave it up, and no list has it.
        unsafe { System.dealloc(block, layout) }
    }
}

struct Quarantine;

#[global_allocator]
static ALLOCATOR: Quarantine = Quarantine;

// SAFETY: each block comes from `System`, and goes back to it at most once.
unsafe impl GlobalAlloc for Quarantine {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let block = Some((block, layout));
        let Some(next) = NEXT.get() else { return free(block) };
        NEXT.set(Some((next + 1) % KEPT));
        free(FREED.with(|freed| freed[next].replace(block)));
    }
}
