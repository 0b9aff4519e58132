//! A bag.

use super::{Arrangement, Catalogue, CellOp, Subject};
use crate::generator::OperationGenerator;
use crate::models::{BagModel, BagOp, has_space};
use crate::storage::Bag;
use crate::value::{Reply, Value};

pub struct OneBag(Bag);

impl Subject for OneBag {
    type Model = BagModel;

    fn new(_: Value, _: usize) -> (Self, BagModel) {
        (Self(Bag::new()), BagModel(Some(Vec::new())))
    }

    /// Half the bags start empty. The others were erased, hold terms, or hold a rejected batch.
    fn arrangement(layout: usize) -> Arrangement<Self> {
        let enter = |count| (0..count).map(|number| BagOp::Enter(Value::Ground(number)));
        let before = match layout % 8 {
            1 => enter(2).chain([BagOp::Erase]).collect(),
            2 => enter(3).collect(),
            3 => enter(1).chain([BagOp::Enter(Value::ShortAtom(0)), BagOp::TakeChecked]).collect(),
            _ => Vec::new(),
        };
        (before, Vec::new())
    }

    fn client(&self, _: usize) -> impl FnMut(&BagOp) -> Reply {
        |op| match *op {
            BagOp::Enter(value) => self.0.enter(value).into(),
            BagOp::Count => self.0.count().into(),
            BagOp::Retrieve => self.0.retrieve().into(),
            BagOp::Erase => self.0.erase().into(),
            BagOp::Take => self.0.take().into(),
            BagOp::TakeChecked | BagOp::DissolveChecked => {
                let dissolves = *op == BagOp::DissolveChecked;
                self.0.take_into(dissolves, Some(&mut |term| has_space(term.into()))).into()
            }
            BagOp::Dissolve => self.0.dissolve().into(),
            BagOp::Abolish => {
                self.0.abolish();
                Reply::Done
            }
        }
    }

    fn random_op(generator: &mut OperationGenerator) -> BagOp {
        match generator.rng.u8(..40) {
            0 => BagOp::Abolish,
            1 => BagOp::Dissolve,
            2 => BagOp::DissolveChecked,
            3 | 4 => BagOp::Erase,
            5..7 => BagOp::Take,
            7..12 => BagOp::TakeChecked,
            12..15 => BagOp::Count,
            15..19 => BagOp::Retrieve,
            _ => BagOp::Enter(generator.value()),
        }
    }

    fn on_each_cell(op: CellOp) -> Vec<BagOp> {
        match op {
            CellOp::Get => vec![BagOp::Retrieve],
            CellOp::Set(value) => vec![BagOp::Enter(value)],
            _ => Vec::new(),
        }
    }
}

impl Catalogue for OneBag {
    fn lock_free_ops() -> Vec<BagOp> {
        let [first, second] = [Value::Integer(2), Value::Object(3)].map(BagOp::Enter);
        vec![
            first,
            BagOp::Count,
            BagOp::Retrieve,
            BagOp::Take,
            first,
            BagOp::TakeChecked,
            BagOp::Erase,
            second,
        ]
    }

    fn destroying_ops() -> Vec<BagOp> {
        vec![BagOp::Dissolve, BagOp::Abolish]
    }
}
