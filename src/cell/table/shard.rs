//! The trie of shards, which maps a hash to its current generation.
//!
//! A store's first generation is a part of the store, so a small store is one allocation and its
//! look-ups change no reference count. Each later generation is stored in its shard's word, or in the
//! arc-swap beside that once threads other than its creator use it. Shards split and never merge.

use std::array::from_fn;
use std::ops::Deref;

use super::generation::{Generation, InsertOutcome, LockedGeneration, get_child_index};
use crate::cell::rcu::{RcuCell, RcuGuard};
use crate::deferred_drop::DeferDropGuard;
use crate::ref_counted::{AtomicWord, RefCounted, Tagged, Word};
use crate::sync::OnceBox;
use crate::term::Term;
use crate::tuning::{self, SHARD_BITS};

pub(super) struct ShardTrie {
    root: Shard,
    first_generation: Generation,
}

struct Shard {
    /// Unset while its keys are in the first generation, and sealed once they are in its children.
    word: AtomicWord<Tagged<Generation>>,
    /// Holds the generation while `word` is a serial number.
    rcu: RcuCell<RefCounted<Generation>>,
    children: OnceBox<[Shard; 1 << SHARD_BITS]>,
}

/// A shard with the generation that was current when it was loaded.
pub(super) struct LoadedShard<'a> {
    shard: &'a Shard,
    pub(super) generation: GenerationRef<'a>,
}

/// Keeps a generation alive. The explicit tag is cheaper to test than one in the guard's niche.
#[repr(usize)]
pub(super) enum GenerationRef<'a> {
    First(&'a Generation),
    Counted(RefCounted<Generation>),
    /// With the serial number that the guard was found to hold.
    Shared(RcuGuard<RefCounted<Generation>>, Word),
}

impl Deref for GenerationRef<'_> {
    type Target = Generation;

    #[inline]
    fn deref(&self) -> &Generation {
        match self {
            Self::First(generation) => generation,
            Self::Counted(generation) => generation,
            Self::Shared(guard, serial) => guard.get(*serial).expect("`serial` was checked"),
        }
    }
}

impl ShardTrie {
    #[inline]
    pub(super) fn new() -> Self {
        let root = Shard::new(Tagged::Immediate(Word::UNSET));
        Self { root, first_generation: Generation::new(None) }
    }

    /// Returns the shard that has `hash`, with its current generation.
    #[inline(always)]
    pub(super) fn load(&self, hash: u64) -> LoadedShard<'_> {
        let (mut shard, mut depth) = (&self.root, 0);
        loop {
            let word = shard.word.load_raw();
            if word == Word::SEALED {
                let children = shard.children.get().expect("a sealed shard has children");
                (shard, depth) = (&children[get_child_index(hash, depth)], depth + 1);
                continue;
            }
            let (word, content) = shard.word.load_owned(word);
            if let Some(generation) = content.into_pointer() {
                let reader_count = word.local_ref_count();
                if tuning::should_share_generation(generation.creator_thread_id, reader_count) {
                    shard.rcu.share(&shard.word, word, generation.clone());
                }
                return LoadedShard { shard, generation: GenerationRef::Counted(generation) };
            } else if word == Word::UNSET {
                let generation = GenerationRef::First(&self.first_generation);
                return LoadedShard { shard, generation };
            }
            // This finds nothing only if the word has changed since it was loaded.
            let guard = shard.rcu.load();
            if guard.get(word).is_some() {
                return LoadedShard { shard, generation: GenerationRef::Shared(guard, word) };
            }
        }
    }
}

impl Shard {
    #[inline]
    fn new(content: Tagged<Generation>) -> Self {
        Self { word: AtomicWord::new(content), rcu: RcuCell::new(), children: OnceBox::new() }
    }
}

impl LoadedShard<'_> {
    /// Inserts `key` under the lock. Returns `false` if the caller must look it up again.
    pub fn try_insert(&self, guard: &DeferDropGuard, hash: u64, key: &Term, value: &Term) -> bool {
        let Some(mut locked) = self.generation.lock_if_current(guard) else { return false };
        let outcome = locked.insert(hash, key, value);
        if outcome == InsertOutcome::Full {
            self.replace_generation(locked);
        }
        outcome == InsertOutcome::Inserted
    }

    /// Compacts or splits the shard's generation, and only then releases its lock, `locked`.
    #[cold]
    pub(super) fn replace_generation(&self, locked: LockedGeneration) {
        let Shard { word, rcu, children } = self.shard;
        let content = match &locked.migrate_entries()[..] {
            [successor] => Tagged::Pointer0(successor.clone()),
            successors => {
                let new_child = |n: usize| Shard::new(Tagged::Pointer0(successors[n].clone()));
                children.get_or_init(|| Box::new(from_fn(new_child)));
                Tagged::Immediate(Word::SEALED)
            }
        };
        // Only a reader that moves the generation to the arc-swap can make this retry.
        let old =
            word.swap_unless(Word::SEALED, content).expect("the locked generation is current");
        rcu.clear_if_replaced(old.raw());
        locked.set_successors(Tagged::Immediate(Word::SEALED));
    }
}
