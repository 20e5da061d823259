//! The documents of models, and the declarations that both forms have.

use super::charts::Chart;
use super::links::Links;
use super::printer::{Printer, members, named, tag};
use super::recognition::{Sort, sort};
use crate::reading::{Node, elements, text, value};
use crate::{encoded_names, scxml, source};
use compsim_check::Direction;

fn is_port(node: Node) -> bool {
    matches!(tag(node), "input" | "output")
}

impl<'a> Printer<'a, '_> {
    pub(super) fn model(&mut self, component: Node<'a>, link: Node<'a>, links: &Links<'a>) {
        let Some(root) = links.target(link) else { return };
        self.push("model");
        self.library(root);
        self.braces(false, |this| match sort(root) {
            Sort::ForeignChart => this.foreign_chart(component, root, links),
            _ => this.model_members(root, true),
        });
    }

    /// A model that no component names becomes one.
    pub(super) fn lone_model(&mut self, root: Node<'a>) {
        let name = value(root, "name").map_or_else(|| self.documents.stem(root), encoded_names::decode);
        self.put("component ", root, "name", &source::name(&name));
        self.braces(false, |this| {
            members(root).filter(|&node| is_port(node)).for_each(|port| this.member(port));
            this.push("model");
            this.library(root);
            this.braces(false, |this| this.model_members(root, false));
        });
        self.push("\n");
    }

    fn model_members(&mut self, root: Node<'a>, has_ports: bool) {
        let wanted = members(root).filter(move |&node| has_ports || !is_port(node));
        if tag(root) == "pdevs" {
            return self.each(wanted, Self::model_declaration);
        }
        Chart::new(self.documents, root).print(self, root, wanted);
    }

    /// Its events become ports of the model, unless the component has them. They take their types from its roles.
    fn foreign_chart(&mut self, component: Node<'a>, root: Node<'a>, links: &Links<'a>) {
        let Some(model) = scxml::model(self.documents, root) else { return };
        let declared = || [Some(component), links.target(component)].into_iter().flatten().flat_map(elements);
        let roles: Vec<Node> =
            declared().filter(|&node| tag(node) == "port").filter_map(|port| links.target(port)).collect();
        for (direction, name) in &model.ports {
            let is_it = |&node: &Node| is_port(node) && value(node, "name") == Some(name);
            if !declared().any(|node| is_it(&node)) {
                let keyword = if *direction == Direction::In { "optional in " } else { "optional out " };
                self.put(keyword, root, "", &source::name(name));
                roles.iter().flat_map(|&role| elements(role)).find(is_it).map(|event| self.ty(": ", event, "type"));
                self.push(";\n");
            }
        }
        self.out.append(model.members);
    }

    pub(super) fn model_declaration(&mut self, node: Node<'a>) {
        self.noted(node, |this| {
            match tag(node) {
                "input" | "output" => return this.plain_port(node),
                "port" => return this.role_port(node),
                "function" => return this.function(node),
                "variable" => this.typed("var ", node, "expr"),
                "event" => this.typed("event ", node, "expr"),
                "statistic" => {
                    this.name("stat ", node, "name");
                    this.ty(": ", node, "kind");
                    this.expression(" = ", node, "expr");
                }
                "invariant" | "transient" => {
                    this.expression(&format!("{} ", tag(node)), node, "condition");
                    this.expression(" within ", node, "within");
                }
                "timeAdvance" => _ = this.expression("advance = ", node, "expr"),
                block => {
                    this.push(block.trim_end_matches("Function").trim_end_matches("Transition"));
                    return this.code(node);
                }
            }
            this.push(";");
        });
    }

    pub(super) fn function(&mut self, node: Node<'a>) {
        let is_extern = self.library(node);
        self.name(if is_extern { " fn " } else { "fn " }, node, "name");
        self.generics(node);
        self.push("(");
        self.list(["", ""], named(node, "parameter"), |this, parameter| this.typed("", parameter, "default"));
        self.push(")");
        self.ty(" -> ", node, "result");
        if is_extern == named(node, "code").next().is_some() {
            self.refuse(node, "name", "a function has either a `<code>` or a `library`", "give it exactly one of them");
        }
        if is_extern { self.push(";") } else { self.code(node) }
    }

    /// Gives whether the function or the model is native code.
    fn library(&mut self, node: Node<'a>) -> bool {
        let library = value(node, "library").filter(|_| matches!(tag(node), "function" | "pdevs"));
        library.inspect(|name| self.put(" extern ", node, "library", &source::string(name))).is_some()
    }

    fn code(&mut self, owner: Node<'a>) {
        let is_simple = named(owner, "code").all(|code| !text(code).contains('{'));
        self.braces(is_simple, |this| named(owner, "code").for_each(|code| this.statements(code)));
    }
}
