//! Hashing with foldhash, under secret seeds that each process generates, so that keys cannot be made
//! to collide in advance. It is no defence against an attacker who can time the running program.
//!
//! foldhash's own `RandomState` would not do: its instances differ, and a thread that initializes its
//! shared seed makes the others spin.

use std::hash::{BuildHasher, RandomState};

use foldhash::SharedSeed;
use foldhash::fast::FoldHasher;
use once_cell::race::OnceBox;

pub(crate) type HashMap<K, V> = std::collections::HashMap<K, V, Seeded>;
pub(crate) type HashSet<T> = std::collections::HashSet<T, Seeded>;

/// Builds hashers from the process's seeds. Creating one takes no lock and never waits.
#[derive(Clone, Copy)]
pub(crate) struct Seeded(&'static Seeds);

struct Seeds {
    initial_state: u64,
    /// Odd, so that its multiples all differ.
    salt_factor: u64,
    shared: SharedSeed,
}

impl Default for Seeded {
    #[inline]
    fn default() -> Self {
        static SEEDS: OnceBox<Seeds> = OnceBox::new();
        Self(SEEDS.get_or_init(|| {
            let [initial_state, salt, shared] = [(); 3].map(|()| RandomState::new().hash_one(0));
            let (salt_factor, shared) = (salt | 1, SharedSeed::from_u64(shared));
            Box::new(Seeds { initial_state, salt_factor, shared })
        }))
    }
}

impl Seeded {
    /// Returns a different secret value for each `number`, except 0 for 0.
    #[inline]
    pub(super) fn salt(self, number: u64) -> u64 {
        self.0.salt_factor.wrapping_mul(number)
    }

    /// Returns a hasher whose initial state depends on `arity`. Otherwise a trailing argument 0
    /// would not change a compound term's hash, and a subterm could cancel its parent.
    #[inline]
    pub(super) fn compound_hasher(self, arity: usize) -> FoldHasher<'static> {
        let state = self.0.initial_state.wrapping_add(self.salt(arity as u64 + 1));
        FoldHasher::with_seed(state, &self.0.shared)
    }
}

impl BuildHasher for Seeded {
    type Hasher = FoldHasher<'static>;

    #[inline]
    fn build_hasher(&self) -> Self::Hasher {
        FoldHasher::with_seed(self.0.initial_state, &self.0.shared)
    }
}

/// Mixes `hash` again. One folded multiplication leaves consecutive integers evenly spaced, and under
/// some seeds in clusters that make a table four times slower.
#[inline]
pub(super) fn finalize_hash(hash: u64) -> u64 {
    let product = u128::from(hash) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> u64::BITS) as u64
}
