//! A striped counter for hot integers, as in Java's `Striped64` and Linux's per-CPU counter arrays.
//!
//! One counter serves a block of an array's elements, or a single slot. The word of each *cell* points
//! to the counter, in which the cell has a *lane*. Each thread that adds has a *stripe*, with a sum of
//! increments and a sum of decrements for every lane. A lane's value is its base plus its sums in all
//! stripes. Lanes are addressed by consecutive *cell indices*: an element's index, or a slot's address
//! divided by its size.
//!
//! ```text
//!   words      │ ptr │  7  │ ptr │     the second lane was closed or overwritten
//!   bases      │ 100 │     │  -3 │
//!   stripe 0   │+9 -0│     │+4 -1│     thread A
//!   stripe 1   │+2 -0│     │+0 -0│     thread B
//! ```
//!
//! # Invariants
//!
//! 1. A sum only grows, by a compare-and-swap, until it is *frozen* by a flag. So two passes over a
//!    lane that agree saw one instant: the double collect of Afek and others.
//! 2. *Closing* a lane marks it, and then freezes its sums in every listed stripe. A thread that
//!    *registers* a stripe lists it, and then freezes its sums of the marked lanes before it adds.
//!    One of the two sees the other, so every closer computes the same final value.
//! 3. A counter is stored in each word at most once, so a closed lane never reopens.
//! 4. Dropping a counter freezes all its stripes. A thread's registration may so outlive the counter,
//!    and match another one with the same ID, without accepting an addition.
//!
//! Correctness does not depend on a stripe having one user. A thread that exits leaves its sums in
//! place, and the next thread to register continues them.
//!
//! # When a lane is closed
//!
//! When it is updated, when a sum would overflow, and at a read that finds no two passes that agree,
//! no stripe in use, or [`READS_TO_MERGE`] earlier reads of the lane. The cell's word then holds the
//! value again. So a read finishes however hard writers run.

pub(super) mod registry;

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use crate::atomic_ref_counted::AtomicRefCounted;
use crate::limits::{MAX_BASE, MAX_STRIPES, STRIPE_CAPACITY};
use crate::ref_counted::RefCounted;
use crate::sync::{AtomicU8, AtomicU64};
use crate::tuning::{self, Event, READ_ATTEMPTS, READS_TO_MERGE, STRIPE_PADDING};

const FROZEN: u64 = 1 << 63;

const _: () = assert!(MAX_BASE + MAX_STRIPES as u64 * STRIPE_CAPACITY <= i64::MAX as u64);

pub(super) struct Counter {
    /// The cell index of a stripe's first sums, which is [`STRIPE_PADDING`] before the first lane's.
    origin: usize,
    lanes: Box<[Lane]>,
    /// Copied on write, and only appended to. Null until a thread registers.
    stripes: AtomicRefCounted<Vec<Arc<Stripe>>>,
}

struct Lane {
    /// Relaxed: it is written only before the cell's word publishes the lane.
    base: AtomicU64,
    is_closed: AtomicU8,
    read_count: AtomicU32,
}

/// The counter's one reference to a stripe's sums. Any other is a thread's registration, so the
/// reference count shows whether the stripe is in use.
struct Stripe(Arc<[Sums]>);

/// One stripe's sum of increments and sum of decrements for one lane.
struct Sums([AtomicU64; 2]);

impl Sums {
    /// Returns `false`, with nothing added, if the sum is frozen or would reach [`STRIPE_CAPACITY`].
    #[inline(always)]
    fn try_add(&self, amount: i64) -> bool {
        let (sum, magnitude) = (&self.0[usize::from(amount < 0)], amount.unsigned_abs());
        let limit = STRIPE_CAPACITY.saturating_sub(magnitude);
        sum.try_update(SeqCst, Relaxed, |sum| (sum < limit).then(|| sum + magnitude)).is_ok()
    }

    fn freeze(&self) {
        self.0.iter().for_each(|sum| _ = sum.fetch_or(FROZEN, SeqCst));
    }

    fn load(&self) -> [u64; 2] {
        self.0.each_ref().map(|sum| sum.load(SeqCst) & !FROZEN)
    }
}

impl Counter {
    /// Creates a counter with a lane for each of `cell_indices`. No cell points to it yet.
    pub(super) fn new(cell_indices: Range<usize>) -> Self {
        tuning::record_event(Event::Inflated);
        let make_lane = |_| Lane {
            base: AtomicU64::new(0),
            is_closed: AtomicU8::new(0),
            read_count: AtomicU32::new(0),
        };
        Self {
            origin: cell_indices.start.wrapping_sub(STRIPE_PADDING),
            lanes: cell_indices.map(make_lane).collect(),
            stripes: AtomicRefCounted::new(None),
        }
    }

    fn get_lane(&self, cell_index: usize) -> &Lane {
        &self.lanes[cell_index.wrapping_sub(self.origin) - STRIPE_PADDING]
    }

    /// Sets the initial value of the lane at `cell_index`, whose cell must not point here yet.
    pub(super) fn set_base(&self, cell_index: usize, base: i64) {
        self.get_lane(cell_index).base.store(base as u64, Relaxed);
    }

