//! Declaring, erasing and shadowing names that other engines have cached.

use crate::check::{Model, Op, Subject, op};
use crate::engine::Engine;
use crate::error::Result;
use crate::models::CellOp::*;
use crate::models::NameOp::*;
use crate::models::{Element, NamedShelfModel, NamedShelfOp, NamesModel, Spec};
use crate::runtime::{Declaration, IfChanged, Name, Namespace, Runtime, Scope};
use crate::shelves::to_arguments;
use crate::storage::Variable;
use crate::term::Term;
use crate::tuning::Event::Locked;
use crate::value::Value::{self, Integer};
use crate::value::intern_text;

/// Its clone is another engine, which has cached every name.
struct Worker {
    engine: Engine,
    handle: Option<Variable>,
    /// The operations that built the initial state.
    declarations: Vec<Op<Worker>>,
}

impl Clone for Worker {
    fn clone(&self) -> Self {
        let mut engine = self.engine.runtime().engine();
        let _ = engine.getval(&element());
        let _ = in_other_module(&mut engine, |engine| engine.getval(&name()));
        Self { handle: engine.variable("v").ok(), engine, declarations: self.declarations.clone() }
    }
}

fn in_other_module<R>(engine: &mut Engine, call: impl FnOnce(&mut Engine) -> R) -> R {
    engine.set_module("other");
    let result = call(engine);
    engine.set_module("eclipse");
    result
}

fn name() -> Term {
    Term::atom("v")
}

fn element() -> Term {
    Term::compound("a", [0])
}

impl Subject for Worker {
    type Model = NamesModel;

    fn to_model(&self) -> NamesModel {
        let mut model = NamesModel::default();
        self.declarations.iter().for_each(|op| _ = (op.specification)(&mut model));
        model.resolve_handle(V);
        model
    }
}

/// The variable `v` in the modules `eclipse`, `other` and `third`.
const V: Spec = Spec { module: 0, index: None };
const OTHER_V: Spec = Spec { module: 1, ..V };
const THIRD_V: Spec = Spec { module: 2, ..V };
/// The element `a(0)`.
const A: Spec = Spec { index: Some(0), ..V };

fn worker(declarations: &[Op<Worker>]) -> Worker {
    let engine = Runtime::new().engine();
    let mut worker = Worker { engine, handle: None, declarations: declarations.to_vec() };
    declarations.iter().for_each(|op| _ = (op.call)(&mut worker));
    worker
}

const fn model(setup: fn() -> Worker) -> Model<Worker> {
    const GETVAL_IN_OTHER_MODULE: Op<Worker> =
        op!(|w| in_other_module(&mut w.engine, |e| e.getval(&name())) => Use(OTHER_V, Get));
    Model { setup, finally: &[GETVAL, GET_ELEMENT, GETVAL_IN_OTHER_MODULE] }
}

/// Declares `v` in this scope, with this integer.
macro_rules! declare {
    ($scope:ident, $value:literal) => {
        op!(|w| drop(w.engine.declare_variable(Scope::$scope, "v", $value)) => DeclareVariable(V, Scope::$scope, Integer($value)))
    };
}

const UNKNOWN: Model<Worker> = model(|| worker(&[]));
const LOCAL: Model<Worker> = model(|| worker(&[declare!(Local, 0)]));
const GLOBAL: Model<Worker> = model(|| worker(&[declare!(Global, 0)]));
const SHADOWED: Model<Worker> = model(|| worker(&[declare!(Global, 100), declare!(Local, 0)]));

/// Declares the array `a`, and returns `true` if that replaced an array.
fn declare_array<T: crate::storage::Element>(engine: &mut Engine, len: usize) -> Result<bool> {
    engine.declare_array::<T>(Scope::Local, "a", &[len])?;
    Ok(!engine.take_warnings().is_empty())
}

/// Returns the text of `Engine::arrays`.
fn format_listing(engine: &Engine) -> Value {
    Value::Atom(intern_text(&format!("{:?}", engine.arrays())))
}

const LIST: Op<Worker> =
    op!(|w| format_listing(&w.engine), |model| Value::Atom(match model.get_scope(V) {
        Some(Scope::Local) => "[(v, [prolog,local])]",
        Some(Scope::Global) => "[(v, [prolog,global])]",
        None => "[]",
    }));
