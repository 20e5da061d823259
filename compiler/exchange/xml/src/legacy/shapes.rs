//! Which attributes, elements and text the 2006 dialect has where, and what must not be said twice.

use super::children;
use super::repository::Id;
use crate::import::tag;
use crate::reading::{Documents, Node, elements, has_text, text, value};
use compsim_check::Code;

const ID: &[&str] = &["id", "name", "version"];
const MEMBERS: &[&str] =
    &["id", "description", "param", "mapper", "port", "portmapping", "composition", "connection", "model"];

/// The attributes and the children of an element, and the attribute that stray text is probably meant for.
fn rule(node: Node) -> (&'static [&'static str], &'static [&'static str], Option<&'static str>) {
    let name = Some("name");
    match tag(node) {
        "interface" => (ID, &["id", "description", "port"], name),
        "component" => (ID, MEMBERS, name),
        "model" => (ID, &["id", "description", "inport", "outport", "impl"], name),
        "id" | "type" => (ID, &[], name),
        "port" if node.parent().map(tag) == Some("interface") => (&["name", "type", "isInput"], &[], name),
        "port" => (&["name", "isFacet"], &["type"], name),
        "param" => (&["name", "type", "value"], &[], Some("value")),
        "parameter" => (&["name", "value"], &[], Some("value")),
        "composition" => (&["name"], &["type", "name", "parameter"], name),
        "connection" => (&["fromComponent", "fromPort", "toComponent", "toPort"], &[], Some("toPort")),
        "portmapping" => (&["name"], &["mapping"], name),
        "mapping" => (&["declName", "implName"], &[], Some("implName")),
        "inport" | "outport" => (&["name", "type"], &[], None),
        _ => (&[], &[], None),
    }
}

/// Reports what has no meaning in an element and below.
pub(super) fn check<'a>(documents: &Documents<'a>, node: Node<'a>) {
    let (attributes, expected, meant) = rule(node);
    documents.expect_attributes(node, attributes);
    if let Some(meant) = meant.filter(|_| has_text(node)) {
        let help = format!("write it as an attribute, such as `{meant}=\"…\"`");
        documents.error(Code::InvalidXml, documents.at(node), format!("`<{}>` cannot hold text", tag(node)), help);
    }
    for child in elements(node).filter(|&child| tag(child) != "description" || !expected.contains(&"description")) {
        if expected.contains(&tag(child)) {
            check(documents, child)
        } else {
            documents.unknown_element(child, expected)
        }
    }
    for single in ["type", "name", "impl"] {
        children(node, single).nth(1).inspect(|&second| refuse_second(documents, second, single));
    }
    let name_as_text =
        if matches!(tag(node), "inport" | "outport") { Some(node) } else { children(node, "name").next() };
    if let Some((name, written)) = value(node, "name").zip(name_as_text.filter(|&written| has_text(written)))
        && name.trim() != text(written).trim()
    {
        refuse_second(documents, written, "name");
    }
    if attributes == ID {
        check_id(documents, node);
    }
}

fn check_id<'a>(documents: &Documents<'a>, node: Node<'a>) {
    if let Some((id, name)) = value(node, "id").zip(value(node, "name")).filter(|(id, name)| id.trim() != name.trim()) {
        let message = format!("the name `{name}` is left out, as this `<{}>` goes by its id `{id}`", tag(node));
        documents.error(Code::Approximated, documents.at_value(node, "name"), message, "remove one of them");
    }
    let Some(own) = Id::of(node) else { return };
    for child in children(node, "id") {
        let repeats = Id::of(child).is_some_and(|id| id.name == own.name);
        let is_link = !repeats && tag(node) == "component";
        if !is_link && !Id::of(child).is_some_and(|id| repeats && id.version.is_none_or(|_| id.steps() == own.steps()))
        {
            refuse_second(documents, child, "id");
        }
    }
    if tag(node) == "component" {
        model_links(node).nth(1).inspect(|&second| refuse_second(documents, second, "model"));
    }
}

/// The paper also names a component's model in a second `<id>`.
pub(super) fn model_links<'a>(component: Node<'a>) -> impl Iterator<Item = Node<'a>> {
    let name = |node| Id::of(node).map(|id| id.name);
    let own = name(component);
    children(component, "model").chain(children(component, "id").filter(move |&id| name(id) != own))
}

fn refuse_second<'a>(documents: &Documents<'a>, second: Node<'a>, what: &str) {
    documents.error(Code::InvalidXml, documents.at(second), format!("this is a second {what}"), "remove one of them");
}
