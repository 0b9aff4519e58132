//! Deliberately wrong implementations, which the harness has to catch.

use std::cell::Cell;
use std::sync::atomic::Ordering::SeqCst;

use super::{Catalogue, CellOp, OneShelf, OneVariable, OpOf, Subject};
use crate::generator::OperationGenerator;
use crate::models::{IndexedOp, ShelfOp};
use crate::sync::AtomicU64;
use crate::term::Term;
use crate::value::{Reply, Value};

/// An incorrect composition of one subject's correct operations.
pub trait Fault: Send + Sync + 'static {
    type Correct: Subject;

    fn call(
        op: &OpOf<Self::Correct>,
        correct: &mut impl FnMut(&OpOf<Self::Correct>) -> Reply,
        spare_word: &AtomicU64,
    ) -> Reply;
}

pub struct ReadThenWrite;

impl Fault for ReadThenWrite {
    type Correct = OneVariable;

    fn call(op: &IndexedOp, correct: &mut impl FnMut(&IndexedOp) -> Reply, _: &AtomicU64) -> Reply {
        if op.1 == CellOp::Inc
            && let Reply::One(Value::Integer(old)) = correct(&(0, CellOp::Get))
            && let Some(sum) = old.checked_add(1)
        {
            return correct(&(0, CellOp::Set(Value::Integer(sum))));
        }
        correct(op)
    }
}

pub struct SlotBySlot;

impl Fault for SlotBySlot {
    type Correct = OneShelf<2>;

    fn call(op: &ShelfOp, correct: &mut impl FnMut(&ShelfOp) -> Reply, _: &AtomicU64) -> Reply {
        if *op == ShelfOp::GetAll
            && let Reply::One(first) = correct(&ShelfOp::Slot(0, CellOp::Get))
            && let Reply::One(second) = correct(&ShelfOp::Slot(1, CellOp::Get))
        {
            return Reply::Many(vec![first, second]);
        }
        correct(op)
    }
}

/// Linearizable, but not lock-free.
pub struct SpinLock;

impl Fault for SpinLock {
    type Correct = OneVariable;

    fn call(
        op: &IndexedOp,
        correct: &mut impl FnMut(&IndexedOp) -> Reply,
        lock: &AtomicU64,
    ) -> Reply {
        while lock.swap(1, SeqCst) == 1 {}
        let reply = correct(op);
        lock.store(0, SeqCst);
        reply
    }
}

/// Linearizable, but each thread keeps the last term that it stored.
pub struct Leaking;

impl Fault for Leaking {
    type Correct = OneVariable;

    fn call(op: &IndexedOp, correct: &mut impl FnMut(&IndexedOp) -> Reply, _: &AtomicU64) -> Reply {
        thread_local!(static KEPT: Cell<Option<Term>> = const { Cell::new(None) });
        if let CellOp::Set(value) = op.1 {
            KEPT.set(Some(value.into()));
        }
        correct(op)
    }
}

pub struct Faulty<F: Fault>(F::Correct, AtomicU64);

impl<F: Fault> Subject for Faulty<F> {
    type Model = <F::Correct as Subject>::Model;

    fn new(filler: Value, layout: usize) -> (Self, Self::Model) {
        let (correct, model) = F::Correct::new(filler, layout);
        (Self(correct, AtomicU64::new(0)), model)
    }

    fn client(&self, thread: usize) -> impl FnMut(&OpOf<Self>) -> Reply {
        let mut correct = self.0.client(thread);
        move |op| F::call(op, &mut correct, &self.1)
    }

    fn random_op(generator: &mut OperationGenerator) -> OpOf<Self> {
        F::Correct::random_op(generator)
    }

    fn split_into_atomic_ops(
        op: OpOf<Self>,
        reply: Reply,
        thread: usize,
        emit: &mut dyn FnMut(OpOf<Self>, Reply),
    ) {
        F::Correct::split_into_atomic_ops(op, reply, thread, emit);
    }

    fn on_each_cell(op: CellOp) -> Vec<OpOf<Self>> {
        F::Correct::on_each_cell(op)
    }
}

impl<F: Fault<Correct: Catalogue>> Catalogue for Faulty<F> {
    fn lock_free_ops() -> Vec<OpOf<Self>> {
        F::Correct::lock_free_ops()
    }
}
