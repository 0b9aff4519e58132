//! The objects under test. Each names its sequential model, and runs that model's operations.

mod bag;
mod both;
mod cell_op;
mod faulty;
mod named_shelf;
mod names;
mod number;
mod record;
mod shelf;
mod slot;
mod store;

use crate::generator::OperationGenerator;
use crate::models::{CellOp, Model};
use crate::value::{Reply, Value};

pub use bag::OneBag;
pub use cell_op::Operands;
pub use faulty::{Faulty, Leaking, ReadThenWrite, SlotBySlot, SpinLock};
pub use named_shelf::NamedShelf;
pub use names::Names;
pub use number::{NumberArray, POINTERS};
pub use record::OneRecord;
pub use shelf::OneShelf;
pub use slot::{OneVariable, PrologArray};
pub use store::OneStore;

pub type OpOf<S> = <<S as Subject>::Model as Model>::Op;

/// What to do before the cells get their starting state, and after.
pub type Arrangement<S> = (Vec<OpOf<S>>, Vec<OpOf<S>>);

pub trait Subject: Send + Sync + Sized + 'static {
    type Model: Model<Op: PartialEq>;

    /// Whether, at rest, it keeps no host's object but those that its last reads show.
    const FREES_AT_ONCE: bool = true;

    /// Only a shelf uses `filler`.
    fn new(filler: Value, layout: usize) -> (Self, Self::Model);

    fn arrangement(_layout: usize) -> Arrangement<Self> {
        (Vec::new(), Vec::new())
    }

    /// Returns the function with which one thread runs operations. It owns that thread's readers.
    fn client(&self, thread: usize) -> impl FnMut(&OpOf<Self>) -> Reply;

    fn random_op(generator: &mut OperationGenerator) -> OpOf<Self>;

    /// `op`, or the nearest thing to it, on each variable, element, slot or key.
    fn on_each_cell(op: CellOp) -> Vec<OpOf<Self>>;

    fn final_reads() -> Vec<OpOf<Self>> {
        Self::on_each_cell(CellOp::Get)
    }

    /// Calls `emit` with each atomic operation that the call `op` consists of.
    fn split_into_atomic_ops(
        op: OpOf<Self>,
        reply: Reply,
        _thread: usize,
        emit: &mut dyn FnMut(OpOf<Self>, Reply),
    ) {
        emit(op, reply);
    }
}

/// One operation of each kind, for halting in.
pub trait Catalogue: Subject {
    /// Returns the lock-free operations that leave the object usable. The first one writes.
    fn lock_free_ops() -> Vec<OpOf<Self>>;

    /// Returns the operations after which every call on the object fails.
    fn destroying_ops() -> Vec<OpOf<Self>> {
        Vec::new()
    }

    /// Returns the operations that may block each other, but none of the others.
    fn locking_ops() -> Vec<OpOf<Self>> {
        Vec::new()
    }
}
