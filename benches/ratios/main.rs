//! Measures throughput and latency against the fastest baseline. `--help` lists the options, and
//! `docs/performance.md` describes the method.

mod baselines;
mod environment;
mod jobs;
mod operations;
mod options;
mod partition;
mod pool;
mod random;
mod report;
mod row;
mod runner;
mod timer;

use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

use environment::{capture_stdout, detect_environment, get_core_count};
use options::{Action, Options};
use report::catalog::RowInfo;
use report::run::Run;
use report::{Result, console, format, publish};
use row::Row;
use runner::BenchmarkRunner;

/// How many runs `--publish` makes when it is given no saved ones.
const PUBLISHED_RUN_COUNT: usize = 3;

fn main() -> ExitCode {
    let options = Options::parse(std::env::args_os(), get_core_count());
    let options = options.unwrap_or_else(|error| error.exit());
    run_action(&options)
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run_action(options: &Options) -> Result<()> {
    let rows = select_rows(&options.name_filters)?;
    let catalog: Vec<RowInfo> = rows.iter().map(|row| row.info.clone()).collect();
    let output = match &options.action {
        Action::List => console::format_list(&catalog),
        Action::PrintTable => console::format_run(&catalog, &measure_rows(&rows, options))?,
        Action::PrintTsv => measure_rows(&rows, options).to_tsv(),
        Action::Publish(paths) => {
            let runs: Vec<Run> = if paths.is_empty() {
                (1..=PUBLISHED_RUN_COUNT).map(|n| save_run(n, options)).collect::<Result<_>>()?
            } else {
                paths.iter().map(|path| Run::load(path)).collect::<Result<_>>()?
            };
            let root = Path::new(env!("CARGO_MANIFEST_DIR"));
            let paths = publish::publish_runs(root, &catalog, &runs, measure_memory)?;
            paths.iter().map(|path| format!("wrote {}\n", path.display())).collect()
        }
    };
    Ok(io::stdout().write_all(output.as_bytes())?)
}

/// Returns the rows that match any of `name_filters`, or all rows if there are no filters.
fn select_rows(name_filters: &[String]) -> Result<Vec<Row>> {
    let mut rows = operations::create_rows();
    rows.extend(jobs::create_rows());
    rows.sort_by_key(|row| row.info.group);
    for filter in name_filters {
        if !rows.iter().any(|row| row.info.matches_filter(filter)) {
            return Err(format!("no row or group matches {filter:?}; --list prints them").into());
        }
    }
    if !name_filters.is_empty() {
        rows.retain(|row| name_filters.iter().any(|filter| row.info.matches_filter(filter)));
    }
    Ok(rows)
}

/// Measures each row at each thread count, and reports progress on standard error.
fn measure_rows(rows: &[Row], options: &Options) -> Run {
    let mut cases: Vec<(&Row, usize)> = (rows.iter())
        .flat_map(|row| options.thread_counts.iter().map(move |&count| (row, count)))
        .collect();
    // arc-swap's writes visit a record for each thread of the largest pool so far, so the pools grow.
    cases.sort_by_key(|&(row, thread_count)| (row.idle_thread_count, thread_count));

    let (mut runner, start) = (BenchmarkRunner::new(options.duration), Instant::now());
    let measurements = (1..).zip(&cases).map(|(number, &(row, thread_count))| {
        let measurement = runner.measure_row(row, thread_count);
        eprintln!(
            "[{number}/{}, {} s] {}, {}: ratio {}{}",
            cases.len(),
            start.elapsed().as_secs(),
            row.info.name,
            format::format_count(thread_count, "thread"),
            format::format_ratio(measurement.ratio),
            if measurement.lacked_core { " (warning: a core was unavailable)" } else { "" },
        );
        measurement
    });
    Run { environment: detect_environment(), measurements: measurements.collect() }
}

/// Makes and saves a run in a new process, because arc-swap never frees its per-thread records.
fn save_run(number: usize, options: &Options) -> Result<Run> {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("ratios-{number}.tsv"));
    eprintln!("run {number} of {PUBLISHED_RUN_COUNT}, to be saved as {}", path.display());
    let mut command = Command::new(std::env::current_exe()?);
    fs::write(&path, capture_stdout(command.args(options.to_tsv_arguments()))?)?;
    Run::load(&path)
}

fn measure_memory() -> Result<String> {
    let mut command = Command::new(env!("CARGO"));
    capture_stdout(command.args(["bench", "-q", "--bench", "memory"]))
}
