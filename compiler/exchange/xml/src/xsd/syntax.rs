//! Which elements and attributes a schema may have where, in XSD 1.0 or 1.1.

use super::built_in;
use crate::namespace::XSD;
use crate::reading::{Documents, Node, concepts, elements, value};
use compsim_check::Code;

const VERSIONING: &str = "http://www.w3.org/2007/XMLSchema-versioning";

const COMPONENTS: &str = "simpleType complexType group attributeGroup element attribute notation";
const ATTRIBUTES: &str = "attribute attributeGroup anyAttribute assert";
const CONTENT: &str = "sequence choice all group openContent";
const FACETS: &str = "enumeration pattern minInclusive maxInclusive minExclusive maxExclusive length minLength \
                      maxLength totalDigits fractionDigits whiteSpace assertion explicitTimezone";

pub(super) fn tag<'a>(node: Node<'a>) -> &'a str {
    node.tag_name().name()
}

/// An attribute in which the spaces around the value mean nothing.
pub(super) fn token<'a>(node: Node<'a>, attribute: &str) -> Option<&'a str> {
    value(node, attribute).map(str::trim)
}

pub(super) fn is_set(node: Node, attribute: &str) -> bool {
    matches!(token(node, attribute), Some("true" | "1"))
}

/// The elements in a node, without annotations and what is meant for other versions of XSD.
pub(super) fn children<'a>(node: Node<'a>) -> impl Iterator<Item = Node<'a>> + Clone {
    elements(node).filter(|&child| tag(child) != "annotation" && applies(child))
}

pub(super) fn child<'a>(node: Node<'a>, tags: &[&str]) -> Option<Node<'a>> {
    children(node).find(|&child| tags.contains(&tag(child)))
}

/// The node and all its [`children`] at any depth, in the order of the document.
pub(super) fn descendants<'a>(node: Node<'a>) -> impl Iterator<Item = Node<'a>> {
    let mut pending = vec![node];
    std::iter::from_fn(move || {
        let next = pending.pop()?;
        let older = pending.len();
        pending.extend(children(next));
        pending[older..].reverse();
        Some(next)
    })
}

pub(super) fn is_global(node: Node) -> bool {
    node.parent_element().is_some_and(|parent| matches!(tag(parent), "schema" | "redefine" | "override"))
}

pub(super) fn is_facet(node: Node) -> bool {
    FACETS.split(' ').any(|facet| facet == tag(node))
}

/// The namespace and the local part of a name. The namespace is empty if there is none, and `None` if it is undeclared.
pub(super) fn expand<'a>(node: Node<'a>, name: &'a str) -> (Option<&'a str>, &'a str) {
    match name.split_once(':') {
        Some(("xml", local)) => (Some(built_in::XML), local),
        Some((prefix, local)) => (node.lookup_namespace_uri(Some(prefix)), local),
        None => (node.lookup_namespace_uri(None).or(Some("")), name),
    }
}

/// Conditional inclusion, as a processor of XSD 1.1 does it.
fn applies(node: Node) -> bool {
    node.attributes().filter(|found| found.namespace() == Some(VERSIONING)).all(|condition| {
        let version = condition.value().trim().parse::<f64>().ok();
        let all_are = |is_known: fn(&str) -> bool| {
            let mut names = condition.value().split_whitespace().map(|name| expand(node, name));
            names.all(|(namespace, local)| namespace == Some(XSD) && is_known(local))
        };
        let has_types = || all_are(|name| built_in::simple(name).is_some());
        let has_facets = || all_are(|name| FACETS.split(' ').any(|facet| facet == name));
        match condition.name() {
            "minVersion" => version.is_none_or(|version| version <= 1.1),
            "maxVersion" => version.is_none_or(|version| version > 1.1),
            "typeAvailable" => has_types(),
            "typeUnavailable" => !has_types(),
            "facetAvailable" => has_facets(),
            "facetUnavailable" => !has_facets(),
            _ => true,
        }
    })
}

