//! A reference-counted pointer, and an atomic word that can hold one. This is the crate's only
//! `unsafe` code, and no use of its interface can break it. It trusts only the atomics of `crate::sync`.
//!
//! The word has a *split reference count*, as in folly's `AtomicSharedPtr` and in section 7.2.4 of
//! Williams's *C++ Concurrency in Action*. Storing a pointer *reserves* [`RESERVED_REF_COUNT`]
//! references in the allocation's count. A reader takes one of them by incrementing the *local count*
//! in the word, so it never accesses a count that might have been freed. The thread that replaces the
//! word releases the rest.
//!
//! ```text
//!   63         48 47                             3   2   1  0
//!  ┌─────────────┬────────────────────────────────┬───┬──────┐
//!  │ local count │            address             │ 1 │ kind │   a pointer
//!  ├─────────────┴────────────────────────────────┼───┼──────┤
//!  │                   anything                   │ 0 │      │   an immediate value
//!  └──────────────────────────────────────────────┴───┴──────┘
//! ```
//!
//! # Invariants
//!
//! 1. **The count** is the number of [`RefCounted`] owners plus, for each word that holds the pointer
//!    ([`OwnedWord`], [`AtomicWord`] or [`ReplacedWord`]), `RESERVED_REF_COUNT` minus its local count.
//!    During a call it may be higher, but never lower.
//! 2. **The local count** stays below `RESERVED_REF_COUNT`, so a word keeps its pointer alive.
//! 3. **The kind** of a pointer in a word of type `V` is the one that `V::into_word` gave it.
//!
//! # Progress
//!
//! A reader that brings the local count to half the reservation or more *refills* it: it adds that
//! half to the count, and subtracts it from the local count. Readers have to wait only while
//! `RESERVED_REF_COUNT / 2` threads are all stopped between such a load of one word and its refill.
//! Writers never wait.
#![allow(unsafe_code)]

use std::io::{self, Write};
use std::marker::PhantomData;
use std::mem::{self, ManuallyDrop};
use std::ops::Deref;
use std::ptr::{self, NonNull};
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, SeqCst};

use crate::limits::RESERVED_REF_COUNT;
use crate::sync::{self, AtomicU64, Count};
use crate::tuning::{self, Backoff, Event};

const KIND: u64 = 0b011;
const IS_POINTER: u64 = 0b100;
const ONE_LOCAL_REF: u64 = 1 << 48;
/// A reservation of 256 or less leaves the top byte to the address.
const LOCAL_REF_MASK: u64 = (RESERVED_REF_COUNT - 1) * ONE_LOCAL_REF;
const REFILL: u64 = RESERVED_REF_COUNT / 2;
const _: () = assert!(
    RESERVED_REF_COUNT.is_power_of_two() && RESERVED_REF_COUNT >= 2 && usize::BITS <= u64::BITS
);

/// The count comes first whatever `T` is, and the alignment frees the low bits of the address.
#[repr(C, align(8))]
struct RefCountedInner<T> {
    count: Count,
    value: T,
}

/// Adds `ref_count` references, for a caller that owns one.
#[inline]
fn acquire(count: &Count, ref_count: u64) {
    // Relaxed: the caller's reference keeps the allocation alive, and passing a new one to another thread
    // orders this before that thread's use of it.
    if count.fetch_add(ref_count, Relaxed) > u64::MAX / 2 {
        // Only leaked owners can cause this, as with `Arc`.
        std::process::abort();
    }
}

/// Returns `true` if the caller's `owned` references are the only ones. No other thread can then
/// create one.
#[inline]
fn owns_all_refs(count: &Count, owned: u64) -> bool {
    // Acquire: the earlier owners' uses come before whatever the caller now does to the value.
    count.load(Acquire) == owned
}

