//! One engine's cache of the names that it has resolved, in any module.
//!
//! It is a hash table with linear probing, over a vector of entries. `hashbrown::HashTable` would
//! take about 25 more instructions per look-up, which adds a third to a `getval`.
//!
//! The runtime divides its names into *partitions*. Each has an *epoch*, a version number for its
//! names, and the runtime has one for all of them.
//!
//! The entries of each partition form a linked list. When a partition's epoch has changed, the
//! entries on its list are evicted, so a change costs no more than resolving those names did. The
//! table is rebuilt once evicted entries are the majority.

use std::hash::BuildHasher;
use std::sync::atomic::AtomicU16;
use std::sync::atomic::Ordering::Relaxed;

use crate::deferred_drop::defer_drops;
use crate::error::{Error, ErrorKind, Result};
use crate::runtime::{Name, NamedObject, Namespace, Runtime};
use crate::term::{Atom, Seeded, Term};
use crate::tuning::NAME_PARTITIONS;

/// A full cache takes under 4 MB. It evicts its newer half to insert another name.
const MAX_ENTRIES: usize = 1 << 15;
/// Keeps the load factor so low that the first probe nearly always hits.
const BUCKETS_PER_ENTRY: usize = 8;
const NO_INDEX: u16 = u16::MAX;

pub(super) struct Cache {
    runtime: Runtime,
    /// The runtime's epoch, loaded before the epochs in `partitions`.
    epoch: u64,
    module: Atom,
    module_hash: u64,
    module_identity: (u64, bool),
    hasher: Seeded,
    /// An evicted entry is `None`.
    entries: Vec<Option<Entry>>,
    evicted_count: usize,
    /// Indices into `entries`, or `NO_INDEX`. Its length is 0 or a power of two.
    buckets: Box<[u16]>,
    /// The entry index last read from `buckets` for a variable, an array, a shelf and any other
    /// name. Trying it first saves a third of a look-up. The atomics only keep an engine `Sync`.
    recent_indices: [AtomicU16; 4],
    partitions: Box<[Partition; NAME_PARTITIONS]>,
}

#[derive(Clone, Copy)]
struct Partition {
    /// The partition's epoch, loaded before any name on its list was looked up.
    epoch: u64,
    first_index: u16,
}

struct Entry {
    key: IdentityKey,
    name: Name,
    module: Atom,
    object: NamedObject,
    hash: u32,
    /// The next entry on the partition's list.
    next_index: u16,
}

/// A name and a module as three integers, which compare faster than the atoms. Equal keys mean equal
/// names, since an entry keeps its atoms alive. The converse fails for long atoms that are equal but
/// were allocated separately.
#[derive(Clone, Copy, PartialEq)]
struct IdentityKey {
    atom: u64,
    /// The [packed](pack) namespace and arity. Bit 1 is set for a long atom, bit 0 for a long module.
    tags: u64,
    module: u64,
}

/// Packs `namespace` and `arity` above two free bits. No declared name has an arity that saturates.
#[inline]
fn pack(namespace: Namespace, arity: usize) -> u64 {
    (arity as u64).min(u64::MAX >> 8) << 8 | (namespace as u64) << 2
}

impl Cache {
    pub(super) fn new(runtime: Runtime, module: Atom) -> Self {
        let hasher = Seeded::default();
        Self {
            runtime,
            epoch: 0,
            module_hash: hasher.hash_one(&module),
            module_identity: module.identity(),
            module,
            hasher,
            entries: Vec::new(),
            evicted_count: 0,
            buckets: Box::default(),
            recent_indices: Default::default(),
            partitions: Box::new([Partition { epoch: 0, first_index: NO_INDEX }; NAME_PARTITIONS]),
        }
    }

    pub(super) fn runtime(&self) -> &Runtime {
        &self.runtime
    }

    #[inline]
    pub(super) fn module(&self) -> &Atom {
        &self.module
    }

    #[inline]
    pub(super) fn set_module(&mut self, module: Atom) {
        self.module_hash = self.hasher.hash_one(&module);
        self.module_identity = module.identity();
        self.module = module;
    }

    /// Returns the object if it is cached and the cache is current. `None` is only a cache miss: the
    /// name may still be declared.
    #[inline(always)]
    pub(super) fn get_fast(
        &self,
        namespace: Namespace,
        atom: &Atom,
        arity: usize,
    ) -> Option<&NamedObject> {
        if self.runtime.load_epoch() != self.epoch {
            return None;
        }
        let entry = match self.probe_once(namespace, atom, arity) {
            Some((_, entry)) => entry,
            None => self.get_entry(self.search(namespace, atom, arity)?)?,
        };
        Some(&entry.object)
    }

