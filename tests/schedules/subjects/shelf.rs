//! A shelf.

use super::cell_op::call_term_method;
use super::{Arrangement, Catalogue, CellOp, Subject};
use crate::error::ErrorKind;
use crate::generator::OperationGenerator;
use crate::models::{ShelfModel, ShelfOp};
use crate::storage::Shelf;
use crate::term::Term;
use crate::value::{Reply, Value};

pub struct OneShelf<const SLOTS: usize>(Shelf);

impl<const SLOTS: usize> Subject for OneShelf<SLOTS> {
    type Model = ShelfModel<SLOTS>;

    fn new(filler: Value, _: usize) -> (Self, Self::Model) {
        let shelf = match filler {
            Value::Open(_) => Shelf::new(Term::compound("s", [filler; SLOTS])),
            _ => Shelf::filled("s", SLOTS, filler),
        };
        (Self(shelf.unwrap()), ShelfModel(Some([filler; SLOTS])))
    }

    /// Some have had a whole write.
    fn arrangement(layout: usize) -> Arrangement<Self> {
        let write = ShelfOp::SetAll([Value::Integer(1), Value::Ground(1), Value::Free]);
        (Vec::from_iter((layout % 3 == 1).then_some(write)), Vec::new())
    }

    fn client(&self, _: usize) -> impl FnMut(&ShelfOp) -> Reply {
        let (shelf, mut readers) = (&self.0, [const { None }; SLOTS]);
        move |op| match *op {
            ShelfOp::Slot(index, op) => {
                call_term_method!(op, readers[index], shelf, index + 1)
            }
            ShelfOp::GetAndDec(index) => shelf.get_and_dec(index + 1).into(),
            ShelfOp::SetFirstInUpdateOfLast(new) => {
                let mut first = None;
                let last = shelf.update(SLOTS, |_| {
                    first.get_or_insert_with(|| shelf.set(1, new));
                    Some(new.into())
                });
                let written = [first.is_some_and(|it| it.is_ok()), last.is_ok()];
                written.into_iter().filter(|&it| it).count().into()
            }
            ShelfOp::GetAll => shelf.get_all().map(|all| all.functor().unwrap().1.to_vec()).into(),
            ShelfOp::SetAll(new) => {
                shelf.set_all(Term::compound("s", new.into_iter().take(SLOTS))).into()
            }
            ShelfOp::Size => shelf.size().into(),
            ShelfOp::Abolish => {
                shelf.abolish();
                Reply::Done
            }
        }
    }

    fn random_op(generator: &mut OperationGenerator) -> ShelfOp {
        match generator.rng.u8(..60) {
            0 => ShelfOp::Abolish,
            1 => ShelfOp::Size,
            2 | 3 => ShelfOp::GetAndDec(generator.index(SLOTS)),
            4..13 => ShelfOp::GetAll,
            13..22 => ShelfOp::SetAll([(); 3].map(|()| generator.value())),
            22..26 => ShelfOp::SetFirstInUpdateOfLast(generator.value()),
            _ => ShelfOp::Slot(generator.index(SLOTS), generator.cell_op()),
        }
    }

    fn split_into_atomic_ops(
        op: ShelfOp,
        reply: Reply,
        _: usize,
        emit: &mut dyn FnMut(ShelfOp, Reply),
    ) {
        let ShelfOp::SetFirstInUpdateOfLast(new) = op else { return emit(op, reply) };
        for (index, has_failed) in
            [(0, reply == 0_usize.into()), (SLOTS - 1, reply != 2_usize.into())]
        {
            let reply = if has_failed { ErrorKind::StaleHandle.into() } else { Reply::Done };
            emit(ShelfOp::Slot(index, CellOp::Set(new)), reply);
        }
    }

    fn on_each_cell(op: CellOp) -> Vec<ShelfOp> {
        (0..SLOTS).map(|index| ShelfOp::Slot(index, op)).collect()
    }
}

impl<const SLOTS: usize> Catalogue for OneShelf<SLOTS> {
    fn lock_free_ops() -> Vec<ShelfOp> {
        let set_all = ShelfOp::SetAll([Value::Integer(20), Value::Object(21), Value::Ground(22)]);
        let on_slot = CellOp::catalogue().into_iter().map(|op| ShelfOp::Slot(0, op));
        let nested = ShelfOp::SetFirstInUpdateOfLast(Value::Integer(23));
        on_slot
            .chain([set_all, nested, ShelfOp::GetAndDec(0), ShelfOp::GetAll, ShelfOp::Size])
            .collect()
    }

    fn destroying_ops() -> Vec<ShelfOp> {
        vec![ShelfOp::Abolish]
    }
}
