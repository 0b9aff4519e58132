//! Two keys of a store, among others that are inserted and removed so that its shards grow, split
//! and compact.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::SeqCst;

use super::{Arrangement, Catalogue, CellOp, Subject};
use crate::generator::OperationGenerator;
use crate::models::{KeyOp, StoreModel, StoreOp, get_updated, is_even, should_remove};
use crate::storage::Store;
use crate::term::{Handle, Term};
use crate::value::{HostObject, LiveObjectCounter, Reply, Value};

const KEYS: usize = 12;
const FIRST_FILLER_KEY: usize = 2;

/// How many filler keys are inserted before the two keys, and how many of them are then removed.
const FILLER_COUNTS: [(usize, usize); 8] = [
    (0, 0), // a first generation, whose keys migrate at the next insertion
    (3, 0), // a shard that splits at the next key
    (3, 3), // a shard that is compacted when either key is removed
    (8, 0), // several shards
    (2, 0), // an index that grows at the next key
    (1, 0),
    (7, 4),
    (8, 7),
];

/// Direct and indirect keys alternate at each position.
const KEY_KINDS: usize = 4;
/// In one more kind of layout, all keys but the last are integers, which then have smaller entries.
const INTEGERS: usize = KEY_KINDS;

impl KeyOp {
    fn kinds(expected: Value, new: Value) -> [Self; 18] {
        [
            Self::Inc,
            Self::Get,
            Self::Contains,
            Self::Set(new),
            Self::Replace(new),
            Self::TestAndSet(expected, new),
            Self::Update,
            Self::Insert(new),
            Self::GetOrInsert(new),
            Self::Add(-1),
            Self::AddNumber(Value::Integer(i64::MAX)),
            Self::SetMin(Value::Integer(0)),
            Self::SetMax(Value::float(2.5)),
            Self::SetIfLower(-1, 1),
            Self::SetIfHigher(2, 2),
            Self::Remove,
            Self::RemoveIf,
            Self::RemoveIfSpace,
        ]
    }

    fn removes(self) -> bool {
        matches!(self, Self::Remove | Self::RemoveIf | Self::RemoveIfSpace)
    }

    fn nearest_to(op: CellOp) -> Option<Self> {
        match op {
            CellOp::Get | CellOp::Read | CellOp::ReadTwice | CellOp::ReaderGet => Some(Self::Get),
            CellOp::Set(new) => Some(Self::Set(new)),
            CellOp::Swap(new) => Some(Self::Replace(new)),
            CellOp::Update => Some(Self::Update),
            CellOp::Inc => Some(Self::Inc),
            CellOp::Add(amount) => Some(Self::Add(amount)),
            CellOp::AddNumber(amount) => Some(Self::AddNumber(amount)),
            CellOp::SetMin(bound) => Some(Self::SetMin(bound)),
            CellOp::SetMax(bound) => Some(Self::SetMax(bound)),
            CellOp::SetIfLower(cost, number) => Some(Self::SetIfLower(cost, number)),
            CellOp::SetIfHigher(cost, number) => Some(Self::SetIfHigher(cost, number)),
            _ => None,
        }
    }
}

pub struct OneStore {
    store: Store,
    first_kind: usize,
    /// A bit for each key that any call has begun to use, has finished setting or has begun to remove.
    used: AtomicU32,
    set: AtomicU32,
    removed: AtomicU32,
}

impl OneStore {
    /// Layouts, as `FILLER_COUNTS` describes them.
    pub const FIRST: usize = 0;
    pub const FULL: usize = 1;
    pub const SPARSE: usize = 2;
    pub const GROWING: usize = 4;
    /// Added to one of those, it makes the keys integers.
    pub const OF_INTEGERS: usize = INTEGERS * FILLER_COUNTS.len();

    /// The first four filler counts, each with a direct and an indirect first key, and a full shard
    /// of integers.
    pub const MAIN_LAYOUTS: [usize; 9] = {
        let indirect = 3 * FILLER_COUNTS.len();
        [
            0,
            1,
            2,
            3,
            indirect,
            indirect + 1,
            indirect + 2,
            indirect + 3,
            Self::OF_INTEGERS + Self::FULL,
        ]
    };