/// The attributes of an element, of which those with a `!` are required, and the elements that it can hold.
fn rule(node: Node) -> (&'static str, &'static [&'static str]) {
    let parent = node.parent_element().map_or("", tag);
    const IN_ELEMENT: &[&str] = &["simpleType complexType alternative unique key keyref"];
    const IN_COMPLEX_TYPE: &[&str] = &["simpleContent complexContent", CONTENT, ATTRIBUTES];
    match (tag(node), is_global(node)) {
        ("schema", _) => (
            "targetNamespace version elementFormDefault attributeFormDefault blockDefault finalDefault \
             defaultAttributes xpathDefaultNamespace",
            &["include import redefine override defaultOpenContent", COMPONENTS],
        ),
        ("include", _) => ("schemaLocation!", &[]),
        ("import", _) => ("namespace schemaLocation", &[]),
        ("redefine", _) => ("schemaLocation!", &["simpleType complexType group attributeGroup"]),
        ("override", _) => ("schemaLocation!", &[COMPONENTS]),
        ("element", true) => ("name! type default fixed nillable abstract substitutionGroup block final", IN_ELEMENT),
        ("element", _) => {
            ("name ref type default fixed nillable minOccurs maxOccurs block form targetNamespace", IN_ELEMENT)
        }
        ("attribute", true) => ("name! type default fixed inheritable", &["simpleType"]),
        ("attribute", _) => ("name ref type use default fixed form targetNamespace inheritable", &["simpleType"]),
        ("complexType", true) => ("name! abstract mixed block final defaultAttributesApply", IN_COMPLEX_TYPE),
        ("complexType", _) => ("mixed defaultAttributesApply", IN_COMPLEX_TYPE),
        ("simpleType", true) => ("name! final", &["restriction list union"]),
        ("simpleType", _) => ("", &["restriction list union"]),
        ("group", true) => ("name!", &["sequence choice all"]),
        ("group", _) => ("ref! minOccurs maxOccurs", &[]),
        ("attributeGroup", true) => ("name!", &["attribute attributeGroup anyAttribute"]),
        ("attributeGroup", _) => ("ref!", &[]),
        ("simpleContent", _) => ("", &["restriction extension"]),
        ("complexContent", _) => ("mixed", &["restriction extension"]),
        ("restriction", _) if parent == "simpleType" => ("base", &["simpleType", FACETS]),
        ("restriction", _) if parent == "simpleContent" => ("base!", &["simpleType", FACETS, ATTRIBUTES]),
        ("extension", _) if parent == "simpleContent" => ("base!", &[ATTRIBUTES]),
        ("restriction" | "extension", _) => ("base!", &[CONTENT, ATTRIBUTES]),
        ("list", _) => ("itemType", &["simpleType"]),
        ("union", _) => ("memberTypes", &["simpleType"]),
        ("sequence" | "choice", _) => ("minOccurs maxOccurs", &["element group sequence choice any"]),
        ("all", _) => ("minOccurs maxOccurs", &["element group any"]),
        ("any", _) => ("namespace notNamespace notQName processContents minOccurs maxOccurs", &[]),
        ("anyAttribute", _) => ("namespace notNamespace notQName processContents", &[]),
        ("openContent" | "defaultOpenContent", _) => ("mode appliesToEmpty", &["any"]),
        ("unique" | "key" | "keyref", _) => ("name ref refer", &["selector field"]),
        ("selector" | "field", _) => ("xpath! xpathDefaultNamespace", &[]),
        ("alternative", _) => ("test type xpathDefaultNamespace", &["simpleType complexType"]),
        ("assert" | "assertion", _) => ("test xpathDefaultNamespace", &[]),
        ("notation", _) => ("name! public system", &[]),
        ("annotation", _) => ("", &["documentation appinfo"]),
        _ => ("value! fixed", &[]),
    }
}

/// Reports what is out of place or missing in an element and below.
pub(super) fn check<'a>(documents: &Documents<'a>, node: Node<'a>) {
    let (attributes, content) = rule(node);
    let mut expected = vec!["id"];
    for attribute in attributes.split_whitespace() {
        let required = attribute.strip_suffix('!').inspect(|name| _ = documents.required(node, name));
        expected.push(required.unwrap_or(attribute));
    }
    documents.expect_attributes(node, &expected);
    node.attributes().for_each(|found| _ = concepts::warn_of_likeness(documents, node, &found));
    check_values(documents, node);
    let annotation = Some("annotation").filter(|_| tag(node) != "annotation");
    let allowed = || content.iter().flat_map(|tags| tags.split(' ')).chain(annotation);
    let mut is_sound = true;
    for child in elements(node).filter(|&child| applies(child)) {
        if child.tag_name().namespace() != Some(XSD) || !allowed().any(|name| name == tag(child)) {
            documents.unknown_element(child, &allowed().collect::<Vec<_>>());
            is_sound = false;
        } else if tag(node) != "annotation" {
            check(documents, child);
        }
    }
    if is_sound {
        check_alternatives(documents, node);
    }
}

