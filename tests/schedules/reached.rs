//! Records which paths the threads took, so that a test can assert its coverage.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::AddAssign;

pub(crate) use crate::test_limits::Event;

pub type EventSet = BTreeSet<Event>;

/// For one trial, whether each event happened. For many, in how many it did.
#[derive(Debug, Default)]
pub struct Reached(BTreeMap<Event, u64>);

thread_local!(static RECORDED_EVENTS: RefCell<EventSet> = const { RefCell::new(EventSet::new()) });

pub fn record_event(event: Event) {
    _ = RECORDED_EVENTS.try_with(|recorded_events| recorded_events.borrow_mut().insert(event));
}

/// Returns the events on this thread since the last call.
pub fn take_events() -> EventSet {
    RECORDED_EVENTS.take()
}

impl Reached {
    pub fn of_trial(recorded_events: EventSet) -> Self {
        Self(recorded_events.into_iter().map(|event| (event, 1)).collect())
    }

    pub fn count(&self, event: Event) -> u64 {
        self.0.get(&event).copied().unwrap_or(0)
    }
}

impl AddAssign for Reached {
    fn add_assign(&mut self, other: Self) {
        other.0.into_iter().for_each(|(event, more)| *self.0.entry(event).or_default() += more);
    }
}
