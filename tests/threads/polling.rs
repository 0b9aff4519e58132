//! A host that interrupts its engines' waits.

use std::cell::Cell;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread;
use std::time::Duration;

use nonlogical::{Engine, Outcome, Record, RecordBuiltin, RecordOutcome, Term};

use crate::assert_each_once;
use crate::support::{TIMEOUT, engine, race, run_with_timeout};

thread_local!(static POLL_COUNT: Cell<usize> = const { Cell::new(0) });

fn is_third_poll() -> bool {
    POLL_COUNT.set(POLL_COUNT.get() + 1);
    POLL_COUNT.get().is_multiple_of(3)
}

fn wait_remove(
    engine: &mut Engine,
    jobs: &Record,
    mut unifies: impl FnMut(&Term) -> bool,
) -> Option<Term> {
    let builtin = RecordBuiltin::find("record_wait_remove", 3).unwrap();
    let args = [jobs.into(), Term::var(), Term::atom("block")];
    match builtin.call(engine, &args, &mut |job| Some(unifies(job))).unwrap() {
        RecordOutcome::Plain(Outcome::Unify(1, job)) => Some(job),
        RecordOutcome::Plain(Outcome::Fail) => None,
        other => panic!("{other:?}"),
    }
}

#[test]
fn every_waiting_goal_polls_until_it_is_interrupted() {
    run_with_timeout(|| {
        let mut engine = engine();
        engine.poll_while_waiting(Duration::from_millis(1), is_third_poll);
        for goal in [
            "setval(v, 0), getval_wait(v, 0, _, block)",
            "shelf_create(s(0), S), shelf_wait(S, 1, 0, _, 1000)",
            "record_create(R), record_wait_remove(R, _, block)",
            "record(full, a), record_wait_append(full, b, block, 1)",
        ] {
            assert!(engine.query(goal).unwrap().is_none(), "{goal}");
            assert_eq!(POLL_COUNT.take(), 3, "{goal}");
        }
    });
}

#[test]
fn a_waiter_that_polls_tries_each_entry_once() {
    let (mut engine, mut tested_count) = (engine(), 0);
    engine.poll_while_waiting(Duration::from_millis(20), is_third_poll);
    let reject = |_: &Term| {
        tested_count += 1;
        false
    };
    assert_eq!(wait_remove(&mut engine, &Record::from_iter([1, 2]), reject), None);
    assert_eq!(tested_count, 2);
}

#[test]
fn a_long_search_is_interrupted() {
    let (mut engine, jobs) = (engine(), Record::from_iter(0..100));
    engine.poll_while_waiting(Duration::ZERO, is_third_poll);
    assert_eq!(wait_remove(&mut engine, &jobs, |job| *job == 99.into()), None);
    assert_eq!(jobs.len(), 100);
}

#[test]
fn a_job_wakes_one_idle_worker() {
    static WAKEUP_COUNT: AtomicUsize = AtomicUsize::new(0);
    const WORKERS: usize = 32;
    const JOBS: usize = 100;
    let (jobs, answers) = (Record::new(), Record::new());
    race(WORKERS + 1, |thread| {
        if thread == WORKERS {
            for job in 0..JOBS {
                jobs.push_back(job);
                assert_eq!(answers.recv_timeout(TIMEOUT), Some(job.into()));
            }
            return (0..WORKERS).for_each(|_| jobs.push_back("stop"));
        }
        let mut engine = engine();
        engine.poll_while_waiting(2 * TIMEOUT, || WAKEUP_COUNT.fetch_add(1, SeqCst) == usize::MAX);
        while let Some(job) = wait_remove(&mut engine, &jobs, |_| true).unwrap().as_integer() {
            answers.push_back(job);
        }
    });
    assert!(WAKEUP_COUNT.load(SeqCst) <= 2 * (JOBS + WORKERS));
}

#[test]
fn a_job_reaches_another_worker_while_a_handler_blocks() {
    static IS_BLOCKED: AtomicBool = AtomicBool::new(false);
    fn handler() -> bool {
        IS_BLOCKED.store(true, SeqCst);
        while IS_BLOCKED.load(SeqCst) {
            thread::sleep(Duration::from_millis(1));
        }
        true
    }
    run_with_timeout(|| {
        let jobs = Record::new();
        thread::scope(|scope| {
            scope.spawn(|| {
                let mut engine = engine();
                engine.poll_while_waiting(Duration::from_millis(1), handler);
                assert_eq!(wait_remove(&mut engine, &jobs, |_| true), None);
            });
            while !IS_BLOCKED.load(SeqCst) {
                thread::yield_now();
            }
            let worker = scope.spawn(|| jobs.recv());
            thread::sleep(Duration::from_millis(3));
            jobs.push_back(1);
            assert_eq!(worker.join().unwrap(), 1.into());
            IS_BLOCKED.store(false, SeqCst);
        });
    });
}

#[test]
fn a_pool_with_interruptions_timeouts_and_rejections_runs_every_job_once() {
    const WORKERS: usize = 64;
    const SENDERS: usize = 8;
    const JOBS_PER_SENDER: usize = 300;
    run_with_timeout(|| {
        let (jobs, remaining_count) = (Record::new(), AtomicUsize::new(SENDERS * JOBS_PER_SENDER));
        let done = race(WORKERS + SENDERS, |thread| {
            let (mut engine, mut done) = (engine(), Vec::new());
            if let Some(sender) = thread.checked_sub(WORKERS) {
                let mut own = sender * JOBS_PER_SENDER..(sender + 1) * JOBS_PER_SENDER;
                own.try_for_each(|job| jobs.send(job, 1 + sender % 3)).unwrap();
                return done;
            }
            engine.poll_while_waiting(2 * TIMEOUT, is_third_poll);
            let is_selected = |job: &Term| job.as_integer().is_none_or(|job| job % 5 == 0);
            loop {
                let job = match thread % 16 {
                    0 => jobs.recv_timeout(Duration::from_micros(200)),
                    1 => jobs.remove_first_timeout(None, is_selected),
                    2..8 => wait_remove(&mut engine, &jobs, is_selected),
                    _ => wait_remove(&mut engine, &jobs, |_| true),
                };
                let Some(job) = job else { continue };
                let Some(job) = job.as_integer() else { return done };
                done.push(job);
                if remaining_count.fetch_sub(1, SeqCst) == 1 {
                    (0..WORKERS).for_each(|_| jobs.push_back("stop"));
                }
            }
        });
        assert_each_once(done.concat(), 0..(SENDERS * JOBS_PER_SENDER) as i64);
    });
}
