//! Random choices, with one workload kind for each history so that its operations conflict.

use fastrand::Rng;

use crate::models::{CellOp, WaitCondition};
use crate::start::{Cells, Start};
use crate::subjects::{Operands, POINTERS};
use crate::tuning::TuningConfig;
use crate::value::Value;

/// Where a slot's word ends, where `i64` and a signed byte do, and where an array's forwarding pointers lie.
const EDGES: [i64; 7] =
    [1 << 60, -(1 << 60), i64::MAX, i64::MIN, 128, POINTERS.start, POINTERS.end];

/// The last two do not fit in a slot's word.
const FLOATS: [f64; 7] = [0.0, -0.0, 0.5, -1.5, f64::INFINITY, 1e300, -1e-300];

/// Stripes and copies last only while the operations keep to one kind.
#[derive(Clone, Copy, PartialEq)]
enum WorkloadKind {
    Anything,
    CountingUp,
    CountingBothWays,
    /// Between two integers, so that a word often comes back.
    Flipping,
    Rewriting,
    Rereading,
    Improving,
    Waiting,
}

pub struct OperationGenerator {
    pub rng: Rng,
    /// Integers lie close to this.
    center: i64,
    workload: WorkloadKind,
    workload_percent: u8,
}

impl OperationGenerator {
    pub fn new(seed: u64) -> Self {
        use WorkloadKind::*;
        let rng = Rng::with_seed(seed);
        let mut generator = Self { rng, center: 0, workload: Anything, workload_percent: 0 };
        generator.center = if generator.rng.bool() { 0 } else { generator.pick(&EDGES) };
        generator.workload = match generator.rng.u8(..11) {
            0..3 => CountingBothWays,
            3..5 => Rewriting,
            5 => Flipping,
            _ => generator.pick(&[Anything, CountingUp, Rereading, Improving, Waiting]),
        };
        generator.workload_percent = generator.pick(&[50, 75, 90]);
        generator
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    pub fn one_in(&mut self, chances: u8) -> bool {
        self.rng.u8(..chances) == 0
    }

    /// Returns an index below `len`, which is mostly 0.
    pub fn index(&mut self, len: usize) -> usize {
        if self.one_in(4) { self.rng.usize(1..len) } else { 0 }
    }

    fn integer(&mut self) -> i64 {
        self.center.saturating_add(self.rng.i64(-3..=2))
    }

    /// Returns an amount that fits in a stripe.
    fn small_amount(&mut self) -> i64 {
        self.pick(&[1, 1, -1, -1, 2, 3, -2, -3])
    }

    /// Returns a number that is not NaN.
    fn number(&mut self) -> Value {
        if self.rng.bool() {
            Value::Integer(self.integer())
        } else {
            Value::float(self.pick(&FLOATS))
        }
    }

    /// Returns a term that a thread may cache.
    fn cacheable_term(&mut self) -> Value {
        match self.rng.u8(..8) {
            0 => Value::Open(self.integer()),
            1 => Value::LongAtom(self.rng.u8(..3)),
            2 => Value::Pair(self.rng.i8(-4..4), self.rng.u8(..3)),
            _ => Value::Ground(self.integer()),
        }
    }

    pub fn value(&mut self) -> Value {
        match self.rng.u8(..24) {
            0 => Value::Free,
            1 => Value::float(if self.one_in(4) { f64::NAN } else { self.pick(&FLOATS) }),
            2 => Value::ShortAtom(self.rng.u8(..3)),
            3 => Value::Large(self.integer()),
            4..7 => Value::Object(self.integer()),
            7..13 => self.cacheable_term(),
            _ if self.workload == WorkloadKind::Rewriting => self.cacheable_term(),
            _ => Value::Integer(self.integer()),
        }
    }

    pub fn start(&mut self) -> Start {
        let cells = match (self.rng.u8(..8), self.workload) {
            (0, _) => Cells::Unset(self.value()),
            (1, _) | (_, WorkloadKind::Anything | WorkloadKind::Waiting) if self.rng.bool() => {
                Cells::Holding(self.value())
            }
            (2..5, WorkloadKind::Improving) => Cells::Unset(Value::Free),
            (2..5, WorkloadKind::Rewriting | WorkloadKind::Rereading) => {
                Cells::Shared(self.cacheable_term())
            }
            (_, WorkloadKind::Rewriting | WorkloadKind::Rereading) => {
                Cells::Holding(self.cacheable_term())
            }
            (2..5, _) => Cells::Striped(self.integer(), [self.small_amount(), self.small_amount()]),
            _ => Cells::Holding(Value::Integer(self.integer())),
        };
        Start { cells, layout: self.rng.usize(..1 << 16), is_closed: self.one_in(8) }
    }

    pub fn config(&mut self) -> TuningConfig {
        let (promotion_percent, skip_optimistic_percent) =
            (self.pick(&[0, 50, 75, 100, 100]), self.pick(&[0, 0, 20, 60]));
        TuningConfig {
            promotion_percent,
            skip_optimistic_percent,
            is_exiting: self.one_in(24),
            seed: self.rng.u64(..),
        }
    }

    pub fn cell_op(&mut self) -> CellOp {
        let workload = if self.rng.u8(..100) < self.workload_percent {
            self.workload
        } else {
            WorkloadKind::Anything
        };
        match (workload, self.rng.u8(..8)) {
            (WorkloadKind::Flipping, 0..4) => CellOp::ReaderGet,
            (WorkloadKind::Flipping, _) => {
                CellOp::Set(Value::Integer(self.center ^ self.rng.i64(0..2)))
            }
            (_, 0 | 1) => CellOp::Get,
            (WorkloadKind::CountingUp, _) | (WorkloadKind::Waiting, 2 | 3) => CellOp::Inc,
            (WorkloadKind::CountingBothWays, _) | (WorkloadKind::Waiting, 4) => {
                CellOp::Add(self.small_amount())
            }
            (WorkloadKind::Rewriting, 2) => CellOp::Update,
            (WorkloadKind::Rewriting, 3) => CellOp::Swap(self.value()),
            (WorkloadKind::Rewriting, _)
            | (WorkloadKind::Anything | WorkloadKind::Rereading, 2) => CellOp::Set(self.value()),
            (WorkloadKind::Rereading, 3..6) => CellOp::ReaderGet,
            (WorkloadKind::Rereading, 6) => CellOp::ReadTwice,
            (WorkloadKind::Rereading, _) => CellOp::Read,
            (WorkloadKind::Improving, 2 | 3) => CellOp::ReaderCost,
            (WorkloadKind::Improving, _) => {
                CellOp::SetIfLower(self.rng.i8(-8..8), self.rng.u8(..3))
            }
            (WorkloadKind::Waiting, _) => CellOp::Wait(WaitCondition::modulo_3(self.rng.i64(0..3))),
            (WorkloadKind::Anything, _) => {
                let operands = self.operands();
                self.pick(&CellOp::kinds(operands))
            }
        }
    }

    fn operands(&mut self) -> Operands {
        let is_far = self.one_in(3);
        Operands {
            expected: self.value(),
            new: self.value(),
            bound: self.integer(),
            amount: if is_far {
                self.pick(&[0, 6, 1 << 60, i64::MIN])
            } else {
                self.small_amount()
            },
            number: self.number(),
            cost: self.rng.i8(-4..4),
            condition: WaitCondition::modulo_3(self.rng.i64(0..3)),
        }
    }
}
