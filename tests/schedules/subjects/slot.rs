//! A variable and a prolog array, through their handles.

use super::cell_op::{call_term_method, on_first_cell};
use super::{Catalogue, CellOp, Subject};
use crate::generator::OperationGenerator;
use crate::models::{ArrayModel, Element, IndexedOp};
use crate::storage::{Array, Variable};
use crate::term::Term;
use crate::value::{Reply, Value};

pub struct OneVariable(Variable);

impl Subject for OneVariable {
    type Model = ArrayModel;

    fn new(_: Value, _: usize) -> (Self, ArrayModel) {
        (Self(Variable::new(Term::var())), ArrayModel::variable(Value::Free))
    }

    fn client(&self, _: usize) -> impl FnMut(&IndexedOp) -> Reply {
        let mut reader = None;
        move |&(_, op)| call_term_method!(op, reader, self.0)
    }

    fn random_op(generator: &mut OperationGenerator) -> IndexedOp {
        (0, generator.cell_op())
    }

    fn on_each_cell(op: CellOp) -> Vec<IndexedOp> {
        vec![(0, op)]
    }
}

impl Catalogue for OneVariable {
    fn lock_free_ops() -> Vec<IndexedOp> {
        on_first_cell()
    }
}

pub struct PrologArray(Array<Term>);

impl Subject for PrologArray {
    type Model = ArrayModel;

    fn new(_: Value, _: usize) -> (Self, ArrayModel) {
        (Self(Array::new(&[2]).unwrap()), ArrayModel::new(Element::Prolog, 2))
    }

    fn client(&self, _: usize) -> impl FnMut(&IndexedOp) -> Reply {
        let mut readers = [None, None];
        move |&(index, op)| call_term_method!(op, readers[index], self.0, index)
    }

    fn random_op(generator: &mut OperationGenerator) -> IndexedOp {
        (generator.index(2), generator.cell_op())
    }

    fn on_each_cell(op: CellOp) -> Vec<IndexedOp> {
        vec![(0, op), (1, op)]
    }
}

impl Catalogue for PrologArray {
    fn lock_free_ops() -> Vec<IndexedOp> {
        on_first_cell()
    }
}
