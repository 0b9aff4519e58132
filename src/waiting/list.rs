//! The list of an object's waiters, and which of them are armed.
//!
//! Only a waiter changes the list, once when its wait begins and once when it ends. A writer reads
//! the list only if the *flag* of the index that it wrote is set. Indices share [`FLAG_COUNT`] flags.
//!
//! **A flag is set while one of its waiters is armed**, from before that waiter checks the value. It
//! is cleared by a compare-and-swap of a word that also counts the calls of `arm`, which therefore
//! fails if any waiter has armed since the list was searched.

use std::cmp::Reverse;
use std::mem;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use crate::atomic_ref_counted::AtomicRefCounted;
use crate::ref_counted::RefCounted;
use crate::sync::{AtomicU8, AtomicU64, Parker};

const FLAG_COUNT: usize = 16;
const ARM_COUNT_UNIT: u64 = 1 << FLAG_COUNT;

pub(crate) struct Waiters {
    /// The flags in the low bits, and above them the number of calls of `arm`.
    flags: AtomicU64,
    /// Sorted by [`Waiter::sort_key`], and then by arrival.
    list: AtomicRefCounted<Vec<Waiter>>,
}

#[derive(Clone)]
struct Waiter {
    index: usize,
    limit: usize,
    state: Arc<WaiterState>,
}

struct WaiterState {
    is_armed: AtomicU8,
    parker: Parker,
}

#[inline]
fn flag_bit(index: usize) -> u64 {
    1 << (index % FLAG_COUNT)
}

/// Returns a sort key under which the indices of each flag are adjacent.
fn index_order(index: usize) -> usize {
    index.rotate_right(FLAG_COUNT.ilog2())
}

/// Returns the waiters from the first one that is at `index` or sorts after it.
fn iter_from(list: &[Waiter], index: usize) -> impl Iterator<Item = &Waiter> {
    list[list.partition_point(|waiter| index_order(waiter.index) < index_order(index))..].iter()
}

impl Waiter {
    fn sort_key(&self) -> impl Ord + use<> {
        (index_order(self.index), Reverse(self.limit))
    }

    fn is_armed(&self) -> bool {
        self.state.is_armed.load(SeqCst) == 1
    }

    /// Returns `true` if the waiter was armed. Of several racing threads, only one gets `true`.
    fn disarm(&self) -> bool {
        self.state.is_armed.swap(0, SeqCst) == 1
    }

    /// Disarms and unparks the waiter. Returns `false` if it was not armed.
    fn wake(&self) -> bool {
        let has_disarmed = self.is_armed() && self.disarm();
        if has_disarmed {
            self.state.parker.unpark();
        }
        has_disarmed
    }
}

impl Waiters {
    #[inline]
    pub(crate) fn new() -> Self {
        Self { flags: AtomicU64::new(0), list: AtomicRefCounted::new(None) }
    }

