//! The checker's verdicts on small histories.

use crate::checker::is_linearizable;
use crate::history::{Event, History};
use crate::models::{ArrayModel, CellOp};
use crate::value::{Reply, Value};

/// Each call is on a thread of its own, on a variable that starts at 0.
fn accepts(calls: &[(u64, u64, CellOp, i64)]) -> bool {
    let thread = |&(called, returned, op, reply): &(_, _, _, i64)| {
        vec![Event { op: (0, op), reply: Reply::from(reply), called, returned }]
    };
    let initial = ArrayModel::variable(Value::Integer(0));
    is_linearizable(&History { initial, threads: calls.iter().map(thread).collect() })
}

#[test]
fn overlapping_calls_may_take_effect_in_either_order() {
    for (first, second) in [(1, 2), (2, 1)] {
        assert!(accepts(&[(0, 2, CellOp::IncAndGet, first), (1, 3, CellOp::IncAndGet, second)]));
    }
}

#[test]
fn a_lost_update_is_rejected() {
    assert!(!accepts(&[(0, 2, CellOp::IncAndGet, 1), (1, 3, CellOp::IncAndGet, 1)]));
}

#[test]
fn a_stale_read_is_rejected() {
    assert!(!accepts(&[(0, 1, CellOp::IncAndGet, 1), (2, 3, CellOp::Get, 0)]));
}

#[test]
fn a_revived_value_is_rejected_even_while_the_write_is_in_progress() {
    let write = (0, 5, CellOp::IncAndGet, 1);
    assert!(accepts(&[write, (1, 2, CellOp::Get, 0), (3, 4, CellOp::Get, 1)]));
    assert!(!accepts(&[write, (1, 2, CellOp::Get, 1), (3, 4, CellOp::Get, 0)]));
}