    fn key(&self, key: usize) -> Term {
        let number = key as i64;
        match (self.first_kind + key) % KEY_KINDS {
            _ if self.first_kind == INTEGERS && key < KEYS - 1 => Value::Integer(number).into(),
            0 => Value::Integer(number).into(),
            1 | 2 if key < KEYS - 1 => Value::Ground(number).into(),
            1 | 2 => Value::Large(number).into(),
            // Not in the live object count, which is compared with the values.
            _ => Handle::new(HostObject { number, _live_objects: LiveObjectCounter::default() })
                .into(),
        }
    }

    fn call(&self, number: usize, op: KeyOp) -> Reply {
        let (store, key) = (&self.store, self.key(number));
        let update = |old: Option<&Term>| get_updated(old.map(Value::from)).map(Term::from);
        self.used.fetch_or(1 << number, SeqCst);
        self.removed.fetch_or(u32::from(op.removes()) << number, SeqCst);
        match op {
            KeyOp::Get => store.get(key).into(),
            KeyOp::Contains => store.contains(key).into(),
            KeyOp::Set(new) => {
                store.set(key, new).inspect(|()| _ = self.set.fetch_or(1 << number, SeqCst)).into()
            }
            KeyOp::Insert(new) => store.insert(key, new).into(),
            KeyOp::GetOrInsert(new) => store.get_or_insert_with(key, || new).into(),
            KeyOp::Replace(new) => store.replace(key, new).into(),
            KeyOp::TestAndSet(expected, new) => store.test_and_set(key, expected, new).into(),
            KeyOp::Update => store.update(key, update).into(),
            KeyOp::Inc => store.inc(key).into(),
            KeyOp::Add(amount) => store.add(key, amount).into(),
            KeyOp::AddNumber(amount) => store.add_number(key, amount).into(),
            KeyOp::SetMin(bound) => store.set_min(key, bound).into(),
            KeyOp::SetMax(bound) => store.set_max(key, bound).into(),
            KeyOp::SetIfLower(cost, number) => {
                store.set_if_lower(key, Value::cost(cost), || Value::Ground(number.into())).into()
            }
            KeyOp::SetIfHigher(cost, number) => {
                store.set_if_higher(key, Value::cost(cost), || Value::Ground(number.into())).into()
            }
            KeyOp::Remove => store.remove(key).into(),
            KeyOp::RemoveIf => store.remove_if(key, |value| is_even(value.into())).into(),
            KeyOp::RemoveIfSpace => {
                let removed = store.remove_by_ref(&key, Some(&mut |value| is_even(value.into())));
                removed.map_or(false.into(), Reply::from)
            }
        }
    }
}

impl Subject for OneStore {
    type Model = StoreModel<KEYS>;

    fn new(_: Value, layout: usize) -> (Self, Self::Model) {
        let [used, set, removed] = [0; 3].map(AtomicU32::new);
        let first_kind = layout / FILLER_COUNTS.len() % (INTEGERS + 1);
        (Self { store: Store::new(), first_kind, used, set, removed }, StoreModel([None; KEYS]))
    }

    fn arrangement(layout: usize) -> Arrangement<Self> {
        let (inserted_count, removed_count) = FILLER_COUNTS[layout % FILLER_COUNTS.len()];
        let filler_keys = FIRST_FILLER_KEY..FIRST_FILLER_KEY + inserted_count;
        let add = |key| StoreOp::Key(key, KeyOp::Set(Value::Ground(key as i64)));
        let remove = |key| StoreOp::Key(key, KeyOp::Remove);
        (
            filler_keys.clone().map(add).collect(),
            filler_keys.rev().take(removed_count).map(remove).collect(),
        )
    }

    fn client(&self, _: usize) -> impl FnMut(&StoreOp) -> Reply {
        |op| match *op {
            StoreOp::IfPresent(key, _) if !self.store.contains(self.key(key)).unwrap() => {
                Reply::Nothing
            }
            StoreOp::Key(key, op) | StoreOp::IfPresent(key, op) => self.call(key, op),
            StoreOp::Erase => {
                self.removed.store(u32::MAX, SeqCst);
                self.store.erase();
                Reply::Done
            }
            StoreOp::Erased(_) | StoreOp::RemovedIfStill(..) => {
                unreachable!("{op:?} is not a call")
            }
            StoreOp::Entries => self.store.entries().into(),
            StoreOp::Iter => Vec::from_iter(self.store.iter()).into(),
            StoreOp::Retain(number) => {
                self.removed.fetch_or(1 << number, SeqCst);
                let mut seen = None;
                self.store.retain(|key, value| {
                    Value::from(key).number() != number as i64
                        || !should_remove(*seen.insert(Value::from(value)))
                });
                seen.into()
            }
            StoreOp::Count => {
                let (set, count) = (self.set.load(SeqCst), self.store.count());
                let [min_keys, max_keys] =
                    [set & !self.removed.load(SeqCst), self.used.load(SeqCst)];
                (min_keys.count_ones() as usize..=max_keys.count_ones() as usize)
                    .contains(&count)
                    .into()
            }
            StoreOp::CountWhenQuiescent => (self.store.count() == self.store.keys().len()).into(),
        }
    }

