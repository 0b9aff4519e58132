//! The five core predicates by name, behind one interface: in both ways that a host can call this
//! crate, and on the table of globals that a host would otherwise write.

use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::SeqCst;

use dashmap::DashMap;
use foldhash::fast::RandomState;
use nonlogical::{Atom, Builtin, Engine, Outcome, Runtime, Scope, Term};

use super::locks::Lock;

pub const ARRAY_LENGTH: usize = 16;
pub const SHELF_SLOT_COUNT: usize = 3;

/// The names of the globals. Each thread has its own, so that cloning one writes no shared count.
pub struct Names {
    /// A variable that is counted.
    pub solutions: Atom,
    /// A variable that is read.
    pub limit: Atom,
    /// A variable that is overwritten.
    pub latest: Atom,
    /// An integer array of `ARRAY_LENGTH` elements.
    pub nodes: Atom,
    /// A shelf of `SHELF_SLOT_COUNT` slots.
    pub stats: Atom,
}

impl Names {
    pub fn new() -> Self {
        let [solutions, limit, latest, nodes, stats] =
            ["solutions", "limit", "latest", "nodes", "stats"].map(Atom::new);
        Self { solutions, limit, latest, nodes, stats }
    }

    fn get_variables(&self) -> [&Atom; 3] {
        [&self.solutions, &self.limit, &self.latest]
    }

    /// Builds contents for the whole shelf, with `value` in each slot.
    pub fn build_stats(&self, value: usize) -> Term {
        Term::compound(&self.stats, [value; SHELF_SLOT_COUNT])
    }
}

/// The globals that all engines share.
pub trait Globals: Sync {
    /// Declares each of [`Names`], with 0 in every variable, element and slot.
    fn declare_globals() -> Self;

    fn create_engine(&self) -> impl Predicates;
}

/// One engine's calls. `indices` is empty for a variable, and slot `index` 0 is the whole shelf.
pub trait Predicates {
    fn incval(&mut self, name: &Atom, indices: &[usize]);

    fn decval(&mut self, name: &Atom, indices: &[usize]);

    fn getval(&mut self, name: &Atom, indices: &[usize]) -> Term;

    fn setval(&mut self, name: &Atom, indices: &[usize], value: Term);

    fn shelf_set(&mut self, name: &Atom, index: usize, value: Term);

    /// Returns all slots of a shelf, to check a workload's result.
    fn get_shelf_contents(&mut self, name: &Atom) -> Term;
}

impl Globals for Runtime {
    fn declare_globals() -> Self {
        let (runtime, names) = (Self::new(), Names::new());
        let mut engine = runtime.engine();
        for name in names.get_variables() {
            engine.declare_variable(Scope::Local, name, 0);
        }
        engine.declare_array::<i64>(Scope::Local, &names.nodes, &[ARRAY_LENGTH]).unwrap();
        engine.declare_shelf(&names.stats, names.build_stats(0)).unwrap();
        runtime
    }

    fn create_engine(&self) -> impl Predicates {
        self.engine()
    }
}

impl Predicates for Engine {
    fn incval(&mut self, name: &Atom, indices: &[usize]) {
        self.incval_at(name, indices).unwrap();
    }

    fn decval(&mut self, name: &Atom, indices: &[usize]) {
        self.decval_at(name, indices).unwrap();
    }

    fn getval(&mut self, name: &Atom, indices: &[usize]) -> Term {
        self.getval_at(name, indices).unwrap()
    }

    fn setval(&mut self, name: &Atom, indices: &[usize], value: Term) {
        self.setval_at(name, indices, value).unwrap();
    }

    fn shelf_set(&mut self, name: &Atom, index: usize, value: Term) {
        self.shelf_set_at(name, index, value).unwrap();
    }

    fn get_shelf_contents(&mut self, name: &Atom) -> Term {
        self.shelf_get_at(name, 0).unwrap()
    }
}

/// A runtime whose engines use `Builtin::call`, and build the argument terms at each call.
pub struct BuiltinRuntime(Runtime);

struct BuiltinEngine {
    engine: Engine,
    incval: &'static Builtin,
    decval: &'static Builtin,
    getval: &'static Builtin,
    setval: &'static Builtin,
    shelf_set: &'static Builtin,
}

impl Globals for BuiltinRuntime {
    fn declare_globals() -> Self {
        Self(Runtime::declare_globals())
    }

    fn create_engine(&self) -> impl Predicates {
        let [incval, decval, getval, setval, shelf_set] =
            [("incval", 1), ("decval", 1), ("getval", 2), ("setval", 2), ("shelf_set", 3)]
                .map(|(name, arity)| Builtin::find(name, arity).unwrap());
        BuiltinEngine { engine: self.0.engine(), incval, decval, getval, setval, shelf_set }
    }
}

fn build_spec(name: &Atom, indices: &[usize]) -> Term {
    if indices.is_empty() { name.into() } else { Term::compound(name, indices.iter().copied()) }
}

impl Predicates for BuiltinEngine {
    fn incval(&mut self, name: &Atom, indices: &[usize]) {
        self.incval.call(&mut self.engine, &[build_spec(name, indices)]).unwrap();
    }

