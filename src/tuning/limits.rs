//! Sizes and numbers of attempts.

/// The number of copies of shared terms that a thread caches.
pub(crate) const COPIES: usize = 256;

/// A stripe counts as one more registration for this many lanes.
pub(crate) const LANES_PER_BUCKET: usize = 64;
/// The number of lanes that a thread's full registry rejects before it is cleared.
pub(crate) const MAX_REJECTED_LANES: usize = 1 << 15;
/// The unused lanes at each end of a stripe, which fill a cache line.
pub(crate) const STRIPE_PADDING: usize = 4;
/// The number of compare-and-swaps with which a new counter tries to enter each slot.
pub(crate) const INFLATE_ATTEMPTS: usize = 8;
/// The most blocks of one array that have a counter at a time.
pub(crate) const MAX_STRIPED_BLOCKS: usize = 64;
/// The number of passes that a read makes after its first, to find two that agree.
pub(crate) const READ_ATTEMPTS: usize = 8;
/// A read of stripes costs tens of reads of the word, so a lane is closed after this many.
pub(crate) const READS_TO_MERGE: u32 = 16;

/// The number of entries that a store's generation holds inline, and in each chunk of its arena.
pub(crate) const STORE_INLINE_ENTRIES: usize = 8;
pub(crate) const STORE_CHUNK_LEN: usize = 64;
/// A store's index grows fourfold, since it rehashes its keys under the shard's lock. Outgrown arrays
/// are kept, so on average that takes no more memory than doubling.
pub(crate) const STORE_INDEX_GROWTH_BITS: u32 = 2;
/// A store's shard splits into `1 << SHARD_BITS` children.
pub(crate) const SHARD_BITS: u32 = 3;

/// The most entries in a segment of a record.
pub(crate) const RECORD_SEGMENT: usize = 16;
/// The number of attempts, each followed by a spin, before a wait on a record parks.
pub(crate) const RECORD_SPINS: usize = 2;
/// The number of spurious wake-ups in quick succession after which a waiter backs off.
pub(crate) const MAX_SPURIOUS_WAKEUPS: u32 = 4;

/// With more partitions of names, a change evicts fewer cached ones, and a listing takes more locks.
pub(crate) const NAME_PARTITIONS: usize = 64;

/// Returns the number of optimistic attempts of a whole-row read, before it uses a descriptor.
#[inline]
pub(crate) fn optimistic_reads() -> usize {
    3
}
