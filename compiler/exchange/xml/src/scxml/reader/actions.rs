//! Executable content.

use super::Reader;
use super::markup::written;
use crate::reading::{Node, elements, text, value};
use crate::scxml::chart::{Action, Assignment, Datum, Script, Send};
use crate::scxml::ecmascript::{self, Expr, Literal};
use compsim_check::Code;

const ACTIONS: [&str; 8] = ["raise", "send", "cancel", "assign", "log", "if", "foreach", "script"];
const SEND_ATTRIBUTES: [&str; 11] = [
    "event",
    "eventexpr",
    "target",
    "targetexpr",
    "type",
    "typeexpr",
    "id",
    "idlocation",
    "delay",
    "delayexpr",
    "namelist",
];

impl<'a> Reader<'_, 'a> {
    pub(super) fn actions(&mut self, node: Node<'a>) -> Vec<Action<'a>> {
        let mut actions = Vec::new();
        self.children(node, &ACTIONS).into_iter().for_each(|child| self.action(child, &mut actions));
        actions
    }

    fn action(&mut self, node: Node<'a>, out: &mut Vec<Action<'a>>) {
        match node.tag_name().name() {
            "raise" => {
                self.leaf(node, &["event"]);
                let event = self.word(node, "event");
                self.chart.raised.extend(event);
                out.extend(event.map(Action::Raise));
            }
            "log" => {
                self.leaf(node, &["label", "expr", "level"]);
                let label = value(node, "label").filter(|label| !label.is_empty());
                out.push(Action::Log { label, value: self.expression(node, "expr") });
            }
            "assign" => {
                self.attributes(node, &["location", "expr"]);
                let value = self.value(node);
                out.extend(self.assignment(node, "location", value));
            }
            "cancel" => {
                self.leaf(node, &["sendid", "sendidexpr"]);
                let Some(id) = self.required_text(node, "sendid") else { return };
                out.push(Action::Cancel(self.chart.cancels.len()));
                self.chart.cancels.push(id);
            }
            "send" => self.send(node, out),
            "if" => out.push(self.branches(node)),
            _ => self.refuse(node),
        }
    }

    fn leaf(&mut self, node: Node<'a>, attributes: &[&str]) {
        self.attributes(node, attributes);
        self.children(node, &[]);
    }

    fn required_text(&mut self, node: Node<'a>, attribute: &str) -> Option<Script> {
        let found = self.text_or_expression(node, attribute);
        if found.is_none() {
            let message = format!("`<{}>` needs `{attribute}` or `{attribute}expr`", node.tag_name().name());
            self.invalid(self.documents.at(node), message, format!("add `{attribute}=\"…\"`"));
        }
        found
    }

    pub(super) fn refuse(&mut self, node: Node<'a>) {
        let element = node.tag_name().name();
        let help = match element {
            "script" if written(node, "src").is_none() && text(node).trim().is_empty() => return,
            "script" => "say it with `<data>`, `<assign>` and `<if>`, or remove it and write it in the Comp model",
            "invoke" => "import the other chart by itself, and connect the two as parts",
            _ => "it needs an array, and data can only be numbers, booleans and strings; write the steps out",
        };
        self.chart.has_lost_names |= element != "invoke";
        self.documents.error(
            Code::Unsupported,
            self.documents.at(node),
            format!("`<{element}>` cannot be compiled"),
            help,
        );
    }

    fn branches(&mut self, node: Node<'a>) -> Action<'a> {
        self.attributes(node, &["cond"]);
        let mut arms = Vec::new();
        let mut arm = (Some(self.condition(node)), Vec::new());
        for child in self.children(node, &[ACTIONS.as_slice(), &["elseif", "else"]].concat()) {
            let element = child.tag_name().name();
            if !element.starts_with("else") {
                self.action(child, &mut arm.1);
                continue;
            } else if arm.0.is_none() {
                self.invalid(self.documents.at(child), format!("`<{element}>` cannot follow `<else>`"), "move it up");
            }
            self.leaf(child, if element == "else" { &[] } else { &["cond"] });
            let condition = (element == "elseif").then(|| self.condition(child));
            arms.push(std::mem::replace(&mut arm, (condition, Vec::new())));
        }
        arms.push(arm);
        Action::If(arms)
    }

    fn condition(&mut self, node: Node<'a>) -> Script {
        let text = self.documents.required(node, "cond").unwrap_or("true");
        self.parse(text, self.documents.at_value(node, "cond"))
    }

    /// The `expr` of an element, or else its content, which is JSON or plain text.
    pub(super) fn value(&mut self, node: Node<'a>) -> Script {
        let content = text(node);
        let place = self.documents.at(node);
        let content = content.trim();
        let help = "data can be numbers, booleans and strings; give each value in an `expr` of its own";
        if written(node, "src").is_some() {
            let place = self.documents.at_value(node, "src");
            self.documents.error(Code::Unsupported, place, "data from another file cannot be compiled", help);
        } else if elements(node).next().is_some() || content.starts_with(['[', '{']) {
            self.documents.error(Code::Unsupported, place, "arrays, objects and XML cannot be compiled as data", help);
        } else if let Some(script) = self.expression(node, "expr") {
            if !content.is_empty() {
                self.invalid(place, "this has both an `expr` and content", "remove one of them");
            }
            return script;
        } else {
            return self.script(Expr::Literal(content_value(content)), place);
        }
        Script { expr: Expr::Refused, location: place }
    }

    pub(super) fn expect_changeable(&self, node: Node<'a>, attribute: &str, name: &str) -> bool {
        let is_system =
            ["_event", "_name", "_sessionid", "_ioprocessors", "_x", "undefined", "NaN", "Infinity"].contains(&name);
        if is_system {
            let message = format!("`{name}` cannot be given a value");
            let help = "use data of another name";
            self.documents.error(Code::Unsupported, self.documents.at_value(node, attribute), message, help);
        }
        !is_system
    }

    fn assignment(&mut self, node: Node<'a>, attribute: &str, value: Script) -> Option<Action<'a>> {
        let location = self.documents.required(node, attribute)?.trim();
        let place = self.documents.at_value(node, attribute);
        if location.contains(['.', '[', '/']) {
            let message = format!("`{location}` is a part of an object, which cannot be compiled");
            self.documents.error(Code::Unsupported, place, message, "keep each value in a `<data>` of its own");
            return None;
        } else if !self.expect_changeable(node, attribute, location) {
            return None;
        }
        self.chart.assignments.push(Assignment { location, place, value });
        Some(Action::Assign(self.chart.assignments.len() - 1))
    }

    fn send(&mut self, node: Node<'a>, out: &mut Vec<Action<'a>>) {
        self.attributes(node, &SEND_ATTRIBUTES);
        self.exclude(node, "id", "idlocation");
        let mut id = self.label(node, "id").map(str::to_owned);
        if written(node, "idlocation").is_some() {
            let made_up = format!("send {}", self.chart.sends.len() + 1);
            let place = self.documents.at_value(node, "idlocation");
            let message = "each `<send>` with an `idlocation` stores the same id every time".to_owned();
            self.warn_once(place, message, "so a `<cancel>` withdraws all that this `<send>` still has waiting");
            let value = self.script(Expr::Literal(Literal::String(made_up.clone())), place);
            out.extend(self.assignment(node, "idlocation", value));
            id = Some(made_up);
        }
        let [target, processor, delay] = ["target", "type", "delay"].map(|name| self.text_or_expression(node, name));
        let data = self.event_data(node);
        let Some(event) = self.required_text(node, "event") else { return };
        out.push(Action::Send(self.chart.sends.len()));
        self.chart.sends.push(Send { node, event, target, processor, delay, id, data });
    }

    pub(super) fn event_data(&mut self, node: Node<'a>) -> Vec<Datum<'a>> {
        let mut data = Vec::new();
        for name in written(node, "namelist").unwrap_or_default().split_whitespace() {
            data.push(Datum { name: Some(name), value: self.parse(name, self.documents.at_value(node, "namelist")) });
        }
        for child in self.children(node, &["param", "content"]) {
            if child.tag_name().name() == "content" {
                self.attributes(child, &["expr"]);
                data.push(Datum { name: None, value: self.value(child) });
                continue;
            }
            self.leaf(child, &["name", "expr", "location"]);
            self.exclude(child, "expr", "location");
            let value = self.expression(child, "location").unwrap_or_else(|| self.value(child));
            data.push(Datum { name: self.documents.required(child, "name"), value });
        }
        data
    }
}

fn content_value(content: &str) -> Literal {
    let is_json = |literal: &Literal| match literal {
        Literal::String(_) => content.starts_with('"') && content.ends_with('"'),
        Literal::Number(_) => {
            content.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit())
                && content.ends_with(|c: char| c.is_ascii_digit())
                && content.parse::<f64>().is_ok()
        }
        Literal::Undefined => false,
        other => content == other.text(),
    };
    match ecmascript::parse(content, None) {
        _ if content.is_empty() => Literal::Undefined,
        Ok(Expr::Literal(literal)) if is_json(&literal) => literal,
        _ => Literal::String(Vec::from_iter(content.split_ascii_whitespace()).join(" ")),
    }
}
