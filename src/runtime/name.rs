//! The keys under which the runtime stores objects.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use crate::term::{Atom, Seeded, Term};
use crate::tuning::NAME_PARTITIONS;

/// The kind of object that a name is for. A shelf and a store, say, can have the same atom and arity.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Namespace {
    /// Variables, which have arity 0, and arrays.
    Value,
    Shelf,
    Store,
    Record,
    Reference,
    Struct,
}

/// `atom/arity` in a namespace. Names sort by namespace, then by text, then by arity.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Name {
    pub(crate) namespace: Namespace,
    pub(crate) atom: Atom,
    pub(crate) arity: usize,
}

impl Name {
    #[inline]
    pub(crate) fn new(namespace: Namespace, atom: impl Into<Atom>, arity: usize) -> Self {
        Self { namespace, atom: atom.into(), arity }
    }

    /// Returns the atom, or a compound term of new variables.
    pub(crate) fn into_pattern(self) -> Term {
        match self.arity {
            0 => self.atom.into(),
            arity => Term::compound(self.atom, (0..arity).map(|_| Term::var())),
        }
    }

    /// Returns the index of the name's partition, which is the same in every module.
    pub(crate) fn partition(&self) -> usize {
        Seeded::default().hash_one(self) as usize % NAME_PARTITIONS
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.namespace.cmp(&other.namespace))
            .then_with(|| self.atom.compare_text(&other.atom))
            .then(self.arity.cmp(&other.arity))
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