    /// Returns `true` if no waiter is armed.
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.flags.load(SeqCst).is_multiple_of(ARM_COUNT_UNIT)
    }

    /// Wakes all waiters at `index`. Must follow each write there.
    #[inline]
    pub(crate) fn wake(&self, index: usize) {
        self.wake_some(index, usize::MAX, 0);
    }

    /// Wakes up to `count` of the waiters at `index` whose limit is above `level`, in descending order
    /// of limit: if one of them still cannot proceed, neither could any waiter left parked.
    #[inline]
    pub(crate) fn wake_some(&self, index: usize, count: usize, level: usize) {
        if self.flags.load(SeqCst) & flag_bit(index) != 0 {
            self.wake_slow(index, count, level);
        }
    }

    #[cold]
    #[inline(never)]
    fn wake_slow(&self, index: usize, count: usize, level: usize) {
        let Some(list) = self.list.load().value else { return };
        let can_proceed = |waiter: &&Waiter| waiter.index == index && waiter.limit > level;
        let candidates = iter_from(&list, index).take_while(can_proceed);
        if candidates.filter(|waiter| waiter.wake()).take(count).count() > 0 {
            self.clear_flag_if_unarmed(index);
        }
    }

    /// Wakes every waiter. Must follow a write to the whole object.
    pub(crate) fn wake_all(&self) {
        if !self.is_empty()
            && let Some(list) = self.list.load().value
        {
            for group in list.chunk_by(|one, other| flag_bit(one.index) == flag_bit(other.index)) {
                if group.iter().filter(|waiter| waiter.wake()).count() > 0 {
                    self.clear_flag_if_unarmed(group[0].index);
                }
            }
        }
    }

    /// Clears the flag of `index`, unless one of its waiters is armed. Must follow each `disarm`.
    fn clear_flag_if_unarmed(&self, index: usize) {
        let shares_flag = |waiter: &&Waiter| flag_bit(waiter.index) == flag_bit(index);
        let has_armed = |list: RefCounted<Vec<Waiter>>| {
            iter_from(&list, index % FLAG_COUNT).take_while(shares_flag).any(Waiter::is_armed)
        };
        let mut flags = self.flags.load(SeqCst);
        while flags & flag_bit(index) != 0 && !self.list.load().value.is_some_and(has_armed) {
            match self.flags.compare_exchange(flags, flags & !flag_bit(index), SeqCst, SeqCst) {
                Ok(_) => return,
                Err(current) => flags = current,
            }
        }
    }

    pub(super) fn register(&self, index: usize, limit: usize) -> Registration<'_> {
        let state = Arc::new(WaiterState { is_armed: AtomicU8::new(0), parker: Parker::new() });
        let waiter = Waiter { index, limit, state };
        self.update_list(|list| {
            let (before, after) =
                list.split_at(list.partition_point(|other| other.sort_key() <= waiter.sort_key()));
            before.iter().chain([&waiter]).chain(after).cloned().collect()
        });
        Registration { waiters: self, waiter, needs_disarm: false, has_wakeup: false }
    }

    fn update_list(&self, edit: impl Fn(&[Waiter]) -> Vec<Waiter>) {
        loop {
            let mut old = self.list.load();
            let new = edit(old.value.as_ref().map_or(&[], |list| list));
            if self.list.compare_and_set(&mut old, (!new.is_empty()).then(|| RefCounted::new(new)))
            {
                return;
            }
        }
    }
}

/// A thread's entry in the list, for one wait.
pub(super) struct Registration<'a> {
    waiters: &'a Waiters,
    waiter: Waiter,
    /// `true` from `arm` to `disarm`, even if a writer has disarmed the waiter first.
    needs_disarm: bool,
    /// `true` if a writer woke this waiter, and no attempt has consumed that wake-up yet.
    has_wakeup: bool,
}

impl Registration<'_> {
    pub(super) fn parker(&self) -> &Parker {
        &self.waiter.state.parker
    }

    pub(super) fn arm(&mut self) {
        self.needs_disarm = true;
        self.waiter.state.is_armed.store(1, SeqCst);
        self.waiters.flags.fetch_add(ARM_COUNT_UNIT, SeqCst);
        self.waiters.flags.fetch_or(flag_bit(self.waiter.index), SeqCst);
    }

    /// Disarms the waiter, and returns `true` if a writer has woken it.
    pub(super) fn disarm(&mut self) -> bool {
        if mem::take(&mut self.needs_disarm) {
            self.has_wakeup = !self.waiter.disarm();
            // Also after a writer has woken it, which may have been before `arm` set the flag.
            self.waiters.clear_flag_if_unarmed(self.waiter.index);
        }
        self.has_wakeup
    }

    pub(super) fn consume_wakeup(&mut self) {
        self.has_wakeup = false;
    }
}

impl Drop for Registration<'_> {
    fn drop(&mut self) {
        if self.disarm() {
            self.waiters.wake_some(self.waiter.index, 1, 0);
        }
        let is_other = |other: &&Waiter| !Arc::ptr_eq(&other.state, &self.waiter.state);
        self.waiters.update_list(|list| list.iter().filter(is_other).cloned().collect());
    }
}
