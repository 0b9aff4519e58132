//! Heuristics that affect only speed; see [`crate::limits`] for the rest. The loom models and the
//! schedule tests replace this module with small sizes and decisions of their own.

mod backoff;
mod event;
mod limits;
mod sampling;

pub(crate) use backoff::Backoff;
pub(crate) use event::Event;
pub(crate) use limits::*;
pub(crate) use sampling::{
    BlockSampler, current_thread_id, hash_address, hash_counter, is_sample_due,
    should_share_generation, should_share_term, should_stripe_slot,
};

#[inline]
pub(crate) fn record_event(_: Event) {}
