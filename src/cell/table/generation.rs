//! A generation: one shard's hash table between two migrations, and the writes under its lock.

use super::arena::EntryArena;
use super::entry::Entry;
use super::index::{HashIndex, MAX_ENTRIES};
use super::key::Key;
use crate::cell::{Update, Word};
use crate::deferred_drop::DeferDropGuard;
use crate::limits::{SHARD_ENTRY_LIMITS, SHARD_SLACK, STORE_FIRST_ENTRIES, STORE_SMALL_KEY_BYTES};
use crate::locks::{Lock, Locked};
use crate::ref_counted::{AtomicWord, OwnedWord, RefCounted, Tagged};
use crate::term::Term;
use crate::tuning::{self, Event, SHARD_BITS, STORE_INLINE_ENTRIES};

/// In this field order, the pointers to the chunks and to a grown index are adjacent, and a cache
/// line away from the lock.
#[repr(C)]
pub(super) struct Generation {
    arena: EntryArena,
    index: HashIndex,
    /// The forwarding pointer. It is unset before a migration. It is sealed after it, or a stalled
    /// reader would keep every later generation alive.
    successors: AtomicWord<Tagged<Vec<RefCounted<Self>>>>,
    /// Its shard's depth in the trie. `None` for a store's first generation, which lives as long as
    /// the store.
    depth: Option<u32>,
    pub(super) creator_thread_id: usize,
    counts: Lock<Counts>,
}

#[derive(Clone, Copy, Default)]
struct Counts {
    key_count: usize,
    /// Includes tombstones.
    entry_count: usize,
    /// The weight of the entries that did not migrate here: one each, and more for a large key.
    inserted_weight: usize,
}

/// Returns which child of a shard at `depth` has `hash`. The trie consumes a hash from its top bits.
#[inline]
pub(super) fn get_child_index(hash: u64, depth: u32) -> usize {
    hash.rotate_left((depth + 1) * SHARD_BITS) as usize % (1 << SHARD_BITS)
}

impl Generation {
    #[inline]
    pub(super) fn new(depth: Option<u32>) -> Self {
        Self {
            index: HashIndex::new(),
            counts: Lock::new(Counts::default()),
            successors: AtomicWord::new(Tagged::Immediate(Word::UNSET)),
            depth,
            creator_thread_id: tuning::current_thread_id(),
            arena: EntryArena::new(),
        }
    }

    /// Returns the entry of `key`, which may be a tombstone or have a sealed slot.
    #[inline(always)]
    pub(super) fn find(&self, hash: u64, key: &Term) -> Option<Entry<'_>> {
        for entry_index in self.index.probe(hash) {
            if let Some(entry) = self.arena.get(entry_index)
                && entry.key.matches(key)
            {
                return Some(entry);
            }
        }
        None
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        self.index.iter().filter_map(|entry_index| self.arena.get(entry_index))
    }

    /// Returns the lowest hash of the next shard, given a `hash` of this one. Shards never merge,
    /// so that stays the lowest hash of a shard.
    pub(super) fn next_shard_hash(&self, hash: u64) -> Option<u64> {
        (hash | u64::MAX.unbounded_shr(self.depth.unwrap_or(0) * SHARD_BITS)).checked_add(1)
    }

    /// Returns the successor that has `hash`, or `None` if the migration is over.
    pub(super) fn load_successor(&self, hash: u64) -> Option<RefCounted<Self>> {
        tuning::record_event(Event::KeyForwarded);
        let successors = self.successors.load_owned(self.successors.load_raw()).1.into_pointer()?;
        Some(successors[get_child_index(hash, self.depth.unwrap_or(0)) % successors.len()].clone())
    }

    /// Takes the lock. Returns `None` if the generation has been replaced.
    #[inline]
    pub(super) fn lock_if_current<'a>(
        &'a self,
        guard: &'a DeferDropGuard,
    ) -> Option<LockedGeneration<'a>> {
        let locked = LockedGeneration { generation: self, counts: self.counts.lock(guard), guard };
        (self.successors.load_raw() == Word::UNSET).then_some(locked)
    }
}

/// Holds the lock of a generation that had no successors, and so no sealed slot, when it was locked.
pub(super) struct LockedGeneration<'a> {
    generation: &'a Generation,
    counts: Locked<'a, Counts>,
    guard: &'a DeferDropGuard,
}

#[derive(PartialEq)]
pub(super) enum InsertOutcome {
    Inserted,
    /// Another thread inserted the key first.
    AlreadyPresent,
    /// The key needs a new entry, and the generation has reached its limit.
    Full,
}

impl<'a> LockedGeneration<'a> {
    pub(super) fn key_count(&self) -> usize {
        self.counts.key_count
    }

