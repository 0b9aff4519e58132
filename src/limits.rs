//! Limits that the protocols' correctness depends on. The loom models and the schedule tests
//! replace this module with limits that a few operations reach.

/// The number of references that a word reserves for its readers: a power of two, which must fit
/// in the bits above an address. On aarch64 an allocator may tag an address's top byte, which leaves
/// 8 such bits instead of 16.
pub(crate) const RESERVED_REF_COUNT: u64 =
    if cfg!(target_arch = "aarch64") { 1 << 8 } else { 1 << 16 };

/// The most stripes of a counter, the bound on each sum in a stripe, and the largest magnitude of a
/// lane's base. Together they keep a lane's value within 64 bits.
pub(crate) const MAX_STRIPES: usize = 1 << 10;
pub(crate) const STRIPE_CAPACITY: u64 = 1 << 52;
pub(crate) const MAX_BASE: u64 = 1 << 60;
/// The number of buckets in a thread's registry of stripes: 8 or more.
pub(crate) const REGISTRY_BUCKETS: usize = 2048;

/// The number of a byte array's elements in one atomic word.
pub(crate) const BYTES_PER_WORD: usize = 8;
/// The number of adjacent elements that share a counter: a multiple of [`BYTES_PER_WORD`].
pub(crate) const BLOCK_LEN: usize = 512;

/// The number of positions in a group of a store's index. Their one-byte tags must fit in a `u64`.
pub(crate) const STORE_GROUP_WIDTH: usize = 8;
/// The number of groups that a store's index first grows to: a power of two, or a probe sequence
/// would miss some.
pub(crate) const STORE_MIN_HEAP_GROUPS: usize = 8;
/// The number of entries at which a store's shard splits, by its depth. Early splits are cheap and
/// spread the locks. The last limit applies to all deeper shards. It bounds the longest call, and an
/// index below it must fit in a `u16`.
pub(crate) const SHARD_ENTRY_LIMITS: [usize; 3] = [512, 1024, 65_536];
/// A store's first generation needs no arc-swap, but keeps its removed keys until the store is
/// dropped. So it takes this many entries at most, and beyond its inline entries only small keys.
pub(crate) const STORE_FIRST_ENTRIES: usize = 128;
pub(crate) const STORE_SMALL_KEY_BYTES: usize = 256;
/// The number of entries up to which a shard whose keys are inserted and removed is not compacted.
/// It bounds the memory of removed keys: each further `STORE_SMALL_KEY_BYTES` count as an entry.
pub(crate) const SHARD_SLACK: usize = 96;
