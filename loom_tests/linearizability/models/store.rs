//! The model of a store.

use super::{CellOp, Model, arithmetic_error};
use crate::value::{Reply, Value};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum KeyOp {
    Get,
    Contains,
    Set(Value),
    Insert(Value),
    GetOrInsert(Value),
    Replace(Value),
    TestAndSet(Value, Value),
    Update,
    Inc,
    Add(i64),
    /// An absent key takes the amount.
    AddNumber(Value),
    /// An absent key takes the bound.
    SetMin(Value),
    SetMax(Value),
    /// With the fields of a [`Value::Pair`].
    SetIfLower(i8, u8),
    SetIfHigher(i8, u8),
    Remove,
    /// If the value is even.
    RemoveIf,
    /// The host has space for any value but an odd one, and else the key stays.
    RemoveIfSpace,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StoreOp {
    Key(usize, KeyOp),
    /// Two calls, so only for a thread that no other interrupts.
    IfPresent(usize, KeyOp),
    /// One atomic operation for each key, in any order.
    Erase,
    Erased(usize),
    /// The same. It replies with each key's number and then its value.
    Entries,
    Iter,
    /// Keeps all but this key, if its value [`should_remove`]. It replies with the value that it saw.
    Retain(usize),
    /// The removal that follows `Retain`'s read.
    RemovedIfStill(usize, Value),
    /// Replies `true` if it includes every key that is present throughout, and none that never was.
    Count,
    /// Replies `true` if the count equals the number of keys, while nothing else runs.
    CountWhenQuiescent,
}

impl KeyOp {
    fn apply(self, entry: &mut Option<Value>) -> Reply {
        let old = *entry;
        let mut apply_as_cell_op =
            |op: CellOp, start| op.apply(entry.get_or_insert(start), arithmetic_error);
        let (new, reply) = match self {
            Self::Get => (old, old.into()),
            Self::Contains => (old, old.is_some().into()),
            Self::Set(new) => (Some(new), Reply::Done),
            Self::Insert(new) => (old.or(Some(new)), old.is_none().into()),
            Self::GetOrInsert(new) => (old.or(Some(new)), old.unwrap_or(new).into()),
            Self::Replace(new) => (old.and(Some(new)), old.into()),
            Self::TestAndSet(expected, new) if expected.is_ground() && old == Some(expected) => {
                (Some(new), true.into())
            }
            Self::TestAndSet(..) => (old, false.into()),
            Self::Update => (get_updated(old).or(old), get_updated(old).is_some().into()),
            Self::RemoveIfSpace if !old.is_none_or(is_even) => (old, false.into()),
            Self::RemoveIf if !old.is_some_and(is_even) => (old, None::<Value>.into()),
            Self::Remove | Self::RemoveIf | Self::RemoveIfSpace => (None, old.into()),
            Self::Inc => return apply_as_cell_op(CellOp::Inc, Value::Integer(0)),
            Self::Add(amount) => return apply_as_cell_op(CellOp::Add(amount), Value::Integer(0)),
            Self::AddNumber(amount) if old.is_none() => (Some(amount), Reply::Done),
            Self::AddNumber(amount) => {
                return apply_as_cell_op(CellOp::AddNumber(amount), Value::Free);
            }
            Self::SetMin(bound) | Self::SetMax(bound) if old.is_none() => {
                (Some(bound), true.into())
            }
            Self::SetMin(bound) => return apply_as_cell_op(CellOp::SetMin(bound), Value::Free),
            Self::SetMax(bound) => return apply_as_cell_op(CellOp::SetMax(bound), Value::Free),
            Self::SetIfLower(cost, number) => {
                return apply_as_cell_op(CellOp::SetIfLower(cost, number), Value::Free);
            }
            Self::SetIfHigher(cost, number) => {
                return apply_as_cell_op(CellOp::SetIfHigher(cost, number), Value::Free);
            }
        };
        *entry = new;
        reply
    }
}

pub fn is_even(value: Value) -> bool {
    value.number() % 2 == 0
}

/// Only values that are equal just when their terms are identical.
pub fn should_remove(value: Value) -> bool {
    is_even(value) && value.is_ground() && !matches!(value, Value::Object(_))
}

pub fn get_updated(old: Option<Value>) -> Option<Value> {
    old.map_or(Some(Value::Open(0)), Value::updated)
}

/// The value of each key, by the index of the key.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StoreModel<const KEYS: usize>(pub [Option<Value>; KEYS]);

impl<const KEYS: usize> Model for StoreModel<KEYS> {
    type Op = StoreOp;

    fn apply(&mut self, op: &StoreOp) -> Reply {
        match *op {
            StoreOp::IfPresent(key, _) if self.0[key].is_none() => Reply::Nothing,
            StoreOp::Key(key, op) | StoreOp::IfPresent(key, op) => op.apply(&mut self.0[key]),
            StoreOp::Erased(key) => {
                self.0[key] = None;
                Reply::Done
            }
            StoreOp::RemovedIfStill(key, seen) => {
                self.0[key].take_if(|value| *value == seen);
                Reply::Done
            }
            StoreOp::Count | StoreOp::CountWhenQuiescent => true.into(),
            StoreOp::Erase | StoreOp::Entries | StoreOp::Iter | StoreOp::Retain(_) => {
                unreachable!("{op:?} is not atomic")
            }
        }
    }

    fn part(op: &StoreOp) -> usize {
        match *op {
            StoreOp::Key(key, _)
            | StoreOp::IfPresent(key, _)
            | StoreOp::Erased(key)
            | StoreOp::RemovedIfStill(key, _) => key,
            _ => 0,
        }
    }
}
