//! Runs one script on each thread, records the history and has it checked.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;

use crate::checker::is_linearizable;
use crate::history::{Event, History};
use crate::hook::{self, Access};
use crate::locals;
use crate::models::Model;
use crate::reached::{EventSet, Reached, take_events};
use crate::start::{Built, Start};
use crate::subjects::{OpOf, Subject};
use crate::tuning::TuningConfig;
use crate::value::{LIVE_OBJECTS, LiveObjectCounter, Value};
use crate::worker_pool::{RunPermit, WorkerPool};

pub const NOT_LINEARIZABLE: &str = "the history is not linearizable";
pub const OBJECT_LEAKED: &str = "an object is alive after it was overwritten or removed";

/// Decides when one thread lets others run.
pub trait SchedulingPolicy: Send + 'static {
    /// Runs on the thread before its script.
    fn begin(&mut self) {}

    fn before(&mut self, is_compare_exchange: bool, permit: &RunPermit);
}

pub struct ThreadPlan<Op, P> {
    pub script: Vec<Op>,
    pub config: TuningConfig,
    /// Otherwise the thread ends after its script, which closes the counters that it used.
    pub keeps_thread_locals: bool,
    pub policy: P,
}

pub struct Trial<S: Subject, P> {
    pub start: Start,
    pub permit_count: usize,
    pub threads: Vec<ThreadPlan<OpOf<S>, P>>,
}

pub struct Passed<S: Subject> {
    pub subject: Arc<S>,
    pub history: History<S::Model>,
    /// By the scripts, and not by building the start or reading the end.
    pub reached: Reached,
}

impl<S: Subject, P: SchedulingPolicy> Trial<S, P> {
    /// The history ends with a read of everything, once the threads have finished.
    pub fn run(self, pool: &WorkerPool) -> Result<Passed<S>, String> {
        let live_objects = LiveObjectCounter::default();
        LIVE_OBJECTS.set(live_objects.clone());
        let Built { subject, model, locals } = self.start.build::<S>();
        let (subject, clock) = (Arc::new(subject), Arc::new(AtomicU64::new(0)));
        let jobs = self.threads.into_iter().enumerate().map(|(thread, part)| {
            let (subject, clock, live_objects) =
                (subject.clone(), clock.clone(), live_objects.clone());
            move |permit: RunPermit| {
                let idle_counter = LIVE_OBJECTS.replace(live_objects);
                let recorded = part.run_script(permit, thread, &*subject, &clock);
                LIVE_OBJECTS.set(idle_counter);
                recorded
            }
        });
        let (mut history, mut recorded_events) =
            (History { initial: model, threads: Vec::new() }, EventSet::new());
        for (events, thread_events) in pool.run(self.permit_count, jobs.collect())? {
            history.threads.push(events);
            recorded_events.extend(thread_events);
        }
        // Counted before the last reads, which might tidy up.
        LIVE_OBJECTS.take();
        let live_count = Arc::strong_count(&live_objects) - 1;
        let final_reads = record(&*subject, 0, S::final_reads(), &clock);
        let held = final_reads.iter().flat_map(|event| event.reply.values());
        let held = held.filter(|value| matches!(value, Value::Object(_))).count();
        history.threads.push(final_reads);
        drop((locals, locals::take()));
        let fail = |why| Err(format!("{why}, starting {:?}\n{history}", self.start));
        if !is_linearizable(&history) {
            return fail(NOT_LINEARIZABLE);
        } else if S::FREES_AT_ONCE && live_count > held {
            return fail(OBJECT_LEAKED);
        }
        Ok(Passed { subject, history, reached: Reached::of_trial(recorded_events) })
    }
}

impl<Op, P: SchedulingPolicy> ThreadPlan<Op, P> {
    fn run_script<S>(
        self,
        permit: RunPermit,
        thread: usize,
        subject: &S,
        clock: &AtomicU64,
    ) -> (Vec<Event<Op>>, EventSet)
    where
        S: Subject<Model: Model<Op = Op>>,
    {
        let Self { script, config, keeps_thread_locals, mut policy } = self;
        config.install();
        policy.begin();
        let schedule = move |access: Access| match access {
            Access::CompareExchange => policy.before(true, &permit),
            Access::Other => policy.before(false, &permit),
            Access::Blocked => permit.yield_round_robin(),
            Access::Park(unpark_flag) => permit.park(unpark_flag),
        };
        hook::with(schedule, || {
            take_events();
            let recorded = (record(subject, thread, script, clock), take_events());
            if !keeps_thread_locals {
                drop(locals::take());
            }
            recorded
        })
    }
}

fn record<S: Subject>(
    subject: &S,
    thread: usize,
    script: Vec<OpOf<S>>,
    clock: &AtomicU64,
) -> Vec<Event<OpOf<S>>> {
    let (mut client, mut events) = (subject.client(thread), Vec::with_capacity(script.len()));
    for op in script {
        let called = clock.fetch_add(1, SeqCst);
        let reply = client(&op);
        let returned = clock.fetch_add(1, SeqCst);
        S::split_into_atomic_ops(op, reply, thread, &mut |op, reply| {
            events.push(Event { op, reply, called, returned });
        });
    }
    events
}
