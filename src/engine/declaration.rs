//! Validating a declaration and creating its object, before any binding changes.

use crate::error::{Error, ErrorKind, Expected, Result};
use crate::runtime::{Declaration, Name, NamedObject, Namespace};
use crate::storage::{AnyArray, Bounds, Element, Record, Shelf, Store, Variable};
use crate::term::{Atom, HashSet, Term};

impl Declaration {
    fn new(namespace: Namespace, name: Atom, arity: usize, object: NamedObject) -> Self {
        Self { name: Name::new(namespace, name, arity), object, contents: None }
    }

    pub(crate) fn variable(name: Atom, initial: Term) -> Self {
        let object = NamedObject::Variable(Variable::named(Some(name.clone()), initial.clone()));
        Self { contents: Some(initial), ..Self::new(Namespace::Value, name, 0, object) }
    }

    pub(crate) fn array<T: Element>(name: Atom, sizes: &[usize], is_padded: bool) -> Result<Self> {
        let array = AnyArray::new(Bounds::new(name.clone(), sizes)?, T::LAYOUT, is_padded)?;
        Ok(Self::new(Namespace::Value, name, sizes.len(), NamedObject::Array(array)))
    }

    pub(crate) fn shelf(name: Atom, arity: usize, contents: Term) -> Result<Self> {
        let object = NamedObject::Shelf(Shelf::new(&contents)?);
        Ok(Self { contents: Some(contents), ..Self::new(Namespace::Shelf, name, arity, object) })
    }

    pub(crate) fn store(name: Atom, arity: usize) -> Self {
        Self::new(Namespace::Store, name, arity, NamedObject::Store(Store::new()))
    }

    pub(crate) fn record(name: Atom, arity: usize) -> Self {
        Self::new(Namespace::Record, name, arity, NamedObject::Record(Record::new()))
    }

    pub(crate) fn reference(name: Atom, initial: Term) -> Result<Self> {
        if !initial.is_ground() && initial.as_var().is_none() {
            let expected = "a ground term or a free variable as a reference's initial value";
            return Err(Error::mismatch(ErrorKind::Instantiation, expected, &initial));
        }
        Ok(Self::new(Namespace::Reference, name, 0, NamedObject::Reference(initial)))
    }

    pub(crate) fn structure(prototype: &Term) -> Result<Self> {
        let compound = prototype
            .as_compound()
            .ok_or_else(|| Error::expected(Expected::Compound, "a compound term", prototype))?;
        let mut fields = HashSet::default();
        for field in compound.args() {
            if !fields.insert(Atom::try_from(field)?) {
                let [name, prototype] = [field, prototype].map(Term::to_truncated_string);
                let message = format!("field {name} occurs twice in {prototype}");
                return Err(Error::new(ErrorKind::Range, field, message));
            }
        }
        let object = NamedObject::Struct(prototype.clone());
        Ok(Self::new(Namespace::Struct, compound.name().clone(), 0, object))
    }
}
