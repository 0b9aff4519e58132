//! Rewrites the figures of `README.md` and `docs/performance.md`, and the charts.

use std::fs;
use std::path::{Path, PathBuf};

use super::catalog::{Kind, RowInfo};
use super::console::{add_latency_row, create_latency_table};
use super::format::{Table, format_count, format_ratio, format_throughput};
use super::run::Run;
use super::summary::{Figure, RowSummary, Summary};
use super::{Result, chart};

/// The start of the line that names the machine, in both pages.
const ENVIRONMENT_PREFIX: &str = "Measured on";

/// The catalog starts with the core predicates, whose latency is published.
const CORE_PREDICATE_COUNT: usize = 5;

/// Publishes `runs` in the package at `root`, and returns the paths that it wrote.
///
/// `measure_memory` returns the memory table. No file is written unless all can be generated.
pub fn publish_runs(
    root: &Path,
    catalog: &[RowInfo],
    runs: &[Run],
    measure_memory: impl FnOnce() -> Result<String>,
) -> Result<Vec<PathBuf>> {
    let summary = Summary::new(catalog, runs)?;
    let (environment, footnote) = (summary.environment, summary.get_footnote());
    let max_thread_count = summary.thread_counts.iter().copied().fold(1, usize::max);
    let cores = format_count(environment.core_count.min(max_thread_count), "core");
    let run_count = format_count(runs.len(), "run");

    let mut readme = Page::load(root.join("README.md"))?;
    let line =
        format!("{ENVIRONMENT_PREFIX} {environment}. The figures cover only {cores}.{footnote}\n");
    readme.replace_lines("Speed", ENVIRONMENT_PREFIX, &line)?;
    readme.replace_lines("Speed", "|", &format_readme_table(&summary))?;

    let mut page = Page::load(root.join("docs/performance.md"))?;
    for (group, rows) in summary.get_groups() {
        page.replace_lines(group.get_title(), "|", &format_group_table(&summary, rows))?;
    }
    page.replace_lines("Latency", "|", &format_latency_table(&summary))?;
    let line = format!("{ENVIRONMENT_PREFIX} {environment}, in {run_count}.{footnote}\n");
    page.replace_lines("Method", ENVIRONMENT_PREFIX, &line)?;
    page.replace_lines("Memory", "|", &measure_memory()?)?;

    let files = [
        (readme.path, readme.text),
        (page.path, page.text),
        (root.join("docs/ratios.svg"), chart::draw_ratios(&summary)?),
        (root.join("docs/throughput.svg"), chart::draw_throughput(&summary)?),
    ];
    let write_file = |(path, text): (PathBuf, String)| match fs::write(&path, text) {
        Ok(()) => Ok(path),
        Err(error) => Err(format!("{}: {error}", path.display()).into()),
    };
    files.into_iter().map(write_file).collect()
}

/// Formats the headline rows under their groups' titles, with each ratio and our throughput.
fn format_readme_table(summary: &Summary) -> String {
    let mut table = create_ratio_table(summary);
    for (group, rows) in summary.get_headline_groups() {
        table.add_row([format!("**{}**", group.get_title())]);
        for row in rows {
            let unit = match row.info.kind {
                Kind::Operation => "/s".to_owned(),
                Kind::Job { unit } => format!(" {unit}/s"),
            };
            add_ratio_row(&mut table, row, |it| format_throughput(it.ours.throughput) + &unit);
        }
    }
    table.format_compact()
}

/// Formats `rows` with each ratio and its range over the runs.
fn format_group_table(summary: &Summary, rows: &[RowSummary]) -> String {
    let mut table = create_ratio_table(summary);
    for row in rows {
        add_ratio_row(&mut table, row, |it| {
            [it.min_ratio, it.max_ratio].map(format_ratio).join("–")
        });
    }
    table.format_compact()
}

/// Formats the latency of the core predicates at the highest thread count.
fn format_latency_table(summary: &Summary) -> String {
    let mut table = create_latency_table();
    let last_index = summary.thread_counts.len() - 1;
    for RowSummary { info, figures } in summary.rows.iter().take(CORE_PREDICATE_COUNT) {
        add_latency_row(&mut table, info, summary.thread_counts[last_index], &figures[last_index]);
    }
    table.format_compact()
}

fn create_ratio_table(summary: &Summary) -> Table {
    let headers = summary.thread_counts.iter().map(|&count| format_count(count, "thread"));
    Table::new(&["", "baseline"], headers)
}

/// Adds `row` to `table`. Each ratio is followed by `format_detail` of its figure, in small type.
fn add_ratio_row(table: &mut Table, row: &RowSummary, format_detail: impl Fn(&Figure) -> String) {
    let cells = (row.figures.iter()).map(|figure| {
        format!("{} <sub>{}</sub>", figure.format_marked_ratio(), format_detail(figure))
    });
    table.add_row([row.info.name.clone(), row.info.format_baselines()].into_iter().chain(cells));
}

/// A Markdown file in memory.
struct Page {
    path: PathBuf,
    text: String,
}

impl Page {
    fn load(path: PathBuf) -> Result<Self> {
        let text =
            fs::read_to_string(&path).map_err(|error| format!("{}: {error}", path.display()));
        Ok(Self { text: text?, path })
    }

    /// Replaces the first consecutive lines that start with `prefix` in the section `## heading`.
    fn replace_lines(&mut self, heading: &str, prefix: &str, replacement: &str) -> Result<()> {
        let Self { path, text } = self;
        let create_error = || {
            format!(
                "{}: no line under the heading {heading:?} starts with {prefix:?}",
                path.display()
            )
        };
        let section_start = text.find(&format!("\n## {heading}\n")).ok_or_else(create_error)? + 1;
        let section = text[section_start..].split("\n## ").next().unwrap_or_default();
        let start =
            section_start + section.find(&format!("\n{prefix}")).ok_or_else(create_error)? + 1;
        let lines = text[start..].split_inclusive('\n').take_while(|line| line.starts_with(prefix));
        let end = start + lines.map(str::len).sum::<usize>();
        text.replace_range(start..end, replacement);
        Ok(())
    }
}
