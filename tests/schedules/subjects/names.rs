//! A variable and an array by name, while they are erased, declared again and shadowed.
//!
//! In one module each call is atomic. With two, a call is a look-up and then an operation on
//! what it found: a call that found a global may reach it after a local has shadowed it, and the
//! other module, a handle or a changed declaration of the global can see that. So one module has
//! none of those.

use std::sync::Mutex;

use super::cell_op::call_term_method;
use super::{Catalogue, CellOp, Subject};
use crate::engine::Engine;
use crate::generator::OperationGenerator;
use crate::linearizability::MAX_THREADS;
use crate::models::{Element, Model, NameOp, NamesModel, Spec};
use crate::runtime::{Declaration, IfChanged, Runtime, Scope};
use crate::storage::Variable;
use crate::term::Term;
use crate::value::{Reply, Value};

const MODULE_NAMES: [&str; 2] = ["first", "second"];
const VARIABLE: Spec = Spec { module: 0, index: None };
/// Few, so that engines often make the same changed declaration.
const DECLARED: [Value; 5] =
    [Value::Integer(10), Value::Integer(10), Value::Free, Value::Open(1), Value::Large(1)];
const ELEMENT: Spec = Spec { module: 0, index: Some(0) };

pub struct Names<const MODULES: usize> {
    /// One for each thread, so never contended. They start with both names resolved.
    engines: [Mutex<Engine>; MAX_THREADS],
    first_variable: Variable,
}

impl<const MODULES: usize> Subject for Names<MODULES> {
    type Model = NamesModel;

    /// Engines and handles keep an erased or shadowed variable alive.
    const FREES_AT_ONCE: bool = false;

    fn new(_: Value, _: usize) -> (Self, NamesModel) {
        let (runtime, mut model) = (Runtime::new(), NamesModel::default());
        let mut engines = [(); MAX_THREADS].map(|()| runtime.engine());
        // With one module the handle must not be a way to see a shadowed global.
        let scope = if MODULES == 1 { Scope::Local } else { Scope::Global };
        for op in [
            NameOp::DeclareVariable(VARIABLE, scope, Value::Free),
            NameOp::DeclareArray(ELEMENT, Scope::Global, Element::Prolog, 1),
        ] {
            assert_eq!(call(&mut engines[0], op, true), model.apply(&op));
        }
        let first_variable = engines[0].variable("v").unwrap();
        for engine in &mut engines {
            for op in Self::on_each_cell(CellOp::Get) {
                assert_eq!(call(engine, op, true), model.apply(&op));
            }
        }
        (Self { engines: engines.map(Mutex::new), first_variable }, model)
    }

    fn client(&self, thread: usize) -> impl FnMut(&NameOp) -> Reply {
        let (mut engine, mut reader) = (self.engines[thread].lock().unwrap(), None);
        move |op| match *op {
            NameOp::UseHandle(op) => call_term_method!(op, reader, self.first_variable),
            op => call(&mut engine, op, thread % 2 == 1),
        }
    }

    fn random_op(generator: &mut OperationGenerator) -> NameOp {
        let index = generator.one_in(3).then(|| generator.index(2));
        let spec = Spec { module: generator.rng.usize(..MODULES), index };
        let scope = generator.pick(&[Scope::Local, Scope::Global]);
        let element =
            generator.pick(&[Element::Prolog, Element::Integer, Element::Byte, Element::Float]);
        match (generator.rng.u8(..16), index) {
            (0 | 1, _) => NameOp::Erase(spec),
            (2, None) => NameOp::DeclareVariable(spec, scope, generator.pick(&DECLARED)),
            (3 | 4, None) => {
                let scope = if MODULES == 1 { Scope::Local } else { scope };
                NameOp::RedeclareVariable(spec, scope, generator.pick(&DECLARED))
            }
            (2..5, Some(_)) => {
                NameOp::DeclareArray(spec, scope, element, generator.rng.usize(1..=2))
            }
            (5 | 6, _) => NameOp::UseHandle(generator.cell_op()),
            _ => NameOp::Use(spec, to_supported_op(spec, generator.cell_op())),
        }
    }

    fn on_each_cell(op: CellOp) -> Vec<NameOp> {
        let specs = |module| [Spec { module, ..VARIABLE }, Spec { module, ..ELEMENT }];
        (0..MODULES)
            .flat_map(specs)
            .map(|spec| NameOp::Use(spec, to_supported_op(spec, op)))
            .collect()
    }

