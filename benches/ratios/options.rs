//! The command line.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::iter;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::RangedU64ValueParser;
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgGroup, Command};

use crate::report::run::TSV_COLUMNS;

const USAGE: &str = "cargo bench --bench ratios -- [OPTIONS] [FILTER]...
       cargo bench --bench ratios -- --publish [SAVED_RUN]...";

#[derive(Debug, PartialEq)]
pub enum Action {
    List,
    PrintTable,
    PrintTsv,
    /// Publishes the saved runs at these paths, or new runs if there are none.
    Publish(Vec<PathBuf>),
}

#[derive(Debug, PartialEq)]
pub struct Options {
    pub action: Action,
    pub name_filters: Vec<String>,
    pub thread_counts: BTreeSet<usize>,
    /// How long to measure each row at each thread count.
    pub duration: Duration,
}

impl Options {
    /// Parses `arguments`, whose first is the program. `core_count` sets the default thread counts.
    pub fn parse(
        arguments: impl IntoIterator<Item: Into<OsString> + Clone>,
        core_count: usize,
    ) -> Result<Self, clap::Error> {
        let mut command = create_command();
        let matches = command.try_get_matches_from_mut(arguments)?;
        let mut operands: Vec<String> =
            matches.get_many("operands").unwrap_or_default().cloned().collect();
        let action = if matches.get_flag("publish") {
            for name in ["threads", "duration"] {
                if let Some(path) = operands.first()
                    && matches.value_source(name) == Some(ValueSource::CommandLine)
                {
                    let message = format!("--{name} cannot be used with the saved run {path:?}");
                    return Err(command.error(ErrorKind::ArgumentConflict, message));
                }
            }
            Action::Publish(operands.drain(..).map(PathBuf::from).collect())
        } else if matches.get_flag("list") {
            Action::List
        } else if matches.get_flag("tsv") {
            Action::PrintTsv
        } else {
            Action::PrintTable
        };
        let thread_counts = match matches.get_many("threads") {
            Some(counts) => counts.copied().collect(),
            None => get_default_thread_counts(core_count),
        };
        let duration = *matches.get_one("duration").expect("--duration has a default");
        Ok(Self { action, name_filters: operands, thread_counts, duration })
    }

    /// Returns the arguments of a `--tsv` run of all rows with these thread counts and duration.
    pub fn to_tsv_arguments(&self) -> Vec<String> {
        let threads = self.thread_counts.iter().map(|count| format!("--threads={count}"));
        let duration = format!("--duration={}", self.duration.as_secs_f64());
        threads.chain([duration, "--tsv".to_owned()]).collect()
    }
}

fn create_command() -> Command {
    let create_flag = |name| Arg::new(name).long(name).action(ArgAction::SetTrue);
    Command::new("ratios")
        .about("Measures the throughput and latency of nonlogical against the fastest baseline")
        .override_usage(USAGE)
        .arg(Arg::new("operands").value_name("FILTER").action(ArgAction::Append).help(
            "Part of a row's name, or a group: engines, workers or structures [default: all rows]",
        ))
        .arg(
            (Arg::new("threads").long("threads").value_name("COUNTS"))
                .action(ArgAction::Append)
                .value_delimiter(',')
                .value_parser(RangedU64ValueParser::<usize>::new().range(1..=get_max_threads()))
                .help(
                    "Thread counts, such as 1,2,8; they may exceed the cores\n\
                     [default: 1, 2, 4 and so on, up to all cores]",
                ),
        )
        .arg(
            (Arg::new("duration").long("duration").value_name("SECONDS"))
                .default_value("0.7")
                .value_parser(parse_duration)
                .help("Time to measure each row at each thread count; at least 3 rounds run"),
        )
        .arg(create_flag("list").help("Print the rows and their workloads, and measure nothing"))
        .arg(
            create_flag("tsv").help("Print the run as tab-separated values, to save for --publish"),
        )
        .arg(create_flag("publish").help(
            "Rewrite the figures of README.md and docs/performance.md, and the charts,\n\
             from the saved runs, or else from three new runs",
        ))
        .group(ArgGroup::new("action").args(["list", "tsv", "publish"]))
        // Cargo passes `--bench` to every benchmark.
        .arg(create_flag("bench").hide(true).overrides_with("bench"))
        .after_help(format!("The columns of --tsv:\n  {}", TSV_COLUMNS.join("\n  ")))
}

/// Returns the size of rayon's largest pool. It would silently reduce a larger thread count.
fn get_max_threads() -> u64 {
    rayon::max_num_threads() as u64
}

/// Returns the powers of two below `core_count`, and `core_count`.
fn get_default_thread_counts(core_count: usize) -> BTreeSet<usize> {
    let powers = iter::successors(Some(1), |count| Some(count * 2));
    powers.take_while(|&count| count < core_count).chain([core_count]).collect()
}

fn parse_duration(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds that is not negative, such as 0.5")
}