    /// Returns the value of the lane at `cell_index` at an instant between two passes, or `None` if the
    /// lane is to be closed.
    pub(super) fn sum(&self, cell_index: usize) -> Option<i64> {
        let stripes = self.stripes.load();
        let is_abandoned = stripes.value.is_some()
            && iterate(stripes.value.as_ref()).all(|sums| Arc::strong_count(sums) == 1);
        if is_abandoned
            || self.get_lane(cell_index).read_count.fetch_add(1, Relaxed) >= READS_TO_MERGE
        {
            return None;
        }
        let collect = || self.collect(cell_index, stripes.value.as_ref());
        let mut previous = collect();
        for _ in 0..READ_ATTEMPTS {
            let current = collect();
            if current == previous {
                // A stripe that was listed meanwhile may have an earlier addition.
                let is_complete = self.stripes.holds(&stripes);
                return is_complete
                    .then(|| self.get_total(cell_index, current, Event::StripesRead));
            }
            previous = current;
        }
        None
    }

    /// Closes the lane at `cell_index` permanently, and returns its final value.
    #[cold]
    pub(super) fn close(&self, cell_index: usize) -> i64 {
        self.get_lane(cell_index).is_closed.store(1, SeqCst);
        let (stripes, index) = (self.stripes.load().value, cell_index.wrapping_sub(self.origin));
        iterate(stripes.as_ref()).for_each(|sums| sums[index].freeze());
        self.get_total(cell_index, self.collect(cell_index, stripes.as_ref()), Event::StripesMerged)
    }

    /// Returns the totals of the increments and of the decrements in one pass over `stripes`.
    fn collect(&self, cell_index: usize, stripes: Option<&StripeList>) -> [u64; 2] {
        let lane = iterate(stripes).map(|sums| sums[cell_index.wrapping_sub(self.origin)].load());
        lane.fold([0, 0], |totals, sums| [totals[0] + sums[0], totals[1] + sums[1]])
    }

    fn get_total(
        &self,
        cell_index: usize,
        [increments, decrements]: [u64; 2],
        event: Event,
    ) -> i64 {
        tuning::record_event(event);
        if increments > 0 && decrements > 0 {
            tuning::record_event(Event::BothSigns);
        }
        self.get_lane(cell_index).base.load(Relaxed) as i64 + increments as i64 - decrements as i64
    }

    /// Returns `true` if `sums` is one of this counter's stripes.
    fn has_stripe(&self, sums: &Arc<[Sums]>) -> bool {
        iterate(self.stripes.load().value.as_ref()).any(|listed| Arc::ptr_eq(listed, sums))
    }

    /// Returns a stripe for the calling thread, with the sums of all closed lanes frozen.
    fn register_stripe(&self) -> Arc<[Sums]> {
        let stripe = self.find_or_append_stripe();
        for (lane, sums) in self.lanes.iter().zip(&stripe[STRIPE_PADDING..]) {
            if lane.is_closed.load(SeqCst) == 1 {
                sums.freeze();
            }
        }
        stripe
    }

    /// Returns an unused stripe or a new one. Once there are [`MAX_STRIPES`], threads share them.
    fn find_or_append_stripe(&self) -> Arc<[Sums]> {
        loop {
            let mut snapshot = self.stripes.load();
            let mut clones = iterate(snapshot.value.as_ref()).cloned();
            let stripes = snapshot.value.as_deref().map_or(&[][..], Vec::as_slice);
            if let Some(unused) = clones.find(|clone| Arc::strong_count(clone) == 2) {
                tuning::record_event(Event::StripeReused);
                return unused;
            } else if stripes.len() == MAX_STRIPES {
                return stripes[tuning::hash_address(tuning::current_thread_id()) % MAX_STRIPES]
                    .0
                    .clone();
            }
            drop(clones);
            let new = self.create_stripe();
            let extended = [stripes, &[Arc::new(Stripe(new.clone()))]].concat();
            if self.stripes.compare_and_set(&mut snapshot, Some(RefCounted::new(extended))) {
                return new;
            }
        }
    }

    /// Creates zeroed sums for each lane, between unused ones that keep other allocations out of
    /// their cache lines.
    fn create_stripe(&self) -> Arc<[Sums]> {
        let len = self.lanes.len() + 2 * STRIPE_PADDING;
        (0..len).map(|_| Sums([0, 0].map(AtomicU64::new))).collect()
    }
}

/// Freezes every stripe, for invariant 4.
impl Drop for Counter {
    fn drop(&mut self) {
        // Relaxed: a thread that loads a later counter at this address synchronizes with the
        // allocator. No word points to this one, so the sums may be overwritten.
        for sums in iterate(self.stripes.load().value.as_ref()).flat_map(|sums| sums.iter()) {
            sums.0.iter().for_each(|sum| sum.store(FROZEN, Relaxed));
        }
    }
}

type StripeList = RefCounted<Vec<Arc<Stripe>>>;

fn iterate(stripes: Option<&StripeList>) -> impl Iterator<Item = &Arc<[Sums]>> {
    stripes.into_iter().flat_map(|stripes| stripes.iter()).map(|stripe| &stripe.0)
}
