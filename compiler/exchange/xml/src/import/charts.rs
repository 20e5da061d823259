//! SCXML whose data model is Comp.

use super::printer::{Printer, attribute, is_set, members, named, tag};
use super::timeouts::Timeouts;
use crate::encoded_names::decode;
use crate::namespace;
use crate::reading::{Documents, Node, elements, value};
use crate::scxml_dialect::{DONE, PARENT};
use crate::source;
use compsim_check::{Code, Diagnostic};
use rustc_hash::FxHashMap;

/// The states of a chart. The first is the model itself.
pub(super) struct Chart<'a> {
    names: Vec<String>,
    parents: Vec<usize>,
    by_id: FxHashMap<&'a str, usize>,
    children: FxHashMap<(usize, String), usize>,
    namesakes: FxHashMap<String, usize>,
    timeouts: Timeouts<'a>,
}

fn is_state(node: Node) -> bool {
    matches!(tag(node), "state" | "parallel" | "final")
}

fn name_of(node: Node) -> String {
    attribute(node, "comp:name").map_or_else(|| decode(value(node, "id").unwrap_or_default().trim()), str::to_owned)
}

impl<'a> Chart<'a> {
    pub fn new(documents: &Documents<'a>, root: Node<'a>) -> Self {
        let (by_id, children, namesakes) = Default::default();
        let timeouts = Timeouts::of(documents, root);
        let mut chart = Chart { names: vec![String::new()], parents: vec![0], by_id, children, namesakes, timeouts };
        chart.add_children(documents, root, 0);
        chart
    }

    fn add_children(&mut self, documents: &Documents<'a>, node: Node<'a>, state: usize) {
        for child in elements(node).filter(|&child| is_state(child) || tag(child) == "history") {
            let number = if state == 0 && is_set(child, "comp:root") { 0 } else { self.names.len() };
            if number > 0 {
                self.names.push(name_of(child));
                self.parents.push(state);
                self.children.insert((state, name_of(child)), number);
                *self.namesakes.entry(name_of(child)).or_default() += 1;
            }
            let id = value(child, "id").unwrap_or_default().trim();
            if self.by_id.insert(id, number).is_some() {
                let message = format!("two states have the id `{id}`");
                documents.error(Code::InvalidXml, documents.at_value(child, "id"), message, "rename one of them");
            }
            self.add_children(documents, child, number);
        }
    }

    fn number(&self, state: Node) -> usize {
        value(state, "id").and_then(|id| self.by_id.get(id.trim())).copied().unwrap_or(0)
    }