/// Releases the caller's `owned` references. Returns `true` if they were the last, in which case the
/// caller has exclusive access.
///
/// # Safety
///
/// The caller owns `owned` references to the allocation at `count`.
#[inline]
unsafe fn release(count: *const Count, owned: u64) -> bool {
    // SAFETY: by invariant 1 the allocation lives until the subtraction, which is the last use of it here.
    let count = unsafe { &*count };
    // Release: this owner's uses come before the drop. Acquire: as in `owns_all_refs`.
    owns_all_refs(count, owned) || count.fetch_sub(owned, AcqRel) == owned
}

/// An `Arc` that has no weak count, and can be stored in an [`AtomicWord`].
pub(crate) struct RefCounted<T>(NonNull<RefCountedInner<T>>, PhantomData<T>);

// SAFETY: as for `Arc`, any thread that has one may borrow the value or drop it.
unsafe impl<T: Send + Sync> Send for RefCounted<T> {}
// SAFETY: the same, since a borrowed one can be cloned.
unsafe impl<T: Send + Sync> Sync for RefCounted<T> {}

impl<T> RefCounted<T> {
    #[inline]
    pub(crate) fn new(value: T) -> Self {
        Self(
            Box::leak(Box::new(RefCountedInner { count: Count::new(1), value })).into(),
            PhantomData,
        )
    }

    #[inline]
    fn inner(&self) -> &RefCountedInner<T> {
        // SAFETY: by invariant 1 the allocation lives as long as this owner.
        unsafe { self.0.as_ref() }
    }

    /// Returns the address, which differs from that of every other live allocation.
    #[inline]
    pub(crate) fn address(this: &Self) -> usize {
        this.0.addr().get()
    }

    #[inline]
    pub(crate) fn ptr_eq(this: &Self, other: &Self) -> bool {
        this.0 == other.0
    }

    #[inline]
    pub(crate) fn is_unique(this: &Self) -> bool {
        owns_all_refs(&this.inner().count, 1)
    }

    /// Returns the value if `this` is its only owner.
    #[inline]
    pub(crate) fn try_unwrap(this: Self) -> Result<T, Self> {
        if !Self::is_unique(&this) {
            return Err(this);
        }
        // SAFETY: the allocation came from a box, and by invariant 1 nothing else points to it.
        Ok(unsafe { Box::from_raw(ManuallyDrop::new(this).0.as_ptr()) }.value)
    }

    /// Returns the value if `this` was its last owner. If all owners call this, exactly one gets it.
    #[inline]
    pub(crate) fn into_inner(this: Self) -> Option<T> {
        let inner = ManuallyDrop::new(this).0.as_ptr();
        // SAFETY: `this` was one reference, and is not dropped. The allocation came from a box, and by
        // invariant 1 nothing else points to it after the last release.
        unsafe { release(inner.cast(), 1).then(|| Box::from_raw(inner).value) }
    }

    #[inline]
    fn into_word(self, kind: u64) -> Word {
        let address = self.0.as_ptr().expose_provenance() as u64;
        if !fits_in_word(address) {
            abort_on_wide_address();
        }
        mem::forget(self);
        Word(address | IS_POINTER | kind)
    }

    /// # Safety
    ///
    /// `word` points to an allocation of this type, and the caller transfers one reference to it.
    #[inline]
    unsafe fn from_word(word: Word) -> Self {
        // SAFETY: an allocation's address is not null.
        Self(unsafe { NonNull::new_unchecked(word.count_address().cast_mut().cast()) }, PhantomData)
    }
}

#[inline]
pub(crate) const fn fits_in_word(address: u64) -> bool {
    address & LOCAL_REF_MASK == 0
}

/// Aborts, as an allocation failure does. A panic could leave a protocol incomplete.
#[cold]
fn abort_on_wide_address() -> ! {
    _ = io::stderr()
        .write_all(b"nonlogical: the allocator returned an address of more than 48 bits\n");
    std::process::abort()
}

impl<T> Clone for RefCounted<T> {
    #[inline]
    fn clone(&self) -> Self {
        acquire(&self.inner().count, 1);
        Self(self.0, PhantomData)
    }
}

impl<T> Deref for RefCounted<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.inner().value
    }
}

