//! A thread's stripes, by their counter's ID: the word that points to it from a slot, or the ID of its
//! block in a numeric array.
//!
//! It is a hash table with linear probing, so that an addition finds its stripe in a few
//! instructions and without a reference to the counter. Registrations are removed only when the
//! table is rebuilt, which frees the stripes of the counters that were dropped.

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;
use std::sync::Arc;

use super::{Counter, Sums};
use crate::limits::{BLOCK_LEN, REGISTRY_BUCKETS};
use crate::sync::per_thread;
use crate::tuning::{LANES_PER_BUCKET, MAX_REJECTED_LANES, hash_counter};

/// The ID of a vacant bucket, which no counter has.
const VACANT: u64 = 0;

#[derive(Default)]
struct Registration {
    id: u64,
    /// The counter's `origin`.
    origin: usize,
    /// `None` in a vacant bucket.
    stripe: Option<Arc<[Sums]>>,
}

/// An eighth of the buckets is filled between two rebuilds, and only if the first left at most three
/// eighths in use. So a probe always ends.
type Table = [Registration; REGISTRY_BUCKETS];

const MAX_KEPT: usize = REGISTRY_BUCKETS * 3 / 8;
const FULL_BUDGET: usize = REGISTRY_BUCKETS / 8;

/// Frees the thread's table when the thread exits.
struct Registry {
    /// The cost of the registrations that may be added before the next rebuild.
    budget: usize,
    /// While the table is full of live registrations, the number of lanes that it has rejected. A
    /// counter of one lane counts as a block.
    rejected_lane_count: usize,
}

per_thread! {
    /// It has no destructor, which would put a check and a call into each addition.
    static TABLE: Cell<ManuallyDrop<Option<Box<Table>>>> = Cell::new(ManuallyDrop::new(None));
    static REGISTRY: RefCell<Registry> = RefCell::new(Registry { budget: FULL_BUDGET, rejected_lane_count: 0 });
}

impl Drop for Registry {
    fn drop(&mut self) {
        with_table(Option::take);
    }
}

/// Runs `callback` outside the closure of `try_with`, which is then small enough to be inlined.
#[inline(always)]
fn with_table<R>(callback: impl FnOnce(&mut Option<Box<Table>>) -> Option<R>) -> Option<R> {
    let mut table = TABLE.try_with(Cell::take).ok()?;
    let result = callback(&mut table);
    _ = TABLE.try_with(|cell| cell.set(table));
    result
}

/// Adds `amount` to the lane at `cell_index` in this thread's stripe of the counter with that `id`.
/// Returns `false` if the thread has no such stripe, or its sum is frozen or full.
#[inline(always)]
pub(in crate::cell) fn try_add(id: u64, cell_index: usize, amount: i64) -> bool {
    let added = with_table(
        #[inline(always)]
        |table| {
            let Registration { origin, stripe, .. } = find_bucket(table.as_mut()?, id).ok()?;
            stripe.as_ref()?.get(cell_index.wrapping_sub(*origin))?.try_add(amount).then_some(())
        },
    );
    added.is_some()
}

/// Like [`try_add`], after giving this thread a stripe of `counter` unless it has one. A thread that
/// is exiting gets none, nor one whose allocator has called back into a registration.
pub(in crate::cell) fn register_and_add(
    counter: &Counter,
    id: u64,
    cell_index: usize,
    amount: i64,
) -> bool {
    _ = REGISTRY.try_with(|registry| {
        let mut registry = registry.try_borrow_mut().ok()?;
        with_table(|table| registry.register(table.get_or_insert_with(create_table), counter, id))
    });
    try_add(id, cell_index, amount)
}

impl Registry {
    fn register(&mut self, table: &mut Table, counter: &Counter, id: u64) -> Option<()> {
        if let Ok(Registration { stripe: Some(stripe), .. }) = find_bucket(table, id)
            && counter.has_stripe(stripe)
        {
            return None;
        }
        if self.budget == 0 {
            if self.rejected_lane_count > 0 || rebuild(table) > MAX_KEPT {
                // The caller closes a rejected lane, so the surplus counters become plain cells
                // instead of evicting each other. The old ones make room only after many rejections.
                self.rejected_lane_count += BLOCK_LEN.div_ceil(counter.lanes.len());
                if self.rejected_lane_count < MAX_REJECTED_LANES {
                    return None;
                }
                table.fill_with(Registration::default);
            }
            *self = Self { budget: FULL_BUDGET, rejected_lane_count: 0 };
        }
        // A block's stripe costs more, so that few stripes of dropped blocks accumulate.
        self.budget = self.budget.saturating_sub(1 + counter.lanes.len() / LANES_PER_BUCKET);
        let (origin, stripe) = (counter.origin, Some(counter.register_stripe()));
        insert(table, Registration { id, origin, stripe });
        Some(())
    }
}

fn create_table() -> Box<Table> {
    // Built on the heap, since a thread may have a small stack.
    let buckets: Box<[_]> = (0..REGISTRY_BUCKETS).map(|_| Registration::default()).collect();
    buckets.try_into().unwrap_or_else(|_| unreachable!("it has `REGISTRY_BUCKETS` buckets"))
}

/// Returns the registration for `id`, or as the error the vacant bucket where it belongs.
#[inline(always)]
fn find_bucket(table: &mut Table, id: u64) -> Result<&mut Registration, &mut Registration> {
    let mut index = hash_counter(id) % REGISTRY_BUCKETS;
    while table[index].id != id {
        std::hint::cold_path();
        if table[index].id == VACANT {
            return Err(&mut table[index]);
        }
        index = (index + 1) % REGISTRY_BUCKETS;
    }
    Ok(&mut table[index])
}

fn insert(table: &mut Table, registration: Registration) {
    let (Ok(bucket) | Err(bucket)) = find_bucket(table, registration.id);
    *bucket = registration;
}

/// Keeps only the registrations whose counter is alive, and returns their number.
#[cold]
fn rebuild(table: &mut Table) -> usize {
    let is_alive =
        |it: &Registration| it.stripe.as_ref().is_some_and(|sums| Arc::strong_count(sums) > 1);
    let alive: Vec<_> = table.iter_mut().map(std::mem::take).filter(is_alive).collect();
    let alive_count = alive.len();
    alive.into_iter().for_each(|registration| insert(table, registration));
    alive_count
}
