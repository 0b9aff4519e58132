//! A bounded work queue. Half of the threads send messages and the others receive them. A single
//! thread alternates between the two.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Condvar, Mutex, MutexGuard};

use nonlogical::{Record, Term};

use super::{Job, sum_counts};
use crate::partition::Partition;
use crate::pool::{get_thread_count, run_on_each_thread};
use crate::report::catalog::Group;
use crate::row::Row;

const MESSAGE_COUNT: usize = 48_000;
const CAPACITY: usize = 1024;
/// How many messages a single thread sends before it receives them. It divides `MESSAGE_COUNT`.
const BATCH_SIZE: usize = 1000;

pub fn create_rows() -> Vec<Row> {
    let expected = sum_counts((0..MESSAGE_COUNT as i64).map(get_checksums));
    let job = Job { operation_count: MESSAGE_COUNT, expected };
    let create_row = |name| {
        let description = "48,000 empty jobs through a record of at most 1,024";
        Row::new(Group::Structures, name, description, job.create_workload(pass_messages::<Record>))
            .into_job("jobs")
    };
    vec![
        create_row("work queue")
            .with_baseline("`Mutex<VecDeque>`", job.create_workload(pass_messages::<LockedQueue>))
            .with_headline(true),
        create_row("work queue, channel")
            .with_baseline("`sync_channel`", job.create_workload(pass_messages::<Channel>)),
    ]
}

/// Returns what a message adds to the job's answer: its number, and the square of that.
fn get_checksums(number: i64) -> [i64; 2] {
    [number, number * number]
}

trait Queue: Default + Sync {
    fn send_message(&self, message: Term);

    fn receive_message(&self) -> Term;
}

impl Queue for Record {
    fn send_message(&self, message: Term) {
        self.send(message, CAPACITY).unwrap();
    }

    fn receive_message(&self) -> Term {
        self.recv()
    }
}

#[derive(Default)]
struct LockedQueue {
    state: Mutex<QueueState>,
    changed: Condvar,
}

#[derive(Default)]
struct QueueState {
    messages: VecDeque<Term>,
    /// Avoids a notification without waiters, which is still a system call.
    has_waiters: bool,
}

impl LockedQueue {
    /// Locks the queue once its length satisfies `is_ready`. The waiters check the length again
    /// after the caller drops the guard.
    fn wait_until(&self, is_ready: impl Fn(usize) -> bool) -> MutexGuard<'_, QueueState> {
        let mut state = self.state.lock().unwrap();
        while !is_ready(state.messages.len()) {
            state.has_waiters = true;
            state = self.changed.wait(state).unwrap();
        }
        if std::mem::take(&mut state.has_waiters) {
            self.changed.notify_all();
        }
        state
    }
}

impl Queue for LockedQueue {
    fn send_message(&self, message: Term) {
        self.wait_until(|len| len < CAPACITY).messages.push_back(message);
    }

    fn receive_message(&self) -> Term {
        self.wait_until(|len| len > 0).messages.pop_front().unwrap()
    }
}

/// A channel whose receiving threads share the one receiver under a lock.
struct Channel(SyncSender<Term>, Mutex<Receiver<Term>>);

impl Default for Channel {
    fn default() -> Self {
        let (sender, receiver) = sync_channel(CAPACITY);
        Self(sender, Mutex::new(receiver))
    }
}

impl Queue for Channel {
    fn send_message(&self, message: Term) {
        self.0.send(message).unwrap();
    }

    fn receive_message(&self) -> Term {
        self.1.lock().unwrap().recv().unwrap()
    }
}

fn pass_messages<Q: Queue>() -> [i64; 2] {
    let queue = Q::default();
    let send_all = |numbers: Range<usize>| {
        numbers.for_each(|number| queue.send_message(Term::compound("job", [number, 0])));
    };
    let receive_all = |count: usize| {
        let receive_number =
            |_| queue.receive_message().functor().unwrap().1[0].as_integer().unwrap();
        sum_counts((0..count).map(receive_number).map(get_checksums))
    };
    let sender_count = get_thread_count() / 2;
    if sender_count == 0 {
        return sum_counts((0..MESSAGE_COUNT).step_by(BATCH_SIZE).map(|first| {
            send_all(first..first + BATCH_SIZE);
            receive_all(BATCH_SIZE)
        }));
    }
    sum_counts(run_on_each_thread(|Partition { index, count }| {
        if index < sender_count {
            send_all(Partition { index, count: sender_count }.get_range(MESSAGE_COUNT));
            [0, 0]
        } else {
            let receiver = Partition { index: index - sender_count, count: count - sender_count };
            receive_all(receiver.get_range(MESSAGE_COUNT).len())
        }
    }))
}