impl<T> Drop for RefCounted<T> {
    #[inline]
    fn drop(&mut self) {
        #[inline(never)]
        fn free<T>(_: Box<RefCountedInner<T>>) {}
        // SAFETY: as in `into_inner`.
        unsafe { release(self.0.as_ptr().cast(), 1).then(|| free(Box::from_raw(self.0.as_ptr()))) };
    }
}

/// The bits of a word. They own nothing, so a pointer in them may only be compared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Word(pub(crate) u64);

impl Word {
    #[inline]
    pub(crate) fn is_pointer(self) -> bool {
        self.0 & IS_POINTER != 0
    }

    /// Returns `true` if the word is a pointer of that `kind`, the number of its [`Tagged`] variant.
    #[inline]
    pub(crate) fn is_pointer_of_kind(self, kind: u64) -> bool {
        self.0 & (IS_POINTER | KIND) == IS_POINTER | kind
    }

    /// Returns a pointer's local count. It is meaningless for an immediate value.
    #[inline]
    pub(crate) fn local_ref_count(self) -> u64 {
        (self.0 & LOCAL_REF_MASK) / ONE_LOCAL_REF
    }

    /// Clears a pointer's local count. An immediate value may change, but stays immediate.
    #[inline]
    pub(crate) fn without_ref_count(self) -> Self {
        Self(self.0 & !LOCAL_REF_MASK)
    }

    /// Returns `true` for the same immediate value, or the same address and kind. A freed address can
    /// be reused, so they are the same pointer only if the caller has owned it since the earlier load.
    #[inline]
    pub(crate) fn eq_ignoring_ref_count(self, other: Self) -> bool {
        self == other || self.is_pointer() && self.without_ref_count() == other.without_ref_count()
    }

    #[inline]
    fn count_address(self) -> *const Count {
        ptr::with_exposed_provenance((self.0 & !(LOCAL_REF_MASK | IS_POINTER | KIND)) as usize)
    }
}

/// What a word can hold: an immediate value, or a pointer of one of four kinds.
pub(crate) enum Tagged<A, B = A, C = A, D = A> {
    /// Storing one that [is a pointer](Word::is_pointer) panics.
    Immediate(Word),
    Pointer0(RefCounted<A>),
    Pointer1(RefCounted<B>),
    Pointer2(RefCounted<C>),
    Pointer3(RefCounted<D>),
}

impl<A, B, C, D> Clone for Tagged<A, B, C, D> {
    #[inline]
    fn clone(&self) -> Self {
        match self {
            Self::Immediate(word) => Self::Immediate(*word),
            Self::Pointer0(pointer) => Self::Pointer0(pointer.clone()),
            Self::Pointer1(pointer) => Self::Pointer1(pointer.clone()),
            Self::Pointer2(pointer) => Self::Pointer2(pointer.clone()),
            Self::Pointer3(pointer) => Self::Pointer3(pointer.clone()),
        }
    }
}

/// Lets the types below name any [`Tagged`] with one parameter.
///
/// # Safety
///
/// A pointer from `into_word` has a local count of 0 and is one reference, which `from_word` takes back.
pub(crate) unsafe trait Packed {
    fn into_word(self) -> Word;

    /// # Safety
    ///
    /// `word` came from `into_word`, except for its local count. For a pointer the caller transfers
    /// one reference.
    unsafe fn from_word(word: Word) -> Self;
}

// SAFETY: the two functions agree on the kinds, and no immediate value has a pointer's tag.
unsafe impl<A, B, C, D> Packed for Tagged<A, B, C, D> {
    #[inline(always)]
    fn into_word(self) -> Word {
        match self {
            Self::Immediate(word) => {
                assert!(!word.is_pointer(), "an immediate value has a pointer's tag");
                word
            }
            Self::Pointer0(pointer) => pointer.into_word(0),
            Self::Pointer1(pointer) => pointer.into_word(1),
            Self::Pointer2(pointer) => pointer.into_word(2),
            Self::Pointer3(pointer) => pointer.into_word(3),
        }
    }

