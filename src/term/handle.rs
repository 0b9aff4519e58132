//! Opaque shared objects inside terms.

use std::any::{Any, TypeId};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Weak};

use crate::deferred_drop;

/// Something that a term can hold by [`Handle`]. A host engine implements it for its own objects.
///
/// Its `Drop` runs under no lock of this crate's. It may call the crate, block or panic.
pub trait Object: Any + Send + Sync {
    /// Returns the object's name in text, such as `"shelf"`.
    fn kind(&self) -> &'static str;

    /// Returns the object's identity. Objects of one type with the same identity make equal
    /// handles. It must not change.
    ///
    /// By default each object is distinct.
    fn identity(&self) -> Option<usize> {
        None
    }
}

/// A shared pointer to an [`Object`].
#[derive(Clone)]
pub struct Handle(Arc<HandleInner>);

pub(super) struct HandleInner {
    /// `None` only while it is dropped.
    object: Option<Box<dyn Object>>,
    /// Cached, so that comparing terms runs no host code.
    identity: Option<(TypeId, usize)>,
}

impl Handle {
    /// Creates a handle to `object`.
    pub fn new<T: Object>(object: T) -> Self {
        let identity = object.identity().map(|identity| (TypeId::of::<T>(), identity));
        Self(Arc::new(HandleInner { object: Some(Box::new(object)), identity }))
    }

    /// Returns the object, if it is a `T`.
    #[inline]
    pub fn downcast_ref<T: Object>(&self) -> Option<&T> {
        (self.object() as &dyn Any).downcast_ref()
    }

    /// Returns the object's [`kind`](Object::kind).
    pub fn kind(&self) -> &'static str {
        self.object().kind()
    }

    #[inline]
    fn object(&self) -> &dyn Object {
        self.0.object.as_deref().expect("`object` is `None` only during the drop")
    }

    /// Returns a weak reference, to check later whether the handle is still alive.
    pub(super) fn downgrade(&self) -> Weak<HandleInner> {
        Arc::downgrade(&self.0)
    }

    pub(super) fn identity(&self) -> (TypeId, usize) {
        self.0.identity.unwrap_or((TypeId::of::<HandleInner>(), Arc::as_ptr(&self.0).addr()))
    }
}

impl Drop for HandleInner {
    fn drop(&mut self) {
        if let Some(object) = self.object.take() {
            deferred_drop::drop_or_defer(object);
        }
    }
}

impl PartialEq for Handle {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Handle {}

impl Hash for Handle {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

/// Writes `<shelf>(0x55d0c0ffee00)`, which cannot be read back.
impl fmt::Display for Handle {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "<{}>({:#x})", self.kind(), self.identity().1)
    }
}
