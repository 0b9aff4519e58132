//! The state that engines share: the object that each name is bound to in each module.
//!
//! One dashmap entry has a name's global binding and all its local ones, so one lock orders every
//! change to the name. A second dashmap indexes the names by module, so that listing or erasing a
//! module visits no other module's names. It is updated under the name's lock, which is always the
//! one taken first.
//!
//! A lock is held for one name at a time. Objects are created, compared, filled and freed outside it,
//! so it is held briefly however large they are.
//!
//! Engines cache bindings, and invalidate them a *partition* of the names at a time. A change that
//! makes a cached binding stale increments two epochs *under the name's lock*: the partition's, and
//! then the runtime's. A thread that sees the change, or the new epochs, can then get the old binding
//! neither from a cache nor from the map.

mod binding;
mod name;

use std::collections::BTreeSet;
use std::fmt;
use std::iter::successors;
use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use crossbeam_utils::CachePadded;

use crate::deferred_drop::{DeferDropGuard, defer_drops};
use crate::locks::LockedMap;
use crate::sync::AtomicU64;
use crate::term::{Atom, HashMap};
use crate::tuning::NAME_PARTITIONS;
use binding::Binding;
pub(crate) use binding::{Declaration, Declared, IfChanged, NamedObject};
pub(crate) use name::{Name, Namespace};

/// The names that a group of [`Engine`](crate::Engine)s share. Clones refer to the same runtime.
///
/// A program needs one only to access objects by name. Each thread creates its own engine from it.
///
/// ```
/// use nonlogical::{Runtime, Scope, Term};
///
/// let runtime = Runtime::new();
/// let solutions = runtime.engine().declare_variable(Scope::Global, "solutions", 0);
/// std::thread::scope(|threads| {
///     for _ in 0..2 {
///         threads.spawn(|| runtime.engine().incval(&Term::atom("solutions")).unwrap());
///     }
/// });
/// assert_eq!(solutions.get_integer()?, 2);
/// # Ok::<_, nonlogical::Error>(())
/// ```
#[derive(Clone)]
pub struct Runtime(Arc<RuntimeState>);

struct RuntimeState {
    bindings: LockedMap<Name, Bindings>,
    /// The names by owner and partition. The partitions spread a module over many locks.
    module_index: LockedMap<(Owner, usize), BTreeSet<Name>>,
    partition_epochs: [AtomicU64; NAME_PARTITIONS],
    epoch: CachePadded<AtomicU64>,
}

/// The module of a local binding, or `None` for a global one.
type Owner = Option<Atom>;

/// The bindings of one name.
type Bindings = HashMap<Owner, Arc<Binding>>;

/// Defers the drops, since a second object whose `Drop` panics would abort the process.
impl Drop for RuntimeState {
    fn drop(&mut self) {
        defer_drops(|_| self.bindings.clear());
    }
}

/// The visibility of a variable, an array or a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scope {
    /// Visible in the module that declares it.
    Local,
    /// Visible in every module that has no local one of that name.
    Global,
}

impl Scope {
    fn to_owner(self, module: &Atom) -> Owner {
        (self == Self::Local).then(|| module.clone())
    }
}

impl Runtime {
    /// Creates a runtime with no names.
    pub fn new() -> Self {
        Self(Arc::new(RuntimeState {
            bindings: LockedMap::<_, Bindings>::new(),
            module_index: LockedMap::<_, BTreeSet<_>>::new(),
            partition_epochs: std::array::from_fn(|_| AtomicU64::new(0)),
            epoch: CachePadded::new(AtomicU64::new(0)),
        }))
    }

    /// Returns the runtime's epoch, initially 0. While it is unchanged, the partitions' epochs that
    /// were loaded after it are current.
    #[inline]
    pub(crate) fn load_epoch(&self) -> u64 {
        self.0.epoch.load(SeqCst)
    }

    /// Returns the epoch of `partition`, initially 0. While it is unchanged, the partition's bindings
    /// that were found after loading it are current.
    pub(crate) fn load_partition_epoch(&self, partition: usize) -> u64 {
        self.0.partition_epochs[partition].load(SeqCst)
    }

    /// Returns the object that `name` is bound to in `module`, and the scope of that binding.
    pub(crate) fn find(&self, module: &Atom, name: &Name) -> Option<(NamedObject, Scope)> {
        let find = |bindings: &Bindings| find_visible(bindings, module);
        defer_drops(|guard| self.0.bindings.read(guard, name, find))
    }

    /// Binds `name` locally to `object`. Returns `false` if it is already visible in `module`.
    pub(crate) fn create_if_unknown(
        &self,
        module: &Atom,
        name: &Name,
        object: NamedObject,
    ) -> bool {
        defer_drops(|guard| {
            let new = Arc::new(Binding::new(object, None));
            self.0.bindings.update(guard, name, |bindings| {
                let is_unknown = find_visible(bindings, module).is_none();
                if is_unknown {
                    self.insert_binding(guard, bindings, &Some(module.clone()), name, &new);
                }
                is_unknown
            })
        })
    }

