//! The locks that baselines use, behind one interface.

use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, RwLock};

pub trait Lock: Sync {
    type Value;

    fn new(value: Self::Value) -> Self;

    fn lock_exclusive(&self) -> impl DerefMut<Target = Self::Value>;

    fn lock_shared(&self) -> impl Deref<Target = Self::Value> {
        self.lock_exclusive()
    }
}

impl<T: Send> Lock for Mutex<T> {
    type Value = T;

    fn new(value: T) -> Self {
        Self::new(value)
    }

    fn lock_exclusive(&self) -> impl DerefMut<Target = T> {
        self.lock().unwrap()
    }
}

impl<T: Send> Lock for parking_lot::Mutex<T> {
    type Value = T;

    fn new(value: T) -> Self {
        Self::new(value)
    }

    fn lock_exclusive(&self) -> impl DerefMut<Target = T> {
        self.lock()
    }
}

impl<T: Send + Sync> Lock for RwLock<T> {
    type Value = T;

    fn new(value: T) -> Self {
        Self::new(value)
    }

    fn lock_exclusive(&self) -> impl DerefMut<Target = T> {
        self.write().unwrap()
    }

    fn lock_shared(&self) -> impl Deref<Target = T> {
        self.read().unwrap()
    }
}

/// Adds `$workload` to `$row` as two baselines: with `$Lock` as the standard mutex, and as parking_lot's.
macro_rules! with_mutex_baselines {
    ($row:expr, $name:literal, |$Lock:ident<$value:ty>| $workload:expr) => {
        $row.with_baseline($name, {
            type $Lock = std::sync::Mutex<$value>;
            $workload
        })
        .with_baseline($name, {
            type $Lock = parking_lot::Mutex<$value>;
            $workload
        })
    };
}
pub(crate) use with_mutex_baselines;
