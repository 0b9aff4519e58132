//! One run's measurements, and the tab-separated form in which they are saved.

use std::path::Path;
use std::str::FromStr;
use std::{fmt, fs};

use super::Result;
use super::format::format_count;

/// Every line has all columns and there is no header, so lines can be filtered and sorted freely.
pub const TSV_COLUMNS: [&str; 17] = [
    "row name",
    "thread count",
    "ratio",
    "our operations a second",
    "our median in ns (empty for a job)",
    "our 99.9th percentile in ns",
    "our longest call in ns",
    "baseline's name",
    "baseline's operations a second",
    "baseline's median in ns",
    "baseline's 99.9th percentile in ns",
    "baseline's longest call in ns",
    "whether a core was unavailable",
    "processor",
    "core count",
    "operating system",
    "compiler",
];

#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    pub environment: Environment,
    pub measurements: Vec<Measurement>,
}

/// The machine that made a run, and the compiler that built it.
#[derive(Clone, Debug, PartialEq)]
pub struct Environment {
    pub processor: String,
    pub core_count: usize,
    pub operating_system: String,
    pub compiler: String,
}

/// One row at one thread count.
#[derive(Clone, Debug, PartialEq)]
pub struct Measurement {
    pub row_name: String,
    pub thread_count: usize,
    /// The median over the rounds of our throughput divided by the fastest baseline's.
    pub ratio: f64,
    pub ours: Performance,
    pub baseline_name: String,
    pub baseline: Performance,
    /// Whether a round counts although its threads did not run in parallel.
    pub lacked_core: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Performance {
    /// The operations a second of all threads together.
    pub throughput: f64,
    /// `None` for a whole job.
    pub latency: Option<Latency>,
}

/// The duration of single calls, each including one reading of the clock.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Latency {
    pub median_nanos: u64,
    pub p999_nanos: u64,
    pub max_nanos: u64,
}

impl Latency {
    /// Returns the median, the 99.9th percentile and the maximum.
    pub fn to_array(self) -> [u64; 3] {
        [self.median_nanos, self.p999_nanos, self.max_nanos]
    }
}

impl fmt::Display for Environment {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { processor, core_count, operating_system, compiler } = self;
        let cores = format_count(*core_count, "core");
        write!(formatter, "{processor}, {cores}, {operating_system}, {compiler}")
    }
}

impl Run {
    pub fn load(path: &Path) -> Result<Self> {
        let run = fs::read_to_string(path).map_err(Into::into).and_then(|it| Self::from_tsv(&it));
        run.map_err(|error| format!("{}: {error}", path.display()).into())
    }

    pub fn to_tsv(&self) -> String {
        let Environment { processor, core_count, operating_system, compiler } = &self.environment;
        let format_line = |measurement: &Measurement| {
            let Measurement { row_name, thread_count, ratio, baseline_name, lacked_core, .. } =
                measurement;
            let [ours, baseline] = [measurement.ours, measurement.baseline].map(format_performance);
            format!(
                "{row_name}\t{thread_count}\t{ratio:.4}\t{ours}\t{baseline_name}\t{baseline}\t\
                 {lacked_core}\t{processor}\t{core_count}\t{operating_system}\t{compiler}\n"
            )
        };
        self.measurements.iter().map(format_line).collect()
    }

    pub fn from_tsv(text: &str) -> Result<Self> {
        let mut run: Option<Self> = None;
        for (line_number, line) in (1..).zip(text.lines()) {
            let add_context = |error| format!("line {line_number}: {error}");
            let (measurement, environment) = parse_line(line).map_err(add_context)?;
            let run = run.get_or_insert_with(|| Self {
                environment: environment.clone(),
                measurements: Vec::new(),
            });
            run.add_measurement(measurement, &environment).map_err(add_context)?;
        }
        run.ok_or("the run has no measurements".into())
    }

    pub fn find_measurement(&self, row_name: &str, thread_count: usize) -> Option<&Measurement> {
        (self.measurements.iter())
            .find(|it| it.row_name == row_name && it.thread_count == thread_count)
    }

    /// Returns an error if `environment` differs from this run's.
    pub fn check_environment(&self, environment: &Environment) -> Result<()> {
        if *environment != self.environment {
            let expected = &self.environment;
            return Err(format!("expected a run on {expected}, found one on {environment}").into());
        }
        Ok(())
    }

    fn add_measurement(&mut self, new: Measurement, environment: &Environment) -> Result<()> {
        self.check_environment(environment)?;
        if self.find_measurement(&new.row_name, new.thread_count).is_some() {
            let threads = format_count(new.thread_count, "thread");
            return Err(format!("the run has {:?} on {threads} twice", new.row_name).into());
        }
        self.measurements.push(new);
        Ok(())
    }
}

fn format_performance(Performance { throughput, latency }: Performance) -> String {
    let latency = latency.map(|latency| latency.to_array().map(|nanos| nanos.to_string()));
    format!("{throughput:.3}\t{}", latency.unwrap_or_default().join("\t"))
}

fn parse_line(line: &str) -> Result<(Measurement, Environment)> {
    let values: Vec<&str> = line.split('\t').collect();
    if values.len() != TSV_COLUMNS.len() {
        let (expected, found) = (TSV_COLUMNS.len(), values.len());
        return Err(format!("expected the {expected} columns of --tsv, found {found}").into());
    }
    let mut fields = Fields { values, next_index: 0 };
    let measurement = Measurement {
        row_name: fields.parse_next(|_| true)?,
        thread_count: fields.parse_next(|&count| count > 0)?,
        ratio: fields.parse_next(is_positive)?,
        ours: fields.parse_performance()?,
        baseline_name: fields.parse_next(|_| true)?,
        baseline: fields.parse_performance()?,
        lacked_core: fields.parse_next(|_| true)?,
    };
    let environment = Environment {
        processor: fields.parse_next(|_| true)?,
        core_count: fields.parse_next(|&count| count > 0)?,
        operating_system: fields.parse_next(|_| true)?,
        compiler: fields.parse_next(|_| true)?,
    };
    Ok((measurement, environment))
}

fn is_positive(number: &f64) -> bool {
    number.is_finite() && *number > 0.0
}

/// A cursor over the fields of a line, which has one for each of `TSV_COLUMNS`.
struct Fields<'a> {
    values: Vec<&'a str>,
    next_index: usize,
}

impl Fields<'_> {
    fn parse_next<T: FromStr>(&mut self, is_valid: fn(&T) -> bool) -> Result<T> {
        let (column, text) = (TSV_COLUMNS[self.next_index], self.values[self.next_index]);
        self.next_index += 1;
        let value = text.parse().ok().filter(is_valid);
        value.ok_or_else(|| format!("invalid value {text:?} in the column {column:?}").into())
    }

    fn parse_performance(&mut self) -> Result<Performance> {
        let throughput = self.parse_next(is_positive)?;
        let latency = if self.values[self.next_index..][..3] == [""; 3] {
            self.next_index += 3;
            None
        } else {
            Some(Latency {
                median_nanos: self.parse_next(|_| true)?,
                p999_nanos: self.parse_next(|_| true)?,
                max_nanos: self.parse_next(|_| true)?,
            })
        };
        Ok(Performance { throughput, latency })
    }
}
