//! Which lines a plot has.

use super::plot::{Line, Plot, Shape};
use crate::estimate::Estimate;
use crate::figures::figure;
use crate::plan::{CurveKind, Setup};
use crate::summary::Summary;
use indexmap::IndexMap;
use maud::{Markup, html};

/// One statistic along the first axis that has several values, with a line for each combination of the others.
pub fn sweep(setup: &Setup, estimates: &[(usize, &Estimate)]) -> Markup {
    let Some((index, axis)) = setup.axes.iter().enumerate().find(|(_, axis)| axis.values.len() > 1) else {
        return html! {};
    };
    let numbers: Option<Vec<f64>> =
        axis.values.iter().map(|text| text.parse().ok().filter(|x: &f64| x.is_finite())).collect();
    let mut lines: IndexMap<String, Vec<([f64; 2], Estimate)>> = IndexMap::new();
    for &(point, estimate) in estimates {
        let position = setup.points[point].position[index];
        let x = numbers.as_ref().map_or(position as f64, |numbers| numbers[position]);
        lines.entry(setup.label(point, |other| other.name != axis.name)).or_default().push(([x, x], *estimate));
    }
    lines.values_mut().for_each(|values| values.sort_by(|a, b| a.0[0].total_cmp(&b.0[0])));
    let (shape, categories) =
        if numbers.is_some() { (Shape::JoinedMarks, &[][..]) } else { (Shape::Marks, &axis.values[..]) };
    let lines = lines.into_iter().map(|(label, values)| Line { label, values }).collect();
    Plot { shape, x_title: &axis.name, y_title: "", categories, warmup: 0.0, lines }.draw()
}

/// A histogram or a series, with a line for each of these points.
pub fn curve(summary: &Summary, points: &[usize], key: &str, kind: CurveKind) -> Markup {
    let mut lines = Vec::new();
    let mut outside = 0.0_f64;
    for &index in points {
        for (curve, cells) in
            summary.points[index].curves.iter().filter(|(curve, _)| curve.key == key && curve.kind == kind)
        {
            let cells = cells.iter().enumerate().map(|(cell, estimate)| (curve.bounds(cell), *estimate));
            let (values, beyond): (Vec<_>, Vec<_>) =
                cells.partition(|(ends, _)| ends.iter().all(|end| end.is_finite()));
            outside = outside.max(beyond.iter().filter_map(|(_, share)| share.mean).sum());
            lines.push(Line {
                label: summary.setup().label(index, |axis| Some(axis) == summary.setup().axes.last()),
                values,
            });
        }
    }
    let (shape, x_title, y_title, warmup) = match kind {
        CurveKind::Histogram => (Shape::Steps, "value", "share", 0.0),
        CurveKind::Series => (Shape::Band, "time", "", summary.setup().warmup),
    };
    html! {
        (Plot { shape, x_title, y_title, categories: &[], warmup, lines }.draw())
        @if outside > 0.0 { p.note { "Up to " (figure(100.0 * outside)) "% lies outside the bins." } }
        @if warmup > 0.0 { p.note { "The warm-up is shaded." } }
    }
}
