//! Records: each operation is atomic, and no wake-up is lost. Loom reports a waiter that stays
//! parked as a deadlock.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::Duration;

use crate::check::{Model, Op, Subject, explore, op, run_concurrently};
use crate::error::Result;
use crate::models::RecordOp::*;
use crate::models::{RecordModel, WaitCondition};
use crate::storage::{Record, Variable};
use crate::term::Term;
use crate::tuning::Event::Slept;
use crate::value::Value::{self, Integer};
use crate::waiting::{Poll, Timer};

fn is_even(term: &Term) -> bool {
    term.as_integer().is_some_and(|number| number % 2 == 0)
}

fn accept_all(_: &Term) -> Result<bool> {
    Ok(true)
}

fn accept_even(term: &Term) -> Result<bool> {
    Ok(is_even(term))
}

impl Subject for Record {
    type Model = RecordModel;

    fn to_model(&self) -> RecordModel {
        RecordModel(self.iter().map(|term| (Value::from(&term), None)).collect())
    }
}

const LIST: Op<Record> = op!(|r| Vec::from_iter(r.iter()) => List);
const ONE_TWO: Model<Record> = Model { setup: || Record::from_iter([1, 2]), finally: &[LIST] };
const REMOVE_EVEN: Op<Record> =
    op!(|r| r.remove_first(is_even) => RemoveFirst(WaitCondition::EVEN));
const PUSH_FRONT: Op<Record> = op!(|r| r.push_front(4) => PushFront(Integer(4)));
const TRY_SEND: Op<Record> = op!(|r| r.send_timeout(6, 3, Duration::ZERO).map(|is_sent| is_sent.then_some(())) => TrySend(Integer(6), 3));

#[test]
fn each_pair() {
    let replace_all: Op<Record> = op!(|r| r.replace_all(8) => ReplaceAll(Integer(8)));
    ONE_TWO.check_each_pair(2, &[LIST, REMOVE_EVEN, PUSH_FRONT, TRY_SEND, POP_FRONT, replace_all]);
}

const POP_FRONT: Op<Record> = op!(|r| r.pop_front() => PopFront);
const REMOVE_ALL_EVEN: Op<Record> =
    op!(|r| r.0.remove_all(accept_even) => RemoveAll(WaitCondition::EVEN));

/// The first four leave their work pending, since two segments are full and the front is empty.
#[test]
fn each_pair_with_work_pending() {
    let push_back: Op<Record> = op!(|r| r.push_back(6) => PushBack(Integer(6)));
    let len: Op<Record> = op!(|r| r.len() => Len);
    let model = Model { setup: || Record::from_iter([1, 2, 4, 5]), finally: &[LIST] };
    model.check_each_pair(2, &[push_back, POP_FRONT, REMOVE_EVEN, REMOVE_ALL_EVEN, len, LIST]);
    model.check(2, &[&[push_back], &[POP_FRONT]]).assert_final_states(&["[2, 4, 5, 6]"]);
    model
        .check(2, &[&[push_back], &[REMOVE_ALL_EVEN]])
        .assert_final_states(&["[1, 5, 6]", "[1, 5]"]);
}

#[test]
fn remove_all_is_atomic() {
    ONE_TWO
        .check(2, &[&[REMOVE_ALL_EVEN], &[PUSH_FRONT, LIST]])
        .assert_final_states(&["[1]", "[4, 1]"]);
}

#[test]
fn racing_senders_never_exceed_their_limit() {
    ONE_TWO.check(2, &[&[TRY_SEND], &[TRY_SEND]]).assert_final_states(&["[1, 2, 6]"]);
}

#[test]
fn a_search_never_skips_an_entry_added_at_the_front() {
    ONE_TWO
        .check(2, &[&[REMOVE_EVEN], &[PUSH_FRONT, LIST]])
        .assert_final_states(&["[1, 2]", "[4, 1]"]);
}

/// Asserts that `wait` returns, in some schedule after parking, and that the record ends as `expected`.
fn assert_wakes(
    entries: &'static [i64],
    update: fn(&Record),
    wait: fn(&Record),
    expected: &'static str,
) {
    let model = move || {
        let record = Record::from_iter(entries.iter().copied());
        run_concurrently(&record, wait, update);
        assert_eq!(Term::list(record.iter()).to_string(), expected);
    };
    explore(2, model).assert_reached(&[Slept]);
}

