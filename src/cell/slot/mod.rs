//! A slot: the cell for the term of a variable, an array element, a shelf's slot or a store's key.

mod counting;
mod proposal;
mod snapshot;
mod thread_cache;

use std::iter::repeat_n;

pub(crate) use counting::AddOutcome;
use proposal::RdcssDescriptor;
pub(super) use proposal::WriteDescriptor;
pub(crate) use snapshot::SlotSnapshot;

use super::Sealed;
use super::counter::Counter;
use super::rcu::RcuCell;
use crate::deferred_drop::{DeferDropGuard, return_after_drop};
use crate::ref_counted::Tagged::{
    Immediate, Pointer0 as Compound, Pointer1 as Boxed, Pointer2 as Inflated, Pointer3 as Proposed,
};
use crate::ref_counted::{AtomicWord, OwnedWord, RefCounted, Tagged, Word};
use crate::term::{Node, Term};
use crate::tuning::{self, Backoff};

/// What a slot's word holds. A compound term is stored as a pointer to its own node. Any other term
/// that is not an immediate value is boxed.
type Content = Tagged<Node, Term, Counter, RdcssDescriptor>;

pub(crate) struct Slot {
    word: AtomicWord<Content>,
    /// Holds the term while `word` is a serial number.
    rcu: RcuCell<Term>,
}

/// What [`Slot::update`] is to do, with the result that it then returns.
pub(crate) enum Update<R> {
    Keep(R),
    /// `None` unsets the slot.
    Store(Option<Term>, R),
    Seal(R),
    /// Stores the first step of one slot's part in a whole-row write.
    Propose(RefCounted<RdcssDescriptor>, R),
}

#[inline(always)]
fn encode(term: Option<Term>) -> Content {
    #[inline(never)]
    fn encode_atomic(term: Term) -> Content {
        Word::from_term(&term).map_or_else(|| Boxed(RefCounted::new(term)), Immediate)
    }
    term.map_or(Immediate(Word::UNSET), |term| {
        term.into_node().map_or_else(encode_atomic, Compound)
    })
}

/// Clones `term` only if it is not an immediate value.
#[inline]
fn encode_borrowed(term: &Term) -> Content {
    Word::from_term(term).map_or_else(|| encode(Some(term.clone())), Immediate)
}

/// Why a slot is loaded. A read sums a counter's lane, where an update closes it.
#[derive(Clone, Copy, PartialEq)]
enum Access {
    Read,
    Update,
}

/// Constructors and reads.
impl Slot {
    #[inline]
    fn from_content(content: Content) -> Self {
        Self { word: AtomicWord::new(content), rcu: RcuCell::new() }
    }

    /// Creates a slot from `word`, which is unset or an immediate value.
    #[inline]
    pub(crate) fn from_word(word: Word) -> Self {
        Self::from_content(Immediate(word))
    }

    #[inline]
    pub(crate) fn new(value: Term) -> Self {
        Self::from_content(encode(Some(value)))
    }

    #[inline]
    pub(super) fn from_term(value: &Term) -> Self {
        Self::from_content(encode_borrowed(value))
    }

    /// Returns `len` slots that each hold `value`. They share its node or its box.
    #[inline]
    pub(crate) fn repeat(value: Term, len: usize) -> impl ExactSizeIterator<Item = Self> {
        repeat_n(encode(Some(value)), len).map(Self::from_content)
    }

    /// Loads the word without taking a reference to what it may point to.
    #[inline]
    pub(crate) fn load_raw(&self) -> Word {
        self.word.load_raw()
    }

    #[inline]
    fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    /// Calls `callback` with the stored term, or with `None` if the slot is unset.
    #[inline(always)]
    pub(crate) fn read<R>(&self, callback: impl FnOnce(Option<&Term>) -> R) -> Result<R, Sealed> {
        let before = self.load_raw();
        match self.word.load_owned(before) {
            (loaded, Compound(node)) => {
                let term = Term::from_node(node);
                self.share_if_contended(before, loaded, &term);
                // Dropping a node is inlined, unlike dropping a term.
                Ok(return_after_drop(callback(Some(&term)), term.into_node()))
            }
            (loaded, content) => self.read_slow(before, loaded, content, callback),
        }
    }

    /// Returns the stored term itself, or `None` if the slot is unset.
    #[inline(always)]
    pub(crate) fn get(&self) -> Result<Option<Term>, Sealed> {
        let before = self.load_raw();
        match self.word.load_owned(before) {
            (loaded, Compound(node)) => {
                let term = Term::from_node(node);
                self.share_if_contended(before, loaded, &term);
                Ok(Some(term))
            }
            (loaded, content) => self.read_slow(before, loaded, content, |term| term.cloned()),
        }
    }

    /// Moves `term` to the arc-swap if that pays. `before` and `loaded` are the word before and
    /// after this thread took its reference.
    #[inline(always)]
    fn share_if_contended(&self, before: Word, loaded: Word, term: &Term) {
        let (count_before, count_after) = (before.local_ref_count(), loaded.local_ref_count());
        if tuning::should_share_term(self.address(), count_before, count_after) {
            self.rcu.share(&self.word, loaded, term.clone());
        }
    }

    /// Finishes a read that found no compound term's node in the word.
    #[inline(never)]
    fn read_slow<R>(
        &self,
        before: Word,
        loaded: Word,
        content: Content,
        callback: impl FnOnce(Option<&Term>) -> R,
    ) -> Result<R, Sealed> {
        if loaded.is_shared() {
            if let Some(copy) = thread_cache::find_copy(self.address(), loaded) {
                return Ok(callback(Some(&copy)));
            }
            let rcu_guard = self.rcu.load();
            if let Some(term) = rcu_guard.get(loaded) {
                thread_cache::insert_copy(self.address(), loaded, term);
                return Ok(return_after_drop(callback(Some(term)), rcu_guard));
            }
        }
        let snapshot = self.resolve_content(loaded, content, Access::Read)?;
        if let Some(term) = &snapshot.boxed {
            self.share_if_contended(before, snapshot.word, term);
        }
        Ok(return_after_drop(callback(snapshot.term()), snapshot))
    }

