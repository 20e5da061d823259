//! Drawing estimates with plotters.

use crate::estimate::Estimate;
use crate::figures::figure;
use maud::{Markup, PreEscaped, html};
use plotters::prelude::*;
use std::ops::Range;

const SIZE: (u32, u32) = (480, 270);
/// The characters that fit along the x axis.
const LABEL_ROOM: usize = 54;
/// Okabe and Ito's colours, which people with any colour vision can tell apart.
pub const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(60, 60, 60),
    RGBColor(160, 150, 40),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// Marks with error bars.
    Marks,
    /// The same, joined by a line.
    JoinedMarks,
    /// The outline of bins.
    Steps,
    /// A line within the band of its intervals.
    Band,
}

pub struct Line {
    pub label: String,
    /// Each estimate with the stretch of x that it stands for.
    pub values: Vec<([f64; 2], Estimate)>,
}

pub struct Plot<'a> {
    pub shape: Shape,
    pub x_title: &'a str,
    pub y_title: &'a str,
    /// If there are any, they stand at x = 0, 1, and so on.
    pub categories: &'a [String],
    /// The stretch from 0 to here is shaded.
    pub warmup: f64,
    pub lines: Vec<Line>,
}

/// From the least to the greatest value, with a margin. The library's search for ticks needs it finite and not tiny.
fn range(values: impl Iterator<Item = f64> + Clone, margin: f64) -> Range<f64> {
    let values = values.map(|value| value.clamp(-1e100, 1e100));
    let (low, high) = values.clone().reduce(f64::min).zip(values.reduce(f64::max)).unwrap_or((0.0, 1.0));
    let size = low.abs().max(high.abs());
    let padding = if size < 1e-12 {
        1.0
    } else if high - low < size * 1e-3 {
        size * 0.01
    } else {
        (high - low) * margin
    };
    low - padding..high + padding
}

/// Its end is what sets `Policy.random` or `Exponential(6)` apart from its neighbours.
fn shortened(label: &str, most: usize) -> String {
    match label.chars().count().checked_sub(most) {
        Some(excess @ 1..) => "…".chars().chain(label.chars().skip(excess + 1)).collect(),
        _ => label.to_owned(),
    }
}