    /// Returns the object that the name is bound to in the current module, or `None` if it is unknown.
    #[inline(always)]
    pub(super) fn find(
        &mut self,
        namespace: Namespace,
        atom: &Atom,
        arity: usize,
    ) -> Option<&NamedObject> {
        let entry = match self.find_index_fast(namespace, atom, arity) {
            Some(index) => self.get_entry(index),
            None => {
                self.find_index_slow(namespace, atom, arity).and_then(|index| self.get_entry(index))
            }
        };
        Some(&entry?.object)
    }

    /// Like [`find`](Self::find), with an error for an unknown name.
    #[inline(always)]
    pub(super) fn get(
        &mut self,
        namespace: Namespace,
        atom: &Atom,
        arity: usize,
    ) -> Result<&NamedObject> {
        let entry = match self.find_index_fast(namespace, atom, arity) {
            Some(index) => self.get_entry(index),
            None => {
                self.find_index_slow(namespace, atom, arity).and_then(|index| self.get_entry(index))
            }
        };
        let error = || self.unknown_name_error(&Name::new(namespace, atom, arity));
        Ok(&entry.ok_or_else(error)?.object)
    }

    /// Returns an index, not a reference, so that the caller can still take its slow path.
    #[inline(always)]
    fn find_index_fast(&self, namespace: Namespace, atom: &Atom, arity: usize) -> Option<usize> {
        if self.runtime.load_epoch() != self.epoch {
            return None;
        }
        Some(self.probe_once(namespace, atom, arity)?.0)
    }

    #[cold]
    fn find_index_slow(
        &mut self,
        namespace: Namespace,
        atom: &Atom,
        arity: usize,
    ) -> Option<usize> {
        self.refresh();
        let index = self.search(namespace, atom, arity);
        index.or_else(|| self.resolve_and_insert(Name::new(namespace, atom, arity)))
    }

    /// Tries the entry in `recent_indices`, and then the one in the name's first bucket. Returns
    /// the first that has the name's [`IdentityKey`], with its index.
    #[inline(always)]
    fn probe_once(
        &self,
        namespace: Namespace,
        atom: &Atom,
        arity: usize,
    ) -> Option<(usize, &Entry)> {
        let key = self.make_key(namespace, atom, arity);
        let get_match = |index: u16| {
            Some((index.into(), self.get_entry(index.into()).filter(|entry| entry.key == key)?))
        };
        let recent_index = &self.recent_indices[match namespace {
            Namespace::Value => usize::from(arity > 0),
            Namespace::Shelf => 2,
            _ => 3,
        }];
        if let Some(found) = get_match(recent_index.load(Relaxed)) {
            return Some(found);
        }
        let index = *self.buckets.get(self.probe(self.hash(namespace, atom, arity)).next()?)?;
        recent_index.store(index, Relaxed);
        get_match(index)
    }

    /// Returns the index of the name's entry. Probes until an empty bucket, and compares by text.
    #[cold]
    #[inline(never)]
    fn search(&self, namespace: Namespace, atom: &Atom, arity: usize) -> Option<usize> {
        for bucket in self.probe(self.hash(namespace, atom, arity)) {
            let index = usize::from(*self.buckets.get(bucket)?);
            // `NO_INDEX` is out of range, so it ends the search.
            if let Some(Entry { name, module, .. }) = self.entries.get(index)?
                && (name.namespace, name.arity, &name.atom, module)
                    == (namespace, arity, atom, &self.module)
            {
                return Some(index);
            }
        }
        None
    }

    #[inline]
    fn make_key(&self, namespace: Namespace, atom: &Atom, arity: usize) -> IdentityKey {
        let ((atom, is_long), (module, is_module_long)) = (atom.identity(), self.module_identity);
        let tags = pack(namespace, arity) | u64::from(is_long) << 1 | u64::from(is_module_long);
        IdentityKey { atom, tags, module }
    }

    #[inline]
    fn get_entry(&self, index: usize) -> Option<&Entry> {
        self.entries.get(index)?.as_ref()
    }

