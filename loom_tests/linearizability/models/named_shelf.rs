//! The model of a shelf that is declared and used by name.

use super::{CellOp, Model, arithmetic_error};
use crate::error::ErrorKind;
use crate::value::{Reply, Value};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NamedShelfOp {
    /// With this many slots that hold this integer.
    Declare(usize, i64),
    IncLast,
    SetFirst(i64),
    GetAll,
    Abolish,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct NamedShelfModel {
    declared: (usize, i64),
    /// `None` while abolished.
    slots: Option<Vec<Value>>,
}

impl Model for NamedShelfModel {
    type Op = NamedShelfOp;

    fn apply(&mut self, op: &NamedShelfOp) -> Reply {
        match (*op, &mut self.slots) {
            (NamedShelfOp::Declare(size, number), slots) => {
                if slots.is_none() || self.declared != (size, number) {
                    self.declared = (size, number);
                    *slots = Some(vec![Value::Integer(number); size]);
                }
                Reply::Done
            }
            (NamedShelfOp::Abolish, slots) => {
                *slots = None;
                Reply::Done
            }
            (_, None) => ErrorKind::StaleHandle.into(),
            (NamedShelfOp::IncLast, Some(slots)) => {
                CellOp::Inc.apply(&mut slots[self.declared.0 - 1], arithmetic_error)
            }
            (NamedShelfOp::SetFirst(number), Some(slots)) => {
                slots[0] = Value::Integer(number);
                Reply::Done
            }
            (NamedShelfOp::GetAll, Some(slots)) => Reply::Many(slots.clone()),
        }
    }
}
