//! Two subjects as one, which then compete for each thread's stripes and copies.

use super::{Arrangement, CellOp, OpOf, Subject};
use crate::generator::OperationGenerator;
use crate::models::{Both, Either};
use crate::value::{Reply, Value};

fn joined<L, R>(left: Vec<L>, right: Vec<R>) -> Vec<Either<L, R>> {
    left.into_iter().map(Either::Left).chain(right.into_iter().map(Either::Right)).collect()
}

impl<L: Subject, R: Subject> Subject for Both<L, R> {
    type Model = Both<L::Model, R::Model>;

    const FREES_AT_ONCE: bool = L::FREES_AT_ONCE && R::FREES_AT_ONCE;

    fn new(filler: Value, layout: usize) -> (Self, Self::Model) {
        let ((left, left_model), (right, right_model)) =
            (L::new(filler, layout), R::new(filler, layout));
        (Both(left, right), Both(left_model, right_model))
    }

    fn arrangement(layout: usize) -> Arrangement<Self> {
        let (left, right) = (L::arrangement(layout), R::arrangement(layout));
        (joined(left.0, right.0), joined(left.1, right.1))
    }

    fn client(&self, thread: usize) -> impl FnMut(&OpOf<Self>) -> Reply {
        let (mut left, mut right) = (self.0.client(thread), self.1.client(thread));
        move |op| match op {
            Either::Left(op) => left(op),
            Either::Right(op) => right(op),
        }
    }

    fn random_op(generator: &mut OperationGenerator) -> OpOf<Self> {
        match generator.rng.bool() {
            true => Either::Left(L::random_op(generator)),
            false => Either::Right(R::random_op(generator)),
        }
    }

    fn on_each_cell(op: CellOp) -> Vec<OpOf<Self>> {
        joined(L::on_each_cell(op), R::on_each_cell(op))
    }

    fn final_reads() -> Vec<OpOf<Self>> {
        joined(L::final_reads(), R::final_reads())
    }

    fn split_into_atomic_ops(
        op: OpOf<Self>,
        reply: Reply,
        thread: usize,
        emit: &mut dyn FnMut(OpOf<Self>, Reply),
    ) {
        match op {
            Either::Left(op) => L::split_into_atomic_ops(op, reply, thread, &mut |op, reply| {
                emit(Either::Left(op), reply)
            }),
            Either::Right(op) => R::split_into_atomic_ops(op, reply, thread, &mut |op, reply| {
                emit(Either::Right(op), reply)
            }),
        }
    }
}
