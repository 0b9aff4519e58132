//! Times one execution of a workload.

use std::hint::black_box;
use std::time::{Duration, Instant};

use hdrhistogram::Histogram;

use crate::pool::run_on_each_thread;
use crate::report::run::Latency;

/// The iterations between two checks of the deadline. Each thread runs a whole number of batches.
pub const BATCH_SIZE: usize = 1024;

/// The result of one execution of a workload.
pub struct Sample {
    /// The operations of all threads together.
    pub operation_count: usize,
    pub elapsed: Duration,
    pub latency: Option<Latency>,
}

impl Sample {
    /// Returns the operations a second.
    pub fn get_throughput(&self) -> f64 {
        self.operation_count as f64 / self.elapsed.as_secs_f64()
    }
}

/// Repeats a single operation on every thread of the current pool until a deadline.
#[derive(Clone, Copy)]
pub struct Timer {
    pub duration: Duration,
    /// Whether to read the clock after every call, which slows the calls down.
    pub records_latency: bool,
}

impl Timer {
    /// Repeats `operation(thread_index, iteration)`.
    pub fn repeat_operation(self, operation: impl Fn(usize, usize) + Copy + Sync) -> Sample {
        self.repeat_with_state(|thread_index| move |iteration| operation(thread_index, iteration))
    }

    /// Repeats the operation that `create_operation(thread_index)` returns, with each iteration's
    /// index. The operation is a dynamic call, so the compiler cannot inline it into the loop.
    pub fn repeat_with_state<Operation: FnMut(usize)>(
        self,
        create_operation: impl Fn(usize) -> Operation + Sync,
    ) -> Sample {
        self.run_loops(&|thread_index, run_loop| run_loop(&mut create_operation(thread_index)))
    }

    /// Calls `start_loop` on each thread. It is not generic, so all rows share one compiled loop.
    fn run_loops(self, start_loop: &(dyn Fn(usize, RunLoop<'_>) + Sync)) -> Sample {
        let start = Instant::now();
        let results = run_on_each_thread(|thread| {
            let mut histogram = self.records_latency.then(create_histogram);
            let mut iteration_count = 0;
            start_loop(thread.index, &mut |operation| {
                iteration_count = run_batches(operation, start + self.duration, &mut histogram);
            });
            (iteration_count, histogram)
        });
        let elapsed = start.elapsed();
        let operation_count = results.iter().map(|result| result.0).sum();
        let histogram = results.into_iter().filter_map(|result| result.1).reduce(|a, b| a + b);
        let latency = histogram.map(|histogram| Latency {
            median_nanos: histogram.value_at_quantile(0.5),
            p999_nanos: histogram.value_at_quantile(0.999),
            max_nanos: histogram.max(),
        });
        Sample { operation_count, elapsed, latency }
    }
}

/// Repeats its argument on the current thread until the deadline.
type RunLoop<'a> = &'a mut dyn FnMut(&mut dyn FnMut(usize));

/// Creates a histogram of nanoseconds, with a precision of 1% and a range of an hour.
fn create_histogram() -> Histogram<u64> {
    Histogram::new_with_max(3600 * 1_000_000_000, 2).expect("the histogram's bounds are valid")
}

/// Runs at least one batch, and more until `deadline`. Returns the number of iterations.
fn run_batches(
    operation: &mut dyn FnMut(usize),
    deadline: Instant,
    histogram: &mut Option<Histogram<u64>>,
) -> usize {
    let (operation, mut iteration_count) = (black_box(operation), 0);
    loop {
        let batch = iteration_count..iteration_count + BATCH_SIZE;
        iteration_count = batch.end;
        match histogram {
            None => batch.for_each(&mut *operation),
            Some(histogram) => batch.for_each(|iteration| {
                let ((), elapsed) = time_call(|| operation(iteration));
                histogram.saturating_record(elapsed.as_nanos() as u64);
            }),
        }
        if Instant::now() >= deadline {
            return iteration_count;
        }
    }
}

pub fn time_call<R>(call: impl FnOnce() -> R) -> (R, Duration) {
    let start = Instant::now();
    (call(), start.elapsed())
}