    fn random_op(generator: &mut OperationGenerator) -> StoreOp {
        let kinds = KeyOp::kinds(generator.value(), generator.value());
        match generator.rng.u8(..32) {
            0 => StoreOp::Erase,
            1 => generator.pick(&[StoreOp::Entries, StoreOp::Iter]),
            20 => StoreOp::Retain(generator.index(2)),
            2 => StoreOp::Count,
            3..7 => StoreOp::Key(generator.rng.usize(..KEYS), KeyOp::Set(generator.value())),
            7 => StoreOp::Key(generator.rng.usize(KEYS - 2..KEYS), generator.pick(&kinds)),
            8..11 => StoreOp::Key(generator.rng.usize(..8), KeyOp::Remove),
            11 | 12 => StoreOp::Key(1, KeyOp::Remove),
            13..20 => StoreOp::Key(generator.index(2), generator.pick(&kinds)),
            _ => {
                let op = KeyOp::nearest_to(generator.cell_op())
                    .unwrap_or_else(|| generator.pick(&kinds));
                StoreOp::Key(generator.index(2), op)
            }
        }
    }

    fn on_each_cell(op: CellOp) -> Vec<StoreOp> {
        let on_both = |op| [0, 1].map(|key| StoreOp::Key(key, op));
        KeyOp::nearest_to(op).into_iter().flat_map(on_both).collect()
    }

    fn final_reads() -> Vec<StoreOp> {
        let contains = |key| StoreOp::Key(key, KeyOp::Contains);
        (0..KEYS).map(contains).chain([StoreOp::Entries, StoreOp::CountWhenQuiescent]).collect()
    }

    fn split_into_atomic_ops(
        op: StoreOp,
        reply: Reply,
        _: usize,
        emit: &mut dyn FnMut(StoreOp, Reply),
    ) {
        match op {
            StoreOp::Erase => (0..KEYS).for_each(|key| emit(StoreOp::Erased(key), Reply::Done)),
            StoreOp::Retain(key) => {
                let to_remove = reply.values().first().copied().filter(|&seen| should_remove(seen));
                emit(StoreOp::Key(key, KeyOp::Get), reply);
                if let Some(seen) = to_remove {
                    emit(StoreOp::RemovedIfStill(key, seen), Reply::Done);
                }
            }
            StoreOp::Entries | StoreOp::Iter => {
                let mut values = [None; KEYS];
                for [key, value] in reply.values().as_chunks().0 {
                    let earlier = values[key.number() as usize].replace(*value);
                    assert_eq!(earlier, None, "{key:?} is listed twice");
                }
                (0..KEYS).for_each(|key| emit(StoreOp::Key(key, KeyOp::Get), values[key].into()));
            }
            _ => emit(op, reply),
        }
    }
}

impl Catalogue for OneStore {
    fn lock_free_ops() -> Vec<StoreOp> {
        let kinds = KeyOp::kinds(Value::Integer(1), Value::Ground(8)).into_iter();
        let kinds = kinds.chain([Value::Object(5), Value::Integer(1)].map(KeyOp::Set));
        let on_first = kinds.filter(|op| !op.removes()).map(|op| StoreOp::IfPresent(0, op));
        on_first.chain([StoreOp::Key(KEYS - 1, KeyOp::Get), StoreOp::Entries]).collect()
    }

    fn locking_ops() -> Vec<StoreOp> {
        let adding = [KeyOp::Inc, KeyOp::GetOrInsert(Value::Object(3))];
        let adding = adding.map(|op| StoreOp::Key(KEYS - 2, op));
        let removing = [0, 1].map(|key| StoreOp::Key(key, KeyOp::Remove));
        let first = StoreOp::Key(0, KeyOp::Set(Value::Ground(3)));
        [adding, removing, [StoreOp::Erase, StoreOp::Count]]
            .concat()
            .into_iter()
            .chain([first, StoreOp::Key(KEYS - 2, KeyOp::SetIfLower(0, 1)), StoreOp::Retain(0)])
            .collect()
    }
}