    fn ancestry(&self, state: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(state), |&inner| (inner > 0).then(|| self.parents[inner]))
    }

    /// The shortest path that means a state when it is written in `from`, where siblings come first and then children.
    fn path(&self, target: usize, from: usize) -> String {
        let mut whole: Vec<&String> =
            self.ancestry(target).filter(|&state| state > 0).map(|state| &self.names[state]).collect();
        whole.reverse();
        let means_target = |path: &&[&String]| {
            let below =
                |level| path.iter().try_fold(level, |state, &name| self.children.get(&(state, name.clone())).copied());
            let mut levels = self.ancestry(from).skip(1).take(1).chain(self.ancestry(from));
            self.namesakes[&self.names[target]] == 1 || levels.find_map(below) == Some(target)
        };
        let path = (0..whole.len()).rev().map(|start| &whole[start..]).find(means_target).unwrap_or(&whole);
        path.iter().map(|name| source::name(name)).collect::<Vec<_>>().join(".")
    }

    fn reference(&self, printer: &Printer<'a, '_>, node: Node<'a>, name: &str, id: &str, from: usize) -> String {
        let state = self.by_id.get(id).filter(|&&state| state > 0);
        if state.is_none() {
            let location = printer.documents.at_value(node, name);
            let error = Diagnostic::new(Code::DanglingReference, location, format!("no state has the id `{id}`"));
            let mut ids: Vec<&str> = self.by_id.keys().copied().collect();
            ids.sort_unstable();
            printer.documents.report(error.help("name the `id` of a state").suggest(id, ids));
        }
        state.map_or(String::new(), |&state| self.path(state, from))
    }

    fn targets(&self, printer: &mut Printer<'a, '_>, arrow: &str, node: Node<'a>, name: &str, from: usize) {
        let ids = value(node, name).into_iter().flat_map(str::split_whitespace);
        let paths: Vec<String> = ids.map(|id| self.reference(printer, node, name, id, from)).collect();
        if !paths.is_empty() {
            printer.put(arrow, node, name, &paths.join(", "));
        }
    }

    /// Where the target of an `initial` or a history is looked up from.
    fn first_child(&self, owner: Node<'a>) -> usize {
        self.number(elements(owner).find(|&child| is_state(child)).unwrap_or(owner))
    }

    fn only_serves_timeouts(&self, block: Node<'a>) -> bool {
        elements(block).next().is_some() && elements(block).all(|action| self.timeouts.implied.contains(&action))
    }

    /// The members of a state, or of the root.
    pub fn print(&self, printer: &mut Printer<'a, '_>, owner: Node<'a>, nodes: impl Iterator<Item = Node<'a>>) {
        if value(owner, "initial").is_some() {
            self.targets(printer, "initial => ", owner, "initial", self.first_child(owner));
            printer.push(";\n");
        }
        let nodes: Vec<Node> =
            nodes.filter(|&node| !self.only_serves_timeouts(node) && !is_set(node, "comp:inherited")).collect();
        printer.each(nodes.into_iter(), |printer, node| match tag(node) {
            "state" if self.number(node) == 0 => self.print(printer, node, members(node)),
            "datamodel" => named(node, "data").for_each(|data| variable(printer, data)),
            "defer" => printer.noted(node, |printer| {
                let events = value(node, "event").into_iter().flat_map(str::split_whitespace).map(event_name);
                printer.put("defer ", node, "event", &events.collect::<Vec<_>>().join(", "));
                printer.push(";");
            }),
            _ if node.tag_name().namespace() == Some(namespace::COMP) => printer.model_declaration(node),
            _ => printer.noted(node, |printer| self.member(printer, owner, node)),
        });
    }

    fn member(&self, printer: &mut Printer<'a, '_>, owner: Node<'a>, node: Node<'a>) {
        match tag(node) {
            "onentry" | "onexit" => {
                printer.push(&tag(node)[2..]);
                actions(printer, members(node).filter(|action| !self.timeouts.implied.contains(action)));
            }
            "transition" => {
                let source = self.number(owner);
                self.trigger(printer, node, source);
                let is_local = value(node, "type").is_some_and(|kind| kind.trim() == "internal") && source > 0;
                self.reaction(printer, if is_local { " => local " } else { " => " }, node, source);
            }
            "initial" | "history" => {
                let is_deep = value(node, "type").is_some_and(|depth| depth.trim() == "deep");
                printer.push(&format!("{}{}", if is_deep { "deep " } else { "" }, tag(node)));
                if tag(node) == "history" {
                    printer.put(" ", node, "id", &source::name(&name_of(node)));
                }
                for transition in named(node, "transition") {
                    printer.documents.expect_attributes(transition, &["target"]);
                    self.reaction(printer, " => ", transition, self.first_child(owner));
                }
            }
            keyword => {
                printer.put(&format!("{keyword} "), node, "id", &source::name(&name_of(node)));
                let is_innermost = !elements(node).any(is_state);
                printer.braces(is_innermost, |printer| self.print(printer, node, members(node)));
            }
        }
    }

    fn trigger(&self, printer: &mut Printer<'a, '_>, node: Node<'a>, source: usize) {
        let events: Vec<&str> = value(node, "event").into_iter().flat_map(str::split_whitespace).collect();
        for name in ["comp:index", "comp:payload"].into_iter().filter(|name| attribute(node, name).is_some()) {
            if events.is_empty() {
                printer.refuse(node, name, format!("a transition without an event has no `{name}`"), "add the `event`");
            }
        }
        match events[..] {
            [] if printer.expression("when ", node, "cond") => return,
            [] => return printer.push("when true"),
            _ if let Some(&timer) = self.timeouts.starts.get(&node) => {
                printer.push("after ");
                if !delay(printer, "", timer) {
                    printer.push("0");
                }
            }
            _ => {
                let pattern = |&event: &&str| match event.strip_prefix(DONE) {
                    Some(id) => format!("done {}", self.reference(printer, node, "event", id, source)),
                    None if event == "*" => event.to_owned(),
                    None => event_name(event),
                };
                let patterns = events.iter().map(pattern).collect::<Vec<_>>().join(", ");
                printer.put("on ", node, "event", &patterns);
                for (open, name, close) in [("[", "comp:index", "]"), ("(", "comp:payload", ")")] {
                    if printer.name(open, node, name) {
                        printer.push(close);
                    }
                }
            }
        }
        printer.expression(" if ", node, "cond");
    }

    fn reaction(&self, printer: &mut Printer<'a, '_>, arrow: &str, transition: Node<'a>, from: usize) {
        if !is_set(transition, "comp:implied") {
            self.targets(printer, arrow, transition, "target", from);
        }
        if members(transition).next().is_some() { actions(printer, members(transition)) } else { printer.push(";") }
    }
}

