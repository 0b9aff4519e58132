//! A tiny host engine with its own terms, which registers every built-in in one loop
//! and calls `incval/1` directly.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::rc::Rc;

use nonlogical::{Atom, Builtin, Engine, Error, Outcome, Result, Runtime, Shape, Term, Var, View};

/// The host's term. It leaves atoms, numbers, strings and handles unconverted.
#[derive(Clone)]
enum Value {
    Variable(Rc<OnceCell<Value>>),
    Structure(Atom, Rc<[Value]>),
    Constant(Term),
}

impl Value {
    fn variable() -> Self {
        Self::Variable(Rc::default())
    }

    fn structure(name: &str, args: &[Value]) -> Self {
        Self::Structure(name.into(), args.into())
    }

    fn constant(constant: impl Into<Term>) -> Self {
        Self::Constant(constant.into())
    }

    fn dereferenced(&self) -> &Self {
        let mut value = self;
        while let Self::Variable(cell) = value
            && let Some(bound) = cell.get()
        {
            value = bound;
        }
        value
    }

    /// Returns the name and the indices of a variable or an array element, such as `grid(0, 3)`.
    fn as_element(&self) -> Option<(&Atom, Vec<usize>)> {
        let to_index = |arg: &Value| match arg.dereferenced() {
            Self::Constant(term) => term.try_into().ok(),
            _ => None,
        };
        match self.dereferenced() {
            Self::Constant(term) => Some((term.as_atom()?, Vec::new())),
            Self::Structure(name, args) if !args.is_empty() => {
                Some((name, args.iter().map(to_index).collect::<Option<_>>()?))
            }
            _ => None,
        }
    }

    /// A real host would also trail its bindings.
    fn unify(&self, other: &Self) -> bool {
        match (self.dereferenced(), other.dereferenced()) {
            (Self::Variable(one), Self::Variable(other)) if Rc::ptr_eq(one, other) => true,
            (Self::Variable(cell), value) | (value, Self::Variable(cell)) => {
                cell.set(value.clone()).is_ok()
            }
            (Self::Structure(name, args), Self::Structure(other_name, other_args)) => {
                (name, args.len()) == (other_name, other_args.len())
                    && args.iter().zip(other_args.iter()).all(|(one, other)| one.unify(other))
            }
            (Self::Constant(one), Self::Constant(other)) => one == other,
            _ => false,
        }
    }
}

/// The mapping between the host's variables and the crate's.
#[derive(Default)]
struct Variables {
    exported: HashMap<*const OnceCell<Value>, Term>,
    imported: HashMap<Var, Value>,
}

impl Variables {
    fn export(&mut self, value: &Value) -> Result<Term> {
        Term::build(value, |value, pending| {
            Ok(match value.dereferenced() {
                Value::Constant(term) => Shape::Leaf(term.clone()),
                Value::Structure(name, args) => {
                    pending.extend(args.iter());
                    Shape::Shared(name.clone(), Rc::as_ptr(args).addr())
                }
                variable @ Value::Variable(cell) => {
                    let term = self.exported.entry(Rc::as_ptr(cell)).or_insert_with(Term::var);
                    self.imported.extend(term.as_var().map(|var| (var, variable.clone())));
                    Shape::Leaf(term.clone())
                }
            })
        })
    }
}

fn import(term: &Term, variable_map: &mut HashMap<Var, Value>) -> Result<Value> {
    term.fold(|term, args: &[Value]| {
        Ok(match term.view() {
            View::Var(var) => variable_map.entry(var).or_insert_with(Value::variable).clone(),
            View::Compound(compound) => Value::structure(compound.name().as_str(), args),
            _ => Value::Constant(term.clone()),
        })
    })
}

struct Host {
    engine: Engine,
    predicates: HashMap<(&'static str, usize), &'static Builtin>,
    /// The variables that references may hold. A real host drops those that it has collected.
    in_references: HashMap<Var, Value>,
}

impl Host {
    fn new(runtime: &Runtime) -> Self {
        let mut predicates = HashMap::new();
        for builtin in Builtin::all() {
            predicates.insert((builtin.name(), builtin.arity()), builtin);
        }
        Self { engine: runtime.engine(), predicates, in_references: HashMap::new() }
    }

    fn call(&mut self, name: &'static str, args: &[Value]) -> Result<bool> {
        // A direct call builds no term. A real host selects it when it compiles the goal, and
        // reuses a buffer for the indices.
        if let ("incval", [spec]) = (name, args)
            && let Some((name, indices)) = spec.as_element()
        {
            return self.engine.incval_at(name, &indices).map(|()| true);
        }
        let mut variables = Variables::default();
        let terms: Vec<_> = args.iter().map(|arg| variables.export(arg)).collect::<Result<_>>()?;
        let outcome = self.predicates[&(name, args.len())].call(&mut self.engine, &terms)?;
        // A reference keeps the same variables that it was given. Every other result is a copy.
        let variable_map = if self.engine.used_reference() {
            self.in_references.extend(variables.imported);
            &mut self.in_references
        } else {
            &mut variables.imported
        };
        let mut unify = |arg: &Value, term| Ok::<_, Error>(arg.unify(&import(term, variable_map)?));
        match &outcome {
            Outcome::Fail => Ok(false),
            Outcome::Succeed => Ok(true),
            Outcome::Unify(position, term) => unify(&args[*position], term),
            // A real host leaves a choice point for the other rows.
            Outcome::Solutions(rows) => rows.first().map_or(Ok(false), |row| {
                args.iter().zip(row).try_fold(true, |all, (arg, term)| Ok(all && unify(arg, term)?))
            }),
        }
    }

    fn print_value(&mut self, when: &str, name: &str) -> Result<()> {
        let value = Value::variable();
        self.call("getval", &[Value::constant(name), value.clone()])?;
        println!("{when}: {name} = {}", Variables::default().export(&value)?);
        Ok(())
    }
}

fn main() -> Result<()> {
    let mut host = Host::new(&Runtime::new());
    let (tries, path) = (Value::constant("tries"), Value::constant("path"));
    host.call("local", &[Value::structure("variable", &[tries.clone(), Value::constant(0)])])?;
    host.call(
        "local",
        &[Value::structure("reference", &[path.clone(), Value::constant("start")])],
    )?;

    let visits = |index: usize| Value::structure("visits", &[Value::constant(index)]);
    host.call("make_local_array", &[visits(2), Value::constant("integer")])?;

    let choice_point = host.engine.mark();
    for (index, direction) in ["left", "right"].into_iter().enumerate() {
        let step = Value::variable();
        host.call("setref", &[path.clone(), Value::structure("go", std::slice::from_ref(&step))])?;
        host.call("incval", std::slice::from_ref(&tries))?;
        host.call("incval", &[visits(index)])?;
        step.unify(&Value::constant(direction));
        host.print_value("in a branch", "path")?;
        host.engine.undo(choice_point);
    }
    // No choice point is left.
    host.engine.cut(None);
    host.print_value("after backtracking", "path")?;
    host.print_value("after backtracking", "tries")?;
    let visit_count = host.engine.getval_at(&"visits".into(), &[1])?;
    println!("after backtracking: visits(1) = {visit_count}");

    if let Err(error) = host.call("incval", &[Value::constant("missing")]) {
        println!("error {}: {error}", error.number());
    }
    Ok(())
}