    /// Returns the endless sequence of buckets to try for `hash`.
    #[inline]
    fn probe(&self, hash: u32) -> impl Iterator<Item = usize> + use<> {
        let mask = self.buckets.len().wrapping_sub(1);
        (0..).map(move |step| (hash as usize).wrapping_add(step) & mask)
    }

    #[inline]
    fn hash(&self, namespace: Namespace, atom: &Atom, arity: usize) -> u32 {
        self.hasher.hash_one(atom.digest() ^ self.module_hash ^ pack(namespace, arity) << 20) as u32
    }

    /// Looks `name` up in the runtime, under its lock, and returns the index of its new entry.
    #[cold]
    fn resolve_and_insert(&mut self, name: Name) -> Option<usize> {
        let (object, _) = self.runtime.find(&self.module, &name)?;
        if self.buckets.len() == BUCKETS_PER_ENTRY * self.entries.len() {
            defer_drops(|_| self.rebuild());
        }
        let key = self.make_key(name.namespace, &name.atom, name.arity);
        let hash = self.hash(name.namespace, &name.atom, name.arity);
        self.insert(Entry {
            key,
            name,
            module: self.module.clone(),
            object,
            hash,
            next_index: NO_INDEX,
        });
        Some(self.entries.len() - 1)
    }

    fn insert(&mut self, mut entry: Entry) {
        let index = self.entries.len() as u16;
        let is_free = |&bucket: &usize| self.get_entry(self.buckets[bucket].into()).is_none();
        let bucket = self.probe(entry.hash).find(is_free).expect("most buckets are free");
        self.buckets[bucket] = index;
        let partition = &mut self.partitions[entry.name.partition()];
        entry.next_index = std::mem::replace(&mut partition.first_index, index);
        self.entries.push(Some(entry));
    }

    /// Evicts the names that may have changed, which also drops this engine's references to erased
    /// objects.
    #[inline]
    pub(super) fn refresh(&mut self) {
        let epoch = self.runtime.load_epoch();
        if epoch != self.epoch {
            defer_drops(|_| self.evict_stale_entries(epoch));
        }
    }

    #[cold]
    fn evict_stale_entries(&mut self, runtime_epoch: u64) {
        for (index, partition) in self.partitions.iter_mut().enumerate() {
            let epoch = self.runtime.load_partition_epoch(index);
            if epoch != partition.epoch {
                while let Some(entry) = self.entries.get_mut(usize::from(partition.first_index)) {
                    partition.first_index =
                        entry.take().expect("a list has no evicted entry").next_index;
                    self.evicted_count += 1;
                }
                partition.epoch = epoch;
            }
        }
        self.epoch = runtime_epoch;
        if 2 * self.evicted_count > self.entries.len() {
            self.rebuild();
        }
    }

    /// Moves the live entries to a table with capacity for at least twice as many.
    fn rebuild(&mut self) {
        let kept_count = (self.entries.len() - self.evicted_count).min(MAX_ENTRIES / 2);
        let capacity = (2 * kept_count).next_power_of_two().max(16);
        let old_entries = std::mem::replace(&mut self.entries, Vec::with_capacity(capacity));
        self.buckets = vec![NO_INDEX; BUCKETS_PER_ENTRY * capacity].into();
        self.partitions.iter_mut().for_each(|partition| partition.first_index = NO_INDEX);
        self.evicted_count = 0;
        old_entries.into_iter().flatten().take(kept_count).for_each(|entry| self.insert(entry));
    }

    #[cold]
    pub(super) fn unknown_name_error(&self, name: &Name) -> Error {
        let (kind, object_kind) = match name.namespace {
            Namespace::Value if name.arity == 0 => (ErrorKind::NoSuchArray, "variable"),
            Namespace::Value => (ErrorKind::NoSuchArray, "array"),
            Namespace::Shelf => (ErrorKind::NoSuchName, "shelf"),
            Namespace::Store => (ErrorKind::NoSuchName, "store"),
            Namespace::Record => (ErrorKind::NoSuchName, "record"),
            Namespace::Reference => (ErrorKind::NoSuchName, "reference"),
            Namespace::Struct => (ErrorKind::Type, "struct"),
        };
        let culprit = match name.arity {
            0 => Term::from(&name.atom),
            arity => Term::indicator(&name.atom, arity),
        };
        let [name, module] = [&culprit, &Term::from(&self.module)].map(Term::to_truncated_string);
        Error::new(kind, culprit, format!("no {object_kind} {name} is visible in module {module}"))
    }
}
