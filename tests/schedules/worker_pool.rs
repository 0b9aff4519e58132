//! Threads that run only while they hold a run permit.
//!
//! With one permit the hooks alone decide the schedule, so it repeats however busy the machine
//! is, up to which freed addresses come back. With two, threads also race inside arc-swap, dashmap and boxcar.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, mpsc};
use std::thread;
use std::time::Duration;

use crate::linearizability::MAX_THREADS;
use crate::locals;

/// Only turns a hang into a failure. A trial takes less than a millisecond.
const TIMEOUT: Duration = Duration::from_secs(120);

/// Kept from trial to trial, since starting threads would cost more than a trial does.
pub struct WorkerPool(Arc<Shared>);

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    permit_granted: [Condvar; MAX_THREADS],
    all_finished: Condvar,
}

#[derive(Default)]
struct State {
    jobs: [Option<Job>; MAX_THREADS],
    has_permit: [bool; MAX_THREADS],
    /// In the order in which they stopped.
    waiting: Vec<Waiter>,
    is_shut_down: bool,
}

type Job = Box<dyn FnOnce(RunPermit) + Send>;

struct Waiter {
    thread: usize,
    /// The flag that unparks it, if it is parked.
    unpark_flag: Option<Arc<AtomicBool>>,
}

impl Waiter {
    fn can_run(&self) -> bool {
        self.unpark_flag.as_ref().is_none_or(|flag| flag.load(SeqCst))
    }
}

impl State {
    /// Positions in `waiting`.
    fn runnable(&self) -> impl DoubleEndedIterator<Item = usize> + Clone {
        (0..self.waiting.len()).filter(|&position| self.waiting[position].can_run())
    }
}

/// The handle through which one thread yields to the others.
#[derive(Clone)]
pub struct RunPermit {
    shared: Arc<Shared>,
    thread: usize,
}

impl WorkerPool {
    pub fn new() -> Self {
        let shared = Arc::<Shared>::default();
        for thread in 0..MAX_THREADS {
            let permit = RunPermit { shared: shared.clone(), thread };
            thread::spawn(move || permit.serve());
        }
        Self(shared)
    }

    /// Runs each job on its own thread. The first `permit_count` of them start at once.
    pub fn run<R: Send + 'static>(
        &self,
        permit_count: usize,
        jobs: Vec<impl FnOnce(RunPermit) -> R + Send + 'static>,
    ) -> Result<Vec<R>, &'static str> {
        let (mut state, mut results) = (self.0.lock(), Vec::new());
        for (thread, job) in jobs.into_iter().enumerate() {
            let (sender, result) = mpsc::sync_channel(1);
            results.push(result);
            state.jobs[thread] = Some(Box::new(move |permit| _ = sender.send(job(permit))));
            if thread < permit_count {
                state.has_permit[thread] = true;
            } else {
                state.waiting.insert(0, Waiter { thread, unpark_flag: None });
            }
        }
        drop(state);
        self.0.permit_granted[..permit_count].iter().for_each(Condvar::notify_one);
        let is_busy = |state: &mut State| state.has_permit.contains(&true);
        let waited = self.0.all_finished.wait_timeout_while(self.0.lock(), TIMEOUT, is_busy);
        if waited.unwrap().1.timed_out() {
            return Err("the threads hang");
        }
        results.iter().map(|result| result.try_recv().or(Err("a thread panicked"))).collect()
    }
}

impl Drop for WorkerPool {
    fn drop(&mut self) {
        self.0.lock().is_shut_down = true;
        self.0.permit_granted.iter().for_each(Condvar::notify_one);
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }
}

impl RunPermit {
    fn serve(self) {
        loop {
            let job = self.wait().jobs[self.thread].take();
            // Any that the last job kept.
            drop(locals::take());
            let Some(job) = job else { return };
            // A panic shows as a missing result.
            _ = catch_unwind(AssertUnwindSafe(|| job(self.clone())));
            self.pass_to_next(self.shared.lock());
        }
    }

    fn wait(&self) -> MutexGuard<'_, State> {
        let must_wait = |state: &mut State| !state.has_permit[self.thread] && !state.is_shut_down;
        self.shared.permit_granted[self.thread].wait_while(self.shared.lock(), must_wait).unwrap()
    }

    /// A parked thread whose flag is not set gets the last permit, once no other thread can run.
    fn pass_to_next(&self, state: MutexGuard<'_, State>) {
        let is_last = state.has_permit.iter().filter(|&&has_permit| has_permit).count() == 1;
        let abandoned = (is_last && !state.waiting.is_empty()).then_some(0);
        let next = state.runnable().next_back().or(abandoned);
        self.release_permit(state, next);
    }

    fn release_permit(&self, mut state: MutexGuard<'_, State>, next: Option<usize>) {
        state.has_permit[self.thread] = false;
        let wake = next.map_or(&self.shared.all_finished, |position| {
            let next = state.waiting.remove(position).thread;
            state.has_permit[next] = true;
            &self.shared.permit_granted[next]
        });
        drop(state);
        wake.notify_one();
    }

    /// Lets the chosen waiter run, if any, and returns once a permit comes back.
    fn pass(&self, choose: impl FnOnce(&State) -> Option<usize>) -> bool {
        let mut state = self.shared.lock();
        let Some(next) = choose(&state) else { return false };
        state.waiting.push(Waiter { thread: self.thread, unpark_flag: None });
        self.release_permit(state, Some(next));
        drop(self.wait());
        true
    }

    /// Does nothing if `thread` is running, is parked or has finished.
    pub fn pass_to(&self, thread: usize) {
        self.pass(|state| state.runnable().find(|&next| state.waiting[next].thread == thread));
    }

    /// Passes to the thread that stopped last but `skipped`, wrapping.
    pub fn pass_to_recent(&self, skipped: usize) {
        self.pass(|state| state.runnable().rev().cycle().nth(skipped));
    }

    /// Goes to the far end of the queue, so that the others mostly finish first.
    pub fn stall(&self) {
        let mut state = self.shared.lock();
        if state.runnable().next().is_some() {
            state.waiting.insert(0, Waiter { thread: self.thread, unpark_flag: None });
            self.pass_to_next(state);
            drop(self.wait());
        }
    }

    /// Called again and again, this lets every other thread run.
    pub fn yield_round_robin(&self) {
        if !self.pass(|state| state.runnable().next()) {
            thread::yield_now();
        }
    }

    /// Returns once `unpark_flag` is set, or no thread is left that could set it.
    pub fn park(&self, unpark_flag: &Arc<AtomicBool>) {
        let mut state = self.shared.lock();
        state.waiting.push(Waiter { thread: self.thread, unpark_flag: Some(unpark_flag.clone()) });
        self.pass_to_next(state);
        drop(self.wait());
    }

    /// Returns `true` if `thread` has neither finished nor parked.
    pub fn is_blocked(&self, thread: usize) -> bool {
        let state = self.shared.lock();
        state.waiting.iter().any(|waiter| waiter.thread == thread && waiter.unpark_flag.is_none())
    }
}
