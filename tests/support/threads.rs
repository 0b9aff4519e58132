//! Helpers that run code on other threads.

use std::panic::resume_unwind;
use std::sync::Barrier;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

/// Far longer than any operation takes on a busy machine. Only a failing test waits this long.
pub const TIMEOUT: Duration = Duration::from_secs(60);

pub fn run_on_small_stack(check: impl FnOnce() + Send + 'static) {
    thread::Builder::new().stack_size(256 << 10).spawn(check).unwrap().join().unwrap();
}

/// Runs `work` on a thread that has ended, with its thread-locals, when this returns.
pub fn run_on_new_thread<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    thread::scope(|scope| scope.spawn(work).join().unwrap_or_else(|panic| resume_unwind(panic)))
}

/// Turns a deadlock into a failure.
pub fn run_with_timeout(check: impl FnOnce() + Send + 'static) {
    let (running, ended) = mpsc::channel::<()>();
    let checker = thread::spawn(move || {
        let _running = running;
        check();
    });
    assert_eq!(
        ended.recv_timeout(TIMEOUT),
        Err(RecvTimeoutError::Disconnected),
        "the check exceeded TIMEOUT"
    );
    checker.join().unwrap_or_else(|panic| resume_unwind(panic));
}

/// Starts `threads` threads together, gives each its number, and returns their results in order.
pub fn race<R: Send>(threads: usize, run: impl Fn(usize) -> R + Sync) -> Vec<R> {
    let start = Barrier::new(threads);
    let runner = |number| {
        start.wait();
        run(number)
    };
    thread::scope(|scope| {
        let running: Vec<_> = (0..threads).map(|n| scope.spawn(move || runner(n))).collect();
        running.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

/// Runs `turn` with each number below `turns`, on this thread and a second by turns. Then runs
/// `check` while the second still lives, and so keeps what it has borrowed.
pub fn run_alternately<R>(
    turns: usize,
    turn: impl Fn(usize) + Sync,
    check: impl FnOnce() -> R,
) -> R {
    thread::scope(|scope| {
        let ((ask, asked), (answer, answered)) = (mpsc::channel(), mpsc::channel());
        let turn = &turn;
        let partner = scope.spawn(move || {
            for number in asked {
                turn(number);
                answer.send(()).unwrap();
            }
        });
        for number in 0..turns {
            if number % 2 == 0 {
                turn(number);
            } else {
                ask.send(number).unwrap();
                answered.recv().unwrap();
            }
        }
        let result = check();
        drop(ask);
        partner.join().unwrap();
        result
    })
}

/// Runs `check` on a counter that is spread over stripes, with the value that it had before.
pub fn while_contended<R>(add: impl Fn(i64) + Sync, check: impl FnOnce() -> R) -> R {
    let up_or_down = |turn| (0..1000).for_each(|_| add(if turn % 2 == 0 { 1 } else { -1 }));
    run_alternately(10, up_or_down, check)
}
