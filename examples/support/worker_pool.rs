use std::num::NonZero;
use std::{panic, thread};

use nonlogical::{Bag, Record, Result, Term, Variable};

/// Calls `solve` on each of `first_jobs`, and on each job that `solve` returns.
pub fn run_pool(
    worker_count: NonZero<usize>,
    first_jobs: Vec<Term>,
    solve: impl Fn(Term) -> Result<Vec<Term>> + Sync,
) -> Result<()> {
    let unfinished_count = Variable::new(first_jobs.len());
    let jobs = Record::from_iter(first_jobs);
    // A new handle is equal to no job.
    let stop = Term::from(Bag::new());
    let run_worker = || -> Result<()> {
        // However this worker ends, the next one receives `stop` before any other job.
        let _guard = PushOnDrop(&jobs, &stop);
        while unfinished_count.get_integer()? > 0 {
            let job = jobs.recv();
            if job == stop {
                break;
            }
            let new_jobs = solve(job)?;
            // Counted before they are queued, so that the count is 0 only at the end.
            unfinished_count.add(new_jobs.len() as i64 - 1)?;
            (&jobs).extend(new_jobs);
        }
        Ok(())
    };
    thread::scope(|scope| {
        let workers: Vec<_> = (0..worker_count.get()).map(|_| scope.spawn(run_worker)).collect();
        let mut results = workers.into_iter().map(|worker| worker.join());
        results.try_for_each(|result| result.unwrap_or_else(|error| panic::resume_unwind(error)))
    })
}

struct PushOnDrop<'a>(&'a Record, &'a Term);

impl Drop for PushOnDrop<'_> {
    fn drop(&mut self) {
        self.0.push_front(self.1);
    }
}
