//! The sections of a report that show estimates, as tables and as cards with plots.

use super::plot::COLOURS;
use super::plots;
use crate::estimate::Estimate;
use crate::figures::{figure, grouped};
use crate::plan::{CurveKind, Setup};
use crate::summary::Summary;
use indexmap::{IndexMap, IndexSet};
use maud::{Markup, html};

pub const MOST_ROWS: usize = 200;
const MOST_CARDS: usize = 48;
/// With more cards or more points than this, a card's table starts folded.
const MOST_UNFOLDED: usize = 12;

pub fn left_out(total: usize, shown: usize, what: &str) -> Markup {
    let more = grouped(total.saturating_sub(shown) as i128);
    html! { @if total > shown { p.note { "The result files have " (more) " more " (what) "." } } }
}

fn table<'a>(heading: &str, rows: impl Iterator<Item = (String, &'a Estimate)>, marks_differences: bool) -> Markup {
    let rows: Vec<_> = rows.collect();
    html! {
        table {
            thead {
                tr {
                    th { (heading) } th { "Mean" } th {} th { "95% interval" }
                    th title="Replications with a value" { "n" }
                }
            }
            tbody {
                @for (label, estimate) in rows.iter().take(MOST_ROWS) {
                    tr.differs[marks_differences && estimate.excludes_zero()] {
                        th scope="row" { (label) }
                        @for cell in estimate.cells() { td { (cell) } }
                        td { (grouped(estimate.replications.into())) }
                    }
                }
            }
        }
        (left_out(rows.len(), MOST_ROWS, "rows"))
    }
}

/// Tells the statistics that the experiment asks about, by a probe or a precision, from those that are just there.
fn is_asked_for<'a>(summary: &'a Summary) -> impl Fn(&str) -> bool + 'a {
    let probed: IndexSet<&str> =
        summary.setup().points.iter().flat_map(|point| &point.probes).map(String::as_str).collect();
    let precisions = &summary.study.plan.effort.precisions;
    move |key| {
        probed.contains(key)
            || key.match_indices('.').any(|(dot, _)| probed.contains(&key[..dot]))
            || precisions.iter().any(|precision| precision.applies_to(key))
    }
}

fn by_statistic(summary: &Summary, estimates: &IndexMap<&str, Estimate>, marks_differences: bool) -> Markup {
    let mut rows = Vec::from_iter(estimates);
    let is_asked_for = is_asked_for(summary);
    rows.sort_by_cached_key(|(key, _)| !is_asked_for(key));
    table("Statistic", rows.into_iter().map(|(key, estimate)| (key.to_string(), estimate)), marks_differences)
}

pub fn results(summary: &Summary) -> Markup {
    match &summary.points[..] {
        points if points.iter().all(|point| point.figures.is_empty()) => {
            html! { p { "There is no statistic: the model has none, and no probe gives one." } }
        }
        [only] => by_statistic(summary, &only.figures, false),
        _ => sweeps(summary),
    }
}

fn sweeps(summary: &Summary) -> Markup {
    let setup = summary.setup();
    let is_asked_for = is_asked_for(summary);
    let mut cards: IndexMap<&str, Vec<(usize, &Estimate)>> = IndexMap::new();
    for (index, point) in summary.points.iter().enumerate() {
        point.figures.iter().for_each(|(key, estimate)| cards.entry(key).or_default().push((index, estimate)));
    }
    let mut constants = Vec::new();
    cards.retain(|key, estimates| {
        let is_exactly = |mean| estimates.iter().all(|(_, found)| found.interval() == Some([mean; 2]));
        let constant = estimates[0].1.mean.filter(|&mean| is_exactly(mean) && !is_asked_for(key));
        constants.extend(constant.map(|mean| format!("{key} = {}", figure(mean))));
        constant.is_none()
    });
    cards.sort_by_cached_key(|key, _| !is_asked_for(key));
    let heading = setup.axes.iter().map(|axis| axis.name.as_str()).collect::<Vec<_>>().join(", ");
    let label = |point| setup.parameters(point).map(|(_, value)| value).collect::<Vec<_>>().join(", ");
    let is_unfolded =
        |key| summary.points.len() <= MOST_UNFOLDED && (cards.len() <= MOST_UNFOLDED || is_asked_for(key));
    html! {
        p.note { "Each mark is a mean over replications, with its 95% interval." }
        div.cards {
            @for (key, estimates) in cards.iter().take(MOST_CARDS) {
                figure {
                    figcaption { (key) }
                    (plots::sweep(setup, estimates))
                    details open[is_unfolded(key)] {
                        summary { "Table" }
                        (table(&heading, estimates.iter().map(|&(point, estimate)| (label(point), estimate)), false))
                    }
                }
            }
        }
        @if !constants.is_empty() {
            p.note { "The same in every replication: " (constants[..constants.len().min(MOST_ROWS)].join(", ")) "." }
        }
        (left_out(cards.len().saturating_sub(MOST_CARDS) + constants.len().saturating_sub(MOST_ROWS), 0, "statistics"))
    }
}

pub fn comparisons(summary: &Summary) -> Option<Markup> {
    (!summary.comparisons.is_empty()).then(|| {
        html! {
            p.note { "Replications are paired, and share their random numbers. Bold intervals exclude 0." }
            div.cards {
                @for comparison in summary.comparisons.iter().take(MOST_CARDS) {
                    figure {
                        figcaption { (comparison.title(summary.setup())) }
                        (by_statistic(summary, &comparison.differences, true))
                    }
                }
            }
            (left_out(summary.comparisons.len(), MOST_CARDS, "comparisons"))
        }
    })
}

/// The points that share a plot differ only on the last axis. Each group comes with its values on the others.
fn groups(setup: &Setup) -> IndexMap<String, Vec<usize>> {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    for point in 0..setup.points.len() {
        groups.entry(setup.label(point, |axis| Some(axis) != setup.axes.last())).or_default().push(point);
    }
    groups
}

pub fn curves(summary: &Summary, kind: CurveKind) -> Option<Markup> {
    let all = summary.points.iter().flat_map(|point| &point.curves).filter(|(curve, _)| curve.kind == kind);
    let keys = IndexSet::<_>::from_iter(all.map(|(curve, _)| curve.key.as_str()));
    let groups = groups(summary.setup());
    let groups = groups.iter().flat_map(|(label, points)| points.chunks(COLOURS.len()).map(move |some| (label, some)));
    let cards = keys.iter().flat_map(|key| groups.clone().map(move |group| (key, group)));
    (!keys.is_empty()).then(|| {
        html! {
            div.cards {
                @for (key, (label, points)) in cards.take(MOST_CARDS) {
                    figure {
                        figcaption { (key) @if !label.is_empty() { " with " (label) } }
                        (plots::curve(summary, points, key, kind))
                    }
                }
            }
            (left_out(keys.len() * groups.clone().count(), MOST_CARDS, "of these"))
        }
    })
}
