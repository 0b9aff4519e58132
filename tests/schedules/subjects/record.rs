//! A record.
#![allow(clippy::unit_arg, reason = "every result becomes a reply in the same way")]

use std::convert::Infallible;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::Duration;

use super::{Catalogue, CellOp, Subject};
use crate::generator::OperationGenerator;
use crate::models::{RecordModel, RecordOp, WaitCondition};
use crate::storage::{Record, RecordEntry};
use crate::sync::IS_WAIT_CANCELLED;
use crate::term::Term;
use crate::value::{Reply, Value};
use crate::waiting::Timer;

/// The maximum number of initial entries. Every thread has references to them.
const MAX_INITIAL_ENTRIES: usize = 3;

pub struct OneRecord(Record, Vec<RecordEntry>);

/// Runs `wait`. If it succeeds only after every other thread has finished, it lost a wake-up.
fn run_wait(wait: impl FnOnce() -> Reply) -> Reply {
    let outcome = catch_unwind(AssertUnwindSafe(wait));
    match (IS_WAIT_CANCELLED.take(), outcome) {
        (false, outcome) => outcome.unwrap_or_else(|panic| resume_unwind(panic)),
        (true, Ok(_)) => Reply::LostWakeup,
        (true, Err(_)) => Reply::Nothing,
    }
}

impl Subject for OneRecord {
    type Model = RecordModel;

    fn new(_: Value, layout: usize) -> (Self, RecordModel) {
        let record = Record::new();
        let first =
            (0..layout % (MAX_INITIAL_ENTRIES + 1)).map(|n| (Value::Ground(n as i64), Some(n)));
        let entries = first.clone().map(|(value, _)| record.push_back_entry(value)).collect();
        (Self(record, entries), RecordModel(first.collect()))
    }

    fn client(&self, _: usize) -> impl FnMut(&RecordOp) -> Reply {
        use RecordOp::*;
        let Self(record, first) = self;
        let test = |condition: WaitCondition| move |term: &Term| condition.includes(term.into());
        let unifies =
            move |condition| move |term: &Term| Ok::<_, Infallible>(test(condition)(term));
        move |op| match *op {
            PushFront(value) => record.push_front(value).into(),
            PushBack(value) => record.push_back(value).into(),
            PopFront => record.pop_front().into(),
            PopBack => record.pop_back().into(),
            Len => record.len().into(),
            List => Vec::from_iter(record.iter()).into(),
            Clear => record.clear().into(),
            ReplaceAll(value) => record.replace_all(value).into(),
            RemoveFirst(condition) => record.remove_first(test(condition)).into(),
            RemoveAll(condition) => record.0.remove_all(unifies(condition)).unwrap().into(),
            Remove(number) => first.get(number).is_some_and(RecordEntry::remove).into(),
            TrySend(value, max) => {
                record.send_timeout(value, max, Duration::ZERO).unwrap().then_some(()).into()
            }
            Send(value, max) => run_wait(|| record.send(value, max).into()),
            Recv => run_wait(|| record.recv().into()),
            RecvFirst(condition) => {
                run_wait(|| record.remove_first_timeout(None, test(condition)).into())
            }
            RecvUnifying(condition) => run_wait(|| {
                record
                    .0
                    .recv_unifying(&Timer::start(None, None), unifies(condition))
                    .unwrap()
                    .into()
            }),
        }
    }

    fn random_op(generator: &mut OperationGenerator) -> RecordOp {
        use RecordOp::*;
        let (value, condition, max) = (
            generator.value(),
            WaitCondition::modulo_3(generator.rng.i64(0..3)),
            generator.rng.usize(1..5),
        );
        match generator.rng.u8(..38) {
            0..6 => PushFront(value),
            6..10 => PushBack(value),
            10 | 11 => PopFront,
            12 => PopBack,
            13 => Len,
            14..17 => List,
            17 => Clear,
            18 => ReplaceAll(value),
            19..24 => RemoveFirst(condition),
            24 | 25 => Remove(generator.rng.usize(..MAX_INITIAL_ENTRIES)),
            26 | 27 => TrySend(value, max),
            28 | 29 => Send(value, max),
            30 | 31 => Recv,
            32 | 33 => RemoveAll(condition),
            34 | 35 => RecvUnifying(condition),
            _ => RecvFirst(condition),
        }
    }

    fn on_each_cell(op: CellOp) -> Vec<RecordOp> {
        match op {
            CellOp::Get => vec![RecordOp::List],
            CellOp::Set(value) => vec![RecordOp::PushBack(value)],
            CellOp::Wait(condition) => vec![RecordOp::RecvFirst(condition)],
            _ => Vec::new(),
        }
    }
}

impl Catalogue for OneRecord {
    fn lock_free_ops() -> Vec<RecordOp> {
        use RecordOp::*;
        vec![
            PushBack(Value::Integer(2)),
            PushFront(Value::Object(4)),
            Len,
            List,
            RemoveFirst(WaitCondition::modulo_3(1)),
            Remove(0),
            RemoveAll(WaitCondition::modulo_3(2)),
            TrySend(Value::Ground(5), 3),
            PopFront,
            PopBack,
            ReplaceAll(Value::Object(7)),
            Clear,
            Send(Value::Ground(8), 100),
        ]
    }
}
