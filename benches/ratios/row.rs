//! A row of the benchmark: our workload and its baselines.

use crate::report::catalog::{Group, Kind, RowInfo};
use crate::timer::{Sample, Timer};

/// Runs on the current pool and checks its result. A whole job has a fixed size and ignores the timer.
pub trait Workload: Fn(Timer) -> Sample + Sync + 'static {}

impl<F: Fn(Timer) -> Sample + Sync + 'static> Workload for F {}

pub struct Row {
    pub info: RowInfo,
    /// Ours, and then one for each of `info.baselines`.
    pub workloads: Vec<Box<dyn Workload>>,
    /// How many other threads sleep while the row runs.
    pub idle_thread_count: usize,
}

impl Row {
    /// Creates the row of a single operation, with no baselines.
    pub fn new(group: Group, name: &str, description: &str, ours: impl Workload) -> Self {
        let info = RowInfo {
            group,
            kind: Kind::Operation,
            name: name.to_owned(),
            description: description.to_owned(),
            baselines: Vec::new(),
            is_headline: false,
        };
        Self { info, workloads: vec![Box::new(ours)], idle_thread_count: 0 }
    }

    pub fn with_baseline(mut self, name: &'static str, workload: impl Workload) -> Self {
        self.info.baselines.push(name);
        self.workloads.push(Box::new(workload));
        self
    }

    /// Marks the row as a whole job, whose throughput counts `unit`, such as "nodes".
    pub fn into_job(mut self, unit: &'static str) -> Self {
        self.info.kind = Kind::Job { unit };
        self
    }

    /// Sets whether the README and the throughput chart show the row.
    pub fn with_headline(mut self, is_headline: bool) -> Self {
        self.info.is_headline = is_headline;
        self
    }
}
