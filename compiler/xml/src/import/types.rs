//! The types in a schema that was exported. Other people's schemas go to `xsd`, which may widen and rename.

use super::printer::{Printer, attribute, is_set, named, tag};
use super::shapes;
use crate::encoded_names::decode;
use crate::namespace;
use crate::reading::{Node, elements, value};
use crate::source;
use compsim_check::Code;

/// Whether a child of a schema is a declaration of Comp, and not only there for validating values.
pub(super) fn is_declaration(node: &Node) -> bool {
    match tag(*node) {
        "import" | "annotation" => false,
        "element" => attribute(*node, "comp:type").is_some(),
        _ => attribute(*node, "comp:instance").is_none(),
    }
}

/// What an element's annotation holds.
fn notes<'a>(node: Node<'a>) -> impl Iterator<Item = Node<'a>> + Clone {
    let inside = named(node, "annotation").flat_map(elements);
    inside
        .clone()
        .filter(|&note| tag(note) == "documentation")
        .chain(inside.flat_map(elements).filter(|note| note.tag_name().namespace() == Some(namespace::COMP)))
}

fn own_name(node: Node, attribute: &str) -> String {
    let qualified = value(node, attribute).unwrap_or_default().trim();
    source::name(&decode(qualified.rsplit(':').next().unwrap_or_default()))
}

impl<'a> Printer<'a, '_> {
    fn beyond_export(&self, node: Node<'a>, what: &str) {
        let message = format!("a schema that compsim has exported cannot have {what}");
        let help = "remove `comp:format` from its root to import it like any other schema";
        self.documents.error(Code::Unsupported, self.documents.at(node), message, help);
    }

    /// The content of an element of XSD, which must be among those expected, as must its attributes.
    fn content(&self, node: Node<'a>, attributes: &[&str], expected: &[&str]) -> Vec<Node<'a>> {
        for found in
            node.attributes().filter(|found| found.namespace().is_none() && !attributes.contains(&found.name()))
        {
            self.beyond_export(node, &format!("`{}` on this `<{}>`", found.name(), tag(node)));
        }
        let is_expected =
            |&child: &Node| expected.contains(&tag(child)) && child.tag_name().namespace() == Some(namespace::XSD);
        let (content, others): (Vec<_>, Vec<_>) =
            elements(node).filter(|&child| tag(child) != "annotation").partition(is_expected);
        others.into_iter().for_each(|other| self.beyond_export(other, &format!("`<{}>` here", tag(other))));
        content
    }

    fn annotated(&mut self, node: Node<'a>, declaration: impl FnOnce(&mut Self)) {
        let own = notes(node).filter(|note| note.tag_name().namespace() == Some(namespace::COMP));
        own.for_each(|note| shapes::check(self.documents, note));
        self.noted_by(node, notes(node), declaration);
    }

    pub(super) fn type_declaration(&mut self, node: Node<'a>) {
        self.annotated(node, |this| {
            let is_alias = attribute(node, "comp:type").is_some();
            let restriction = named(node, "restriction").next();
            let is_enum = !is_alias && restriction.is_some_and(|inner| named(inner, "enumeration").next().is_some());
            let keyword = if is_set(node, "abstract") {
                "abstract type "
            } else if is_enum {
                "enum "
            } else {
                "type "
            };
            this.put(keyword, node, "name", &own_name(node, "name"));
            named(node, "annotation").flat_map(elements).for_each(|information| this.generics(information));
            match tag(node) {
                _ if this.ty(" = ", node, "comp:type") => this.push(";"),
                "complexType" => this.record(node),
                "simpleType" if is_enum => this.labels(node),
                "simpleType" => {
                    this.push(" = ");
                    this.range(node);
                    this.push(";");
                }
                other => this.beyond_export(node, &format!("`<{other}>` here")),
            }
        });
    }

    /// Fields or labels, on one line if none has notes.
    fn entries(&mut self, nodes: &[Node<'a>], mut entry: impl FnMut(&mut Self, Node<'a>)) {
        let has_attribute = |node: &Node| node.attribute("version").or(node.attribute("modelReference")).is_some();
        if nodes.iter().any(|node| notes(*node).next().is_some() || has_attribute(node)) {
            return self.braces(false, |this| {
                for &node in nodes {
                    this.annotated(node, |this| {
                        entry(this, node);
                        this.push(",");
                    });
                }
            });
        }
        self.push(" { ");
        self.list(["", ""], nodes.iter().copied(), entry);
        self.push(" }");
    }

    fn labels(&mut self, node: Node<'a>) {
        let restrictions = self.content(node, &["name"], &["restriction"]);
        let labels: Vec<Node> =
            restrictions.iter().flat_map(|&inner| self.content(inner, &["base"], &["enumeration"])).collect();
        self.entries(&labels, |this, label| _ = this.name("", label, "value"));
    }

    fn record(&mut self, node: Node<'a>) {
        let mut content = self.content(node, &["name", "abstract"], &["sequence", "complexContent"]);
        if let [derived] = content[..]
            && tag(derived) == "complexContent"
            && let [extension] = self.content(derived, &[], &["extension"])[..]
        {
            if !self.ty(" extends ", node, "comp:extends") {
                self.put(" extends ", extension, "base", &own_name(extension, "base"));
            }
            content = self.content(extension, &["base"], &["sequence"]);
        }
        let fields: Vec<Node> =
            content.iter().flat_map(|&sequence| self.content(sequence, &[], &["element"])).collect();
        self.entries(&fields, Self::field);
    }

    fn field(&mut self, node: Node<'a>) {
        self.documents.required(node, "name");
        self.put("", node, "name", &own_name(node, "name"));
        let attributes = ["name", "type", "minOccurs", "default"];
        if self.ty(": ", node, "comp:type") {
            self.content(node, &attributes, &["simpleType", "complexType", "unique"]);
        } else if let [anonymous] = self.content(node, &attributes, &["simpleType"])[..] {
            self.push(": ");
            self.range(anonymous);
        } else if self.documents.required(node, "type").is_some() {
            let name = self.type_name(node, "type");
            self.put(": ", node, "type", &name);
        }
        _ = self.expression(" = ", node, "comp:default") || self.expression(" = ", node, "default");
    }

    fn type_name(&self, node: Node<'a>, attribute: &str) -> String {
        let qualified = value(node, attribute).unwrap_or_default().trim();
        let (prefix, local) =
            qualified.split_once(':').map_or((None, qualified), |(prefix, local)| (Some(prefix), local));
        let built_in = match local {
            _ if node.lookup_namespace_uri(prefix) != Some(namespace::XSD) => return own_name(node, attribute),
            "boolean" => "bool",
            "long" => "int",
            "double" => "float",
            "string" => "string",
            _ => {
                self.beyond_export(node, &format!("the type `{qualified}`"));
                ""
            }
        };
        built_in.to_owned()
    }

    fn range(&mut self, simple: Node<'a>) {
        let [restriction] = self.content(simple, &["name"], &["restriction"])[..] else { return };
        let base = self.type_name(restriction, "base");
        self.put("", restriction, "base", &base);
        if self.content(restriction, &["base"], &["minInclusive", "maxInclusive"]).is_empty() {
            return;
        }
        for (sign, facet) in [("(", "minInclusive"), ("..", "maxInclusive")] {
            let is_finite = |&bound: &Node| value(bound, "value").is_some_and(|number| !number.contains("INF"));
            if !named(restriction, facet).find(is_finite).is_some_and(|bound| self.expression(sign, bound, "value")) {
                self.push(&format!("{sign}*"));
            }
        }
        self.push(")");
    }
}
