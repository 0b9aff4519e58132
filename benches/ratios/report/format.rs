//! Formats numbers and Markdown tables.

use super::run::Latency;

/// Returns, for example, "1 thread" or "2 threads".
pub fn format_count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn format_ratio(ratio: f64) -> String {
    format!("{ratio:.*}", if ratio < 10.0 { 2 } else { 0 })
}

/// Returns, for example, "85.2M".
pub fn format_throughput(throughput: f64) -> String {
    let (number, prefix) = scale_number(throughput, ["", "k", "M", "G"]);
    format!("{number}{prefix}")
}

/// Returns the median, the 99.9th percentile and the maximum, such as "30ns", or three empty cells.
pub fn format_latency(latency: Option<Latency>) -> [String; 3] {
    let format_nanos = |nanos: u64| match scale_number(nanos as f64, ["ns", "µs", "ms", "s"]) {
        (_, "ns") => format!("{nanos}ns"),
        (number, unit) => format!("{number}{unit}"),
    };
    latency.map(|latency| latency.to_array().map(format_nanos)).unwrap_or_default()
}

/// Returns `number` to three significant digits, with one of `units`, each 1,000 times the last.
fn scale_number(mut number: f64, units: [&'static str; 4]) -> (String, &'static str) {
    let mut unit_index = 0;
    while number >= 999.5 && unit_index + 1 < units.len() {
        (number, unit_index) = (number / 1000.0, unit_index + 1);
    }
    let decimal_count = usize::from(number < 99.95) + usize::from(number < 9.995);
    (format!("{number:.decimal_count$}"), units[unit_index])
}

/// A Markdown table. Its first `text_column_count` columns are left-aligned, and the rest right-aligned.
pub struct Table {
    text_column_count: usize,
    /// The header, and then the rows.
    lines: Vec<Vec<String>>,
}

impl Table {
    pub fn new(text_headers: &[&str], number_headers: impl IntoIterator<Item = String>) -> Self {
        let header = text_headers.iter().map(|&text| text.to_owned()).chain(number_headers);
        Self { text_column_count: text_headers.len(), lines: vec![header.collect()] }
    }

    /// Adds a row. Cells that are missing at its end are empty.
    pub fn add_row(&mut self, cells: impl IntoIterator<Item = String>) {
        let mut cells = Vec::from_iter(cells);
        cells.resize(self.lines[0].len(), String::new());
        self.lines.push(cells);
    }

    /// Formats the table without padding, so that a changed figure changes only its own line.
    pub fn format_compact(&self) -> String {
        self.format_with_widths(&vec![0; self.lines[0].len()])
    }

    /// Formats the table with columns that line up in a terminal.
    pub fn format_aligned(&self) -> String {
        let get_width = |column: usize| {
            self.lines.iter().map(|cells| cells[column].chars().count()).fold(0, usize::max)
        };
        self.format_with_widths(&Vec::from_iter((0..self.lines[0].len()).map(get_width)))
    }

    fn format_with_widths(&self, widths: &[usize]) -> String {
        let mut text = String::new();
        for (line_index, cells) in self.lines.iter().enumerate() {
            let mut delimiter_line = String::new();
            for (column, (cell, &width)) in cells.iter().zip(widths).enumerate() {
                let (cell, marker) = if column < self.text_column_count {
                    (format!("{cell:<width$}"), '-')
                } else {
                    (format!("{cell:>width$}"), ':')
                };
                text += &format!("| {cell} ");
                delimiter_line += &format!("|{}{marker}", "-".repeat(width.max(1) + 1));
            }
            text += "|\n";
            if line_index == 0 {
                text += &format!("{delimiter_line}|\n");
            }
        }
        text
    }
}
