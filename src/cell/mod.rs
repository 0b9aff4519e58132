//! The concurrent protocols.
//!
//! A *term* is an immutable, reference-counted Prolog value. It may hold an object of the *host*, the
//! program that embeds this crate, so dropping one can run foreign code. Each cell is one atomic word
//! of [`crate::ref_counted`]. A read takes a reference to the pointer in it, and then owns the value. A
//! write replaces the word. Either is one compare-and-swap. Reading an immediate value is one load.
//!
//! ```text
//!  ┌─────────────┬─────────────┬──────┐     in a slot: a compound term's own node, a box with
//!  │ local count │   address ──┼──────┼──►    another term, a counter or an RDCSS descriptor
//!  └─────────────┴─────────────┴──────┘     elsewhere: a bag's top, a record, a row's descriptor,
//!  ┌───────────────────────────┬──────┐       a list of waiters or stripes, a store's generation
//!  │ integer, float, short atom│ tag  │
//!  │ a free variable           │      │     an immediate value: the term itself
//!  │ unset, sealed, a token    │      │     no value
//!  │ shared: a serial number ──┼──────┼──►  the arc-swap beside the word, while many threads read it
//!  └───────────────────────────┴──────┘
//! ```
//!
//! RDCSS is Harris's restricted double-compare single-swap, by which a whole row is written.
//!
//! | read in this order | is | prior art |
//! |---|---|---|
//! | `crate::ref_counted`, `word` | the word, and its immediate values | split reference counts |
//! | `rcu` | the arc-swap beside a word | read-copy-update |
//! | `slot` | a cell for one term | |
//! | `counter` | hot integers, *inflated* to a *lane* each, with a *stripe* for each thread | Java's `Striped64`; thin locks |
//! | `blocks` | a prolog array: slots that are inflated a block at a time | |
//! | `numbers` | an array of integers, bytes or floats | forwarding pointers, as in Click's hash table |
//! | `status` | whether a variable, array or row is erased, and its waiters in `crate::waiting` | |
//! | `row`, `descriptor` | a shelf: slots that are also read or written whole | seqlocks; Harris's descriptors |
//! | `bag` | a list of terms that threads push to | Treiber's stack |
//! | `record` | a sequence of terms that threads add to, search and wait on | persistent deques; Patricia trees |
//! | `table` | a store: a hash table of slots, with invariants of its own | see there |
//!
//! `crate::storage` composes each operation on a slot or element in the same way:
//!
//! ```text
//! defer_drops(|guard| {                   // a host's objects are dropped only at the end
//!     slot_ref.check_status()?;           // again after a caller's closure, just before the write
//!     slot.store(guard, value)?;          // or read, update or add
//!     slot_ref.notify_waiters();          // after a write
//! })
//! ```
//!
//! # Invariants
//!
//! 1. A cell changes only at a compare-and-swap of its word, except as invariant 3 describes.
//! 2. An address is not a version: it can be freed and reused. So a thread that compares a pointer owns
//!    it, from the load to the comparison. The same pointer may be replaced and stored again meanwhile,
//!    which is harmless, as it is for an immediate value: the value is the same. Tokens and serial
//!    numbers are never reused.
//! 3. Two kinds of pointer in a slot are not yet values. A counter's lane changes at each addition to a
//!    stripe, until it is *closed*. An RDCSS descriptor is one of two values, until it is *decided*.
//!    Any thread can close or decide, all get the same value, and an update does so before it reads.
//! 4. Every linearization point is a `SeqCst` access, so that operations on different objects fall in
//!    one order too.
//!
//! # Linearization points
//!
//! | operation | takes effect at |
//! |---|---|
//! | a write or update of a slot, element or bag | its replacement of the word |
//! | a read, or an update that keeps the value | its last load of the word |
//! | an addition to a stripe | its compare-and-swap of the sum |
//! | a sum of stripes | an instant between two passes that agree |
//! | either, on a lane that `Slot::store` has overwritten | just before that store |
//! | inflating, closing, sharing | none: the value stays the same |
//! | a whole read or write of a row | the store of its token or descriptor in the status |
//! | one on a row's slot that checked the status before that store | just before the store if it reaches the slot first, and otherwise its own access |
//!
//! # Why a stopped thread blocks no other
//!
//! | it stopped | the others |
//! |---|---|
//! | with a reference to a term | replace the term, which is freed when that thread drops it |
//! | before a refill | refill the word themselves; [`crate::ref_counted`] states the limit |
//! | filling or clearing an arc-swap | use the word, and share no other term in that slot meanwhile |
//! | registering a stripe, adding to it or closing a lane | close the lane themselves |
//! | inflating a block | add to the lanes that it has installed, and to the words of the rest |
//! | in a whole read or write of a row | finish it from its descriptor, or remove its token |
//! | in a host's take from a bag | use the terms that it detached as if it had not |
//! | between a write and its wake-up | see the value; a parked one stays parked until the next write |
//! | waking a waiter, or woken for a record's entry | find the entry at their next check; a parked one may stay parked until the next write |
//!
//! The exception is a store, where inserting and removing keys, counting and erasing take locks.
//!
//! A loop retries only after another thread's compare-and-swap succeeded, or after finishing that
//! thread's work, and a backoff is a bounded spin. Of the types in `crate::sync`, only `Mutex`,
//! `ShardedMap` and `Parker` block. In a `OnceBox`, racing threads each create a value and one
//! compare-and-swap wins. `LazyArcSwap` is arc-swap, `Arena` a lock-free append-only vector, and a `Once`
//! has a single writer. Allocating memory and waking a thread are left to the platform.

mod bag;
mod blocks;
mod counter;
mod descriptor;
mod numbers;
mod rcu;
mod record;
mod row;
mod slot;
mod status;
mod table;
mod word;

pub(crate) use bag::{BagCell, SpaceCheck};
pub(crate) use blocks::SlotBlocks;
pub use numbers::Layout;
pub(crate) use numbers::Numbers;
pub(crate) use record::{End, Entry, EntryKey, RecordCell, Sequence};
pub(crate) use row::Row;
pub(crate) use slot::{AddOutcome, Slot, SlotSnapshot, Update};
pub(crate) use status::Status;
pub(crate) use table::{Change, EntryOutcome, Table, UpsertOutcome};

pub(crate) use crate::ref_counted::Word;

/// The error for a cell that is permanently closed, and holds nothing.
#[derive(Debug)]
pub(crate) struct Sealed;
