//! A mock of `src/tuning/` that takes the paths that a model forces.

use std::cell::Cell;

pub(crate) use crate::test_limits::*;

pub const MAX_SHARD_ENTRIES: usize = 12;
pub const NAME_PARTITIONS: usize = 2;

/// A path that a thread takes only when it is forced.
#[derive(Clone, Copy, PartialEq)]
pub enum ForcedPath {
    /// Inflate the integer that it adds to, and share what it reads.
    Hot,
    /// Read a whole row with a descriptor.
    Pessimistic,
}

// One for each model, since all of a model's threads take turns on one real thread.
thread_local! {
    /// While it is set, no path is forced.
    pub static IGNORES_FORCED_PATHS: Cell<bool> = const { Cell::new(false) };
    /// A bit for each recorded event.
    pub static REACHED: Cell<u32> = const { Cell::new(0) };
}

loom::thread_local!(static FORCED_PATH: Cell<Option<ForcedPath>> = Cell::new(None));

pub fn record_event(event: Event) {
    REACHED.set(REACHED.get() | 1 << event as u32);
}

pub fn with_forced_path<R>(path: ForcedPath, call: impl FnOnce() -> R) -> R {
    FORCED_PATH.with(|own| {
        own.set((!IGNORES_FORCED_PATHS.get()).then_some(path));
        let result = call();
        own.set(None);
        result
    })
}

pub fn hot<R>(call: impl FnOnce() -> R) -> R {
    with_forced_path(ForcedPath::Hot, call)
}

fn is_forced(path: ForcedPath) -> bool {
    FORCED_PATH.try_with(|own| own.get() == Some(path)).unwrap_or(false)
}

pub fn is_sample_due() -> bool {
    is_forced(ForcedPath::Hot)
}

pub fn should_share_term(_address: usize, _before: u64, _after: u64) -> bool {
    is_forced(ForcedPath::Hot)
}

pub fn should_share_generation(_creator_thread_id: usize, _local_ref_count: u64) -> bool {
    is_forced(ForcedPath::Hot)
}

pub fn optimistic_reads() -> usize {
    usize::from(!is_forced(ForcedPath::Pessimistic))
}
