//! Runs operations on loom's threads, and checks each execution's history against a sequential model.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::fmt::Debug;
use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, mpsc};

use loom::sync::atomic::AtomicU64;
use loom::thread;

use crate::allocator;
use crate::checker::is_linearizable;
use crate::history::{self, History};
use crate::models::Model as SequentialModel;
use crate::sync::MODELS_COUNTS;
use crate::tuning::{Event, IGNORES_FORCED_PATHS, REACHED};
use crate::value::Reply;

/// The state that a loom model's threads share.
pub trait Subject: Clone + 'static {
    type Model: SequentialModel + Send + Sync;

    /// Returns the sequential model of this state. It is called only on a result of
    /// [`Model::setup`], with no path forced.
    fn to_model(&self) -> Self::Model;
}

/// One call on the shared state `S`, and its specification. [`op!`] creates it.
pub struct Op<S: Subject> {
    pub source_text: &'static str,
    pub call: fn(&mut S) -> Reply,
    pub specification: fn(&mut S::Model) -> Reply,
}

impl<S: Subject> Clone for Op<S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S: Subject> Copy for Op<S> {}

/// Creates an [`Op`].
///
/// - `op!(|state| call => model_op)` specifies the call as one operation of the sequential model.
/// - `op!(|state| call, |model| reply)` specifies it as a function of the model, which is atomic.
macro_rules! op {
    (|$state:pat_param| $call:expr => $model_op:expr) => {
        op!(|$state| $call, |model| crate::models::Model::apply(model, &$model_op))
    };
    (|$state:pat_param| $call:expr, |$model:pat_param| $reply:expr) => {
        crate::check::Op {
            source_text: stringify!($call),
            call: |$state| {
                let result = $call;
                crate::value::Reply::from(result)
            },
            specification: |$model| {
                let result = $reply;
                crate::value::Reply::from(result)
            },
        }
    };
}
pub(crate) use op;

/// The model `M` with [`Specification`]s as its operations.
///
/// It has one partition, so the checker also requires one order across keys and objects.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Unpartitioned<M>(M);

#[derive(Clone)]
struct Specification<M>(&'static str, fn(&mut M) -> Reply);

impl<M> Debug for Specification<M> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.0)
    }
}

impl<M: SequentialModel> SequentialModel for Unpartitioned<M> {
    type Op = Specification<M>;

    fn apply(&mut self, op: &Self::Op) -> Reply {
        op.1(&mut self.0)
    }
}

type Calls<S> = Vec<history::Event<Specification<<S as Subject>::Model>>>;

/// Runs `ops` in order. `read_clock` returns a later time at each call.
fn record_calls<S: Subject>(
    state: &mut S,
    ops: &[Op<S>],
    mut read_clock: impl FnMut() -> u64,
) -> Calls<S> {
    let record_call = |op: &Op<S>| {
        let (called, reply, returned) = (read_clock(), (op.call)(state), read_clock());
        history::Event {
            op: Specification(op.source_text, op.specification),
            reply,
            called,
            returned,
        }
    };
    ops.iter().map(record_call).collect()
}

/// The final states and the events of all the executions of a model.
#[derive(Default)]
pub struct Coverage {
    final_states: BTreeSet<String>,
    reached: u32,
}

impl Coverage {
    #[track_caller]
    pub fn assert_reached(self, events: &[Event]) -> Self {
        for &event in events {
            assert!(self.reached & 1 << event as u32 != 0, "never reached {event:?}");
        }
        self
    }

    #[track_caller]
    pub fn assert_not_reached(self, event: Event) -> Self {
        assert!(self.reached & 1 << event as u32 == 0, "reached {event:?}");
        self
    }

    /// Asserts the sorted set of final states. Each lists the results of [`Model::finally`], except `()`.
    #[track_caller]
    pub fn assert_final_states(self, final_states: &[&str]) -> Self {
        assert_eq!(Vec::from_iter(&self.final_states), final_states);
        self
    }
}

/// Explores every schedule with at most this many preemptions. `LOOM_MAX_PREEMPTIONS` overrides it.
pub fn explore(preemptions: usize, model: impl Fn() + Send + Sync + 'static) -> Coverage {
    // Each execution maps and unmaps its stacks. Two models doing so at once take far longer than
    // one after the other.
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock();
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound = builder.preemption_bound.or(Some(preemptions));
    builder.max_branches = 4000;
    REACHED.set(0);
    builder.check(move || {
        allocator::free_retained_blocks();
        model();
    });
    Coverage { reached: REACHED.get(), ..Coverage::default() }
}

/// As [`explore`], with each reference count one of loom's atomics too.
pub fn explore_counts(preemptions: usize, model: impl Fn() + Send + Sync + 'static) -> Coverage {
    MODELS_COUNTS.set(true);
    let coverage = explore(preemptions, model);
    MODELS_COUNTS.set(false);
    coverage
}

/// Runs `first` here and `second` on another thread, and returns once both are done.
pub fn run_concurrently<S: Clone + 'static, R>(
    state: &S,
    first: impl FnOnce(&S) -> R,
    second: impl FnOnce(&S) + 'static,
) -> R {
    let clone = state.clone();
    let other = thread::spawn(move || second(&clone));
    let result = first(state);
    other.join().unwrap();
    result
}

