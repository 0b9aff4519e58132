//! The worker pool in the documentation of `Record`, which includes the same file.

#[path = "../../examples/support/worker_pool.rs"]
mod recipe;

use std::num::NonZero;
use std::panic::{catch_unwind, resume_unwind};

use nonlogical::{Result, Term, Variable};
use recipe::run_pool;

use crate::support::{error_number, run_with_timeout};

fn for_each_worker_count(check: fn(NonZero<usize>)) {
    run_with_timeout(move || {
        for worker_count in [1, 2, 8].repeat(20) {
            check(NonZero::new(worker_count).unwrap());
        }
    });
}

/// Returns the children of a node of a binary tree, which is given by its height.
fn expand_node(height: &Term) -> Result<Vec<Term>> {
    let height = i64::try_from(height)?;
    Ok(if height == 0 { Vec::new() } else { vec![Term::from(height - 1); 2] })
}

#[test]
fn solves_every_job_once() {
    for_each_worker_count(|worker_count| {
        let job_count = Variable::new(0);
        let solve = |job| job_count.inc().and_then(|()| expand_node(&job));
        assert_eq!(run_pool(worker_count, vec![6.into(), 2.into()], solve), Ok(()));
        assert_eq!(job_count.get_integer(), Ok(127 + 7));
    });
}

#[test]
fn returns_without_a_first_job() {
    for_each_worker_count(|worker_count| {
        assert_eq!(run_pool(worker_count, Vec::new(), |job| panic!("solved {job}")), Ok(()));
    });
}

/// With one first job the other workers are blocked in `recv`. With two they are busy with a tree
/// too large to finish.
fn get_failing_inputs() -> [Vec<Term>; 2] {
    [vec!["stop".into()], vec![60.into(), "stop".into()]]
}

#[test]
fn returns_a_workers_error() {
    for_each_worker_count(|worker_count| {
        for first_jobs in get_failing_inputs() {
            let error = run_pool(worker_count, first_jobs, |job| expand_node(&job));
            assert_eq!(error_number(error), 5);
        }
    });
}

#[test]
fn resumes_a_workers_panic() {
    for_each_worker_count(|worker_count| {
        for first_jobs in get_failing_inputs() {
            let solve = |job| expand_node(&job).or_else(|_| resume_unwind(Box::new("in solve")));
            let payload = catch_unwind(|| run_pool(worker_count, first_jobs, solve)).unwrap_err();
            assert_eq!(payload.downcast_ref(), Some(&"in solve"));
        }
    });
}
