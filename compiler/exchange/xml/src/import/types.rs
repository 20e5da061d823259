//! The types in a schema that was exported. Other people's schemas go to `xsd`, which may widen and rename.

use super::printer::{Printer, attribute, is_set, named, tag};
use super::shapes;
use crate::encoded_names::decode;
use crate::namespace;
use crate::reading::{Documents, Node, concepts, elements, value};
use crate::source;
use compsim_check::{Code, Diagnostic};

/// Our attributes in a schema.
const HINTS: [&str; 8] = ["format", "library", "module", "version", "type", "default", "extends", "instance"];

/// Whether a child of a schema is a declaration of Comp, and not only there for validating values.
pub(super) fn is_declaration(node: &Node) -> bool {
    match tag(*node) {
        "import" | "annotation" => false,
        "element" => !is_companion(*node),
        _ => attribute(*node, "comp:instance").is_none(),
    }
}

/// Whether it is the element that an export adds for the type of its name.
fn is_companion(node: Node) -> bool {
    let is_own = |(space, local)| {
        Some(local) == value(node, "name") && space == value(node.document().root_element(), "targetNamespace")
    };
    tag(node) == "element" && attribute(node, "comp:type").is_none() && qualified(node, "type").is_some_and(is_own)
}

/// The namespace and the local part of the name in an attribute.
pub(super) fn qualified<'a>(node: Node<'a>, attribute: &str) -> Option<(Option<&'a str>, &'a str)> {
    let name = value(node, attribute)?.trim();
    let (prefix, local) = name.split_once(':').map_or((None, name), |(prefix, local)| (Some(prefix), local));
    Some((node.lookup_namespace_uri(prefix), local))
}

/// Reports what writing the declarations of a schema would pass over.
pub(super) fn check<'a>(documents: &Documents<'a>, root: Node<'a>) {
    let printer = Printer::new(documents);
    for companion in elements(root).filter(|&node| is_companion(node)) {
        printer.content(companion, &["name", "type"], &["unique"]);
        if notes(companion).next().is_some() || concepts::of(companion).next().is_some() {
            printer.refuse(
                companion,
                "",
                "this element stands for its type, and has no notes",
                "move them to the type",
            );
        }
    }
    for node in root.descendants().filter(|node| node.tag_name().namespace() == Some(namespace::XSD)) {
        let is_named = tag(node) == "enumeration" || value(node, "name").is_some();
        shapes::warn_of_foreign_attributes(documents, node, is_named);
        for found in node.attributes().filter(|found| found.namespace() == Some(namespace::COMP)) {
            if !HINTS.contains(&found.name()) {
                let message = format!("`<{}>` has no attribute `comp:{}`", tag(node), found.name());
                let error = Diagnostic::new(Code::InvalidXml, documents.at_value(node, found.name()), message);
                documents.report(error.help("remove it").suggest(found.name(), HINTS));
            }
        }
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
    pub(super) fn beyond_export(&self, node: Node<'a>, what: &str) {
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
            // An element that someone has added lends its name to the type within it.
            let is_added = tag(node) == "element" && !is_alias;
            let inner = is_added.then(|| this.content(node, &["name", "type"], &["simpleType", "complexType"]));
            let body = inner.and_then(|inner| inner.first().copied()).unwrap_or(node);
            let restriction = named(body, "restriction").next();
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
            match tag(body) {
                _ if this.ty(" = ", node, "comp:type") => this.push(";"),
                "element" if value(node, "type").is_none() => this.beyond_export(node, "an `<element>` without a type"),
                "element" => {
                    this.put(" = ", node, "type", &this.type_name(node, "type"));
                    this.push(";");
                }
                "complexType" => this.record(body),
                "simpleType" if is_enum => this.labels(body),
                "simpleType" => {
                    this.push(" = ");
                    this.range(body);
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
        for &numbers in restrictions.iter().filter(|&&inner| self.type_name(inner, "base") != "string") {
            self.beyond_export(numbers, "an enumeration of anything but `xs:string`");
        }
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
        self.field_default(node);
    }

    pub(super) fn type_name(&self, node: Node<'a>, attribute: &str) -> String {
        let (space, local) = qualified(node, attribute).unwrap_or_default();
        let built_in = match local {
            _ if space != Some(namespace::XSD) => return own_name(node, attribute),
            "boolean" => "bool",
            "long" => "int",
            "double" => "float",
            "string" => "string",
            _ => {
                self.beyond_export(node, &format!("the type `xs:{local}`"));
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
            if !named(restriction, facet).find(is_finite).is_some_and(|bound| self.number(sign, bound, "value")) {
                self.push(&format!("{sign}*"));
            }
        }
        self.push(")");
    }
}
