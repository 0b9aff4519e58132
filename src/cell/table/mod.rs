//! The contents of a store: a hash table whose look-ups and overwrites take no lock.
//!
//! ```text
//!  shard ──► shard ──► generation ┌ index: tag and entry index ▯▮▯▮▮▯▯▮   grows when 7/8 full
//!        ├─► shard      │         ├ arena: key and slot        ▮▮▮▮▯▯     append-only
//!        └─► …          │         └ lock: the counts of both
//!   a trie on the hash  └╌► forwarding pointer: its successors, during a migration
//! ```
//!
//! A *generation* is the hash table of one shard. It grows without moving an entry or freeing
//! anything. Only when it is mostly tombstones, or has reached its entry limit, do its keys
//! *migrate*: to one successor (compaction), or to the shard's new children (a split). The limit
//! bounds what any call on a key can have to migrate or free.
//!
//! Removing a key unsets its slot and leaves its entry behind, as a *tombstone*. Migrating a key
//! *seals* its old slot, so that every later operation on that slot fails and retries on the copy.
//!
//! # Invariants
//!
//! 1. A key is present if and only if it has a slot that is *live*: set, not sealed, and reached
//!    from its shard's current generation, by forwarding pointers if necessary. It has at most one.
//! 2. Only the holder of a current generation's lock appends to it or to its successors, and sets,
//!    unsets or seals its slots. Any thread may change a live slot's value.
//! 3. An entry is never reused for another key, and stays in the index while its slot is set.
//! 4. A slot is sealed by a compare-and-swap from the value that its copy holds, and only after the
//!    forwarding pointer leads to that copy. No other thread uses the copy before then.
//! 5. Successors become current only once every set slot is sealed. That happens before the old
//!    generation's lock is released, and the old generation never changes again.
//!
//! So a look-up finds a key that is present throughout, however stale its generation gets. If it
//! finds no live slot, the key was absent at some instant of the call.
//!
//! | operation | linearization point | lock |
//! |---|---|---|
//! | `get`, `update`; `upsert` of a present key | its access to the live slot | none |
//! | `upsert` of an absent key | the store to the index that publishes a new entry, or the compare-and-swap that sets a tombstone's slot | one generation's |
//! | `remove_if` | the compare-and-swap that unsets the slot | one generation's |
//! | `copy_shards` | for each key, as `get` | none |
//! | `count`, `clear` | for each key, while its generation is locked | each in turn |
//!
//! By 4, a thread that stops during a migration leaves each key with a live slot. It blocks only the
//! calls that need its lock. No user code runs under a lock.
//!
//! # Prior art
//!
//! An index over a dense arena is the layout of CPython's `dict` and of `indexmap`. Locked
//! writers beside lock-free readers are those of Java's `ConcurrentHashMap`. Sealing a slot and
//! forwarding to its copy is from Cliff Click's non-blocking hash table, and splitting one shard at a
//! time from extendible hashing (Fagin, Nievergelt, Pippenger and Strong, 1979).

mod arena;
mod entry;
mod generation;
mod group;
mod index;
mod key;
mod shard;

use std::iter;

use super::Slot;
use crate::deferred_drop::{DeferDropGuard, defer_drops};
use crate::term::{HashSet, Term};
use entry::Entry;
pub(crate) use entry::{Change, EntryOutcome};
use generation::{Generation, LockedGeneration};
use shard::{GenerationRef, LoadedShard, ShardTrie};

pub(crate) struct Table(ShardTrie);

/// The result of [`Table::upsert`].
pub(crate) enum UpsertOutcome<R> {
    /// The key was absent, and now has the initial value.
    Inserted,
    /// The key was present, and the operation on its entry returned this.
    Present(R),
}

impl<R> UpsertOutcome<R> {
    pub(crate) fn is_inserted(&self) -> bool {
        matches!(self, Self::Inserted)
    }

    /// Returns the operation's result, or `if_inserted`.
    pub(crate) fn unwrap_or(self, if_inserted: R) -> R {
        if let Self::Present(result) = self { result } else { if_inserted }
    }
}

impl Table {
    #[inline]
    pub(crate) fn new() -> Self {
        Self(ShardTrie::new())
    }

    /// Returns the stored term itself, or `None` if `key` is absent.
    pub(crate) fn get(&self, key: &Term) -> Option<Term> {
        let hash = key.seeded_hash();
        self.apply(&self.0.load(hash).generation, hash, key, Slot::get_if_live)
    }

    /// Runs [`Slot::update_if_live`] on the slot of `key`. Returns `None` if `key` is absent.
    pub(crate) fn update<R>(
        &self,
        guard: &DeferDropGuard,
        key: &Term,
        mut decide: impl FnMut(&Term) -> Change<R>,
    ) -> Option<R> {
        let hash = key.seeded_hash();
        let update = |slot: &Slot| slot.update_if_live(guard, &mut decide);
        self.apply(&self.0.load(hash).generation, hash, key, update)
    }

