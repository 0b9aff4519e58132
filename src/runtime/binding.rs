//! The object that a name is bound to, and the effect of declaring the name again.

use super::Name;
use crate::deferred_drop::DeferDropGuard;
use crate::locks::Lock;
use crate::storage::{AnyArray, Record, Shelf, Store, Variable};
use crate::term::{Term, VariantFingerprint};

#[derive(Clone)]
pub(crate) enum NamedObject {
    Variable(Variable),
    Array(AnyArray),
    Shelf(Shelf),
    Store(Store),
    Record(Record),
    /// A reference's initial value.
    Reference(Term),
    /// A struct's prototype, such as `stats(nodes, best)`.
    Struct(Term),
}

/// Defines an accessor for each kind of object. A name's namespace or declaration determines the kind.
macro_rules! accessors {
    ($($method:ident: $variant:ident($type:ty),)*) => {
        impl NamedObject {$(
            #[inline(always)]
            pub(crate) fn $method(&self) -> &$type {
                let Self::$variant(object) = self else { unreachable!("another kind of object") };
                object
            }
        )*}
    };
}

accessors! {
    expect_variable: Variable(Variable),
    expect_shelf: Shelf(Shelf),
    expect_store: Store(Store),
    expect_record: Record(Record),
    expect_reference: Reference(Term),
    expect_struct: Struct(Term),
}

/// A validated declaration. Applying it cannot fail, so a list of them is applied fully or not at all.
pub(crate) struct Declaration {
    pub(crate) name: Name,
    pub(crate) object: NamedObject,
    /// The initial contents of a variable or a shelf.
    pub(crate) contents: Option<Term>,
}

/// What a declaration does to a variable or a shelf that was last declared with other contents.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum IfChanged {
    /// Leaves the object as it is.
    Keep,
    /// Stores the new contents.
    Apply,
}

/// The result of a declaration.
pub(crate) struct Declared {
    pub(crate) current: NamedObject,
    pub(crate) replaced: Option<NamedObject>,
}

/// The association of one name, in one scope, with its object.
pub(super) struct Binding {
    pub(super) object: NamedObject,
    /// New contents are stored under this lock, so that concurrent identical declarations store
    /// them once. Only declaring or erasing this one name takes it.
    state: Lock<BindingState>,
}

enum BindingState {
    /// Has the fingerprint of the contents last declared, for a variable or a shelf.
    Active(Option<VariantFingerprint>),
    /// The name is no longer bound to the object, so no declaration may change the object.
    Removed,
}

impl Binding {
    pub(super) fn new(object: NamedObject, contents: Option<&Term>) -> Self {
        let state = BindingState::Active(contents.map(VariantFingerprint::of));
        Self { object, state: Lock::new(state) }
    }

    /// Must follow the binding's removal. Waits for a declaration that is storing its contents.
    pub(super) fn mark_removed(&self, guard: &DeferDropGuard) {
        *self.state.lock(guard) = BindingState::Removed;
    }

    /// Applies `declaration` to the existing object. Returns `false` if it needs a new object.
    pub(super) fn try_redeclare(
        &self,
        guard: &DeferDropGuard,
        declaration: &Declaration,
        if_changed: IfChanged,
    ) -> bool {
        let (Some(contents), IfChanged::Apply) = (&declaration.contents, if_changed) else {
            return self.object.is_reusable_as(&declaration.object);
        };
        let fingerprint = VariantFingerprint::of(contents);
        let mut state = self.state.lock(guard);
        let BindingState::Active(declared) = &mut *state else { return false };
        if declared.as_ref().is_some_and(|declared| declared.matches(&fingerprint)) {
            return self.object.is_reusable_as(&declaration.object);
        }
        let is_stored = self.object.try_set_contents(contents);
        if is_stored {
            *declared = Some(fingerprint);
        }
        is_stored
    }
}

impl NamedObject {
    /// Returns `true` if declaring `new` keeps this object and its contents. Repeating a declaration
    /// does, so that engines can load one program concurrently.
    fn is_reusable_as(&self, new: &Self) -> bool {
        match (self, new) {
            (Self::Array(old), Self::Array(new)) => old.is_compatible_with(new),
            (Self::Shelf(old), _) => !old.is_abolished(),
            (Self::Reference(old), Self::Reference(new))
            | (Self::Struct(old), Self::Struct(new)) => old.is_variant(new),
            _ => true,
        }
    }

    /// Stores `contents` in place, so that existing handles stay valid. Returns `false` if the object
    /// is erased or has another shape.
    fn try_set_contents(&self, contents: &Term) -> bool {
        match self {
            Self::Variable(variable) => variable.set(contents).is_ok(),
            Self::Shelf(shelf) => shelf.try_set_all(contents),
            _ => false,
        }
    }

    /// Invalidates the handles to a variable or an array. Other objects still work without a name.
    pub(super) fn mark_erased(&self) {
        match self {
            Self::Variable(variable) => variable.mark_erased(),
            Self::Array(array) => array.mark_erased(),
            _ => {}
        }
    }
}
