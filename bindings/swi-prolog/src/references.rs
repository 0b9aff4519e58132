//! Decides whether `getval/2` or `setval/2` names a reference.
//!
//! References live on Prolog's trail. The core has only each one's name, and as its value the name
//! of the global variable that holds it.

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicU64, Ordering};

use foldhash::fast::FixedState;
use nonlogical::{Atom, Engine, Outcome, Result, Term};

/// A Bloom filter of the references' names, which saves other names a second look-up.
static NAME_FILTER: AtomicU64 = AtomicU64::new(0);

#[inline(always)]
fn get_filter_bit(name: &Atom) -> u64 {
    1 << (FixedState::default().hash_one(name) % 64)
}

/// `register_reference_name(+Name)` must be called before the reference is declared.
pub fn register_name(_: &mut Engine, args: &[Term]) -> Result<Outcome> {
    NAME_FILTER.fetch_or(args[0].as_atom().map_or(0, get_filter_bit), Ordering::SeqCst);
    Ok(Outcome::Succeed)
}

/// Returns `true` if `name` is a reference that no variable hides.
#[inline(always)]
pub fn is_reference(engine: &mut Engine, name: &Term) -> bool {
    let is_in_filter =
        |name: &&Atom| NAME_FILTER.load(Ordering::SeqCst) & get_filter_bit(name) != 0;
    name.as_atom().filter(is_in_filter).is_some_and(|name| is_reference_slow(engine, name))
}

#[inline(never)]
fn is_reference_slow(engine: &mut Engine, name: &Atom) -> bool {
    engine.with_variable(name, |_| ()).is_none() && engine.getref(name).is_ok()
}