    fn split_into_atomic_ops(
        op: NameOp,
        reply: Reply,
        thread: usize,
        emit: &mut dyn FnMut(NameOp, Reply),
    ) {
        match op {
            NameOp::Use(spec, op) if MODULES > 1 => {
                emit(NameOp::LookUp(thread, spec), Reply::Done);
                emit(NameOp::UseFound(thread, spec, op), reply);
            }
            _ => emit(op, reply),
        }
    }
}

impl Catalogue for Names<1> {
    fn lock_free_ops() -> Vec<NameOp> {
        let on = |spec| {
            let ops = CellOp::catalogue().into_iter();
            ops.filter(move |&op| to_supported_op(spec, op) == op)
                .map(move |op| NameOp::Use(spec, op))
        };
        on(VARIABLE).chain(on(ELEMENT)).collect()
    }
}

fn to_supported_op(spec: Spec, op: CellOp) -> CellOp {
    match op {
        CellOp::Set(_) | CellOp::Swap(_) => op,
        CellOp::Inc | CellOp::Dec | CellOp::Add(_) | CellOp::IncAndGet => op,
        CellOp::TestAndSet(..) if spec.index.is_none() => op,
        CellOp::TestAndSet(_, new) => CellOp::Set(new),
        _ => CellOp::Get,
    }
}

/// Makes the call with a term if `uses_terms`, and otherwise with the name and the indices.
fn call(engine: &mut Engine, op: NameOp, uses_terms: bool) -> Reply {
    let (NameOp::Use(spec, _)
    | NameOp::DeclareVariable(spec, ..)
    | NameOp::RedeclareVariable(spec, ..)
    | NameOp::DeclareArray(spec, ..)
    | NameOp::Erase(spec)) = op
    else {
        unreachable!("{op:?} is not a call on an engine")
    };
    engine.set_module(MODULE_NAMES[spec.module]);
    let term = spec.index.map_or(Term::atom("v"), |index| Term::compound("a", [index]));
    let (name, indices) = (term.functor().unwrap().0, spec.index.as_slice());
    match op {
        NameOp::Use(_, CellOp::Get) if !uses_terms => engine.getval_at(name, indices).into(),
        NameOp::Use(_, CellOp::Set(new)) if !uses_terms => {
            engine.setval_at(name, indices, new).into()
        }
        NameOp::Use(_, CellOp::Inc) if !uses_terms => engine.incval_at(name, indices).into(),
        NameOp::Use(_, CellOp::Dec) if !uses_terms => engine.decval_at(name, indices).into(),
        NameOp::Use(_, CellOp::Get) => engine.getval(&term).into(),
        NameOp::Use(_, CellOp::Set(new)) => engine.setval(&term, new).into(),
        NameOp::Use(_, CellOp::Inc) => engine.incval(&term).into(),
        NameOp::Use(_, CellOp::Dec) => engine.decval(&term).into(),
        NameOp::Use(_, CellOp::Swap(new)) => {
            engine.with_element(&term, |element| element.swap(new.into(), None)).into()
        }
        NameOp::Use(_, CellOp::Add(amount)) => {
            engine.with_element(&term, |element| element.increment(amount)).into()
        }
        NameOp::Use(_, CellOp::IncAndGet) => {
            engine.with_element(&term, |element| element.inc_and_get()).into()
        }
        NameOp::Use(_, CellOp::TestAndSet(old, new)) => {
            engine.test_and_setval(&term, old, new).into()
        }
        NameOp::DeclareVariable(_, scope, value) => {
            engine.declare_variable(scope, "v", value);
            Reply::Done
        }
        NameOp::RedeclareVariable(_, scope, value) => {
            engine.declare_as(
                scope,
                Declaration::variable("v".into(), value.into()),
                IfChanged::Apply,
            );
            Reply::Done
        }
        NameOp::DeclareArray(_, scope, element, len) => {
            let declared = match element {
                Element::Prolog => engine.declare_array::<Term>(scope, "a", &[len]).map(drop),
                Element::Integer => engine.declare_array::<i64>(scope, "a", &[len]).map(drop),
                Element::Byte => engine.declare_array::<u8>(scope, "a", &[len]).map(drop),
                Element::Float => engine.declare_array::<f64>(scope, "a", &[len]).map(drop),
            };
            declared.map(|()| !engine.take_warnings().is_empty()).into()
        }
        NameOp::Erase(_) => engine.erase_array(name, spec.arity()).into(),
        _ => unreachable!("{op:?} has no form by name"),
    }
}
