//! Terms that differ only in their variables: making one, and recognising one.

use super::compound::MAX_SMALL_TREE_SIZE;
use super::identity::match_identity;
use super::matcher::{ShallowMatch, TermMatcher};
use super::{HashMap, Repr, Shape, Term, Var};
use crate::deferred_drop::return_after_drop;
use crate::error::Error;

/// Which variables the copy of a stored term has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Variables {
    Fresh,
    /// The stored variables, for a host that creates its own.
    AsStored,
}

impl Term {
    /// Returns `true` if a one-to-one renaming of variables makes the terms identical.
    pub(crate) fn is_variant(&self, other: &Term) -> bool {
        let (mut forward, mut backward) = (HashMap::default(), HashMap::default());
        TermMatcher::default().matches(self, other, |left, right| {
            match (left.repr(), right.repr()) {
                _ if left.is_ground() || right.is_ground() => match_identity(left, right),
                (&Repr::Var(left), &Repr::Var(right)) => ShallowMatch::Decided(
                    *forward.entry(left).or_insert(right) == right
                        && *backward.entry(right).or_insert(left) == left,
                ),
                (Repr::Compound(left), Repr::Compound(right)) if left.has_same_functor(right) => {
                    ShallowMatch::ByArguments(left, right)
                }
                _ => ShallowMatch::Decided(false),
            }
        })
    }

    /// Returns a copy with new variables, shared as the old ones were. Ground parts are not copied.
    #[inline]
    pub(crate) fn fresh_copy(&self) -> Term {
        if self.is_ground() { self.clone() } else { self.rename_variables() }
    }

    /// Like [`fresh_copy`](Self::fresh_copy), without touching a ground term's reference count.
    #[inline]
    pub(crate) fn into_fresh(self) -> Term {
        if self.is_ground() { self } else { self.rename_variables() }
    }

    /// Calls `callback` with a [`fresh_copy`](Self::fresh_copy), or with a ground term itself.
    #[inline]
    pub(crate) fn with_fresh<R>(&self, callback: impl FnOnce(&Term) -> R) -> R {
        #[inline(never)]
        fn call_with_copy<R>(term: &Term, callback: impl FnOnce(&Term) -> R) -> R {
            let copy = term.rename_variables();
            return_after_drop(callback(&copy), copy)
        }
        if self.is_ground() { callback(self) } else { call_with_copy(self, callback) }
    }

    fn rename_variables(&self) -> Term {
        match self.as_compound() {
            None => Term::var(),
            Some(small) if small.summary().tree_size <= MAX_SMALL_TREE_SIZE => {
                SmallRenaming::default().copy(self)
            }
            Some(_) => self.rename_in_large_term(),
        }
    }

    fn rename_in_large_term(&self) -> Term {
        let mut renamed = HashMap::default();
        let copy = Term::build(self, |term, args| {
            Ok::<_, Error>(match term.repr() {
                &Repr::Var(var) => {
                    Shape::Leaf(renamed.entry(var).or_insert_with(Term::var).clone())
                }
                Repr::Compound(compound) if !term.is_ground() => {
                    args.extend(compound.args());
                    let name = compound.name().clone();
                    if compound.should_memoize() {
                        Shape::Shared(name, compound.address())
                    } else {
                        Shape::Compound(name)
                    }
                }
                _ => Shape::Leaf(term.clone()),
            })
        });
        copy.expect("an immutable term has no cycle")
    }
}

/// The old and new variables of a small term, in order of first occurrence.
#[derive(Default)]
struct SmallRenaming([Option<(Var, Var)>; MAX_SMALL_TREE_SIZE as usize]);

impl SmallRenaming {
    fn copy(&mut self, term: &Term) -> Term {
        match term.repr() {
            &Repr::Var(var) => self.rename(var).into(),
            Repr::Compound(compound) if !term.is_ground() => {
                Term::compound(compound.name(), compound.args().iter().map(|arg| self.copy(arg)))
            }
            _ => term.clone(),
        }
    }

    fn rename(&mut self, var: Var) -> Var {
        let entry = self.0.iter_mut().find(|entry| entry.is_none_or(|(old, _)| old == var));
        entry.expect("no more variables than nodes").get_or_insert_with(|| (var, Var::new())).1
    }
}
