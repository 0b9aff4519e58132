//! A shelf by name, while it is abolished and declared again with other contents or another size.

use std::sync::Mutex;

use super::{CellOp, Subject};
use crate::engine::Engine;
use crate::error::Result;
use crate::generator::OperationGenerator;
use crate::linearizability::MAX_THREADS;
use crate::models::{Model, NamedShelfModel, NamedShelfOp};
use crate::runtime::{Declaration, IfChanged, Runtime, Scope};
use crate::term::Term;
use crate::value::{Reply, Value};

pub struct NamedShelf([Mutex<Engine>; MAX_THREADS]);

fn call(engine: &mut Engine, op: NamedShelfOp) -> Result<Reply> {
    let name = "s".into();
    Ok(match op {
        NamedShelfOp::Declare(size, number) => {
            let contents = Term::compound("s", vec![number; size]);
            let declaration = Declaration::shelf("s".into(), 0, contents)?;
            engine.declare_as(Scope::Local, declaration, IfChanged::Apply);
            Reply::Done
        }
        NamedShelfOp::IncLast => {
            let shelf = engine.shelf("s")?;
            shelf.inc(shelf.size()?).into()
        }
        NamedShelfOp::SetFirst(number) => engine.shelf_set_at(&name, 1, number).into(),
        NamedShelfOp::GetAll => engine.shelf_get_at(&name, 0)?.functor().unwrap().1.to_vec().into(),
        NamedShelfOp::Abolish => engine.shelf("s").map(|shelf| shelf.abolish()).into(),
    })
}

impl Subject for NamedShelf {
    type Model = NamedShelfModel;

    fn new(_: Value, layout: usize) -> (Self, NamedShelfModel) {
        let (runtime, mut model) = (Runtime::new(), NamedShelfModel::default());
        let mut engines = [(); MAX_THREADS].map(|()| runtime.engine());
        let declare = NamedShelfOp::Declare(2 + layout % 2, 0);
        assert_eq!(call(&mut engines[0], declare).unwrap(), model.apply(&declare));
        engines.iter_mut().for_each(|engine| drop(engine.shelf("s")));
        (Self(engines.map(Mutex::new)), model)
    }

    fn client(&self, thread: usize) -> impl FnMut(&NamedShelfOp) -> Reply {
        let mut engine = self.0[thread].lock().unwrap();
        move |&op| call(&mut engine, op).unwrap_or_else(|error| error.kind().into())
    }

    fn random_op(generator: &mut OperationGenerator) -> NamedShelfOp {
        match generator.rng.u8(..16) {
            0 => NamedShelfOp::Abolish,
            1..6 => NamedShelfOp::Declare(2 + generator.index(2), generator.pick(&[0, 10])),
            6..10 => NamedShelfOp::IncLast,
            10..12 => NamedShelfOp::SetFirst(100),
            _ => NamedShelfOp::GetAll,
        }
    }

    fn on_each_cell(op: CellOp) -> Vec<NamedShelfOp> {
        match op {
            CellOp::Get => vec![NamedShelfOp::GetAll],
            CellOp::Add(_) => vec![NamedShelfOp::IncLast],
            _ => Vec::new(),
        }
    }
}