const RELOAD: Op<Worker> = op!(|w| {
    let declaration = Declaration::variable("v".into(), 99.into());
    drop(w.engine.declare_as(Scope::Local, declaration, IfChanged::Apply))
} => RedeclareVariable(V, Scope::Local, Integer(99)));
const GET_ELEMENT: Op<Worker> = op!(|w| w.engine.getval(&element()) => Use(A, Get));
const GETVAL: Op<Worker> = op!(|w| w.engine.getval(&name()) => Use(V, Get));
const INCVAL: Op<Worker> = op!(|w| w.engine.incval(&name()) => Use(V, Inc));
const SETVAL: Op<Worker> = op!(|w| w.engine.setval(&name(), 10) => Use(V, Set(Integer(10))));
const ERASE: Op<Worker> = op!(|w| w.engine.erase_array("v", 0) => Erase(V));
const DECLARE: Op<Worker> = declare!(Local, 50);
const DECLARE_GLOBAL: Op<Worker> = declare!(Global, 70);
const GETVAL_AT: Op<Worker> = op!(|w| w.engine.getval_at(&"v".into(), &[]) => Use(V, Get));
const INCVAL_AT: Op<Worker> = op!(|w| w.engine.incval_at(&"v".into(), &[]) => Use(V, Inc));
const SETVAL_AT: Op<Worker> =
    op!(|w| w.engine.setval_at(&"v".into(), &[], 10) => Use(V, Set(Integer(10))));
const INC_BY_HANDLE: Op<Worker> = op!(|w| w.handle.as_ref().unwrap().inc() => UseHandle(Inc));

#[test]
#[ignore = "a long model"]
fn each_pair() {
    let test_and_setval: Op<Worker> = op!(|w| w.engine.test_and_setval(&name(), 0, "a") => Use(V, TestAndSet(Integer(0), Value::Atom("a"))));
    for model in [UNKNOWN, LOCAL, GLOBAL, SHADOWED] {
        model.check_each_pair(
            3,
            &[GETVAL, INCVAL, SETVAL, ERASE, DECLARE, DECLARE_GLOBAL, test_and_setval],
        );
    }
}

#[test]
#[ignore = "a long model"]
fn racing_first_setvals_make_one_variable() {
    let setval_20: Op<Worker> = op!(|w| w.engine.setval(&name(), 20) => Use(V, Set(Integer(20))));
    UNKNOWN.check(3, &[&[SETVAL, INCVAL, INCVAL], &[setval_20, INCVAL]]);
}

#[test]
fn racing_declarations_make_one_variable() {
    UNKNOWN
        .check(3, &[&[DECLARE, INCVAL], &[DECLARE, INCVAL]])
        .assert_final_states(&["52, error 41, error 41"]);
}

#[test]
fn erase_against_a_cached_name() {
    LOCAL.check(3, &[&[ERASE], &[INCVAL, SETVAL]]);
    SHADOWED.check(3, &[&[ERASE], &[INCVAL, GETVAL]]);
}

#[test]
fn erase_against_calls_without_a_term() {
    let addval_at: Op<Worker> =
        op!(|w| w.engine.addval_at(&"v".into(), &[], 5) => Use(V, AddNumber(Integer(5))));
    LOCAL.check(3, &[&[ERASE], &[INCVAL_AT, SETVAL_AT]]);
    SHADOWED.check(3, &[&[ERASE], &[addval_at, GETVAL_AT]]);
    SHADOWED.check(3, &[&[ERASE], &[GETVAL_AT, INCVAL_AT]]);
}

#[test]
fn erase_reaches_handles_and_caches_at_one_instant() {
    SHADOWED.check(3, &[&[ERASE], &[INC_BY_HANDLE, GETVAL, INC_BY_HANDLE]]);
}

#[test]
fn shadowing_against_a_cached_name() {
    GLOBAL.check(3, &[&[DECLARE], &[GETVAL, GETVAL]]);
    let final_states = ["50, error 41, 1", "51, error 41, 0"];
    GLOBAL
        .check(2, &[&[DECLARE], &[DECLARE, GETVAL], &[INCVAL]])
        .assert_final_states(&final_states);
}

