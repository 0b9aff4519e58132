//! The threads that a workload runs on.

use std::sync::{Barrier, RwLock};
use std::thread;
use std::time::{Duration, Instant};

use nonlogical::{Term, Variable};
use rayon::{ThreadBuilder, ThreadPoolBuilder};

use crate::partition::Partition;

/// New threads may start on one core. They spin this long, so that the scheduler spreads them.
const SPIN_DURATION: Duration = Duration::from_millis(15);

/// Runs `work` in a new pool of `thread_count` threads, which have exited when this returns.
pub fn run_in_pool<R: Send>(thread_count: usize, work: impl FnOnce() -> R + Send) -> R {
    let builder = ThreadPoolBuilder::new().num_threads(thread_count);
    let result = builder.build_scoped(ThreadBuilder::run, |pool| {
        let start = Instant::now();
        pool.broadcast(|_| while start.elapsed() < SPIN_DURATION {});
        pool.install(work)
    });
    result.unwrap_or_else(|error| panic!("cannot start {thread_count} threads: {error}"))
}

/// Runs `work` while `idle_thread_count` threads sleep, which have all read the same term.
pub fn run_with_idle_threads<R>(idle_thread_count: usize, work: impl FnOnce() -> R) -> R {
    let variable = Variable::new(Term::list(0..3));
    let (ready_barrier, exit_lock) = (Barrier::new(idle_thread_count + 1), RwLock::new(()));
    thread::scope(|scope| {
        let _exit_guard = exit_lock.write();
        for _ in 0..idle_thread_count {
            scope.spawn(|| {
                (0..1000).for_each(|_| drop(variable.get()));
                ready_barrier.wait();
                drop(exit_lock.read());
            });
        }
        ready_barrier.wait();
        work()
    })
}

/// Returns the number of threads in the current pool.
pub fn get_thread_count() -> usize {
    rayon::current_num_threads()
}

/// Runs `work` once on each thread of the current pool, with that thread's partition.
pub fn run_on_each_thread<R: Send>(work: impl Fn(Partition) -> R + Sync) -> Vec<R> {
    rayon::broadcast(|thread| {
        work(Partition { index: thread.index(), count: thread.num_threads() })
    })
}
