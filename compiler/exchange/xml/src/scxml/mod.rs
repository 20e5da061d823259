//! Other people's statecharts as components.
//!
//! Comp's charts follow the W3C algorithm, so states and transitions carry over one to one. The work lies in what Comp
//! fixes before a run and SCXML does not: the names of events, and the kinds of data.

mod chart;
mod ecmascript;
mod events;
mod reader;
mod sends;
mod writer;

use crate::import::Outputs;
use crate::reading::{Documents, Node, value};
use crate::source::{Source, name};
use compsim_check::Direction;
use ecmascript::Variables;
use events::Events;

/// Every prefix of an event's name is looked up.
const LONGEST_NAME: usize = 1000;

/// A chart as the model of a component that is declared elsewhere.
pub(crate) struct Model {
    /// None has a payload.
    pub ports: Vec<(Direction, String)>,
    /// The inside of `model { }`, without the ports.
    pub members: Source,
}

/// `None` if an error has been reported.
pub(crate) fn model<'a>(documents: &Documents<'a>, chart: Node<'a>) -> Option<Model> {
    let (events, members) = convert(documents, chart, false)?;
    let inputs = events.inputs.into_keys().map(|port| (Direction::In, port));
    let outputs = events.outputs.into_values().map(|output| (Direction::Out, output.port));
    Some(Model { ports: inputs.chain(outputs).collect(), members })
}

/// Adds a file with the chart as a component.
pub(crate) fn translate<'a>(documents: &Documents<'a>, chart: Node<'a>, outputs: &mut Outputs<'a>) {
    let Some((events, members)) = convert(documents, chart, true) else { return };
    let stem = outputs.stem(chart);
    let mut out = Source::default();
    out.mark(documents.at(chart));
    out.line(&format!("package {};\n", name(&stem)));
    for output in events.outputs.values().filter(|output| output.fields.len() > 1) {
        let fields = output.fields.iter().map(|(field, kind)| {
            format!("{}: {}", name(field.unwrap_or_default()), kind.comp_type().unwrap_or_default())
        });
        out.line(&format!("type {} {{ {} }}\n", output.record(), Vec::from_iter(fields).join(", ")));
    }
    out.documentation("A statechart from SCXML. A second of its delays is one unit of time.");
    out.line(&format!("@prefixes\ncomponent {} {{", component_name(value(chart, "name"), &stem)));
    for (input, place) in &events.inputs {
        out.mark(*place);
        out.line(&format!("optional in {};", name(input)));
    }
    out.mark(documents.at(chart));
    for output in events.outputs.values() {
        out.line(&format!("optional out {}{};", name(&output.port), output.typing()));
    }
    out.line(if events.inputs.is_empty() && events.outputs.is_empty() { "model {" } else { "\nmodel {" });
    out.append(members);
    out.line("}\n}");
    outputs.add(chart, out);
}

fn convert<'a>(documents: &Documents<'a>, root: Node<'a>, has_payloads: bool) -> Option<(Events<'a>, Source)> {
    let chart = reader::read(documents, root);
    let variables = Variables::of(&chart);
    let sends = sends::resolve(documents, &chart, &variables);
    let mut events = Events::of(documents, &chart, &sends);
    events.add_payloads(documents, &chart, &sends, has_payloads.then_some(&variables));
    let members = writer::members(documents, &chart, &variables, &sends, &events);
    (!documents.has_errors()).then_some((events, members))
}

/// A component must not hide a type or a function that its model uses.
fn component_name(written: Option<&str>, stem: &str) -> String {
    let wanted = written.map(str::trim).filter(|written| !written.is_empty()).unwrap_or(stem);
    let is_predeclared = ["bool", "int", "float", "time", "string", "list", "map", "heap", "inf"].contains(&wanted)
        || compsim_check::built_in_functions().iter().any(|function| function == wanted);
    name(&if is_predeclared { format!("{wanted}_chart") } else { wanted.to_owned() })
}

/// What keeps a text from being the name of a state, an event or data.
fn flaw_of_name(text: &str) -> Option<&'static str> {
    match text {
        "" => Some("is empty"),
        _ if text.contains(char::is_whitespace) => Some("holds a space"),
        _ if text.contains('`') => Some("holds a back quote"),
        _ if text.len() > LONGEST_NAME => Some("is longer than 1000 bytes"),
        _ => None,
    }
}
