//! The state that a subject is in when the threads start.

use crate::locals::{self, Locals};
use crate::models::{CellOp, Model};
use crate::subjects::{OpOf, Subject};
use crate::tuning::TuningConfig;
use crate::value::Value;

#[derive(Clone, Copy, Debug)]
pub struct Start {
    pub cells: Cells,
    /// Chooses, wrapping, among the subject's own arrangements, such as a full store.
    pub layout: usize,
    /// The thread that added to the stripes has exited, which closed them.
    pub is_closed: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Cells {
    /// Never written. A shelf's slots then hold this filler.
    Unset(Value),
    Holding(Value),
    /// In the arc-swap, unless the value is immediate.
    Shared(Value),
    /// From this integer, with these amounts in the stripes.
    Striped(i64, [i64; 2]),
}

pub struct Built<S: Subject> {
    pub subject: S,
    pub model: S::Model,
    /// Keeps the counters open.
    pub locals: Vec<Locals>,
}

impl Start {
    pub const fn of(cells: Cells) -> Self {
        Self { cells, layout: 0, is_closed: false }
    }

    pub fn build<S: Subject>(self) -> Built<S> {
        let set = |config, value| (config, CellOp::Set(value));
        let (filler, setup_ops) = match self.cells {
            Cells::Unset(filler) => (filler, Vec::new()),
            Cells::Holding(value) => (Value::Free, vec![set(TuningConfig::NEVER_PROMOTE, value)]),
            Cells::Shared(value) => (
                Value::Free,
                vec![
                    set(TuningConfig::NEVER_PROMOTE, value),
                    (TuningConfig::ALWAYS_PROMOTE, CellOp::Get),
                ],
            ),
            Cells::Striped(from, amounts) => {
                let [inflate, first, second] = [0, amounts[0], amounts[1]]
                    .map(|amount| (TuningConfig::ALWAYS_PROMOTE, CellOp::Add(amount)));
                (
                    Value::Free,
                    vec![
                        set(TuningConfig::NEVER_PROMOTE, Value::Integer(from)),
                        inflate,
                        first,
                        second,
                    ],
                )
            }
        };
        TuningConfig::NEVER_PROMOTE.install();
        let (subject, mut model) = S::new(filler, self.layout);
        let (mut client, mut locals) = (subject.client(0), Vec::new());
        let mut run = |config: TuningConfig, op: OpOf<S>| {
            config.install();
            let reply = client(&op);
            S::split_into_atomic_ops(op, reply, 0, &mut |op, reply| {
                assert_eq!(reply, model.apply(&op), "{op:?} towards {self:?}");
            });
            // As if each came from a thread of its own, so that no counter displaces another.
            locals.push(locals::take());
        };
        let (before, after) = S::arrangement(self.layout);
        before.into_iter().for_each(|op| run(TuningConfig::NEVER_PROMOTE, op));
        for (config, op) in setup_ops {
            S::on_each_cell(op).into_iter().for_each(|op| run(config, op));
        }
        after.into_iter().for_each(|op| run(TuningConfig::NEVER_PROMOTE, op));
        drop(client);
        TuningConfig::NEVER_PROMOTE.install();
        if self.is_closed {
            locals.clear();
        }
        Built { subject, model, locals }
    }
}