#[test]
fn every_addition_wakes_a_receiver() {
    let recv = |record: &Record| assert_eq!(record.recv(), 2.into());
    assert_wakes(&[], |r| r.push_back(2), recv, "[]");
    assert_wakes(&[], |r| r.send(2, 1).unwrap(), recv, "[]");
    assert_wakes(&[], |r| r.replace_all(2), recv, "[]");
}

#[test]
fn a_search_wakes_for_an_entry_at_either_end() {
    let search = |r: &Record| assert_eq!(r.remove_first_timeout(None, is_even), Some(2.into()));
    assert_wakes(&[1], |r| r.push_front(2), search, "[1]");
    assert_wakes(&[1], |r| r.push_back(2), search, "[1]");
    assert_wakes(&[1], |r| r.replace_all(2), search, "[]");
}

#[test]
fn every_removal_wakes_a_sender() {
    let send = |record: &Record| record.send(3, 1).unwrap();
    assert_wakes(&[2], |r| drop(r.recv()), send, "[3]");
    assert_wakes(&[2], |r| drop(r.remove_first(is_even)), send, "[3]");
    assert_wakes(&[2], |r| assert!(r.entries().all(|entry| entry.remove())), send, "[3]");
    assert_wakes(&[2], Record::clear, send, "[3]");
    assert_wakes(&[2], |r| r.0.remove_all(accept_all).unwrap(), send, "[3]");
    assert_wakes(&[1, 2], |r| r.replace_all(4), |r| r.send(3, 2).unwrap(), "[4,3]");
    assert_wakes(
        &[1, 2, 5],
        |r| drop(r.remove_first(is_even)),
        |r| r.send(3, 3).unwrap(),
        "[1,5,3]",
    );
}

#[test]
fn a_selector_parks_again_after_a_rejected_entry() {
    explore(1, || {
        let search = |record: &Record| record.remove_first_timeout(None, is_even);
        let found = run_concurrently(&Record::new(), search, |mut record| record.extend([1, 2]));
        assert_eq!(found, Some(2.into()));
    })
    .assert_reached(&[Slept]);
}

#[test]
fn a_receiver_that_loses_the_race_parks_again() {
    let push_and_pop = |record: &Record| {
        record.push_back(1);
        record.pop_front().inspect(|_| record.push_back(2));
    };
    explore(1, move || {
        let record = Record::new();
        run_concurrently(&record, Record::recv, push_and_pop);
        assert!(record.is_empty());
    })
    .assert_reached(&[Slept]);
}

/// Asserts that all `threads` return, and that the record ends as one of `expected`.
fn assert_all_return(
    entries: &'static [i64],
    threads: [fn(&Record); 3],
    expected: &'static [&str],
) {
    let model = move || {
        let record = Record::from_iter(entries.iter().copied());
        let [first, second, third] = threads;
        run_concurrently(&record, |record| run_concurrently(record, first, third), second);
        let contents = Term::list(record.iter()).to_string();
        assert!(expected.contains(&contents.as_str()), "the record ends as {contents}");
    };
    explore(2, model).assert_reached(&[Slept]);
}

fn recv(record: &Record) {
    record.recv();
}

#[test]
#[ignore = "a long model"]
fn two_entries_reach_two_receivers() {
    assert_all_return(&[], [recv, recv, |mut r| r.extend([1, 2])], &["[]"]);
}

#[test]
#[ignore = "a long model"]
fn a_receiver_that_times_out_leaves_the_entry_to_another() {
    let recv_briefly =
        |r: &Record| _ = r.recv_timeout(Duration::from_nanos(1)).map(|entry| r.push_back(entry));
    assert_all_return(&[], [recv_briefly, recv, |r| r.push_back(1)], &["[]"]);
}

/// `abort_wait` returns without an entry when it is woken. If the other receiver removes the entry
/// first, that receiver adds it again.
fn assert_forwards_wakeup(abort_wait: fn(&Record)) {
    let recv_and_return = |record: &Record| record.push_back(record.recv());
    assert_all_return(&[], [abort_wait, recv_and_return, |r| r.push_back(1)], &["[1]"]);
}

