//! The source's thread-locals, which a trial can end without ending its thread.

use std::any::Any;
use std::cell::RefCell;
use std::mem::needs_drop;
use std::rc::Rc;

use crate::tuning;

struct Entry {
    /// That of its [`Local`].
    address: usize,
    has_destructor: bool,
    /// `None` once its destructor has begun.
    value: Option<Rc<dyn Any>>,
}

thread_local!(static CURRENT: RefCell<Vec<Entry>> = const { RefCell::new(Vec::new()) });

/// One thread's values. Dropping them closes its counters.
pub struct Locals(Vec<Entry>);

/// Leaves this thread as if it had just started.
pub fn take() -> Locals {
    Locals(CURRENT.take())
}

/// As at a thread's end, a destructor finds the values that have not been dropped yet.
impl Drop for Locals {
    fn drop(&mut self) {
        let outer = CURRENT.replace(std::mem::take(&mut self.0));
        let next = |entries: &mut Vec<Entry>| {
            entries.iter_mut().filter(|it| it.has_destructor).find_map(|it| it.value.take())
        };
        while CURRENT.with_borrow_mut(next).is_some() {}
        CURRENT.set(outer);
    }
}

pub struct Local<T>(pub fn() -> T);

pub struct AccessError;

impl<T: 'static> Local<T> {
    pub fn try_with<R>(&'static self, callback: impl FnOnce(&T) -> R) -> Result<R, AccessError> {
        Ok(callback(self.value().ok_or(AccessError)?.downcast_ref().expect("made by this local")))
    }

    #[inline(never)]
    fn value(&'static self) -> Option<Rc<dyn Any>> {
        let (address, has_destructor) = (std::ptr::from_ref(self).addr(), needs_drop::<T>());
        if has_destructor && tuning::is_exiting() {
            return None;
        }
        let find = |entries: &RefCell<Vec<Entry>>| {
            let mut entries = entries.borrow_mut();
            let position =
                entries.iter().position(|it| it.address == address).unwrap_or_else(|| {
                    entries.push(Entry { address, has_destructor, value: Some(Rc::new(self.0())) });
                    entries.len() - 1
                });
            entries[position].value.clone()
        };
        CURRENT.try_with(find).ok()?
    }
}

macro_rules! per_thread {
    ($($(#[$doc:meta])* static $name:ident: $type:ty = $value:expr;)*) => {$(
        $(#[$doc])*
        static $name: crate::locals::Local<$type> = crate::locals::Local(|| $value);
    )*};
}
pub(crate) use per_thread;
