//! The model of what one variable's name and one array's name are bound to in each module.

use super::{ArrayModel, CellOp, Element, Model};
use crate::error::ErrorKind;
use crate::linearizability::MAX_THREADS;
use crate::runtime::Scope;
use crate::value::{Reply, Value};

/// What a module calls `v` or `a(Index)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spec {
    pub module: usize,
    /// `None` for the variable.
    pub index: Option<usize>,
}

impl Spec {
    pub fn arity(self) -> usize {
        self.index.is_some().into()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NameOp {
    Use(Spec, CellOp),
    /// Through a handle to the first variable, unless [`NamesModel::resolve_handle`] chose another.
    UseHandle(CellOp),
    DeclareVariable(Spec, Scope, Value),
    /// As `local/1` does it, which stores a value that differs from the one last declared.
    RedeclareVariable(Spec, Scope, Value),
    /// Returns `true` if it replaced an array.
    DeclareArray(Spec, Scope, Element, usize),
    Erase(Spec),
    /// The first half of a `Use` by this thread.
    LookUp(usize, Spec),
    /// The second half. It repeats the look-up if what it found is erased.
    UseFound(usize, Spec, CellOp),
}

/// Each is an index into the model's objects.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Bindings {
    global: Option<usize>,
    local: [Option<usize>; 3],
}

impl Bindings {
    fn in_scope(&mut self, spec: Spec, scope: Scope) -> &mut Option<usize> {
        match scope {
            Scope::Local => &mut self.local[spec.module],
            Scope::Global => &mut self.global,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct NamesModel {
    /// In order of declaration, and `None` once erased.
    objects: Vec<Option<ArrayModel>>,
    /// For each of the objects.
    declared: Vec<Option<Value>>,
    /// The object that [`NameOp::UseHandle`] uses.
    handle_object: usize,
    by_arity: [Bindings; 2],
    found: [Option<usize>; MAX_THREADS],
}

impl Model for NamesModel {
    type Op = NameOp;

    fn apply(&mut self, op: &NameOp) -> Reply {
        match *op {
            NameOp::Use(spec, op) => self.use_object(self.visible(spec), spec, op),
            NameOp::UseHandle(op) => match &mut self.objects[self.handle_object] {
                Some(variable) => variable.apply(&(0, op)),
                None => ErrorKind::NoSuchArray.into(),
            },
            NameOp::DeclareVariable(spec, scope, value) => {
                self.declare(spec, scope, ArrayModel::variable(value), Some(value));
                Reply::Done
            }
            NameOp::RedeclareVariable(spec, scope, value) => {
                self.apply(&NameOp::DeclareVariable(spec, scope, value));
                let object = self.by_arity[0].in_scope(spec, scope).expect("just declared");
                if self.declared[object].replace(value) != Some(value) {
                    self.objects[object] = Some(ArrayModel::variable(value));
                }
                Reply::Done
            }
            NameOp::DeclareArray(spec, scope, element, len) => {
                self.declare(spec, scope, ArrayModel::new(element, len), None).into()
            }
            NameOp::Erase(spec) => {
                let bindings = &mut self.by_arity[spec.arity()];
                match bindings.local[spec.module].take().or_else(|| bindings.global.take()) {
                    Some(object) => {
                        self.objects[object] = None;
                        Reply::Done
                    }
                    None => ErrorKind::NoSuchArray.into(),
                }
            }
            NameOp::LookUp(thread, spec) => {
                self.found[thread] = self.visible(spec);
                Reply::Done
            }
            NameOp::UseFound(thread, spec, op) => {
                let found =
                    self.found[thread].take().filter(|&found| self.objects[found].is_some());
                self.use_object(found.or(self.visible(spec)), spec, op)
            }
        }
    }
}

impl NamesModel {
    /// Points the handle at the variable that `spec` is bound to, if there is one.
    pub fn resolve_handle(&mut self, spec: Spec) {
        self.handle_object = self.visible(spec).unwrap_or(self.handle_object);
    }

    /// Returns the scope of the binding that is visible for `spec`.
    pub fn get_scope(&self, spec: Spec) -> Option<Scope> {
        let bindings = &self.by_arity[spec.arity()];
        bindings.local[spec.module].map(|_| Scope::Local).or(bindings.global.map(|_| Scope::Global))
    }

    fn visible(&self, spec: Spec) -> Option<usize> {
        let bindings = &self.by_arity[spec.arity()];
        bindings.local[spec.module].or(bindings.global)
    }

    /// Returns `true` if it replaced something.
    fn declare(
        &mut self,
        spec: Spec,
        scope: Scope,
        new: ArrayModel,
        declared: Option<Value>,
    ) -> bool {
        let binding = self.by_arity[spec.arity()].in_scope(spec, scope);
        let differs =
            |old: &mut ArrayModel| old.element != new.element || old.cells.len() != new.cells.len();
        let replaces = binding.is_some_and(|old| self.objects[old].take_if(differs).is_some());
        if replaces || binding.is_none() {
            *binding = Some(self.objects.len());
            self.objects.push(Some(new));
            self.declared.push(declared);
        }
        replaces
    }

    fn use_object(&mut self, object: Option<usize>, spec: Spec, op: CellOp) -> Reply {
        match (object.and_then(|object| self.objects[object].as_mut()), spec.index, op) {
            (Some(array), index, _) => {
                let index = index.unwrap_or(0);
                let type_error =
                    type_error(array.element, op).filter(|_| index < array.cells.len());
                type_error.map_or_else(|| array.apply(&(index, op)), Reply::from)
            }
            (None, None, CellOp::Set(value)) => {
                self.declare(spec, Scope::Local, ArrayModel::variable(value), None);
                Reply::Done
            }
            (None, ..) => ErrorKind::NoSuchArray.into(),
        }
    }
}

/// Returns the error for an operation that a typed handle's signature would rule out.
fn type_error(element: Element, op: CellOp) -> Option<ErrorKind> {
    match (element, op) {
        (Element::Prolog, _)
        | (_, CellOp::Get)
        | (Element::Float, CellOp::Set(Value::FloatBits(_)) | CellOp::Swap(Value::FloatBits(_)))
        | (
            Element::Integer | Element::Byte,
            CellOp::Set(Value::Integer(_)) | CellOp::Swap(Value::Integer(_)),
        )
        | (
            Element::Integer | Element::Byte,
            CellOp::Inc | CellOp::Dec | CellOp::Add(_) | CellOp::IncAndGet,
        ) => None,
        (_, CellOp::Set(Value::Free) | CellOp::Swap(Value::Free)) => Some(ErrorKind::Instantiation),
        _ => Some(ErrorKind::Type),
    }
}