fn event_name(token: &str) -> String {
    source::name(&decode(token.trim()))
}

fn variable<'a>(printer: &mut Printer<'a, '_>, data: Node<'a>) {
    let notes = data.prev_sibling_element().filter(|&before| tag(before) == "notes");
    printer.noted_by(data, notes.into_iter().flat_map(elements), |printer| {
        printer.put("var ", data, "id", &source::name(&name_of(data)));
        printer.ty(": ", data, "comp:type");
        printer.expression(" = ", data, "expr");
        printer.push(";");
    });
}

fn delay<'a>(printer: &mut Printer<'a, '_>, before: &str, send: Node<'a>) -> bool {
    if value(send, "delay").and(value(send, "delayexpr")).is_some() {
        printer.refuse(send, "delay", "`<send>` has both `delay` and `delayexpr`", "remove one of them");
    }
    printer.expression(before, send, "delayexpr") || printer.expression(before, send, "delay")
}

fn actions<'a>(printer: &mut Printer<'a, '_>, nodes: impl Iterator<Item = Node<'a>>) {
    printer.braces(true, |printer| nodes.for_each(|node| action(printer, node)));
}

fn action<'a>(printer: &mut Printer<'a, '_>, node: Node<'a>) {
    printer.out.mark(printer.documents.at(node));
    match (tag(node), value(node, "target").map(str::trim)) {
        ("script", _) => return printer.statements(node),
        ("if", _) => {
            let branches: Vec<Node> = std::iter::once(node).chain(elements(node)).collect();
            for branch in branches.chunk_by(|_, &next| !matches!(tag(next), "elseif" | "else")) {
                if !printer.expression(if branch[0] == node { "if " } else { " else if " }, branch[0], "cond") {
                    printer.push(" else");
                }
                actions(printer, branch[1..].iter().copied());
            }
            return printer.push("\n");
        }
        ("assign", _) => {
            printer.expression("", node, "location");
            printer.expression(" = ", node, "expr");
        }
        ("log", _) => {
            let label = value(node, "label").map(source::string);
            printer.push(&format!("log({}", label.as_deref().unwrap_or_default()));
            printer.expression(if label.is_some() { ", " } else { "" }, node, "expr");
            printer.push(")");
        }
        ("raise" | "send", target @ (None | Some("#_internal" | PARENT))) => {
            let verb = match target {
                Some(PARENT) => "emit ",
                None if tag(node) == "send" => "schedule ",
                _ => "raise ",
            };
            printer.put(verb, node, "event", &event_name(value(node, "event").unwrap_or_default()));
            printer.bracketed(node, "comp:index");
            if printer.expression("(", node, "comp:payload") {
                printer.push(")");
            }
            delay(printer, " after ", node);
        }
        ("send", _) => {
            let help = format!("leave it out for the chart itself, or write `{PARENT}` for an output");
            printer.refuse(node, "target", "a chart cannot send to this target", help);
        }
        _ => {
            let message = "with Comp as the data model, `<cancel>` only ends a timeout in `<onexit>`";
            printer.refuse(node, "sendid", message, "write `<script>cancel name;</script>`");
        }
    }
    printer.push(";\n");
}