#[test]
#[ignore = "a long model"]
fn shadowing_against_a_new_global() {
    UNKNOWN.check(3, &[&[DECLARE], &[DECLARE_GLOBAL], &[GETVAL, GETVAL]]);
}

#[test]
fn redeclaring_against_a_cached_name() {
    const DECLARE_ARRAY: Op<Worker> = op!(|w| declare_array::<i64>(&mut w.engine, 1) => DeclareArray(A, Scope::Local, Element::Integer, 1));
    let array = model(|| worker(&[DECLARE_ARRAY]));
    let redeclare: Op<Worker> = op!(|w| declare_array::<u8>(&mut w.engine, 2) => DeclareArray(A, Scope::Local, Element::Byte, 2));
    let decval: Op<Worker> = op!(|w| w.engine.decval(&element()) => Use(A, Dec));
    array.check(3, &[&[redeclare], &[decval, GET_ELEMENT]]);
    let decval_at: Op<Worker> = op!(|w| w.engine.decval_at(&"a".into(), &[0]) => Use(A, Dec));
    let setval_at: Op<Worker> =
        op!(|w| w.engine.setval_at(&"a".into(), &[0], 300) => Use(A, Set(Integer(300))));
    let getval_at: Op<Worker> = op!(|w| w.engine.getval_at(&"a".into(), &[0]) => Use(A, Get));
    array.check(3, &[&[redeclare], &[decval_at, getval_at]]);
    array.check(3, &[&[redeclare], &[setval_at, getval_at]]);
}

const INCVAL_IN_OTHER_MODULE: Op<Worker> =
    op!(|w| in_other_module(&mut w.engine, |e| e.incval(&name())) => Use(OTHER_V, Inc));

#[test]
fn one_cache_keeps_modules_apart() {
    SHADOWED
        .check(3, &[&[INCVAL, INCVAL_IN_OTHER_MODULE], &[INCVAL_IN_OTHER_MODULE, GETVAL]])
        .assert_final_states(&["1, error 41, 102"])
        .assert_not_reached(Locked);
}

#[test]
fn a_change_in_one_module_reaches_the_caches_of_another() {
    let final_states = ["error 41, error 41, error 41"];
    GLOBAL
        .check(3, &[&[ERASE], &[INCVAL_IN_OTHER_MODULE, INCVAL]])
        .assert_final_states(&final_states);
    let erase_module: Op<Worker> = op!(|w| w.engine.erase_module() => Erase(V));
    SHADOWED.check(3, &[&[erase_module], &[INCVAL_IN_OTHER_MODULE, INCVAL, GETVAL]]);
}

/// Returns a name whose changes leave `v` in the caches. The process's seed decides the partitions.
fn find_unrelated_name() -> String {
    let partition = |name: &str| Name::new(Namespace::Value, name, 0).partition();
    (0..).map(|n| format!("u{n}")).find(|name| partition(name) != partition("v")).unwrap()
}

#[test]
fn a_cache_that_is_checked_for_one_change_misses_no_other() {
    const DECLARE_UNRELATED: Op<Worker> =
        op!(|w| drop(w.engine.declare_variable(Scope::Local, &*find_unrelated_name(), 0)), |_| ());
    let both = model(|| worker(&[declare!(Global, 0), DECLARE_UNRELATED]));
    let erase_unrelated: Op<Worker> =
        op!(|w| w.engine.erase_array(&*find_unrelated_name(), 0), |_| ());
    both.check(3, &[&[erase_unrelated, DECLARE], &[GETVAL, GETVAL]]);
}

#[test]
fn a_look_up_that_races_a_change_is_not_kept() {
    let third_module: Op<Worker> = op!(|w| w.engine.set_module("third"), |_| ());
    let declare: Op<Worker> =
        op!(|w| (DECLARE.call)(w) => DeclareVariable(THIRD_V, Scope::Local, Integer(50)));
    let getval: Op<Worker> = op!(|w| (GETVAL.call)(w) => Use(THIRD_V, Get));
    GLOBAL.check(3, &[&[third_module, declare], &[third_module, getval, getval]]);
}