/// A count of occurrences, where one that is too large to hold is as good as `unbounded`.
pub(super) fn count(text: &str) -> Option<u64> {
    let digits = text.strip_prefix('+').or(text.strip_prefix('-').filter(|rest| *rest == "0")).unwrap_or(text);
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| digits.parse().unwrap_or(u64::MAX))
}

fn check_values<'a>(documents: &Documents<'a>, node: Node<'a>) {
    for found in node.attributes().filter(|found| found.namespace().is_none()) {
        let name = found.name();
        let text = found.value().trim();
        let help = match name {
            "minOccurs" if count(text).is_none() => "write a whole number from 0 up",
            "maxOccurs" if count(text).is_none() && text != "unbounded" => "write a whole number, or `unbounded`",
            "minOccurs"
                if count(text) > token(node, "maxOccurs").map_or(Some(1), |most| count(most).or(count(text))) =>
            {
                "it must not exceed `maxOccurs`, which is 1 unless it is given"
            }
            "abstract" | "mixed" | "nillable" if !matches!(text, "true" | "false" | "1" | "0") => {
                "write `true` or `false`"
            }
            "use" if !matches!(text, "optional" | "required" | "prohibited") => {
                "write `optional`, `required` or `prohibited`"
            }
            "name" | "ref" | "type" | "base" | "itemType" if text.is_empty() || text.contains(char::is_whitespace) => {
                "write one name, without spaces"
            }
            _ => continue,
        };
        documents.error(Code::InvalidXml, documents.at_value(node, name), format!("`{name}` cannot be `{text}`"), help);
    }
}

/// Where one of several things is needed, or at most one is allowed.
fn check_alternatives<'a>(documents: &Documents<'a>, node: Node<'a>) {
    let has = |attribute| usize::from(value(node, attribute).is_some());
    let holds = |tags: &[&str]| children(node).filter(|&child| tags.contains(&tag(child))).count();
    let exactly_one = |found: usize, what: &str| {
        if found != 1 {
            let message = format!("`<{}>` needs exactly one of {what}", tag(node));
            documents.error(Code::InvalidXml, documents.at(node), message, ["add one", "keep only one"][found.min(1)]);
        }
    };
    match tag(node) {
        "element" | "attribute" => {
            if !is_global(node) {
                exactly_one(has("name") + has("ref"), "`name` and `ref`");
            }
            exactly_one(1.max(has("type") + holds(&["simpleType", "complexType"])), "`type` and a type within it");
        }
        "simpleType" => exactly_one(children(node).count(), "`<restriction>`, `<list>` and `<union>`"),
        "simpleContent" | "complexContent" => exactly_one(children(node).count(), "`<restriction>` and `<extension>`"),
        "group" if is_global(node) => exactly_one(children(node).count(), "`<sequence>`, `<choice>` and `<all>`"),
        "restriction" if node.parent_element().map(tag) == Some("simpleType") => {
            exactly_one(has("base") + holds(&["simpleType"]), "`base` and `<simpleType>`");
        }
        "list" => exactly_one(has("itemType") + holds(&["simpleType"]), "`itemType` and `<simpleType>`"),
        "complexType" | "restriction" | "extension" => exactly_one(
            1.max(holds(&["sequence", "choice", "all", "group", "simpleContent", "complexContent"])),
            "`<sequence>`, `<choice>`, `<all>`, `<group>` and derived content",
        ),
        _ => {}
    }
}