fn start_unlimited_timer() -> Timer {
    Timer::start(None, None)
}

#[test]
#[ignore = "a long model"]
fn an_interrupted_receiver_forwards_the_wakeup() {
    assert_forwards_wakeup(|record| {
        let poll = Poll { period: Duration::MAX, is_interrupted: std::sync::Arc::new(|| true) };
        let taken = record.0.recv_unifying(&Timer::start(None, Some(poll)), accept_all);
        taken.unwrap().inspect(|entry| record.push_back(entry));
    });
}

#[test]
#[ignore = "a long model"]
fn a_receiver_whose_predicate_fails_forwards_the_wakeup() {
    assert_forwards_wakeup(|record| {
        assert!(record.0.recv_unifying(&start_unlimited_timer(), |_| Err(())).is_err())
    });
}

#[test]
#[ignore = "a long model"]
fn a_receiver_whose_predicate_panics_forwards_the_wakeup() {
    assert_forwards_wakeup(|record| {
        let panics = |_: &Term| -> Result<bool> { resume_unwind(Box::new(())) };
        catch_unwind(AssertUnwindSafe(|| record.0.recv_unifying(&start_unlimited_timer(), panics)))
            .unwrap_err();
    });
}

/// The receiver turns an odd entry into the even one that `select` waits for.
fn check_beside_receiver(select: fn(&Record)) {
    let recv_and_answer = |record: &Record| {
        assert_eq!(record.recv(), 1.into());
        record.push_back(2);
    };
    assert_all_return(&[], [select, recv_and_answer, |r| r.push_back(1)], &["[]"]);
}

#[test]
#[ignore = "a long model"]
fn a_receiver_that_rejects_forwards_the_wakeup() {
    check_beside_receiver(|r| {
        _ = r.0.recv_unifying(&start_unlimited_timer(), accept_even).unwrap()
    });
}

/// The host's predicate on the first entry, which the other thread removes, lasts until that thread has the
/// second too. So the second entry's wake-up must not go to the host.
#[test]
#[ignore = "a long model"]
fn a_receiver_whose_predicate_blocks_gets_no_wakeup() {
    explore(2, || {
        let state = (Record::new(), Variable::new(0));
        let host = |(record, received): &(Record, Variable)| {
            let test = |term: &Term| -> Result<bool> {
                if *term == 1.into() {
                    received.wait_until(None, |count| *count == 1.into())?;
                }
                Ok(*term == 3.into())
            };
            record.0.recv_unifying(&start_unlimited_timer(), test).unwrap();
        };
        let receive = |(record, received): &(Record, Variable)| {
            record.push_back(1);
            record.pop_front();
            let sender = record.clone();
            let sender = loom::thread::spawn(move || sender.push_back(2));
            record.recv();
            received.inc().unwrap();
            record.push_back(3);
            sender.join().unwrap();
        };
        run_concurrently(&state, host, receive);
    });
}

#[test]
#[ignore = "a long model"]
fn a_selector_consumes_no_receivers_wakeup() {
    check_beside_receiver(|record| drop(record.remove_first_timeout(None, is_even)));
}

#[test]
#[ignore = "a long model"]
fn an_entry_wakes_every_selector() {
    let odd_then_even = |record: &Record| {
        record.remove_first_timeout(None, |term| !is_even(term));
        record.push_back(2);
    };
    let even = |record: &Record| drop(record.remove_first_timeout(None, is_even));
    assert_all_return(&[], [even, odd_then_even, |r| r.push_back(1)], &["[]"]);
}

#[test]
#[ignore = "a long model"]
fn a_removal_wakes_the_sender_whose_limit_lets_it_add() {
    let send_then_clear = |record: &Record| {
        record.send(4, 2).unwrap();
        record.clear();
    };
    let pop = |record: &Record| drop(record.pop_front());
    assert_all_return(&[1, 2], [|r| r.send(3, 1).unwrap(), send_then_clear, pop], &["[3]"]);
}

#[test]
#[ignore = "a long model"]
fn clear_wakes_a_sender_for_each_entry() {
    let send = |record: &Record| record.send(3, 2).unwrap();
    assert_all_return(&[1, 2], [send, send, Record::clear], &["[3,3]"]);
}
