//! Combines the runs of one machine into the figures that the tables and charts show.

use std::collections::BTreeSet;

use super::Result;
use super::catalog::{Group, RowInfo};
use super::format::{format_count, format_ratio};
use super::run::{Environment, Latency, Measurement, Performance, Run};

pub struct Summary<'a> {
    pub environment: &'a Environment,
    /// Every thread count of the runs, in ascending order.
    pub thread_counts: Vec<usize>,
    /// In the catalog's order.
    pub rows: Vec<RowSummary<'a>>,
}

pub struct RowSummary<'a> {
    pub info: &'a RowInfo,
    /// One for each of the summary's `thread_counts`.
    pub figures: Vec<Figure>,
}

/// The medians over the runs for one row at one thread count.
pub struct Figure {
    pub ratio: f64,
    pub min_ratio: f64,
    pub max_ratio: f64,
    pub ours: Performance,
    /// The fastest baseline of the first run.
    pub baseline_name: String,
    pub baseline: Performance,
    /// Whether any run lacked a core.
    pub lacked_core: bool,
}

impl<'a> Summary<'a> {
    /// Returns an error unless all `runs` have the same environment and thread counts, and exactly
    /// the rows of `catalog`. So no measurement is dropped or attributed to another machine.
    pub fn new(catalog: &'a [RowInfo], runs: &'a [Run]) -> Result<Self> {
        let first_run = runs.first().ok_or("there are no runs")?;
        runs.iter().try_for_each(|run| first_run.check_environment(&run.environment))?;
        let mut thread_counts = BTreeSet::new();
        for Measurement { row_name, thread_count, .. } in
            runs.iter().flat_map(|it| &it.measurements)
        {
            if !catalog.iter().any(|info| info.name == *row_name) {
                return Err(format!("a run has the unknown row {row_name:?}").into());
            }
            thread_counts.insert(*thread_count);
        }
        let summarize_row = |info: &'a RowInfo| {
            let figures = thread_counts.iter().map(|&count| Figure::new(&info.name, count, runs));
            Ok(RowSummary { info, figures: figures.collect::<Result<_>>()? })
        };
        let rows = catalog.iter().map(summarize_row).collect::<Result<_>>()?;
        let thread_counts = Vec::from_iter(thread_counts);
        Ok(Self { environment: &first_run.environment, thread_counts, rows })
    }

    /// Returns the sentence that explains marked ratios, after a space, or nothing if there are none.
    pub fn get_footnote(&self) -> &'static str {
        let has_mark = self.rows.iter().flat_map(|row| &row.figures).any(|it| it.lacked_core);
        if has_mark { " † Unreliable: a core was unavailable." } else { "" }
    }

    /// Returns each group's rows. The catalog is sorted by group.
    pub fn get_groups(&self) -> impl Iterator<Item = (Group, &[RowSummary<'a>])> {
        self.rows
            .chunk_by(|a, b| a.info.group == b.info.group)
            .map(|rows| (rows[0].info.group, rows))
    }

    /// Returns each group's headline rows.
    pub fn get_headline_groups(&self) -> impl Iterator<Item = (Group, Vec<&RowSummary<'a>>)> {
        self.get_groups()
            .map(|(group, rows)| (group, rows.iter().filter(|it| it.info.is_headline).collect()))
    }
}

impl Figure {
    fn new(row_name: &str, thread_count: usize, runs: &[Run]) -> Result<Self> {
        let find_measurement = |(run_number, run)| {
            Run::find_measurement(run, row_name, thread_count).ok_or_else(|| {
                let threads = format_count(thread_count, "thread");
                format!("run {run_number} lacks the row {row_name:?} on {threads}").into()
            })
        };
        let measurements: Vec<_> = (1..).zip(runs).map(find_measurement).collect::<Result<_>>()?;
        let ratios = measurements.iter().map(|it| it.ratio);
        Ok(Self {
            ratio: get_median(ratios.clone()),
            min_ratio: ratios.clone().fold(f64::INFINITY, f64::min),
            max_ratio: ratios.fold(0.0, f64::max),
            ours: get_median_performance(measurements.iter().map(|it| it.ours)),
            baseline_name: measurements[0].baseline_name.clone(),
            baseline: get_median_performance(measurements.iter().map(|it| it.baseline)),
            lacked_core: measurements.iter().any(|it| it.lacked_core),
        })
    }

    /// Formats the ratio, with the mark that [`Summary::get_footnote`] explains.
    pub fn format_marked_ratio(&self) -> String {
        format_ratio(self.ratio) + if self.lacked_core { "†" } else { "" }
    }
}

fn get_median_performance(runs: impl Iterator<Item = Performance> + Clone) -> Performance {
    let latencies: Option<Vec<Latency>> = runs.clone().map(|it| it.latency).collect();
    let latency = latencies.map(|latencies| {
        let [median_nanos, p999_nanos, max_nanos] = std::array::from_fn(|index| {
            get_median(latencies.iter().map(|latency| latency.to_array()[index] as f64)) as u64
        });
        Latency { median_nanos, p999_nanos, max_nanos }
    });
    Performance { throughput: get_median(runs.map(|it| it.throughput)), latency }
}

/// Returns the middle value, or the mean of the two middle values. `values` must not be empty.
pub fn get_median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}
