//! Wing and Gong's search for a sequential order that explains a history, with memoisation.

use foldhash::HashSet;

use super::MAX_THREADS;
use crate::history::{Event, History};
use crate::models::Model;

/// A history is linearizable exactly if that of each independent part is.
pub fn is_linearizable<M: Model>(history: &History<M>) -> bool {
    let mut events: Vec<_> = history.events().collect();
    events.sort_by_key(|(_, event)| M::part(&event.op));
    events.chunk_by(|(_, one), (_, other)| M::part(&one.op) == M::part(&other.op)).all(|part| {
        let threads = part.chunk_by(|one, other| one.0 == other.0).collect();
        let mut search = Search { threads, visited_states: HashSet::default() };
        search.can_finish(LinearizedCounts::default(), history.initial.clone())
    })
}

/// An event count for each worker, and for the thread that makes the final reads.
type LinearizedCounts = [usize; MAX_THREADS + 1];

type ThreadEvents<'a, Op> = &'a [(usize, &'a Event<Op>)];

struct Search<'a, M: Model> {
    threads: Vec<ThreadEvents<'a, M::Op>>,
    visited_states: HashSet<(LinearizedCounts, M)>,
}

impl<M: Model> Search<'_, M> {
    /// `linearized` counts each thread's events that are in the order so far, and led to `model`.
    fn can_finish(&mut self, linearized: LinearizedCounts, model: M) -> bool {
        let next_events: [_; MAX_THREADS + 1] = std::array::from_fn(|thread| {
            Some(self.threads.get(thread)?.get(linearized[thread])?.1)
        });
        let Some(first_return) = next_events.iter().flatten().map(|event| event.returned).min()
        else {
            return true;
        };
        let state = (linearized, model);
        if self.visited_states.contains(&state) {
            return false;
        }
        for (thread, event) in next_events.into_iter().enumerate() {
            let Some(event) = event.filter(|event| event.called < first_return) else { continue };
            let (mut linearized, mut model) = state.clone();
            linearized[thread] += 1;
            if model.apply(&event.op) == event.reply && self.can_finish(linearized, model) {
                return true;
            }
        }
        self.visited_states.insert(state);
        false
    }
}