impl Plot<'_> {
    pub fn draw(mut self) -> Markup {
        let total = self.lines.len();
        let mut svg = String::new();
        self.lines.truncate(COLOURS.len());
        let drawn = self.render(SVGBackend::with_string(&mut svg, SIZE).into_drawing_area());
        html! {
            @match drawn {
                // plotters escapes the text that it is given.
                Ok(()) => (PreEscaped(svg)),
                Err(error) => p.alert { "This cannot be drawn: " (error) },
            }
            @if total > 1 {
                ul.legend {
                    @for (line, RGBColor(red, green, blue)) in self.lines.iter().zip(COLOURS) {
                        li { i style={ "background: rgb(" (red) "," (green) "," (blue) ")" } {} (line.label) }
                    }
                    @if total > COLOURS.len() { li { "and " (total - COLOURS.len()) " more in the result files" } }
                }
            }
        }
    }

    fn render(
        &self,
        area: DrawingArea<SVGBackend, plotters::coord::Shift>,
    ) -> Result<(), DrawingAreaErrorKind<std::io::Error>> {
        let values = self.lines.iter().flat_map(|line| &line.values);
        let has_marks = matches!(self.shape, Shape::Marks | Shape::JoinedMarks);
        let xs = match self.categories.len() {
            0 => range(values.clone().flat_map(|(ends, _)| *ends), if has_marks { 0.05 } else { 0.0 }),
            count => -0.5..count as f64 - 0.5,
        };
        let heights = values.clone().flat_map(|(_, value)| value.interval().into_iter().flatten().chain(value.mean));
        let mut ys = range(heights, 0.06);
        if self.shape == Shape::Band {
            // The band of few replications can be so wide that the line would look flat.
            let around_means = range(values.filter_map(|(_, value)| value.mean), 1.0);
            ys = ys.start.max(around_means.start)..ys.end.min(around_means.end);
        }
        if self.shape == Shape::Steps {
            ys.start = 0.0;
        }
        let mut builder = ChartBuilder::on(&area);
        builder.margin(8).margin_right(20).x_label_area_size(40).y_label_area_size(62);
        let mut chart = builder.build_cartesian_2d(xs.clone(), ys.clone())?;
        // A tick that should be 0 may be off by a rounding error.
        let tick = |value: f64, range: &Range<f64>| {
            figure(if value.abs() < (range.end - range.start) * 1e-9 { 0.0 } else { value })
        };
        let x_label = |x: &f64| match self.categories.get(x.round() as usize) {
            None if self.categories.is_empty() => tick(*x, &xs),
            Some(name) if (x - x.round()).abs() < 1e-6 => shortened(name, LABEL_ROOM / self.categories.len().min(12)),
            _ => String::new(),
        };
        chart
            .configure_mesh()
            .disable_x_mesh()
            .max_light_lines(0)
            .bold_line_style(RGBColor(228, 231, 235))
            .axis_style(RGBColor(140, 146, 155))
            .label_style(("sans-serif", 15).into_font().color(&RGBColor(70, 76, 85)))
            .x_labels(self.categories.len().clamp(7, 12) + 1)
            .y_labels(6)
            .x_label_formatter(&x_label)
            .y_label_formatter(&|y| tick(*y, &ys))
            .x_desc(self.x_title)
            .y_desc(self.y_title)
            .draw()?;
        if self.warmup > 0.0 {
            chart.draw_series([Rectangle::new([(0.0, ys.start), (self.warmup, ys.end)], BLACK.mix(0.07).filled())])?;
        }
        for ((line, colour), rank) in self.lines.iter().zip(COLOURS).zip(0..) {
            // Marks of one category stand side by side.
            let place = (f64::from(rank) + 0.5) / self.lines.len() as f64 - 0.5;
            let shift = if self.shape == Shape::Marks { 0.4 * place } else { 0.0 };
            let middle = |[from, to]: [f64; 2]| from.midpoint(to) + shift;
            let stroke = colour.stroke_width(2);
            // A line breaks off where there is no value.
            for run in line.values.split(|(_, value)| value.mean.is_none()).filter(|run| !run.is_empty()) {
                let means = run.iter().filter_map(|(ends, value)| Some((*ends, value.mean?)));
                let intervals =
                    run.iter().filter_map(|(ends, value)| Some((middle(*ends), value.mean?, value.interval()?)));
                if self.shape == Shape::Steps {
                    let outline = means.clone().flat_map(|(ends, y)| ends.map(|x| (x, y)));
                    chart.draw_series(
                        AreaSeries::new(outline, 0.0, colour.mix(0.3 / self.lines.len() as f64)).border_style(stroke),
                    )?;
                } else if self.shape != Shape::Marks {
                    chart.draw_series(LineSeries::new(means.clone().map(|(ends, y)| (middle(ends), y)), stroke))?;
                }
                if self.shape == Shape::Band {
                    let upper = intervals.clone().rev().map(|(x, _, [_, high])| (x, high));
                    let band: Vec<_> = intervals.map(|(x, _, [low, _])| (x, low)).chain(upper).collect();
                    chart.draw_series((!band.is_empty()).then(|| Polygon::new(band, colour.mix(0.15))))?;
                } else if has_marks || self.lines.len() == 1 {
                    chart.draw_series(
                        intervals
                            .map(|(x, y, [low, high])| ErrorBar::new_vertical(x, low, y, high, colour.filled(), 5)),
                    )?;
                }
                if has_marks || run.len() == 1 {
                    chart.draw_series(means.map(|(ends, y)| Circle::new((middle(ends), y), 3, colour.filled())))?;
                }
            }
        }
        area.present()
    }
}
