//! Measures a row by running our workload and its baselines in alternation.

use std::hint::black_box;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use crate::environment::get_core_count;
use crate::pool::{run_in_pool, run_on_each_thread, run_with_idle_threads};
use crate::report::catalog::Kind;
use crate::report::run::{Measurement, Performance};
use crate::report::summary::get_median;
use crate::row::Row;
use crate::timer::{Timer, time_call};

const MIN_ROUND_COUNT: usize = 3;
/// A row's duration is divided into this many samples: 8 rounds of 3 workloads.
const SAMPLES_PER_ROW: u32 = 24;
/// Bounds the memory of a workload that only adds terms. A longer duration runs more rounds.
const MAX_SAMPLE_DURATION: Duration = Duration::from_millis(100);
/// The most time that a whole run spends on rounds that it discards, and the most for one row.
const RUN_RETRY_TIMEOUT: Duration = Duration::from_secs(12);
const ROW_RETRY_TIMEOUT: Duration = Duration::from_secs(2);

/// The throughput of each of a row's workloads, measured one after the other.
type Round = Vec<f64>;

pub struct BenchmarkRunner {
    /// How long to measure each row at each thread count.
    duration: Duration,
    core_count: usize,
    remaining_retry_time: Duration,
}

impl BenchmarkRunner {
    pub fn new(duration: Duration) -> Self {
        Self { duration, core_count: get_core_count(), remaining_retry_time: RUN_RETRY_TIMEOUT }
    }

    pub fn measure_row(&mut self, row: &Row, thread_count: usize) -> Measurement {
        run_with_idle_threads(row.idle_thread_count, || {
            run_in_pool(thread_count, || self.measure_in_pool(row, thread_count))
        })
    }

    fn measure_in_pool(&mut self, row: &Row, thread_count: usize) -> Measurement {
        // Threads that share a core need a longer sample, for each to be scheduled and preempted.
        let threads_per_core = thread_count.div_ceil(self.core_count) as u32;
        let duration = (self.duration / SAMPLES_PER_ROW).saturating_mul(threads_per_core);
        let timer = Timer { duration: duration.min(MAX_SAMPLE_DURATION), records_latency: false };
        let (rounds, lacked_core) = self.run_rounds(row, thread_count, timer);

        let get_throughput = |index: usize| get_median(rounds.iter().map(|round| round[index]));
        let fastest_index = (1..row.workloads.len())
            .max_by(|&a, &b| get_throughput(a).total_cmp(&get_throughput(b)))
            .expect("every row has a baseline");
        let [ours, baseline] = [0, fastest_index].map(|index| Performance {
            throughput: get_throughput(index),
            latency: match row.info.kind {
                Kind::Operation => {
                    row.workloads[index](Timer { records_latency: true, ..timer }).latency
                }
                Kind::Job { .. } => None,
            },
        });
        Measurement {
            row_name: row.info.name.clone(),
            thread_count,
            ratio: get_median(rounds.iter().map(|round| round[0] / round[fastest_index])),
            baseline_name: row.info.baselines[fastest_index - 1].to_owned(),
            ours,
            baseline,
            lacked_core,
        }
    }

    /// Runs the workloads in alternation, so that the machine's noise affects them equally.
    ///
    /// A virtual machine can lose a core for seconds, which makes a contended workload uncontended.
    /// So a round is discarded, until a timeout, if a probe before or after it finds that two threads
    /// do not run in parallel. With more threads than cores they need not, so there is no probe.
    ///
    /// Returns the rounds, and whether one of them failed the probe after the timeout.
    fn run_rounds(&mut self, row: &Row, thread_count: usize, timer: Timer) -> (Vec<Round>, bool) {
        let run_round = || row.workloads.iter().map(|run| run(timer).get_throughput()).collect();
        // A warm-up round, which is not counted.
        let _: Round = run_round();

        let needs_probe = (2..=self.core_count).contains(&thread_count);
        let probe_cores = || !needs_probe || are_threads_parallel();
        let retry_timeout = self.remaining_retry_time.min(ROW_RETRY_TIMEOUT);
        let (mut measured_time, mut retry_time) = (Duration::ZERO, Duration::ZERO);
        let (mut rounds, mut has_invalid_round) = (Vec::new(), false);
        let mut was_parallel = probe_cores();
        while rounds.len() < MIN_ROUND_COUNT || measured_time < self.duration {
            let start = Instant::now();
            let (round, is_parallel) = (run_round(), probe_cores());
            let is_valid = was_parallel && is_parallel;
            was_parallel = is_parallel;
            if is_valid || retry_time >= retry_timeout {
                has_invalid_round |= !is_valid;
                rounds.push(round);
                measured_time += start.elapsed();
            } else {
                retry_time += start.elapsed();
            }
        }
        self.remaining_retry_time = self.remaining_retry_time.saturating_sub(retry_time);
        (rounds, has_invalid_round)
    }
}

/// Returns `true` if two threads of the pool do independent work in about the time of one.
fn are_threads_parallel() -> bool {
    let do_work = || {
        let counter = AtomicU64::new(0);
        (0..500_000).for_each(|_| _ = black_box(&counter).fetch_add(1, SeqCst));
    };
    let (_, parallel_time) = time_call(|| run_on_each_thread(|it| (it.index < 2).then(do_work)));
    parallel_time < time_call(do_work).1.mul_f64(1.5)
}
