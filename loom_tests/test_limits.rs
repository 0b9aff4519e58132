//! What the mocks of `src/tuning/` share: limits that a few operations reach, and no
//! pauses. Nothing depends on an address or a serial number, so that an execution can be repeated.

#[path = "../src/tuning/event.rs"]
mod event;

pub(crate) use event::Event;

pub const RESERVED_REF_COUNT: u64 = 4;
pub const COPIES: usize = 1;
pub const MAX_STRIPES: usize = 3;
pub const STRIPE_CAPACITY: u64 = 7;
pub const MAX_BASE: u64 = 1 << 60;
pub const STRIPE_PADDING: usize = 0;
pub const REGISTRY_BUCKETS: usize = 8;
pub const MAX_REJECTED_LANES: usize = 1;
pub const LANES_PER_BUCKET: usize = 64;
pub const INFLATE_ATTEMPTS: usize = 2;
pub const BYTES_PER_WORD: usize = 2;
pub const BLOCK_LEN: usize = 2;
pub const MAX_STRIPED_BLOCKS: usize = 1;
pub const READ_ATTEMPTS: usize = 1;
pub const READS_TO_MERGE: u32 = 3;
pub const STORE_INLINE_ENTRIES: usize = 1;
pub const STORE_GROUP_WIDTH: usize = 2;
pub const STORE_MIN_HEAP_GROUPS: usize = 2;
pub const STORE_INDEX_GROWTH_BITS: u32 = 1;
pub const STORE_CHUNK_LEN: usize = 2;
pub const STORE_FIRST_ENTRIES: usize = 2;
pub const STORE_SMALL_KEY_BYTES: usize = 8 << 10;
pub const SHARD_BITS: u32 = 1;
pub const SHARD_ENTRY_LIMITS: [usize; 2] = [5, crate::tuning::MAX_SHARD_ENTRIES];
pub const SHARD_SLACK: usize = 2;
pub const RECORD_SEGMENT: usize = 2;
pub const RECORD_SPINS: usize = 1;
pub const MAX_SPURIOUS_WAKEUPS: u32 = u32::MAX;

pub struct Backoff;

impl Backoff {
    pub fn new() -> Self {
        Self
    }

    pub fn pause(&mut self) {}
}

pub fn hash_address(_address: usize) -> usize {
    0
}

pub fn current_thread_id() -> usize {
    0
}

pub fn hash_counter(_pointer: u64) -> usize {
    0
}

pub fn should_stripe_slot(_address: usize) -> bool {
    true
}

#[derive(Default)]
pub struct BlockSampler(());

impl BlockSampler {
    pub fn record_sample(&self, _index: usize, _len: usize) -> bool {
        true
    }
}
