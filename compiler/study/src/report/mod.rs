//! A study as one HTML page. It has no script and loads nothing, so it opens anywhere and can be sent to anyone.

mod plot;
mod plots;
mod sequence;

pub use sequence::{Message, Sequence};

use crate::estimate::Estimate;
use crate::figures::{figure, grouped};
use crate::plan::CurveKind;
use crate::summary::Summary;
use indexmap::IndexSet;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'";
const MOST_ROWS: usize = 200;
const MOST_CARDS: usize = 48;
const MOST_FAILURES: usize = 10;

pub fn page(summary: &Summary) -> String {
    let (plan, name) = (&summary.study.plan, summary.setup().name());
    let sections = [
        ("faults", "Faults", faults(summary)),
        ("results", "Results", Some(results(summary))),
        ("comparisons", "Comparisons", comparisons(summary)),
        ("histograms", "Histograms", curves(summary, CurveKind::Histogram)),
        ("series", "Time series", curves(summary, CurveKind::Series)),
        ("dropped", "Dropped inputs", drops(summary)),
        ("model", "Model", plan.diagram.as_deref().map(diagram)),
        ("sequence", "Sequence", plan.sequence.as_ref().map(Sequence::chart)),
    ];
    let sections: Vec<_> = sections.into_iter().filter_map(|(id, title, body)| Some((id, title, body?))).collect();
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (name) }
                style { (PreEscaped(include_str!("report.css"))) }
            }
            body {
                header {
                    h1 { (name) }
                    @for paragraph in plan.description.split("\n\n").filter(|text| !text.is_empty()) { p { (paragraph) } }
                    (facts(summary))
                    nav { @for (id, title, _) in &sections { a href={ "#" (id) } { (title) } } }
                }
                @for (id, title, body) in &sections { section id=(id) { h2 { (title) } (body) } }
            }
        }
    };
    page.into_string() + "\n"
}

fn facts(summary: &Summary) -> Markup {
    let setup = summary.setup();
    let counts = || summary.points.iter().map(|point| point.replications as i128);
    let [fewest, most] = [counts().min(), counts().max()].map(|count| grouped(count.unwrap_or(0)));
    html! {
        dl {
            div { dt { "Component" } dd { (setup.top) } }
            div {
                dt { "Replications" }
                dd { (fewest) @if fewest != most { " to " (most) } @if summary.points.len() > 1 { " at each of " (summary.points.len()) " points" } }
            }
            div { dt { "Run length" } dd { (setup.until.map_or("until it ends".to_owned(), figure)) } }
            div { dt { "Warm-up" } dd { (figure(setup.warmup)) } }
            @for (name, value) in &setup.settings { div { dt { code { (name) } } dd { (value) } } }
            div { dt { "Seed" } dd { (setup.seed) } }
            div { dt { "Model hash" } dd { code { (setup.model_hash) } } }
            div { dt { "compsim" } dd { (setup.compsim) } }
        }
    }
}

fn left_out(total: usize, shown: usize, what: &str) -> Markup {
    html! { @if total > shown { p.note { "The result files have " (grouped((total - shown) as i128)) " more " (what) "." } } }
}

fn table<'a>(heading: &str, rows: impl Iterator<Item = (String, &'a Estimate)>, marks_differences: bool) -> Markup {
    let rows: Vec<_> = rows.collect();
    html! {
        table {
            thead { tr { th { (heading) } th { "Mean" } th {} th { "95% interval" } th title="Replications with a value" { "n" } } }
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

fn results(summary: &Summary) -> Markup {
    let keys: IndexSet<&str> = summary.points.iter().flat_map(|point| point.figures.keys().copied()).collect();
    let at_points = |key: &str| {
        let points = summary.points.iter().enumerate();
        points.filter_map(|(index, point)| Some((index, point.figures.get(key)?))).collect::<Vec<_>>()
    };
    let heading = summary.setup().axes.iter().map(|axis| axis.name.as_str()).collect::<Vec<_>>().join(", ");
    let label = |point| summary.setup().parameters(point).map(|(_, value)| value).collect::<Vec<_>>().join(", ");
    html! {
        @if keys.is_empty() {
            p { "Nothing was measured: the model has no statistics, and the study has no probes." }
        } @else if let [only] = &summary.points[..] {
            (table("Statistic", only.figures.iter().map(|(key, estimate)| (key.to_string(), estimate)), false))
        } @else {
            p.note { "Each mark is a mean over replications, with its 95% interval." }
            div.cards {
                @for key in keys.iter().take(MOST_CARDS) {
                    figure {
                        figcaption { (key) }
                        (plots::sweep(summary.setup(), &at_points(key)))
                        details open[summary.points.len() <= 12] {
                            summary { "Table" }
                            (table(&heading, at_points(key).into_iter().map(|(point, estimate)| (label(point), estimate)), false))
                        }
                    }
                }
            }
            (left_out(keys.len(), MOST_CARDS, "statistics"))
        }
    }
}

fn comparisons(summary: &Summary) -> Option<Markup> {
    (!summary.comparisons.is_empty()).then(|| html! {
        p.note { "Replications are paired, and share their random numbers. A row is bold where its interval excludes 0." }
        div.cards {
            @for comparison in summary.comparisons.iter().take(MOST_CARDS) {
                figure {
                    figcaption { (comparison.title(summary.setup())) }
                    (table("Statistic", comparison.differences.iter().map(|(key, estimate)| (key.to_string(), estimate)), true))
                }
            }
        }
        (left_out(summary.comparisons.len(), MOST_CARDS, "comparisons"))
    })
}

fn curves(summary: &Summary, kind: CurveKind) -> Option<Markup> {
    let all = summary.points.iter().flat_map(|point| &point.curves).filter(|(curve, _)| curve.kind == kind);
    let keys: IndexSet<&str> = all.map(|(curve, _)| curve.key.as_str()).collect();
    (!keys.is_empty()).then(|| html! {
        div.cards {
            @for key in keys.iter().take(MOST_CARDS) { figure { figcaption { (key) } (plots::curve(summary, key, kind)) } }
        }
        (left_out(keys.len(), MOST_CARDS, "probes"))
    })
}

fn faults(summary: &Summary) -> Option<Markup> {
    let failures: Vec<_> = summary.points.iter().flat_map(|point| &point.failures).collect();
    (!failures.is_empty()).then(|| html! {
        p.alert { "Replications with a fault: " (failures.len()) ". The estimates leave them out, and so may be biased." }
        @for failure in failures.iter().take(MOST_FAILURES) { pre { (failure.text.trim_end()) } }
        (left_out(failures.len(), MOST_FAILURES, "faults"))
    })
}

fn drops(summary: &Summary) -> Option<Markup> {
    let points = summary.points.iter().enumerate();
    let rows: Vec<_> = points.flat_map(|(index, point)| point.dropped.iter().map(move |row| (index, row))).collect();
    (!rows.is_empty()).then(|| html! {
        table {
            thead { tr { th { "Input that nothing handled" } th {} th { "Events in all replications" } } }
            tbody {
                @for (point, (input, count)) in rows.iter().take(MOST_ROWS) {
                    tr { th scope="row" { (input) } td { (summary.setup().label(*point, |_| true)) } td { (grouped((**count).into())) } }
                }
            }
        }
        (left_out(rows.len(), MOST_ROWS, "rows"))
    })
}

/// As an image, its styles stay its own, and nothing in it can run.
fn diagram(svg: &str) -> Markup {
    html! { div.diagram { img alt="The parts of the model and their connections" src={ "data:image/svg+xml," (utf8_percent_encode(svg, NON_ALPHANUMERIC)) }; } }
}
