//! Rows and runs of an imaginary machine with 64 cores.

use crate::report::catalog::{Group, Kind, RowInfo};
use crate::report::run::{Environment, Latency, Measurement, Performance, Run};

pub const THREAD_COUNTS: [usize; 7] = [1, 2, 4, 8, 16, 32, 64];
pub const ENVIRONMENT_TEXT: &str = "Remote Processor 9, 64 cores, freebsd, Rust 1.234.5";

pub fn create_catalog() -> Vec<RowInfo> {
    let rows = [
        (Group::Engines, Kind::Operation, "incval", true),
        (Group::Engines, Kind::Operation, "minor row", false),
        (Group::Workers, Kind::Job { unit: "nodes" }, "queens", true),
        (Group::Structures, Kind::Operation, "set a term", true),
    ];
    let create_info = |(group, kind, name, is_headline): (_, _, &str, _)| RowInfo {
        group,
        kind,
        name: name.to_owned(),
        description: format!("the workload of {name}"),
        baselines: vec!["mutex", "mutex", "papaya"],
        is_headline,
    };
    rows.map(create_info).into()
}

/// Creates a run in which the baseline does a million operations a second, and each ratio is `scale`
/// times the thread count.
pub fn create_run(thread_counts: &[usize], scale: f64) -> Run {
    let mut measurements = Vec::new();
    for info in create_catalog() {
        let create_performance = |throughput, median_nanos| Performance {
            throughput,
            latency: matches!(info.kind, Kind::Operation).then_some(Latency {
                median_nanos,
                p999_nanos: 1500,
                max_nanos: 12_340_000,
            }),
        };
        measurements.extend(thread_counts.iter().map(|&thread_count| Measurement {
            row_name: info.name.clone(),
            thread_count,
            ratio: scale * thread_count as f64,
            ours: create_performance(scale * thread_count as f64 * 1e6, 30),
            baseline_name: "papaya".to_owned(),
            baseline: create_performance(1e6, 45),
            lacked_core: false,
        }));
    }
    let environment = Environment {
        processor: "Remote Processor 9".to_owned(),
        core_count: 64,
        operating_system: "freebsd".to_owned(),
        compiler: "Rust 1.234.5".to_owned(),
    };
    Run { environment, measurements }
}

#[track_caller]
pub fn assert_contains(text: &str, expected: &str) {
    assert!(text.contains(expected), "expected {expected:?} in:\n{text}");
}
