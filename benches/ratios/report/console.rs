//! The Markdown that the benchmark prints.

use std::slice;

use super::Result;
use super::catalog::RowInfo;
use super::format::{Table, format_latency, format_throughput};
use super::run::{Performance, Run};
use super::summary::{Figure, Summary};

pub fn format_list(catalog: &[RowInfo]) -> String {
    let mut table = Table::new(&["group", "row", "workload", "baseline"], []);
    for info in catalog {
        let group = info.group.get_filter().to_owned();
        table.add_row([
            group,
            info.name.clone(),
            info.description.clone(),
            info.format_baselines(),
        ]);
    }
    table.format_aligned()
}

/// Formats a table of throughput, and one of latency if the run has a single operation.
pub fn format_run(catalog: &[RowInfo], run: &Run) -> Result<String> {
    let summary = Summary::new(catalog, slice::from_ref(run))?;
    let headers = ["threads", "ours", "baseline", "ratio"].map(String::from);
    let mut throughput_table = Table::new(&["row", "fastest baseline", "unit"], headers);
    let mut latency_table = create_latency_table();
    for row in &summary.rows {
        for (&thread_count, figure) in summary.thread_counts.iter().zip(&row.figures) {
            throughput_table.add_row([
                row.info.name.clone(),
                figure.baseline_name.clone(),
                format!("{}/s", row.info.get_unit()),
                thread_count.to_string(),
                format_throughput(figure.ours.throughput),
                format_throughput(figure.baseline.throughput),
                figure.format_marked_ratio(),
            ]);
            add_latency_row(&mut latency_table, row.info, thread_count, figure);
        }
    }
    let mut text = format!(
        "nonlogical {}, measured on {}.{}\n\n\
         Throughput of all threads together. A ratio above 1 means that nonlogical is faster.\n\n{}",
        env!("CARGO_PKG_VERSION"),
        run.environment,
        summary.get_footnote(),
        throughput_table.format_aligned(),
    );
    if run.measurements.iter().any(|measurement| measurement.ours.latency.is_some()) {
        text += "\nLatency of single operations, each including one reading of the clock.\n\n";
        text += &latency_table.format_aligned();
    }
    Ok(text)
}

pub(super) fn create_latency_table() -> Table {
    let headers =
        ["threads", "our median", "99.9%", "longest", "baseline's median", "99.9%", "longest"];
    Table::new(&["row"], headers.map(String::from))
}

/// Adds `figure` to `table`, unless it is that of a whole job.
pub(super) fn add_latency_row(
    table: &mut Table,
    info: &RowInfo,
    thread_count: usize,
    figure: &Figure,
) {
    if figure.ours.latency.is_some() {
        let format_cells = |performance: Performance| format_latency(performance.latency);
        let cells = [figure.ours, figure.baseline].into_iter().flat_map(format_cells);
        table.add_row([info.name.clone(), thread_count.to_string()].into_iter().chain(cells));
    }
}
