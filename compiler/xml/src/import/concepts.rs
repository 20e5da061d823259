//! A module's concepts and domains.

use super::printer::{Printer, members, named};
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
        self.braces(false, |this| members(node).for_each(|line| this.noted(line, |this| this.perfect(line))));
    }

    fn perfect(&mut self, node: Node<'a>) {
        self.ty("perfect ", node, "interface");
        self.ty(" = ", node, "component");
        self.push(";");
    }
}