    fn decval(&mut self, name: &Atom, indices: &[usize]) {
        self.decval.call(&mut self.engine, &[build_spec(name, indices)]).unwrap();
    }

    fn getval(&mut self, name: &Atom, indices: &[usize]) -> Term {
        // The built-in does not read its output argument, so any term serves.
        match self.getval.call(&mut self.engine, &[build_spec(name, indices), Term::nil()]) {
            Ok(Outcome::Unify(1, value)) => value,
            outcome => panic!("getval/2 of {name:?} returned {outcome:?}"),
        }
    }

    fn setval(&mut self, name: &Atom, indices: &[usize], value: Term) {
        self.setval.call(&mut self.engine, &[build_spec(name, indices), value]).unwrap();
    }

    fn shelf_set(&mut self, name: &Atom, index: usize, value: Term) {
        self.shelf_set.call(&mut self.engine, &[name.into(), index.into(), value]).unwrap();
    }

    fn get_shelf_contents(&mut self, name: &Atom) -> Term {
        self.engine.get_shelf_contents(name)
    }
}

/// The baseline: dashmap over a mutex for each variable or shelf, and atomics for an integer array.
pub struct GlobalTable<VariableLock, ShelfLock>(
    DashMap<Atom, Global<VariableLock, ShelfLock>, RandomState>,
);

pub type StdGlobalTable = GlobalTable<std::sync::Mutex<Term>, std::sync::Mutex<Vec<Term>>>;
pub type ParkingLotGlobalTable =
    GlobalTable<parking_lot::Mutex<Term>, parking_lot::Mutex<Vec<Term>>>;

/// The name of both variants of [`GlobalTable`] in reports.
pub const GLOBAL_TABLE_NAME: &str = "dashmap";

enum Global<VariableLock, ShelfLock> {
    Variable(VariableLock),
    Array(Vec<AtomicI64>),
    Shelf(ShelfLock),
}

impl<V: Lock<Value = Term> + Send, S: Lock<Value = Vec<Term>> + Send> Globals
    for GlobalTable<V, S>
{
    fn declare_globals() -> Self {
        let (table, names) = (DashMap::default(), Names::new());
        for name in names.get_variables() {
            table.insert(name.clone(), Global::Variable(V::new(0.into())));
        }
        table.insert(names.nodes, Global::Array((0..ARRAY_LENGTH).map(|_| 0.into()).collect()));
        table.insert(names.stats, Global::Shelf(S::new(vec![0.into(); SHELF_SLOT_COUNT])));
        Self(table)
    }

    fn create_engine(&self) -> impl Predicates {
        self
    }
}

impl<V: Lock<Value = Term>, S> GlobalTable<V, S> {
    fn add_amount(&self, name: &Atom, indices: &[usize], amount: i64) {
        match (&*self.0.get(name).unwrap(), indices) {
            (Global::Variable(lock), []) => {
                let mut value = lock.lock_exclusive();
                *value = (value.as_integer().unwrap() + amount).into();
            }
            (Global::Array(elements), &[index]) => _ = elements[index].fetch_add(amount, SeqCst),
            _ => panic_on_spec(name, indices),
        }
    }
}

#[cold]
fn panic_on_spec(name: &Atom, indices: &[usize]) -> ! {
    panic!("the global {name:?} does not support this call with the indices {indices:?}")
}

impl<V: Lock<Value = Term>, S: Lock<Value = Vec<Term>>> Predicates for &GlobalTable<V, S> {
    fn incval(&mut self, name: &Atom, indices: &[usize]) {
        self.add_amount(name, indices, 1);
    }

    fn decval(&mut self, name: &Atom, indices: &[usize]) {
        self.add_amount(name, indices, -1);
    }

    fn getval(&mut self, name: &Atom, indices: &[usize]) -> Term {
        match (&*self.0.get(name).unwrap(), indices) {
            (Global::Variable(lock), []) => lock.lock_shared().clone(),
            (Global::Array(elements), &[index]) => elements[index].load(SeqCst).into(),
            _ => panic_on_spec(name, indices),
        }
    }

    fn setval(&mut self, name: &Atom, indices: &[usize], mut value: Term) {
        match (&*self.0.get(name).unwrap(), indices) {
            // The old value is dropped after the lock is released.
            (Global::Variable(lock), []) => std::mem::swap(&mut *lock.lock_exclusive(), &mut value),
            (Global::Array(elements), &[index]) => {
                elements[index].store(value.as_integer().unwrap(), SeqCst);
            }
            _ => panic_on_spec(name, indices),
        }
    }

    fn shelf_set(&mut self, name: &Atom, index: usize, mut value: Term) {
        match (&*self.0.get(name).unwrap(), index) {
            (Global::Shelf(lock), 0) => {
                lock.lock_exclusive().clone_from_slice(value.functor().unwrap().1);
            }
            (Global::Shelf(lock), _) => {
                std::mem::swap(&mut lock.lock_exclusive()[index - 1], &mut value);
            }
            _ => panic_on_spec(name, &[index]),
        }
    }

    fn get_shelf_contents(&mut self, name: &Atom) -> Term {
        match &*self.0.get(name).unwrap() {
            Global::Shelf(lock) => Term::compound(name, lock.lock_shared().iter()),
            _ => panic_on_spec(name, &[]),
        }
    }
}
