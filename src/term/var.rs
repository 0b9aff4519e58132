//! Variables. A term holds no bindings, so a variable is only an identity.

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering};

/// Threads take identities in blocks, to avoid contention on one word.
const BLOCK: u64 = 1 << 12;

/// A Prolog variable, equal only to its own copies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var(u64);

impl Var {
    pub(crate) fn new() -> Self {
        static NEXT_BLOCK: AtomicU64 = AtomicU64::new(0);
        thread_local!(static NEXT: Cell<u64> = const { Cell::new(0) });

        let mut id = NEXT.get();
        if id.is_multiple_of(BLOCK) {
            id = NEXT_BLOCK.fetch_add(BLOCK, Ordering::Relaxed);
        }
        NEXT.set(id + 1);
        Self(id)
    }

    #[inline]
    pub(crate) fn number(self) -> u64 {
        self.0
    }

    /// Returns the variable that has this [`number`](Self::number).
    #[inline]
    pub(crate) fn from_number(number: u64) -> Self {
        Self(number)
    }
}