    /// Binds the declared name in `scope` to its new object, unless the existing one is reusable.
    pub(crate) fn declare(
        &self,
        guard: &DeferDropGuard,
        module: &Atom,
        scope: Scope,
        declaration: &Declaration,
        if_changed: IfChanged,
    ) -> Declared {
        let (Declaration { name, object, contents }, owner) = (declaration, scope.to_owner(module));
        loop {
            let old = self.0.bindings.read(guard, name, |bindings| bindings.get(&owner).cloned());
            if let Some(old) = &old
                && old.try_redeclare(guard, declaration, if_changed)
            {
                return Declared { current: old.object.clone(), replaced: None };
            }
            let new = Arc::new(Binding::new(object.clone(), contents.as_ref()));
            let is_inserted = self.0.bindings.update(guard, name, |bindings| {
                // `old` is still owned here, so no other binding can have its address.
                if bindings.get(&owner).map(Arc::as_ptr) != old.as_ref().map(Arc::as_ptr) {
                    return false;
                }
                if old.is_some() || bindings.contains_key(&None) {
                    self.invalidate_caches(name, old.as_deref());
                }
                self.insert_binding(guard, bindings, &owner, name, &new);
                true
            });
            if is_inserted {
                let replaced = old.inspect(|old| old.mark_removed(guard));
                let replaced = replaced.map(|old| old.object.clone());
                return Declared { current: object.clone(), replaced };
            }
        }
    }

    fn insert_binding(
        &self,
        guard: &DeferDropGuard,
        bindings: &mut Bindings,
        owner: &Owner,
        name: &Name,
        binding: &Arc<Binding>,
    ) {
        bindings.insert(owner.clone(), binding.clone());
        let index_key = (owner.clone(), name.partition());
        self.0.module_index.update(guard, &index_key, |names| names.insert(name.clone()));
    }

    /// Removes the binding of `name` in the first of `scopes` that has one. Returns `false` if none has.
    pub(crate) fn erase(
        &self,
        guard: &DeferDropGuard,
        module: &Atom,
        name: &Name,
        scopes: &[Scope],
    ) -> bool {
        let removed = self.0.bindings.update(guard, name, |bindings| {
            let (owner, removed) =
                scopes.iter().find_map(|scope| bindings.remove_entry(&scope.to_owner(module)))?;
            self.invalidate_caches(name, Some(&removed));
            let index_key = (owner, name.partition());
            self.0.module_index.update(guard, &index_key, |names| names.remove(name));
            if bindings.len() < bindings.capacity() / 4 {
                bindings.shrink_to(2 * bindings.len());
            }
            Some(removed)
        });
        removed.inspect(|removed| removed.mark_removed(guard)).is_some()
    }

    /// Removes the local bindings of `module`, one at a time.
    pub(crate) fn erase_module(&self, guard: &DeferDropGuard, module: &Atom) {
        for name in self.list_names(guard, Some(module), Namespace::Value..=Namespace::Struct) {
            self.erase(guard, module, &name, &[Scope::Local]);
        }
    }

    /// Increments the epochs before it marks the object, so that an engine that finds the object
    /// erased also finds its cache stale.
    fn invalidate_caches(&self, name: &Name, removed: Option<&Binding>) {
        self.0.partition_epochs[name.partition()].fetch_add(1, SeqCst);
        self.0.epoch.fetch_add(1, SeqCst);
        if let Some(removed) = removed {
            removed.object.mark_erased();
        }
    }

    /// Returns the names in `namespace` that are visible in `module`, sorted, with what
    /// [`find`](Self::find) returns for each.
    pub(crate) fn list(
        &self,
        module: &Atom,
        namespace: Namespace,
    ) -> Vec<(Name, NamedObject, Scope)> {
        let list =
            |owner| defer_drops(|guard| self.list_names(guard, owner, namespace..=namespace));
        let names = BTreeSet::from_iter([Some(module), None].into_iter().flat_map(list));
        let resolve = |name| self.find(module, &name).map(|(object, scope)| (name, object, scope));
        names.into_iter().filter_map(resolve).collect()
    }

    /// Returns the names of `owner` in `namespaces`. Releases the lock after reading each.
    fn list_names(
        &self,
        guard: &DeferDropGuard,
        owner: Option<&Atom>,
        namespaces: RangeInclusive<Namespace>,
    ) -> Vec<Name> {
        let (first, mut listed) = (Name::new(*namespaces.start(), "", 0), Vec::new());
        for partition in 0..NAME_PARTITIONS {
            let index_key = (owner.cloned(), partition);
            let next = |start: Bound<&Name>| {
                let next = |names: &BTreeSet<_>| names.range((start, Unbounded)).next().cloned();
                let name = self.0.module_index.read(guard, &index_key, next);
                name.filter(|name| namespaces.contains(&name.namespace))
            };
            listed.extend(successors(next(Included(&first)), |name| next(Excluded(name))));
        }
        listed
    }
}

fn find_visible(bindings: &Bindings, module: &Atom) -> Option<(NamedObject, Scope)> {
    let find = |scope: Scope| Some((bindings.get(&scope.to_owner(module))?.object.clone(), scope));
    find(Scope::Local).or_else(|| find(Scope::Global))
}

impl Default for Runtime {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Runtime {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name_count = defer_drops(|guard| self.0.bindings.count_items(guard));
        out.debug_struct("Runtime").field("names", &name_count).finish()
    }
}
