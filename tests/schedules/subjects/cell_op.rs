//! Runs the operations on one variable, element or slot.

use crate::error::Result;
use crate::models::{CellOp, IndexedOp, WaitCondition};
use crate::storage::Tally;
use crate::sync::IS_WAIT_CANCELLED;
use crate::value::{Reply, Value};

impl WaitCondition {
    /// Runs a `wait_until` that has no timeout, and cancels it if no thread is left to wake it.
    pub fn wait(self, wait: impl FnOnce(&dyn Fn(Value) -> bool) -> Result<Option<Value>>) -> Reply {
        let found = wait(&|value| IS_WAIT_CANCELLED.get() || self.includes(value));
        match (IS_WAIT_CANCELLED.take(), found) {
            (false, found) => found.into(),
            (true, Ok(Some(last))) if !self.includes(last) => Reply::Nothing,
            (true, _) => Reply::LostWakeup,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Operands {
    pub expected: Value,
    pub new: Value,
    pub bound: i64,
    pub amount: i64,
    pub number: Value,
    pub cost: i8,
    pub condition: WaitCondition,
}

impl CellOp {
    pub fn kinds(operands: Operands) -> [Self; 22] {
        let Operands { expected, new, bound, amount, number, cost, condition } = operands;
        [
            Self::Inc,
            Self::Get,
            Self::Read,
            Self::ReadTwice,
            Self::ReaderGet,
            Self::ReaderCost,
            Self::Dec,
            Self::Add(amount),
            Self::Flush(if amount == 0 { 1 } else { amount }),
            Self::IncAndGet,
            Self::Min(bound),
            Self::Max(bound),
            Self::SetMin(number),
            Self::SetMax(number),
            Self::AddNumber(number),
            Self::SetIfLower(cost, 1),
            Self::SetIfHigher(cost, 2),
            Self::Set(new),
            Self::TestAndSet(expected, new),
            Self::Update,
            Self::Swap(new),
            Self::Wait(condition),
        ]
    }

    /// Each kind, with stores of the values that take different paths. They test for 1, so that
    /// they succeed from some states and fail from others.
    pub fn catalogue() -> Vec<Self> {
        let kinds = Self::kinds(Operands {
            expected: Value::Integer(1),
            new: Value::Ground(8),
            bound: 0,
            amount: -2,
            number: Value::float(0.5),
            cost: -1,
            condition: WaitCondition::modulo_3(2),
        });
        let stores = [Value::Object(5), Value::ShortAtom(2), Value::Integer(1)].map(Self::Set);
        [&kinds[..], &stores, &[Self::Add(10), Self::Max(5)]].concat()
    }
}

pub fn on_first_cell() -> Vec<IndexedOp> {
    CellOp::catalogue().into_iter().map(|op| (0, op)).collect()
}

pub fn flush(tally: Result<Tally>, amount: i64) -> Reply {
    let flush = |tally| {
        // Dropping it would retry a failed flush.
        let mut tally = std::mem::ManuallyDrop::<Tally>::new(tally);
        tally.add(amount);
        tally.flush()
    };
    tally.and_then(flush).into()
}

/// Calls `op`'s method on a variable, a prolog array or a shelf, which share no trait.
macro_rules! call_term_method {
    (@tally $handle:expr) => { Ok($handle.tally()) };
    (@tally $handle:expr, $index:expr) => { $handle.tally($index) };
    ($op:expr, $reader:expr, $handle:expr $(, $index:expr)?) => {{
        use crate::models::CellOp;
        use crate::value::{Reply, Value};
        let payload = |payload: u8| move || Value::Ground(payload.into());
        let reply: Reply = match $op {
            CellOp::Get => $handle.get($($index)?).into(),
            CellOp::Read => $handle.read($($index,)? |term| Value::from(term)).into(),
            CellOp::ReadTwice => {
                let read = |term: &crate::term::Term| (drop($handle.get($($index)?)), Value::from(term)).1;
                $handle.read($($index,)? read).into()
            }
            CellOp::ReaderGet | CellOp::ReaderCost => {
                let kept = $reader.take().map_or_else(|| $handle.reader($($index)?), Ok);
                match kept.map(|kept| $reader.insert(kept)) {
                    Ok(kept) if $op == CellOp::ReaderCost => kept.cost::<crate::value::Cost>().into(),
                    kept => kept.and_then(|kept| kept.get().map(Value::from)).into(),
                }
            }
            CellOp::Set(new) => $handle.set($($index,)? new).into(),
            CellOp::Swap(new) => $handle.swap($($index,)? new).into(),
            CellOp::TestAndSet(old, new) => $handle.test_and_set($($index,)? old, new).into(),
            CellOp::Update => {
                $handle.update($($index,)? |old| Value::from(old).updated().map(Into::into)).into()
            }
            CellOp::Inc => $handle.inc($($index)?).into(),
            CellOp::Dec => $handle.dec($($index)?).into(),
            CellOp::Add(amount) => $handle.add($($index,)? amount).into(),
            CellOp::AddNumber(amount) => $handle.add_number($($index,)? amount).into(),
            CellOp::Flush(amount) => {
                let tally = call_term_method!(@tally $handle $(, $index)?);
                crate::subjects::cell_op::flush(tally, amount)
            }
            CellOp::IncAndGet => $handle.inc_and_get($($index)?).into(),
            CellOp::Min(bound) => $handle.fetch_min($($index,)? bound).into(),
            CellOp::Max(bound) => $handle.fetch_max($($index,)? bound).into(),
            CellOp::SetMin(bound) => $handle.set_min($($index,)? bound).into(),
            CellOp::SetMax(bound) => $handle.set_max($($index,)? bound).into(),
            CellOp::SetIfLower(cost, number) => {
                $handle.set_if_lower($($index,)? Value::cost(cost), payload(number)).into()
            }
            CellOp::SetIfHigher(cost, number) => {
                $handle.set_if_higher($($index,)? Value::cost(cost), payload(number)).into()
            }
            CellOp::Wait(condition) => condition.wait(|ends| {
                let found = $handle.wait_until($($index,)? None, |term| ends(term.into()))?;
                Ok(found.as_ref().map(Value::from))
            }),
        };
        reply
    }};
}
pub(super) use call_term_method;
