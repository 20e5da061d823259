//! A study as one HTML page. It has no script and loads nothing, so it opens anywhere and can be sent to anyone.

mod estimates;
mod plot;
mod plots;
mod sequence;

pub use sequence::{Message, Sequence};

use crate::figures::{figure, grouped};
use crate::plan::CurveKind;
use crate::summary::Summary;
use estimates::{MOST_ROWS, comparisons, curves, left_out, results};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'";
const MOST_FAILURES: usize = 10;

pub fn page(summary: &Summary) -> String {
    let plan = &summary.study.plan;
    let name = summary.setup().name();
    let sections = [
        ("faults", "Faults", faults(summary)),
        ("results", "Results", Some(results(summary))),
        ("comparisons", "Comparisons", comparisons(summary)),
        ("histograms", "Histograms", curves(summary, CurveKind::Histogram)),
        ("series", "Time series", curves(summary, CurveKind::Series)),
        ("dropped", "Dropped inputs", drops(summary)),
        ("model", "Model", plan.diagram.as_deref().map(diagram)),
        (
            "sequence",
            "Sequence",
            plan.sequence.as_ref().map(|it| it.chart("The first replication of the first point.")),
        ),
    ];
    let sections: Vec<_> = sections.into_iter().filter_map(|(id, title, body)| Some((id, title, body?))).collect();
    let body = html! {
        header {
            h1 { (name) }
            @for text in plan.description.split("\n\n").filter(|text| !text.is_empty()) { p { (text) } }
            (facts(summary))
            nav { @for (id, title, _) in &sections { a href={ "#" (id) } { (title) } } }
        }
        @for (id, title, body) in &sections { section id=(id) { h2 { (title) } (body) } }
    };
    document(name, body)
}

impl Sequence {
    /// The chart by itself.
    pub fn page(&self, title: &str) -> String {
        let note = "Each row is a step: an event that is received, or what a model does of its own accord.";
        document(title, html! { h2 { (title) } section id="sequence" { (self.chart(note)) } })
    }
}

fn document(title: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(include_str!("report.css"))) }
            }
            body { (body) }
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
                dd {
                    (fewest)
                    @if fewest != most { " to " (most) }
                    @if summary.points.len() > 1 { " at each of " (summary.points.len()) " points" }
                }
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

fn faults(summary: &Summary) -> Option<Markup> {
    let failures: Vec<_> = summary.points.iter().flat_map(|point| &point.failures).collect();
    (!failures.is_empty()).then(|| {
        html! {
            p.alert {
                "Replications with a fault: " (failures.len()) ". The estimates leave them out, and so may be biased."
            }
            @for failure in failures.iter().take(MOST_FAILURES) { pre { (failure.text.trim_end()) } }
            (left_out(failures.len(), MOST_FAILURES, "faults"))
        }
    })
}

fn drops(summary: &Summary) -> Option<Markup> {
    let points = summary.points.iter().enumerate();
    let rows: Vec<_> = points.flat_map(|(index, point)| point.dropped.iter().map(move |row| (index, row))).collect();
    (!rows.is_empty()).then(|| {
        html! {
            table {
                thead { tr { th { "Input that nothing handled" } th {} th { "Events in all replications" } } }
                tbody {
                    @for (point, (input, count)) in rows.iter().take(MOST_ROWS) {
                        tr {
                            th scope="row" { (input) }
                            td { (summary.setup().label(*point, |_| true)) }
                            td { (grouped((**count).into())) }
                        }
                    }
                }
            }
            (left_out(rows.len(), MOST_ROWS, "rows"))
        }
    })
}

/// As an image, its styles stay its own, and nothing in it can run.
fn diagram(svg: &str) -> Markup {
    let address = format!("data:image/svg+xml,{}", utf8_percent_encode(svg, NON_ALPHANUMERIC));
    html! { div.diagram { img alt="The parts of the model and their connections" src=(address); } }
}
