//! A flat network as one composite.

use super::printer::{Printer, members, named, tag};
use crate::reading::{Node, value};
use crate::source;
use rustc_hash::FxHashSet;

/// A top that is atomic has the empty path, which is no name.
fn part_name(path: &str) -> String {
    source::name(if path.is_empty() { "top" } else { path })
}

fn socket<'a>(end: Node<'a>) -> [Option<&'a str>; 3] {
    ["model", "port", "element"].map(|name| value(end, name))
}

impl<'a> Printer<'a, '_> {
    pub(super) fn network(&mut self, root: Node<'a>) {
        let mut relays = Printer::new(self.documents);
        let mut made = FxHashSet::default();
        let mut composite = Printer::new(self.documents);
        let mut relay_count = 0;
        composite.noted(root, |this| {
            this.name("component ", root, "name");
            this.braces(false, |this| {
                this.each(members(root), |this, node| {
                    this.out.mark(this.documents.at(node));
                    match tag(node) {
                        "input" => {
                            this.push("optional ");
                            this.plain_port(node);
                        }
                        "instance" => this.instance(node),
                        "open" => this.open_end(node, &mut relays, &mut relay_count),
                        _ => {
                            let is_repeated = !made.insert(members(node).take(2).map(socket).collect::<Vec<_>>());
                            this.route(node, is_repeated, &mut relays, &mut relay_count);
                        }
                    }
                    this.push("\n");
                });
            });
        });
        self.out.append(relays.out);
        self.out.append(composite.out);
    }

    fn instance(&mut self, node: Node<'a>) {
        self.put("part ", node, "path", &part_name(value(node, "path").unwrap_or_default()));
        self.ty(": ", node, "type");
        // The library's models work out the lengths of their ports themselves.
        let is_standard = value(node, "type").is_some_and(|ty| ty.trim().starts_with("std."));
        let is_length = |argument| value(argument, "name").is_some_and(|name| name.starts_with("length("));
        self.arguments(named(node, "argument").filter(|&argument| !(is_standard && is_length(argument))));
        self.push(";");
    }

    /// A port that must be connected gets a relay that leads nowhere.
    fn open_end(&mut self, open: Node<'a>, relays: &mut Self, count: &mut usize) {
        let [end] = members(open).collect::<Vec<_>>()[..] else {
            return self.refuse(open, "", "`<open>` needs a `<sender>` or a `<receiver>`", "give it exactly one");
        };
        *count += 1;
        self.relay(open, None, relays, *count);
        if tag(end) == "sender" {
            self.end("connect ", end);
            self.push(&format!(" -> `relay {count}`.sent;"));
        } else {
            self.end(&format!("connect `relay {count}`.received -> "), end);
            self.push(";");
        }
    }

    /// A part that only passes events on, and its component.
    fn relay(&mut self, owner: Node<'a>, via: Option<Node<'a>>, relays: &mut Self, number: usize) {
        relays.push(&format!("component `Relay {number}` {{\n"));
        for (port, ty) in [("in sent", "sent"), ("out received", "received")] {
            relays.push(if tag(owner) == "open" { "optional " } else { "" });
            relays.push(port);
            relays.ty(": ", via.unwrap_or(owner), if via.is_some() { ty } else { "type" });
            relays.push(";\n");
        }
        relays.push("connect this.sent -> this.received");
        via.map(|via| relays.ty(" via ", via, "function"));
        relays.push(";\n}\n\n");
        self.push(&format!("part `relay {number}`: `Relay {number}`;\n"));
    }

    /// A connection has one `via` at most, and counts once if it is repeated. Anything more goes through relays.
    fn route(&mut self, route: Node<'a>, is_repeated: bool, relays: &mut Self, count: &mut usize) {
        let mut functions: Vec<Node> = named(route, "via").collect();
        let last = functions.pop_if(|_| !is_repeated);
        let mut steps: Vec<Option<Node>> = functions.into_iter().map(Some).collect();
        steps.extend((is_repeated && steps.is_empty()).then_some(None));
        let numbers = *count + 1..=*count + steps.len();
        *count += steps.len();
        for (step, number) in steps.into_iter().zip(numbers.clone()) {
            self.relay(route, step, relays, number);
        }
        named(route, "sender").for_each(|end| self.end("connect ", end));
        numbers.for_each(|number| self.push(&format!(" -> `relay {number}`.sent;\nconnect `relay {number}`.received")));
        named(route, "receiver").for_each(|end| self.end(" -> ", end));
        last.map(|via| self.ty(" via ", via, "function"));
        self.push(";");
    }

    fn end(&mut self, before: &str, end: Node<'a>) {
        self.put(before, end, "model", &value(end, "model").map_or("this".to_owned(), part_name));
        self.name(".", end, "port");
        self.bracketed(end, "element");
    }
}
