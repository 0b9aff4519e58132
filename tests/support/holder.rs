//! Everything that holds one term, behind one set of methods.

use nonlogical::{Array, Result, Shelf, Store, Term, Variable};

#[derive(Clone, Debug)]
pub enum Holder {
    Variable(Variable),
    Element(Array<Term>),
    Slot(Shelf),
    /// The first slot, where `get` and `set` go through the whole shelf.
    Whole(Shelf),
    Key(Store, Term),
}

/// Calls the method that variables, elements and slots share, or evaluates `$keyed`.
macro_rules! dispatch {
    ($self:ident.$method:ident($($arg:expr),*), |$store:ident, $key:ident| $keyed:expr) => {
        match $self {
            Self::Variable(variable) => variable.$method($($arg),*),
            Self::Element(array) => array.$method(1, $($arg),*),
            Self::Slot(shelf) | Self::Whole(shelf) => shelf.$method(1, $($arg),*),
            Self::Key($store, $key) => $keyed,
        }
    };
}

impl Holder {
    /// One of each kind, small and large, that holds 0.
    pub fn all() -> Vec<Self> {
        let array = Array::<Term>::new(&[3]).unwrap();
        array.set(1, 0).unwrap();
        let shelf = |size| Shelf::filled("s", size, 0).unwrap();
        let key = |others: i64, key: Term| {
            let keys = (0..others).map(Term::from).chain([key.clone()]);
            Self::Key(keys.map(|key| (key, 0)).collect(), key)
        };
        vec![
            Self::Variable(Variable::new(0)),
            Self::Element(array),
            Self::Slot(shelf(3)),
            Self::Whole(shelf(3)),
            Self::Whole(shelf(20)),
            key(0, "only".into()),
            key(100, Term::list(["one of many"])),
            key(100, Term::string("long".repeat(1100))),
        ]
    }

    /// Each kind twice: unused, and rewritten and read so often that it counts as hot.
    pub fn cold_and_hot() -> impl Iterator<Item = Self> {
        Self::all().into_iter().chain(Self::all().into_iter().inspect(Self::warm_up))
    }

    /// Leaves a small compound term, which has moved to an arc-swap.
    pub fn warm_up(&self) {
        (0..300).for_each(|round| self.set((round, round)));
        (0..super::READS_TO_SHARE).for_each(|_| drop(self.get()));
    }

    pub fn get(&self) -> Term {
        match self {
            Self::Whole(shelf) => shelf.get_all().unwrap().functor().unwrap().1[0].clone(),
            _ => dispatch!(self.get(), |store, key| store.get(key).map(Option::unwrap)).unwrap(),
        }
    }

    pub fn set(&self, value: impl Into<Term>) {
        let value = value.into();
        let outcome = match self {
            Self::Whole(shelf) => {
                let rest = (1..shelf.size().unwrap()).map(Term::from);
                shelf.set_all(Term::compound("s", [value].into_iter().chain(rest)))
            }
            _ => dispatch!(self.set(value), |store, key| store.set(key, value)),
        };
        outcome.unwrap();
    }

    pub fn swap(&self, value: impl Into<Term>) -> Term {
        dispatch!(self.swap(value), |store, key| store.replace(key, value).map(Option::unwrap))
            .unwrap()
    }

    pub fn test_and_set(&self, old: impl Into<Term>, new: impl Into<Term>) -> bool {
        dispatch!(self.test_and_set(old, new), |store, key| store.test_and_set(key, old, new))
            .unwrap()
    }

    pub fn update(&self, mut update: impl FnMut(&Term) -> Option<Term>) -> bool {
        dispatch!(self.update(update), |store, key| store.update(key, |old| update(old?))).unwrap()
    }

    pub fn inc(&self) -> Result<()> {
        dispatch!(self.inc(), |store, key| store.inc(key))
    }

    pub fn add(&self, amount: i64) {
        dispatch!(self.add(amount), |store, key| store.add(key, amount)).unwrap();
    }

    pub fn integer(&self) -> i64 {
        self.get().try_into().unwrap()
    }
}
