//! Enough of a term to recognise its variants later, without keeping a large term or a handle alive.

use std::convert::Infallible;
use std::hash::BuildHasher;
use std::sync::Weak;

use super::handle::HandleInner;
use super::{HashMap, Repr, Seeded, Term};

pub(crate) struct VariantFingerprint(Contents);

enum Contents {
    Whole(Term),
    /// A hash with the term's handles, since a new object may reuse the address of a dropped one.
    Hash(u64, Vec<Weak<HandleInner>>),
}

impl VariantFingerprint {
    pub(crate) fn of(term: &Term) -> Self {
        if term.is_small_without_handles() {
            return Self(Contents::Whole(term.clone()));
        }
        let seed = Seeded::default();
        let (mut variables, mut handles) = (HashMap::default(), Vec::new());
        let Ok(hash) = term.fold(|part, args: &[u64]| {
            if let Repr::Handle(handle) = part.repr() {
                handles.push(handle.downgrade());
            }
            let next = variables.len();
            Ok::<_, Infallible>(match part.repr() {
                &Repr::Var(var) => seed.hash_one((0, *variables.entry(var).or_insert(next))),
                Repr::Compound(compound) => seed.hash_one((1, compound.name(), args)),
                _ => seed.hash_one((2, part)),
            })
        });
        Self(Contents::Hash(hash, handles))
    }

    /// Returns `true` if the two terms are variants. Large terms are compared by a seeded hash.
    pub(crate) fn matches(&self, later: &Self) -> bool {
        match (&self.0, &later.0) {
            (Contents::Whole(old), Contents::Whole(new)) => old.is_variant(new),
            (Contents::Hash(old, handles), Contents::Hash(new, _)) => {
                old == new && handles.iter().all(|handle| handle.strong_count() > 0)
            }
            _ => false,
        }
    }
}
