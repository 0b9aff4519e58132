//! A mock of `thread_local!` in which, as in std's, a value without a destructor stays accessible while
//! the thread's other values are dropped. Loom's own makes all of them inaccessible first.

use std::any::Any;
use std::cell::RefCell;
use std::mem::needs_drop;
use std::rc::Rc;

struct Entry {
    /// The address of its [`LocalKey`].
    key: usize,
    has_destructor: bool,
    value: Rc<dyn Any>,
}

#[derive(Default)]
struct Locals(RefCell<Vec<Entry>>);

loom::thread_local!(static LOCALS: Locals = Locals::default());

thread_local! {
    /// The values without a destructor of the thread that is exiting.
    static EXITING: RefCell<Option<Vec<Entry>>> = const { RefCell::new(None) };
}

impl Drop for Locals {
    fn drop(&mut self) {
        let (dropped, kept) = self.0.take().into_iter().partition(|entry| entry.has_destructor);
        let outer = EXITING.replace(Some(kept));
        drop::<Vec<Entry>>(dropped);
        EXITING.set(outer);
    }
}

pub struct LocalKey<T>(pub fn() -> T);

impl<T: 'static> LocalKey<T> {
    pub fn try_with<R>(&'static self, callback: impl FnOnce(&T) -> R) -> Result<R, ()> {
        Ok(callback(self.get_value().ok_or(())?.downcast_ref().expect("this key created it")))
    }

    #[inline(never)]
    fn get_value(&'static self) -> Option<Rc<dyn Any>> {
        let key = std::ptr::from_ref(self).addr();
        let find = |entries: &[Entry]| Some(entries.iter().find(|it| it.key == key)?.value.clone());
        let find_exiting = || EXITING.with_borrow(|entries| find(entries.as_ref()?));
        // A failed model drops its threads outside loom's execution, where `LOCALS` would panic.
        if std::thread::panicking() && EXITING.with_borrow(Option::is_some) {
            return find_exiting();
        }
        let find_or_create = |Locals(entries): &Locals| {
            let existing = find(&entries.borrow());
            existing.unwrap_or_else(|| {
                let value: Rc<dyn Any> = Rc::new(self.0());
                let has_destructor = needs_drop::<T>();
                entries.borrow_mut().push(Entry { key, has_destructor, value: value.clone() });
                value
            })
        };
        LOCALS.try_with(find_or_create).map_or_else(|_| find_exiting(), Some)
    }
}

macro_rules! per_thread {
    ($($(#[$doc:meta])* static $name:ident: $type:ty = $value:expr;)*) => {$(
        $(#[$doc])*
        static $name: crate::locals::LocalKey<$type> = crate::locals::LocalKey(|| $value);
    )*};
}
pub(crate) use per_thread;