    /// Returns the value with its word, for a reader that will compare the word later.
    pub(crate) fn load(&self) -> Result<SlotSnapshot, Sealed> {
        let (word, content) = self.word.load_owned(self.load_raw());
        self.resolve_content(word, content, Access::Read)
    }

    /// Returns the term that `content`, which was loaded as `word`, represents. It loads again only
    /// if the word has changed.
    #[inline(never)]
    fn resolve_content(
        &self,
        mut word: Word,
        mut content: Content,
        access: Access,
    ) -> Result<SlotSnapshot, Sealed> {
        loop {
            match content {
                Immediate(Word::SEALED) => return Err(Sealed),
                Immediate(serial) if serial.is_shared() => {
                    if let Some(term) = self.rcu.load().get(serial) {
                        return Ok(SlotSnapshot::new(word, Some(term.clone())));
                    }
                }
                Immediate(immediate) => return Ok(SlotSnapshot::new(word, immediate.value())),
                Compound(node) => return Ok(SlotSnapshot::new(word, Some(Term::from_node(node)))),
                Boxed(term) => return Ok(SlotSnapshot { word, term: None, boxed: Some(term) }),
                Inflated(counter) => {
                    let index = self.get_cell_index();
                    let sum = if access == Access::Read { counter.sum(index) } else { None };
                    let value = sum.unwrap_or_else(|| {
                        let value = counter.close(index);
                        self.replace_with_resolved(word, Some(value.into()));
                        value
                    });
                    if access == Access::Read {
                        return Ok(SlotSnapshot::new(Word::NEVER, Some(value.into())));
                    }
                }
                Proposed(descriptor) => {
                    self.replace_with_resolved(word, descriptor.decide().cloned());
                }
            }
            (word, content) = self.word.load_owned(self.load_raw());
        }
    }

    /// Replaces `expected`, a closed counter or a decided descriptor, with its `value`. If the
    /// compare-and-swap fails, another thread has already replaced it.
    #[cold]
    fn replace_with_resolved(&self, expected: Word, value: Option<Term>) {
        _ = self.word.compare_exchange(expected, OwnedWord::new(encode(value)));
    }
}

/// Writes.
impl Slot {
    /// Writes `value` without reading the old one.
    ///
    /// A counter need not be closed for that: an addition that still reaches its stripe loaded the
    /// word earlier, and so is linearized before this write. Nor need a descriptor be decided. If it
    /// still succeeds, the whole-row write is linearized before this one, and otherwise a helper
    /// proposes again.
    #[inline(always)]
    pub(crate) fn store(&self, _guard: &DeferDropGuard, value: Term) -> Result<(), Sealed> {
        let old = self.word.swap_unless(Word::SEALED, encode(Some(value))).ok_or(Sealed)?;
        self.rcu.clear_if_replaced(old.raw());
        Ok(())
    }

    /// Writes `value` if the slot is unset. Returns `true` if it was.
    #[inline]
    pub(super) fn store_if_unset(&self, value: &Term) -> bool {
        self.word.compare_exchange(Word::UNSET, OwnedWord::new(encode_borrowed(value))).is_ok()
    }

    /// Atomically applies the [`Update`] that `decide` returns for the current value, which is
    /// `None` if the slot is unset. `decide` runs again if another write came in between.
    #[inline]
    pub(crate) fn update<R>(
        &self,
        guard: &DeferDropGuard,
        decide: impl FnMut(Option<&Term>) -> Update<R>,
    ) -> Result<R, Sealed> {
        self.update_with(guard, || Ok(()), decide)
    }

    /// Like [`update`](Self::update), and calls `before_attempt` before each load. Nothing that an
    /// earlier attempt owned is alive by then.
    #[inline(always)]
    pub(crate) fn update_with<R>(
        &self,
        _guard: &DeferDropGuard,
        before_attempt: impl Fn() -> Result<(), Sealed>,
        mut decide: impl FnMut(Option<&Term>) -> Update<R>,
    ) -> Result<R, Sealed> {
        let mut backoff = Backoff::new();
        loop {
            before_attempt()?;
            let mut current = self.load_for_update()?;
            let (new, result) = match decide(current.term()) {
                Update::Keep(result) => return Ok(result),
                Update::Store(new, result) => (encode(new), result),
                Update::Seal(result) => (Immediate(Word::SEALED), result),
                Update::Propose(descriptor, result) => (Proposed(descriptor), result),
            };
            if let Ok(old) = self.word.compare_exchange(current.word, OwnedWord::new(new)) {
                self.rcu.clear_if_replaced(old.raw());
                if let Some(owner) = current.term.as_mut().and_then(Term::node_mut) {
                    old.drop_with_owner(owner);
                }
                return Ok(result);
            }
            backoff.pause();
        }
    }

    /// Returns the value with the word to compare. A counter or a descriptor is resolved first.
    #[inline(always)]
    fn load_for_update(&self) -> Result<SlotSnapshot, Sealed> {
        let (word, content) = self.word.load_owned(self.load_raw());
        match content {
            Compound(node) => Ok(SlotSnapshot::new(word, Some(Term::from_node(node)))),
            Immediate(_) if word.is_constant() => Ok(SlotSnapshot::new(word, word.value())),
            content => self.resolve_content(word, content, Access::Update),
        }
    }
}
