//! The documents of roles, interfaces and components.

use super::links::Links;
use super::printer::{Printer, is_set, members, named, tag};
use crate::reading::{Node, value};

pub(crate) fn is_step(node: Node) -> bool {
    matches!(tag(node), "part" | "connection" | "coupling" | "binding" | "configurator")
}

impl<'a> Printer<'a, '_> {
    pub(super) fn declaration(&mut self, root: Node<'a>, links: &Links<'a>) {
        self.noted(root, |this| {
            this.push(if is_set(root, "default") { "default " } else { "" });
            this.push(if tag(root) == "atomic" { "component" } else { tag(root) });
            this.name(" ", root, "name");
            this.generics(root);
            this.ty(" extends ", root, "extends");
            this.ty(" implements ", root, "implements");
            this.braces(false, |this| {
                this.each(members(root), |this, node| match tag(node) {
                    "model" => this.noted(node, |this| this.model(root, node, links)),
                    "stylesheet" => this.noted(node, |this| {
                        let copy = links.stylesheets.get(&node).map_or("", String::as_str);
                        this.put("configurator ", node, "href", &crate::source::string(copy));
                        this.push(";");
                    }),
                    _ => this.member(node),
                });
            });
        });
    }

    /// A parameter, a port or a step.
    pub fn member(&mut self, node: Node<'a>) {
        self.noted(node, |this| match tag(node) {
            "parameter" => {
                this.typed("param ", node, "default");
                this.push(";");
            }
            "require" => {
                this.expression("require ", node, "condition");
                this.expression(", ", node, "message");
                this.push(";");
            }
            "input" | "output" => this.plain_port(node),
            "port" => this.role_port(node),
            _ => this.step(node),
        });
    }

    /// `name: Type = value`, as far as the element has them.
    pub(super) fn typed(&mut self, keyword: &str, node: Node<'a>, value: &str) {
        self.name(keyword, node, "name");
        self.ty(": ", node, "type");
        self.expression(" = ", node, value);
    }

    pub(super) fn plain_port(&mut self, node: Node<'a>) {
        self.push(if is_set(node, "optional") { "optional " } else { "" });
        self.name(if tag(node) == "input" { "in " } else { "out " }, node, "name");
        self.bracketed(node, "length");
        self.ty(": ", node, "type");
        self.push(";");
    }

    pub(super) fn role_port(&mut self, node: Node<'a>) {
        self.name("port ", node, "name");
        self.ty(if is_set(node, "mirrored") { ": ~" } else { ": " }, node, "role");
        match (value(node, "positions"), value(node, "min"), value(node, "max")) {
            (_, None, None) => self.bracketed(node, "positions"),
            (None, Some(_), Some(max)) => {
                self.expression("[", node, "min");
                if max.trim() == "*" {
                    self.push("..*")
                } else {
                    _ = self.expression("..", node, "max")
                }
                self.push("]");
            }
            _ => self.refuse(node, "min", "a port has `positions`, or both `min` and `max`", "`max` may be `*`"),
        }
        self.push(";");
    }

    fn steps(&mut self, owner: Node<'a>) {
        let is_flat = members(owner).all(|step| !matches!(tag(step), "for" | "choose"));
        self.braces(is_flat && tag(owner) != "configurator", |this| members(owner).for_each(|step| this.member(step)));
    }

    fn step(&mut self, node: Node<'a>) {
        match tag(node) {
            "part" => {
                self.name("part ", node, "name");
                self.indices(node);
                self.instantiation(": ", node);
                named(node, "using").for_each(|using| self.instantiation(" using ", using));
            }
            "connection" | "coupling" => {
                named(node, "from").for_each(|end| self.connector("connect ", end));
                named(node, "to")
                    .for_each(|end| self.connector(if tag(node) == "coupling" { " -> " } else { " <-> " }, end));
                self.ty(" via ", node, "via");
                if let Some(pairs) = named(node, "pairs").next() {
                    return self.braces(true, |this| {
                        for pair in members(pairs) {
                            this.name("", pair, "from");
                            this.name(" to ", pair, "to");
                            this.push("; ");
                        }
                    });
                }
            }
            "binding" => {
                self.name("bind ", node, "port");
                self.bracketed(node, "position");
                self.name(".", node, "event");
                self.name(" to ", node, "to");
                self.bracketed(node, "element");
            }
            "let" => self.typed("let ", node, "expr"),
            "for" => {
                self.name("for ", node, "name");
                let written = [(" in ", "from"), ("..", "to"), (" in ", "in")]
                    .map(|(sign, name)| self.expression(sign, node, name));
                if !matches!(written, [true, true, false] | [false, false, true]) {
                    self.refuse(node, "in", "a loop has `from` and `to`, or else `in`", "both ends are included");
                }
                return self.steps(node);
            }
            "choose" => {
                for (index, arm) in named(node, "when").enumerate() {
                    self.expression(if index == 0 { "if " } else { " else if " }, arm, "condition");
                    self.steps(arm);
                }
                if named(node, "when").next().is_none() {
                    self.refuse(node, "", "`<choose>` needs a `<when>`", "add one, or remove the `<choose>`");
                }
                return named(node, "otherwise").for_each(|arm| {
                    self.push(" else");
                    self.steps(arm);
                });
            }
            _ => {
                self.push("configurator");
                return self.steps(node);
            }
        }
        self.push(";");
    }

    fn indices(&mut self, owner: Node<'a>) {
        self.list(["[", "]"], named(owner, "index"), |this, index| _ = this.expression("", index, "expr"));
    }

    fn instantiation(&mut self, before: &str, node: Node<'a>) {
        self.ty(before, node, "type");
        self.arguments(named(node, "argument"));
    }

    pub(super) fn arguments(&mut self, arguments: impl Iterator<Item = Node<'a>>) {
        self.list(["(", ")"], arguments, |this, argument| {
            this.name("", argument, "name");
            this.expression(" = ", argument, "expr");
        });
    }

    fn connector(&mut self, before: &str, end: Node<'a>) {
        let is_named_this = |node: Node| tag(node) == "part" && value(node, "name") == Some("this");
        if value(end, "part") == Some("this") && !end.document().descendants().any(is_named_this) {
            self.refuse(end, "part", "no part is named `this`", "for a port of the component itself, leave `part` out");
        }
        if !self.name(before, end, "part") {
            self.put(before, end, "port", "this");
        }
        self.indices(end);
        self.name(".", end, "port");
        self.bracketed(end, "position");
    }
}
