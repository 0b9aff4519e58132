//! The model of a shelf.

use super::{CellOp, Model, arithmetic_error};
use crate::error::ErrorKind;
use crate::value::{Reply, Value};

/// Indices start at 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ShelfOp {
    Slot(usize, CellOp),
    GetAndDec(usize),
    /// An update of the last slot, whose closure first gives the first slot that value too.
    SetFirstInUpdateOfLast(Value),
    GetAll,
    /// A shorter shelf takes the first values.
    SetAll([Value; 3]),
    Size,
    Abolish,
}

/// `None` once abolished.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ShelfModel<const SLOTS: usize>(pub Option<[Value; SLOTS]>);

impl<const SLOTS: usize> Model for ShelfModel<SLOTS> {
    type Op = ShelfOp;

    fn apply(&mut self, op: &ShelfOp) -> Reply {
        match (*op, &mut self.0) {
            (ShelfOp::Abolish, slots) => {
                *slots = None;
                Reply::Done
            }
            (_, None) => ErrorKind::StaleHandle.into(),
            (ShelfOp::Slot(index, CellOp::Dec), Some(slots)) => {
                dec_to_zero(&mut slots[index], |old| old.is_some().into())
            }
            (ShelfOp::GetAndDec(index), Some(slots)) => dec_to_zero(&mut slots[index], Reply::from),
            (ShelfOp::Slot(index, op), Some(slots)) => {
                op.apply(&mut slots[index], arithmetic_error)
            }
            (ShelfOp::SetFirstInUpdateOfLast(_), _) => {
                unreachable!("`split_into_atomic_ops` splits this operation in two")
            }
            (ShelfOp::GetAll, Some(slots)) => Reply::Many(slots.to_vec()),
            (ShelfOp::SetAll(new), Some(slots)) => {
                slots.copy_from_slice(&new[..SLOTS]);
                Reply::Done
            }
            (ShelfOp::Size, Some(slots)) => slots.len().into(),
        }
    }
}

fn dec_to_zero(slot: &mut Value, reply: fn(Option<i64>) -> Reply) -> Reply {
    match *slot {
        Value::Integer(old @ 1..) => {
            *slot = Value::Integer(old - 1);
            reply(Some(old))
        }
        Value::Integer(_) => reply(None),
        other => arithmetic_error(other).into(),
    }
}
