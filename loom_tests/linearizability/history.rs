//! Each thread's calls, with their results and their times.

use std::fmt;

use crate::models::Model;
use crate::value::Reply;

pub struct Event<Op> {
    pub op: Op,
    pub reply: Reply,
    /// Ticks of one shared counter, taken before the call and after it.
    pub called: u64,
    pub returned: u64,
}

pub struct History<M: Model> {
    pub initial: M,
    /// Each thread's events, in its own order.
    pub threads: Vec<Vec<Event<M::Op>>>,
}

impl<M: Model> History<M> {
    pub fn events(&self) -> impl Iterator<Item = (usize, &Event<M::Op>)> {
        let threads = self.threads.iter().enumerate();
        threads.flat_map(|(thread, events)| events.iter().map(move |event| (thread, event)))
    }

    /// Returns `true` if an operation was called while another was in progress.
    pub fn has_overlap(&self) -> bool {
        self.events().any(|(_, event)| event.returned > event.called + 1)
    }
}

impl<M: Model> fmt::Display for History<M> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "from {:?}", self.initial)?;
        let mut events: Vec<_> = self.events().collect();
        events.sort_by_key(|(_, event)| event.called);
        events.into_iter().try_for_each(|(thread, Event { op, reply, called, returned })| {
            writeln!(out, "{called:3}..{returned:<3} thread {thread}: {op:?} -> {reply:?}")
        })
    }
}
