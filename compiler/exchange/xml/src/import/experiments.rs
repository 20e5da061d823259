//! The documents of experiments. The checker knows which words there are, and the form of each.

use super::printer::{Printer, code_lexemes, members, named};
use crate::reading::{Node, value};
use compsim_grammar::Class;
use compsim_limits::Limits;

fn is_path(text: &str, limits: Limits) -> bool {
    let stays_in_its_line = code_lexemes(text).iter().all(|&(class, text)| class != Class::Comment && text != "=");
    stays_in_its_line
        && compsim_grammar::parse(&format!("experiment E for T {{ set {text} = 1; }}"), limits).errors.is_empty()
}

impl<'a> Printer<'a, '_> {
    pub(super) fn experiment(&mut self, root: Node<'a>) {
        self.noted(root, |this| {
            this.name("experiment ", root, "name");
            this.ty(" for ", root, "top");
            this.braces(false, |this| members(root).for_each(|line| this.noted(line, |this| this.directive(line))));
        });
    }

    fn directive(&mut self, node: Node<'a>) {
        self.name("", node, "word");
        if let Some(target) = value(node, "target").map(str::trim) {
            if target.is_empty() || !is_path(target, self.documents.limits()) {
                let help = "write it as in Comp, such as `server.units` or `node[*].queue`";
                self.refuse(node, "target", format!("`{target}` is no path"), help);
            }
            self.put(" ", node, "target", target);
        }
        if named(node, "value").next().is_none() {
            self.refuse(node, "", "`<directive>` needs a `<value>`", "add one, such as `<value expr=\"100\"/>`");
        }
        self.list([" = ", ""], named(node, "value"), |this, value| _ = this.expression("", value, "expr"));
        self.expression(" after ", node, "after");
        self.push(";");
    }
}
