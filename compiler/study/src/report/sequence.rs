//! A sequence chart: a lifeline for each model, and a row for each event that passes between them.
//!
//! The filters are check boxes that style rules react to, so the page needs no script.

use crate::figures::grouped;
use indexmap::IndexSet;
use maud::{Markup, PreEscaped, html};
use serde::{Deserialize, Serialize};

/// The start of a run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sequence {
    /// The paths of the models.
    pub lifelines: Vec<String>,
    pub messages: Vec<Message>,
    /// The events of the run that are not among the messages.
    pub left_out: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Message {
    pub time: String,
    /// These two count the lifelines. Nothing receives an event on a port that is not connected.
    pub from: usize,
    pub to: Option<usize>,
    pub port: String,
    pub value: String,
}

impl Sequence {
    /// More would not be read, and would slow the page down.
    pub const MOST_MESSAGES: usize = 1000;
    pub const MOST_LIFELINES: usize = 40;

    fn filter_rules(&self, ports: usize) -> String {
        let unchecked = |id: &str| format!("#sequence:has(#{id}:not(:checked))");
        let ids = (0..self.lifelines.len())
            .map(|index| format!("m{index}"))
            .chain((0..ports).map(|index| format!("p{index}")));
        let hiding = ids.map(|id| format!("{0} .{id} {{ display: none; }} {0} {{ --{id}: 0px; }}\n", unchecked(&id)));
        // Up to about 14 lifelines fit the page.
        let half = (32.0 / self.lifelines.len() as f64).clamp(2.3, 4.6);
        let widths: String =
            (0..self.lifelines.len()).map(|index| format!(" repeat(2, var(--m{index}, {half:.1}rem))")).collect();
        hiding.collect::<String>() + &format!("#sequence .row {{ grid-template-columns: 7rem{widths}; }}\n")
    }

    pub(super) fn chart(&self, note: &str) -> Markup {
        let ports: IndexSet<&str> = self.messages.iter().map(|message| message.port.as_str()).collect();
        // After the column of times, each lifeline has two, and runs along the grid line between them.
        let line_of = |lifeline: usize| lifeline.saturating_mul(2).saturating_add(3);
        let lifelines = |has_names: bool| {
            html! {
                @for (index, name) in self.lifelines.iter().enumerate() {
                    span class={ "m" (index) } style={ "grid-column: " (line_of(index) - 1) " / span 2" } {
                        @if has_names { (name) }
                    }
                }
            }
        };
        html! {
            style { (PreEscaped(self.filter_rules(ports.len()))) }
            p.note {
                (note)
                @if self.left_out > 0 { " " (grouped(self.left_out.into())) " more events are left out." }
            }
            (filter("Models", "m", self.lifelines.iter().map(String::as_str)))
            (filter("Ports", "p", ports.iter().copied()))
            div.scroller { div.sheet {
                div.row.lifelines { (lifelines(false)) }
                div.row.names { (lifelines(true)) }
                @for Message { time, from, to, port, value } in &self.messages {
                    @let receiver = to.unwrap_or(*from);
                    @let direction = match to {
                        None => "lost",
                        Some(to) if to == from => "looped",
                        Some(to) if to < from => "left",
                        _ => "right",
                    };
                    @let port_index = ports.get_index_of(port.as_str()).unwrap_or(0);
                    @let [first, last] = [*from.min(&receiver), *from.max(&receiver)].map(line_of);
                    div class={ "row message m" (from) " m" (receiver) " p" (port_index) } {
                        time { (time) }
                        @let end = last.max(first.saturating_add(1));
                        span class=(direction) style={ "grid-column: " (first) " / " (end) } title=(value) {
                            b { (port) } " " (value)
                        }
                    }
                }
            } }
        }
    }
}

fn filter<'a>(title: &str, prefix: &str, names: impl Iterator<Item = &'a str>) -> Markup {
    html! {
        fieldset {
            legend { (title) }
            @for (index, name) in names.enumerate() {
                label { input type="checkbox" id={ (prefix) (index) } checked; (name) }
            }
        }
    }
}