#[test]
fn a_changed_variable_declaration_applies_once() {
    LOCAL
        .check(3, &[&[RELOAD, INCVAL], &[RELOAD, INC_BY_HANDLE]])
        .assert_final_states(&["101, error 41, error 41"]);
}

/// A worker whose runtime has the shelf `s`, declared as `s(0)`.
#[derive(Clone)]
struct ShelfWorker(Worker);

impl Subject for ShelfWorker {
    type Model = NamedShelfModel;

    fn to_model(&self) -> NamedShelfModel {
        let mut model = NamedShelfModel::default();
        crate::models::Model::apply(&mut model, &NamedShelfOp::Declare(1, 0));
        model
    }
}

#[test]
fn a_changed_shelf_declaration_applies_once() {
    fn reload(worker: &mut ShelfWorker, size: usize) {
        let declaration =
            Declaration::shelf("s".into(), 0, Term::compound("s", vec![5; size])).unwrap();
        worker.0.engine.declare_as(Scope::Local, declaration, IfChanged::Apply);
    }
    let setup = || {
        let mut worker = worker(&[]);
        worker.engine.declare_shelf("s", Term::compound("s", [0])).unwrap();
        ShelfWorker(worker)
    };
    const GET_ALL: Op<ShelfWorker> = op!(|w| w.0.engine.shelf("s").and_then(|shelf| shelf.get_all()).map(to_arguments) => NamedShelfOp::GetAll);
    let model = Model { setup, finally: &[GET_ALL] };
    let inc: Op<ShelfWorker> = op!(|w| w.0.engine.shelf("s").and_then(|shelf| shelf.inc(shelf.size()?)) => NamedShelfOp::IncLast);
    let same_size: Op<ShelfWorker> = op!(|w| reload(w, 1) => NamedShelfOp::Declare(1, 5));
    let larger: Op<ShelfWorker> = op!(|w| reload(w, 2) => NamedShelfOp::Declare(2, 5));
    model.check(2, &[&[same_size, inc], &[same_size, inc]]).assert_final_states(&["[7]"]);
    model.check(2, &[&[larger, inc], &[larger, inc]]).assert_final_states(&["[5, 7]"]);
    let set_at: Op<ShelfWorker> =
        op!(|w| w.0.engine.shelf_set_at(&"s".into(), 1, 9) => NamedShelfOp::SetFirst(9));
    let get_at: Op<ShelfWorker> =
        op!(|w| w.0.engine.shelf_get_at(&"s".into(), 0).map(to_arguments) => NamedShelfOp::GetAll);
    model.check(2, &[&[larger], &[set_at, get_at]]).assert_final_states(&["[5, 5]", "[9, 5]"]);
}

#[test]
fn a_late_declaration_does_not_overwrite_a_shelf_that_has_lost_its_name() {
    crate::check::explore(2, || {
        let runtime = Runtime::new();
        let shelf = runtime.engine().declare_shelf("s", Term::compound("s", [0])).unwrap();
        let erase_and_write = |runtime: &Runtime| {
            runtime.engine().erase_module();
            shelf.set(1, 5).unwrap();
        };
        crate::check::run_concurrently(&runtime, erase_and_write, |runtime| {
            let changed = Declaration::shelf("s".into(), 0, Term::compound("s", [1])).unwrap();
            runtime.engine().declare_as(Scope::Local, changed, IfChanged::Apply);
        });
        assert_eq!(shelf.get_integer(1), Ok(5));
    });
}

#[test]
#[ignore = "a long model"]
fn a_changed_declaration_against_an_erasure() {
    LOCAL.check(3, &[&[RELOAD, GETVAL], &[ERASE, SETVAL]]);
    SHADOWED.check(2, &[&[RELOAD], &[RELOAD, INCVAL], &[ERASE]]);
}

#[test]
fn the_module_index_follows_an_erasure_and_a_declaration() {
    Model { finally: &[LIST], ..LOCAL }
        .check(3, &[&[ERASE], &[DECLARE, GETVAL]])
        .assert_final_states(&["[(v, [prolog,local])]", "[]"]);
}

#[test]
fn a_listing_has_each_name_that_stays() {
    SHADOWED.check_against(3, &[LIST], &[ERASE, DECLARE_GLOBAL]);
    GLOBAL.check_against(3, &[LIST], &[ERASE, DECLARE]);
}