    #[inline]
    unsafe fn from_word(word: Word) -> Self {
        // SAFETY: by invariant 3 the kind determines the allocation's type. The reference is the caller's.
        unsafe {
            match word.0 & KIND {
                _ if !word.is_pointer() => Self::Immediate(word),
                0 => Self::Pointer0(RefCounted::from_word(word)),
                1 => Self::Pointer1(RefCounted::from_word(word)),
                2 => Self::Pointer2(RefCounted::from_word(word)),
                _ => Self::Pointer3(RefCounted::from_word(word)),
            }
        }
    }
}

/// A word that is ready to be stored in an [`AtomicWord`]. A pointer owns a full reservation.
pub(crate) struct OwnedWord<V: Packed>(Word, PhantomData<V>);

impl<V: Packed> OwnedWord<V> {
    #[inline(always)]
    pub(crate) fn new(value: V) -> Self {
        let word = value.into_word();
        if word.is_pointer() {
            // SAFETY: `value`'s reference keeps the allocation alive.
            let count = unsafe { &*word.count_address() };
            // Relaxed: no other thread has the allocation, and storing the word publishes the count.
            if owns_all_refs(count, 1) {
                count.store(RESERVED_REF_COUNT, Relaxed)
            } else {
                acquire(count, RESERVED_REF_COUNT - 1)
            }
        }
        Self(word, PhantomData)
    }

    #[inline]
    pub(crate) fn raw(&self) -> Word {
        self.0
    }

    /// Returns the value, which keeps one reference, and releases the rest.
    #[inline]
    pub(crate) fn into_value(self) -> V {
        let word = ManuallyDrop::new(self).0;
        // SAFETY: this owned a reservation, of which it keeps one reference. Relaxed: the subtraction
        // is not the last, and the release of that reference will order all that came before.
        unsafe {
            if word.is_pointer() {
                (*word.count_address()).fetch_sub(RESERVED_REF_COUNT - 1, Relaxed);
            }
            V::from_word(word)
        }
    }
}

impl<V: Packed> Drop for OwnedWord<V> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: this owns the reservation minus the local count, which by invariant 2 is not zero.
        // After the last release this thread has exclusive access, and drops it as the only owner.
        unsafe {
            if self.0.is_pointer()
                && release(self.0.count_address(), RESERVED_REF_COUNT - self.0.local_ref_count())
            {
                (*self.0.count_address()).store(1, Relaxed);
                drop(V::from_word(self.0));
            }
        }
    }
}

/// A word that was replaced, with the rest of its reservation. It cannot be stored again, since no
/// reader might be left to refill it.
pub(crate) struct ReplacedWord<V: Packed>(OwnedWord<V>);

impl<V: Packed> ReplacedWord<V> {
    #[inline]
    pub(crate) fn raw(&self) -> Word {
        self.0.0
    }

    /// Drops the word. If `owner` is the only other reference, that takes no atomic instruction.
    #[inline]
    pub(crate) fn drop_with_owner<T>(self, owner: &mut RefCounted<T>) {
        let count = &owner.inner().count;
        let is_same = self.raw().is_pointer() && ptr::eq(self.raw().count_address(), count);
        if is_same && owns_all_refs(count, RESERVED_REF_COUNT - self.raw().local_ref_count() + 1) {
            // Relaxed: no other thread has the allocation, since `owner` is borrowed exclusively.
            count.store(1, Relaxed);
            mem::forget(self);
        }
    }
}

/// An atomic [`OwnedWord`].
///
/// Every access is `SeqCst`, so that operations on different objects fall in one order. That includes
/// the release and acquire by which a value and its reservation reach the thread that loads them.
pub(crate) struct AtomicWord<V: Packed>(AtomicU64, Invariant<V>);

/// Owns a `V`, and like a `Cell` is invariant in it.
type Invariant<V> = PhantomData<(V, fn(V))>;

