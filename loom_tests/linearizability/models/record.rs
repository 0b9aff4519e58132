//! The model of a record.
#![allow(clippy::unit_arg, reason = "every result becomes a reply in the same way")]

use super::{Model, WaitCondition};
use crate::value::{Reply, Value};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RecordOp {
    PushFront(Value),
    PushBack(Value),
    PopFront,
    PopBack,
    Len,
    List,
    Clear,
    ReplaceAll(Value),
    RemoveFirst(WaitCondition),
    RemoveAll(WaitCondition),
    /// Removes the initial entry at this index, by reference.
    Remove(usize),
    /// Adds if there are fewer entries than this.
    TrySend(Value, usize),
    /// The waits are cancelled if the other threads finish without letting them proceed.
    Send(Value, usize),
    Recv,
    RecvFirst(WaitCondition),
    /// As a host's `record_wait_remove/3` does.
    RecvUnifying(WaitCondition),
}

/// Each entry, with its index if it is an initial entry.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RecordModel(pub Vec<(Value, Option<usize>)>);

impl Model for RecordModel {
    type Op = RecordOp;

    fn apply(&mut self, op: &RecordOp) -> Reply {
        use RecordOp::*;
        let entries = &mut self.0;
        match *op {
            PushFront(value) => entries.insert(0, (value, None)).into(),
            PushBack(value) => entries.push((value, None)).into(),
            PopFront | Recv => (!entries.is_empty()).then(|| entries.remove(0).0).into(),
            PopBack => entries.pop().map(|entry| entry.0).into(),
            Len => entries.len().into(),
            List => Reply::Many(entries.iter().map(|entry| entry.0).collect()),
            Clear => entries.clear().into(),
            ReplaceAll(value) => {
                *entries = vec![(value, None)];
                Reply::Done
            }
            RemoveFirst(condition) | RecvFirst(condition) | RecvUnifying(condition) => {
                let found = entries.iter().position(|entry| condition.includes(entry.0));
                found.map(|index| entries.remove(index).0).into()
            }
            RemoveAll(condition) => entries.retain(|entry| !condition.includes(entry.0)).into(),
            Remove(number) => {
                let found = entries.iter().position(|entry| entry.1 == Some(number));
                found.map(|index| entries.remove(index)).is_some().into()
            }
            TrySend(value, max) | Send(value, max) => {
                (entries.len() < max).then(|| entries.push((value, None))).into()
            }
        }
    }
}