/// Each thread gets a clone of `setup()`. The first is the thread that ran `setup`, and so has its
/// stripes and copies. `finally` runs after all have ended.
pub struct Model<S: Subject> {
    pub setup: fn() -> S,
    pub finally: &'static [Op<S>],
}

/// When a thread exits, which closes the counters that it has stripes for.
#[derive(Clone, Copy, PartialEq)]
enum Exit {
    AfterTheRace,
    AtOnce,
}

impl<S: Subject> Model<S> {
    /// With one operation from `ops` on each of two threads.
    pub fn check_each_pair(&self, preemptions: usize, ops: &[Op<S>]) -> Coverage {
        let mut all = Coverage::default();
        for (position, &first) in ops.iter().enumerate() {
            all.reached |= self.check_against(preemptions, &[first], &ops[position..]).reached;
        }
        all
    }

    /// With `first` on one thread, and each of `others` in turn on a second.
    pub fn check_against(&self, preemptions: usize, first: &[Op<S>], others: &[Op<S>]) -> Coverage {
        let each = others.iter().map(|&other| self.check(preemptions, &[first, &[other]]).reached);
        Coverage { reached: each.fold(0, |all, more| all | more), ..Coverage::default() }
    }

    pub fn check(&self, preemptions: usize, threads: &[&[Op<S>]]) -> Coverage {
        self.run(preemptions, threads, Exit::AfterTheRace)
    }

    /// Each thread but the first ends as soon as its operations are done.
    pub fn check_with_exits(&self, preemptions: usize, threads: &[&[Op<S>]]) -> Coverage {
        self.run(preemptions, threads, Exit::AtOnce)
    }

    fn run(&self, preemptions: usize, threads: &[&[Op<S>]], exit: Exit) -> Coverage {
        let final_states = Arc::new(Mutex::new(BTreeSet::new()));
        let recorded = final_states.clone();
        let threads: Vec<Vec<Op<S>>> = threads.iter().map(|ops| ops.to_vec()).collect();
        let (setup, finally, initial) = (self.setup, self.finally, self.get_initial_model());
        explore(preemptions, move || {
            let mut state = setup();
            let mut calls = race(&state, &threads, exit);
            let mut time = calls.iter().flatten().map(|call| call.returned).max().unwrap_or(0);
            let final_calls = record_calls(&mut state, finally, || {
                time += 1;
                time
            });
            let results = final_calls.iter().filter(|call| call.reply != Reply::Done);
            let final_state = Vec::from_iter(results.map(|call| call.reply.to_string())).join(", ");
            calls.push(final_calls);
            let history = History { initial: Unpartitioned(initial.clone()), threads: calls };
            assert!(is_linearizable(&history), "the history is not linearizable:\n{history}");
            recorded.lock().unwrap().insert(final_state);
        });
        Coverage { final_states: final_states.lock().unwrap().clone(), reached: RACED.take() }
    }

    /// Runs `setup` in an execution of its own, because reading the state would change the paths
    /// that the race takes. No path is forced, so a fault in stripes cannot affect the result.
    fn get_initial_model(&self) -> S::Model {
        let (setup, (sender, receiver)) = (self.setup, mpsc::channel());
        IGNORES_FORCED_PATHS.set(true);
        explore(0, move || sender.send(setup().to_model()).unwrap());
        IGNORES_FORCED_PATHS.set(false);
        receiver.recv().unwrap()
    }
}

thread_local! {
    /// The events between the start of a race and the return of its last operation.
    static RACED: Cell<u32> = const { Cell::new(0) };
}

fn race<S: Subject>(state: &S, threads: &[Vec<Op<S>>], exit: Exit) -> Vec<Calls<S>> {
    // Relaxed, so that the clock orders nothing for the code under test.
    let clock = Rc::new(AtomicU64::new(0));
    let finish =
        Rc::new(FinishBarrier { threads: threads.len(), exit, arrived: RefCell::default() });
    let clones: Vec<S> = threads.iter().map(|_| state.clone()).collect();
    REACHED.set(0);
    let mut workers = threads.iter().cloned().zip(clones).map(|(ops, mut state)| {
        let (clock, finish) = (clock.clone(), finish.clone());
        move || {
            let calls = record_calls(&mut state, &ops, || clock.fetch_add(1, Relaxed));
            finish.arrive();
            calls
        }
    });
    let mut first = workers.next().unwrap();
    let others: Vec<_> = workers.map(thread::spawn).collect();
    [first()].into_iter().chain(others.into_iter().map(|other| other.join().unwrap())).collect()
}

/// A barrier at the end of a race, so that loom spends no schedules on what follows it.
struct FinishBarrier {
    threads: usize,
    exit: Exit,
    arrived: RefCell<Vec<thread::Thread>>,
}

impl FinishBarrier {
    fn arrive(&self) {
        let waits = self.exit == Exit::AfterTheRace;
        if self.arrived.borrow().len() + 1 < self.threads {
            self.arrived.borrow_mut().push(thread::current());
            if waits {
                thread::park();
            }
            return;
        }
        RACED.set(RACED.get() | REACHED.get());
        if waits {
            loom::stop_exploring();
            self.arrived.take().iter().for_each(thread::Thread::unpark);
        }
    }
}