    /// Runs `operation` on the slot of `key` if it is present, and otherwise inserts `key` with the
    /// result of `get_initial`. Neither closure runs under a lock, and both may run more than once.
    /// `operation` may replace a value, but must not set, unset or seal the slot.
    ///
    /// The look-up can be the last owner of a removed key. `guard` defers that drop past the write.
    #[inline]
    pub(crate) fn upsert<'a, R>(
        &self,
        guard: &DeferDropGuard,
        key: &Term,
        get_initial: impl Fn() -> &'a Term,
        operation: impl Fn(&Slot) -> EntryOutcome<R> + Copy,
    ) -> UpsertOutcome<R> {
        let hash = key.seeded_hash();
        let shard = self.0.load(hash);
        match self.apply(&shard.generation, hash, key, operation) {
            Some(result) => UpsertOutcome::Present(result),
            None if shard.try_insert(guard, hash, key, get_initial()) => UpsertOutcome::Inserted,
            None => self.retry_upsert(guard, key, get_initial(), operation),
        }
    }

    /// Repeats an `upsert` that lost a race, or found its generation full. A loop in `upsert` itself
    /// would slow its first attempt.
    #[cold]
    fn retry_upsert<R>(
        &self,
        guard: &DeferDropGuard,
        key: &Term,
        initial: &Term,
        operation: impl Fn(&Slot) -> EntryOutcome<R> + Copy,
    ) -> UpsertOutcome<R> {
        let hash = key.seeded_hash();
        loop {
            let shard = self.0.load(hash);
            if let Some(result) = self.apply(&shard.generation, hash, key, operation) {
                return UpsertOutcome::Present(result);
            } else if shard.try_insert(guard, hash, key, initial) {
                return UpsertOutcome::Inserted;
            }
        }
    }

    /// Runs `operation` on the slot of `key` until it reaches the live slot. Returns `None` if
    /// `key` is absent. `start` must have been current during the caller's operation.
    #[inline(always)]
    fn apply<R>(
        &self,
        start: &Generation,
        hash: u64,
        key: &Term,
        mut operation: impl FnMut(&Slot) -> EntryOutcome<R>,
    ) -> Option<R> {
        match operation(start.find(hash, key)?.slot) {
            EntryOutcome::Applied(result) => Some(result),
            EntryOutcome::Absent => None,
            EntryOutcome::Migrated => self.apply_in_successors(start, hash, key, operation),
        }
    }

    /// Follows the forwarding pointers from `start`. Once a migration is over its successors are
    /// current, so starting again from the root is progress too.
    #[cold]
    fn apply_in_successors<R>(
        &self,
        start: &Generation,
        hash: u64,
        key: &Term,
        mut operation: impl FnMut(&Slot) -> EntryOutcome<R>,
    ) -> Option<R> {
        let mut successor = start.load_successor(hash);
        loop {
            let generation =
                successor.map_or_else(|| self.0.load(hash).generation, GenerationRef::Counted);
            match operation(generation.find(hash, key)?.slot) {
                EntryOutcome::Applied(result) => return Some(result),
                EntryOutcome::Absent => return None,
                EntryOutcome::Migrated => successor = generation.load_successor(hash),
            }
        }
    }

    /// Removes `key` if its value passes `test`, which runs under the lock. Returns that value.
    pub(crate) fn remove_if(
        &self,
        guard: &DeferDropGuard,
        key: &Term,
        test: impl Fn(&Term) -> bool,
    ) -> Option<Term> {
        let hash = key.seeded_hash();
        loop {
            let shard = self.0.load(hash);
            let entry = shard.generation.find(hash, key)?;
            let Some(mut locked) = shard.generation.lock_if_current(guard) else { continue };
            let removed = locked.remove_if(entry, &test);
            if locked.is_sparse() && locked.exceeds_slack() {
                shard.replace_generation(locked);
            }
            return removed;
        }
    }

    pub(crate) fn clear(&self, guard: &DeferDropGuard) {
        self.for_each_locked(guard, |shard, mut locked| {
            shard.generation.entries().for_each(|entry| drop(locked.remove_if(entry, |_| true)));
            if locked.is_sparse() {
                shard.replace_generation(locked);
            }
        });
    }

    pub(crate) fn count(&self, guard: &DeferDropGuard) -> usize {
        let mut key_count = 0;
        self.for_each_locked(guard, |_, locked| key_count += locked.key_count());
        key_count
    }

    /// Calls `visit` under each shard's lock in turn, covering each hash once.
    fn for_each_locked(
        &self,
        guard: &DeferDropGuard,
        mut visit: impl FnMut(&LoadedShard, LockedGeneration),
    ) {
        let mut next_hash = Some(0);
        while let Some(hash) = next_hash {
            let shard = self.0.load(hash);
            if let Some(locked) = shard.generation.lock_if_current(guard) {
                next_hash = shard.generation.next_shard_hash(hash);
                visit(&shard, locked);
            }
        }
    }

    /// Lazily copies each shard's keys with their stored terms, in no order. No key occurs twice.
    pub(crate) fn copy_shards(&self) -> impl Iterator<Item = Vec<(Term, Term)>> {
        let mut next_hash = Some(0);
        iter::from_fn(move || {
            let generation = self.0.load(next_hash?).generation;
            next_hash = generation.next_shard_hash(next_hash?);
            Some(defer_drops(|_| self.copy_pairs(&generation)))
        })
    }

    fn copy_pairs(&self, generation: &Generation) -> Vec<(Term, Term)> {
        let mut indirect_keys = HashSet::default();
        let copy_pair = |entry: Entry| {
            let key = entry.key.with_term(Term::clone)?;
            let value = match entry.slot.get_if_live() {
                EntryOutcome::Applied(value) => value,
                EntryOutcome::Absent => return None,
                EntryOutcome::Migrated => self.get(&key)?,
            };
            // Only an indirect key gets a second entry when it is removed and inserted again.
            let is_first = key.is_small_without_handles() || indirect_keys.insert(key.clone());
            is_first.then_some((key, value))
        };
        generation.entries().filter_map(copy_pair).collect()
    }
}
