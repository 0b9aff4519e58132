//! A mock of `src/tuning/`, with an RNG instead of the heuristics.

use std::cell::RefCell;

use fastrand::Rng;

pub(crate) use crate::reached::record_event;
pub(crate) use crate::test_limits::*;

pub(crate) const MAX_SHARD_ENTRIES: usize = 6;
pub(crate) const NAME_PARTITIONS: usize = 4;

/// How one thread makes the choices that bear only on speed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TuningConfig {
    /// The probability, in percent, that it inflates an integer or shares a term when it can.
    pub promotion_percent: u8,
    /// The probability, in percent, that it skips an optimistic read.
    pub skip_optimistic_percent: u8,
    /// It runs in a thread-local's destructor, and so can keep no stripe or copy.
    pub is_exiting: bool,
    pub seed: u64,
}

impl TuningConfig {
    pub const NEVER_PROMOTE: Self =
        Self { promotion_percent: 0, skip_optimistic_percent: 0, is_exiting: false, seed: 0 };
    pub const ALWAYS_PROMOTE: Self = Self { promotion_percent: 100, ..Self::NEVER_PROMOTE };
    pub const FORCE_SLOW_PATHS: Self =
        Self { skip_optimistic_percent: 100, ..Self::ALWAYS_PROMOTE };

    /// Resets this thread's configuration and RNG, so that no trial depends on the previous one.
    pub fn install(self) {
        THREAD_CONFIG.set((self, Rng::with_seed(self.seed)));
    }
}

thread_local!(static THREAD_CONFIG: RefCell<(TuningConfig, Rng)> = const { RefCell::new((TuningConfig::NEVER_PROMOTE, Rng::with_seed(0))) });

fn chance(percent: fn(TuningConfig) -> u8) -> bool {
    THREAD_CONFIG.with_borrow_mut(|(config, rng)| rng.u8(..100) < percent(*config))
}

pub fn is_exiting() -> bool {
    THREAD_CONFIG.with_borrow(|(config, _)| config.is_exiting)
}

pub(crate) fn is_sample_due() -> bool {
    chance(|config| config.promotion_percent)
}

pub(crate) fn should_share_term(_address: usize, _before: u64, _after: u64) -> bool {
    chance(|config| config.promotion_percent)
}

pub(crate) fn should_share_generation(_creator_thread_id: usize, _local_ref_count: u64) -> bool {
    chance(|config| config.promotion_percent)
}

pub(crate) fn optimistic_reads() -> usize {
    usize::from(!chance(|config| config.skip_optimistic_percent))
}