impl<V: Packed> AtomicWord<V> {
    #[inline]
    pub(crate) fn new(value: V) -> Self {
        Self(AtomicU64::new(ManuallyDrop::new(OwnedWord::new(value)).0.0), PhantomData)
    }

    #[inline]
    pub(crate) fn load_raw(&self) -> Word {
        Word(self.0.load(SeqCst))
    }

    #[inline]
    fn compare_exchange_raw(&self, expected: Word, new: Word) -> Result<u64, Word> {
        self.0.compare_exchange(expected.0, new.0, SeqCst, SeqCst).map_err(Word)
    }

    /// Returns the word with its local count incremented, and an owned reference to its value. `current`
    /// is a word that was just loaded. If it is an immediate value, it is returned as it is.
    #[inline]
    pub(crate) fn load_owned(&self, mut current: Word) -> (Word, V) {
        while current.is_pointer() {
            if current.local_ref_count() == RESERVED_REF_COUNT - 1 {
                sync::yield_now();
                current = self.load_raw();
            } else if let Err(actual) =
                self.compare_exchange_raw(current, Word(current.0 + ONE_LOCAL_REF))
            {
                current = actual;
            } else {
                current.0 += ONE_LOCAL_REF;
                if current.local_ref_count() >= REFILL {
                    // SAFETY: the increment took a reference, which is not released before the return.
                    unsafe { self.refill(current) };
                }
                break;
            }
        }
        // SAFETY: a pointer was in this word when the local count rose, which moved one reserved
        // reference to this thread. That holds even if the address had been freed and reused before.
        (current, unsafe { V::from_word(current) })
    }

    /// Adds half a reservation to the count, and then subtracts it from the local count. That is also
    /// correct if the pointer has been replaced and stored again meanwhile.
    ///
    /// # Safety
    ///
    /// The caller owns a reference to `loaded`.
    #[cold]
    unsafe fn refill(&self, loaded: Word) {
        tuning::record_event(Event::Refilled);
        // SAFETY: the caller's reference keeps the allocation alive, and so its address from being reused.
        let count = unsafe { &*loaded.count_address() };
        acquire(count, REFILL);
        let mut current = loaded;
        while current.eq_ignoring_ref_count(loaded) && current.local_ref_count() >= REFILL {
            match self.compare_exchange_raw(current, Word(current.0 - REFILL * ONE_LOCAL_REF)) {
                Ok(_) => return,
                Err(actual) => current = actual,
            }
        }
        // Relaxed: the caller's reference remains, and its release will order all that came before.
        count.fetch_sub(REFILL, Relaxed);
    }

    /// Stores `new` if the word [equals](Word::eq_ignoring_ref_count) `expected`, and returns the old
    /// word. Otherwise it returns `new` as the error.
    #[inline]
    pub(crate) fn compare_exchange(
        &self,
        mut expected: Word,
        new: OwnedWord<V>,
    ) -> Result<ReplacedWord<V>, OwnedWord<V>> {
        while let Err(actual) = self.compare_exchange_raw(expected, new.0) {
            if !actual.eq_ignoring_ref_count(expected) {
                return Err(new);
            }
            expected = actual;
        }
        mem::forget(new);
        Ok(ReplacedWord(OwnedWord(expected, PhantomData)))
    }

    /// Stores `new` and returns the old word, or returns `None` if the word is `sentinel`.
    #[inline(always)]
    pub(crate) fn swap_unless(&self, sentinel: Word, new: V) -> Option<ReplacedWord<V>> {
        let (mut new, mut backoff) = (OwnedWord::new(new), Backoff::new());
        loop {
            let current = Some(self.load_raw()).filter(|&current| current != sentinel)?;
            match self.compare_exchange(current, new) {
                Ok(old) => return Some(old),
                Err(rejected) => new = rejected,
            }
            backoff.pause();
        }
    }
}

impl<V: Packed> Drop for AtomicWord<V> {
    #[inline]
    fn drop(&mut self) {
        drop(OwnedWord::<V>(Word(*self.0.get_mut()), PhantomData));
    }
}