    #[inline]
    pub(super) fn insert(&mut self, hash: u64, key: &Term, value: &Term) -> InsertOutcome {
        let entry_limit = match self.generation.depth {
            None if key.heap_bytes() > STORE_SMALL_KEY_BYTES => STORE_INLINE_ENTRIES,
            None => STORE_FIRST_ENTRIES,
            Some(depth) => *SHARD_ENTRY_LIMITS.get(depth as usize).unwrap_or(&MAX_ENTRIES),
        };
        match self.generation.find(hash, key) {
            Some(entry) if entry.slot.store_if_unset(value) => self.counts.key_count += 1,
            Some(_) => return InsertOutcome::AlreadyPresent,
            None if self.counts.entry_count >= entry_limit => return InsertOutcome::Full,
            None => _ = self.append(hash, Key::Term(key), value),
        }
        InsertOutcome::Inserted
    }

    #[inline]
    fn append(&mut self, hash: u64, key: Key, value: &Term) -> Entry<'a> {
        let (Generation { index, arena, .. }, counts) = (self.generation, &mut *self.counts);
        let entry = arena.append(counts.entry_count, key, value);
        let get_hash = |entry_index| arena.get(entry_index)?.key.seeded_hash();
        if !index.try_insert(hash, counts.entry_count, |other| get_hash(other).is_none()) {
            let entries = (0..counts.entry_count + 1).filter_map(|it| Some((it, get_hash(it)?)));
            index.grow(counts.entry_count + 1, entries);
        }
        counts.entry_count += 1;
        counts.key_count += 1;
        counts.inserted_weight += 1 + entry.key.retained_bytes() / STORE_SMALL_KEY_BYTES;
        entry
    }

    /// Makes `entry` a tombstone if its value passes `test`. Returns that value.
    #[inline]
    pub(super) fn remove_if(&mut self, entry: Entry, test: impl Fn(&Term) -> bool) -> Option<Term> {
        let removed = entry.slot.update(self.guard, |value| match value.filter(|it| test(it)) {
            Some(value) => Update::Store(None, Some(value.clone())),
            None => Update::Keep(None),
        });
        let value = removed.expect(NOT_SEALED)?;
        entry.key.release(self.guard);
        self.counts.key_count -= 1;
        Some(value)
    }

    /// Returns `true` if three removals pay for each key that a compaction would migrate. A store's
    /// first generation is never sparse, since it cannot be freed.
    #[inline]
    pub(super) fn is_sparse(&self) -> bool {
        self.counts.key_count * 4 < self.counts.entry_count && self.generation.depth.is_some()
    }

    /// Returns `true` if there are enough entries to pay for allocating a new generation. More are
    /// needed if keys are also being inserted.
    #[inline]
    pub(super) fn exceeds_slack(&self) -> bool {
        match self.counts.inserted_weight {
            0 => self.counts.entry_count > STORE_INLINE_ENTRIES,
            weight => self.counts.entry_count.max(weight) > SHARD_SLACK,
        }
    }

    /// Migrates every key to one successor, or to one for each child if most entries are live.
    pub(super) fn migrate_entries(&self) -> Vec<RefCounted<Generation>> {
        let (old, Counts { key_count, entry_count, .. }) = (self.generation, *self.counts);
        let depth = old.depth.unwrap_or(0);
        let is_split = old.depth.is_some() && key_count * 2 > entry_count;
        let (count, new_depth) = if is_split { (1 << SHARD_BITS, depth + 1) } else { (1, depth) };
        let new =
            Vec::from_iter((0..count).map(|_| RefCounted::new(Generation::new(Some(new_depth)))));
        let capacity = entry_count.min(key_count * 4) / count;
        if capacity > STORE_INLINE_ENTRIES {
            new.iter().for_each(|successor| successor.index.grow(capacity, []));
        }

        self.set_successors(Tagged::Pointer0(RefCounted::new(new.clone())));
        let mut targets = Vec::from_iter(new.iter().flat_map(|it| it.lock_if_current(self.guard)));
        let entries = (0..entry_count).filter_map(|entry_index| old.arena.get(entry_index));
        for entry in entries.filter(|entry| entry.slot.load_raw() != Word::UNSET) {
            let hash = entry.key.seeded_hash().expect("a live entry has a key");
            targets[get_child_index(hash, depth) % count].adopt_entry(hash, entry);
        }
        targets.into_iter().for_each(|mut target| target.counts.inserted_weight = 0);
        new
    }

    /// Appends a copy of `entry`, and seals the original's slot from the value that the copy holds.
    fn adopt_entry(&mut self, hash: u64, entry: Entry) {
        let (guard, mut copy) = (self.guard, None::<Entry>);
        let sealed = entry.slot.update(guard, |value| {
            let value = value.expect("only the holder of the lock unsets a slot");
            match copy {
                None => copy = Some(self.append(hash, entry.key, value)),
                Some(copy) => copy.slot.store(guard, value.clone()).expect(NOT_SEALED),
            }
            Update::Seal(())
        });
        sealed.expect(NOT_SEALED);
    }

    /// Sets the forwarding pointer. The compare-and-swap succeeds, since only the holder of the lock
    /// changes that pointer.
    pub(super) fn set_successors(&self, successors: Tagged<Vec<RefCounted<Generation>>>) {
        let word = &self.generation.successors;
        _ = word.compare_exchange(word.load_raw(), OwnedWord::new(successors));
    }
}

const NOT_SEALED: &str = "only the holder of the lock seals a slot";
