//! Decides which integers, blocks and terms are hot. A slot spends no memory on that.

use std::cell::Cell;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::limits::BLOCK_LEN;

/// A thread samples one access in about this many.
const SAMPLE_INTERVAL: u32 = 256;
/// The samples are forgotten after this many, so only what gets a fair share of a thread's accesses
/// is hot: one in 30 for a block of 512. A large array in even use so stays plain.
const SAMPLES_PER_WINDOW: usize = 2048;
/// An integer is hot at this many samples. A block needs one more for every few lanes, which pays
/// for creating its counter.
const SAMPLES_WHEN_HOT: usize = 4;
const LANES_PER_SAMPLE: usize = 8;
const BUCKET_COUNT: usize = 256;
/// Sharing a term and replacing it cost about as much as this many contended loads.
const LOADS_TO_SHARE: u64 = 64;

thread_local! {
    static COUNTDOWN: Cell<u32> = const { Cell::new(SAMPLE_INTERVAL) };
    static RNG_STATE: Cell<u32> = const { Cell::new(0) };
    static SAMPLE_COUNT: Cell<usize> = const { Cell::new(0) };
    /// Some bits of an address, and by how many samples it leads the others in its bucket.
    static BUCKETS: [Cell<(u16, u8)>; BUCKET_COUNT] =
        const { [const { Cell::new((0, 0)) }; BUCKET_COUNT] };
}

/// Counts an access, and returns `true` if it is to be passed to [`is_hot`].
#[inline(always)]
pub(crate) fn is_sample_due() -> bool {
    // Unlike `with`, `try_with` is inlined.
    let is_due = COUNTDOWN.try_with(|countdown| countdown.replace(countdown.get() - 1)) == Ok(1);
    if is_due {
        restart_countdown();
    }
    is_due
}

/// The intervals are random, or a loop over a few integers would always sample the same one.
#[cold]
fn restart_countdown() {
    RNG_STATE.set(RNG_STATE.get().wrapping_mul(1_664_525).wrapping_add(1_013_904_223));
    COUNTDOWN.set(SAMPLE_INTERVAL / 2 + (RNG_STATE.get() >> 16) % SAMPLE_INTERVAL);
}

/// Records a sample of the `lane_count` slots that `address` identifies. Returns `true` if they are
/// hot for this thread. Each bucket holds a majority vote, as in Boyer and Moore's algorithm.
#[cold]
pub(crate) fn is_hot(address: usize, lane_count: usize) -> bool {
    let sample_count = SAMPLE_COUNT.replace(SAMPLE_COUNT.get().wrapping_add(1));
    // Each window has a hash function of its own, so two addresses do not collide for long.
    let hash = hash_address(address.wrapping_mul(2 * (sample_count / SAMPLES_PER_WINDOW) + 1));
    let (index, tag) = (hash % BUCKET_COUNT, (hash / BUCKET_COUNT) as u16);
    let threshold = (SAMPLES_WHEN_HOT + lane_count / LANES_PER_SAMPLE) as u8;
    BUCKETS.with(|buckets| {
        if sample_count.is_multiple_of(SAMPLES_PER_WINDOW) {
            buckets.iter().for_each(|bucket| bucket.set((0, 0)));
        }
        let (leader, lead) = match buckets[index].get() {
            (leader, lead) if leader == tag => (tag, lead + 1),
            (_, 0 | 1) => (tag, 1),
            (leader, lead) => (leader, lead - 1),
        };
        let is_hot = leader == tag && lead >= threshold;
        buckets[index].set((leader, if is_hot { 0 } else { lead }));
        is_hot
    })
}

/// Records a sample of the `lane_count` cells that `id` identifies. Returns `true` if they are to be
/// striped, which is once two threads have each found them hot. For one thread a plain cell is faster.
///
/// Each of `buckets` holds a hash of an ID in its low half, and in its high half a hash of the last
/// thread that found that ID hot. A collision only delays the striping.
fn is_hot_on_two_threads(buckets: &[AtomicU64], id: usize, lane_count: usize) -> bool {
    if !is_hot(id, lane_count) {
        return false;
    }
    let (bucket, id_hash) = (&buckets[hash_address(id) % buckets.len()], hash_address(id) as u32);
    let own = (hash_address(current_thread_id()) as u64 | 1) << 32 | u64::from(id_hash);
    let last = bucket.load(Relaxed);
    let is_second_thread = last != 0 && last != own && last as u32 == id_hash;
    bucket.store(if is_second_thread { 0 } else { own }, Relaxed);
    is_second_thread
}

/// Records a sampled addition to the slot at `address`. Returns `true` if it is to be striped.
pub(crate) fn should_stripe_slot(address: usize) -> bool {
    static HOT_SLOTS: [AtomicU64; BUCKET_COUNT] = [const { AtomicU64::new(0) }; BUCKET_COUNT];
    is_hot_on_two_threads(&HOT_SLOTS, address, 1)
}

/// Decides which blocks of one array are striped.
#[derive(Default)]
pub(crate) struct BlockSampler([AtomicU64; 8]);

impl BlockSampler {
    /// Records a sampled addition at `index` of `len` elements. Returns `true` if its block is to be
    /// striped.
    pub(crate) fn record_sample(&self, index: usize, len: usize) -> bool {
        let first_id = hash_address(std::ptr::from_ref(self).addr());
        let block_id = first_id.wrapping_add(8 * (index / BLOCK_LEN));
        is_hot_on_two_threads(&self.0, block_id, len.min(BLOCK_LEN))
    }
}

/// Returns `true` if the term in the word at `address` is to move to an arc-swap. `before` and
/// `after` are the word's local reference counts around a reader's load.
///
/// Either another reader loaded it in between, or it is hot. A read counts for less than an addition,
/// since the write that ends the sharing visits every thread.
#[inline]
pub(crate) fn should_share_term(address: usize, before: u64, after: u64) -> bool {
    let is_read_often = || after.is_multiple_of(8) && is_sample_due() && is_hot(address, 1);
    before >= LOADS_TO_SHARE && (after > before + 1 || is_read_often())
}

/// Returns `true` if a store's generation that has had `load_count` loads is to move to an arc-swap.
/// Threads spread over many shards and so seldom collide on one, but each of their loads still
/// writes two cache lines.
#[inline]
pub(crate) fn should_share_generation(creator_thread_id: usize, load_count: u64) -> bool {
    load_count >= LOADS_TO_SHARE && creator_thread_id != current_thread_id()
}

/// Returns a number that differs between threads that are alive together.
#[inline]
pub(crate) fn current_thread_id() -> usize {
    COUNTDOWN.with(|countdown| std::ptr::from_ref(countdown).addr())
}

/// Fibonacci hashing, with the bytes reversed so that the best bits are lowest.
#[inline]
pub(crate) fn hash_address(address: usize) -> usize {
    (address as u64 >> 3).wrapping_mul(0x9e37_79b9_7f4a_7c15).swap_bytes() as usize
}

/// Hashes a counter's ID in one instruction. Its low 4 bits are a tag.
#[inline(always)]
pub(crate) fn hash_counter(id: u64) -> usize {
    (id >> 4) as usize
}
