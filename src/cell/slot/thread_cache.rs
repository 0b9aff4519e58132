//! A thread's private copies of terms that several threads keep reading.
//!
//! Cloning a term writes its reference count, on which readers would contend. A copy has its own.
//! It is cached under the serial number in the slot's word, and used only after loading that number.
//! No number is used twice, so a copy is never stale. Only terms of a few KiB without a host's
//! object are copied, so it does not matter when a copy is freed.

use std::cell::RefCell;
use std::rc::Rc;

use crate::ref_counted::Word;
use crate::sync::per_thread;
use crate::term::Term;
use crate::tuning::{self, COPIES, Event};

/// A serial number and its copy. The copy is made at the second read, so that a term that is read
/// once costs nothing.
type CacheEntry = (Word, Option<Rc<Term>>);

per_thread! {
    /// Indexed by the slot's address, so that a slot's next copy evicts its last.
    static CACHE: RefCell<Vec<CacheEntry>> = RefCell::new(Vec::new());
}

#[inline]
pub(super) fn find_copy(slot_address: usize, serial: Word) -> Option<Rc<Term>> {
    let find = |cache: &RefCell<Vec<CacheEntry>>| match cache.borrow().get(get_index(slot_address))
    {
        Some((cached_serial, copy)) if *cached_serial == serial => copy.clone(),
        _ => None,
    };
    CACHE.try_with(find).ok()?.inspect(|_| tuning::record_event(Event::CopyRead))
}

/// Records a read of `term` that found no copy. A thread that is exiting caches nothing.
#[inline(never)]
pub(super) fn insert_copy(slot_address: usize, serial: Word, term: &Term) {
    if term.is_small_without_handles() {
        _ = CACHE.try_with(|cache| {
            let mut cache = cache.borrow_mut();
            cache.resize(COPIES, (Word::NEVER, None));
            let entry = &mut cache[get_index(slot_address)];
            *entry = (serial, (entry.0 == serial).then(|| Rc::new(term.shallow_copy())));
        });
    }
}

#[inline]
fn get_index(slot_address: usize) -> usize {
    tuning::hash_address(slot_address) % COPIES
}
