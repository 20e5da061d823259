//! A module's concepts, domains and grammars.

use super::printer::{Printer, is_set, members, named, tag};
use crate::reading::Node;

impl<'a> Printer<'a, '_> {
    pub(super) fn concept(&mut self, node: Node<'a>) {
        self.name("concept ", node, "name");
        for (tag, word) in [("extends", " extends "), ("related", " related ")] {
            self.list([word, ""], named(node, tag), |this, other| _ = this.ty("", other, "concept"));
        }
    }

    pub(super) fn domain(&mut self, node: Node<'a>) {
        self.name("domain ", node, "name");
        self.braces(false, |this| members(node).for_each(|line| this.noted(line, |this| this.domain_line(line))));
    }

    fn domain_line(&mut self, node: Node<'a>) {
        self.ty("grammar ", node, "grammar");
        self.ty("perfect ", node, "interface");
        self.ty(" = ", node, "component");
        self.push(";");
    }

    pub(super) fn grammar(&mut self, node: Node<'a>) {
        self.name("grammar ", node, "name");
        let rule = |this: &mut Self, rule| {
            this.name("", rule, "name");
            this.alternatives(" = ", rule);
            this.push(";");
        };
        self.braces(false, |this| members(node).for_each(|line| this.noted(line, |this| rule(this, line))));
    }

    fn alternatives(&mut self, before: &str, owner: Node<'a>) {
        for (index, alternative) in named(owner, "alternative").enumerate() {
            self.push(if index == 0 { before } else { " | " });
            for phrase in members(alternative) {
                match tag(phrase) {
                    "symbol" => _ = self.ty(" ", phrase, "name"),
                    "sign" => _ = self.expression(" ", phrase, "expr"),
                    "channel" => self.push(" this"),
                    _ => {
                        self.alternatives(" (", phrase);
                        self.push(")");
                    }
                }
                self.push(
                    [["", "+"], ["?", "*"]][is_set(phrase, "optional") as usize][is_set(phrase, "repeated") as usize],
                );
            }
        }
    }
}
