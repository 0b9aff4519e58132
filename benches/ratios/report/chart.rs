//! Draws a summary as SVG.

use plotters::coord::Shift;
use plotters::prelude::*;

use super::Result;
use super::format::{format_count, format_throughput};
use super::summary::{Figure, RowSummary, Summary};

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

const WIDTH: u32 = 1000;
const FONT: &str = "sans-serif";
const LEGEND_HEIGHT: u32 = 30;
const LEGEND_COLUMN_COUNT: usize = 7;
const TITLE_HEIGHT: u32 = 36;
const PANEL_HEIGHT: u32 = 190;
const PANEL_COLUMN_COUNT: usize = 4;
/// Readers with any colour vision deficiency can distinguish these two.
const ORANGE: RGBColor = RGBColor(230, 159, 0);
const BLUE: RGBColor = RGBColor(0, 80, 160);
const LOSS_BACKGROUND: RGBColor = RGBColor(253, 236, 230);

/// Draws each row's ratios as bars that start at 1, on a logarithmic scale.
pub fn draw_ratios(summary: &Summary) -> Result<String> {
    let logarithms = summary.rows.iter().flat_map(|row| &row.figures).map(|it| it.ratio.log2());
    let (min, max) = logarithms.fold((-1.0, 1.0), |(min, max), it| (it.min(min), it.max(max)));
    let bar_count = summary.thread_counts.len();
    let colors = Vec::from_iter((0..bar_count).map(|index| interpolate_color(index, bar_count)));
    let labels = summary.thread_counts.iter().map(|&count| format_count(count, "thread"));
    let legend = Vec::from_iter(labels.zip(colors.iter().copied()));

    let row_height = (6 * bar_count as u32).max(22);
    let sections = summary.get_groups().map(|(group, rows)| Section {
        title: format!("{}: throughput divided by the baseline's", group.get_title()),
        height: rows.len() as u32 * row_height + 40,
        content: rows,
    });
    draw_page(&legend, sections.collect(), |area, rows| {
        draw_bars(area, rows, (min - 0.2, max + 0.2), &colors)
    })
}

/// Draws the throughput of each headline row and of its baseline against the thread count.
pub fn draw_throughput(summary: &Summary) -> Result<String> {
    let count_lines = |rows: &[&RowSummary]| rows.len().div_ceil(PANEL_COLUMN_COUNT);
    let sections = summary.get_headline_groups().map(|(group, rows)| Section {
        title: format!("{}: throughput against threads", group.get_title()),
        height: count_lines(&rows) as u32 * PANEL_HEIGHT,
        content: rows,
    });
    let legend = [("nonlogical".to_owned(), BLUE), ("fastest baseline".to_owned(), ORANGE)];
    draw_page(&legend, sections.collect(), |area, rows| {
        let panels = area.split_evenly((count_lines(&rows), PANEL_COLUMN_COUNT));
        (panels.iter().zip(rows))
            .try_for_each(|(panel, row)| draw_lines(panel, row, &summary.thread_counts))
    })
}

/// A titled part of a page. `height` is that of its content.
struct Section<Content> {
    title: String,
    height: u32,
    content: Content,
}

/// Draws `legend`, and below it each section.
fn draw_page<Content>(
    legend: &[(String, RGBColor)],
    sections: Vec<Section<Content>>,
    draw_content: impl Fn(&Area, Content) -> Result<()>,
) -> Result<String> {
    let legend_line_count = legend.len().div_ceil(LEGEND_COLUMN_COUNT);
    let legend_height = legend_line_count as u32 * LEGEND_HEIGHT;
    let height = legend_height + sections.iter().map(|it| TITLE_HEIGHT + it.height).sum::<u32>();
    let mut svg = String::new();
    {
        let page = SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area();
        page.fill(&WHITE)?;
        let (legend_area, mut remainder) = page.split_vertically(legend_height);
        let cells = legend_area.split_evenly((legend_line_count, LEGEND_COLUMN_COUNT));
        for (cell, (label, color)) in cells.iter().zip(legend) {
            cell.draw(&Rectangle::new([(10, 12), (30, 22)], color.filled()))?;
            cell.draw(&Text::new(label.as_str(), (36, 11), (FONT, 16)))?;
        }
        for Section { title, height, content } in sections {
            remainder.draw(&Text::new(title, (10, 12), (FONT, 21)))?;
            let area;
            (area, remainder) = remainder.margin(TITLE_HEIGHT, 0, 0, 0).split_vertically(height);
            draw_content(&area, content)?;
        }
        page.present()?;
    }
    Ok(svg)
}

