//! A store and the maps that it is compared with, behind one interface.

use foldhash::fast::RandomState;
use nonlogical::{Store, Term};

pub type Dashmap = dashmap::DashMap<Term, Term, RandomState>;
pub type Papaya = papaya::HashMap<Term, Term, RandomState>;

pub trait Table: Default + Sync {
    fn get_value(&self, key: Term) -> Option<Term>;

    fn set_value(&self, key: Term, value: Term);

    fn remove_key(&self, key: Term) -> Option<Term>;

    fn increment_value(&self, key: Term);
}

fn add_one(count: &Term) -> Term {
    (count.as_integer().unwrap() + 1).into()
}

impl Table for Store {
    fn get_value(&self, key: Term) -> Option<Term> {
        self.get(key).unwrap()
    }

    fn set_value(&self, key: Term, value: Term) {
        self.set(key, value).unwrap();
    }

    fn remove_key(&self, key: Term) -> Option<Term> {
        self.remove(key).unwrap()
    }

    fn increment_value(&self, key: Term) {
        self.inc(key).unwrap();
    }
}

impl Table for Dashmap {
    fn get_value(&self, key: Term) -> Option<Term> {
        self.get(&key).map(|value| value.clone())
    }

    fn set_value(&self, key: Term, value: Term) {
        self.insert(key, value);
    }

    fn remove_key(&self, key: Term) -> Option<Term> {
        self.remove(&key).map(|(_, value)| value)
    }

    fn increment_value(&self, key: Term) {
        self.entry(key).and_modify(|count| *count = add_one(count)).or_insert(1.into());
    }
}

impl Table for Papaya {
    fn get_value(&self, key: Term) -> Option<Term> {
        self.pin().get(&key).cloned()
    }

    fn set_value(&self, key: Term, value: Term) {
        self.pin().insert(key, value);
    }

    fn remove_key(&self, key: Term) -> Option<Term> {
        self.pin().remove(&key).cloned()
    }

    fn increment_value(&self, key: Term) {
        self.pin().update_or_insert(key, add_one, 1.into());
    }
}
