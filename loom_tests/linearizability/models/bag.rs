//! The model of a bag.

use super::Model;
use crate::error::ErrorKind;
use crate::value::{Reply, Value};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BagOp {
    Enter(Value),
    Count,
    Retrieve,
    Erase,
    Take,
    /// Takes the terms if each passes [`has_space`].
    TakeChecked,
    Dissolve,
    /// Dissolves the bag if each term passes [`has_space`].
    DissolveChecked,
    Abolish,
}

/// `None` once dissolved or abolished.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct BagModel(pub Option<Vec<Value>>);

impl Model for BagModel {
    type Op = BagOp;

    fn apply(&mut self, op: &BagOp) -> Reply {
        let reply = match (*op, &mut self.0) {
            (BagOp::Abolish, _) => Reply::Done,
            (_, None) => ErrorKind::StaleHandle.into(),
            (BagOp::Enter(value), Some(values)) => {
                values.push(value);
                Reply::Done
            }
            (BagOp::Count, Some(values)) => values.len().into(),
            (BagOp::TakeChecked | BagOp::DissolveChecked, Some(values))
                if !values.iter().copied().all(has_space) =>
            {
                return ErrorKind::Range.into();
            }
            (BagOp::Retrieve | BagOp::Dissolve | BagOp::DissolveChecked, Some(values)) => {
                Reply::Many(values.clone())
            }
            (BagOp::Take | BagOp::TakeChecked, Some(values)) => Reply::Many(std::mem::take(values)),
            (BagOp::Erase, Some(values)) => {
                values.clear();
                Reply::Done
            }
        };
        self.0.take_if(|_| matches!(op, BagOp::Dissolve | BagOp::DissolveChecked | BagOp::Abolish));
        reply
    }
}

/// The host's capacity check, which rejects the atoms that consist of digits.
pub fn has_space(value: Value) -> bool {
    !matches!(value, Value::ShortAtom(_) | Value::LongAtom(_))
}