/// Returns colour `index` of `count`, on a gradient from orange to blue.
fn interpolate_color(index: usize, count: usize) -> RGBColor {
    let fraction = index as f64 / (count - 1).max(1) as f64;
    let mix =
        |from: u8, to: u8| (f64::from(from) * (1.0 - fraction) + f64::from(to) * fraction) as u8;
    RGBColor(mix(ORANGE.0, BLUE.0), mix(ORANGE.1, BLUE.1), mix(ORANGE.2, BLUE.2))
}

/// Returns the item at `position` on an axis that has item `n` at `n`, or `None` between items.
fn get_axis_item<T>(items: &[T], position: f64) -> Option<&T> {
    let index = position.round();
    items.get(index as usize).filter(|_| (position - index).abs() < 0.01)
}

/// Draws a group's bars. The x axis is the base-2 logarithm of the ratio, from `min_x` to `max_x`.
fn draw_bars(
    area: &Area,
    rows: &[RowSummary],
    (min_x, max_x): (f64, f64),
    colors: &[RGBColor],
) -> Result<()> {
    let bottom = rows.len() as f64 - 0.5;
    let mut chart = ChartBuilder::on(area)
        .margin(8)
        .margin_right(24)
        .y_label_area_size(270)
        .x_label_area_size(24)
        .build_cartesian_2d(min_x..max_x, bottom..-0.5)?;
    let loss_region = [(min_x, -0.5), (0.0, bottom)];
    chart.draw_series([Rectangle::new(loss_region, LOSS_BACKGROUND.filled())])?;
    chart
        .configure_mesh()
        .disable_y_mesh()
        .label_style((FONT, 16))
        .bold_line_style(BLACK.mix(0.3))
        .max_light_lines(0)
        .x_labels((max_x.floor() - min_x.ceil()) as usize + 1)
        .x_label_formatter(&|&x| format!("{}{}×", if x < 0.0 { "1/" } else { "" }, x.abs().exp2()))
        .y_labels(rows.len() + 1)
        .y_label_formatter(&|&y| get_axis_item(rows, y).map_or_default(|row| row.info.name.clone()))
        .draw()?;
    let thickness = 0.7 / colors.len() as f64;
    for (y, row) in rows.iter().enumerate() {
        chart.draw_series(row.figures.iter().enumerate().map(|(index, figure)| {
            let top = y as f64 - 0.35 + index as f64 * thickness;
            let corners = [(0.0, top), (figure.ratio.log2(), top + thickness)];
            Rectangle::new(corners, colors[index].filled())
        }))?;
    }
    Ok(())
}

/// Draws one row's panel. The thread counts are evenly spaced, which is logarithmic if they double.
fn draw_lines(area: &Area, row: &RowSummary, thread_counts: &[usize]) -> Result<()> {
    let get_throughputs = |figure: &Figure| [figure.baseline.throughput, figure.ours.throughput];
    let max_throughput = row.figures.iter().flat_map(get_throughputs).fold(0.0, f64::max);
    let mut chart = ChartBuilder::on(area)
        .caption(&row.info.name, (FONT, 16))
        .margin(6)
        .y_label_area_size(66)
        .x_label_area_size(36)
        .build_cartesian_2d(-0.3..thread_counts.len() as f64 - 0.7, 0.0..max_throughput * 1.1)?;
    chart
        .configure_mesh()
        .disable_x_mesh()
        .max_light_lines(0)
        .label_style((FONT, 13))
        .axis_desc_style((FONT, 13))
        .x_desc("threads")
        .y_desc(format!("{}/s", row.info.get_unit()))
        .x_labels(thread_counts.len().min(10))
        .x_label_formatter(&|&x| get_axis_item(thread_counts, x).map_or_default(usize::to_string))
        .y_labels(5)
        .y_label_formatter(&|&y| if y == 0.0 { "0".to_owned() } else { format_throughput(y) })
        .draw()?;
    for (series_index, color) in [ORANGE, BLUE].into_iter().enumerate() {
        let points = (row.figures.iter().enumerate())
            .map(|(x, figure)| (x as f64, get_throughputs(figure)[series_index]));
        let line = PathElement::new(Vec::from_iter(points.clone()), color.stroke_width(2));
        chart.draw_series([line])?;
        chart.draw_series(points.map(|point| Circle::new(point, 3, color.filled())))?;
    }
    Ok(())
}
