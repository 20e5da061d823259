//! A chart as the members of a Comp model.

mod actions;
mod states;

use super::chart::{Chart, StateKind};
use super::ecmascript::{Translator, Variables};
use super::events::{Events, Output};
use super::sends::Sends;
use crate::reading::Documents;
use crate::source::{Source, name, string};
use compsim_check::Code;

/// An id that cancels more events than this gets a function, so that each `<cancel>` stays short.
const MOST_INLINE_CANCELS: usize = 3;

struct Writer<'c, 'a> {
    documents: &'c Documents<'a>,
    chart: &'c Chart<'a>,
    sends: &'c Sends,
    events: &'c Events<'a>,
    translator: Translator<'c, 'a>,
    /// How many more events the transitions may list. Prefixes could otherwise make a model grow quadratically.
    patterns_left: Option<usize>,
}

pub(super) fn members<'a>(
    documents: &Documents<'a>,
    chart: &Chart<'a>,
    variables: &Variables,
    sends: &Sends,
    events: &Events<'a>,
) -> Source {
    let renamed =
        Vec::from_iter(events.private.iter().filter(|(own, event)| own != event && chart.event_name.is_some()));
    let event_name = if renamed.is_empty() { "event_name()" } else { "sent_name()" };
    let translator = Translator::new(documents, chart, variables, event_name);
    let patterns_left = Some(1_000_000 + chart.states[0].node.range().len() / 4);
    let mut writer = Writer { documents, chart, sends, events, translator, patterns_left };
    if let Some(place) = chart.event_name {
        let message =
            "`_event.name` gives an input from outside the name of its port, and is empty before the first event";
        documents.error(Code::Approximated, place, message, "name each event that must be told apart in a transition");
    }
    let declarations = writer.declarations();
    let states = writer.contents(0);
    let mut functions = writer.functions();
    if !renamed.is_empty() {
        functions.line("/// `_event.name`\nfn sent_name() -> string {\nmatch event_name() {");
        for (own, event) in renamed {
            functions.line(&format!("{} => {{ return {}; }}", string(own), string(event)));
        }
        functions.line("}\nreturn event_name();\n}");
    }
    let mut members = Source::default();
    for section in [declarations, states, functions].into_iter().filter(|section| !section.text().is_empty()) {
        members.push(if members.text().is_empty() { "" } else { "\n" });
        members.mark(documents.at(chart.states[0].node));
        members.append(section);
    }
    members
}

impl Output<'_> {
    pub fn record(&self) -> String {
        name(&format!("{} data", self.port))
    }

    /// What follows the name in a declaration.
    pub fn typing(&self) -> String {
        match self.fields.as_slice() {
            [] => String::new(),
            [(_, kind)] => format!(": {}", kind.comp_type().unwrap_or_default()),
            _ => format!(": {}", self.record()),
        }
    }
}

impl Writer<'_, '_> {
    fn declarations(&mut self) -> Source {
        let mut out = Source::default();
        let mut start = Vec::new();
        let chart = self.chart;
        for (id, data) in &chart.data {
            out.mark(data.value.location);
            if !self.translator.declare(id, data, start.is_empty(), &mut out) && !data.is_late {
                let statement = self.translator.store(id, &data.value);
                start.extend(self.translator.take_draws().into_iter().chain([statement]));
            }
        }
        out.mark(self.documents.at(chart.states[0].node));
        for state in chart.states.iter().filter(|state| !state.late_data.is_empty()) {
            out.line(&format!("var {} = false;", entered_flag(&state.name)));
        }
        self.events.private.keys().for_each(|event| out.line(&format!("event {};", name(event))));
        for ((event, _), relay) in &self.events.relays {
            let output = &self.events.outputs[event];
            let relay = name(relay);
            let payload = if output.fields.is_empty() { "" } else { "(data)" };
            out.line(&format!("event {relay}{};", output.typing()));
            out.line(&format!("on {relay}{payload} {{ emit {}{payload}; }}", name(&output.port)));
        }
        if !start.is_empty() {
            out.line(&format!("start {{\n{}\n}}", start.join("\n")));
        }
        out
    }

    fn functions(&self) -> Source {
        let mut out = Source::default();
        let chart = self.chart;
        for (id, events) in self.events.cancellable.iter().filter(|(_, events)| events.len() > MOST_INLINE_CANCELS) {
            out.line(&format!("fn {}() {{", name(&format!("cancel {id}"))));
            events.iter().for_each(|event| out.line(&format!("cancel {};", name(event))));
            out.line("}");
        }
        let is_parallel = |state: usize| chart.states[state].kind == StateKind::Parallel;
        for &state in self.events.completing.iter().filter(|&&state| self.events.raises_done && is_parallel(state)) {
            out.line(&format!("fn {} -> bool {{", done_test(&chart.states[state].name)));
            for region in chart.substates(state) {
                let finals = chart.finals(region).map(|end| format!("active({})", name(&chart.states[end].name)));
                let tests =
                    Vec::from_iter(finals.chain(is_parallel(region).then(|| done_test(&chart.states[region].name))));
                out.line(&format!("if !({}) {{ return false; }}", any(&tests)));
            }
            out.line("return true;\n}");
        }
        self.translator.helper_functions().for_each(|function| out.line(function));
        out
    }
}

/// In groups, since Comp limits the depth of an expression.
fn any(tests: &[String]) -> String {
    if tests.len() <= 100 {
        return tests.join(" || ");
    }
    any(&Vec::from_iter(tests.chunks(100).map(|group| format!("({})", any(group)))))
}

fn entered_flag(state: &str) -> String {
    name(&format!("{state} was entered"))
}

fn done_test(parallel: &str) -> String {
    format!("{}()", name(&format!("{parallel} is done")))
}
