//! A bag: Treiber's stack, with its top in a word. Each operation is one load or compare-and-swap of
//! that word, and takes effect there. Dissolving or abolishing the bag seals the word.
//!
//! The exception is a *checked take*, which must pass each term to the host's capacity check before
//! removing it. A producer could keep adding terms to check, so it first detaches the present ones as
//! a *batch*, which stays in the bag. If no term was added by the end of the check, it takes effect
//! then. Otherwise it leaves the later terms in the bag, and took effect when it detached the batch.
//! That is valid only if no operation has observed the bag since, so each one that does records it.
//! In that case the take retries, and checks only the new terms.

mod stack;

use stack::{Link, Stack};

use super::Sealed;
use crate::deferred_drop::DeferDropGuard;
use crate::ref_counted::Tagged::{Immediate, Pointer0 as Plain, Pointer1 as Batched};
use crate::ref_counted::{AtomicWord, OwnedWord, RefCounted, Tagged, Word};
use crate::term::Term;
use crate::tuning::{self, Backoff, Event};

/// A host's capacity check, which returns `true` if the host has space for a term to be removed.
pub(crate) type SpaceCheck<'a> = Option<&'a mut dyn FnMut(&Term) -> bool>;

pub(crate) struct BagCell(AtomicWord<Top>);

/// Unset if the bag is empty, and normally its top link. Only a checked take stores [`Contents`].
type Top = Tagged<Link<Term>, Contents>;

#[derive(Clone)]
pub(crate) struct Contents {
    newest: Stack<Term>,
    batches: Stack<Stack<Term>>,
    /// `true` if only `push` has run since a checked take detached `batches`.
    is_unobserved: bool,
}

impl Contents {
    fn from_stack(newest: Stack<Term>) -> Self {
        Self { newest, batches: Stack::EMPTY, is_unobserved: false }
    }

    fn from_top(top: &Top) -> Self {
        match top {
            Plain(link) => Self::from_stack(Stack(Some(link.clone()))),
            Batched(contents) => Self::clone(contents),
            _ => Self::from_stack(Stack::EMPTY),
        }
    }

    fn into_top(mut self) -> Top {
        match self.batches.term_count() {
            0 if !self.is_unobserved => self.newest.0.take().map_or(Immediate(Word::UNSET), Plain),
            _ => Batched(RefCounted::new(self)),
        }
    }

    pub(crate) fn term_count(&self) -> usize {
        self.newest.term_count() + self.batches.term_count()
    }

    /// Returns the terms with fresh variables, oldest first.
    pub(crate) fn into_terms(mut self) -> Vec<Term> {
        let (mut terms, mut next) = (Vec::with_capacity(self.term_count()), Some(self.newest));
        while let Some(mut stack) = next {
            terms.extend(std::iter::from_fn(|| stack.pop()).map(Term::into_fresh));
            next = self.batches.pop();
        }
        terms.reverse();
        terms
    }
}

fn empty_top(dissolve: bool) -> Top {
    Immediate(if dissolve { Word::SEALED } else { Word::UNSET })
}

impl Default for BagCell {
    #[inline]
    fn default() -> Self {
        Self(AtomicWord::new(Immediate(Word::UNSET)))
    }
}

impl BagCell {
    /// Atomically stores the top that `decide` returns, if any. Returns the old contents.
    fn update(
        &self,
        _guard: &DeferDropGuard,
        mut decide: impl FnMut(&Contents) -> Option<Top>,
    ) -> Result<Contents, Sealed> {
        let mut backoff = Backoff::new();
        loop {
            // `top` owns the pointer in `word` until the comparison.
            let (word, top) = self.0.load_owned(self.0.load_raw());
            let old = (word != Word::SEALED).then(|| Contents::from_top(&top)).ok_or(Sealed)?;
            let try_store = |new| self.0.compare_exchange(word, OwnedWord::new(new)).is_ok();
            if decide(&old).is_none_or(try_store) {
                return Ok(old);
            }
            backoff.pause();
        }
    }

    pub(crate) fn push(&self, guard: &DeferDropGuard, mut term: Term) -> Result<(), Sealed> {
        let mut backoff = Backoff::new();
        loop {
            // The new link owns the old top, so no other link can have its address.
            let (word, below) = match self.0.load_owned(self.0.load_raw()) {
                (word, Plain(link)) => (word, Stack(Some(link))),
                (Word::UNSET, _) => (Word::UNSET, Stack::EMPTY),
                _ => return self.push_slow(guard, &term),
            };
            let new = OwnedWord::new(Plain(Link::new(term, 1, below)));
            let Err(rejected) = self.0.compare_exchange(word, new) else { return Ok(()) };
            let Plain(link) = rejected.into_value() else { unreachable!("`new` is a plain link") };
            (term, _) = Link::into_parts(link);
            backoff.pause();
        }
    }

    /// Pushes onto a bag that has batches or is sealed.
    #[cold]
    fn push_slow(&self, guard: &DeferDropGuard, term: &Term) -> Result<(), Sealed> {
        let push = |old: &Contents| {
            let newest = old.newest.with(term.clone(), 1);
            Some(Contents { newest, ..old.clone() }.into_top())
        };
        self.update(guard, push).map(drop)
    }

    /// Returns the contents, and records that they were observed.
    pub(crate) fn observe(&self, guard: &DeferDropGuard) -> Result<Contents, Sealed> {
        self.update(guard, |old| {
            old.is_unobserved.then(|| Contents { is_unobserved: false, ..old.clone() }.into_top())
        })
    }

    /// Empties the bag, or seals it if `dissolve`, and returns its contents.
    pub(crate) fn take(&self, guard: &DeferDropGuard, dissolve: bool) -> Result<Contents, Sealed> {
        self.update(guard, |_| Some(empty_top(dissolve)))
    }

    /// Like [`take`](Self::take), but returns `None` and takes nothing if `has_space` rejects a term.
    pub(crate) fn take_checked(
        &self,
        guard: &DeferDropGuard,
        dissolve: bool,
        has_space: &mut dyn FnMut(&Term) -> bool,
    ) -> Result<Option<Contents>, Sealed> {
        let mut checked = Stack::EMPTY;
        loop {
            let mut detached = Contents::from_stack(Stack::EMPTY);
            self.update(guard, |old| {
                let batches = match old.newest.term_count() {
                    0 => old.batches.clone(),
                    term_count => old.batches.with(old.newest.clone(), term_count),
                };
                detached = Contents { newest: Stack::EMPTY, batches, is_unobserved: true };
                Some(detached.clone().into_top())
            })?;
            let unchecked = || detached.batches.iter_above(&checked).flat_map(Stack::iter);
            if !guard.suspend(|| unchecked().all(&mut *has_space)) {
                return Ok(None);
            }
            let mut is_taken = false;
            self.update(guard, |current| {
                let rest = match current.batches.ptr_eq(&detached.batches) {
                    true if current.newest.term_count() == 0 => Some(empty_top(dissolve)),
                    // A dissolved bag could not keep the later terms.
                    true if current.is_unobserved && !dissolve => {
                        tuning::record_event(Event::BatchTaken);
                        Some(Contents::from_stack(current.newest.clone()).into_top())
                    }
                    _ => None,
                };
                is_taken = rest.is_some();
                rest
            })?;
            if is_taken {
                return Ok(Some(detached));
            }
            checked = detached.batches;
        }
    }
}
